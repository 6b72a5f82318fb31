import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import binomtest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss, zero_one_loss

from lmc import (
    RiskGroupClassifier,
    group_table,
    risk_groups,
    theoretical_loss,
    theoretical_loss_scorer,
)


def test_one_cut_is_the_error_rate_and_dense_cuts_are_the_brier_score(data):
    X, y = data
    peer = LogisticRegression().fit(X, y)
    p, error = peer.predict_proba(X), zero_one_loss(y, peer.predict(X))
    assert theoretical_loss(y, p, cuts=[0.5]) == pytest.approx(error)
    assert theoretical_loss_scorer([0.5])(peer, X, y) == pytest.approx(-error)
    dense = theoretical_loss(y, p[:, 1], cuts=np.arange(1, 2000) / 2000)
    assert dense == pytest.approx(brier_score_loss(y, p[:, 1]), abs=1e-3)


def test_the_group_table_matches_scipy():
    table = group_table(["ill", "well"], [0.1, 0.2], pos_label="ill", sample_weight=[30, 20])
    interval = binomtest(30, 50).proportion_ci(method="wilson")
    assert_allclose([table["rate_low"][0], table["rate_high"][0]], interval)
    assert_array_equal(table["count"], [50, 0, 0, 0])
    assert_array_equal(table["flagged"], [True, False, False, False])


def test_a_piecewise_model_answers_only_for_its_own_cuts(data):
    model = RiskGroupClassifier([0.3]).fit(*data)
    assert_array_equal(risk_groups(model, data[0]), model.predict_group(data[0]))
    with pytest.raises(ValueError, match="not fitted for"):
        risk_groups(model, data[0], [0.4])


@pytest.mark.parametrize(
    ("y_true", "arguments", "message"),
    [
        ([0, 1], {"y_prob": [0.5, 1.5]}, "not a probability"),
        ([0, 1], {"y_prob": [0.5]}, "expected 2"),
        ([0, 1], {"groups": [0, 0.5]}, "whole numbers"),
        ([0, 1], {}, "either"),
        ([0, np.nan], {"groups": [0, 1]}, "missing"),
        ([0, 1, 2], {"groups": [0, 1, 2]}, "one other label"),
        (["a", "a"], {"groups": [0, 1]}, "pos_label"),
    ],
)
def test_bad_input_raises_value_error(y_true, arguments, message):
    with pytest.raises(ValueError, match=message):
        theoretical_loss(y_true, **arguments)
