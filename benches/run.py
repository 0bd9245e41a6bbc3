#!/usr/bin/env python3
"""Benchmarks lenspair, side by side with its peers. Prints Markdown tables.

    python3 benches/run.py [SUITE ...] [--seeds N] [--reference DIR] [--program FILE]

Needs `pip install numpy scipy laprust`, and `maps` needs Linux and `pip install prysm h5py`. Without a reference folder,
`traced` and the OR-Library part of `allocation` are skipped. `traced` also needs `pip install optiland prysm`.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True

import allocation
import inventory
import maps
import pairing
import papers
import stopping
import traced
from support import Bench

SUITES = {
    "two": pairing.two_positions,
    "large": pairing.large_batches,
    "many": pairing.many_positions,
    "stopping": stopping.stopping,
    "traced": traced.ray_traced,
    "papers": papers.repeat_experiments,
    "allocation": allocation.allocate,
    "import": inventory.importing,
    "maps": maps.reading_maps,
    "columns": inventory.columns,
    "inventory": inventory.scaling,
    "bench": inventory.building,
}


def main() -> None:
    root = Path(__file__).resolve().parent.parent
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; all by default")
    parser.add_argument("--seeds", type=int, default=10, help="the solvers are measured on seeds 1 to this")
    parser.add_argument("--reference", type=Path, default=root.parent / "shared")
    parser.add_argument("--program", type=Path, help="a built lenspair; by default it is built here")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suites: {', '.join(unknown)}")
    if arguments.program is None:
        subprocess.run(["cargo", "build", "--release"], cwd=root, check=True)
    program = (arguments.program or root / "target" / "release" / "lenspair").resolve()
    for name in arguments.suites or SUITES:
        with tempfile.TemporaryDirectory() as scratch:
            SUITES[name](Bench(program, arguments.reference.resolve(), Path(scratch), range(1, arguments.seeds + 1)))


if __name__ == "__main__":
    main()
