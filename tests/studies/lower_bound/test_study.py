import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab.core.particles.particle_filter import WeightsVanishedError
from boundedlab.data.reader import read_series
from boundedlab.errors import ConfigError, DataError
from boundedlab.models.lower_bound.dynamics import simulate
from boundedlab.models.lower_bound.responses import mean_spells, news_response
from boundedlab.models.lower_bound.solver import NotSolvedError
from boundedlab.pipeline.config import load_study
from boundedlab.pipeline.context import Context
from boundedlab.report.verdicts import Published
from boundedlab.studies.lower_bound import estimation, plan
from boundedlab.studies.lower_bound.diagnostics import refined
from boundedlab.studies.lower_bound.exhibits.estimates import cause_of
from boundedlab.studies.lower_bound.sample import build
from boundedlab.studies.lower_bound.settings import Filter, NumericalVariant

SETTINGS = load_study("lower_bound").settings
TRUTH = SETTINGS.published_means["bounded_notional"] | {
    "a_bar": 0.15, "rho_r": 0.8, "rho_a": 0.4, "rho_b": 0.8, "sigma_b": 2.0, "sigma_r": 0.3,
}  # fmt: skip


def task_settings(name, overlay=None, scale="quick"):
    tasks = plan.tasks(load_study("lower_bound", scale, overlay).settings)
    return next(task.settings for task in tasks if task.name == name)


def test_the_sampler_recovers_the_parameters_of_simulated_data():
    generator, spec = np.random.default_rng(1), SETTINGS.specification
    solution = estimation.solve_model(spec, "bounded_notional", TRUTH)
    signals = simulate(solution, generator.standard_normal((120, 3, 1)))[1][..., 0]
    assert (signals[:, 2] < 0).sum() >= 5
    signals[:, 2] = signals[:, 2].clip(min=0)
    data = generator.normal(signals, estimation.error_sd(spec, signals))
    # Priors that all but fix the other parameters let a few particles do.
    free = {"rho_r": 0.06, "rho_b": 0.08, "sigma_b": 0.7, "sigma_r": 0.06}
    known = {
        name: {"mean": value, "sd": 0.001} for name, value in TRUTH.items() if name not in free
    }
    effort = {"step_draws": 80, "most_steps": 10, "round_draws": 100, "draws": 150}
    overlay = {"priors": known, "importance": effort}
    found = estimation.sample_posterior(
        task_settings("bounded_notional_adaptive_1", overlay), data, 1
    )
    means = dict(zip(TRUTH, found.weights @ found.points, strict=True))
    for name, tolerance in free.items():
        assert abs(SETTINGS.priors[name].mean - TRUTH[name]) > tolerance
        assert means[name] == pytest.approx(TRUTH[name], abs=tolerance)


def test_the_papers_filter_is_one_setting_and_no_departure():
    chosen = task_settings("rational_nominal_fixed_1", {"filter": "tempered"}, "paper")
    assert (chosen.filter.method, chosen.filter.particles) == ("tempered", 10_000)
    assert (chosen.particles, chosen.schedule.stages) == (1200, 10)
    config = load_study("lower_bound", "paper", {"filter": "tempered"})
    assert config.settings == config.as_published


@given(st.lists(st.booleans(), min_size=1, max_size=40))
def test_mean_spell_agrees_with_counting_runs(path):
    runs = "".join("x" if one else " " for one in path).split()
    expected = np.mean([len(run) for run in runs]) if runs else np.nan
    assert mean_spells(np.array(path)[:, None])[0] == pytest.approx(expected, nan_ok=True)


def test_news_of_a_cut_does_less_at_the_bound_and_nothing_if_it_is_zero():
    solution = estimation.solve_model(SETTINGS.specification, "bounded_notional", TRUTH)
    high, low, none = (
        news_response(solution, np.array([0, rate, 0, 0]), np.zeros(3), news, 4)
        for rate, news in [(0.015, -2.5), (-0.015, -2.5), (0.0, 0.0)]
    )
    assert high["output"][0] > low["output"][0] > 0
    assert not none.to_numpy().any()


@pytest.mark.parametrize(
    ("data", "message"),
    [(np.full((40, 3), np.nan), "no value missing"), (np.ones((40, 3)), "never changes")],
)
def test_unusable_data_are_named(data, message):
    with pytest.raises(DataError, match=message):
        estimation.sample_posterior(task_settings("bounded_notional_fixed_1"), data, 1)


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"news": {"dates": ["2025Q1"]}}, "holds 2025Q1"),
        ({"splines": {"rate": [1, 2]}}, "rate must run from below zero"),
        ({"checks_to_run": ["wid"]}, "mean 'wide'"),
    ],
)
def test_settings_that_do_not_fit_together_are_named(overlay, message):
    with pytest.raises(ConfigError, match=message):
        load_study("lower_bound", overlay=overlay)


@pytest.fixture
def sample(data_folder):
    names = ["A939RX0Q048SBEA", "GDPDEF", "FEDFUNDS"]
    series = {name: read_series(data_folder / "fred" / f"{name}.csv", name) for name in names}
    return build(SETTINGS.sample, Context(0, series=series))["sample"]


def test_the_sample_is_the_papers(sample):
    assert (len(sample), (sample["rate"] == 0).sum()) == (148, 28)
    assert sample.mean().tolist() == pytest.approx([0.476, 0.546, 0.972], abs=5e-4)


def test_our_likelihood_has_settled_where_the_papers_grid_has_not(sample):
    values = {
        "m": 0.795, "m_f": 0.922, "h": 0.612, "a_bar": 0.367, "omega": 2.753, "kappa": 0.063,
        "pi_bar": 0.653, "rho_r": 0.894, "psi_pi": 2.646, "psi_y": 0.212, "psi_dy": 0.529,
        "rho_a": 0.402, "rho_b": 0.908, "sigma_a": 0.903, "sigma_b": 1.848, "sigma_r": 0.124,
    }  # fmt: skip

    def log_likelihood(splines):
        spec, generator = (
            NumericalVariant.of(SETTINGS.specification, splines=splines),
            np.random.default_rng(0),
        )
        solution = estimation.solve_model(spec, "bounded_notional", values)
        choice = Filter(method="guided", particles=8000)
        return estimation.run_filter(
            spec, solution, sample.to_numpy(), choice, generator
        ).log_likelihood

    assert log_likelihood(SETTINGS.splines) == pytest.approx(
        log_likelihood(refined(SETTINGS.splines)), abs=0.5
    )
    with pytest.raises(NotSolvedError):
        log_likelihood(None)


@pytest.mark.parametrize(
    ("runs", "printed", "absolute", "start"),
    [
        ([0.5, 0.6], 0.86, 0.1, "Shown: the paper's method has not converged"),
        ([0.5, 0.95], 0.7, 0.1, "Shown: the paper's method leaves this to chance"),
        ([0.5, 0.6], 0.7, 0.86, "Chosen to match: with absolute"),
        ([0.5, 0.6], np.nan, 0.7, "Unexplained"),
    ],
)
def test_a_cause_is_shown_only_by_a_number_that_matches(runs, printed, absolute, start):
    published = Published(row="m", column="", value="0.856", kind="interval", low=0.81, high=0.89)
    assert cause_of(published, pd.Series(runs), printed, absolute).startswith(start)


@pytest.mark.full
@pytest.mark.workflow
def test_the_workflow_builds_every_exhibit_on_stand_ins(workflow, tmp_path):
    vast = {"points": 3, "output": 500, "rate": 500, "shocks": 500}
    tiny = {
        "particles": 16,
        "sample": {"span": {"start": "2000Q1"}},
        "specification": {"grid": {"points": 3}},
        "splines": {"points": [7, 3, 3, 7], "final_points": [9, 3, 3, 9]},
        "importance": {"most_steps": 3, "draws": 16, "extra_batches": 1},
        # On so wide a grid the bound binds at half the nodes, or the iteration diverges.
        "checks": {"vast": {"label": "Vast", "grid": vast}},
        "checks_to_run": ["civilian", "vast"],
        "news": {"dates": ["2005Q1", "2015Q4"]},
        "filtering": {"particles": 100, "draws": 2},
        "spells": {"draws": 2, "paths": 5},
        "regions": {"points": [3, 2]},
        "comparison": {"runs": 3, "ladder_runs": 2},
    }
    workflow(tmp_path, {"studies": "lower_bound", "lower_bound": tiny}, "--cores", "1")
    report = tmp_path / "reports" / "quick-bundled"
    assert pd.read_csv(report / "exhibits.csv")["status"].tolist() == ["built"] * 16
    scores = pd.read_csv(report / "scoreboard.csv").set_index(["exhibit", "row", "column"])
    assert scores["verdict"].tolist() == ["not comparable"] * 66
    assert "Vast failed. None of" in (report / "index.html").read_text()

    results = tmp_path / "results" / "lower_bound"
    draws = pd.read_parquet(next(results.glob("bounded_notional_fixed_1-*/*/draws.parquet")))
    shown = scores.loc[("table_2", "m", "bounded_notional"), "reproduced"]
    assert shown == pytest.approx(draws["weight"] @ draws["m"])
    assert len(list(results.glob("posteriors-*/*/*.nc"))) == 20
    # So few draws cannot converge, so the one extra batch is taken.
    ours = pd.read_parquet(next(results.glob("bounded_notional_adaptive_1-*/*/draws.parquet")))
    assert (len(ours), ours["m"].nunique()) == (32, 32)
    bands = pd.read_parquet(next(results.glob("implications-*/*/bands.parquet")))
    sample = pd.read_parquet(next(results.glob("sample-*/*/sample.parquet")))
    filtered = bands.query("level == 'median'").groupby("quarter")["notional_rate"].median()
    assert np.abs(filtered.clip(lower=0) - sample["rate"]).mean() < 0.03


def test_particles_that_explode_give_no_high_likelihood(sample):
    # At this point a long stay at the bound sends the guided filter's particles off the grid.
    point = {
        "m": 0.847, "m_f": 0.940, "h": 0.732, "a_bar": 0.271, "omega": 2.894, "kappa": 0.0544,
        "pi_bar": 0.489, "rho_r": 0.679, "psi_pi": 1.675, "psi_y": 0.171, "psi_dy": 0.338,
        "rho_a": 0.607, "rho_b": 0.714, "sigma_a": 0.431, "sigma_b": 2.589, "sigma_r": 0.140,
    }  # fmt: skip
    generator, spec = np.random.default_rng(0), SETTINGS.specification
    data = sample.to_numpy()
    solution = estimation.solve_model(spec, "bounded_nominal", point)
    # No density of the data can exceed that of measurement errors of zero.
    highest = -len(data) * np.log(np.sqrt(2 * np.pi) * estimation.error_sd(spec, data)).sum()
    lost, choice = 0, Filter(method="guided", particles=128)
    for _ in range(100):
        try:
            found = estimation.run_filter(spec, solution, data, choice, generator)
            assert found.log_likelihood < highest
        except WeightsVanishedError:
            lost += 1
    assert lost > 0


def test_a_stray_particle_below_the_bound_does_not_capture_the_guided_filter(sample):
    # Small policy shocks make the tilt steep just after the rate has left the bound.
    point = {
        "m": 0.89, "m_f": 0.78, "h": 0.73, "a_bar": 0.57, "omega": 1.96, "kappa": 0.05,
        "pi_bar": 0.62, "rho_r": 0.75, "psi_pi": 1.84, "psi_y": 0.43, "psi_dy": 0.27,
        "rho_a": 0.48, "rho_b": 0.91, "sigma_a": 0.56, "sigma_b": 3.22, "sigma_r": 0.03,
    }  # fmt: skip
    spec = NumericalVariant.of(SETTINGS.specification, splines=SETTINGS.splines, errors="absolute")
    solution = estimation.solve_model(spec, "bounded_notional", point)

    def estimate(method, particles, seed):
        choice, generator = Filter(method=method, particles=particles), np.random.default_rng(seed)
        return estimation.run_filter(
            spec, solution, sample.to_numpy(), choice, generator
        ).log_likelihood

    guided = [estimate("guided", 512, seed) for seed in range(20)]
    assert guided == pytest.approx([estimate("tempered", 10_000, 0)] * 20, abs=6)
