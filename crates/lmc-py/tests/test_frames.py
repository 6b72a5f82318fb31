"""One table gives one model, however Python holds it."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import lmc

pytestmark = pytest.mark.filterwarnings("ignore::lmc.RiskGroupWarning")

GRADES = ["poor", "fair", "good"]


@pytest.fixture
def plain():
    rng = np.random.default_rng(0)
    flag, town, wave = rng.integers(2, size=(3, 200))
    lab = np.where(rng.random(200) < 0.1, 99.9, rng.normal(size=200).round(1))
    frame = pd.DataFrame(
        {
            "flag": flag,
            "town": np.array(["Köln", "Ulm"])[town],
            "wave": np.array(["2020-01-01", "2021-01-01"])[wave],
            "lab": lab,
        }
    )
    return frame, (rng.logistic(size=200) < 2 * flag - town - wave).astype(int)


CONTAINERS = {
    "booleans": lambda frame: frame.astype({"flag": bool}),
    "words": lambda frame: frame.assign(flag=frame.flag.map({0: "No", 1: "Yes"})),
    "categories": lambda frame: frame.astype({"flag": "category", "town": "category"}),
    "bytes": lambda frame: frame.assign(town=[town.encode() for town in frame.town]),
    "float32": lambda frame: frame.astype({"lab": "float32"}),
    "nullable float32": lambda frame: frame.astype({"lab": "Float32"}),
    "times": lambda frame: frame.assign(wave=pd.to_datetime(frame.wave)),
    "zoned times": lambda frame: frame.assign(
        wave=pd.to_datetime(frame.wave, utc=True).dt.tz_convert("Asia/Tokyo")
    ),
    "polars": lambda frame: (
        pl.DataFrame(frame.to_dict("list"))
        .cast({"lab": pl.Float32, "flag": pl.Boolean})
        .with_columns(pl.col("wave").str.to_date())
    ),
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_any_container_gives_the_same_model_and_is_scored_alike(plain, container):
    frame, y = plain
    other = CONTAINERS[container](frame)
    models = [lmc.RiskGroupModel(alpha=0.01, missing=99.9).fit(X, y) for X in (frame, other)]
    expected = models[0].decision_function(frame)
    for model in models:
        for X in (frame, other):
            assert_allclose(model.decision_function(X), expected, atol=1e-12)


def test_masked_cells_are_missing(plain):
    frame, y = plain
    masked = np.ma.masked_values(frame[["flag", "lab"]].to_numpy(), 99.9)
    scores = [
        lmc.RiskGroupModel(alpha=0.01).fit(X, y).decision_function(X)
        for X in (masked, masked.filled(np.nan))
    ]
    assert_allclose(*scores)


def test_ordered_categories_can_be_monotone():
    rank = np.arange(300) % 3
    y = np.random.default_rng(0).random(300) < np.array([0.2, 0.8, 0.5])[rank]
    grades = np.array(GRADES)[rank]
    for frame in (
        pd.DataFrame({"health": pd.Categorical(grades, GRADES, ordered=True)}),
        pl.DataFrame({"health": pl.Series(grades, dtype=pl.Enum(GRADES))}),
    ):
        model = lmc.RiskGroupModel("additive", monotone={"health": "up"}).fit(frame, y)
        scores = model.decision_function(pd.DataFrame({"health": GRADES}))
        assert scores[0] < scores[1] <= scores[2]


def test_ids_come_back_as_they_went_in(plain):
    frame, y = plain
    ids = [2**60 + k for k in range(199)] + [None]
    shuffled = frame.assign(id=pd.array(ids, "Int64")).set_axis(np.arange(200)[::-1])
    for X in (shuffled, pl.DataFrame({"lab": frame.lab.tolist(), "id": ids})):
        model = lmc.RiskGroupModel(id="id", alpha=0.01).fit(X, y)
        found = model.predict_frame(X)
        assert found["id"].to_list()[:199] == ids[:199]
        assert_allclose(found["score"], model.decision_function(X))


def test_an_index_in_another_order_draws_a_warning(plain):
    frame, y = plain
    with pytest.warns(lmc.RiskGroupWarning, match="paired by position"):
        lmc.RiskGroupModel(alpha=0.01).fit(frame.sort_values("lab"), pd.Series(y))


def test_score_merges_labels_as_the_fit_did(plain):
    frame, y = plain
    three = y * (1 + np.arange(200) % 2)
    model = lmc.RiskGroupModel(alpha=0.01, positive=[1, 2]).fit(frame, three)
    assert model.score(frame, three) == np.mean(model.predict(frame) == (y == 1))
