import math
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import boundedlab as bl
from boundedlab.estimators.posterior.peak_evidence import around_peak
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.experiments.race.equal_losses import elimination_p_values
from boundedlab.experiments.race.league import confidence_set, diebold_mariano, penalised
from boundedlab.experiments.race.predictive import Predictive, crps, normal_forecast
from boundedlab.interface.fit import Box
from boundedlab.seeds import stream

QUICK = {"starts": 1, "draws": 200, "evidence_draws": 0, "cores": 1, "progress": False}


def test_the_crps_is_that_of_scoringrules(generator):
    scoringrules = pytest.importorskip("scoringrules")
    mean, sd, outcome = np.array([1.0, -2, 0]), np.array([0.5, 3, 1]), np.array([1.1, 4, -30])
    found = normal_forecast(mean, np.diag(sd**2), outcome, 0.9)
    exact = scoringrules.crps_normal(outcome, mean, sd, backend="numpy")
    assert found.crps == pytest.approx(exact, rel=1e-4)
    draws = generator.exponential(size=300)
    assert crps(draws, 0.4) == pytest.approx(
        scoringrules.crps_ensemble(0.4, draws, estimator="nrg", backend="numpy")
    )


@pytest.mark.parametrize("name", ["heuristic_switching", "animal_spirits", "cognitive_discounting"])
def test_the_first_score_is_the_next_term_of_the_likelihood(name, generator):
    model = bl.get_model(name)
    values, data = model.complete({}), model.simulate({}, 60).to_numpy()
    found = Predictive(model, values, data[:-1], RaceDesign(), generator).scored({1: data[-1]})
    assert found[1].joint_log_score == pytest.approx(model.log_densities(values, data)[-1])


def test_a_mixture_agrees_with_a_count_of_many_paths(generator):
    model = bl.get_model("animal_spirits")
    values, data = model.complete({}), model.simulate({}, 60).to_numpy()
    paths = model.ahead(values, data, generator.standard_normal((400_000, 4, 3)))[:, -1]
    sd = paths.std(axis=0)
    outcome = paths.mean(axis=0) + sd * [2.0, 0.5, 1.0]
    found = Predictive(model, values, data, RaceDesign(), generator).scored({4: outcome})[4]
    near = np.abs(paths - outcome) < 0.1 * sd
    assert found.log_score == pytest.approx(np.log(near.mean(axis=0) / (0.2 * sd)), abs=0.08)
    count = near.all(axis=1).sum()
    assert found.joint_log_score == pytest.approx(
        math.log(count / len(paths) / (0.2 * sd).prod()), abs=3 / math.sqrt(count)
    )
    assert found.pit == pytest.approx((paths < outcome).mean(axis=0), abs=0.04)


@bl.model(
    parameters={"rho": (0, 1), "curved": 0.0}, variables={"x": 0.0}, shocks=["e"], observed=["x"]
)
def one_lag(p, last, shock, now):
    now.x = p.rho * last.x + (math.sinh(shock.e) if p.curved else shock.e)


def test_steered_paths_measure_a_tail_that_no_plain_path_reaches(generator):
    law = Predictive(
        one_lag, one_lag.complete({"rho": 0.95}), np.ones((5, 1)), RaceDesign(), generator
    )
    sd = math.sqrt(sum(0.95 ** (2 * lag) for lag in range(8)))
    outcome = np.array([0.95**8 + 12 * sd])
    exact = stats.norm.logpdf(12) - math.log(sd)
    assert law.scored({8: outcome})[8].joint_log_score == pytest.approx(exact, abs=0.05)


def test_a_shock_that_enters_nonlinearly_is_not_taken_for_normal(generator):
    values = one_lag.complete({"rho": 0.0, "curved": 1})
    law = Predictive(one_lag, values, np.ones((5, 1)), RaceDesign(draws=20_000), generator)
    exact = stats.norm.logpdf(math.asinh(4)) - math.log(math.hypot(1, 4))
    assert law.scored({1: np.array([4.0])})[1].log_score[0] == pytest.approx(exact, abs=0.2)


def test_the_diebold_mariano_test_has_the_small_sample_correction(generator):
    losses, rivals = generator.exponential(size=(2, 27))
    gaps = losses - rivals - (losses - rivals).mean()
    variance = gaps @ gaps + 2 * sum((1 - k / 4) * gaps[k:] @ gaps[:-k] for k in (1, 2, 3))
    statistic = (losses - rivals).sum() / math.sqrt(variance) * math.sqrt((27 - 7 + 12 / 27) / 27)
    expected = statistic, 2 * stats.t.sf(abs(statistic), 26)
    assert diebold_mariano(losses, rivals, 4) == pytest.approx(expected)


def test_the_confidence_set_drops_the_worse_and_keeps_copies_together(generator):
    losses = pd.DataFrame(
        generator.standard_normal((100, 2)) + np.array([0, 1]), columns=["a", "worse"]
    )
    losses = losses.assign(copy=losses["a"] + 1e-7, absent=np.nan)
    found = confidence_set(losses, 1, generator)
    assert (found["a"], found["copy"]) == (1, 1)
    assert found["worse"] < 0.01
    assert math.isnan(found["absent"])


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 10**6), st.integers(2, 4))
def test_a_failed_window_never_beats_a_rival_or_the_models_own_record(seed, models):
    generator = np.random.default_rng(seed)
    losses = pd.DataFrame(generator.standard_normal((20, models)))
    failed = np.arange(20) < generator.integers(1, 19)
    losses.loc[failed, 0] = np.nan
    filled = penalised(losses)
    behind = filled[0] - filled.drop(columns=0).max(axis=1)
    assert behind[failed].min() >= max(behind[~failed].max(), 0) - 1e-12
    assert filled[~failed].equals(losses[~failed])


@pytest.mark.parametrize("kind", ["uniform", "own prior", "margin"])
def test_the_quick_marginal_likelihood_finds_a_known_integral(kind):
    """The peak of b lies on its bound."""
    box, law = Box({"a": (-2, 6), "b": (0, 3)}), stats.norm(1, 2)

    def height(point, generator):
        squares = ((point["a"] - 1) / 0.2) ** 2 + (point["b"] / 0.1) ** 2
        return -squares / 2 - math.log(2 * math.pi * 0.02)

    density_of_a = {
        "uniform": 1 / 8,
        "own prior": stats.norm.pdf(0, scale=math.hypot(2, 0.2)) / (law.cdf(6) - law.cdf(-2)),
        "margin": 1 / 6,
    }
    found = around_peak(
        height,
        box,
        {"a": 1, "b": 0},
        None,
        2000,
        lambda *identity: stream(0, *identity),
        {"a": law} if kind == "own prior" else {},
        (lambda point: point["a"]) if kind == "margin" else None,
    )
    assert found.log_evidence == pytest.approx(math.log(density_of_a[kind] / 6), abs=0.06)


@pytest.mark.parametrize(("count", "horizon", "models"), [(12, 1, 2), (40, 4, 5), (80, 8, 3)])
def test_the_set_keeps_equal_models_as_often_as_it_says(count, horizon, models, generator):
    def drops_one():
        walks = generator.standard_normal((count + horizon, models)).cumsum(axis=0)
        errors = walks[horizon:] - walks[:-horizon]
        return elimination_p_values(errors, horizon, generator, 99).min() <= 0.1

    assert 0.04 < np.mean([drops_one() for _ in range(1000)]) < 0.125


def test_for_two_models_the_set_is_a_t_test_on_cosine_waves(generator):
    losses = generator.standard_normal((64, 2)) + np.array([0.3, 0])
    gaps, waves = losses[:, 0] - losses[:, 1], np.arange(1, 8)[:, None]
    weights = np.cos(np.pi * waves * (np.arange(64) + 0.5) / 64) @ gaps * math.sqrt(2 / 64)
    t = 8 * gaps.mean() / np.sqrt(np.mean(weights**2)) * (1 - 1.5 / 64)
    found = elimination_p_values(losses, 1, generator)
    assert sorted(found) == pytest.approx([2 * stats.t.sf(abs(t), 7), 1], abs=0.015)


@pytest.mark.parametrize(("step", "declined"), [(1, [8]), (4, [])])
def test_the_set_declines_where_few_forecasts_overlap_much(step, declined):
    data = pd.DataFrame({"x": np.random.default_rng(0).standard_normal(50 + 48 * step)})
    options = {"first_origin": "50", "horizons": [1, 8], "step": step, "refit_every": 100}
    with warnings.catch_warnings(action="ignore"):
        race = bl.compare([one_lag, "random_walk"], data, **options, **QUICK)
    assert list(race.league.declined) == declined
    assert race.table["set_p_value_8"].isna().all() == bool(declined)
    assert race.table["in_set_8"].all() == bool(declined)
    assert any("horizon 8" in one for one in race.warnings) == bool(declined)
