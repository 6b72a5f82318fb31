"""The names of the first release. These lists may grow at their ends, and never shrink."""

import inspect

import numpy as np
import pytest

import lmc

SOLVER = "degree coef0 tol max_iter cache_size"
METRIC = ("y_true y_prob", "groups cuts pos_label sample_weight")
# Positional parameters in their order, then those that are given by keyword.
SIGNATURES = [
    (lmc.RiskGroupClassifier, "cuts loss kernel alpha", f"gamma {SOLVER}"),
    (lmc.RiskGroupClassifierCV, "cuts loss kernel alphas", f"gammas cv n_jobs {SOLVER}"),
    (lmc.RiskGroupClassifier().fit, "X y sample_weight", ""),
    (lmc.RiskGroupClassifierCV().fit, "X y sample_weight", "groups"),
    (lmc.theoretical_loss, *METRIC),
    (lmc.group_table, *METRIC),
    (lmc.risk_groups, "estimator X cuts", ""),
    (lmc.theoretical_loss_scorer, "cuts", ""),
]
FITTED = """classes_ coef_ intercept_ cuts_ thresholds_ gamma_ n_features_in_ objective_ dual_gap_
    n_iter_ decision_function predict predict_group predict_interval predict_proba"""


@pytest.mark.parametrize(("function", "positional", "keywords"), SIGNATURES)
def test_parameters_keep_their_names_and_places(function, positional, keywords):
    names = list(inspect.signature(function).parameters)
    assert names[: len(positional.split())] == positional.split()
    assert set(keywords.split()) <= set(names)


def test_fitted_estimators_and_tables_keep_their_names():
    x, y = np.arange(40.0)[:, None], np.arange(40) % 3 == 0
    plain = lmc.RiskGroupClassifier(loss="logistic").fit(x, y)
    tuned = lmc.RiskGroupClassifierCV(loss="logistic", alphas=[1, 2]).fit(x, y)
    assert all(hasattr(model, name) for model in (plain, tuned) for name in FITTED.split())
    assert tuned.alpha_ in (1, 2)
    assert {"alpha", "gamma", "loss"} <= set(tuned.cv_results_)
    columns = "group p_low p_high count events rate rate_low rate_high flagged"
    assert set(columns.split()) <= set(lmc.group_table(y, plain.predict_proba(x)))
