import csv
import math

import numpy as np
import pytest

from boundedlab.files import workflow_root
from boundedlab.report import statistics
from boundedlab.report.statistics import Statistic
from boundedlab.report.verdicts import Cause, Published, Verdict, judge, read_published


def published(value, kind, **columns):
    return Published(row="r", column="c", value=value, kind=kind, **columns)


@pytest.mark.parametrize(
    ("number", "inside", "outside"),
    [
        (published("1.20", "data"), 1.2049, 1.2051),
        (published("1.2", "data"), 1.151, 1.149),
        (published("1.00", "interval", low=0.9, high=2), 2.004, 0.894),
        (published("1.00", "interval", sd=0.1), 0.796, 1.206),
        (published("-100.0", "relative"), -105.04, -94.9),
        (published("0.50", "grid", step=0.01), 0.51, 0.52),
        # 3 × 0.01 × √(1 + 900/300) + 0.005 = 0.065
        (
            published(".47", "random", runs=300),
            Statistic(0.534, 0.01, 900),
            Statistic(0.536, 0.01, 900),
        ),
    ],
)
def test_each_kind_has_its_limit(number, inside, outside):
    assert judge(number, inside, cause="Shown: x").verdict == Verdict.MATCHES
    assert judge(number, inside, cause="Shown: x").note == ""
    assert judge(number, outside, cause="Shown: x").verdict == Verdict.DIFFERS
    assert judge(number, outside, cause="Shown: x").note == "Shown: x"


def test_a_missing_number_never_matches():
    assert judge(published("1.0", "data"), math.nan).verdict == Verdict.DIFFERS


def test_caveats_and_too_few_runs_give_no_verdict():
    number, draws = published("0.0", "random", runs=300), np.linspace(-1, 1, 50)
    assert judge(number, statistics.median(draws)).verdict == Verdict.MATCHES
    assert judge(number, statistics.median(draws), caveat="x").verdict == Verdict.NOT_COMPARABLE
    assert "Too few runs" in judge(number, statistics.quantile(draws, 0.025)).note


@pytest.mark.parametrize(
    "statistic",
    [
        statistics.mean,
        statistics.median,
        statistics.standard_deviation,
        lambda draws: statistics.quantile(draws, 0.025),
        lambda draws: statistics.percentage(draws > 6),
    ],
)
def test_standard_errors_agree_with_the_spread_over_repeated_experiments(statistic):
    found = [statistic(draws) for draws in np.random.default_rng(0).gamma(4, size=(600, 500))]
    spread = np.std([one.value for one in found])
    assert np.mean([one.standard_error for one in found]) == pytest.approx(spread, rel=0.15)


def test_every_shipped_file_of_published_numbers_is_valid():
    files = list((workflow_root() / "data" / "published").glob("*/*.csv"))
    assert files
    assert all(read_published(file) for file in files)


def test_the_committed_scoreboard_judges_every_published_number_and_names_each_cause():
    root = workflow_root()
    published = {
        (file.parent.name, file.stem, *cell): f"{number.value:f}"
        for file in (root / "data" / "published").glob("*/*.csv")
        for cell, number in read_published(file).items()
    }
    with (root / "docs" / "paper-scale" / "scoreboard.csv").open(encoding="utf-8") as file:
        scores = list(csv.DictReader(file))
    keys = ("study", "exhibit", "row", "column")
    assert {tuple(map(one.get, keys)): one["published"] for one in scores} == published
    causes = {one["note"].partition(":")[0] for one in scores if one["verdict"] == "differs"}
    assert causes == {cause.capitalize() for cause in Cause}
