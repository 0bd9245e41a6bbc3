"""How importing, looking things up and building scale. Times are of the whole program, from start to exit."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np
from support import Argument, Bench, table, wall_seconds


def importing(bench: Bench) -> None:
    random = np.random.default_rng(4)
    fresh = itertools.count()

    def seconds(lenses: int) -> float:
        file = bench.write("lot", random.normal(size=(lenses, 36)), 6)
        return wall_seconds(lambda: bench.run("--db", bench.scratch / f"{next(fresh)}.sqlite", "import", file, "--product", "P", "--position", "A"), 5)

    few, many = seconds(10_000), seconds(100_000)
    table("Import, 36 components", ["10,000 lenses [s]", "100,000 lenses [s]", "Ratio"], [[few, many, many / few]])


def columns(bench: Bench) -> None:
    """One lens with ever more components. The last is beyond the limit, so it is refused."""
    random = np.random.default_rng(4)
    counts = [500, 1_000, 2_000, 4_000, 6_000]

    def milliseconds(count: int) -> float:
        file = bench.write("wide", random.normal(size=(1, count)), 6)
        return 1000 * wall_seconds(lambda: bench.try_to_run("inspect", file), 11)

    table("Inspecting one lens [ms]", [f"{count:,} columns" for count in counts], [[milliseconds(count) for count in counts]])


def scaling(bench: Bench) -> None:
    random = np.random.default_rng(6)
    inventory = ["--db", bench.scratch / "large.sqlite"]
    commands: dict[str, list[Argument]] = {
        "Open, and read the newest event": ["log", "--limit", 1],
        "Trace": ["trace", "A7-100"],
        "History": ["history"],
        "History of a product": ["history", "--product", "P3"],
        "History of a serial": ["history", "--serial", "A7-100"],
        "Show a run": ["show", 8],
    }

    def grow(lots: range) -> None:
        """Each lot is 500 lenses and one released run, in one of ten products."""
        for lot in lots:
            product = ["--product", f"P{lot % 10}", "--batch", lot]
            for position in "AB":
                file = bench.write(f"{position}{lot}", random.normal(size=(250, 4)), 4)
                bench.run(*inventory, "import", file, *product, "--position", position)
            bench.run(*inventory, "release", bench.run(*inventory, "run", *product, "--objective", "rms")["run"])

    def compare(name: str) -> list[object]:
        """The two inventories take turns, so that both meet the same state of the machine."""
        times = [[wall_seconds(partial(bench.run, *db, *commands[name])) for db in (tenth, inventory)] for _ in range(51)]
        few, many = 1e3 * np.median(times, axis=0)
        return [name, few, many, many / few]

    tenth = ["--db", bench.scratch / "tenth.sqlite"]
    grow(range(200))
    bench.run(*inventory, "backup", tenth[1])
    grow(range(200, 2000))
    header = ["Action", "100,000 lenses, 200 runs [ms]", "1,000,000 lenses, 2,000 runs [ms]", "Ratio"]
    table("Inventory", header, map(compare, commands))
    size = (bench.scratch / "large.sqlite").stat().st_size / 1e6
    verifying = wall_seconds(partial(bench.run, *inventory, "verify"))
    table("The large inventory", ["Size [MB]", "Verify [s]"], [[size, verifying]])


def building(bench: Bench) -> None:
    """One `scan` builds one set, in a long and a short run by turns: at their start, and nine tenths through."""
    random = np.random.default_rng(8)
    sizes = (2_000, 20_000)
    repeats = 51

    def released(sets: int) -> tuple[list[Argument], Iterator[list[str]]]:
        """The arguments that scan a new run, and each set's serials."""
        inventory: list[Argument] = ["--db", bench.scratch / f"{sets}.sqlite"]
        for position in "AB":
            file = bench.write(f"{position}{sets}", random.normal(size=(sets, 4)), 4)
            bench.run(*inventory, "import", file, "--product", "P", "--position", position)
        run = bench.run(*inventory, "run", "--product", "P")
        bench.run(*inventory, "release", run["run"])
        serials = ([lens["serial"] for lens in listed["lenses"]] for listed in run["sets"])
        return [*inventory, "scan", run["run"]], serials

    runs = [released(sets) for sets in sizes]

    def compare(stage: str) -> list[object]:
        times = [[wall_seconds(partial(bench.run, *scan, *next(serials))) for scan, serials in runs] for _ in range(repeats)]
        few, many = 1e3 * np.median(times, axis=0)
        return [stage, few, many, many / few]

    def build_most() -> list[object]:
        """A hundred sets to each `scan`, so that starting the program hardly counts."""
        per_set = []
        for (scan, serials), sets in zip(runs, sizes):
            hundreds = [sum(itertools.islice(serials, 100), []) for _ in range(sets * 9 // 1000)]
            per_set.append(10 * np.median([wall_seconds(partial(bench.run, *scan, *scans)) for scans in hundreds]))
        few, many = per_set
        return ["Each further set", few, many, many / few]

    rows = [compare("One set, at the start"), build_most(), compare("One set, nine tenths through")]
    table("Marking a set built", ["Scan", "2,000 sets [ms]", "20,000 sets [ms]", "Ratio"], rows)
