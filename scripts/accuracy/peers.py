"""The peers, with their defaults and one thread. Their probabilities are cut at the same cuts."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from catboost import CatBoostClassifier
from interpret.glassbox import ExplainableBoostingClassifier
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegressionCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from .tables import Floats, Groups, Half


def _logistic(numbers: list[str], texts: list[str]) -> Any:
    columns = make_column_transformer(
        (SimpleImputer(strategy="median", add_indicator=True), numbers),
        (OneHotEncoder(handle_unknown="ignore", sparse_output=False), texts),
    )
    regression = LogisticRegressionCV(Cs=13, scoring="neg_log_loss", max_iter=1_000)
    return make_pipeline(columns, StandardScaler(), regression)


def _catboost(_: list[str], texts: list[str]) -> Any:
    return CatBoostClassifier(
        cat_features=texts, thread_count=1, verbose=False, allow_writing_files=False
    )


def _ebm(_numbers: list[str], _texts: list[str]) -> Any:
    return ExplainableBoostingClassifier(n_jobs=1)


PEERS: dict[str, Callable[[list[str], list[str]], Any]] = {
    "logistic regression": _logistic,
    "CatBoost": _catboost,
    "EBM": _ebm,
}
# EBM does not finish these wide tables in seven minutes.
UNFINISHED = {("EBM", "darwin"), ("EBM", "csf")}


def probabilities(name: str, half: Half) -> Floats:
    """Of the test rows."""
    numbers = list(half.features.select_dtypes(["number", "bool"]).columns)
    texts = [column for column in half.features.columns if column not in numbers]

    def filled(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.fillna(dict.fromkeys(texts, "missing")).astype(dict.fromkeys(texts, object))

    with warnings.catch_warnings(action="ignore"):
        model = PEERS[name](numbers, texts).fit(filled(half.features), half.labels.astype(int))
        return np.asarray(model.predict_proba(filled(half.test_features))[:, 1])


def run(name: str, half: Half) -> tuple[Groups, float]:
    """The test rows' groups, and the CPU seconds of the fit and the prediction."""
    start = time.process_time()
    groups = np.searchsorted(half.cuts, probabilities(name, half))
    return groups, time.process_time() - start
