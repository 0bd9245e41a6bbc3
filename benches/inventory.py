"""How importing and looking things up scale. Times are of the whole program, from start to exit."""

import itertools
from functools import partial

import numpy as np
from support import Argument, Bench, table, wall_seconds


def importing(bench: Bench) -> None:
    random, fresh = np.random.default_rng(4), itertools.count()

    def seconds(lenses: int) -> float:
        file = bench.write("lot", random.normal(size=(lenses, 36)), 6)
        return wall_seconds(lambda: bench.run("--db", bench.scratch / f"{next(fresh)}.sqlite", "import", file, "--product", "P", "--position", "A"), 5)

    few, many = seconds(10_000), seconds(100_000)
    table("Import, 36 components", ["10,000 lenses [s]", "100,000 lenses [s]", "Ratio"], [[few, many, many / few]])


def scaling(bench: Bench) -> None:
    random, inventory = np.random.default_rng(6), ["--db", bench.scratch / "large.sqlite"]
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
    size, verifying = (bench.scratch / "large.sqlite").stat().st_size / 1e6, wall_seconds(partial(bench.run, *inventory, "verify"))
    table("The large inventory", ["Size [MB]", "Verify [s]"], [[size, verifying]])
