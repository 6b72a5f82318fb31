"""Runs our solver through the `timed_path` example, which times the solver alone."""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .problems import MIN_SECONDS, Case, Floats, Function, Task, gamma, penalties

ROOT = Path(__file__).parents[2]
BINARY = Path(os.environ.get("LMC_TIMED_PATH", ROOT / "target/release/examples/timed_path"))


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int | None
    functions: list[Function]
    uncertified: int


def run(
    case: Case,
    task: Task,
    folds: int | None = None,
    threads: int = 1,
) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        data, job = Path(folder, "data.bin"), Path(folder, "job.json")
        _numbers(case).astype("<f8").tofile(data)
        settings = {
            "data": str(data),
            "rows": case.x.shape[0],
            "columns": case.x.shape[1],
            "sparse": sparse.issparse(case.x),
            "l1_ratio": task.l1_ratio,
            "loss": task.loss,
            "cuts": task.cuts.tolist(),
            "kernel": {"name": "rbf", "gamma": gamma(case)} if task.rbf else {"name": "linear"},
            "lambdas": penalties(case, task),
            "folds": folds,
            "min_seconds": MIN_SECONDS,
        }
        job.write_text(json.dumps(settings))
        environment = {**os.environ, "RAYON_NUM_THREADS": str(threads)}
        result = json.loads(subprocess.check_output([BINARY, job], env=environment))
    fits = result["fits"]
    return Run(
        result["seconds"],
        result["peak_bytes"],
        [_function(fit["model"]) for fit in fits],
        sum(fit["status"] != "converged" for fit in fits),
    )


def _numbers(case: Case) -> Floats:
    if not sparse.issparse(case.x):
        return np.column_stack([case.y, case.x])
    entries = np.column_stack([case.x.indices, case.x.data]).ravel()
    heads = np.column_stack([case.y, np.diff(case.x.indptr)]).ravel()
    return np.insert(entries, 2 * case.x.indptr[:-1].repeat(2), heads)


def _function(model: dict[str, Any]) -> Function:
    support = np.array(model["support_rows"]) if model["support_rows"] else None
    return Function(np.array(model["coefficients"]), model["intercept"], support)
