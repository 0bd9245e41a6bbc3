"""Allocation on the 540 scaled OR-Library instances, against HiGHS; and on 20 orders with 1,000 sets."""

import csv
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from statistics import mean

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from support import Argument, Bench, Result, spread, table

PUBLISHED = {
    "disposal": [0.9996, 0.9998, 0.9992, 0.9993, 0.9935, 0.9919, 0.9886, 0.9878, 0.9882],
    "inequality": [1, 0.9999, 0.9993, 0.9992, 0.9943, 0.9922, 0.9896, 0.9850, 0.9834],
}


class Instance:
    def __init__(self, path: Path, scale: str) -> None:
        agents, goods, *numbers = map(int, path.read_text().split())
        self.values, self.loads = np.reshape(numbers[: 2 * agents * goods], (2, agents, goods))
        self.capacities = [int(capacity * Fraction(scale)) for capacity in numbers[2 * agents * goods :]]

    def holds(self, result: Result, optimum: float) -> bool:
        """Whether the result is feasible, is worth what it says, and brackets the optimum."""
        chosen = np.array([[place == agent for place in result["placed"]] for agent in range(len(self.capacities))])
        fits = ((self.loads * chosen).sum(axis=1) <= self.capacities).all()
        return bool(fits and (self.values * chosen).sum() == result["value"] <= optimum <= result["bound"])

    def highs_seconds(self) -> float:
        agents, goods = self.values.shape
        once = LinearConstraint(sparse.hstack([sparse.identity(goods)] * agents), ub=1)
        room = LinearConstraint(sparse.block_diag([[row] for row in self.loads]), ub=self.capacities)
        start = time.perf_counter()
        milp(-self.values.ravel(), constraints=[once, room], integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0})
        return time.perf_counter() - start


def library_rows(bench: Bench) -> Iterator[list[object]]:
    folder = bench.reference / "cases" / "gap"
    by_scale = defaultdict(list)
    for row in csv.DictReader((folder / "scaled-optima.csv").read_text().splitlines()):
        by_scale[row["capacity_scale"]].append((folder / row["file"], float(row["optimum"])))
    for index, (scale, cases) in enumerate(sorted(by_scale.items())):
        results: dict[str, list[Result]] = defaultdict(list)
        highs = 0.0
        for path, optimum in cases:
            instance = Instance(path, scale)
            highs += instance.highs_seconds()
            for method in ("auto", *PUBLISHED):
                result = bench.run("allocate", "--gap", path, "--capacity-scale", scale, "--method", method)
                if not instance.holds(result, optimum):
                    sys.exit(f"{method} is wrong on {path.name} at scale {scale}")
                results[method].append(result)

        def ratio(method: str) -> str:
            bounds = [(result["value"], result["bound"]) for result in results[method]]
            return f"{mean(value / bound if bound else 1 for value, bound in bounds):.4f} ({PUBLISHED[method][index]:.4f})"

        seconds = [result["seconds"] for result in results["auto"]]
        proved = sum(result["optimal"] for result in results["auto"])
        yield [scale, *map(ratio, PUBLISHED), f"{proved} of {len(cases)}", sum(seconds), max(seconds), highs]


def released_run(bench: Bench, random: np.random.Generator, inventory: list[Argument]) -> None:
    for position in "AB":
        bench.run(*inventory, "import", bench.write(position, random.normal(size=(1000, 4))), "--product", "P", "--position", position)
    bench.run(*inventory, "release", bench.run(*inventory, "run", "--product", "P")["run"])


def orders(random: np.random.Generator, in_minutes: bool) -> str:
    rows = ["order,capacity,value,worst_score,base_load,load_per_score"]
    for order in range(20):
        base, slope = (random.integers(5, 15), random.integers(5, 30)) if in_minutes else (1, 0)
        capacity = round(random.integers(20, 60) * (base + slope / 2))
        rows.append(f"O{order},{capacity},{random.integers(50, 200)},{random.uniform(0.3, 1.5):.2f},{base},{slope}")
    return "\n".join(rows)


def factory_rows(bench: Bench) -> Iterator[list[object]]:
    """The published protocols run on the first seed alone."""
    results: dict[tuple[str, str], list[Result]] = defaultdict(list)
    path = bench.scratch / "orders.csv"
    for seed in bench.seeds:
        random = np.random.default_rng(seed)
        inventory: list[Argument] = ["--db", bench.scratch / f"orders-{seed}.sqlite"]
        released_run(bench, random, inventory)
        for unit in ("pieces", "minutes"):
            path.write_text(orders(random, unit == "minutes"))
            for method in ["auto", *PUBLISHED] if seed == 1 else ["auto"]:
                results[unit, method].append(bench.run(*inventory, "allocate", 1, "--orders", path, "--method", method, "--dry-run"))
    for (unit, method), own in results.items():
        gaps = [100 * (1 - result["value"] / result["bound"]) for result in own]
        yield [unit, method, spread(gaps, 2), spread([result["seconds"] for result in own], 2)]


def allocate(bench: Bench) -> None:
    header = ["Scale", "disposal", "inequality", "auto proved", "auto, total [s]", "auto, longest [s]", "HiGHS, total [s]"]
    if bench.has_reference("the OR-Library instances"):
        table("OR-Library: mean lower / upper bound (published), and time to prove", header, library_rows(bench))
    header = ["Capacity in", "Method", "Gap [%]", "Time [s]"]
    table("20 orders, 1,000 sets", header, factory_rows(bench))
