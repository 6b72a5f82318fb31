"""The tables and losses that every solver is given, and the one objective that judges them all."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]

# Every job, ours or a peer's, is repeated until this long has passed, and the fastest run counts.
MIN_SECONDS = 1.0
# Name: label column, positive label.
REAL = {"wdbc": ("diagnosis", "malignant"), "spam": ("type", "spam"), "darwin": ("class", "P")}


@dataclass(frozen=True)
class Case:
    name: str
    # An array, or a sparse matrix of rows.
    x: Any
    y: Floats


@dataclass(frozen=True)
class Function:
    """A fitted score: linear, or an RBF expansion over `support`."""

    coefficients: Floats
    intercept: float
    support: Floats | None = None


@dataclass(frozen=True)
class Task:
    loss: str
    cut_count: int
    rbf: bool = False
    l1_ratio: float = 0

    @property
    def cuts(self) -> Floats:
        return np.arange(1, self.cut_count + 1, dtype=np.float64) / (self.cut_count + 1)


def simulated(rows: int, columns: int) -> Case:
    """Setting 1.3. The wide case is not rotated, which no solver here could notice."""
    rng = np.random.default_rng([rows, columns])
    x = rng.uniform(-1, 1, (rows, columns))
    x[:, 0] *= 8
    y = rng.random(rows) < (2 * np.digitize(x[:, 0], [-4, 0, 4]) + 1) / 8
    if columns <= rows:
        q, r = np.linalg.qr(rng.standard_normal((columns, columns)))
        x = x @ (q * np.sign(np.diag(r))).T
    return Case(f"{rows:,} × {columns:,}", np.ascontiguousarray(x), y.astype(np.float64))


def few_matter(rows: int, columns: int) -> Case:
    """Standardised normal columns, each correlated 0.5 with the next. Twenty carry the signal."""
    rng = np.random.default_rng([rows, columns])
    x = rng.standard_normal((rows, columns))
    for column in range(1, columns):
        x[:, column] = 0.5 * x[:, column - 1] + np.sqrt(0.75) * x[:, column]
    x = (x - x.mean(axis=0)) / x.std(axis=0)
    scores = x[:, rng.choice(columns, 20, replace=False)] @ rng.normal(0, 0.5, 20)
    return Case(f"{rows:,} × {columns:,}", x, _labels(scores, rng))


def words(rows: int, columns: int) -> Case:
    """Rows of unit length that count 70 draws from Zipf's law, as texts count their words."""
    rng = np.random.default_rng([rows, columns])
    chances = 1 / (10 + np.arange(columns))
    drawn = rng.choice(columns, 70 * rows, p=chances / chances.sum())
    x = sparse.csr_matrix(
        (np.ones(len(drawn)), (np.arange(rows).repeat(70), drawn)), (rows, columns)
    )
    x = sparse.csr_matrix(sparse.diags(1 / sparse.linalg.norm(x, axis=1)) @ x).sorted_indices()
    scores = x @ rng.normal(0, 3, columns)
    return Case(f"{rows:,} × {columns:,}, sparse", x, _labels(scores - scores.mean(), rng))


def _labels(scores: Floats, rng: np.random.Generator) -> Floats:
    return (rng.logistic(size=len(scores)) < scores).astype(np.float64)


def penalties(case: Case, task: Task) -> list[float]:
    """The paper's grid, or for an elastic net 50 values over glmnet's default range."""
    if not task.l1_ratio:
        return [2.0**power for power in range(10, -16, -1)]
    rows, columns = case.x.shape
    first = np.abs((case.y - case.y.mean()) @ case.x).max() / (rows * task.l1_ratio)
    return list(np.geomspace(first, first * (1e-2 if rows < columns else 1e-4), 50))


def real(folder: Path, name: str) -> Case:
    label, positive = REAL[name]
    with (folder / f"{name}.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    x = np.array([[float(v) for k, v in row.items() if k not in (label, "ID")] for row in rows])
    y = np.array([row[label] == positive for row in rows], dtype=np.float64)
    return Case(name, (x - x.mean(axis=0)) / x.std(axis=0), y)


def entropy(p: Floats) -> Floats:
    return np.asarray(-p * np.log(p) - (1 - p) * np.log1p(-p))


def gamma(case: Case) -> float:
    return float(1 / case.x.var(axis=0).sum())


def rbf_times(case: Case, x: Floats, support: Floats, coefficients: Floats) -> Floats:
    """The kernel matrix of `x` and `support` times a vector, a block of rows at a time."""
    norms, width = (support**2).sum(axis=1), gamma(case)
    blocks = [
        np.exp(-width * ((block**2).sum(axis=1)[:, None] + norms - 2 * block @ support.T))
        @ coefficients
        for block in np.array_split(x, len(x) // 500 + 1)
    ]
    return np.concatenate(blocks)


def objective(case: Case, task: Task, penalty: float, function: Function) -> float:
    w, support = function.coefficients, function.support
    if support is None:
        scores, norm = case.x @ w, w @ w
    else:
        scores, norm = rbf_times(case, case.x, support, w), w @ rbf_times(case, support, support, w)
    scores = scores + function.intercept
    if task.loss == "logistic":
        losses = np.logaddexp(0, (1 - 2 * case.y) * scores)
    else:
        tangents = entropy(task.cuts) + (task.cuts - case.y[:, None]) * scores[:, None]
        losses = np.maximum(tangents.max(axis=1), 0)
    size = (1 - task.l1_ratio) * norm / 2 + task.l1_ratio * np.abs(w).sum()
    return float(losses.mean() + penalty * size)
