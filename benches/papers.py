"""Repeats the experiments of the pairing papers on fresh seeded data. Published figures stand in brackets."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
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
        worst, spread = [], []
        for _ in range(50):
            files = batches(bench, random, 50, (first, second))
            swept = bench.run("pair", *files, "--method", "sweep")
            worst.append(swept["value"] / bench.run("pair", *files)["value"] - 1)
            spread.append(swept["figures"]["spread"] / bench.run("pair", *files, "--objective", "balanced")["value"] - 1)
        yield [f"{first}, {second}", f"{100 * mean(worst):.1f} ({printed_worst})", f"{100 * mean(spread):.0f} ({printed_spread})"]


def balanced_rows(bench: Bench, random: np.random.Generator) -> Iterator[list[object]]:
    pairs = itertools.combinations_with_replacement([-1, -0.5, 0, 0.5, 1], 2)
    for rhos, first, second in zip(pairs, ALGORITHM_1, ALGORITHM_2):
        spreads: dict[str, list[float]] = {"largest-component": [], "normalised": [], "auto": []}
        for _ in range(10):
            files = batches(bench, random, 100, rhos)
            for method, values in spreads.items():
                values.append(bench.run("pair", *files, "--objective", "balanced", "--method", method)["value"])
        one, two, exact = (f"{mean(values):.2f}" for values in spreads.values())
        yield [f"{rhos[0]}, {rhos[1]}", f"{one} ({first:.2f})", f"{two} ({second:.2f})", exact]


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
    header = ["Correlations", "Error of the maximum [%]", "Error of the spread [%]"]
    table("Sweep: n = 50, 50 instances each", header, sweep_rows(bench, random))
    header = ["Correlations", "Algorithm 1", "Algorithm 2", "Exact optimum"]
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
