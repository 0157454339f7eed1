"""--intervals, --report and --save."""

import json
import os
import shutil

import pytest
from api.display.conftest import AWKWARD, MODEL

import boundedlab as bl
from boundedlab.cli import estimate, main
from boundedlab.errors import ModelError
from boundedlab.fitting.estimator import Estimator


@pytest.fixture
def command(own_series, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    own_series.rename(columns={AWKWARD: "y"}).rename_axis("date").to_csv("series.data")
    shutil.copy(MODEL, "model.py")
    return ["estimate", "model.py", "series.data", "--starts", "1"]


def test_intervals_show_only_when_asked(command, capsys):
    assert main([command[0], "--intervals", *command[1:], "--json", "--save", "fit.zip"]) == 0
    asked, fit = json.loads(capsys.readouterr().out), bl.load("fit.zip")
    assert asked.pop("intervals")["parameters"] == fit.intervals().to_dict("index")
    assert asked == fit.to_dict()
    assert "95%" not in str(fit)
    main([*command, "--intervals", "--report", "fit.html"])
    (row,) = (line for line in capsys.readouterr().out.splitlines() if line.startswith("ρ"))
    assert row.split()[3:5] == [f"{end:.4f}" for end in fit.intervals().iloc[0, :2]]
    with open("fit.html", encoding="utf-8") as page:  # noqa: PTH123
        assert "95% high" in page.read()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--save no/fit.zip", "no folder"),
        ("--report .", "is a folder"),
        ("--report new/", "is a folder"),
        ("--report pipe", "not a plain file"),
        (f"--save {'x' * 250}", "too long"),
        ("--save ./series.data", "which is an input"),
        ("--save link", "which is an input"),
        ("--report model.py", "which is an input"),
        ("--report other.csv", "looks like an input"),
        ("--save same --report same", "the file of --save"),
    ],
)
def test_a_bad_path_stops_before_the_fit(command, flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(estimate, "fit_model", None)
    (tmp_path / "link").symlink_to("series.data")
    (tmp_path / "other.csv").touch()
    os.mkfifo("pipe")
    before = set(tmp_path.iterdir())
    with pytest.raises(SystemExit):
        main([*command, *flags.split()])
    assert message in capsys.readouterr().err
    assert set(tmp_path.iterdir()) == before


def test_later_failures_lose_nothing(command, tmp_path, monkeypatch, capsys):
    def failing(*arguments):
        (tmp_path / "gone").rmdir()
        raise ModelError("No peak.")

    (tmp_path / "gone").mkdir()
    monkeypatch.setattr(Estimator, "intervals", failing)
    with pytest.raises(SystemExit):
        main([*command, "--intervals", "--report", "gone/fit.html", "--save", "fit.zip"])
    said = capsys.readouterr()
    assert said.out == f"{bl.load('fit.zip')}\n"
    assert "no intervals. No peak.\ngone/fit.html cannot be written" in said.err


def test_interrupted_intervals_lose_nothing(command, monkeypatch, capsys):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(Estimator, "intervals", interrupted)
    assert main([*command, "--intervals", "--save", "fit.zip"]) == 130
    assert capsys.readouterr().out == f"{bl.load('fit.zip')}\n"
