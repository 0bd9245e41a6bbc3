"""Synthetic batches of lenses. The same workload and seed always give the same files."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

Lens = list[float]

# A moulded batch comes from so many cavities, each with a bias of this share of the scatter.
CAVITIES = 4
CAVITY_BIAS = 0.4
# A position's scatter is the typical one times a factor in this range.
GAINS = (0.5, 1.5)
# A tolerance is so many standard deviations of a set that is built at random.
TOLERANCE = 1.25
FIRST_ZERNIKE_TERM = 5
PAPERS_MEAN = 10


@dataclass(frozen=True)
class Workload:
    shape: str
    lenses: int
    positions: int = 2
    components: int = 2

    def __str__(self) -> str:
        return f"{self.shape}, {self.positions} × {self.lenses:,} × {self.components}"

    def write(self, folder: Path, seed: int) -> None:
        """One table for each position, and `spec.csv` if the shape has limits."""
        random = Random(seed)
        has_limits = self.shape == "optics"
        prefix, first = ("Z", FIRST_ZERNIKE_TERM) if has_limits else ("e", 1)
        names = [f"{prefix}{first + place}" for place in range(self.components)]
        folder.mkdir(parents=True)
        for position in (f"L{number + 1:02}" for number in range(self.positions)):
            with open(folder / f"{position}.csv", "w") as table:
                print("serial", *names, sep=",", file=table)
                for number, lens in enumerate(SHAPES[self.shape](self, random), 1):
                    print(f"{position}-{number:05}", *(format(error, ".6f") for error in lens), sep=",", file=table)
        if has_limits:
            with open(folder / "spec.csv", "w") as table:
                print("component,target,tolerance", file=table)
                for place, name in enumerate(names):
                    tolerance = TOLERANCE * math.sqrt(self.positions) * typical_scatter(place)
                    print(name, 0, format(tolerance, ".4f"), sep=",", file=table)


def typical_scatter(place: int) -> float:
    """Higher terms are smaller: the fifth has half the size of the first."""
    return 1 / (1 + place / 4)


def white(workload: Workload, random: Random, mean: float = 0) -> list[Lens]:
    return [[mean + random.gauss() for _ in range(workload.components)] for _ in range(workload.lenses)]


def moulded(workload: Workload, random: Random) -> list[Lens]:
    gain = random.uniform(*GAINS)
    scatters = [gain * typical_scatter(place) for place in range(workload.components)]

    def around(centre: Lens, share: float) -> Lens:
        return [random.gauss(middle, share * scatter) for middle, scatter in zip(centre, scatters)]

    biases = [around([0] * workload.components, CAVITY_BIAS) for _ in range(CAVITIES)]
    return [around(biases[lens % CAVITIES], 1) for lens in range(workload.lenses)]


SHAPES: dict[str, Callable[[Workload, Random], list[Lens]]] = {
    "white": white,
    "paper": lambda workload, random: white(workload, random, PAPERS_MEAN),
    "optics": moulded,
}
