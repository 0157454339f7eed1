"""The examples in docs/own-data.md and docs/own-model.md, run as they are printed."""

import re
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest
import yaml
from arch.data import sp500

from boundedlab.cli import main
from boundedlab.pipeline.config import load_config
from boundedlab.pipeline.plan import OTHER_SETTINGS, plan_study

DOCS = Path(__file__).parents[2] / "docs"
NUMBER = r"-?\d+\.\d+(?:e-\d+)?"


def blocks(language, page="own-data.md"):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def assert_prints_as_shown(session, capsys):
    command, shown = session.removeprefix("$ boundedlab ").split("\n", 1)
    assert main(shlex.split(command)) == 0
    printed = capsys.readouterr().out
    assert re.sub(NUMBER, "#", printed).split() == re.sub(NUMBER, "#", shown).split()
    ours, theirs = ([*map(float, re.findall(NUMBER, text))] for text in (printed, shown))
    assert ours == pytest.approx(theirs, abs=0.005)


@pytest.fixture(autouse=True)
def downloaded_prices(tmp_path, monkeypatch):
    """The S&P 500 as a finance site exports it: newest first, in quotes, with separators."""
    monkeypatch.chdir(tmp_path)
    table = sp500.load().loc["2015":, ["Close", "Open", "High", "Low"]].iloc[::-1]
    table = table.map("{:,.2f}".format).rename(columns={"Close": "Price"})
    table.to_csv("sp500.csv", date_format="%m/%d/%Y", encoding="utf-8-sig", quoting=1)


@pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
def test_the_examples_print_what_the_page_shows(capsys):
    names = {}
    for code in blocks("python"):
        exec(code, names)
    assert names["fit"].converged
    assert names["fit"].sample["end"] == "2007Q4"
    capsys.readouterr()

    assert len(blocks("console")) == 2
    for session in blocks("console"):
        assert_prints_as_shown(session, capsys)


@pytest.mark.workflow
def test_the_tutorial_goes_from_equations_to_a_chapter(capsys):
    model, *scripts = blocks("python", "own-model.md")
    Path("adaptive.py").write_text(model)
    names = {}
    for code in scripts:
        exec(code, names)
    assert names["posterior"].converged
    assert names["posterior"].parameters["gain"] == pytest.approx(0.3, abs=0.12)
    capsys.readouterr()
    (session,) = blocks("console", "own-model.md")
    assert_prints_as_shown(session, capsys)

    Path("inflation.yaml").write_text(*blocks("yaml", "own-model.md"))
    assert main(["run", "--configfile", "inflation.yaml"]) == 0
    report = Path("reports/inflation")
    assert list(pd.read_csv(report / "exhibits.csv")["status"]) == ["built"] * 5
    estimates, recovery = (pd.read_csv(report / f"expectations/table_{n}.csv") for n in (1, 2))
    shown = next(line.split()[1] for line in session.splitlines() if line.startswith("gain"))
    assert estimates["Estimate"][0] == pytest.approx(float(shown), abs=2e-4)
    assert recovery["Covered"].between(0.85, 1).all()


def test_the_readme_fits_a_model_in_ten_lines(capsys):
    (code,) = blocks("python", "../README.md")
    assert len(code.splitlines()) <= 10
    Path("readme.py").write_text(code)
    runpy.run_path("readme.py")
    row = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("gain"))
    estimate, _, low, high = map(float, row.split()[1:5])
    assert low < estimate < high
    assert estimate == pytest.approx(0.371, abs=0.001)


def test_the_overlay_adds_an_index_and_moves_a_span():
    (overlay,) = map(yaml.safe_load, blocks("yaml"))
    config = load_config(overlay)
    for study, task in (("brock_hommes", "estimates_mine"), ("heuristic_switching", "us")):
        plan = plan_study(study, config.studies[study], config.options)
        assert OTHER_SETTINGS in plan.tasks[task].caveats
