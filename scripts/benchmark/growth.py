"""How our time and memory grow with rows, cuts and threads."""

import subprocess
import tempfile
import time
from collections.abc import Iterator

from . import ours
from .problems import Task, simulated

TASK = Task("piecewise", 3)


def _simulation_seconds(threads: int) -> float:
    with tempfile.TemporaryDirectory() as out:
        command = [ours.ROOT / "target/debug/sims", ours.ROOT / "configs/sim1.toml", "--out", out]
        start = time.perf_counter()
        subprocess.run(
            [*map(str, command), f"--threads={threads}"], check=True, capture_output=True
        )
        return time.perf_counter() - start


def _measures() -> Iterator[tuple[str, float, str]]:
    cases = [simulated(rows, 50) for rows in (2_000, 20_000, 200_000)]
    runs = [ours.run(case, TASK) for case in cases]
    for k in (1, 2):
        name = f"Time, {cases[k].name} over {cases[k - 1].name}"
        yield name, runs[k].seconds / runs[k - 1].seconds, "at most 13×"
    for case, few in zip(cases, runs, strict=True):
        many = ours.run(case, Task("piecewise", 30))
        yield f"Time, K = 30 over K = 3, {case.name}", many.seconds / few.seconds, "at most 3×"
    if runs[-1].peak_bytes is not None:
        name = f"Peak memory of the process over the data's size, {cases[-1].name}"
        yield name, runs[-1].peak_bytes / cases[-1].x.nbytes, "at most 2×"
    for folds in (5, 10):
        one, two = (ours.run(cases[1], TASK, folds=folds, threads=n).seconds for n in (1, 2))
        name = f"Two threads, {folds}-fold cross-validation, {cases[1].name}"
        yield name, one / two, "at least 1.7×"
    one, two = (min(_simulation_seconds(threads) for _ in range(2)) for threads in (1, 2))
    yield "Two threads, the replications of Simulation 1", one / two, "at least 1.7×"


def run() -> Iterator[str]:
    """The lines of a Markdown table."""
    yield "### Growth\n\n| Measure | Found | Target |\n|---|--:|---|"
    for name, ratio, target in _measures():
        yield f"| {name} | {ratio:.2f}× | {target} |"
