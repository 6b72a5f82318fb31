"""Each peer, set up for the same objective. A peer is a function from λ to a fit and its time."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import clarabel
import numpy as np
from rehline import ReHLine
from scipy import sparse
from sklearn.linear_model import LogisticRegression
from sklearn.svm import SVC

from .problems import Case, Function, Task, entropy, gamma

Solve = Callable[[float], tuple[Function, float]]
Peer = Callable[[Case, Task], Solve]


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def rehline(case: Case, task: Task) -> Solve:
    """Minimises C Σ (U·xβ + V)₊ + ½‖β‖². Its intercept, a column of ones, is penalised."""
    edges = np.concatenate([[0], task.cuts, [1]])
    widths = np.diff(edges)
    hinges = -np.diff(np.concatenate([[0], entropy(task.cuts), [0]])) / widths
    u = np.where(case.y == 1, -widths[1:, None], widths[:-1, None])
    v = np.where(case.y == 1, (widths * hinges)[1:, None], -(widths * hinges)[:-1, None])
    x = np.column_stack([case.x, np.ones(len(case.y))])
    model = ReHLine(U=u, V=v, warm_start=True)

    def solve(penalty: float) -> tuple[Function, float]:
        model.C = 1 / (penalty * len(x))
        _, seconds = _timed(lambda: model.fit(x))
        return Function(model.coef_[:-1].copy(), model.coef_[-1]), seconds

    return solve


def libsvm(case: Case, task: Task) -> Solve:
    """With one cut at ½ the loss is (H/2)(1 − yf/H)₊ for H = 2 ln 2: an SVM in f / H."""
    hinge = 2 * np.log(2)

    def solve(penalty: float) -> tuple[Function, float]:
        cost = 1 / (2 * hinge * penalty * len(case.y))
        kernel = "rbf" if task.rbf else "linear"
        model = SVC(C=cost, kernel=kernel, gamma=gamma(case), cache_size=256)
        _, seconds = _timed(lambda: model.fit(case.x, case.y))
        weights = model.dual_coef_ if task.rbf else model.coef_
        support = model.support_vectors_ if task.rbf else None
        return Function(hinge * weights[0], hinge * model.intercept_[0], support), seconds

    return solve


def _logistic(solver: str, case: Case, _: Task) -> Solve:
    model = LogisticRegression(solver=solver, warm_start=True, max_iter=10_000)

    def solve(penalty: float) -> tuple[Function, float]:
        model.C = 1 / (penalty * len(case.y))
        _, seconds = _timed(lambda: model.fit(case.x, case.y))
        return Function(model.coef_[0].copy(), model.intercept_[0]), seconds

    return solve


LOGISTIC: dict[str, Peer] = {
    solver: partial(_logistic, solver) for solver in ("lbfgs", "newton-cholesky", "newton-cg")
}


def clarabel_qp(case: Case, task: Task) -> Solve:
    """The paper's QP in (w, b, slacks), with K + 1 constraints per row."""
    rows, columns = case.x.shape
    x = np.column_stack([case.x, np.ones(rows)])
    slopes = [(cut - case.y)[:, None] * x for cut in task.cuts] + [np.zeros_like(x)]
    constraints = sparse.bmat([[sparse.csc_matrix(s), -sparse.eye(rows)] for s in slopes], "csc")
    limits = np.repeat(np.append(-entropy(task.cuts), 0), rows)
    linear = np.concatenate([np.zeros(columns + 1), np.full(rows, 1 / rows)])
    cones = [clarabel.NonnegativeConeT(len(limits))]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1

    def solve(penalty: float) -> tuple[Function, float]:
        diagonal = np.concatenate([np.full(columns, penalty), np.zeros(rows + 1)])
        problem = (sparse.diags(diagonal, format="csc"), linear, constraints, limits, cones)
        solution, seconds = _timed(lambda: clarabel.DefaultSolver(*problem, settings).solve())
        return Function(np.array(solution.x[:columns]), solution.x[columns]), seconds

    return solve
