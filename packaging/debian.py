"""The Debian package."""

import email.utils
import gzip
import hashlib
import os
import shutil
from pathlib import Path

import licences
from project import DESCRIPTION, LINUX, RESOURCES, ROOT, VERSION, announce, output_of

# Debian's format demands an address. Whoever publishes the package gives a real one.
MAINTAINER = f"The lenspair developers <{os.environ.get('DEBEMAIL', 'lenspair@example.invalid')}>"

# The window loads these as it starts, so dpkg-shlibdeps cannot see them.
LOADED_LIBRARIES = [
    "libegl1",
    "libfontconfig1",
    "libgl1",
    "libwayland-client0",
    "libwayland-egl1",
    "libx11-6",
    "libx11-xcb1",
    "libxcb1",
    "libxcursor1",
    "libxi6",
    "libxkbcommon-x11-0",
    "libxkbcommon0",
    "libxrender1",
]

COMPLETIONS = {
    "bash": "bash-completion/completions/lenspair",
    "fish": "fish/vendor_completions.d/lenspair.fish",
    "zsh": "zsh/vendor-completions/_lenspair",
}

CONTROL = """\
Package: lenspair
Version: {version}
Architecture: amd64
Maintainer: {maintainer}
Installed-Size: {kilobytes}
Depends: {depends}
Recommends: libdbus-1-3, libvulkan1, xdg-desktop-portal | zenity, xdg-utils
Suggests: fonts-noto-cjk
Section: science
Priority: optional
Description: {description}
 An engineer imports metrology files, solves and releases a pairing list.
 An operator builds from it with a barcode scanner. An auditor can later trace
 any lens to its file and its set. It has a window and a command line.
"""

COPYRIGHT = """\
lenspair is licensed under the MIT licence below or under Apache-2.0, as you
choose. The latter is in /usr/share/common-licenses/Apache-2.0. The licences of
the libraries and fonts in the program are in /usr/share/doc/lenspair/licences.

"""


def package(program: Path, scratch: Path, output: Path) -> Path:
    announce("Packing for Debian")
    tree = scratch / "debian/lenspair"
    binary = tree / "usr/bin/lenspair"
    place(binary, program.read_bytes())
    add_desktop_entry(tree / "usr/share")
    add_shell_help(program, tree / "usr/share")
    add_documents(program, tree / "usr/share/doc/lenspair")
    (tree / "DEBIAN").mkdir()
    add_control_files(tree, linked_libraries(binary, scratch))
    # Whatever the builder's umask is.
    for path in [tree, *tree.rglob("*")]:
        path.chmod(0o755 if path.is_dir() or path == binary else 0o644)
    file = output / f"lenspair_{VERSION}_amd64.deb"
    output_of("dpkg-deb", "--root-owner-group", "-Zxz", "--build", tree, file)
    return file


def place(path: Path, contents: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(contents)


def packed(contents: bytes) -> bytes:
    return gzip.compress(contents, compresslevel=9, mtime=0)


def add_desktop_entry(share: Path) -> None:
    places = {
        "lenspair.desktop": "applications",
        "lenspair.svg": "icons/hicolor/scalable/apps",
        "lenspair.png": "icons/hicolor/128x128/apps",
    }
    for name, folder in places.items():
        place(share / folder / name, (RESOURCES / name).read_bytes())


def add_shell_help(program: Path, share: Path) -> None:
    for shell, name in COMPLETIONS.items():
        place(share / name, output_of(program, "completions", shell).encode())
    pages = share / "man/man1"
    output_of(program, "man-pages", "--output", pages)
    for page in list(pages.iterdir()):
        place(page.with_name(f"{page.name}.gz"), packed(page.read_bytes()))
        page.unlink()


def add_documents(program: Path, folder: Path) -> None:
    licences.write(LINUX, folder / "licences")
    place(folder / "copyright", COPYRIGHT.encode() + (ROOT / "LICENSE-MIT").read_bytes())
    output_of(program, "guide", "--output", folder / "guide.html")
    shutil.copytree(RESOURCES / "samples", folder / "samples")
    signature = f" -- {MAINTAINER}  {email.utils.formatdate(localtime=True)}"
    changelog = f"lenspair ({VERSION}) stable; urgency=medium\n\n  * Release {VERSION}.\n\n{signature}\n"
    place(folder / "changelog.gz", packed(changelog.encode()))


def linked_libraries(program: Path, scratch: Path) -> str:
    # dpkg-shlibdeps works only in a folder that looks like a package's source.
    place(scratch / "debian/control", b"")
    variable = output_of("dpkg-shlibdeps", "-O", program, folder=scratch)
    return variable.strip().removeprefix("shlibs:Depends=")


def add_control_files(tree: Path, linked: str) -> None:
    files = sorted(path for path in tree.rglob("*") if path.is_file())
    control = CONTROL.format(
        version=VERSION,
        maintainer=MAINTAINER,
        kilobytes=sum(file.stat().st_size for file in files) // 1024,
        depends=", ".join([linked, *LOADED_LIBRARIES]),
        description=DESCRIPTION,
    )
    sums = [f"{hashlib.md5(file.read_bytes()).hexdigest()}  {file.relative_to(tree)}\n" for file in files]
    place(tree / "DEBIAN/control", control.encode())
    place(tree / "DEBIAN/md5sums", "".join(sums).encode())
