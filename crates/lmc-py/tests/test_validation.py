"""The numbers of `lmc evaluate` and `lmc guarantee`, against other packages."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from dcurves import dca
from mapie.risk_control import BinaryClassificationController
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import expit, logit
from sklearn.metrics import brier_score_loss, roc_auc_score


def draw(rows, seed):
    rng = np.random.default_rng(seed)
    subject = np.arange(rows) // 3
    a, b = rng.normal(size=(2, rows)) + rng.normal(size=rows)[subject]
    y = rng.random(rows) < expit(a - b / 2 + rng.normal(size=rows)[subject] - 1)
    return pd.DataFrame({"a": a, "b": b, "y": y.astype(int), "s": subject})


@pytest.fixture
def checked(command):
    """Fresh rows with the model's probability `p`."""
    draw(300, 0).to_csv("train.csv", index=False)
    command("fit train.csv --label y --drop s --loss logistic -o model.json")
    rows = draw(1500, 1)
    rows.to_csv("test.csv", index=False)
    command("predict model.json test.csv -o out.csv")
    return rows.assign(p=pd.read_csv("out.csv", float_precision="round_trip").probability)


def ends(estimate):
    return [estimate["low"], estimate["high"]]


def test_rates_and_net_benefit_match_scipy_and_dcurves(command, checked):
    ours = json.loads(command("evaluate model.json test.csv --json"))
    acts, y = checked.p > 0.25, checked.y == 1
    rates = {"sensitivity": acts[y], "specificity": ~acts[~y], "ppv": y[acts], "npv": ~y[~acts]}
    for name, hits in rates.items():
        wilson = stats.binomtest(int(hits.sum()), len(hits)).proportion_ci(method="wilson")
        assert_allclose(ours["by_cut"][0][f"{name}_interval"], wilson)
    curve = pd.DataFrame(ours["decision_curve"])
    peer = dca(checked[["y", "p"]], "y", ["p"], thresholds=curve.threshold.tolist())
    assert_allclose(curve.net_benefit, peer[peer.model == "p"].net_benefit, atol=1e-12)
    assert_allclose(curve.net_benefit_of_all, peer[peer.model == "all"].net_benefit, atol=1e-12)


@pytest.mark.parametrize("flags", ["", "--subject s"])
def test_calibration_matches_statsmodels(command, checked, flags):
    ours = json.loads(command(f"evaluate model.json test.csv --json {flags}"))["calibration"]
    groups = checked.s if flags else checked.index
    sandwich = {"cov_type": "cluster", "cov_kwds": {"groups": groups, "use_correction": False}}
    x, family = logit(checked.p), sm.families.Binomial()
    slope = sm.GLM(checked.y, sm.add_constant(x), family).fit(**sandwich)
    intercept = sm.GLM(checked.y, np.ones(len(x)), family, offset=x).fit(**sandwich)
    assert_allclose(ends(ours["slope"]), slope.conf_int().iloc[1], atol=1e-6)
    assert_allclose(ends(ours["intercept"]), intercept.conf_int().iloc[0], atol=1e-6)
    assert ours["brier"]["value"] == pytest.approx(brier_score_loss(checked.y, checked.p))


def test_auc_intervals_match_a_bootstrap(command, checked):
    ours = json.loads(command("evaluate model.json test.csv --json --against a"))

    def aucs(y, p, a):
        return [roc_auc_score(y, p), roc_auc_score(y, p) - roc_auc_score(y, a)]

    columns = [checked[name].to_numpy() for name in "ypa"]
    settings = {"paired": True, "vectorized": False, "method": "percentile", "random_state": 0}
    low, high = stats.bootstrap(columns, aucs, n_resamples=600, **settings).confidence_interval
    assert ours["auc"] == pytest.approx(aucs(*columns)[0])
    assert_allclose(ours["auc_interval"], [low[0], high[0]], atol=0.005)
    assert_allclose(ends(ours["against"]["auc"]["difference"]), [low[1], high[1]], atol=0.005)


def test_a_rule_covers_at_least_as_many_as_mapies(command, checked):
    for flag, risk, level in [("--sensitivity", "recall", 0.9), ("--risk-above", "precision", 0.5)]:
        command(f"guarantee model.json test.csv {flag} {level} -o ruled.json")
        command("predict ruled.json test.csv -o out.csv")
        covered = pd.read_csv("out.csv").iloc[:, -1] == 1
        peer = BinaryClassificationController(
            lambda p: np.column_stack([1 - p, p]), risk, level, confidence_level=0.95
        )
        # It has none if no threshold passes.
        threshold = peer.calibrate(checked.p.to_numpy(), checked.y).best_predict_param
        acts = checked.p >= (np.inf if threshold is None else threshold)
        theirs = ~acts if risk == "recall" else acts
        seen = (~covered)[checked.y == 1] if risk == "recall" else checked.y[covered]
        assert theirs.mean() <= covered.mean() and level < seen.mean() < level + 0.1
