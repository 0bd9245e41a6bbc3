"""Lists solved on linear sensitivities, and judged by an independent ray tracer."""

import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from support import Bench, output_of, table

SEEDS = (1, 2, 3)


@dataclass
class Workload:
    name: str
    arguments: str
    # In waves RMS, at every field point.
    limit: float


WORKLOADS = [
    Workload("heliar", "--design HeliarLens -n 60 --spread 3", 0.03),
    Workload("retrofocus", "--design ReverseTelephoto -n 40 --spread 5", 0.016),
]


def rows(bench: Bench, workload: Workload) -> Iterator[list[object]]:
    tracer = [sys.executable, str(bench.reference / "tools" / "ray-trace")]
    folder = bench.scratch / workload.name
    limit = ["--limit", str(workload.limit)]
    subprocess.run([*tracer, "make", folder, *workload.arguments.split(), *limit], check=True, capture_output=True)
    problem = [*sorted(folder.glob("E*.csv")), "--spec", folder / "product.toml", "--clock", "8", "--threads", "2"]
    for objective in ("yield", "minimax"):
        for seed in SEEDS:
            result = bench.run("pair", *problem, "--objective", objective, "--seed", seed)
            (folder / "result.json").write_text(json.dumps(result))
            traced = output_of([*tracer, "judge", folder, folder / "result.json", *limit])
            listed = result["figures"]
            in_spec = [listed["in_spec"], traced["in_spec"]]
            yield [workload.name, objective, seed, *in_spec, listed["worst"] * workload.limit, traced["worst"]]


def ray_traced(bench: Bench) -> None:
    header = ["Workload", "Objective", "Seed", "In spec, listed", "Traced", "Worst RMS, listed", "Traced"]
    table("Judged by ray tracing", header, (row for workload in WORKLOADS for row in rows(bench, workload)))
