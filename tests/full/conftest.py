"""Tests on the whole quick scale. They take minutes, so `make test-full` runs them apart."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """One folder for all runs, so that they share simulations. A kept one saves the wait."""
    kept = os.environ.get("BOUNDEDLAB_TEST_RUNS")
    return Path(kept).resolve() if kept else tmp_path_factory.mktemp("quick")


@pytest.fixture(scope="session")
def bundled_report(home, workflow):
    workflow(home, {"data": "bundled"})
    return home / "reports" / "quick-bundled"


@pytest.fixture(scope="session")
def folder_report(home, workflow, data_folder):
    workflow(home, {"data": str(data_folder), "run": "quick-data"})
    return home / "reports" / "quick-data"


@pytest.fixture(params=["bundled_report", "folder_report"])
def report(request):
    return request.getfixturevalue(request.param)
