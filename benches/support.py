"""What the benchmark suites share."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from workloads import Workload

Result = dict[str, Any]
Argument = str | int | float | Path


@dataclass
class Bench:
    program: Path
    reference: Path
    scratch: Path
    seeds: range

    def run(self, *arguments: Argument) -> Result:
        return output_of([self.program, *arguments, "--format", "json"])

    def try_to_run(self, *arguments: Argument) -> None:
        """For input that may be refused."""
        subprocess.run([str(part) for part in [self.program, *arguments]], capture_output=True)

    def has_reference(self, what: str) -> bool:
        """Says what is skipped if it has not."""
        if not self.reference.is_dir():
            print(f"\nSkipped {what}: there is no reference folder {self.reference}.")
        return self.reference.is_dir()

    def folder(self, workload: Workload, seed: int = 1) -> Path:
        folder = self.scratch / "-".join(map(str, [*astuple(workload), seed]))
        if not folder.exists():
            workload.write(folder, seed)
        return folder

    def files(self, workload: Workload, seed: int = 1) -> list[Argument]:
        """The arguments that name a workload's files."""
        folder = self.folder(workload, seed)
        spec = folder / "spec.csv"
        return [*sorted(folder.glob("L*.csv")), *(["--spec", spec] if spec.exists() else [])]

    def write(self, name: str, values: np.ndarray, digits: int = 9) -> Path:
        """A table with a serial for each row of `values`, and a name for each column."""
        path = self.scratch / f"{name}.csv"
        table = np.column_stack([np.arange(len(values)), values])
        header = ",".join(["serial", *(f"e{column + 1}" for column in range(values.shape[1]))])
        np.savetxt(path, table, f"{name}-%d" + f",%.{digits}f" * values.shape[1], header=header, comments="")
        return path


def output_of(command: Sequence[Argument]) -> Result:
    finished = subprocess.run([str(part) for part in command], capture_output=True, text=True)
    if finished.returncode != 0:
        sys.exit(f"{command} failed: {finished.stderr}")
    return json.loads(finished.stdout)


def median_run(run: Callable[[], Result], repeats: int) -> Result:
    """The run of median `seconds`."""
    return sorted((run() for _ in range(repeats)), key=lambda result: result["seconds"])[repeats // 2]


def wall_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(repeats))


def spread(values: Sequence[float], digits: int = 4) -> str:
    """The median, and the range."""
    middle, least, most = (f"{float(f'{value:.{digits}g}'):g}" for value in (statistics.median(values), min(values), max(values)))
    return f"{middle} ({least} to {most})"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(f'{cell:.4g}' if isinstance(cell, float) else str(cell) for cell in row)} |", flush=True)


def peak_megabytes(command: list[Argument]) -> float:
    """Measured in a process of its own, so that no other child counts. Linux only."""
    script = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True, check=True);"
    script += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    return int(subprocess.check_output([sys.executable, "-c", script, *map(str, command)])) * 1024 / 1e6
