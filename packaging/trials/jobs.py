"""A factory's work on the command line, the same on every system."""

import json
import shutil
from typing import Any

from project import ROOT, require
from trials.program import Program

# Every name has a space and Japanese in it. The ü is not in Japan's code page, so only Unicode can name the folder.
WORK_FOLDER = "第二 工場 Süd"
INVENTORY = "在庫 1.sqlite"
LOT = "ロット 7"
PRODUCT = "接合 レンズ"
LIST = "組合せ 表"
BACKUP = "控え 1.sqlite"

DESIGNED_PRODUCT = "検査 レンズ"
FIRST_BYTES = {"csv": b"\xef\xbb\xbf", "xlsx": b"PK", "html": b"<!DOCTYPE", "pdf": b"%PDF", "json": b"{"}


def main_job(program: Program) -> Program:
    """From the files to a built set and its audit. Returns the program at that inventory."""
    program = program.working_in(program.folder / WORK_FOLDER).with_inventory(INVENTORY)
    import_doublet(program)
    run = program.run("run", "--product", PRODUCT)
    require(run["optimal"] and run["value"] < run["file_order"]["worst"], "the doublet was not solved")
    program.run("release", "1")
    build(program, run, number=1)
    export(program, run)
    back_up_and_restore(program, run)
    program.run("verify")
    return program


def import_doublet(program: Program) -> None:
    """Each position comes as two files, which a pattern names."""
    lot = program.folder / LOT
    lot.mkdir()
    for position in ["crown", "flint"]:
        remark, heading, *rows = (program.samples / f"{position}.csv").read_text().splitlines()
        for name, part in [("午前", rows[:10]), ("午後", rows[10:])]:
            (lot / f"{position} {name}.csv").write_text("\r\n".join([remark, heading, *part, ""]))
        pattern = program.path(LOT, f"{position}*.csv")
        stored = program.run("import", pattern, "--product", PRODUCT, "--position", position)
        require(stored["imported"] == len(rows), f"{stored['imported']} of {len(rows)} lenses were imported")
    shutil.copy(program.samples / "doublet.toml", lot)
    program.run("product", PRODUCT, "--spec", program.path(LOT, "doublet.toml"))


def serials_of(run: Any, number: int) -> list[str]:
    return [lens["serial"] for lens in run["sets"][number - 1]["lenses"]]


def build(program: Program, run: Any, number: int) -> None:
    scans = "".join(f"{serial}\r\n" for serial in serials_of(run, number))
    program.run("scan", str(run["run"]), typed=scans)
    state = program.run("show", str(run["run"]))["sets"][number - 1]["state"]
    require(state == "assembled", f"set {number} is {state} after its scans")


def export(program: Program, run: Any) -> None:
    for ending, start in FIRST_BYTES.items():
        name = f"{LIST}.{ending}"
        program.run("export", "1", "--output", name)
        require((program.folder / name).read_bytes().startswith(start), f"{name} is not what its name says")
    written = json.loads((program.folder / f"{LIST}.json").read_bytes())
    require(written["product"] == PRODUCT and written["value"] == run["value"], "the export is not the run")


def back_up_and_restore(program: Program, run: Any) -> None:
    stock = program.run("stock", "--product", PRODUCT)
    program.run("backup", BACKUP)
    program.run("scrap", serials_of(run, 2)[0], "--reason", "dropped?")
    restored = program.run("restore", BACKUP)
    require(restored["lost_events"] == 1, f"the restore lost {restored['lost_events']} events, not 1")
    require(program.run("stock", "--product", PRODUCT) == stock, "the restored stock is not the saved one")


def upgrade_format_1(program: Program) -> None:
    name = "旧 在庫.sqlite"
    shutil.copyfile(ROOT / "tests/fixtures/format-1.sqlite", program.folder / name)
    program = program.with_inventory(name)
    require(program.run("verify")["runs"] == 2, "the upgraded inventory lacks a run")
    actions = [event["action"] for event in program.run("log")["events"]]
    require("upgrade" in actions, "the inventory was not upgraded")
    require(any(program.folder.glob(f"{name}.format-1-*")), "no copy of format 1 was kept")


def release_traced_run(program: Program) -> None:
    """Real rays and turned lenses depend on the system's sines and cosines, if anything does."""
    shutil.copytree(program.samples / "inspection", program.folder, dirs_exist_ok=True)
    program.run("design", "lens.zmx", "--glass", "*.agf", "--rms", "0.035", "--clock", "8", "--output", "lens.toml")
    program.run("product", DESIGNED_PRODUCT, "--spec", "lens.toml")
    for position in ["E1", "E2", "E3", "E4"]:
        program.run("import", f"{position}.csv", "--product", DESIGNED_PRODUCT, "--position", position)
    run = program.run("run", "--product", DESIGNED_PRODUCT, "--time-limit", "2")
    program.run("release", str(run["run"]))


def hand_over(maker: Program, taker: Program) -> None:
    """The inventory of the maker's main job goes to another system, is worked on there, and comes back."""
    release_traced_run(maker)
    head = maker.run("verify")["log_head"]
    taker = taker.working_in(taker.folder / "handed over").with_inventory(INVENTORY)
    shutil.copyfile(maker.folder / INVENTORY, taker.folder / INVENTORY)

    require(taker.run("verify", "--head", head)["runs"] == 2, "the moved inventory lacks a run")
    require(taker.run("repeat", "1")["identical"], "the proved run came out otherwise")
    traced = taker.run("show", "2")
    build(taker, traced, number=1)
    taker.run("scrap", serials_of(traced, 2)[0], "--reason", "dropped")
    taker.run("repair", "2", "--apply", "1")
    head = taker.run("verify")["log_head"]

    shutil.copyfile(taker.folder / INVENTORY, maker.folder / INVENTORY)
    maker.run("verify", "--head", head)
