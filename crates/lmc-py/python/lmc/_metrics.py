"""Judging any model's groups or probabilities by the same measure."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import column_or_1d

from . import _core, _inputs
from ._base import BaseRiskGroupClassifier
from ._inputs import DEFAULT_CUTS, Integers


def theoretical_loss(
    y_true: ArrayLike,
    y_prob: ArrayLike | None = None,
    *,
    groups: ArrayLike | None = None,
    cuts: ArrayLike = DEFAULT_CUTS,
    pos_label: object = None,
    sample_weight: ArrayLike | None = None,
) -> float:
    """The mean theoretical loss; lower is better. With `cuts=[0.5]` it is the error rate.

    Give either `y_prob`, the probabilities of `pos_label`, or `groups` from `predict_group`.
    `pos_label` is by default the greater of the two labels, as `classes_[1]` is.
    """
    return _tally(y_true, y_prob, groups, cuts, pos_label, sample_weight)[0]


def group_table(
    y_true: ArrayLike,
    y_prob: ArrayLike | None = None,
    *,
    groups: ArrayLike | None = None,
    cuts: ArrayLike = DEFAULT_CUTS,
    pos_label: object = None,
    sample_weight: ArrayLike | None = None,
) -> dict[str, NDArray[Any]]:
    """Columns with an entry per group, ready for `pandas.DataFrame`.

    They are `group`; the promised `p_low` and `p_high`; `count`, `events` and `rate`; Wilson's 95%
    interval `rate_low` to `rate_high`; and `flagged`, where that misses the promised range.
    The arguments are those of `theoretical_loss`.
    """
    rows = _tally(y_true, y_prob, groups, cuts, pos_label, sample_weight)[1]
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def risk_groups(estimator: Any, X: ArrayLike, cuts: ArrayLike | None = None) -> Integers:
    """The groups from any fitted classifier, also through a `Pipeline` or a search.

    Ours gives its own groups; any other, those of its `predict_proba`. `cuts` are by default the
    estimator's own, or else 0.25, 0.5 and 0.75.
    """
    ours, wanted = _ours(estimator), _cuts(estimator, cuts)
    if ours is not None and wanted == ours.cuts_.tolist():
        return ours._fitted.groups(estimator.decision_function(X))
    if not hasattr(estimator, "predict_proba"):
        raise ValueError(f"the estimator has no predict_proba, and was not fitted for {wanted}")
    return _core.bayes_groups(wanted, _positive_column(estimator.predict_proba(X)))


def theoretical_loss_scorer(cuts: ArrayLike | None = None) -> Callable[..., float]:
    """A `scoring=` for any classifier: minus the theoretical loss of its `risk_groups`."""
    return partial(_score, cuts=cuts)


def _score(
    estimator: Any,
    X: ArrayLike,
    y_true: ArrayLike,
    sample_weight: ArrayLike | None = None,
    *,
    cuts: ArrayLike | None,
) -> float:
    groups, positive = risk_groups(estimator, X, cuts), estimator.classes_[1]
    return -_tally(y_true, None, groups, _cuts(estimator, cuts), positive, sample_weight)[0]


def _ours(estimator: Any) -> BaseRiskGroupClassifier | None:
    if isinstance(estimator, Pipeline):
        return _ours(estimator[-1])
    if hasattr(estimator, "best_estimator_"):
        return _ours(estimator.best_estimator_)
    return estimator if isinstance(estimator, BaseRiskGroupClassifier) else None


def _cuts(estimator: Any, cuts: ArrayLike | None) -> list[float]:
    if cuts is None:
        ours = _ours(estimator)
        cuts = DEFAULT_CUTS if ours is None else ours.cuts_
    return _inputs.numbers("cuts", cuts)


def _positive_column(y_prob: ArrayLike) -> _inputs.Floats:
    array = np.asarray(y_prob, dtype=np.float64)
    return np.array(column_or_1d(array[:, 1] if array.shape[1:] == (2,) else array))


def _is_positive(y_true: ArrayLike, pos_label: object) -> NDArray[np.bool_]:
    labels = column_or_1d(y_true)
    if any(label is None or label != label for label in set(labels.tolist())):
        raise ValueError("y_true has a missing label")
    classes = np.unique(labels).tolist()
    if pos_label is None and len(classes) < 2:
        if not set(classes) <= {-1, 0, 1}:
            raise ValueError(f"y_true holds only {classes}; say which is positive with pos_label")
        pos_label = 1
    positive = classes[-1] if pos_label is None else pos_label
    if len([label for label in classes if label != positive]) > 1:
        raise ValueError(f"y_true must hold {positive!r} and one other label, not {classes[:10]}")
    return np.asarray(labels == positive)


def _tally(
    y_true: ArrayLike,
    y_prob: ArrayLike | None,
    groups: ArrayLike | None,
    cuts: ArrayLike,
    pos_label: object,
    sample_weight: ArrayLike | None,
) -> tuple[float, list[dict[str, float]]]:
    if (y_prob is None) == (groups is None):
        raise ValueError("give either y_prob or groups")
    cut_list, labels = _inputs.numbers("cuts", cuts), _is_positive(y_true, pos_label)
    if y_prob is not None:
        groups = _core.bayes_groups(cut_list, _positive_column(y_prob))
    numbers = column_or_1d(groups)
    if not np.isin(numbers, np.arange(len(cut_list) + 1)).all():
        raise ValueError(f"groups must be whole numbers from 0 to {len(cut_list)}")
    weights = _inputs.weights(sample_weight, len(labels))
    return _core.group_table(cut_list, numbers.astype(np.uintp), labels, weights)
