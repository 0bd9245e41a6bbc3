"""The textbook methods on NumPy, SciPy and laprust, which lenspair is timed against and checked by.

Each takes one array of lenses by components for each position, in tolerances, and returns the objective's value.
"""

import bisect
import csv
import math
import time
from pathlib import Path

import laprust
import numpy as np
from scipy import optimize, sparse
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.spatial.distance import cdist


def load(folder: Path) -> list[np.ndarray]:
    """A workload's batches. All its targets are zero."""
    tables = [np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:] for path in sorted(folder.glob("L*.csv"))]
    spec = folder / "spec.csv"
    if not spec.exists():
        return tables
    tolerances = [float(row["tolerance"]) for row in csv.DictReader(spec.read_text().splitlines())]
    return [table / tolerances for table in tables]


def can_pair_all(is_allowed: np.ndarray) -> bool:
    partners = maximum_bipartite_matching(sparse.csr_matrix(is_allowed), perm_type="column")
    return bool(partners.min() >= 0)


def least_worst(costs: np.ndarray) -> float:
    """Bisects over the costs that occur, from the least that every row and column can have."""
    levels = np.unique(costs)
    unavoidable = max(costs.min(axis=axis).max() for axis in (0, 1))
    first = bisect.bisect_left(levels, unavoidable)
    place = bisect.bisect_left(levels, True, first, len(levels) - 1, key=lambda level: can_pair_all(costs <= level))
    return float(levels[place])


def minimax(first: np.ndarray, second: np.ndarray) -> float:
    """The worst score alone, without lenspair's tie-breaks."""
    return least_worst(cdist(first, -second, "chebyshev"))


def balanced(first: np.ndarray, second: np.ndarray) -> float:
    """Raises a window's top as little as possible, then its bottom as far as possible, and so on."""
    bottoms = np.stack([(lens + second).min(axis=1) for lens in first])
    tops = np.stack([(lens + second).max(axis=1) for lens in first])
    narrowest, bottom = math.inf, -math.inf
    while can_pair_all(is_open := (bottoms > bottom) & (tops - bottoms < narrowest)):
        top = least_worst(np.where(is_open, tops, math.inf))
        bottom = -least_worst(np.where(is_open & (tops <= top), -bottoms, math.inf))
        narrowest = min(narrowest, top - bottom)
    return narrowest


def rms(first: np.ndarray, second: np.ndarray) -> float:
    total = laprust.lapjv(cdist(first, -second, "sqeuclidean"))[0]
    return math.sqrt(total / first.size)


def parametric(first: np.ndarray, second: np.ndarray) -> float:
    """An integer program for HiGHS: one variable for each pair, and one for the largest total."""
    lenses, groups = first.shape
    squares = ((first[:, np.newaxis] + second) ** 2).reshape(-1, groups).T
    each = sparse.identity(lenses)
    across = np.ones((1, lenses))
    rows = sparse.bmat([[sparse.kron(each, across), None], [sparse.kron(across, each), None], [squares, -np.ones((groups, 1))]])
    limits = optimize.LinearConstraint(rows, [1] * 2 * lenses + [-math.inf] * groups, [1] * 2 * lenses + [0] * groups)
    is_pair = np.arange(lenses**2 + 1) < lenses**2
    ranges = optimize.Bounds(0, np.where(is_pair, 1, math.inf))
    found = optimize.milp(1.0 * ~is_pair, constraints=limits, integrality=is_pair, bounds=ranges, options={"mip_rel_gap": 0})
    return float((squares @ np.round(found.x[is_pair])).max())


EXACT = {"minimax": minimax, "balanced": balanced, "rms": rms, "parametric": parametric}


def by_squares(others: np.ndarray, batch: np.ndarray) -> np.ndarray:
    return others @ batch.T


def by_worst(others: np.ndarray, batch: np.ndarray) -> np.ndarray:
    scores = cdist(others, -batch, "chebyshev")
    return np.where(scores > least_worst(scores), math.inf, scores**4)


def search(batches: list[np.ndarray], seconds: float) -> float:
    """Minimax for more positions: from random lists, re-matches one position at a time until nothing moves."""
    end = time.perf_counter() + seconds
    random = np.random.default_rng(0)
    worst_scores = []
    while time.perf_counter() < end:
        lists = [random.permutation(batch) for batch in batches]
        for costs in (by_squares, by_worst):
            position = unmoved = 0
            while unmoved < len(lists) and time.perf_counter() < end:
                others = sum(lists) - lists[position]
                sets, lenses = optimize.linear_sum_assignment(costs(others, lists[position]))
                unmoved = unmoved + 1 if np.array_equal(sets, lenses) else 0
                lists[position] = lists[position][lenses]
                position = (position + 1) % len(lists)
        worst_scores.append(np.abs(sum(lists)).max())
    return float(min(worst_scores))
