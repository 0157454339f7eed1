from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from boundedlab.estimators.confidence.robust_sets import GridInference
from boundedlab.estimators.likelihood.edge_search import EdgeSearch
from boundedlab.estimators.moments.gmm import Statistics
from boundedlab.interface.fit import Box, Fit
from boundedlab.models.cognitive_discounting import gabaix
from boundedlab.pipeline.config import load_study
from boundedlab.pipeline.context import Context
from boundedlab.report.claims import Reading
from boundedlab.report.verdicts import Published
from boundedlab.studies.cognitive_discounting import (
    curves,
    likelihood,
    profiles,
    projection,
    sample,
    specifications,
)
from boundedlab.studies.cognitive_discounting.exhibits import causes, claims
from boundedlab.studies.cognitive_discounting.settings import Specification

SETTINGS = load_study("cognitive_discounting", "paper").settings
TRUTH = dict(SETTINGS.calibration) | dict(SETTINGS.published_point)
SPAN = slice("1962-04", "2016-10")


def simulated(periods):
    return gabaix.simulate(TRUTH, np.random.default_rng(0).standard_normal((periods, 3)))


def levels(first="1960", names=("GDPC1", "GDPPOT", "GDPDEF", "FEDFUNDS", "PRS85006173")):
    dates = pd.date_range(first, "2018", freq="QS")
    steps = np.random.default_rng(1).normal(0, 0.01, (len(dates), len(names)))
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), dates, names)


def ingredients(raw):
    return sample.build(SETTINGS.sample, Context(0, series=dict(raw.items())))["ingredients"]


def observables(raw, **changes):
    definition = SETTINGS.baseline.model_copy(update=changes | {"natural_rate": "constant"})
    return sample.observables(ingredients(raw), definition)


def test_filtered_series_in_mixed_units_against_statsmodels():
    raw = levels()
    direct = [100 * np.log(raw.GDPC1), 100 * np.log(raw.GDPDEF).diff(), raw.FEDFUNDS]
    ours = observables(raw, gap="hp", trend="hp", rates="mixed")
    cycles = np.column_stack([hpfilter(one[SPAN])[0] for one in direct])
    np.testing.assert_allclose(ours.iloc[:, :3], cycles, atol=1e-7)


def test_year_on_year_series_keep_their_levels():
    raw = levels()
    ours = observables(raw, **specifications.READINGS[specifications.RAW].changes)
    np.testing.assert_allclose(ours["inflation"], 100 * raw.GDPDEF.pct_change(4)[SPAN])
    np.testing.assert_allclose(ours["labour_share"], 100 * np.log(raw.PRS85006173 / 100)[SPAN])


def test_prices_that_start_too_late_leave_out_only_year_on_year_inflation():
    columns = ingredients(levels("1962")).columns
    every = specifications.every("system", SETTINGS.baseline, SETTINGS.chart.choices, columns)
    assert {one.prices for one in every} == {"deflator"}


def test_named_readings_come_first_and_respect_the_choices():
    columns = [*ingredients(levels()).columns, "cpi"]
    choices = SETTINGS.chart.choices.model_copy(update={"bounds": ["wide", "least_gamma"]})
    names = list(specifications.every("system", SETTINGS.baseline, choices, columns).values())
    assert names[:4] == ["Baseline", "Higher floor on γ", "HP-filtered", ""]


def test_each_choice_of_bounds():
    def space(choice):
        reading = Specification(**dict(SETTINGS.baseline), bounds=choice)
        return specifications.space(reading, SETTINGS.likelihood.bounds, 0.5)

    assert space("wide") == (SETTINGS.likelihood.bounds, {})
    assert space("least_gamma")[0]["gamma"] == (0.5, 10)
    bounds, held = space("unit_sigma_m")
    assert ("sigma_m" in bounds, held) == (False, {"sigma_m": 1.0})


def test_a_profile_is_the_maximum_over_a_grid_of_the_other_parameter():
    data, bounds = simulated(200), {"m_bar": (0.0, 1.0), "gamma": (0.5, 10.0)}
    values, generator = profiles.grids(bounds, 3)["m_bar"], np.random.default_rng(0)
    fits = EdgeSearch(likelihood.MODEL, data).profile(
        bounds, TRUTH, "m_bar", values, TRUTH, 2, generator
    )
    function = likelihood.log_likelihood(data, Box(bounds), TRUTH)
    assert [fit.parameters["m_bar"] for fit in fits] == [0, 0.75, 1]
    for fit in fits:
        points = (fit.parameters | {"gamma": gamma} for gamma in np.geomspace(0.5, 10, 150))
        best = max(function(point)[0].sum() for point in points)
        assert best - 1e-6 <= fit.objective < best + 0.5


def test_the_short_run_set_is_the_same_set_in_other_coordinates():
    data, bounds, sets = simulated(200), SETTINGS.simulated.bounds, SETTINGS.score_sets
    usual = projection.ScoreSet(data, projection.GROUPS[0], bounds, TRUTH, sets)
    short_run = projection.ShortRunSet(data, bounds, TRUTH, sets)
    point = {"m_bar": 0.6, "gamma": 2.0, "rho_i": 0.75}
    assert short_run.statistic(point | {"phi_pi": 0.5, "phi_x": 0.25}) == pytest.approx(
        usual.statistic(point | {"phi_pi": 2.0, "phi_x": 1.0})
    )


def test_one_ellipse_cut_by_the_grid_gives_the_papers_off_centre_wald_sets():
    grid, errors = curves.axes(SETTINGS.gmm.grid), np.array([0.184, 2.597])
    covariance = np.outer(errors, errors) * [[1, -0.96], [-0.96, 1]]
    ones = np.ones(len(grid["m_bar"]) * len(grid["gamma"]))
    fit = Fit(dict(SETTINGS.published_phillips), 0.0, True, 0)
    inference = GridInference(
        grid, fit, covariance, Statistics(ones, ones, np.array([ones] * 2), 7)
    )
    found = curves.projections(inference, SETTINGS.gmm)
    ends = [found[design][name]["wald"]["intervals"][0] for design in found for name in grid]
    tables_4_and_6 = [(0.14, 0.84), (1.59, 10), (0.50, 0.78), (2.37, 5)]
    np.testing.assert_allclose(ends, tables_4_and_6, atol=0.011)


@pytest.mark.parametrize(
    ("rival", "word"),
    [(1.04, "Chosen to match"), (1.4, "Suspected"), (1.6, "Unexplained"), (np.nan, "Unexplained")],
)
def test_a_cause_counts_only_by_a_match(rival, word):
    published = {("a", "b"): Published(row="a", column="b", value="1.00", kind="relative")}
    run = SimpleNamespace(published=lambda: published)
    note = causes.cause(run, "a", "b", 2.0, causes.Rival("so", {("a", "b"): rival}), "no idea")
    assert note.startswith(f"{word}: ")


@pytest.mark.parametrize(("five", "every"), [(0.6, 0.9), (0.6, 1), (1, 0.9), (1, 1)])
def test_the_robust_set_supports_discounting_only_if_both_sets_stop_short(monkeypatch, five, every):
    sets = pd.DataFrame({"reading": "r", "group": ["1", "all"], "lower": 0, "upper": [five, every]})
    results = SimpleNamespace(table=lambda _: sets.assign(upper_at_bound=sets["upper"] == 1))
    monkeypatch.setattr(claims.common, "concerns", lambda *_: None)
    monkeypatch.setattr(claims, "_named", lambda _, __, judge: [Reading("r", *judge("r", {}))])
    assert claims.us_set({"profiles": results}).holds is (max(five, every) < 1)
