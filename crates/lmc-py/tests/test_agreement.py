"""The estimator against the `lmc` command, and against its page in the docs."""

import io
import re
import shutil

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from lmc import RiskGroupClassifier, risk_groups


@pytest.mark.parametrize("kernel", ["linear", "rbf"])
@pytest.mark.parametrize("loss", ["piecewise", "logistic"])
def test_the_command_gives_the_same_scores(root, command, loss, kernel):
    table = root / "data/alzheimer-csf.csv"
    flags = f"--label Class --positive Impaired --loss {loss} --kernel {kernel} --lambda 0.01"
    command(f"fit {flags} --tolerance 1e-12 -o model.json", table)
    predicted = pd.read_csv(io.StringIO(command("predict model.json", table)))

    frame = pd.read_csv(table)
    X, y = pd.get_dummies(frame.drop(columns="Class")), frame["Class"]
    estimator = RiskGroupClassifier(loss=loss, kernel=kernel, alpha=0.01, tol=1e-12)
    pipeline = make_pipeline(StandardScaler(), estimator).fit(X, y)
    assert_allclose(pipeline.decision_function(X), predicted["score"], atol=1e-6)
    assert_array_equal(risk_groups(pipeline, X), predicted["group"])


@pytest.mark.filterwarnings("ignore::lmc.RiskGroupWarning")
def test_the_docs_example_runs(root, command):
    shutil.copytree(root / "data", "data")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.S):
        exec(block, names)
    assert names["table"]["count"].sum() == len(names["y_test"])
    assert 0 < names["loss"] < 0.1 and 0 < names["logistic_loss"] < 0.1
    assert names["evaluation"].auc > 0.8
    assert_array_equal(names["terms"].index, names["new"].index)
    assert command("predict model.json data/alzheimer-csf.csv").count("\n") == 334
