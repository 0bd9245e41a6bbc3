"""Repeats the experiments of the pairing papers on fresh seeded data. Published figures stand in brackets."""

import itertools
from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment
from support import Bench, table

# Correlations, then the published mean errors of the maximum and of the spread, in percent.
SWEEP = [
    (-1, -1, 0.0, 0), (-1, 1, 9.0, 23), (-0.75, 0.75, 3.5, 20), (-0.5, -0.5, 4.3, 107), (-0.5, 0.5, 2.8, 39),
    (0, -0.5, 4.3, 76), (0, 0, 3.7, 85), (0, 0.5, 2.9, 44), (0.5, 0.5, 2.3, 47), (0.75, 0.75, 1.2, 32),
]  # fmt: skip
# The mean of the two published spreads for each pair of correlations.
ALGORITHM_1 = [1.04, 2.61, 4.04, 4.73, 7.21, 2.77, 3.38, 4.45, 5.05, 2.87, 2.79, 4.57, 2.28, 3.52, 1.03]
ALGORITHM_2 = [1.04, 2.49, 3.82, 4.14, 6.21, 2.50, 3.21, 3.81, 4.29, 2.38, 2.26, 4.08, 1.86, 3.06, 1.03]
# The size, then the published error in percent and number of solves.
VECTOR_COST = [
    (50, 1.56, 7.97), (100, 1.04, 9.13), (150, 0.82, 10.02), (200, 0.68, 10.16), (250, 0.51, 10.55),
    (300, 0.57, 10.72), (350, 0.47, 11.04), (400, 0.42, 11.39), (450, 0.43, 11.55), (500, 0.42, 11.95),
]  # fmt: skip


def correlated(random: np.random.Generator, shape: int | tuple[int, int], rho: float) -> list[np.ndarray]:
    x, y = random.normal(size=shape), random.normal(size=shape)
    return [10 + x, 10 + rho * x + np.sqrt(1 - rho * rho) * y]


def batches(bench: Bench, random: np.random.Generator, n: int, rhos: tuple[float, ...]) -> list[Path]:
    return [bench.write(name, np.column_stack(correlated(random, n, rho)), 14) for name, rho in zip("AB", rhos)]


def sweep_rows(bench: Bench, random: np.random.Generator) -> Iterator[list[object]]:
    for first, second, printed_worst, printed_spread in SWEEP:
        excesses = []
        for _ in range(50):
            files = batches(bench, random, 50, (first, second))
            swept = bench.run("pair", *files, "--method", "sweep")
            least_worst = bench.run("pair", *files)["value"]
            narrowest = bench.run("pair", *files, "--objective", "balanced", "--method", "sweep")["value"]
            least_spread = bench.run("pair", *files, "--objective", "balanced")["value"]
            excesses.append([swept["value"] / least_worst, swept["figures"]["spread"] / least_spread, narrowest / least_spread])
        worst, spread, best_spread = 100 * (np.mean(excesses, axis=0) - 1)
        yield [f"{first}, {second}", f"{worst:.1f} ({printed_worst})", f"{spread:.0f} ({printed_spread})", f"{best_spread:.0f}"]


def largest_sum_variant(files: list[Path]) -> float:
    """Algorithm 1 with the larger of a pair's sums as its cost, in place of the sum of each lens's larger component."""
    a, b = (np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:] for path in files)
    sums = a[:, None] + b[None]
    costs, bottoms = sums.max(axis=2), sums.min(axis=2)
    values, highest_bottom = np.unique(costs), min(bottoms.max(axis=0).min(), bottoms.max(axis=1).min())

    def cheapest(low: float, high: float) -> tuple[np.ndarray, np.ndarray] | None:
        try:
            return linear_sum_assignment(np.where((low <= costs) & (costs <= high), costs, np.inf))
        except ValueError:
            return None

    low, top, best = -np.inf, 0, np.inf
    while top < len(values) and values[top] - highest_bottom < best:
        if (pairs := cheapest(low, values[top])) is None:
            top = bisect_left(values, True, lo=top, key=lambda high: cheapest(low, high) is not None)
        else:
            best, low = min(best, np.ptp(sums[pairs])), np.nextafter(costs[pairs].min(), np.inf)
    return float(best)


def balanced_rows(bench: Bench, random: np.random.Generator) -> Iterator[list[object]]:
    pairs = itertools.combinations_with_replacement([-1, -0.5, 0, 0.5, 1], 2)
    for rhos, first, second in zip(pairs, ALGORITHM_1, ALGORITHM_2):
        spreads = []
        for _ in range(10):
            files = batches(bench, random, 100, rhos)
            methods = ("largest-component", "normalised", "auto")
            own = [bench.run("pair", *files, "--objective", "balanced", "--method", method)["value"] for method in methods]
            spreads.append([*own, largest_sum_variant(files)])
        one, two, exact, variant = (f"{value:.2f}" for value in np.mean(spreads, axis=0))
        yield [f"{rhos[0]}, {rhos[1]}", f"{one} ({first:.2f})", variant, f"{two} ({second:.2f})", exact]


def weight_search(bench: Bench, instances: Iterator[list[np.ndarray]]) -> list[float]:
    """The mean error in percent, solves, milliseconds of the search and of the proof, and the share proved."""
    figures = []
    for costs in instances:
        files = [bench.write(f"costs{index}", matrix, 6) for index, matrix in enumerate(costs)]
        files[1].write_text(files[1].read_text().replace("costs1", "costs0"))
        searched = bench.run("matrix", *files, "--objective", "parametric", "--method", "weight-search")
        exact = bench.run("matrix", *files, "--objective", "parametric")
        error = 100 * (searched["value"] / exact["bound"] - 1)
        figures.append([error, searched["solves"], 1e3 * searched["seconds"], 1e3 * exact["seconds"], exact["optimal"]])
    return list(np.mean(figures, axis=0))


def repeat_experiments(bench: Bench) -> None:
    random = np.random.default_rng(2026)
    header = ["Correlations", "Maximum [%]", "Spread of that list [%]", "Least spread in the sweep [%]"]
    table("Sweep: n = 50, 50 instances each", header, sweep_rows(bench, random))
    header = ["Correlations", "Algorithm 1", "Variant", "Algorithm 2", "Exact optimum"]
    table("Balanced: mean spread, n = 100, 10 instances each", header, balanced_rows(bench, random))

    def uniform(n: int, printed_error: float, printed_solves: float) -> list[object]:
        error, solves, *rest = weight_search(bench, (list(random.uniform(0, 1000, (2, n, n))) for _ in range(40)))
        return [n, f"{error:.2f} ({printed_error})", f"{solves:.1f} ({printed_solves})", *rest]

    def normal(rho: float) -> list[object]:
        return [rho, *weight_search(bench, (correlated(random, (200, 200), rho) for _ in range(20)))]

    header = ["Error [%]", "Solves", "Search [ms]", "Exact [ms]", "Share proved"]
    table("Vector cost: uniform costs, 40 instances each", ["n", *header], itertools.starmap(uniform, VECTOR_COST))
    rhos = [-0.9, -0.7, -0.5, -0.3, 0.3, 0.5, 0.7, 0.9]
    table("Vector cost: correlated normal costs, n = 200, 20 instances each", ["Correlation", *header], map(normal, rhos))
