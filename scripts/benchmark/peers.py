"""Each peer, set up for the same objective. A peer yields a fit and its time for each λ in turn."""

import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import clarabel
import numpy as np
from liblinear import liblinearutil
from rehline import ReHLine_solver
from scipy import sparse
from skglm.datafits import Logistic
from skglm.penalties import L1_plus_L2
from skglm.solvers import ProxNewton
from sklearn.linear_model._logistic import _logistic_regression_path
from sklearn.svm import SVC

from .problems import MIN_SECONDS, Case, Floats, Function, Task, entropy, gamma

Fits = Iterator[tuple[Function, float]]
Peer = Callable[[Case, Task, list[float]], Fits]

# With one cut at ½ the piecewise loss is (H/2)(1 − yf/H)₊: an SVM in f / H.
HINGE = 2 * np.log(2)


def _timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(*arguments, **keywords), time.perf_counter() - start


def _whole_path(rows: Floats, seconds: float) -> Fits:
    """From a row per λ, with the intercept last."""
    return ((Function(row[:-1], row[-1]), seconds / len(rows)) for row in rows)


def rehline(case: Case, task: Task, lambdas: list[float]) -> Fits:
    """Minimises Σ (U·xβ + V)₊ + ½‖β‖² + ρ·|β|. Its intercept, a column of ones, has the ridge."""
    widths = np.diff(np.concatenate([[0], task.cuts, [1]]))
    hinges = -np.diff(np.concatenate([[0], entropy(task.cuts), [0]])) / widths
    u = np.where(case.y == 1, -widths[1:, None], widths[:-1, None])
    v = np.where(case.y == 1, (widths * hinges)[1:, None], -(widths * hinges)[:-1, None])
    x = np.column_stack([case.x, np.ones(len(case.y))])
    ridge = 1 - task.l1_ratio
    rho = np.append(np.full(case.x.shape[1], task.l1_ratio / ridge), 0) if task.l1_ratio else None
    warm: dict[str, Floats] = {}
    for penalty in lambdas:
        cost = 1 / (penalty * ridge * len(x))
        fit, seconds = _timed(ReHLine_solver, x, cost * u, cost * v, rho=rho, verbose=0, **warm)
        warm = {"Lambda": np.array(fit.Lambda), "mu": np.array(fit.mu)}
        yield Function(np.array(fit.beta[:-1]), fit.beta[-1]), seconds


def libsvm(case: Case, task: Task, lambdas: list[float]) -> Fits:
    """A wide table's kernel matrix is computed once, and counts toward the first λ."""
    x, kernel, set_up = case.x, "rbf" if task.rbf else "linear", 0.0
    if x.shape[1] > x.shape[0]:
        x, set_up = _timed(_kernel_matrix, case, task)
        kernel = "precomputed"
    for penalty in lambdas:
        cost = 1 / (2 * HINGE * penalty * len(case.y))
        model = SVC(C=cost, kernel=kernel, gamma=gamma(case), cache_size=256)
        _, seconds = _timed(model.fit, x, case.y)
        weights, support = HINGE * model.dual_coef_[0], case.x[model.support_]
        intercept = HINGE * model.intercept_[0]
        linear = Function(weights @ support, intercept)
        yield Function(weights, intercept, support) if task.rbf else linear, seconds + set_up
        set_up = 0.0


def _kernel_matrix(case: Case, task: Task) -> Floats:
    products = case.x @ case.x.T
    norms = np.diag(products)
    if task.rbf:
        products = np.exp(-gamma(case) * (norms[:, None] + norms - 2 * products))
    return np.asarray(products)


def _liblinear(solver: int, case: Case, task: Task, lambdas: list[float]) -> Fits:
    """The data are converted once, off the clock. Its intercept, a column of ones, is penalised."""
    problem = liblinearutil.problem(2 * case.y - 1, sparse.csr_matrix(case.x))
    scale = 1 if task.loss == "logistic" else HINGE
    for penalty in lambdas:
        cost = 1 / (penalty * len(case.y) * (1 if task.loss == "logistic" else 2 * HINGE))
        settings = liblinearutil.parameter(f"-s {solver} -c {cost} -B 1 -q")
        model, seconds = _timed(liblinearutil.train, problem, settings)
        found, intercept = model.get_decfun(model.get_labels().index(1))
        weights = np.pad(found, (0, case.x.shape[1] - len(found)))
        yield Function(scale * weights, scale * intercept), seconds


LIBLINEAR_HINGE: dict[str, Peer] = {"": partial(_liblinear, 3)}
LIBLINEAR_LOGISTIC: dict[str, Peer] = {
    "primal": partial(_liblinear, 0),
    "dual": partial(_liblinear, 7),
}


def _logistic(solver: str, case: Case, _: Task, lambdas: list[float]) -> Fits:
    """The warm-started routine behind `LogisticRegressionCV`, without its input checks."""
    costs = 1 / (np.array(lambdas) * len(case.y))
    settings = {"classes": np.array([0.0, 1.0]), "max_iter": 10_000, "check_input": False}
    path = partial(_logistic_regression_path, case.x, case.y, Cs=costs, solver=solver, **settings)
    fit, seconds = _timed(path)
    return _whole_path(fit[0], seconds)


LOGISTIC: dict[str, Peer] = {
    solver: partial(_logistic, solver) for solver in ("lbfgs", "newton-cholesky", "newton-cg")
}


def glmnet(case: Case, task: Task, lambdas: list[float]) -> Fits:
    """Timed inside R."""
    with tempfile.TemporaryDirectory() as folder:
        for name, values in (("x", case.x.T), ("y", case.y), ("lambda", lambdas)):
            np.ascontiguousarray(values, dtype=np.float64).tofile(Path(folder, name))
        words = [Path(__file__).with_name("glmnet.R"), folder, *case.x.shape, task.l1_ratio]
        subprocess.run(["Rscript", *map(str, [*words, MIN_SECONDS])], check=True)
        result = np.fromfile(Path(folder, "result"))
    return _whole_path(np.roll(result[1:].reshape(len(lambdas), -1), -1, axis=1), result[0])


def skglm(case: Case, task: Task, lambdas: list[float]) -> Fits:
    """Proximal Newton on working sets, warm-started."""
    x, y = np.asfortranarray(case.x), 2 * case.y - 1
    point, scores = np.zeros(x.shape[1] + 1), np.zeros(len(y))
    for penalty in lambdas:
        parts = (Logistic(), L1_plus_L2(penalty, task.l1_ratio))
        fit, seconds = _timed(ProxNewton().solve, x, y, *parts, point, scores)
        point = fit[0]
        scores = x @ point[:-1] + point[-1]
        yield Function(point[:-1].copy(), point[-1]), seconds


def clarabel_qp(case: Case, task: Task, lambdas: list[float]) -> Fits:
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

    def solve(quadratic: Any) -> Any:
        return clarabel.DefaultSolver(
            quadratic, linear, constraints, limits, cones, settings
        ).solve()

    for penalty in lambdas:
        diagonal = np.concatenate([np.full(columns, penalty), np.zeros(rows + 1)])
        solution, seconds = _timed(solve, sparse.diags(diagonal, format="csc"))
        yield Function(np.array(solution.x[:columns]), solution.x[columns]), seconds
