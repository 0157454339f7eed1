import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

from boundedlab.errors import ConfigError, DataError, ModelError
from boundedlab.models.brock_hommes.market import Market, mean_forecast

MARKETS = [
    Market(2),
    Market(5, 1.01),
    Market(3, memory=(4, 1, 30)),
    Market(2, fixed_shares=True),
    Market(3, fixed_shares=True),
]


def printed_mean(market, values, x, t):
    """Equations 27 to 29, 34 and 35 of Kukacka and Barunik (2016)."""
    rate, types = market.gross_rate, range(1, market.types + 1)
    g, b = (np.array([values.get(f"{letter}{h}", 0) for h in types]) for letter in "gb")
    if market.fixed_shares:
        rest = (1 - values["fraction"]) / (market.types - 1)
        shares = np.array([values["fraction"], *[rest] * (market.types - 1)])
    else:
        profits = []
        for h, memory in enumerate(market.memory or [1] * market.types):
            s = np.arange(max(3, t - memory + 1), t + 1)
            cost = rate * x[s - 2]
            profits.append(np.mean((x[s - 1] - cost) * (g[h] * x[s - 3] + b[h] - cost)))
        shares = softmax(values["beta"] * np.array(profits))
    return shares @ (g * x[t - 1] + b)


def forecast(market, x, values, names=()):
    means, derivatives = np.empty(len(x) - 3), np.empty((len(names), len(x) - 3))
    free = np.array([market.position(name) for name in names], dtype=np.int64)
    overflows = mean_forecast(market.history(x), market.vector(values), free, means, derivatives)
    return means, derivatives, overflows


def random_case(market, seed):
    generator = np.random.default_rng(seed)
    values = {name: generator.uniform(-0.8, 0.8) for name in market.positions}
    values |= {"fraction": 0.3} if market.fixed_shares else {"beta": generator.uniform(-2, 5)}
    # Not a whole number of lanes.
    return values | {"noise_intensity": 0.7}, generator.standard_normal(300)


@given(market=st.sampled_from(MARKETS), seed=st.integers(0, 1000))
def test_simulation_and_mean_follow_the_printed_equations(market, seed):
    values, shocks = random_case(market, seed)
    x = np.concatenate([np.zeros(3), market.simulate(values, shocks)])
    means = forecast(market, x, values)[0]
    np.testing.assert_allclose(market.gross_rate * x[3:], means + 0.7 * shocks, atol=1e-11)
    for t in (3, 4, 20, 258, 259, 302):
        assert means[t - 3] == pytest.approx(printed_mean(market, values, x, t), abs=1e-11)


@given(market=st.sampled_from(MARKETS), periods=st.integers(1, 40))
def test_the_mean_is_right_at_every_length_and_writes_no_further(market, periods):
    values, x = random_case(market, periods)
    x, room = x[: periods + 3], np.full((2, periods + 20), 7.0)
    history, free = market.history(x), np.array([0])
    mean_forecast(
        history, market.vector(values), free, room[0, :periods], room[1:, :periods].copy()
    )
    expected = [printed_mean(market, values, x, t) for t in range(3, len(x))]
    np.testing.assert_allclose(room[0], [*expected, *[7.0] * 20], atol=1e-11)


@given(market=st.sampled_from(MARKETS[:2]), count=st.integers(2, 16))
def test_paths_simulated_together_are_those_simulated_alone(market, count):
    points, shocks = map(list, zip(*(random_case(market, n) for n in range(count)), strict=True))
    points[0] = {name: 9.0 if name[0] == "g" else 0.0 for name in points[0]}
    points[0]["noise_intensity"] = 1.0
    diverged, *paths = market.simulate_together(points, shocks)
    assert diverged is None
    for point, own, path in zip(points[1:], shocks[1:], paths, strict=True):
        np.testing.assert_allclose(path, market.simulate(point, own), atol=1e-8)
    np.testing.assert_array_equal(paths[-1], market.simulate_together(points[-1:], shocks[-1:])[0])


@given(market=st.sampled_from(MARKETS), seed=st.integers(0, 1000))
def test_derivatives_match_finite_differences(market, seed):
    values, x = random_case(market, seed)
    names = [name for name in values if name != "noise_intensity"]
    for name, derivative in zip(names, forecast(market, x, values, names)[1], strict=True):
        up, down = (
            forecast(market, x, values | {name: values[name] + d})[0] for d in (1e-5, -1e-5)
        )
        np.testing.assert_allclose(derivative, (up - down) / 2e-5, atol=1e-5, rtol=1e-5)


def test_huge_intensity_picks_the_best_type_and_is_flagged():
    market, x = Market(2), np.random.default_rng(0).standard_normal(50)
    values = {"beta": 1e9, "g2": 0.5, "b2": 0.2}
    means, _, overflows = forecast(market, x, values)
    np.testing.assert_allclose(
        means, [printed_mean(market, values, x, t) for t in range(3, 50)], atol=1e-12
    )
    assert overflows
    assert not forecast(market, x, values | {"beta": 1})[2]


def test_bad_input_is_named():
    with pytest.raises(ModelError, match="diverges"):
        Market().simulate({"g2": 3}, np.ones(500))
    with pytest.raises(ConfigError, match="no parameter 'g3'"):
        Market().simulate({"g3": 1}, np.ones(5))
    with pytest.raises(ConfigError, match="Memory"):
        Market(3, memory=(1, 2))
    for series in ([1, 2, 3], [1, 2, 3, np.nan, 5]):
        with pytest.raises(DataError, match="finite numbers"):
            Market().history(np.array(series))
