import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.tsatools import detrend

from boundedlab.core.linear.kalman import kalman_filter
from boundedlab.errors import ConfigError, DataError
from boundedlab.estimators.confidence.robust_sets import infer_on_grid
from boundedlab.interface.fit import Box
from boundedlab.models.cognitive_discounting import gabaix
from boundedlab.pipeline.config import load_study
from boundedlab.pipeline.context import Context
from boundedlab.studies.cognitive_discounting import (
    chart,
    curves,
    identification,
    likelihood,
    plan,
    projection,
    sample,
    weak_instruments,
)

STUDY = "cognitive_discounting"
SETTINGS = load_study(STUDY).settings
CALIBRATION = dict(SETTINGS.calibration)
TRUTH = CALIBRATION | dict(SETTINGS.published_point)


def simulated(periods, seed=0):
    shocks = np.random.default_rng(seed).standard_normal((periods + 100, 3))
    return gabaix.simulate(TRUTH, shocks)[100:]


@pytest.fixture(scope="module")
def series():
    names = "GDPC1 GDPPOT GDPC1_2019 GDPPOT_2019 GDPDEF CPIAUCSL FEDFUNDS natural_rate PRS85006173"
    dates, generator = pd.date_range("1960", "2018", freq="QS"), np.random.default_rng(1)
    return {
        name: pd.Series(
            5 * np.exp(generator.normal(0, 0.01, len(dates)).cumsum()), dates, name=name
        )
        for name in names.split()
    }


def ingredients(series):
    return sample.build(SETTINGS.sample, Context(0, series=series))["ingredients"]


def test_definitions_against_direct_calculation(series):
    raw = pd.DataFrame(series)
    inflation = (100 * np.log(raw).diff())["1962-04":"2016-10"]
    raw = raw["1962-04":"2016-10"]
    ours = sample.observables(ingredients(series), SETTINGS.baseline)
    gap = 100 * np.log(raw.GDPC1 / raw.GDPPOT)
    share = 100 * np.log(raw.PRS85006173)
    direct = [gap, inflation.GDPDEF, raw.FEDFUNDS / 4, raw.natural_rate / 4, share]
    assert len(ours) == 219
    np.testing.assert_allclose(ours, detrend(np.column_stack(direct)), atol=1e-9)
    changes = {"gap": "hp", "prices": "cpi", "rates": "annual", "trend": "mean"}
    ours = sample.observables(ingredients(series), SETTINGS.baseline.model_copy(update=changes))
    direct = [hpfilter(100 * np.log(raw.GDPC1))[0], 4 * inflation.CPIAUCSL, raw.FEDFUNDS]
    np.testing.assert_allclose(ours.iloc[:, :3], detrend(np.column_stack(direct), 0), atol=1e-7)


def test_the_chart_runs_each_possible_definition_once(series):
    (task,) = (one.settings for one in plan.tasks(SETTINGS) if one.name == "chart")
    task = task.model_copy(update={"most_definitions": 1000})

    def counts(columns):
        return [len(chart.definitions(method, task, columns)) for method in sample.FIELDS]

    # Gaps and trends (the HP trend has one gap), prices and units, then each method's own choices.
    assert counts(ingredients(series).columns) == [7 * 7 * 3, 10 * 7 * 4, (10 + 4) * 5]
    few = ingredients({name: series[name] for name in ("GDPC1", "GDPDEF", "FEDFUNDS")})
    assert counts(few.columns) == [3 * 4 * 3, 4 * 4 * 2, 4 * 3]
    assert sample.nearest(SETTINGS.baseline, few.columns).gap == "hp"


def test_a_short_series_is_named(series):
    with pytest.raises(DataError, match="GDPPOT is needed from 1962Q2"):
        ingredients(series | {"GDPPOT": series["GDPPOT"]["1970":]})


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"likelihood": {"bounds": {"gamma": [0, 5]}}}, "'gamma' must be above 0"),
        ({"likelihood": {"bounds": {"rho_d": [0, 1]}}}, "strictly between"),
        ({"baseline": {"gap": "cbo2019"}}, "Did you mean 'cbo_2019'"),
        ({"size": {"rho_m": [0.9]}}, "below rho_d"),
    ],
)
def test_bad_settings_are_named(overlay, message):
    with pytest.raises(ConfigError, match=message):
        load_study(STUDY, overlay=overlay)


def test_maximum_likelihood_recovers_the_truth_and_rejects_rationality():
    fits, rational = likelihood.fit_with_rival(
        simulated(4000), SETTINGS.likelihood.bounds, CALIBRATION, 4, np.random.default_rng(0)
    )
    assert fits[0].converged
    assert fits[0].parameters == pytest.approx(dict(SETTINGS.published_point), rel=0.2)
    assert 2 * (fits[0].objective - rational.objective) > 10


@pytest.mark.parametrize("curve", curves.CURVES)
def test_gmm_recovers_the_truth_from_the_models_own_data(curve):
    # White-noise demand shocks and the extra lag make the IS curve's instruments valid.
    point = TRUTH | {"rho_d": 0.0, "rho_m": 0.5, "sigma_d": 0.1, "sigma_s": 0.1}
    if curve == "is":
        point |= {"rho_i": 0.9, "phi_x": 0.1}
    else:
        point |= {"rho_d": 0.95, "sigma_d": 0.5}
    shocks = np.random.default_rng(2).standard_normal((20_000, 3))
    table = pd.DataFrame(gabaix.simulate(point, shocks), columns=gabaix.SERIES)
    table = table.assign(natural_rate=0.0, labour_share=table["output_gap"])
    definition = SETTINGS.baseline.model_copy(update={"real_rate_lag": "predetermined"})
    conditions = curves.conditions(curve, table, definition, CALIBRATION, 4)
    grid = {"m_bar": np.linspace(0.01, 0.99, 50), "gamma": np.linspace(0.1, 10, 100)}
    found = infer_on_grid(conditions, grid)
    errors = np.sqrt(np.diag(found.covariance))
    distance = [found.fit.parameters[name] - point[name] for name in grid]
    assert found.statistics.moment_count == 7
    assert (np.abs(distance) < 3 * errors).all()
    assert (errors < [0.15, 0.8]).all()


def test_the_search_finds_a_wider_set_than_the_draws_and_stays_inside_it():
    bounds = {name: (0.7 * TRUTH[name], 1.3 * TRUTH[name]) for name in projection.COMMON}
    settings = SETTINGS.score_sets.model_copy(update={"draws": 400})
    found = projection.ScoreSet(simulated(200), projection.GROUPS[0], bounds, TRUTH, settings)
    by_draws = pd.DataFrame(found.draw(np.random.default_rng(0))[0])
    found.members.clear()
    by_search = pd.DataFrame(found.search())
    assert by_draws["accepted"][0] > 5
    assert (by_search["lower"] <= by_draws["lower"]).all()
    assert (by_search["upper"] >= by_draws["upper"]).all()
    assert all(map(found.holds, found.members))


def test_ranks_agree_with_counting_the_reduced_form():
    ranks = identification.ranks(TRUTH)["rank"]
    # Two roots, two variances and two ratios of π to x; with one root, one of each.
    assert ranks[["restricted", "restricted_calibrated", "restricted_equal"]].tolist() == [6, 6, 3]
    # β, θ, φ, γ and m̄ enter only through m̄, σ, βM^f and κ.
    assert ranks[["full", "full_calibrated"]].tolist() == [12, 10]


def test_the_wald_test_fails_near_equal_persistence_and_the_lm_test_does_not():
    truth = TRUTH | {"rho_d": 0.9, "rho_m": 0.85}
    tests = pd.DataFrame(
        identification.tests_of_truth(truth, 200, np.random.default_rng(run)) for run in range(30)
    )
    assert (tests["wald"] > tests["limit"]).mean() > 0.5
    assert (tests["lm"] > tests["limit"]).mean() < 0.2


def test_robust_sets_cover_under_weak_instruments_and_wald_sets_do_not():
    design = SETTINGS.weak_instruments.model_copy(update={"runs": 250, "concentrations": [1.0]})
    coverage = weak_instruments.coverage(design, Context(0))["coverage"].mean()
    assert coverage[["s", "k", "robust"]].between(0.91, 0.99).all()
    assert coverage["two_step"] > 0.85
    assert coverage["wald"] < 0.75


def test_the_example_in_the_docs(capsys):
    page = (Path(__file__).parents[3] / "docs" / "studies" / f"{STUDY}.md").read_text("utf-8")
    code, printed = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed


@pytest.mark.full
@pytest.mark.workflow
def test_the_study_runs_on_stand_ins(workflow, tmp_path):
    tiny = {
        "likelihood": {"starts": 2},
        "score_sets": {"draws": 10, "iterations": 2},
        "simulated": {"coverage_runs": 5},
        "size": {"runs": 1},
        "weak_instruments": {"runs": 2},
        "chart": {"choices": {"rates": ["quarterly"]}},
    }
    workflow(tmp_path, {"studies": STUDY, STUDY: tiny}, "--cores", "1", "--until", "report")
    report = tmp_path / "reports" / "quick-bundled"
    exhibits, scores = (pd.read_csv(report / f"{name}.csv") for name in ("exhibits", "scoreboard"))
    assert exhibits["status"].tolist() == ["built"] * 17
    assert len(scores) == 92
    assert set(scores["verdict"]) == {"not comparable"}
    assert scores.query("exhibit == 'table_3'")["note"].str.contains("Stand-in.*HP cycle").all()
    # The stored maximum is the Kalman filter's likelihood at the estimates in the scoreboard.
    (system,) = tmp_path.glob(f"results/{STUDY}/system-*/part-*[0-9]")
    estimates = scores.query("exhibit == 'table_1' and column == 'estimate'")
    point = CALIBRATION | dict(zip(estimates["row"], estimates["reproduced"], strict=True))
    data = pd.read_parquet(system / "sample.parquet")[list(gabaix.SERIES)].to_numpy()
    filtered = kalman_filter(gabaix.state_space(point), data)
    stored = json.loads((system / "log_likelihoods.json").read_text())
    assert len(data) == 190
    assert filtered.log_likelihoods[2:].sum() == pytest.approx(stored["conditional"], abs=1e-3)


def test_a_peak_on_the_edge_of_determinacy_is_reached():
    def at_margin(phi_x, margin):
        point = TRUTH | {"m_bar": 1.0, "phi_pi": 0.0, "phi_x": phi_x}
        return point | {"phi_pi": margin - likelihood.determinacy_margin(point)}

    # With the truth on the edge, about half of all samples peak beyond it.
    truth, bounds, on_edge = at_margin(0.5, 1e-4), {"phi_pi": (0, 5), "phi_x": (0, 5)}, 0
    for seed in range(6):
        generator = np.random.default_rng(seed)
        data = gabaix.simulate(truth, generator.standard_normal((300, 3)))
        (fit,) = likelihood.climb(data, bounds, truth, 0, generator, [TRUTH])
        function = likelihood.log_likelihood(data, Box(bounds), truth)
        edge = [at_margin(phi_x, likelihood.EDGE) for phi_x in np.linspace(0.3, 0.7, 41)]
        assert fit.converged
        assert fit.objective >= max(function(point)[0].sum() for point in edge)
        on_edge += likelihood.determinacy_margin(truth | fit.parameters) < likelihood.EDGE
    assert on_edge > 0


def test_a_vintage_that_ends_before_the_span_does_is_left_out(series, capsys):
    vintages = {"GDPC1_2019": series["GDPC1"], "GDPPOT_2019": series["GDPPOT"]}
    assert "cbo_2019" in ingredients(series | vintages)
    vintages["GDPC1_2019"] = series["GDPC1"][:"2000"]
    assert "cbo_2019" not in ingredients(series | vintages)
    assert "GDPC1_2019 covers only" in capsys.readouterr().err
