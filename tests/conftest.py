import os
import subprocess
import sys
from functools import cache
from pathlib import Path

# Threads gain nothing on small matrices and fight with parallel test workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import settings

import boundedlab as bl
from boundedlab.files import workflow_root

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Files that run the workflow go first, and tests that share the quick runs share a worker."""
    slow = {item.path for item in items if item.get_closest_marker("workflow")}
    items.sort(key=lambda item: item.path not in slow)
    for item in items:
        if item.path.parent.name == "full" and {"home", "report"} & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group("quick"))


@pytest.fixture(scope="session")
def data_folder():
    """The papers' own series and other people's reference data, which are not ours to ship."""
    folder = os.environ.get("BOUNDEDLAB_TEST_DATA")
    if not folder:
        pytest.skip("set BOUNDEDLAB_TEST_DATA to a data folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def workflow():
    """Runs the workflow in a folder, with `config` laid over the shipped one."""

    def run(folder, config, *options, succeeds=True):
        (folder / "overlay.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        command = [sys.executable, "-m", "boundedlab", "run", *options]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        done = subprocess.run([*command, "--configfile", "overlay.yaml"], cwd=folder, **streams)
        assert (done.returncode == 0) == succeeds, done.stdout
        return done.stdout

    return run


@pytest.fixture
def levels():
    """US output, prices and the Treasury bill rate, 1959Q1 to 2009Q3."""
    from statsmodels.datasets import macrodata

    table = macrodata.load_pandas().data[["realgdp", "cpi", "tbilrate"]]
    return table.set_axis(pd.period_range("1959Q1", periods=len(table), freq="Q"))


@pytest.fixture
def prices():
    from arch.data import sp500

    return sp500.load()["Close"].loc["2003":"2006"]


@pytest.fixture
def shocks():
    return np.random.default_rng(1).standard_normal((1200, 3))


@pytest.fixture(scope="session")
def examples():
    return workflow_root() / "examples"


@pytest.fixture(scope="session")
def example(examples):
    return cache(lambda name: bl.get_model(examples / f"{name}.py"))


@pytest.fixture
def generator():
    return np.random.default_rng(0)
