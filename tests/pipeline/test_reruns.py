"""What an edit invalidates, tried on a copy of the source."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from boundedlab.files import workflow_root
from boundedlab.pipeline.plan import OTHER_SETTINGS
from boundedlab.pipeline.run import prepare

STUDY = "heuristic_switching"
EMPIRICAL = {"sample", "us", "us_checks", "us_readings", "us_intervals"}
KEYS = f"""
import json
from boundedlab.pipeline.run import prepare
run = prepare({{"studies": "{STUDY}"}})
keys = {{task.name: task.key for task in run.tasks}}
print(json.dumps(keys | {{"exhibits": run.fingerprint("{STUDY}")}}))
"""
SHARE = """
import numpy as np
from boundedlab.core.choice import logit
shares = np.empty(2)
logit(np.array([0.0, 0.3]), 1.0, shares)
print(shares[0], sum(logit.stats.cache_hits.values()))
"""


@pytest.fixture
def copy(tmp_path):
    for folder in ("src", "config", "data"):
        shutil.copytree(
            workflow_root() / folder,
            tmp_path / folder,
            ignore=shutil.ignore_patterns("__pycache__"),
        )
    return tmp_path


def python(copy, code):
    environment = os.environ | {"PYTHONPATH": str(copy / "src"), "NUMBA_CACHE_DIR": str(copy / "c")}
    return subprocess.check_output([sys.executable, "-B", "-c", code], env=environment, text=True)


def edit(copy, file, old, new):
    path = copy / "src" / "boundedlab" / file
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def changed(before, after):
    return {name for name in before if before[name] != after[name]}


def tasks(overlay):
    return prepare({"studies": STUDY} | overlay).studies[STUDY].tasks


def keys(overlay):
    return {name: task.key for name, task in tasks(overlay).items()}


def test_an_edit_to_code_reaches_only_what_imports_it(copy):
    states = [json.loads(python(copy, KEYS))]

    def effect(*change):
        edit(copy, *change)
        states.append(json.loads(python(copy, KEYS)))
        return changed(*states[-2:])

    assert effect("core/choice.py", "Multinomial logit choice.", "A new docstring.") == set()
    assert effect("report/figures.py", '"font.size": 9', '"font.size": 8') == {"exhibits"}
    assert effect("data/filters.py", "100 * np", "99 * np") == EMPIRICAL | {"exhibits"}
    assert effect("core/simd/exponential.py", "-708.0", "-707.0") == set(states[0]) - {"sample"}


def test_a_kernel_is_cached_until_a_callee_in_another_file_changes(copy):
    first, cold = python(copy, SHARE).split()
    again, warm = python(copy, SHARE).split()
    edit(copy, "core/simd/exponential.py", "math.factorial(power)", "math.factorial(power + 1)")
    edited, _ = python(copy, SHARE).split()
    assert (cold, warm) == ("0", "1")
    assert first == again != edited


def test_a_setting_reaches_only_its_tasks():
    base = keys({})
    assert changed(base, keys({STUDY: {"memory": {"draws": 500}}})) == {"memory"}
    assert changed(base, keys({STUDY: {"chunks": 3}})) == set()
    assert changed(base, keys({"seed": 1})) == set(base)


def test_simulations_are_shared_between_choices_of_data_and_follow_file_contents(tmp_path):
    (tmp_path / "fred" / "vintages").mkdir(parents=True)
    for name in ("CPIAUCSL", "FEDFUNDS", "vintages/GDPC1_2019-08-29"):
        (tmp_path / "fred" / f"{name}.csv").write_text("date,value\n2000-01-01,1\n")
    folder = keys({"data": str(tmp_path)})
    assert changed(keys({}), folder) == EMPIRICAL
    (tmp_path / "fred" / "FEDFUNDS.csv").write_text("date,value\n2000-01-01,2\n")
    assert changed(folder, keys({"data": str(tmp_path)})) == EMPIRICAL


def test_another_span_is_flagged_but_more_runs_are_not():
    overlay = {
        STUDY: {"sample": {"span": {"start": "1980Q1"}}, "memory": {"runs": {"usual": "99"}}}
    }
    flagged = {name for name, task in tasks(overlay).items() if OTHER_SETTINGS in task.caveats}
    assert flagged == EMPIRICAL
