"""The searches that imitate the paper's code, and the rule by which they show a cause."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boundedlab.core.densities.additive_noise import new_terms
from boundedlab.core.densities.tabulated_density import tabulate
from boundedlab.interface.fit import Box
from boundedlab.models.brock_hommes.likelihood import MarketLikelihood
from boundedlab.models.brock_hommes.market import Market
from boundedlab.models.brock_hommes.plain_arithmetic import maximise, plain_height
from boundedlab.pipeline.config import load_study
from boundedlab.pipeline.context import Context
from boundedlab.report.statistics import Statistic
from boundedlab.report.verdicts import Published
from boundedlab.studies.brock_hommes import active_set, monte_carlo, simplex
from boundedlab.studies.brock_hommes.estimation import IndexEstimation
from boundedlab.studies.brock_hommes.exhibits import causes
from boundedlab.studies.brock_hommes.settings import CellGrid, IndexSimplex, MonteCarlo, Refits

SETTINGS = load_study("brock_hommes").settings
TRUTH = {"beta": 1.0, "g2": 0.8, "b2": 0.6}
DRAWS = np.random.default_rng(0).standard_normal(100)


def series(periods=300):
    return Market().simulate(TRUTH, np.random.default_rng(1).standard_normal(periods))


def as_printed(x, beta, g2, b2, sigma, rate=1.0001):
    """The mean log density of R x, with no guard against overflow or underflow."""
    forecasts = np.array([0 * x, g2 * x + b2])
    profits = (x[2:-1] - rate * x[1:-2]) * (forecasts[:, :-3] - rate * x[1:-2])
    bandwidth = (4 / (3 * len(DRAWS))) ** 0.2 * sigma * DRAWS.std(ddof=1)
    with np.errstate(all="ignore"):
        weights = np.exp(beta * profits)
        residuals = rate * x[3:] - (weights / weights.sum(0) * forecasts[:, 2:-1]).sum(0)
        gaps = (residuals[:, None] - sigma * DRAWS) / bandwidth
        return np.log(np.exp(-(gaps**2) / 2).mean(1) / (bandwidth * math.sqrt(2 * math.pi))).mean()


def both_searches(rows, runs, estimates=1):
    grids, context = {"grid": CellGrid(panels={"a": {}}, rows=rows)}, Context(seed=1)
    effort = {"runs": runs, "estimates": estimates}
    return (
        monte_carlo.estimates(MonteCarlo(grids=grids, runs=runs), context)["grid"],
        active_set.estimates(Refits(grids=grids, effort=effort), context)["grid"],
    )


@pytest.mark.parametrize(
    ("beta", "sigma", "kind"), [(2, 1, np.isfinite), (2, 0.05, np.isneginf), (900, 1, np.isnan)]
)
def test_plain_arithmetic_breaks_as_the_printed_formulas_do(beta, sigma, kind):
    x = series()
    likelihood = MarketLikelihood(Market(), x, TRUTH | {"beta": beta, "noise_intensity": sigma})
    terms = new_terms(0, likelihood.periods)
    height = plain_height(*likelihood.arrays([]), tabulate(DRAWS), terms, np.empty(0))
    assert kind(height)
    np.testing.assert_allclose(height, as_printed(x, beta, 0.8, 0.6, sigma), atol=1e-6)


@settings(max_examples=20, deadline=None)
@given(st.lists(st.floats(0, 1), min_size=3, max_size=3))
def test_the_active_set_search_never_descends_or_leaves_its_bounds(position):
    box = Box({"beta": (-1, 3), "g2": (-1, 0.7), "b2": (0, 1)})
    likelihood, noise = MarketLikelihood(Market(), series(), {}), tabulate(DRAWS)
    start = box.at(np.array(position))
    found = maximise(likelihood, noise, box, start)
    end = box.named(box.vector(found))
    assert (np.clip(box.vector(end), box.lower, box.upper) == box.vector(end)).all()
    assert found["objective"] == pytest.approx(likelihood(noise, end))
    assert found["objective"] >= likelihood(noise, start) - 1e-9


def test_the_active_set_search_parts_from_ours_only_where_the_likelihood_is_flat():
    sharp = {"beta": 1, "types": 2, "trends": [0.8], "biases": [0.6], "beliefs": "symmetric"}
    flat = {"beta": 1, "trend_sd": 0.1, "bias_sd": 0.1, "scale": 0.1}
    converged, early = both_searches({"sharp": sharp, "flat": flat}, 10)
    gaps = (early["beta"] - converged["beta"]).abs().groupby(early["row"]).median()
    assert gaps["sharp"] < 0.02
    assert gaps["flat"] > 0.3


def test_a_cell_that_loses_runs_to_floating_point_gets_more():
    rows = {"some": {"beta": 0.5, "scale": 1e-8, "periods": 300}, "all": {"assumed_scale": 0.01}}
    converged, early = both_searches(rows, 20, estimates=20)
    first = early[early["run"] < 20].reset_index(drop=True)
    assert first["beta"].isna().equals(converged["underflow"] | converged["diverged"])
    assert (early["row"] == "all").sum() == 20
    assert (early["row"] == "some").sum() == 20 * 20 // first["beta"].count() > 20


def test_only_beliefs_of_one_sign_lose_their_bound_at_zero():
    cell = {"beta": 0.5, "types": 3, "beliefs": "signed", "scale": 0.1, "periods": 300}
    cell |= {"biases": [0.3, 0.15]}
    rows = {"like": cell | {"trends": [0.4, 0.2]}, "unlike": cell | {"trends": [-0.4, 0.2]}}
    lowest = both_searches(rows, 20)[1].groupby("row")["g3"].min()
    assert lowest["like"] < 0 <= lowest["unlike"]


@pytest.mark.parametrize("unit", [10, 70])
def test_the_rough_likelihood_takes_parameters_in_the_units_given(unit):
    x, spec = 25 * series(), SETTINGS.estimates.specifications["switching_61"]
    problem = IndexEstimation(spec, x)
    loss = simplex.rough_loss(problem, unit, [tabulate(DRAWS)], np.random.default_rng(0))
    printed = as_printed(x / unit, 0.2, 1.1, 0.1, 0.8 * np.std(x / unit, ddof=1))
    in_points = printed + math.log(spec.gross_rate / unit)
    assert -loss(np.array([0.2, 1.1, 0.1, 0.8])) == pytest.approx(in_points, abs=1e-6)


def test_the_simplex_finds_the_persistence_and_leaves_the_bias_near_its_start():
    steps = 10 * np.random.default_rng(0).standard_normal(1500)
    prices = pd.Series(5000 + steps.cumsum(), pd.bdate_range("2000-01-03", periods=len(steps)))
    chosen = {"fixed": SETTINGS.estimates.specifications["fraction_61"]}
    task = IndexSimplex(
        index={"series": "own", "label": "Own"},
        estimates={"specifications": chosen, "runs": 8, "draws": 100, "starts": 3},
        evaluations=50,
        units={"fixed": 1},
    )
    fits = simplex.estimates(task, Context(1, series={"own": prices}))["fits_fixed"]
    assert ((1 - fits["fraction"]) * fits["g2"]).median() == pytest.approx(1 - 6 / 62, abs=0.1)
    assert 0.05 < fits["b2"].std() < 0.25


@pytest.mark.parametrize(
    ("again", "label"),
    [
        (Statistic(2.1, 0.1, 400), "Chosen to match"),
        (Statistic(2.1, 0.4, 1000), "Chosen to match"),
        (Statistic(1.3, 0.4, 1000), "Suspected"),  # hardly closer than ours
        (Statistic(2.4, 0.4, 20), "Suspected"),  # would differ with the paper's runs
        (Statistic(2.0, 0.1, 5), "Unexplained"),
        (None, "Unexplained"),
        (Statistic(1.5, 0.1, 400), "Unexplained"),
    ],
)
def test_a_cause_counts_only_by_a_close_match_that_owes_nothing_to_few_runs(again, label):
    published = Published(row="r", column="sd", value="2.00", kind="random", runs=1000)
    note = causes.note_after_test("it is so", published, Statistic(1.0, 0.01, 1000), again)
    assert note.startswith(f"{label}:")


@pytest.mark.parametrize(
    ("others", "count", "again", "label"),
    [
        (1.8, 20, 1.3, "Post hoc"),
        (1.8, 19, 1.3, "Suspected"),  # too small a group
        (1.2, 20, 1.3, "Suspected"),  # the cause leaves most of the table's gaps
        (1.8, 20, 0.95, "Suspected"),  # no nearer than ours
    ],
)
def test_a_loose_match_counts_only_if_it_is_nearer_and_its_table_agrees(
    others, count, again, label
):
    published = Published(row="r", column="sd", value="2.00", kind="random", runs=1000)
    ours = Statistic(1.0, 0.01, 1000)
    left = causes.gap_left([(published, ours, Statistic(others, 0.4, 1000))] * count)
    note = causes.note_after_test("it is so", published, ours, Statistic(again, 0.4, 1000), left)
    assert note.startswith(f"{label}:")
    assert (causes.BY_TABLE in note) == (label == "Post hoc")
