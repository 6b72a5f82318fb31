import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import lmc

pytestmark = pytest.mark.filterwarnings("ignore::lmc.RiskGroupWarning")


def patients(rows, seed, shift=0.0, stretch=1.0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(rows, 2)), columns=["a", "b"])
    frame["y"] = rng.logistic(size=rows) < shift + stretch * (frame.a + frame.b / 2)
    return frame


@pytest.mark.parametrize("slope", [False, True])
def test_recalibration_is_a_logistic_regression_on_the_score(slope):
    model = lmc.RiskGroupModel(loss="logistic").fit(patients(500, 0), "y")
    local = patients(800, 1, shift=-1, stretch=0.6)
    scores, ones = model.decision_function(local), np.ones(len(local))
    inputs, offset = (np.c_[ones, scores], None) if slope else (ones, scores)
    expected = sm.GLM(local.y * 1, inputs, sm.families.Binomial(), offset=offset).fit()
    model.recalibrate(local, slope=slope)
    assert_allclose(model.predict_proba(local)[:, 1], expected.fittedvalues, atol=1e-8)
    assert model.recalibration_.intercept == pytest.approx(expected.params.iloc[0])


@pytest.mark.parametrize("scheme", [{"site": "place"}, {"period": "place"}, {"bootstrap": 5}])
def test_validation_is_the_commands(command, scheme):
    frame = patients(600, 2).assign(place=np.arange(600) % 4)
    frame.to_csv("data.csv", index=False)
    found = lmc.RiskGroupModel(loss="logistic").validate(frame, "y", **scheme)
    flag = " ".join(f"--{name} {value}" for name, value in scheme.items())
    expected = json.loads(command(f"validate data.csv --label y --loss logistic --json {flag}"))
    assert (found.pooled, found.stability) == (expected["pooled"], expected["stability"])
    assert len(found.sites) == len(expected["sites"])
    assert "<svg" in found.to_html()


@pytest.mark.parametrize(("ill", "well"), [(0, 1), ("A", "Z")])
def test_a_recalibrated_model_predicts_the_local_labels(tmp_path, ill, well):
    model = lmc.RiskGroupModel(loss="logistic").fit(patients(500, 0).astype({"y": int}), "y")
    local = patients(800, 1, shift=-1)
    y = np.where(local.pop("y"), ill, well)
    model.recalibrate(local, y, positive=ill).save(tmp_path / "m.json")
    assert model.positive_ == ill
    assert model.score(local, y) > 0.7
    assert_allclose(model.predict_proba(local), lmc.load(tmp_path / "m.json").predict_proba(local))
