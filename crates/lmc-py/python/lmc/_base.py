"""What both estimators share: checking input, the final fit, and every kind of prediction."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.metaestimators import available_if
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _core, _inputs
from ._inputs import Arrays, Floats, Integers, Settings


class BaseRiskGroupClassifier(ClassifierMixin, BaseEstimator):
    cuts: ArrayLike
    loss: str
    kernel: str
    degree: int
    coef0: float
    # Estimators that were pickled without it fall back on this.
    l1_ratio: float = 0.0
    tol: float
    max_iter: int | None
    cache_size: int

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.input_tags.sparse = self.kernel == "linear"
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def _settings(self) -> Settings:
        return Settings(
            cuts=_inputs.numbers("cuts", self.cuts),
            loss=str(self.loss),
            kernel=str(self.kernel),
            degree=_inputs.count("degree", self.degree),
            coef0=_inputs.number("coef0", self.coef0),
            l1_ratio=_inputs.number("l1_ratio", self.l1_ratio),
            tol=_inputs.number("tol", self.tol),
            max_iter=None if self.max_iter is None else _inputs.count("max_iter", self.max_iter),
            cache_size=_inputs.count("cache_size", self.cache_size),
        )

    def _validated(self, *data: Any, reset: bool) -> Any:
        sparse = "csr" if self.kernel == "linear" else False
        return validate_data(
            self, *data, reset=reset, accept_sparse=sparse, dtype=np.float64, order="C"
        )

    def _groups(self, decisions: Floats) -> Integers:
        return self._fitted.groups(decisions)

    def _arrays(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None) -> Arrays:
        # If this fit fails, the last model must not be left beside the new labels and names.
        if self.__sklearn_is_fitted__():
            del self._model
        features, labels = self._validated(X, y, reset=True)
        check_classification_targets(labels)
        self.classes_: NDArray[Any] = np.unique(labels)
        if len(self.classes_) > 2:
            found = len(self.classes_)
            raise ValueError(f"Only binary classification is supported. y has {found} classes.")
        weights = _inputs.weights(sample_weight, len(labels))
        return Arrays(_inputs.features(features), labels == self.classes_[-1], weights)

    def _default_gammas(self, arrays: Arrays, *, tuned: bool) -> list[float]:
        return _core.default_gammas(arrays, str(self.kernel), tuned)

    def _fit(self, arrays: Arrays, gamma: float, alpha: float) -> Self:
        fit = _core.fit(arrays, self._settings(), gamma, alpha)
        self._model, status, self.objective_, self.dual_gap_, self.n_iter_ = fit
        self.gamma_ = None if self.kernel == "linear" else gamma
        if status != "converged":
            warnings.warn(
                f"The fit is not certified: it stopped ({status}) at a gap of "
                f"{self.dual_gap_:.1e}. Standardise the features, or raise max_iter or tol.",
                ConvergenceWarning,
                stacklevel=3,
            )
        return self

    @property
    def _fitted(self) -> _core.Model:
        check_is_fitted(self)
        return self._model

    @property
    def coef_(self) -> Floats:
        """The coefficients, of shape (1, n_features). Only a linear model has them."""
        if self._fitted.coefficients is None:
            raise AttributeError("coef_ is only available with kernel='linear'")
        return np.array([self._fitted.coefficients])

    @property
    def intercept_(self) -> Floats:
        """The unpenalised intercept, of shape (1,)."""
        return np.array([self._fitted.intercept])

    @property
    def cuts_(self) -> Floats:
        """The cuts that the model was fitted for."""
        return np.array(self._fitted.cuts)

    @property
    def thresholds_(self) -> Floats:
        """The scores that divide the groups, one per cut."""
        return np.array(self._fitted.thresholds)

    def decision_function(self, X: ArrayLike) -> Floats:
        """Each row's score. Higher means more risk of `classes_[1]`."""
        model = self._fitted
        return model.scores(_inputs.features(self._validated(X, reset=False)))

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """`classes_[1]` where the score is above 0, which is the threshold of the cut 0.5."""
        positive = self.decision_function(X) > 0
        return np.asarray(self.classes_[positive.astype(int)])

    def predict_group(self, X: ArrayLike) -> Integers:
        """Each row's risk group, from 0 to the number of cuts."""
        return self._fitted.groups(self.decision_function(X))

    def predict_interval(self, X: ArrayLike) -> Floats:
        """The range of probabilities (low, high] that each row's group promises."""
        groups, edges = self.predict_group(X), np.concatenate([[0.0], self.cuts_, [1.0]])
        return np.column_stack([edges[groups], edges[groups + 1]])

    @available_if(lambda self: _core.estimates_probability(str(self.loss)))
    def predict_proba(self, X: ArrayLike) -> Floats:
        """Each class's probability. The piecewise loss estimates none, so it lacks this method."""
        positive = self._fitted.probabilities(self.decision_function(X))
        return np.column_stack([1 - positive, positive])
