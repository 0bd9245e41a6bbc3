"""What the release scripts share: the project's places and facts, and running a tool."""

import os
import shlex
import subprocess
import sys
import tomllib
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGING = ROOT / "packaging"
RESOURCES = ROOT / "resources"
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()

MANIFEST = tomllib.loads((ROOT / "Cargo.toml").read_text())["package"]
VERSION: str = MANIFEST["version"]
DESCRIPTION: str = MANIFEST["description"]

LINUX = "x86_64-unknown-linux-gnu"
WINDOWS = "x86_64-pc-windows-gnu"

Argument = str | Path


def announce(step: str) -> None:
    print(f"== {step}", flush=True)


def require(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(f"error: {otherwise}")


def run(*command: Argument, folder: Path = ROOT, variables: Mapping[str, str] | None = None) -> None:
    """Lets the tool print, and stops the script if it fails."""
    status = subprocess.run(command, cwd=folder, env={**os.environ, **(variables or {})}).returncode
    require(status == 0, f"{shlex.join(map(str, command))} ended with status {status}")


def output_of(*command: Argument, folder: Path = ROOT) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
