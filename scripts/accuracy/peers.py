"""The peers, with their defaults and one thread. Their probabilities are cut at the same cuts."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from catboost import CatBoostClassifier
from interpret.glassbox import ExplainableBoostingClassifier
from lightgbm import LGBMClassifier, early_stopping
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


class _LightGBM:
    """It stops after 30 rounds without gain on the last tenth of the training rows."""

    def __init__(self, _: list[str], texts: list[str]) -> None:
        self.texts = dict.fromkeys(texts, "category")
        self.model = LGBMClassifier(n_estimators=5_000, n_jobs=1, verbose=-1)

    def fit(self, frame: pd.DataFrame, labels: Groups) -> "_LightGBM":
        frame, end = frame.astype(self.texts), len(frame) * 9 // 10
        last, stop = (frame[end:], labels[end:]), early_stopping(30, verbose=False)
        self.model.fit(frame[:end], labels[:end], eval_set=[last], callbacks=[stop])
        return self

    def predict_proba(self, frame: pd.DataFrame) -> Floats:
        return np.asarray(self.model.predict_proba(frame.astype(self.texts)))


PEERS: dict[str, Callable[[list[str], list[str]], Any]] = {
    "logistic regression": _logistic,
    "CatBoost": _catboost,
    "EBM": _ebm,
    "LightGBM": _LightGBM,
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
