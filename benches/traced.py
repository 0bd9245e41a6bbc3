"""Products made from a lens design, beside an independent ray tracer."""

import json
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from support import Argument, Bench, Result, output_of, table, wall_seconds

SEEDS = (1, 2, 3)
REPEATS = 5


@dataclass
class Workload:
    design: str
    lenses: int
    spread: float
    # In waves RMS, at every field point.
    limit: float


HELIAR = Workload("HeliarLens", 60, 3, 0.03)
RETROFOCUS = Workload("ReverseTelephoto", 40, 5, 0.016)
OTHERS = [Workload(design, 12, 1, 1) for design in ("CookeTriplet", "DoubleGauss", "Telephoto")]
LONG_LISTS = [Workload("HeliarLens", 200, 3, 0.03), Workload("ReverseTelephoto", 200, 5, 0.016)]


class Factory:
    """A workload's files, and lenspair's product file from its design and catalogue alone."""

    def __init__(self, bench: Bench, workload: Workload) -> None:
        self.bench = bench
        self.workload = workload
        self.folder = bench.scratch / f"{workload.design}-{workload.lenses}"
        self.tracer: list[Argument] = [sys.executable, bench.reference / "tools" / "ray-trace"]
        self.product = self.folder / "own.toml"
        if self.folder.exists():
            return
        shape = ["--design", workload.design, "-n", workload.lenses, "--spread", workload.spread]
        subprocess.run([str(part) for part in [*self.tracer, "make", self.folder, *shape]], check=True, capture_output=True)
        glass = self.folder / "glass.agf"
        bench.run("design", self.folder / "lens.zmx", "--glass", glass, "--rms", workload.limit, "--output", self.product)

    def pair(self, *arguments: Argument) -> Result:
        files = sorted(self.folder.glob("E*.csv"))
        return self.bench.run("pair", *files, "--spec", self.product, "--clock", 8, "--threads", 2, *arguments)

    def judge(self, sets: list[Result]) -> Result:
        listed = self.folder / "result.json"
        listed.write_text(json.dumps({"sets": sets}))
        return output_of([*self.tracer, "judge", self.folder, listed, "--limit", self.workload.limit])


def effects(product: Path) -> Iterator[tuple[str, dict[str, float]]]:
    definition = tomllib.loads(product.read_text())
    yield "Focus", definition["compensator"][0]["effect"]
    for position in definition["position"]:
        for quantity, row in position["matrix"].items():
            yield f"{position['name']} {quantity}", row


def agreement(factory: Factory) -> list[object]:
    own = dict(effects(factory.product))

    def miss(name: str, theirs: dict[str, float]) -> float:
        return max(abs(own[name][term] - effect) for term, effect in theirs.items()) / max(map(abs, theirs.values()))

    of_sensitivities = max(miss(name, row) for name, row in effects(factory.folder / "product.toml"))
    sets = factory.pair("--time-limit", 2)["sets"]
    merits = factory.judge(sets)["merits"]
    of_rays = max(abs(listed["traced"] / merit - 1) for listed, merit in zip(sets, merits))
    linear = [listed["linear_score"] / listed["score"] - 1 for listed in sets]
    return [factory.workload.design, 100 * of_sensitivities, 100 * of_rays, 100 * min(linear), 100 * max(linear)]


def lists(factory: Factory) -> Iterator[list[object]]:
    for objective in ("yield", "minimax"):
        for seed in SEEDS:
            sets = factory.pair("--objective", objective, "--seed", seed)["sets"]
            judged = factory.judge(sets)
            in_spec = sum(listed["in_spec"] for listed in sets)
            worst = max(listed["traced"] for listed in sets)
            yield [factory.workload.design, objective, seed, in_spec, judged["in_spec"], worst, judged["worst"]]


def speed(factory: Factory) -> list[object]:
    """With every set pinned, lenspair has only to read, trace and print. The other's start-up is left out."""
    sets = factory.pair("--time-limit", 1)["sets"]
    pins = [f"--pin={','.join('{serial}@{angle}'.format(**lens) for lens in listed['lenses'])}" for listed in sets]
    own = wall_seconds(lambda: factory.pair(*pins), REPEATS)
    start_up = wall_seconds(lambda: factory.judge(sets[:1]))
    theirs = wall_seconds(lambda: factory.judge(sets)) - start_up
    return [factory.workload.design, len(sets), own, theirs, theirs / own]


def lithography(bench: Bench) -> list[object]:
    design = bench.reference / "cases" / "designs" / "US05831776-1.zmx"
    arguments: list[Argument] = ["design", design, "--index", "SILICA=1.50855", "--rms", 1, "--output", bench.scratch / "litho.toml"]
    quantities = sum(len(position["quantities"]) for position in bench.run(*arguments)["positions"])
    return [quantities, wall_seconds(lambda: bench.run(*arguments), REPEATS)]


def ray_traced(bench: Bench) -> None:
    if not bench.has_reference("the ray-traced workloads"):
        return
    main = [Factory(bench, workload) for workload in (HELIAR, RETROFOCUS)]
    header = ["Design", "Sensitivities [%]", "Traced [%]", "Linear model, from [%]", "to [%]"]
    table("Largest differences", header, map(agreement, [*main, *(Factory(bench, workload) for workload in OTHERS)]))
    header = ["Design", "Objective", "Seed", "In spec, listed", "By optiland", "Worst RMS, listed", "By optiland"]
    table("Lists", header, (row for factory in main for row in lists(factory)))
    header = ["Design", "Sets", "lenspair [s]", "optiland [s]", "Times faster"]
    table("Tracing a list", header, (speed(Factory(bench, workload)) for workload in LONG_LISTS))
    table("Sensitivities of 21 elements", ["Quantities", "Seconds"], [lithography(bench)])
