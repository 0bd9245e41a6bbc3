"""How well runs keep to the time limit and to Ctrl+C, and how good a stopped run's list is. Not for Windows."""

import json
import signal
import subprocess
import time
from collections.abc import Iterator

from pairing import SEARCHED, search
from support import Argument, Bench, Result, spread, table, wall_seconds
from workloads import Workload

TIME_LIMIT = 2
TURNED = Workload("optics", 1200, components=32)
# Each is after the files have been read, before which Ctrl+C leaves no list.
STOPS = (0.5, 0.9, 1.5)
OBJECTIVES = ("minimax", "yield", "rms", "balanced", "parametric")


def stopped(bench: Bench, after: float, *arguments: Argument) -> tuple[Result, float]:
    """The result of a run that gets Ctrl+C so long after its start, and how much longer it took to exit."""
    command = [str(part) for part in [bench.program, *arguments, "--format", "json"]]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        time.sleep(after)
        process.send_signal(signal.SIGINT)
        start = time.perf_counter()
        output, _ = process.communicate()
        seconds = time.perf_counter() - start
    return json.loads(output), seconds


def overrun_rows(bench: Bench) -> Iterator[list[object]]:
    """Whole processes, so reading the files and printing the list count too."""
    product = bench.scratch / "turning.toml"
    product.write_text('zernike = "fringe"\n' + "".join(f'[[position]]\nname = "{name}"\nsteps = 360\n' for name in ("L01", "L02")))
    for objective in OBJECTIVES:
        whole, after_stop = [], []
        for seed in bench.seeds:
            files = sorted(bench.folder(TURNED, seed).glob("L*.csv"))
            command: list[Argument] = ["pair", *files, "--spec", product, "--objective", objective, "--time-limit", TIME_LIMIT]
            whole.append(wall_seconds(lambda: bench.run(*command)))
            after_stop.append(stopped(bench, STOPS[seed % len(STOPS)], *command)[1])
        yield [objective, spread(whole, 3), spread(after_stop, 2)]


def quality_rows(bench: Bench) -> Iterator[list[object]]:
    """Ctrl+C is timed from when the files have been read, as the time limit is."""
    workload = SEARCHED["stepper"]
    for after in (1, 2, 4, 8):
        own, excesses = [], []
        for seed in bench.seeds:
            files = bench.files(workload, seed)
            reading = wall_seconds(lambda: search(bench, files, 0.001, 1))
            result, _ = stopped(bench, reading + after, "pair", *files, "--time-limit", 20, "--threads", 2)
            own.append(result["value"])
            excesses.append(100 * (result["value"] / search(bench, files, after / 2, 1)["value"] - 1))
        yield [after, spread(own), spread(excesses, 2)]


def stopping(bench: Bench) -> None:
    header = ["Objective", f"With a limit of {TIME_LIMIT} s [s]", "After Ctrl+C [s]"]
    table(f"{TURNED}, both with 360 steps", header, overrun_rows(bench))
    header = ["Stopped after [s]", "Worst score", "Above a run limited to half that [%]"]
    table("stepper with a limit of 20 s", header, quality_rows(bench))
