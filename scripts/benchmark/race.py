"""Our path against one peer's, on every case."""

import multiprocessing
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from . import ours, peers
from .problems import (
    MIN_SECONDS,
    Case,
    Function,
    Task,
    few_matter,
    objective,
    penalties,
    simulated,
    words,
)

Shapes = list[tuple[int, int]]
SMALL: Shapes = [(100, 2), (100, 50), (100, 6_000), (2_000, 50)]
ALL: Shapes = [*SMALL, (20_000, 50), (200_000, 50)]
TALL_SQUARE_WIDE: Shapes = [(50_000, 50), (5_000, 100), (1_000, 1_000), (200, 20_000)]
TEXTS: Shapes = [(50_000, 5_000), (10_000, 10_000), (25_000, 60_000)]


@dataclass(frozen=True)
class Race:
    title: str
    task: Task
    # With several, the fastest on each case counts.
    rivals: dict[str, peers.Peer]
    shapes: Shapes
    draw: Callable[[int, int], Case] = simulated


PIECEWISE, HINGE, LOGISTIC = Task("piecewise", 3), Task("piecewise", 1), Task("logistic", 3)
PIECEWISE_NET, LOGISTIC_NET = (Task(loss, 3, l1_ratio=0.5) for loss in ("piecewise", "logistic"))
NETS = (TALL_SQUARE_WIDE, few_matter)
RACES = {
    "glmnet": Race("Logistic elastic net, glmnet", LOGISTIC_NET, {"": peers.glmnet}, *NETS),
    "skglm": Race("Logistic elastic net, skglm", LOGISTIC_NET, {"": peers.skglm}, *NETS),
    "rehline-net": Race(
        "Piecewise elastic net, ReHLine", PIECEWISE_NET, {"": peers.rehline}, *NETS
    ),
    "rehline": Race("Piecewise ridge, ReHLine", PIECEWISE, {"": peers.rehline}, ALL),
    "clarabel": Race("Piecewise ridge, Clarabel", PIECEWISE, {"": peers.clarabel_qp}, SMALL),
    "logistic": Race("Logistic ridge, scikit-learn", LOGISTIC, peers.LOGISTIC, ALL),
    "liblinear": Race("Hinge, LIBLINEAR", HINGE, peers.LIBLINEAR_HINGE, ALL),
    "libsvm": Race("Hinge, LIBSVM", HINGE, {"": peers.libsvm}, SMALL),
    "rbf": Race("RBF hinge, LIBSVM", Task("piecewise", 1, True), {"": peers.libsvm}, SMALL),
    "sparse-hinge": Race("Sparse hinge, LIBLINEAR", HINGE, peers.LIBLINEAR_HINGE, TEXTS, words),
    "sparse-logistic": Race(
        "Sparse logistic, LIBLINEAR", LOGISTIC, peers.LIBLINEAR_LOGISTIC, TEXTS, words
    ),
}
# A shared machine has slow spells, so the two sides take turns, unless the peer was stopped.
TURNS = 3
# Allowed beyond the cap, for starting R and repeating the path there.
SET_UP_SECONDS: dict[peers.Peer, float] = {peers.glmnet: 60.0}


@dataclass(frozen=True)
class PeerPath:
    seconds: float
    # Fewer than the grid's, if the time ran out.
    functions: list[Function]


def _send_path(pipe: Connection, peer: peers.Peer, case: Case, task: Task) -> None:
    warnings.simplefilter("ignore")
    # The first pass over the grid also warms up imports and caches.
    began = time.perf_counter()
    while time.perf_counter() - began < MIN_SECONDS:
        for fit in peer(case, task, penalties(case, task)):
            pipe.send(fit)
    pipe.close()


def _peer_path(peer: peers.Peer, case: Case, task: Task, cap: float) -> PeerPath:
    """Runs in a process of its own, so that a fit can be stopped at the cap."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_send_path, args=(sender, peer, case, task))
    process.start()
    sender.close()
    count = len(penalties(case, task))
    paths, functions, seconds = [], list[Function](), 0.0
    try:
        while receiver.poll(max(cap - seconds, 0) + SET_UP_SECONDS.get(peer, 0)):
            function, taken = receiver.recv()
            functions.append(function)
            seconds += taken
            if len(functions) == count:
                paths.append(PeerPath(seconds, functions))
                functions, seconds = [], 0.0
    except EOFError:
        if not paths:
            raise RuntimeError(f"the peer failed on {case.name}") from None
    finally:
        process.kill()
        process.join()
    return min(paths, key=lambda path: path.seconds, default=PeerPath(cap, functions))


def _turns(race: Race, case: Case, cap: float) -> tuple[ours.Run, str, PeerPath]:
    """Our fastest run, and the fastest rival's name and run."""
    own = ours.run(case, race.task)
    # A peer gets at least long enough to show that it is clearly slower.
    limit = max(cap, 2.4 * own.seconds)
    paths = {}
    for name, peer in race.rivals.items():
        paths[name] = _peer_path(peer, case, race.task, limit)
        limit = min(limit, max(paths[name].seconds, 1.0))
    name, path = min(paths.items(), key=lambda item: (item[1].seconds, -len(item[1].functions)))
    if len(path.functions) < len(own.functions):
        return own, name, path

    for _ in range(TURNS - 1):
        own = min(own, ours.run(case, race.task), key=lambda one: one.seconds)
        again = _peer_path(race.rivals[name], case, race.task, max(cap, path.seconds))
        path = min(path, again, key=lambda one: one.seconds)
    return own, name, path


def run(race: Race, tables: list[Case], cap: float) -> Iterator[dict[str, Any]]:
    """A row of results for each case. The real tables join the races on setting 1.3."""
    if peers.skglm in race.rivals.values():
        # Compiled here, so that the forked processes need not.
        list(peers.skglm(few_matter(100, 30), race.task, [0.1, 0.01]))
    cases = [race.draw(*shape) for shape in race.shapes]
    for case in cases + tables * (race.draw is simulated):
        own, name, path = _turns(race, case, cap)
        pairs = zip(penalties(case, race.task), own.functions, path.functions, strict=False)
        values = [[objective(case, race.task, at, fit) for fit in fits] for at, *fits in pairs]
        excesses = [np.nan, np.nan]
        if values:
            excesses = (np.array(values) / np.min(values, axis=1, keepdims=True) - 1).max(axis=0)
        yield {
            "race": race.title,
            "case": case.name,
            "our_seconds": own.seconds,
            "peer_seconds": path.seconds,
            "peer_solver": name,
            "capped": len(path.functions) < len(own.functions),
            "our_excess": excesses[0],
            "peer_excess": excesses[1],
            "uncertified": own.uncertified,
        }
