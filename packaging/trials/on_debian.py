"""The Debian package, unpacked into a clean folder."""

from pathlib import Path

from project import announce, run
from trials import jobs
from trials.program import Program


def try_package(package: Path, folder: Path) -> Program:
    """Returns the program at the inventory of its main job."""
    announce("Trying the Debian package")
    folder.mkdir()
    run("dpkg-deb", "--extract", package, folder)
    installed = Program(
        command=[folder / "usr/bin/lenspair"],
        variables={"HOME": str(folder)},
        samples=folder / "usr/share/doc/lenspair/samples",
        folder=folder,
        separator="/",
    )
    at_work = jobs.main_job(installed)
    jobs.upgrade_format_1(at_work)
    return at_work
