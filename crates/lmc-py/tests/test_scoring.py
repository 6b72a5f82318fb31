import pickle
from pathlib import Path

import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import BaggingClassifier, VotingClassifier
from sklearn.feature_selection import RFE
from sklearn.frozen import FrozenEstimator
from sklearn.metrics import make_scorer
from sklearn.model_selection import FixedThresholdClassifier, GridSearchCV, cross_validate
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline

from lmc import (
    RiskGroupClassifier,
    RiskGroupModel,
    RiskGroupWarning,
    risk_groups,
    theoretical_loss,
    theoretical_loss_scorer,
)

CUTS = [0.1, 0.9]


def test_two_columns_follow_the_positive_label():
    y, both = ["dead", "survived"], np.array([[0.9, 0.1], [0.3, 0.7]])
    for column, label in enumerate(y):
        own = theoretical_loss(y, both[:, column], cuts=[0.2], pos_label=label)
        assert theoretical_loss(y, both, cuts=[0.2], pos_label=label) == own


def test_groups_without_their_cuts_draw_a_warning():
    with pytest.warns(RiskGroupWarning, match="pass cuts="):
        theoretical_loss([0, 1], groups=[0, 2])


def test_the_scorer_routes_weights_as_make_scorer_does(data):
    X, y = data
    weights = {"sample_weight": 1 + 4.0 * y}
    peer = make_scorer(theoretical_loss, response_method="predict_proba", greater_is_better=False)
    with sklearn.config_context(enable_metadata_routing=True):
        model = RiskGroupClassifier(loss="logistic").set_fit_request(sample_weight=True)
        scorers = [theoretical_loss_scorer(), peer.set_score_request(sample_weight=True)]
        scores = [
            cross_validate(model, X, y, scoring=one, params=weights)["test_score"]
            for one in scorers
        ]
    assert_allclose(*scores)

    scoring = {"loss": theoretical_loss_scorer(), "accuracy": "accuracy"}
    search = GridSearchCV(RiskGroupClassifier(loss="logistic"), {}, scoring=scoring, refit="loss")
    assert pickle.loads(pickle.dumps(search.fit(X, y, **weights))).best_score_ == pytest.approx(
        scores[0].mean()
    )


@pytest.mark.parametrize(
    "wrap",
    [
        FrozenEstimator,
        OneVsRestClassifier,
        FixedThresholdClassifier,
        lambda model: RFE(model, n_features_to_select=4),
        lambda model: FrozenEstimator(GridSearchCV(make_pipeline(model), {})),
    ],
)
def test_a_wrapper_that_passes_the_score_on_gives_the_inner_groups(data, wrap):
    model = RiskGroupClassifier(CUTS).fit(*data)
    wrapped = wrap(model)
    (wrapped.estimator if isinstance(wrapped, FrozenEstimator) else wrapped).fit(*data)
    assert_array_equal(risk_groups(wrapped, data[0]), model.predict_group(data[0]))


@pytest.mark.parametrize("wrap", [CalibratedClassifierCV, BaggingClassifier])
def test_other_wrappers_probabilities_get_the_inner_cuts(data, wrap):
    wrapped = wrap(RiskGroupClassifier(CUTS, "logistic")).fit(*data)
    expected = np.searchsorted(CUTS, wrapped.predict_proba(data[0])[:, 1])
    assert_array_equal(risk_groups(wrapped, data[0]), expected)


def test_cuts_that_disagree_are_asked_for(data):
    members = [(str(cut), RiskGroupClassifier([cut], "logistic")) for cut in CUTS]
    with pytest.raises(ValueError, match="pass cuts="):
        risk_groups(VotingClassifier(members, voting="soft").fit(*data), data[0])


def test_a_model_of_the_first_class_is_scored_as_it_evaluates(data):
    model = RiskGroupModel(cuts=[0.2, 0.4], positive=0).fit(*data)
    with pytest.warns(RiskGroupWarning, match="was trained on"):
        loss = model.evaluate(*data).theoretical_loss["value"]
    assert theoretical_loss_scorer()(make_pipeline(model), *data) == pytest.approx(-loss)
    assert model.score(*data) > 0.7


def test_a_scorer_pickled_as_a_subclass_of_scikit_learns_still_scores(data):
    X, y = data
    stored = pickle.loads((Path(__file__).parent / "scorer-format-1.pickle").read_bytes())
    model = RiskGroupClassifier(loss="logistic", cuts=[0.2, 0.6]).fit(X, y)
    assert stored(model, X, y) == theoretical_loss_scorer([0.2, 0.6])(model, X, y)
    assert stored.get_metadata_routing().score.requests == {"sample_weight": True}
