"""The installer and the portable zip, which hold the same files."""

import re
import shutil
import zipfile
from pathlib import Path

import licences
from project import PACKAGING, RESOURCES, VERSION, WINDOWS, announce, output_of, require, run

NAME = f"lenspair-{VERSION}-windows-x64"

# These are parts of Windows 10 itself. Add none that comes with a compiler or a redistributable.
SYSTEM_LIBRARIES = {
    "advapi32",
    "api-ms-win-core-path-l1-1-0",
    "api-ms-win-core-synch-l1-2-0",
    "api-ms-win-core-winrt-error-l1-1-0",
    "bcryptprimitives",
    "combase",
    "dwmapi",
    "dwrite",
    "dxgi",
    "gdi32",
    "imm32",
    "kernel32",
    "msvcrt",
    "ntdll",
    "ole32",
    "oleaut32",
    "opengl32",
    "propsys",
    "rpcrt4",
    "setupapi",
    "shell32",
    "uiautomationcore",
    "user32",
    "userenv",
    "uxtheme",
    "ws2_32",
}

# The compiler links its runtimes in, and the installer holds NSIS's own code.
TOOL_LICENCES = {
    "mingw-w64.txt": "/usr/share/doc/mingw-w64-common/copyright",
    "gcc-runtime.txt": "/usr/share/doc/gcc-mingw-w64-base/copyright",
    "gcc-runtime-GPL-3.txt": "/usr/share/common-licenses/GPL-3",
    "nsis.txt": "/usr/share/doc/nsis-common/copyright",
}


def gather(program: Path, for_linux: Path, folder: Path) -> Path:
    """Fills `folder` with what a user gets. The program `for_linux` writes the guide."""
    announce("Packing for Windows")
    check_libraries(program)
    check_resources(program)
    licences.write(WINDOWS, folder / "licences")
    for name, text in TOOL_LICENCES.items():
        shutil.copyfile(text, folder / "licences" / name)
    shutil.copyfile(program, folder / "lenspair.exe")
    shutil.copytree(RESOURCES / "samples", folder / "samples")
    output_of(for_linux, "guide", "--output", folder / "guide.html")
    return folder


def check_libraries(program: Path) -> None:
    headers = output_of("x86_64-w64-mingw32-objdump", "--private-headers", program)
    needed = {name.lower() for name in re.findall(r"DLL Name: (\S+)\.dll", headers, re.IGNORECASE)}
    require(needed, f"the libraries that {program} needs could not be read")
    foreign = sorted(needed - SYSTEM_LIBRARIES)
    require(not foreign, f"the program needs libraries that Windows may lack: {', '.join(foreign)}")


def check_resources(program: Path) -> None:
    """The build goes on without them if it finds no resource compiler."""
    resources = output_of("x86_64-w64-mingw32-windres", "--input-format=coff", "--output-format=rc", program)
    for wanted in ["RT_GROUP_ICON", f'"ProductVersion", "{VERSION}"']:
        require(wanted in resources, f"the program's resources lack {wanted}")
    manifest = (RESOURCES / "lenspair.manifest").read_bytes()
    require(manifest in program.read_bytes(), "the program lacks its manifest")


def installer(folder: Path, output: Path) -> Path:
    file = output / f"{NAME}-setup.exe"
    removal = folder.with_name("removal.nsh")
    removal.write_text(removal_script(folder))
    kilobytes = sum(each.stat().st_size for each in folder.rglob("*")) // 1024
    definitions = {
        "VERSION": VERSION,
        "FOLDER": folder,
        "REMOVAL": removal,
        "KILOBYTES": kilobytes,
        "ICON": RESOURCES / "lenspair.ico",
        "OUTPUT": file,
    }
    flags = [f"-D{name}={value}" for name, value in definitions.items()]
    run("makensis", "-V2", "-WX", *flags, PACKAGING / "installer.nsi")
    return file


def removal_script(folder: Path) -> str:
    """Names each installed file, so that an inventory or an export that a user has put among them stays."""
    lines = []
    # In reverse, a folder comes after what it holds.
    for path in sorted(folder.rglob("*"), reverse=True):
        command = "RMDir" if path.is_dir() else "Delete"
        name = "\\".join(path.relative_to(folder).parts)
        lines.append(f'{command} "$INSTDIR\\{name}"\n')
    return "".join(lines)


def portable_zip(folder: Path, output: Path) -> Path:
    file = output / f"{NAME}.zip"
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=9, strict_timestamps=False) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, "lenspair" / path.relative_to(folder))
    return file
