import contextlib
import functools
import os
import shutil
import subprocess
from pathlib import Path

import engines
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


@pytest.fixture(scope="session")
def start(tmp_path_factory):
    """Gives an engine by name, which is started once and stopped at the end."""
    with contextlib.ExitStack() as running:

        @functools.cache
        def started(name):
            if name in engines.HEAVY and "LMC_HEAVY_ENGINES" not in os.environ:
                pytest.skip("scripts/check-exports.sh runs this engine")
            engine = contextlib.contextmanager((engines.LIGHT | engines.HEAVY)[name])
            return running.enter_context(engine(tmp_path_factory.mktemp(name)))

        yield started
