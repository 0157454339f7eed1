import statistics

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab.data.fingerprints import Fingerprint, Span
from boundedlab.data.sources import Located, Source
from boundedlab.fingerprint import checksum
from boundedlab.pipeline.config import load_config, load_study, paper_studies, shipped_sources
from boundedlab.pipeline.plan import plan_study
from boundedlab.pipeline.reference_inputs import (
    WHOLE_FILE,
    caveats_by_task,
    compare,
    recorded,
    references,
)
from boundedlab.pipeline.run import FINGERPRINTS
from boundedlab.report.exhibit import Evidence

MONTHS = pd.date_range("1960-01-01", "2020-12-01", freq="MS")
LEVELS = pd.Series(100 * np.exp(np.random.default_rng(1).normal(0, 0.01, 732).cumsum()), MONTHS)
SPAN = Span(start="1970Q1", end="2009Q4")


def differences(series, reference=LEVELS, span=SPAN):
    return Fingerprint.of(span.of(series)).differences(Fingerprint.of(span.of(reference)))


@pytest.fixture(scope="module")
def plans():
    config = load_config({"data": "download", "scale": "paper", "studies": paper_studies()})
    return {name: plan_study(name, one, config.options) for name, one in config.studies.items()}


def test_the_facts_are_those_of_the_quarterly_means():
    means = list(LEVELS["1970":"2009"].to_numpy().reshape(-1, 3).mean(axis=1))
    changes = list(np.diff(np.log(means)))
    found = Fingerprint.of(SPAN.of(LEVELS))
    assert (found.count, found.first, found.last) == (160, "1970Q1", "2009Q4")
    expected = statistics.mean(means), statistics.pstdev(means), statistics.pstdev(changes)
    assert (found.mean, found.sd, found.change_sd) == pytest.approx(expected)
    assert found.change_autocorrelation == pytest.approx(
        statistics.correlation(changes[1:], changes[:-1]), abs=0.01
    )


@given(st.integers(0, len(MONTHS) - 1), st.sampled_from([0.9, 1.1, np.nan]))
def test_a_changed_or_missing_value_shows_only_inside_the_span(month, factor):
    changed = LEVELS.copy()
    changed.iloc[month] *= factor
    assert bool(differences(changed)) == (1970 <= MONTHS[month].year <= 2009)


def test_the_same_values_agree_in_another_dress():
    assert differences(LEVELS.resample("QE").mean().round(4)["1965":]) == []


def test_a_difference_is_put_in_words():
    assert differences(LEVELS[:"2008"])[:2] == [
        "156 values instead of 160",
        "values from 1970Q1 to 2008Q4",
    ]
    assert differences(LEVELS["2015":]) == ["0 values instead of 160"]
    rebased = differences(LEVELS / LEVELS["1970":"2009"].mean() * 1234.56)
    assert [words.partition(" ")[0] for words in rebased] == ["mean", "SD"]
    assert rebased[0].startswith("mean 1,235 instead of ")


def test_holidays_count_only_where_the_calendar_does_not_fill_them():
    days = pd.bdate_range("2000-01-03", periods=len(LEVELS))
    traded = LEVELS.set_axis(days).drop(days[10::50])
    padded = traded.reindex(days, method="ffill")
    for calendar, agrees in (("weekdays", True), ("as given", False)):
        span = Span(start="2000-01-03", end="2002-06-28", calendar=calendar)
        assert (differences(traded, padded, span) == []) == agrees


def test_every_series_of_every_study_has_a_fingerprint(plans):
    """If not, record them again: see data/reference/README.md."""
    read = {
        (series, name)
        for name, plan in plans.items()
        for task in plan.tasks.values()
        for series in task.series
    }
    assert set(references()) == read | {(name, WHOLE_FILE) for name in shipped_sources()}


def test_an_index_is_compared_on_the_calendar_of_its_sample():
    for index in load_study("brock_hommes").settings.indices.values():
        assert references()[index.series, "brock_hommes"].span.calendar == index.calendar


def test_the_fingerprints_are_those_of_the_reference_files(data_folder):
    assert recorded(str(data_folder)) == FINGERPRINTS.read_text()


def test_a_file_that_changed_after_the_jobs_read_it_gets_no_benefit_of_the_doubt(tmp_path):
    LEVELS.rename("value").to_csv(file := tmp_path / "rate.csv", index_label="date")
    located = Located(Source(title="A rate", file="rate.csv"), file)
    read = compare("lower_bound", "FEDFUNDS", located, checksum(file))
    assert read.differs
    assert read.words.startswith("Differs from the reference in the quarterly means of 1983Q1")
    assert "has since changed" in compare("lower_bound", "FEDFUNDS", located, "0" * 64).words
    assert not compare("lower_bound", "my_series", located, checksum(file)).differs


def test_a_differing_series_taints_only_the_tasks_that_rest_on_it(plans):
    def differing(study, series):
        inputs = {series: {"title": "It", "reference": "Differs.", "differs": True}}
        return caveats_by_task(plans[study], inputs)

    on_dax = {task for task, found in differing("brock_hommes", "dax").items() if found}
    assert on_dax == {task for task in plans["brock_hommes"].tasks if task.endswith("_dax")}
    by_task = differing("heuristic_switching", "CPIAUCSL")
    evidence = Evidence(None, "paper", {}, dict.fromkeys(by_task, ()), {}, {}, differing=by_task)
    assert evidence.caveats("baseline") == []
    assert evidence.caveats("sample", "us") == ["Stand-in data: It. Differs."]
    evidence.disregard("CPIAUCSL")
    assert evidence.caveats("us") == []
