"""A risk by a horizon, against statsmodels' estimators and the command."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.duration.survfunc import CumIncidenceRight

import lmc


def cohort(rows, seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=rows)
    times = np.ceil(rng.exponential([[9], [9], [20]], (3, rows)) * np.exp([0 * x, -x, x / 2]))
    return pd.DataFrame({"x": x, "months": times.min(axis=0), "status": times.argmin(axis=0)})


def test_each_groups_rate_is_the_aalen_johansen_estimate():
    settings = {"time": "months", "horizon": 5, "positive": 1, "competing": 2}
    model = lmc.RiskGroupModel("additive", **settings).fit(cohort(800, 0), "status")
    new = cohort(1500, 1)
    groups = model.predict_group(new[["x"]])
    for group, rate in enumerate(model.evaluate(new).groups["rate"]):
        curve = CumIncidenceRight(new.months[groups == group], new.status[groups == group])
        assert_allclose(rate, curve.cinc[0][curve.times <= 5][-1], rtol=1e-12)


def test_a_structured_y_gives_the_model_that_the_command_does(command):
    table = cohort(300, 0).assign(status=lambda table: table.status == 1)
    table.to_csv("train.csv", index=False)
    command("fit train.csv --label status --time months --horizon 5 --model additive -o m.json")
    y = np.rec.fromarrays([table.status, table.months], names=["status", "months"])
    X = table[["x"]]
    model = lmc.RiskGroupModel("additive", horizon=5).fit(X, y)
    loaded = lmc.load("m.json")
    assert_array_equal(model.predict_frame(X).score, loaded.predict_frame(X).score)
    assert loaded.horizon == 5
    assert -1 < model.score(X, y) == loaded.score(table, table.status) < 0
    with pytest.raises(ValueError, match="give the horizon"):
        lmc.RiskGroupModel().fit(X, y)
