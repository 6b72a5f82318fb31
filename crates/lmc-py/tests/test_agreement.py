"""The estimator against the `lmc` command, and against its page in the docs."""

import io
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from lmc import RiskGroupClassifier, risk_groups

COMMAND = os.environ.get("LMC_COMMAND") or shutil.which("lmc")


@pytest.mark.skipif(COMMAND is None, reason="install the lmc command, or set LMC_COMMAND")
@pytest.mark.parametrize("kernel", ["linear", "rbf"])
@pytest.mark.parametrize("loss", ["piecewise", "logistic"])
def test_the_command_gives_the_same_scores(root, tmp_path, loss, kernel):
    table, model = root / "data/alzheimer-csf.csv", tmp_path / "model.json"
    flags = f"--label Class --positive Impaired --loss {loss} --kernel {kernel} --lambda 0.01"
    fit = [COMMAND, "fit", table, *flags.split(), "--tolerance", "1e-12", "-o", model]
    subprocess.run(fit, check=True)
    predicted = pd.read_csv(io.BytesIO(subprocess.check_output([COMMAND, "predict", model, table])))

    frame = pd.read_csv(table)
    X, y = pd.get_dummies(frame.drop(columns="Class")), frame["Class"]
    estimator = RiskGroupClassifier(loss=loss, kernel=kernel, alpha=0.01, tol=1e-12)
    pipeline = make_pipeline(StandardScaler(), estimator).fit(X, y)
    assert_allclose(pipeline.decision_function(X), predicted["score"], atol=1e-6)
    assert_array_equal(risk_groups(pipeline, X), predicted["group"])


def test_the_docs_example_runs(root):
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.S):
        exec(block, names)
    assert names["table"]["count"].sum() == len(names["y_test"])
    assert 0 < names["loss"] < 0.1 and 0 < names["logistic_loss"] < 0.1
