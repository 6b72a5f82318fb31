import _thread
import pickle
import signal
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import parametrize_with_checks

from lmc import RiskGroupClassifier, RiskGroupClassifierCV, RiskGroupModel, theoretical_loss_scorer


@parametrize_with_checks(
    [
        RiskGroupClassifier(),
        RiskGroupClassifierCV(),
        RiskGroupClassifier(loss="logistic"),
        RiskGroupModel(),
        RiskGroupModel(loss="logistic"),
    ]
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("kernel", ["linear", "rbf", "poly"])
def test_one_cut_is_libsvm_rescaled(data, kernel):
    X, y = data
    hinge, alpha = 2 * np.log(2), 0.02
    ours = RiskGroupClassifier([0.5], kernel=kernel, alpha=alpha, gamma=0.3, tol=1e-10).fit(X, y)
    svm = SVC(C=1 / (2 * hinge * alpha * len(y)), kernel=kernel, gamma=0.3, coef0=1, tol=1e-8)
    assert_allclose(
        ours.decision_function(X), hinge * svm.fit(X, y).decision_function(X), atol=1e-3
    )


def test_the_logistic_loss_is_logistic_regression(data):
    X, y = data
    weights = np.arange(len(y)) % 3
    ours = RiskGroupClassifier(loss="logistic", alpha=0.05, tol=1e-12).fit(X, y, weights)
    peer = LogisticRegression(C=1 / (0.05 * weights.sum()), tol=1e-10).fit(X, y, weights)
    assert_allclose(ours.coef_, peer.coef_, atol=1e-5)
    assert_allclose(ours.predict_proba(X), peer.predict_proba(X), atol=1e-5)


def test_groups_and_intervals_follow_from_the_score(data):
    X, y = pd.DataFrame(data[0], columns=list("abcd")), np.array(["calm", "risky"])[data[1]]
    model = RiskGroupClassifier([0.2, 0.5]).fit(X, y)
    groups = (model.decision_function(X)[:, None] > np.log([0.25, 1])).sum(axis=1)
    assert_array_equal(model.predict_group(X), groups)
    assert_array_equal(
        model.predict_interval(X), np.array([[0, 0.2], [0.2, 0.5], [0.5, 1]])[groups]
    )
    assert_array_equal(model.predict(X) == "risky", groups == 2)
    assert list(model.feature_names_in_) == list("abcd")
    assert not hasattr(model, "predict_proba")
    with pytest.raises(ValueError, match="feature names"):
        model.predict(X[list("dcba")])


def test_the_tuned_path_agrees_with_a_grid_search_in_worker_processes(data):
    alphas, subjects = [8, 1, 0.125, 0.01], np.arange(200) // 4
    tuned = RiskGroupClassifierCV(alphas=alphas, cv=GroupKFold(5), tol=1e-10, n_jobs=2)
    tuned.fit(*data, groups=subjects)
    search = GridSearchCV(
        RiskGroupClassifier(tol=1e-10),
        {"alpha": alphas},
        scoring=theoretical_loss_scorer(),
        cv=GroupKFold(5),
        n_jobs=2,
    ).fit(*data, groups=subjects)
    assert_allclose(tuned.cv_results_["loss"], -search.cv_results_["mean_test_score"])
    assert tuned.alpha_ == search.best_params_["alpha"]


def test_a_pipeline_scores_the_same_in_worker_processes(data):
    pipeline = make_pipeline(StandardScaler(), RiskGroupClassifierCV(kernel="rbf"))
    here, there = (
        cross_val_score(pipeline, *data, scoring=theoretical_loss_scorer(), n_jobs=jobs)
        for jobs in (1, 2)
    )
    assert_array_equal(here, there)
    assert here.mean() > -0.3


def test_an_uncertified_fit_warns(data):
    with pytest.warns(ConvergenceWarning, match="not certified"):
        model = RiskGroupClassifier(max_iter=1).fit(*data)
    assert model.n_iter_ == 1 and model.dual_gap_ > model.tol


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cuts": [0.6, 0.4]}, "they must rise"),
        ({"cuts": "half"}, "cuts"),
        ({"alpha": 0}, "lambda"),
        ({"alpha": None}, "alpha"),
        ({"loss": "probit"}, "squared_hinge"),
        ({"kernel": "sigmoid"}, "linear, rbf"),
        ({"kernel": "rbf", "gamma": -1}, "gamma"),
        ({"max_iter": -1}, "max_iter"),
        ({"tol": float("nan")}, "tolerance"),
    ],
)
def test_bad_settings_raise_value_error_and_leave_no_model(data, settings, message):
    model = RiskGroupClassifier().fit(*data).set_params(**settings)
    with pytest.raises(ValueError, match=message):
        model.fit(*data)
    with pytest.raises(NotFittedError):
        model.predict(data[0])


@pytest.fixture
def ctrl_c_handler():
    # A process started in the background inherits an ignored SIGINT, and Python then leaves it so.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("ctrl_c_handler")
def test_ctrl_c_ends_a_fit():
    # The timer's thread can run only because the fit lets go of the GIL. The fit would take hours.
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((200_000, 20)), rng.random(200_000) < 0.5
    model = RiskGroupClassifier(kernel="rbf", alpha=1e-9, cache_size=8)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.5, _thread.interrupt_main).start()
        model.fit(X, y)


def test_a_pickle_of_format_1_still_predicts_and_a_newer_one_is_refused():
    stored = (Path(__file__).parent / "format-1.pickle").read_bytes()
    for model, X, scores in pickle.loads(stored):
        assert_allclose(model.decision_function(X), scores, atol=1e-12)
    with pytest.raises(ValueError, match="format 2"):
        pickle.loads(stored.replace(b'"format":1', b'"format":2'))


def test_an_l1_ratio_is_scikit_learns_elastic_net(data):
    X, y = data
    ours = RiskGroupClassifier(loss="logistic", alpha=0.05, l1_ratio=0.7, tol=1e-12).fit(X, y)
    settings = {"solver": "saga", "tol": 1e-10, "max_iter": 10_000, "random_state": 0}
    peer = LogisticRegression(C=1 / (0.05 * len(y)), l1_ratio=0.7, **settings).fit(X, y)
    assert_allclose(ours.coef_, peer.coef_, atol=1e-5)
    assert (ours.coef_ == 0).any()


@pytest.mark.parametrize("estimator", [RiskGroupClassifier, RiskGroupClassifierCV])
def test_sparse_input_gives_the_dense_fit_and_stays_sparse(data, estimator):
    X, y = data
    X[np.abs(X) < 0.5] = 0
    settings = {"loss": "logistic", "l1_ratio": 0.5}
    dense = estimator(**settings).fit(X, y).decision_function(X)
    rows = sparse.coo_array(X)
    assert_allclose(estimator(**settings).fit(rows, y).decision_function(rows), dense, atol=0.01)


def test_a_sparse_matrix_too_large_to_hold_in_full_is_fitted():
    rng = np.random.default_rng(0)
    rows, columns = np.arange(20_000).repeat(3), rng.integers(1_000_000, size=60_000)
    X = sparse.csr_array((np.ones(60_000), (rows, columns)), shape=(20_000, 1_000_000))
    y = rng.integers(2, size=20_000)
    assert RiskGroupClassifier(loss="logistic", alpha=1e-4).fit(X, y).score(X, y) > 0.95
