import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def root():
    return Path(__file__).parents[3]


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((200, 4))
    return X, (X[:, 0] + X[:, 1] / 2 + rng.logistic(size=200) / 2 > 0).astype(int)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the `lmc` command in a scratch folder, and returns what it printed."""
    program = os.environ.get("LMC_COMMAND") or shutil.which("lmc")
    monkeypatch.chdir(tmp_path)

    def run(words, *more):
        done = subprocess.run([program, *words.split(), *more], capture_output=True, check=False)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    return run
