"""How our time and memory grow with rows, cuts and threads."""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

from . import ours
from .problems import Case, Task, simulated

TASK = Task("piecewise", 3)


def _simulation_seconds(threads: int) -> float:
    with tempfile.TemporaryDirectory() as out:
        command = [ours.ROOT / "target/debug/sims", ours.ROOT / "configs/sim1.toml", "--out", out]
        start = time.perf_counter()
        subprocess.run(
            [*map(str, command), f"--threads={threads}"], check=True, capture_output=True
        )
        return time.perf_counter() - start


def _validation_seconds(case: Case, folds: int, threads: int) -> float:
    return ours.run(case, TASK, folds=folds, threads=threads).seconds


def _gain_of_two_threads(seconds: Callable[[int], float]) -> float:
    """The median over back-to-back pairs of runs, since a shared machine's speed drifts."""
    return statistics.median(seconds(1) / seconds(2) for _ in range(5))


def _measures() -> Iterator[tuple[str, float, str]]:
    cases = [simulated(rows, 50) for rows in (2_000, 20_000, 200_000)]
    runs = [ours.run(case, TASK) for case in cases]
    # One step outgrows the processor's cache, so a further one shows the growth beyond it.
    largest = simulated(2_000_000, 50)
    timed = zip([*cases, largest], [*runs, ours.run(largest, TASK)], strict=True)
    for (small, quick), (large, slow) in pairwise(timed):
        yield f"Time, {large.name} over {small.name}", slow.seconds / quick.seconds, "at most 13×"
    for case, few in zip(cases, runs, strict=True):
        many = ours.run(case, Task("piecewise", 30))
        yield f"Time, K = 30 over K = 3, {case.name}", many.seconds / few.seconds, "at most 3×"
    if runs[-1].peak_bytes is not None:
        name = f"Peak memory of the process over the data's size, {cases[-1].name}"
        yield name, runs[-1].peak_bytes / cases[-1].x.nbytes, "at most 2×"
    for folds in (5, 10):
        gain = _gain_of_two_threads(partial(_validation_seconds, cases[1], folds))
        name = f"Two threads, {folds}-fold cross-validation, {cases[1].name}"
        yield name, gain, "at least 1.7×"
    gain = _gain_of_two_threads(_simulation_seconds)
    yield "Two threads, the replications of Simulation 1", gain, "at least 1.7×"


def run() -> Iterator[str]:
    """The lines of a Markdown table."""
    yield "### Growth\n\n| Measure | Found | Target |\n|---|--:|---|"
    for name, ratio, target in _measures():
        yield f"| {name} | {ratio:.2f}× | {target} |"
