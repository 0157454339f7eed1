"""The readings found by search, and what the causes and claims make of them."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from boundedlab.data.reader import read_series
from boundedlab.estimators.moments import matching as moments
from boundedlab.files import workflow_root
from boundedlab.pipeline.config import load_study
from boundedlab.pipeline.context import Context
from boundedlab.report.claims import Reason
from boundedlab.report.statistics import Statistic
from boundedlab.report.verdicts import judge, read_published
from boundedlab.studies.animal_spirits import estimation, plan, variants
from boundedlab.studies.animal_spirits.exhibits import cases, causes, claims, versions

SETTINGS = load_study("animal_spirits").settings
PUBLISHED = read_published(workflow_root() / "data/published/animal_spirits/table_1.csv")


def test_the_configured_points_are_the_published_ones():
    assert SETTINGS.published_points == {
        column: {name: float(PUBLISHED[name, column].value) for name in spec.free}
        for column, spec in SETTINGS.columns.items()
    }


@pytest.mark.parametrize("seed", range(3))
def test_moments_over_samples_are_the_mean_of_each_samples_own(seed):
    length, count = np.random.default_rng(seed).integers([40, 2], [150, 8])
    spec = SETTINGS.variants["targeters"].applied_to(SETTINGS.columns["hybrid_1"])
    point, estimator = SETTINGS.published_points["hybrid_1"], SETTINGS.estimator
    generator = np.random.default_rng(seed)
    found = estimation.model_moments(spec, estimator, length * count, generator, length)([point])
    shocks = np.random.default_rng(seed).standard_normal((estimator.burn_in + length * count, 3))
    samples = estimation.simulate(spec, point, shocks)[estimator.burn_in :].reshape(count, -1, 3)
    centred = samples - samples.mean(axis=1, keepdims=True)
    sums = [np.einsum("sti,stj->ij", centred[:, h:], centred[:, : length - h]) for h in range(9)]
    expected = np.array(sums)[moments.distinct(8, 3)] / (length * count)
    np.testing.assert_allclose(found[0], expected, atol=1e-10)


def test_the_deflator_gives_the_published_j_and_missing_data_are_named(data_folder):
    file = data_folder / "awm/awm19up18.csv"
    series = {f"awm_{name}": read_series(file, name) for name in ("YER", "YED", "STN")}
    settings = next(task for task in plan.tasks(SETTINGS) if task.name == "variants").settings
    settings = settings.model_copy(update={"variants": {}, "model_search": None})
    found = variants.run(settings, Context(seed=1, series=series))
    at_point = found["data_search"].set_index("sample")["at_point"].to_dict()
    assert at_point == pytest.approx({"deflator": 70.1, "deflator_early": 55.3}, abs=0.05)
    assert "The series awm_HICP is not at hand." in found["left_out"]


def test_a_span_before_the_early_filter_is_filtered_from_its_own_start():
    earlier = {"sample": {"span": {"start": "1960Q1"}}}
    earlier["data_choices"] = {"early_filter": {"filter_from": "1959Q2"}}
    sample = load_study("animal_spirits", overlay=earlier).settings.variants["deflator"].sample
    assert (sample.span.start, sample.filter_from, sample.prices) == ("1960Q1", None, "awm_YED")


def version(name, alpha, lower):
    """The published α of this column is 0.973, and the lower end of its interval 0.831."""
    numbers = {("alpha", "hybrid_1"): alpha, ("alpha lower", "hybrid_1"): lower}
    verdicts = {at: judge(PUBLISHED[at], Statistic(one, 0.005, 100)) for at, one in numbers.items()}
    return versions.Version(name, SETTINGS.variants[name], numbers, verdicts)


@pytest.mark.parametrize(
    ("found", "start"),
    [
        ([("deflator", 0.1, 0.0), ("targeters", 0.9, 0.83)], "Chosen to match: it is 0.830"),
        ([("deflator", 0.5, 0.83)], "Unexplained"),
        (
            [("targeters", 0.9, 0.5), ("from_published", 0.99, 0.95)],
            "Chosen to match: it turns on the search",
        ),
        ([("targeters", 0.9, 0.2), ("from_published", 0.9, 0.6)], "Suspected: the search"),
        ([("targeters", 0.9, 0.6), ("from_published", 0.9, 0.61)], "Unexplained"),
        ([("deflator", 0.9, 0.5), ("from_published", 0.99, 0.95)], "Unexplained"),
        ([], "Suspected"),
    ],
)
def test_a_cause_is_shown_only_by_a_calculation_that_confirms_it(found, start):
    readings = [version(*one) for one in found]
    note = causes.cause("alpha lower", "hybrid_1", version("deflator", 0, 0), readings, True)
    assert note.startswith(start)


def test_a_reading_that_does_no_better_on_the_column_shows_nothing():
    printed, lucky = version("deflator", 0.9, 0), version("targeters", 0.9, 0.83)
    for row in ("alpha upper", "kappa"):
        at = row, "hybrid_1"
        printed.verdicts[at] = judge(PUBLISHED[at], Statistic(float(PUBLISHED[at].value), 0, 100))
    assert causes.cause("alpha lower", "hybrid_1", printed, [lucky], True).startswith("Unexplained")


def bounded_case(name, j, seeds=40):
    draws = j + np.resize([-5.0, 5.0], seeds)
    rational, bounded = pd.DataFrame({"objective": [50.0]}), pd.DataFrame({"objective": draws})
    return cases.Case(name, {"rational": rational, "hybrid_1": bounded})


@pytest.mark.parametrize(
    ("found", "holds", "reason"),
    [
        ([bounded_case("a", 45), bounded_case("b", 49)], True, None),
        ([bounded_case("a", 60), bounded_case("b", 70)], False, None),
        ([bounded_case("a", 60), bounded_case("b", 45)], False, None),
        ([bounded_case("a", 53), bounded_case("b", 60)], None, Reason.NUMERICAL_ERROR),
        ([bounded_case("a", 70, seeds=4), bounded_case("b", 60)], None, Reason.TOO_FEW_RUNS),
        ([cases.Case("a", {}), bounded_case("b", 60)], None, Reason.STAND_IN),
    ],
)
def test_the_primary_reading_decides_beyond_its_numerical_error(monkeypatch, found, holds, reason):
    monkeypatch.setattr(cases, "of_the_bounded_model", lambda _: found)
    finding = claims.bounded_fits_as_well(SimpleNamespace(settings=SETTINGS)).decided_by("a")
    assert (finding.holds, None if holds is not None else finding.reason) == (holds, reason)
