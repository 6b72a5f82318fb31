"""Our path against one peer's, on every case."""

import multiprocessing
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection

import numpy as np

from . import ours, peers
from .problems import LAMBDAS, Case, Function, Task, objective


@dataclass(frozen=True)
class Race:
    title: str
    task: Task
    # With several, the fastest on each case counts.
    rivals: dict[str, peers.Peer]
    max_rows: int = 10**9


RACES = {
    "rehline": Race("ReHLine, K = 3", Task("piecewise", 3), {"": peers.rehline}),
    "libsvm": Race("LIBSVM, linear, K = 1", Task("piecewise", 1), {"": peers.libsvm}),
    # Beyond this size neither side finishes a path in minutes.
    "rbf": Race("LIBSVM, RBF, K = 1", Task("piecewise", 1, True), {"": peers.libsvm}, 20_000),
    "logistic": Race("scikit-learn, logistic", Task("logistic", 3), peers.LOGISTIC),
    "clarabel": Race("Clarabel, K = 3", Task("piecewise", 3), {"": peers.clarabel_qp}, 1_000),
}


@dataclass(frozen=True)
class PeerPath:
    seconds: float
    # Fewer than the grid's, if the time ran out.
    functions: list[Function]


def _send_path(pipe: Connection, peer: peers.Peer, case: Case, task: Task) -> None:
    warnings.simplefilter("ignore")
    # The first pass over the grid also warms up imports and caches.
    began = time.perf_counter()
    while time.perf_counter() - began < ours.MIN_SECONDS:
        solve = peer(case, task)
        for penalty in LAMBDAS:
            pipe.send(solve(penalty))
    pipe.close()


def _peer_path(peer: peers.Peer, case: Case, task: Task, cap: float) -> PeerPath:
    """Runs in a process of its own, so that a fit can be stopped at the cap."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_send_path, args=(sender, peer, case, task))
    process.start()
    sender.close()
    paths, functions, seconds = [], list[Function](), 0.0
    try:
        while receiver.poll(max(cap - seconds, 0)):
            function, taken = receiver.recv()
            functions.append(function)
            seconds += taken
            if len(functions) == len(LAMBDAS):
                paths.append(PeerPath(seconds, functions))
                functions, seconds = [], 0.0
    except EOFError:
        if not paths:
            raise RuntimeError(f"the peer failed on {case.name}") from None
    finally:
        process.kill()
        process.join()
    return min(paths, key=lambda path: path.seconds, default=PeerPath(cap, functions))


def _seconds(value: float) -> str:
    return f"{value * 1000:.3g} ms" if value < 1 else f"{value:.3g} s"


def run(race: Race, cases: list[Case], cap: float) -> Iterator[str]:
    """The lines of a Markdown table."""
    yield f"### {race.title}\n"
    yield "| Case | Ours | Peer | Speed-up | Peer's excess | Our excess |"
    yield "|---|--:|--:|--:|--:|--:|"
    ratios = []
    for case in (case for case in cases if len(case.y) <= race.max_rows):
        own = ours.run(case, race.task)
        # A peer gets at least long enough to show that it is clearly slower.
        limit = max(cap, 2.4 * own.seconds)
        paths = {}
        for name, peer in race.rivals.items():
            paths[name] = _peer_path(peer, case, race.task, limit)
            limit = min(limit, max(paths[name].seconds, 1.0))
        name, path = min(paths.items(), key=lambda item: (item[1].seconds, -len(item[1].functions)))

        pairs = zip(LAMBDAS, own.functions, path.functions, strict=False)
        values = [[objective(case, race.task, at, fit) for fit in fits] for at, *fits in pairs]
        excesses = ["–", "–"]
        if values:
            worst = (np.array(values) / np.min(values, axis=1, keepdims=True) - 1).max(axis=0)
            excesses = [f"{excess:.0e}" if excess else "0" for excess in worst[::-1]]
        done = len(path.functions)
        more, note = ("", name) if done == len(LAMBDAS) else ("> ", f"capped after {done} λ")
        ratios.append(path.seconds / own.seconds)
        cells = [
            case.name,
            _seconds(own.seconds)
            + (f" ({own.uncertified} uncertified)" if own.uncertified else ""),
            more + _seconds(path.seconds) + (f" ({note})" if note else ""),
            f"{more}{ratios[-1]:.1f}×",
            *excesses,
        ]
        yield f"| {' | '.join(cells)} |"
    mean = np.exp(np.mean(np.log(ratios)))
    yield f"\nGeometric mean {mean:.1f}×, least {min(ratios):.1f}×.\n"
