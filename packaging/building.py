"""Compiles the program for each system."""

import os
import subprocess
from pathlib import Path

from project import PACKAGING, TARGET, WINDOWS, announce, output_of, require, run

CARGO_WINDOWS = PACKAGING / "cargo-windows"

FOR_PACKAGING = ["dpkg-dev", "fonts-ipafont-gothic", "gcc-mingw-w64-x86-64-win32", "nsis"]
# See cargo-windows.
IN_PLACE_OF_RUSTUPS_TARGET = ["cargo-web", "rustc-web", "rust-web-src"]
FOR_WINE = ["wine", "wine64", "xvfb", "xdotool", "libgl1", "libgl1-mesa-dri", "locales"]


def require_tools(with_wine: bool) -> None:
    needed = list(FOR_PACKAGING)
    if not Path(output_of("rustc", "--print", "target-libdir", "--target", WINDOWS).strip()).is_dir():
        needed += IN_PLACE_OF_RUSTUPS_TARGET
    if with_wine:
        needed += FOR_WINE
    missing = [package for package in needed if not is_installed(package)]
    require(not missing, f"first run: apt-get install --no-install-recommends {' '.join(missing)}")


def is_installed(package: str) -> bool:
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
    return subprocess.run(query, capture_output=True, text=True).stdout == "installed"


def build_for_linux(profile: str) -> Path:
    announce("Building for Linux")
    run("cargo", "build", "--locked", "--profile", profile, variables=variables_for(profile))
    return TARGET / folder_of(profile) / "lenspair"


def build_for_windows(profile: str) -> Path:
    announce("Building for Windows")
    run(CARGO_WINDOWS, "build", "--profile", profile, variables=variables_for(profile))
    return TARGET / "windows" / WINDOWS / folder_of(profile) / "lenspair.exe"


def folder_of(profile: str) -> str:
    return "debug" if profile == "dev" else profile


def variables_for(profile: str) -> dict[str, str]:
    """Keeps the place of the builder's crates out of the shipped program's panic messages."""
    if profile != "dist":
        return {}
    cargo_home = os.environ.get("CARGO_HOME", Path.home() / ".cargo")
    return {"CARGO_ENCODED_RUSTFLAGS": f"--remap-path-prefix={cargo_home}=cargo"}
