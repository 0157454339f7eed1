"""From a config file to a chapter, against least squares by statsmodels."""

import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml
from statsmodels.api import OLS

import boundedlab as bl
from boundedlab.errors import ConfigError
from boundedlab.pipeline.config import load_config
from boundedlab.pipeline.context import Context
from boundedlab.pipeline.plan import plan_study
from boundedlab.results import Results, save
from boundedlab.studies.own_chapter import fits
from boundedlab.studies.own_chapter.settings import Fitting, MonteCarloTask, RollingTask

MODEL = """
import boundedlab as bl
from rules.simple import forecast


@bl.model(
    parameters={"run": (-0.99, 0.99), "sd": (0.1, 5)},
    variables={"x": 0.0},
    shocks=["e"],
    observed=["x"],
)
def ar(p, last, shock, now):
    now.x = forecast(p.run, last.x) + p.sd * shock.e
"""
TEXT = r"<script>$x_1 & 50% \input{a}"
CHAPTER = {
    "model": "my model.py",
    "data": "x $1.csv",
    "title": TEXT,
    "options": {"starts": 1},
    "monte_carlo": {"runs": 40, "periods": [2, 100], "truth": {"run": 0.3}},
    "rolling": {"length": 60, "step": 30},
    "robustness": {"=late_$": {"start": 2010}, "held": {"fix": {"sd": 2}}, "none": {"start": 2090}},
}


def write_files(folder):
    (folder / "rules").mkdir()
    (folder / "rules" / "simple.py").write_text("def forecast(rho, x):\n    return rho * x\n")
    (folder / "my model.py").write_text(MODEL)
    x = np.zeros(151)
    for t, shock in enumerate(np.random.default_rng(0).standard_normal(150)):
        x[t + 1] = 0.6 * x[t] + shock
    series = pd.Series(x[1:], pd.date_range("2001-01-01", periods=150, freq="MS", name="date"))
    series.rename("x").to_csv(folder / "x $1.csv")
    return series


def least_squares(series):
    return OLS(series.to_numpy(), series.shift(fill_value=0).to_numpy()).fit().params[0]


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path)
    return tmp_path


def keys(**changes):
    config = load_config({"models": {"mine": CHAPTER | changes}})
    plan = plan_study("mine", config.studies["mine"], config.options)
    return {name: task.key for name, task in plan.tasks.items()}


@pytest.mark.full
@pytest.mark.workflow
def test_a_config_file_gives_a_chapter_and_a_package(tmp_path, workflow):
    series, report = write_files(tmp_path), tmp_path / "reports" / "quick-bundled"
    config = {"models": {"mine": CHAPTER}}
    workflow(tmp_path, config, "package", "mine")
    first, recovery, robustness = (pd.read_csv(report / f"mine/table_{n}.csv") for n in (1, 2, 3))
    assert first["Estimate"][0] == pytest.approx(least_squares(series), abs=1e-3)
    assert robustness["'=late_$"].map(str)[0][:4] == str(least_squares(series["2010":]))[:4]
    persistence = recovery.query("panel == '100 periods' and Parameter == 'run'").iloc[0]
    assert persistence["Median"] == pytest.approx(0.3, abs=0.06)
    assert persistence["RMSE"] == pytest.approx(np.sqrt((1 - 0.3**2) / 100), rel=0.35)
    (stored,) = tmp_path.glob("results/mine/rolling-*")
    windows = Results(sorted(stored.glob("part-?-of-2"))).table("fits")
    expected = [least_squares(series.iloc[end - 60 : end]) for end in (60, 90, 120, 150)]
    np.testing.assert_allclose(windows["estimate of run"], expected, atol=1e-3)

    page = (report / "index.html").read_text()
    assert "&lt;script&gt;$x_1" in page
    assert "<script>$" not in page
    assert "Of 80 fits, 40 failed" in page
    assert "2 observations are too few for 2 parameters (40)" in page
    assert "none: 0 observations are too few" in page
    assert "We replicate" not in page
    assert (report / "report.pdf").exists() == bool(shutil.which("pdflatex"))

    rebuilt = tmp_path / "rebuilt"
    with zipfile.ZipFile(f"{report}.zip") as package:
        assert not any(name.endswith("x $1.csv") for name in package.namelist())
        package.extractall(rebuilt)
    settings = yaml.safe_load((rebuilt / "config/package.yaml").read_text())
    (place,) = settings["models"]["mine"]["data"]
    assert r"| own/mine/data-1/x \$1.csv | no |" in (rebuilt / "README.md").read_text()
    (rebuilt / place).parent.mkdir()
    shutil.copy(tmp_path / "x $1.csv", rebuilt / place)
    workflow(rebuilt, settings, "mine")
    check = [sys.executable, "-m", "boundedlab", "check", "quick-bundled", "--strict"]
    subprocess.run([*check, "--reference", "data/reference"], cwd=rebuilt, check=True)

    assert "Nothing to be done" in workflow(tmp_path, config, "mine")
    (tmp_path / "rules" / "simple.py").write_text("def forecast(rho, x):\n    return -rho * x\n")
    workflow(
        tmp_path, {"models": {"mine": {key: CHAPTER[key] for key in ("model", "data")}}}, "mine"
    )
    again = pd.read_csv(report / "mine/table_1.csv")
    assert again["Estimate"][0] == pytest.approx(-least_squares(series), abs=1e-3)


@pytest.mark.parametrize("file", ["my model.py", "rules/simple.py", "x $1.csv"])
def test_an_edit_to_any_file_reruns_everything(here, file):
    before = keys()
    (here / file).write_text((here / file).read_text() + "\n")
    assert not set(before.values()) & set(keys().values())


def test_an_edit_to_one_experiment_reruns_it_alone(here):
    before, after = keys(), keys(rolling={"length": 50}, title="Another")
    assert [name for name in before if before[name] != after[name]] == ["rolling"]


def test_planning_does_not_run_the_file(here):
    (here / "my model.py").write_text("open('ran', 'w')")
    assert len(keys()) == 4
    assert not (here / "ran").exists()


def test_studies_run_beside_a_chapter_only_if_they_are_named(here):
    models = {"models": {"mine": CHAPTER}}
    assert list(load_config(models).studies) == ["mine"]
    assert list(load_config(models | {"studies": "lower_bound"}).studies) == ["lower_bound", "mine"]


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("report", {}, "the name 'report' is taken"),
        ("../up", {}, "names a folder"),
        ("mine", {"model": "other.py"}, "models.mine.model': there is no file 'other.py'"),
        ("mine", {"model": "lower_bond"}, "Did you mean 'lower_bound'"),
        ("mine", {"data": "y.csv"}, "there is no file 'y.csv'"),
        ("mine", {"options": {"metod": 1}}, "options.metod' is unknown. Did you mean 'method'"),
        ("mine", {"robustness": {"a": {"method": "ml"}}}, "robustness.a.method': 'ml' is unknown"),
        ("mine", {"monte_carlo": {"runs": 10**9}}, "above its limit"),
    ],
)
def test_a_mistake_in_the_config_is_named_before_anything_runs(here, name, changes, message):
    with pytest.raises(ConfigError, match=message):
        load_config({"models": {name: CHAPTER | changes}})


def test_a_built_in_model_goes_through_the_same_experiments(here):
    model = bl.get_model("brock_hommes")
    path = 100 + model.simulate({}, 600)["deviation"].rename("close")
    path.set_axis(pd.bdate_range("2001-01-01", periods=600, name="date")).to_csv("prices.csv")
    given = {"model": model.name, "data": "prices.csv", "options": {"method": "exact"}}
    save(fits.estimate(Fitting(**given), Context(0)), here / "estimate")
    context = Context(0, inputs={"estimate": Results([here / "estimate"])})
    found = fits.monte_carlo(MonteCarloTask(**given, design={"runs": 30}), context)
    assert found["fits"]["estimate of g2"].median() == pytest.approx(found["truth"]["g2"], abs=0.06)
    whole = fits.rolling(RollingTask(**given, windows={"length": 540}), context)["fits"]
    assert list(whole["estimate of g2"]) == [pytest.approx(found["truth"]["g2"])]


def test_a_mod_file_goes_through_the_same_experiments(here):
    (here / "ar.mod").write_text(
        'var x; varexo e; parameters rho;\n@#include "values.inc"\n'
        "model; x = rho*x(-1) + e; end; varobs x; estimated_params; rho, , -1, 1; end;"
    )
    (here / "values.inc").write_text("rho = 0.5; shocks; var e = 1; var x = 4; end;")
    options = {"starts": 1, "initial": "steady_state"}
    before = keys(model="ar.mod", options=options)
    given = {"model": "ar.mod", "data": "x $1.csv", "options": options}
    save(fits.estimate(Fitting(**given), Context(0)), here / "estimate")
    context = Context(0, inputs={"estimate": Results([here / "estimate"])})
    design = {"runs": 5, "periods": 1000, "truth": {"rho": 0.8}}
    found = fits.monte_carlo(MonteCarloTask(**given, design=design), context)
    assert found["fits"]["estimate of rho"].median() == pytest.approx(0.8, abs=0.04)
    whole = fits.rolling(RollingTask(**given, windows={"length": 150}), context)["fits"]
    expected = context.inputs["estimate"].value("fit")["parameters"]["rho"]
    assert list(whole["estimate of rho"]) == [pytest.approx(expected)]
    (here / "values.inc").write_text("rho = 0.4;")
    assert not set(before.values()) & set(keys(model="ar.mod", options=options).values())
