"""How our time and memory grow with rows, cuts and threads."""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import pairwise, product

from . import ours
from .problems import Case, Task, few_matter, simulated

TASK = Task("piecewise", 3)
Timer = Callable[[], float]


def _simulation_seconds(threads: int) -> float:
    with tempfile.TemporaryDirectory() as out:
        command = [ours.ROOT / "target/debug/sims", ours.ROOT / "configs/sim1.toml", "--out", out]
        start = time.perf_counter()
        subprocess.run(
            [*map(str, command), f"--threads={threads}"], check=True, capture_output=True
        )
        return time.perf_counter() - start


def _timer(case: Case, task: Task = TASK, folds: int | None = None, threads: int = 1) -> Timer:
    return lambda: ours.run(case, task, folds, threads).seconds


def _ratio(slow: Timer, quick: Timer) -> float:
    """The median over back-to-back pairs of runs, since a shared machine's speed drifts."""
    return statistics.median(slow() / quick() for _ in range(3))


def _measures() -> Iterator[tuple[str, float]]:
    # One step outgrows the processor's cache, so a further one shows the growth beyond it.
    cases = [simulated(rows, 50) for rows in (2_000, 20_000, 200_000, 2_000_000)]
    for small, large in pairwise(cases):
        name = f"Time, {large.name} over {small.name}"
        yield name, _ratio(_timer(large), _timer(small))
    nets = [few_matter(rows, 50) for rows in (5_000, 50_000, 500_000)]
    for loss, (small, large) in product(("logistic", "piecewise"), pairwise(nets)):
        task = Task(loss, 3, l1_ratio=0.5)
        name = f"Time, {loss} elastic net, {large.name} over {small.name}"
        yield name, _ratio(_timer(large, task), _timer(small, task))
    for case in cases[:3]:
        ratio = _ratio(_timer(case, Task("piecewise", 30)), _timer(case))
        yield f"Time, K = 30 over K = 3, {case.name}", ratio
    peak_bytes = ours.run(cases[2], TASK).peak_bytes
    if peak_bytes is not None:
        name = f"Peak memory of the process over the data's size, {cases[2].name}"
        yield name, peak_bytes / cases[2].x.nbytes
    for folds in (5, 10):
        ratio = _ratio(_timer(cases[1], folds=folds), _timer(cases[1], folds=folds, threads=2))
        yield f"Two threads, {folds}-fold cross-validation, {cases[1].name}", ratio
    ratio = _ratio(lambda: _simulation_seconds(1), lambda: _simulation_seconds(2))
    yield "Two threads, the replications of Simulation 1", ratio


def run() -> list[dict[str, str | float]]:
    return [{"measure": name, "ratio": round(ratio, 2)} for name, ratio in _measures()]
