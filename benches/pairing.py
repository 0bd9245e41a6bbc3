"""Pairing against the baseline. Times are solving times, without reading files."""

import math
import sys
import time
from collections.abc import Iterator
from functools import partial
from statistics import median

import baseline
from support import Argument, Bench, Result, median_run, peak_megabytes, spread, table
from workloads import Workload

PAPER = Workload("paper", 1000)
OPTICS = Workload("optics", 1000, components=33)
WIDE = Workload("white", 2000, components=300)
EXACT = [
    ("minimax", PAPER),
    ("minimax", OPTICS),
    ("minimax", WIDE),
    ("balanced", PAPER),
    ("balanced", OPTICS),
    ("parametric", Workload("white", 100)),
    *(("rms", Workload("white", 2000, components=count)) for count in (2, 8, 33)),
]
SEARCHED = {
    "stepper": Workload("white", 50, 30, 300),
    "camera": Workload("optics", 200, 6, 33),
    "triplet": Workload("white", 100, 3, 4),
    "short-run": Workload("optics", 30, 6, 33),
}
OTHERS = [Workload("white", 40, 10, 100), Workload("optics", 80, 12, 80), Workload("white", 300, 4, 10), Workload("paper", 100, 5)]
OTHER_DATA_SEED = 6
REPEATS = 5


def speed_rows(bench: Bench) -> Iterator[list[object]]:
    for objective, workload in EXACT:
        own_times, their_times = [], []
        for seed in bench.seeds:
            batches = baseline.load(bench.folder(workload, seed))
            start = time.perf_counter()
            optimum = baseline.EXACT[objective](*batches)
            their_times.append(1e3 * (time.perf_counter() - start))
            own = median_run(partial(bench.run, "pair", *bench.files(workload, seed), "--objective", objective), REPEATS)
            own_times.append(1e3 * own["seconds"])
            if not (own["optimal"] and math.isclose(own["value"], optimum, rel_tol=1e-9)):
                sys.exit(f"{objective} on {workload}, seed {seed}: {own['value']} against {optimum}")
        ratios = [theirs / own for own, theirs in zip(own_times, their_times)]
        yield [objective, workload, spread(own_times, 3), spread(their_times, 4), median(ratios), min(ratios)]


def large_rows(bench: Bench) -> Iterator[list[object]]:
    """With time to spare, so that the tie-breaks are always finished."""
    for seed in bench.seeds:
        files = [bench.files(Workload("white", lenses, components=8), seed) for lenses in (20_000, 100_000)]
        few, many = (bench.run("pair", *own, "--time-limit", 600) for own in files)
        memory = peak_megabytes([bench.program, "pair", *files[1], "--format", "json"])
        yield [seed, few["seconds"], many["seconds"], many["seconds"] / few["seconds"], memory, many["optimal"]]


def two_positions(bench: Bench) -> None:
    header = ["Objective", "Workload", "lenspair [ms]", "Baseline [ms]", "Times faster", "On the worst seed"]
    table("Two positions", header, speed_rows(bench))


def large_batches(bench: Bench) -> None:
    header = ["Seed", "20,000 [s]", "100,000 [s]", "Ratio", "Peak memory [MB]", "Proved"]
    table("Minimax on large batches", header, large_rows(bench))


def search(bench: Bench, files: list[Argument], seconds: float, seed: int, objective: str = "minimax") -> Result:
    return bench.run("pair", *files, "--objective", objective, "--time-limit", seconds, "--threads", 2, "--seed", seed)


def many_positions(bench: Bench) -> None:
    def values(workload: Workload, seconds: float, objective: str = "minimax") -> str:
        return spread([search(bench, bench.files(workload), seconds, seed, objective)["value"] for seed in bench.seeds])

    def of_baseline(workload: Workload, seed: int) -> float:
        return baseline.search(baseline.load(bench.folder(workload, seed)), 10)

    def named(name: str) -> list[object]:
        workload = SEARCHED[name]
        bound = search(bench, bench.files(workload), 10, 1)["bound"]
        return [name, workload, values(workload, 10), values(workload, 1), of_baseline(workload, 1), bound]

    def other(workload: Workload) -> list[object]:
        own = search(bench, bench.files(workload, OTHER_DATA_SEED), 1, 1)
        return [workload, own["value"], of_baseline(workload, OTHER_DATA_SEED)]

    header = ["Name", "Workload", "In 10 s", "In 1 s", "Baseline in 10 s", "Bound"]
    table("Three or more positions: worst score", header, map(named, SEARCHED))
    table("Other data", ["Workload", "In 1 s", "Baseline in 10 s"], map(other, [*SEARCHED.values(), *OTHERS]))
    table("Yield in 10 s", ["Workload", "Sets in spec, of 30"], [["short-run", values(SEARCHED["short-run"], 10, "yield")]])
