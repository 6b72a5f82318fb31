import warnings
from typing import Any, Self

import numpy as np
from joblib import effective_n_jobs
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import check_cv

from . import _core, _inputs
from ._base import BaseRiskGroupClassifier
from ._inputs import DEFAULT_CUTS, Arrays


class RiskGroupClassifier(BaseRiskGroupClassifier):
    """Sorts cases into risk groups with one classifier aimed at the cuts between them.

    It minimises the weighted mean loss plus `alpha / 2` times the squared norm. Risk is that of
    `classes_[1]`. Features are used as given, so put a scaler before it. With the linear kernel
    they may be a SciPy sparse matrix.

    Parameters
    ----------
    cuts : rising probabilities, strictly between 0 and 1
    loss : "piecewise", "logistic", "exponential", "squared_hinge" or "dwd"
    kernel : "linear", "rbf" or "poly"
    alpha : the penalty λ, above 0
    gamma : the kernel's γ; None for 1 / the features' total variance
    degree, coef0 : of the polynomial kernel, (γ x·z + coef0) ** degree
    tol : the relative duality gap at which a fit is certified
    max_iter : the most iterations; None for the solver's own limit
    cache_size : megabytes of kernel values to keep
    l1_ratio : the r of the penalty alpha × [(1 − r)/2 ‖w‖² + r ‖w‖₁], for the linear kernel

    Attributes
    ----------
    classes_, coef_, intercept_, cuts_, thresholds_, gamma_, n_features_in_, feature_names_in_
    objective_, dual_gap_, n_iter_ : what the solver reached, and how soon
    """

    def __init__(
        self,
        cuts: ArrayLike = DEFAULT_CUTS,
        loss: str = "piecewise",
        kernel: str = "linear",
        alpha: float = 0.01,
        *,
        gamma: float | None = None,
        degree: int = 3,
        coef0: float = 1.0,
        tol: float = 1e-6,
        max_iter: int | None = None,
        cache_size: int = 256,
        l1_ratio: float = 0.0,
    ) -> None:
        self.cuts, self.loss, self.kernel, self.alpha = cuts, loss, kernel, alpha
        self.gamma, self.degree, self.coef0 = gamma, degree, coef0
        self.tol, self.max_iter, self.cache_size = tol, max_iter, cache_size
        self.l1_ratio = l1_ratio

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fits to any two labels. A weight of 2 is a repeated row, and 0 an absent one."""
        arrays = self._arrays(X, y, sample_weight)
        gamma = self._default_gammas(arrays, tuned=False)[0] if self.gamma is None else self.gamma
        alpha = _inputs.number("alpha", self.alpha)
        return self._fit(arrays, _inputs.number("gamma", gamma), alpha)


class RiskGroupClassifierCV(BaseRiskGroupClassifier):
    """A `RiskGroupClassifier` that tunes `alpha` along a warm-started path, then refits.

    The piecewise loss is tuned by theoretical loss, and a smooth loss by itself. Ties go to the
    largest `alpha`.

    Parameters
    ----------
    alphas : the penalties to try; None for 2**-15 … 2**10, or with an L1 ratio for a path from
        where no feature is used
    gammas : the kernel's γ values; None for some around 1 / the features' total variance
    cv : a number of stratified folds, a splitter, or a list of (train, test) indices
    n_jobs : threads over the folds, counted as in joblib

    The rest are those of `RiskGroupClassifier`.

    Attributes
    ----------
    alpha_, gamma_ : the chosen values
    cv_results_ : arrays "alpha", "gamma" and "loss", with an entry per trial

    The rest are those of `RiskGroupClassifier`.
    """

    def __init__(
        self,
        cuts: ArrayLike = DEFAULT_CUTS,
        loss: str = "piecewise",
        kernel: str = "linear",
        alphas: ArrayLike | None = None,
        *,
        gammas: ArrayLike | None = None,
        cv: Any = 5,
        n_jobs: int | None = None,
        degree: int = 3,
        coef0: float = 1.0,
        tol: float = 1e-6,
        max_iter: int | None = None,
        cache_size: int = 256,
        l1_ratio: float = 0.0,
    ) -> None:
        self.cuts, self.loss, self.kernel, self.alphas = cuts, loss, kernel, alphas
        self.gammas, self.cv, self.n_jobs = gammas, cv, n_jobs
        self.degree, self.coef0 = degree, coef0
        self.tol, self.max_iter, self.cache_size = tol, max_iter, cache_size
        self.l1_ratio = l1_ratio

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Tunes and refits. `groups` goes to the splitter, to keep a subject's rows together."""
        arrays = self._arrays(X, y, sample_weight)
        alphas = None if self.alphas is None else _inputs.numbers("alphas", self.alphas)
        trials, (gamma, self.alpha_, _, _) = _core.cross_validate(
            arrays,
            self._settings(),
            self._gammas(arrays),
            alphas,
            self._splits(X, arrays, groups),
            effective_n_jobs(self.n_jobs),
        )
        gammas, penalties, losses, uncertified = np.array(trials).T
        if self.kernel == "linear":
            gammas[:] = np.nan
        self.cv_results_ = {"alpha": penalties, "gamma": gammas, "loss": losses}
        if uncertified.any():
            message = f"{uncertified.sum():.0f} of the cross-validation's fits are not certified."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return self._fit(arrays, gamma, self.alpha_)

    def _gammas(self, arrays: Arrays) -> list[float]:
        if self.gammas is not None and self.kernel != "linear":
            return sorted(_inputs.numbers("gammas", self.gammas))
        return self._default_gammas(arrays, tuned=True)

    def _splits(
        self, X: ArrayLike, arrays: Arrays, groups: ArrayLike | None
    ) -> list[tuple[list[int], list[int]]]:
        splitter = check_cv(self.cv, arrays.labels, classifier=True)
        rows = np.arange(len(arrays.labels))
        splits = splitter.split(
            X if hasattr(X, "shape") else arrays.features, arrays.labels, groups
        )
        pairs = [(rows[train].tolist(), rows[test].tolist()) for train, test in splits]
        # A fold whose rows all weigh 0 is an absent one. If all are, the core says so.
        return [pair for pair in pairs if arrays.weights[pair[1]].any()] or pairs
