"""A clean Wine prefix that stands for a Japanese Windows 10, on a screen of its own."""

import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from project import Argument, require, run

HERE = Path(__file__).parent
C_COMPILER = "x86_64-w64-mingw32-gcc"
JAPANESE_FONT = "/usr/share/fonts/opentype/ipafont-gothic/ipag.ttf"
LOCALE = "ja_JP.UTF-8"
USER = "検査 担当"
PATIENCE_SECONDS = 120

Found = TypeVar("Found")


def wait_for(what: str, look: Callable[[], Found]) -> Found:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := look()):
        require(time.monotonic() < deadline, f"waited in vain for {what}")
        time.sleep(0.5)
    return found


@dataclass
class Wine:
    prefix: Path
    variables: dict[str, str]

    @property
    def drive(self) -> Path:
        return self.prefix / "drive_c"

    @property
    def profile(self) -> Path:
        return self.drive / "users" / USER

    def path(self, on_the_drive: Path) -> str:
        return "\\".join(["C:", *on_the_drive.relative_to(self.drive).parts])

    def status_of(self, *command: Argument) -> int:
        """It gets no pipe, which a program that it leaves running would hold open."""
        return subprocess.call(
            ["wine", *command],
            env=self.variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=PATIENCE_SECONDS,
        )

    def run(self, *command: Argument) -> None:
        status = self.status_of(*command)
        require(status == 0, f"under Wine, {command[0]} ended with status {status}")

    def has_key(self, key: str) -> bool:
        return self.status_of("reg", "query", key) == 0

    def xdotool(self, *arguments: str) -> list[str]:
        ended = subprocess.run(["xdotool", *arguments], env=self.variables, capture_output=True, text=True)
        return ended.stdout.split()

    def windows_of(self, program: str) -> list[str]:
        return self.xdotool("search", "--onlyvisible", "--class", program)

    def count_running(self, program: str) -> int:
        """Each Windows program in this prefix is a process here, with its own command line."""
        mark = os.fsencode(f"WINEPREFIX={self.prefix}\0")
        count = 0
        for process in Path("/proc").glob("[0-9]*"):
            try:
                started_as = (process / "cmdline").read_bytes().split(b"\0")[0]
                environment = (process / "environ").read_bytes()
            except OSError:
                continue  # It has ended, or is another user's.
            if started_as.endswith(program.encode()) and mark in environment:
                count += 1
        return count

    @contextmanager
    def holding(self, file: Path) -> Iterator[None]:
        """Meanwhile another Windows program has the file open."""
        holder = self.drive / "hold.exe"
        run(C_COMPILER, "-municode", "-o", holder, HERE / "hold.c")
        command: list[Argument] = ["wine", holder, self.path(file)]
        with subprocess.Popen(command, env=self.variables, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            require(process.stdout and process.stdout.readline().strip() == b"held", f"{file} could not be held")
            yield


@contextmanager
def screen() -> Iterator[str]:
    """Yields the name of a new display."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip() if server.stdout else ""
            require(number, "Xvfb did not start")
            yield f":{number}"
        finally:
            server.terminate()


def add_what_windows_has(system: Path) -> None:
    shutil.copy(JAPANESE_FONT, system / "Fonts")
    library = system / "system32/bcryptprimitives.dll"
    if not library.exists():
        run(C_COMPILER, "-shared", "-o", library, HERE / "process_prng.c", "-ladvapi32")


@contextmanager
def clean_prefix(folder: Path) -> Iterator[Wine]:
    folder.mkdir()
    # Wine takes its code page from this, and writes a shortcut's target in that code page.
    run("localedef", "--inputfile=ja_JP", "--charmap=UTF-8", folder / LOCALE)
    with screen() as display:
        variables = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "USER": USER,
            "LOCPATH": str(folder),
            "LC_ALL": LOCALE,
            "DISPLAY": display,
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            # No offer to download .NET or a browser, and no entries in the builder's own menu.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
        }
        wine = Wine(folder / "prefix", variables)
        wine.prefix.mkdir()
        # Otherwise the server would stop and start again between commands.
        run("wineserver", "--persistent", variables=variables)
        try:
            wine.run("wineboot", "--init")
            wine.run("winecfg", "-v", "win10")
            add_what_windows_has(wine.drive / "windows")
            # Keeps Wine's desktop alive. Otherwise each command would start one, which holds its pipes open.
            wine.run("start", "/min", "notepad")
            yield wine
        finally:
            run("wineserver", "--kill", variables=variables)
