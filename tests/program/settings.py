"""Checks lenspair on small random products of format 2 against every possible list, with HiGHS for the settings.

    settings.py PROGRAM CASES
"""

import itertools
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import linprog

AGREEMENT = 1e-6


class Product:
    def __init__(self, random):
        self.size = int(random.integers(3, 7))
        self.members = [row for row in range(self.size) if random.random() < 0.5]
        self.rms = round(random.uniform(0.5, 2), 2)
        self.limits = {
            row: (-round(random.uniform(0.4, 1.5), 2), round(random.uniform(0.4, 1.5), 2))
            for row in range(self.size)
            if row not in self.members or random.random() < 0.3
        }
        count = int(random.integers(1, min(self.size, 5)))
        self.effects = random.normal(size=(self.size, count)).round(2)
        self.travels = [(-round(random.uniform(0.1, 2), 2), round(random.uniform(0.1, 2), 2)) for _ in range(count)]
        self.shims = random.normal(size=3).round(2).tolist() if random.random() < 0.6 else None

    def toml(self):
        text = "format = 2\n"
        if self.members:
            text += f'[[group]]\nname = "g"\nrms = {self.rms}\n'
        for row in range(self.size):
            text += f'[[component]]\nname = "c{row}"\ntarget = 0\n'
            text += 'group = "g"\n' if row in self.members else ""
            text += "lower = {}\nupper = {}\n".format(*self.limits[row]) if row in self.limits else ""
        for place, travel in enumerate(self.travels):
            effect = ", ".join(f"c{row} = {value}" for row, value in enumerate(self.effects[:, place]))
            text += f'[[compensator]]\nname = "k{place}"\neffect = {{ {effect} }}\n'
            text += f"values = {self.shims}\n" if self.shims and place == 0 else "min = {}\nmax = {}\n".format(*travel)
        return text

    def score(self, error, settings):
        left = error + self.effects @ settings
        singles = [left[row] / limit for row, both in self.limits.items() for limit in both]
        return max([*singles, np.linalg.norm(left[self.members]) / self.rms])

    def least(self, error):
        firsts = [(shim, shim) for shim in self.shims] if self.shims else self.travels[:1]
        return min(self.least_within(error, [first, *self.travels[1:]]) for first in firsts)

    def least_within(self, error, travels):
        """A linear program, to which tangents of the RMS are added until it is exact."""
        planes = [np.eye(self.size)[row] / limit for row, both in self.limits.items() for limit in both]
        planes.append(np.zeros(self.size))
        while True:
            rows = np.column_stack([planes @ self.effects, -np.ones(len(planes))])
            found = linprog([0] * len(travels) + [1], rows, -(planes @ error), bounds=[*travels, (0, None)], method="highs")
            if self.score(error, found.x[:-1]) < found.fun + AGREEMENT / 2:
                return found.fun
            left = (error + self.effects @ found.x[:-1])[self.members]
            planes.append(np.zeros(self.size))
            planes[-1][self.members] = left / np.linalg.norm(left) / self.rms


def check(program, seed):
    random = np.random.default_rng(seed)
    product = Product(random)
    positions, lenses = (2, 3) if seed % 2 else (3, 2)
    batches = (0.6 * random.normal(size=(positions, lenses, product.size))).round(3)
    Path("product.toml").write_text(product.toml())
    files = [f"P{position}.csv" for position in range(positions)]
    for name, batch in zip(files, batches):
        header = ",".join(["serial", *(f"c{row}" for row in range(product.size))])
        rows = [",".join([f"L{lens}", *map(str, values)]) for lens, values in enumerate(batch)]
        Path(name).write_text("\n".join([header, *rows]) + "\n")

    def error(picks):
        return sum(batch[lens] for batch, lens in zip(batches, picks))

    def solve(objective):
        command = [program, "pair", *files, "--spec", "product.toml", "--objective", objective, "--format", "json"]
        result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        assert result["optimal"], seed
        for listed in result["sets"]:
            picks = tuple(int(lens["serial"][1:]) for lens in listed["lenses"])
            settings = [own["setting"] for own in listed["settings"]]
            assert abs(product.score(error(picks), settings) - listed["score"]) < 1e-9, seed
            assert abs(least[picks] - listed["score"]) < AGREEMENT, seed
        return result

    least = {picks: product.least(error(picks)) for picks in itertools.product(range(lenses), repeat=positions)}
    orders = itertools.product(itertools.permutations(range(lenses)), repeat=positions - 1)
    lists = np.array([[least[picks] for picks in zip(range(lenses), *order)] for order in orders])
    assert abs(solve("minimax")["value"] - lists.max(axis=1).min()) < AGREEMENT, seed
    assert solve("yield")["value"] == (lists <= 1).sum(axis=1).max(), seed


for case in range(int(sys.argv[2])):
    check(sys.argv[1], case)
