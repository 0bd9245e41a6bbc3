"""Gathers the licences of everything that is compiled into the program."""

import json
import re
import shutil
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from project import MANIFEST, ROOT, output_of, require

APACHE = Path("/usr/share/common-licenses/Apache-2.0")
LICENCE_NAME = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
SOURCE_ENDINGS = {".rs", ".c", ".h", ".py"}
NOT_COMPILED_IN = {"tests", "examples", "benches"}
RULE = "=" * 100

INTRODUCTION = """\
lenspair is built from the Rust crates listed here, with the fonts and C libraries that they bundle.
Where a crate offers a choice of licences, lenspair takes Apache-2.0, or else MIT; the texts of the
other choices are given all the same. Each crate is used unchanged, and its source is on crates.io
under its name and version. SQLite is in the public domain.
"""


@dataclass
class Crate:
    name: str
    version: str
    licence: str
    authors: list[str]
    folder: Path

    def licence_files(self) -> list[Path]:
        """Those of bundled code and fonts too."""
        files = [path for path in self.folder.rglob("*") if path.is_file()]
        return sorted(file for file in files if is_licence(file.relative_to(self.folder)))

    def own_licence_files(self) -> list[Path]:
        return [file for file in self.licence_files() if file.parent == self.folder]


def is_licence(file: Path) -> bool:
    if file.suffix in SOURCE_ENDINGS or NOT_COMPILED_IN & set(file.parts):
        return False
    # A font's licence is named after the font, or like OFL.txt.
    is_of_a_font = file.parent.name == "fonts" and file.suffix == ".txt"
    return is_of_a_font or LICENCE_NAME.search(str(file)) is not None


def crates_for(system: str) -> list[Crate]:
    """`cargo metadata` also lists crates that this system's program lacks; `cargo tree` does not."""
    tree = output_of("cargo", "tree", "--locked", "--edges=normal", "--prefix=none", "--target", system)
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(output_of("cargo", "metadata", "--locked", "--format-version=1"))
    return [
        Crate(each["name"], each["version"], each["license"], each["authors"], Path(each["manifest_path"]).parent)
        for each in metadata["packages"]
        if (each["name"], f"v{each['version']}") in used and each["name"] != MANIFEST["name"]
    ]


def stand_in_for(crate: Crate, crates: list[Crate]) -> list[Path]:
    """Some crates name their licence, but are published without its text."""
    if "Apache-2.0" in crate.licence:
        return [APACHE]
    kin = [other for other in crates if other.licence == crate.licence and set(other.authors) & set(crate.authors)]
    files = [file for other in kin for file in other.own_licence_files()]
    require(files, f"there is no text of {crate.name}'s licence, {crate.licence}")
    return files


def crates_notice(system: str) -> str:
    """A list of the crates, and then each different text once."""
    crates = crates_for(system)
    listed = []
    users: dict[str, list[str]] = defaultdict(list)
    for crate in crates:
        title = f"{crate.name} {crate.version}"
        credit = f", by {', '.join(crate.authors)}" if crate.authors else ""
        listed.append(f"{title}: {crate.licence}{credit}\n")
        stand_ins = [] if crate.own_licence_files() else stand_in_for(crate, crates)
        for file in stand_ins + crate.licence_files():
            text = file.read_text(encoding="utf-8", errors="replace").strip("\n")
            users[text].append(f"{title}: {file.name}\n")
    texts = [f"{RULE}\n{''.join(names)}{RULE}\n\n{text}\n" for text, names in users.items()]
    return "\n".join([INTRODUCTION, "".join(listed), *texts])


def write(system: str, folder: Path) -> None:
    folder.mkdir(parents=True)
    shutil.copyfile(ROOT / "LICENSE-MIT", folder / "lenspair-MIT.txt")
    shutil.copyfile(ROOT / "LICENSE-APACHE", folder / "lenspair-Apache-2.0.txt")
    (folder / "crates-and-fonts.txt").write_text(crates_notice(system), encoding="utf-8")
    toolchain = Path(output_of("rustc", "--print", "sysroot").strip())
    shutil.copyfile(toolchain / "share/doc/rust/COPYRIGHT-library.html", folder / "rust-library.html")
