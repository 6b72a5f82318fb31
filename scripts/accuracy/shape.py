"""Whether risk rises along logistic regression's score in steps or smoothly."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import rankdata
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import SplineTransformer
from sklearn.tree import DecisionTreeClassifier

from . import peers, summary, tables

SEED = 1
# The steps of the staircase, and the coefficients of the curve.
PIECES = 4


def _simulated() -> list[tables.Half]:
    """The paper's setting 1.3 in ten dimensions, to show that steps are found where they exist."""
    rng, rows = np.random.default_rng(SEED), tables.MAX_ROWS
    points = rng.uniform(-1, 1, size=(rows, 10)) * [8, *[1] * 9]
    labels = rng.random(rows) < (2 * np.searchsorted([-4, 0, 4], points[:, 0]) + 1) / 8
    frame, cuts = pd.DataFrame(points).add_prefix("x"), np.array([0.25, 0.5, 0.75])
    first = np.arange(rows) % 2 == 0
    return [tables.Half(frame[s], labels[s], frame[~s], labels[~s], cuts) for s in (first, ~first)]


def _steps_over_curve(halves: list[tables.Half]) -> float:
    """The ratio of cross-validated Brier scores, with a held-out case's rank as the one feature."""
    risks = [peers.probabilities(summary.BASELINE, half) for half in halves]
    ranks = np.concatenate([rankdata(risk) / len(risk) for risk in risks])[:, None]
    labels = np.concatenate([half.test_labels for half in halves])
    steps = DecisionTreeClassifier(max_leaf_nodes=PIECES, min_samples_leaf=10, random_state=SEED)
    curve = make_pipeline(SplineTransformer(PIECES - 2), LogisticRegression(C=1e4, max_iter=1_000))
    folds = StratifiedKFold(10, shuffle=True, random_state=SEED)
    scores = [
        cross_val_score(model, ranks, labels, cv=folds, scoring="neg_brier_score").mean()
        for model in (steps, curve)
    ]
    return round(float(scores[0] / scores[1]), 4)


def measure(sources: dict[str, tables.Source], folder: Path | None) -> pd.DataFrame:
    ratios = {"simulated setting 1.3": _steps_over_curve(_simulated())}
    for name, source in sources.items():
        if source.origin != "file" or folder is not None:
            ratios[name] = _steps_over_curve(tables.halves(source, folder or Path()))
    return pd.DataFrame(ratios.items(), columns=["table", "steps_over_curve"])
