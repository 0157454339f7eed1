"""What follows a fit, against closed forms, plain loops and statsmodels."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.statespace.structural import UnobservedComponents

import boundedlab as bl
from boundedlab.analysis import dates, diagnostics, forecasts, past, responses
from boundedlab.analysis.fitted import Fitted
from boundedlab.errors import ConfigError, ModelError

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
SWITCHING = bl.get_model("heuristic_switching")


@bl.model(
    parameters={"rho": (0, 0.99), "cross": 0.0},
    variables={"x": 0.0, "y": 0.0, "product": 0.0, "square": 0.0},
    shocks=["a", "b"],
    observed=["x", "y"],
)
def pair(p, last, shock, now):
    now.x = p.rho * last.x + shock.a
    now.y = 2 * shock.b + p.cross * last.y**2
    now.product, now.square = now.x * now.y, now.x**2


@bl.model(
    parameters={"drift": (0.1, 2)},
    variables={"level": 0.0, "y": 0.0},
    shocks=["to_level", "error"],
    observed=["y"],
)
def local_level(p, last, shock, now):
    now.level = last.level + p.drift * shock.to_level
    now.y = now.level + shock.error


def at_truth(model, values, periods=120, seed=0):
    table = model.simulate(values, periods, seed)
    return Fitted(model, model.complete(values), model.as_array(table), table.index), table


def wide(table, value, rows, columns):
    return table.pivot(index=rows, columns=columns, values=value)


@pytest.fixture(scope="module")
def fit():
    data = SWITCHING.simulate({}, 120).set_axis(pd.period_range("1990Q1", periods=120, freq="Q"))
    held = {name: SWITCHING.usual[name] for name in ("eta", "iota", "mu", "gamma", "tau")}
    return bl.estimate("heuristic_switching", data, fix=held, exclude="2000Q1:2000Q2", starts=3)


def test_a_generalised_response_depends_on_the_date_as_the_closed_form_does():
    fitted, table = at_truth(pair, {"rho": 0.8})
    found = responses.impulse_responses(fitted, 5, date=31, size=-2).query("shock == 'a'")
    found, decay = wide(found, "mean", "period", "variable"), 0.8 ** np.arange(5)
    np.testing.assert_allclose(found["x"], -2 * decay)
    np.testing.assert_allclose(found["square"], (4 - 4 * 0.8 * table["x"][30]) * decay**2)
    averaged = responses.impulse_responses(fitted, 1).query("shock == 'a' and variable == 'square'")
    expected = 1 + 2 * 0.8 * table["x"].shift(fill_value=0).mean()
    assert averaged["mean"].item() == pytest.approx(expected, abs=0.02)


def test_a_band_holds_the_quantiles_over_the_draws_and_counts_the_lost():
    fitted, rhos = at_truth(pair, {"rho": 0.5})[0], np.linspace(0.01, 0.99, 99)
    points = [{"rho": rho, "cross": 0.0} for rho in rhos] + [{"rho": 0.5, "cross": 1e9}]
    found = responses.impulse_responses(replace(fitted, draws=lambda count: points), 9, level=0.8)
    row = found.query("shock == 'a' and variable == 'x' and period == 1")
    assert row[["low", "mean", "high"]].to_numpy()[0] == pytest.approx([0.1, 0.5, 0.9])
    assert "At 1 of 100 draws" in found.attrs["notes"][-1]


def test_an_interaction_is_split_evenly():
    fitted, table = at_truth(pair, {"rho": 0.8})
    found = past.historical_decomposition(fitted)
    parts = wide(found[found["variable"] == "product"], "contribution", "date", "shock")
    for shock in pair.shocks:
        np.testing.assert_allclose(parts[shock], table["product"] / 2, atol=1e-9)


@pytest.mark.parametrize("players", [1, 3, 9])
def test_shapley_weights_give_each_player_its_own_part(players):
    generator = np.random.default_rng(players)
    members, weights = past._shapley(players, generator, False)
    own = generator.standard_normal(players)
    # Pairs of opposite orders are exact up to interactions of two.
    np.testing.assert_allclose(weights @ (members @ own) ** 2, own * own.sum())


def test_a_filtered_models_states_and_fans_are_the_kalman_filters():
    fitted, table = at_truth(local_level, {"drift": 0.5}, 60)
    peer = UnobservedComponents(table["y"].to_numpy(), "local level", loglikelihood_burn=0)
    peer.initialize_known(np.zeros(1), np.array([[0.25]]))
    smoothed = peer.smooth([1.0, 0.25])
    # The mean of 100 histories has an SD of about 0.05.
    np.testing.assert_allclose(past.states(fitted)["level"], smoothed.smoothed_state[0], atol=0.2)
    fan = forecasts.forecast(fitted, 4).query("variable == 'y'")
    np.testing.assert_allclose(fan[["low", "high"]], smoothed.get_forecast(4).conf_int(), atol=0.15)
    total = past.historical_decomposition(fitted).query("variable == 'y'").groupby("date")
    np.testing.assert_allclose(total["contribution"].sum(), table["y"], atol=1e-8)


def test_the_lower_bound_has_a_notional_rate_and_a_law_like_its_likelihood():
    model, generator = bl.get_model("lower_bound"), np.random.default_rng(0)
    fitted, table = at_truth(model, {}, 50, seed=2)
    found = past.states(fitted)
    assert np.corrcoef(found["notional_rate"], table["notional_rate"])[0, 1] > 0.98
    parts = past.historical_decomposition(fitted).groupby(["date", "variable"])["contribution"]
    np.testing.assert_allclose(parts.sum().unstack()[list(model.observed)], fitted.data, atol=1e-8)
    assert forecasts.forecast(fitted, 8).query("variable == 'rate'")["low"].min() >= 0
    last = np.flatnonzero(table["rate"] > 0.8)[-1]
    data, shocks = fitted.data[: last + 1], generator.standard_normal((20_000, 1, 3))
    draws = model.ahead(fitted.values, data[:-1], shocks, generator)[:, 0, :3]
    density = stats.multivariate_normal(draws.mean(axis=0), np.cov(draws.T)).logpdf(data[-1])
    expected = model.log_densities(fitted.values, data, generator, 2000)[-1]
    assert density == pytest.approx(expected, abs=0.2)


def test_diagnostics_seldom_flag_a_true_model_and_find_a_planted_outlier():
    tables = [diagnostics.diagnostics(at_truth(pair, {"rho": 0.5}, seed=n)[0]) for n in range(30)]
    rates = pd.concat(tables).groupby("kind")["flagged"].mean()
    assert rates.between(0.01, 0.1).all()
    fitted = at_truth(pair, {"rho": 0.9})[0]
    fitted.data[40, 1] = 14
    wrong = diagnostics.diagnostics(replace(fitted, estimates={"rho": 0.0, "cross": 0.0}))
    rows = wrong.set_index(["name", "check"])
    assert rows.loc[("b", "outliers"), "detail"] == "41 (+7.0)"
    assert rows.loc[[("a", "autocorrelation"), ("b", "normality"), ("x", "SD")], "flagged"].all()


def test_parts_and_shares_add_up_around_excluded_quarters(fit):
    parts = fit.historical_decomposition()
    total = parts.groupby(["date", "variable"])["contribution"].sum().unstack()
    pd.testing.assert_frame_equal(total, fit.data[3:], check_names=False, check_like=True)
    assert {"excluded periods", "initial conditions"} < set(parts["shock"])
    shares = fit.variance_decomposition().groupby(["variable", "horizon"])["share"].sum()
    np.testing.assert_allclose(shares, 1)
    states, shocks = fit.states().dropna(), fit.shocks()
    for columns in states.attrs["shares"].values():
        np.testing.assert_allclose(states[list(columns)].sum(axis=1), 1)
    lacking = shocks.index[shocks.isna().any(axis=1)]
    assert lacking.equals(pd.period_range("2000Q1", "2001Q1", freq="Q"))
    # At the peak of the likelihood, each shock's scale makes its mean square one.
    np.testing.assert_allclose((shocks**2).mean(), 1, atol=1e-3)


def test_a_changed_fit_keeps_the_shocks_and_drops_the_inference(fit):
    changed = fit.with_parameters(phi_pi=2.9).with_parameters(phi_r=0.5)
    assert (changed.parameters["phi_pi"], changed.fixed["phi_r"]) == (2.9, 0.5)
    assert changed.original is fit
    assert np.isnan([changed.objective, *changed.standard_errors.values()]).all()
    pd.testing.assert_frame_equal(changed.shocks(), fit.shocks())
    other = wide(changed.counterfactual(), "counterfactual", "date", "variable")
    rule = 2.9 * other["inflation"] + fit.parameters["phi_y"] * other["output_gap"]
    left = other["rate"] - 0.5 * other["rate"].shift() - 0.5 * rule
    policy = fit.parameters["sigma_r"] * fit.shocks()["policy"].dropna()
    np.testing.assert_allclose(left[policy.index], policy, atol=1e-9)
    same = fit.counterfactual(phi_pi=fit.parameters["phi_pi"])
    np.testing.assert_allclose(same["counterfactual"], same["actual"], atol=1e-9)
    assert not changed.states().equals(fit.states())
    assert not changed.forecast(draws=0).equals(fit.forecast(draws=0))


def test_fans_nest_and_repeat(fit):
    fan = fit.forecast(4, [0.5, 0.9], draws=20)
    inner, outer = (fan[fan["level"] == level].reset_index() for level in (0.5, 0.9))
    assert (np.diff([outer["low"], inner["low"], inner["high"], outer["high"]], axis=0) > 0).all()
    assert str(fan["date"][0]) == "2020Q1"
    assert fan.equals(fit.forecast(4, [0.5, 0.9], draws=20))


def test_the_frontier_counts_rules_without_a_stable_economy():
    fitted = bl.estimate(pair, pair.simulate({"rho": 0.5}, 100))
    table = fitted.frontier(rho=[0.0, 0.6, 1.5])
    assert table["sd_x"][:2].tolist() == pytest.approx([1, 1.25], rel=0.03)
    assert table["efficient"].tolist() == [True, False, False, False]
    assert table.attrs["notes"][-1] == "At 1 of 4 rules, the simulated economy explodes."
    with pytest.raises(ModelError, match=r"no counterfactual.*explodes"):
        fitted.counterfactual(rho=5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda fit: fit.forecast(0), "'periods' must be a whole number"),
        (lambda fit: fit.forecast(level=95), "between 0 and 1"),
        (lambda fit: fit.forecast(units="levels"), "'data' or 'model'"),
        (lambda fit: fit.forecast(draws=3), "0 or at least 20"),
        (lambda fit: fit.impulse_responses(date="1990Q1"), "from 1990Q4 to 2019Q4"),
        (lambda fit: fit.impulse_responses(date="soon"), "but is 'soon'"),
        (lambda fit: fit.impulse_responses(size=math.nan), "finite number"),
        (lambda fit: fit.variance_decomposition([]), "at least one"),
        (lambda fit: fit.with_parameters(phi_p=2), "Did you mean 'phi_pi'"),
        (lambda fit: fit.with_parameters(phi_r=2), "between 0 and 1"),
        (lambda fit: fit.counterfactual(), "Say what to change"),
        (lambda fit: fit.frontier(phi_pi="high"), "finite number"),
        (lambda fit: fit.frontier(between=["rate"]), "between two variables"),
        (lambda fit: replace(fit, problem=None).states(), "no model to go on with"),
    ],
)
def test_a_mistake_is_named(fit, call, words):
    with pytest.raises(ConfigError, match=words):
        call(fit)


@pytest.mark.parametrize("step", ["B", "D", "W-FRI", "MS", "ME", "QS", "QE", "YS", "h"])
def test_dates_go_on_as_they_began(step):
    whole = pd.date_range("2019-01-01", periods=45, freq=step)
    assert dates.following(pd.DatetimeIndex(list(whole[:38])), 7).equals(whole[38:])
