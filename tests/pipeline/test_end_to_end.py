"""The whole path, from bundled data to the report, on a small version of the first study."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import pandas as pd
import pytest
import yaml

from boundedlab.cli import main
from boundedlab.files import workflow_root

pytestmark = pytest.mark.workflow

STUDY = "heuristic_switching"
AWKWARD = "S&P 500 95% sigma_y <b>$x$</b> \\input{x} é 日"
FEW = {"runs": {"usual": 2, "long": 1}}
SMALL = {
    "studies": STUDY,
    "run": "small",
    STUDY: dict.fromkeys(["parametrisations", "heuristics", "memory", "moments"], FEW)
    | {
        "baseline": {"runs": {"usual": 20, "long": 1}},
        "bias": {"runs": {"usual": 8}, "cells": {"half": {"label": f"={AWKWARD}"}}},
        "parametrisations": FEW | {"cells": {"switching_euro": {"label": AWKWARD}}},
        "profile_runs": {"usual": 1},
        "profile_points": 3,
        "us": {"runs": 1},
        "us_checks": {"runs": 1},
    },
}


@pytest.fixture(scope="module")
def home(tmp_path_factory, workflow):
    folder = tmp_path_factory.mktemp("a folder with spaces")
    workflow(folder, SMALL, "--cores", "2")
    return folder


@pytest.fixture(scope="module")
def report(home):
    return home / "reports" / "small"


@pytest.fixture(scope="module")
def reference(report, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    assert main(["check", str(report), "--reference", str(folder), "--record"]) == 0
    return folder


def copy_without(home, target, *tasks):
    shutil.copytree(home, target, dirs_exist_ok=True)
    for task in tasks:
        (folder,) = (target / "results" / STUDY).glob(f"{task}-*")
        shutil.rmtree(folder)


def test_every_exhibit_is_built_and_every_published_number_has_a_verdict(report):
    exhibits, scores = (pd.read_csv(report / f"{name}.csv") for name in ("exhibits", "scoreboard"))
    papers = {f"table_{n}" for n in range(1, 5)} | {f"figure_{n}" for n in range(1, 9)}
    assert {name for name in exhibits["exhibit"] if not name.startswith("extra_")} == papers
    assert (exhibits["status"] == "built").all()
    assert all((report / file).stat().st_size > 100 for file in exhibits["file"])
    files = (workflow_root() / "data" / "published" / STUDY).glob("*.csv")
    assert len(scores) == sum(len(pd.read_csv(file)) for file in files)
    empirical = scores[scores["exhibit"] == "table_2"]
    assert (empirical["verdict"] == "not comparable").all()
    assert empirical["note"].str.startswith("Stand-in data").all()


def test_the_numbers_are_right(report):
    scores = pd.read_csv(report / "scoreboard.csv", index_col=["exhibit", "row", "column"])
    tau = scores.loc["table_1", "tau median", "switching_500"]
    assert (tau["verdict"], tau["reproduced"]) == ("matches", pytest.approx(0.47, abs=0.035))
    bias = pd.read_csv(report / STUDY / "extra_bias_table.csv", index_col=0)
    assert bias.loc["Exact likelihood", "τ"] == pytest.approx(0.371, abs=0.04)


def test_claims_and_times_are_listed(home, report):
    claims, times = (pd.read_csv(report / f"{name}.csv") for name in ("claims", "timings"))
    outcomes = claims.set_index("claim")["outcome"]
    assert (
        outcomes["In this model, simulated ML is more accurate than simulated moments."]
        == "cannot tell"
    )
    folders = {folder.name.split("-")[0] for folder in (home / "results" / STUDY).iterdir()}
    assert set(times["task"]) == folders | {"exhibits"}
    assert (times[["jobs", "seconds"]] > 0).all(axis=None)


def test_a_users_text_stays_text(report):
    page = (report / "index.html").read_text()
    assert "<b>" not in page
    assert "=S&amp;P 500 95% sigma_y &lt;b&gt;$x$&lt;/b&gt;" in page
    assert f"'={AWKWARD}" in (report / STUDY / "extra_bias_table.csv").read_text()
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    text = subprocess.check_output(["pdftotext", "-layout", report / "report.pdf", "-"], text=True)
    # Once in the table and once in a figure, before the provenance lists the settings.
    text = text.partition("Changed from the shipped")[0]
    assert " ".join(text.split()).count("S&P 500 95% sigma_y <b>$x$</b> \\input{x} é") == 2


def test_a_second_run_has_nothing_to_do(home, workflow):
    assert "Nothing to be done" in workflow(home, SMALL)


def test_a_run_killed_on_one_core_resumes_to_the_numbers_of_two(home, report, tmp_path, workflow):
    copy_without(home, tmp_path, "memory", "bias")
    command = [sys.executable, "-m", "boundedlab", "run", "--cores=1", "--configfile=overlay.yaml"]
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True) as process:
        while process.poll() is None and not list(tmp_path.glob("results/*/*/*.checkpoints")):
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGKILL)
    workflow(tmp_path, SMALL, "--cores", "1")
    files = {*report.glob("*.csv"), *report.glob("*/*.csv"), *report.glob("*/*.svg")}
    for file in files - {report / "timings.csv"}:
        assert (tmp_path / file.relative_to(home)).read_bytes() == file.read_bytes(), file.name


def test_the_check_names_the_numbers_that_a_changed_kernel_moves(home, reference, tmp_path, capsys):
    source = tmp_path / "source"
    for name in ("src", "config", "data", "rules", "profiles"):
        shutil.copytree(workflow_root() / name, source / name)
    shutil.copy(workflow_root() / "Snakefile", source)
    kernel = source / "src" / "boundedlab" / "core" / "densities" / "kernel_density.py"
    kernel.write_text(kernel.read_text().replace("return (4 / (", "return (5 / ("))
    copy_without(home, tmp_path / "run")
    subprocess.run(
        [sys.executable, "-m", "boundedlab", "run", STUDY, "--configfile=overlay.yaml"],
        cwd=tmp_path / "run",
        env=os.environ | {"PYTHONPATH": str(source / "src")},
        check=True,
    )
    assert main(["check", str(tmp_path / "run/reports/small"), "--reference", str(reference)]) == 1
    drifted = capsys.readouterr().out
    assert f"drifted: {STUDY} table_1, line " in drifted
    assert f"drifted: {STUDY} task memory, fits: tau, median" in drifted
    assert "task sample" not in drifted


def test_the_check_does_not_pass_without_a_reference(report, tmp_path, capsys):
    assert main(["check", str(report), "--reference", str(tmp_path)]) == 2
    assert f"no reference for these settings and data: {STUDY} table_1" in capsys.readouterr().out


def test_the_package_has_its_parts_and_no_path_of_this_machine(home, workflow):
    workflow(home, SMALL, "package")
    with zipfile.ZipFile(home / "reports" / "small.zip") as archive:
        names, readme = archive.namelist(), archive.read("README.md").decode()
        settings = yaml.safe_load(archive.read("config/package.yaml"))
        assert len(archive.read("SHA256SUMS").splitlines()) == len(names) - 1
        assert not any(str(home).encode() in archive.read(name) for name in names)
    assert {"Snakefile", "envs/requirements.txt", "original/reports/small/index.html"} < set(names)
    assert settings[STUDY] == json.loads(json.dumps(SMALL[STUDY]))
    assert (
        "| monte_carlo:estimates | exhibits.simulations | heuristic_switching/table_1.csv |"
        in readme
    )


def test_snakemakes_own_report_builds(home, workflow):
    workflow(home, SMALL, "--report", "snakemake.html")
    assert "figure_1.svg" in (home / "snakemake.html").read_text()


def test_a_series_with_a_hole_ends_in_one_message(tmp_path, workflow):
    (tmp_path / "data/fred/vintages").mkdir(parents=True)
    dates = pd.date_range("1950-01-01", "2020-01-01", freq="QS").drop("1980-04-01")
    for name in ("CPIAUCSL", "FEDFUNDS", "vintages/GDPC1_2019-08-29"):
        pd.Series(5.0, dates, name="value").to_csv(
            tmp_path / f"data/fred/{name}.csv", index_label="date"
        )
    config = {"studies": STUDY, "data": "data"}
    output = workflow(tmp_path, config, "--until", f"{STUDY}__sample", succeeds=False)
    assert "error: CPIAUCSL is needed from 1954Q2 to 2019Q2" in output
    assert "lacks 1980Q2" in output
    assert "Traceback" not in output


def test_a_lone_sensitive_number_is_named_and_fails_only_a_strict_check(
    home, reference, tmp_path, capsys
):
    copy_without(home, tmp_path)
    file = tmp_path / "reports" / "small" / STUDY / "table_4.csv"
    table = pd.read_csv(file)
    table.loc[0, table.select_dtypes("float").columns[0]] += 5
    table.to_csv(file, index=False)
    command = ["check", str(file.parents[1]), "--reference", str(reference)]
    assert main(command) == 0
    assert f"sensitive to rounding: {STUDY} table_4, line 2" in capsys.readouterr().out
    assert main([*command, "--strict"]) == 1
