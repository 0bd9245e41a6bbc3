"""The installer, the portable zip and the test suite, under Wine."""

import shutil
import zipfile
from pathlib import Path

from building import CARGO_WINDOWS
from project import announce, require, run
from trials import jobs
from trials.program import Program
from trials.wine import Wine, clean_prefix, wait_for

PROGRAM = "lenspair.exe"
CONSOLE = "conhost.exe"
UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\lenspair"

# In the user's profile.
INSTALLED = "AppData/Local/Programs/lenspair"
SHORTCUT = "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/lenspair.lnk"
DEFAULT_INVENTORY = "AppData/Roaming/lenspair/data/inventory.sqlite"


def try_files(installer: Path, portable: Path, on_linux: Program, folder: Path) -> None:
    """`on_linux` is at the inventory of its main job."""
    with clean_prefix(folder) as wine:
        announce("Under Wine: installing, and the main job")
        installed = install(wine, installer)
        at_work = jobs.main_job(installed)
        jobs.upgrade_format_1(at_work)
        export_over_an_open_file(wine, at_work)

        announce("Under Wine: inventories to and from Linux")
        jobs.hand_over(at_work, on_linux)
        jobs.hand_over(on_linux, at_work)

        announce("Under Wine: the window, from its shortcut")
        window = open_from_the_shortcut(wine, installed)
        release_by_keyboard(wine, installed, window)
        require(wine.status_of(installer, "/S") != 0, "the installer went on although the program was running")
        wine.xdotool("windowfocus", window, "key", "ctrl+q")
        wait_for("the window to close", lambda: wine.count_running(PROGRAM) == 0)

        announce("Under Wine: installing again, uninstalling, and the portable zip")
        install_elsewhere(wine, installer)
        uninstall(wine)
        unpacked = unpack(wine, portable)
        require(unpacked.run("verify")["runs"] == 1, "the inventory did not outlast the uninstallation")
        jobs.main_job(unpacked)

        announce("Under Wine: the test suite")
        run_tests(wine)


def program_in(wine: Wine, folder: Path) -> Program:
    return Program(
        command=["wine", wine.path(folder / PROGRAM)],
        variables=wine.variables,
        samples=folder / "samples",
        folder=wine.profile,
        separator="\\",
    )


def install(wine: Wine, installer: Path) -> Program:
    wine.run(installer, "/S")
    require(wine.has_key(UNINSTALL_KEY), "lenspair is not among the user's installed programs")
    return program_in(wine, wine.profile / INSTALLED)


def unpack(wine: Wine, portable: Path) -> Program:
    stick = wine.drive / "USB メモリ"
    with zipfile.ZipFile(portable) as archive:
        archive.extractall(stick)
    return program_in(wine, stick / "lenspair").working_in(stick)


def export_over_an_open_file(wine: Wine, program: Program) -> None:
    file = program.folder / f"{jobs.LIST}.xlsx"
    before = file.read_bytes()
    export = ["export", "1", "--pick-list", "--output", wine.path(file)]
    with wine.holding(file):
        program.refuses(*export, saying=f"{file.name} is open in another program")
    require(file.read_bytes() == before, "the refused export changed the file")
    require(not any(program.folder.glob(".lenspair-*")), "the refused export left a file behind")
    program.run(*export)
    require(file.read_bytes() != before, "the file was not replaced once it was closed")


def open_from_the_shortcut(wine: Wine, program: Program) -> str:
    """With lenses in the default inventory. Returns the window."""
    for position in ["crown", "flint"]:
        file = wine.path(program.samples / f"{position}.csv")
        program.run("import", file, "--product", jobs.PRODUCT, "--position", position)
    wine.run("start", wine.path(wine.profile / SHORTCUT))
    window = wait_for("the window", lambda: wine.windows_of(PROGRAM))[0]
    wait_for("the first process to end", lambda: wine.count_running(PROGRAM) == 1)
    wait_for("the console to close", lambda: wine.count_running(CONSOLE) == 0)
    return window


def release_by_keyboard(wine: Wine, program: Program, window: str) -> None:
    def is_released_by_one_more_key() -> bool:
        # Ctrl+Enter is each screen's main action: Solve, Release, and the confirmation.
        wine.xdotool("windowfocus", window, "key", "ctrl+Return", "sleep", "1")
        return any(each["state"] == "released" for each in program.run("history")["runs"])

    wait_for("the window to release a run", is_released_by_one_more_key)


def install_elsewhere(wine: Wine, installer: Path) -> None:
    """Ends with lenspair in its usual folder."""
    other = wine.drive / "道具"
    users_own = other / "guide.html"
    other.mkdir()
    users_own.write_text("not lenspair's")
    for folder in [r"Q:\absent", wine.path(other)]:
        require(wine.status_of(installer, "/S", f"/D={folder}") != 0, f"the installer accepted {folder}")
    users_own.unlink()
    wine.run(installer, "/S", f"/D={wine.path(other)}\\")

    # /D= takes the rest of the line and no quotes, so each word is an argument.
    usual = wine.path(wine.profile / INSTALLED)
    wine.run(installer, "/S", *f"/D={usual}".split(" "))
    wine.run(other / "uninstall.exe", "/S", f"_?={wine.path(other)}")
    require(not (other / PROGRAM).exists(), "the other copy was not removed")
    require(wine.has_key(UNINSTALL_KEY), "removing the other copy removed this one's entry")


def uninstall(wine: Wine) -> None:
    folder = wine.profile / INSTALLED
    users_own = folder / jobs.INVENTORY
    shutil.copyfile(wine.profile / DEFAULT_INVENTORY, users_own)
    # It goes on in a copy of itself, and removes the key last.
    wine.run(folder / "uninstall.exe", "/S")
    wait_for("the uninstallation", lambda: not wine.has_key(UNINSTALL_KEY))
    left = list(folder.iterdir())
    require(left == [users_own], f"only the user's own file should be left, not {left}")
    require(not (wine.profile / SHORTCUT).exists(), "the shortcut is still there")


def run_tests(wine: Wine) -> None:
    # The toolchains are found through the builder's own home folder.
    variables = {name: value for name, value in wine.variables.items() if name != "HOME"}
    variables["CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER"] = "wine"
    run(CARGO_WINDOWS, "test", "--lib", "--tests", "--no-fail-fast", variables=variables)
