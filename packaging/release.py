#!/usr/bin/env python3
"""Builds the release files into target/packages: a Windows installer, a portable zip and a Debian package.

It runs on Debian, and names the packages that it lacks. See docs/releasing.md.
"""

import argparse
import hashlib
import shutil
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True

import building
import debian
import windows
from project import TARGET, announce
from trials import on_debian, under_wine


def write_checksums(files: list[Path], folder: Path) -> None:
    lines = [f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files]
    (folder / "SHA256SUMS").write_text("".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wine", action="store_true", help="then try the Windows files, and run the tests, under Wine")
    parser.add_argument("--profile", default="dist", help="cargo's profile; dev is quicker, for work on these scripts")
    arguments = parser.parse_args()

    building.require_tools(with_wine=arguments.wine)
    for_linux = building.build_for_linux(arguments.profile)
    for_windows = building.build_for_windows(arguments.profile)
    output = TARGET / "packages"
    shutil.rmtree(output, ignore_errors=True)
    output.mkdir()

    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        package = debian.package(for_linux, scratch / "debian", output)
        folder = windows.gather(for_windows, for_linux, scratch / "windows")
        installer = windows.installer(folder, output)
        portable = windows.portable_zip(folder, output)
        installed = on_debian.try_package(package, scratch / "on Debian")
        if arguments.wine:
            under_wine.try_files(installer, portable, installed, scratch / "under Wine")

    # Last, so that files whose trial failed have none.
    write_checksums([installer, portable, package], output)
    announce("Done")
    for file in [installer, portable, package]:
        print(f"{file}: {file.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
