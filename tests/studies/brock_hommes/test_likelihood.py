import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from boundedlab.core.densities.additive_noise import STANDARD_NORMAL
from boundedlab.core.densities.tabulated_density import tabulate
from boundedlab.errors import ConfigError, ModelError
from boundedlab.models.brock_hommes.likelihood import MarketLikelihood, Space
from boundedlab.models.brock_hommes.market import Market

MARKET = Market(2, 1.01)
TRUTH = {"beta": 3.0, "g2": 0.8, "b2": 0.6, "noise_intensity": 0.5}
BOX = {"noise_intensity": (0.2, 1.0), "beta": (0.0, 9.0), "g2": (-2.4, 2.4), "b2": (-1.8, 1.8)}


@pytest.fixture(scope="module")
def x():
    return MARKET.simulate(TRUTH, np.random.default_rng(1).standard_normal(5103))[100:]


@pytest.fixture(scope="module")
def draws():
    return np.random.default_rng(2).standard_normal(1000)


def printed_likelihood(x, draws, values, *, plain=False):
    """Equations 22 to 25 and 27 to 30 of the paper, with a kernel sum for each period."""
    rate, g, b = MARKET.gross_rate, np.array([[0], [values["g2"]]]), np.array([[0], [values["b2"]]])
    exponents = values["beta"] * (x[2:-1] - rate * x[1:-2]) * (g * x[:-3] + b - rate * x[1:-2])
    shares = np.exp(exponents) / np.exp(exponents).sum(0) if plain else softmax(exponents, axis=0)
    mean = (shares * (g * x[2:-1] + b)).sum(0)
    simulated = (mean[:, None] + values["noise_intensity"] * draws) / rate
    width = (4 / (3 * len(draws))) ** 0.2 * simulated.std(axis=1, ddof=1, keepdims=True)
    kernels = -(((simulated - x[3:, None]) / width) ** 2) / 2
    sums = np.log(np.exp(kernels).sum(1)) if plain else logsumexp(kernels, axis=1)
    return (sums - np.log(len(draws) * width[:, 0] * np.sqrt(2 * np.pi))).sum()


@pytest.mark.parametrize(
    "change", [{}, {"beta": -3.0, "g2": -2.0}, {"noise_intensity": 0.02}], ids=str
)
def test_the_table_gives_the_papers_likelihood(x, draws, change):
    ours = MarketLikelihood(MARKET, x, TRUTH)(tabulate(draws), change)
    assert ours == pytest.approx(printed_likelihood(x, draws, TRUTH | change), abs=1e-4)


def test_flags_exactly_the_points_where_plain_arithmetic_breaks(x, draws):
    likelihood, table = MarketLikelihood(MARKET, x[:200], TRUTH), tabulate(draws)
    for name, values in (
        ("noise_intensity", np.geomspace(0.02, 0.5, 25)),
        ("beta", np.geomspace(10, 1e4, 25)),
    ):
        flags = [likelihood.breaks_plain_arithmetic(table, {name: value}) for value in values]
        with np.errstate(all="ignore"):
            plain = [
                printed_likelihood(x[:200], draws, TRUTH | {name: v}, plain=True) for v in values
            ]
        assert flags == (~np.isfinite(plain)).tolist()
        assert 0 < sum(flags) < len(flags)


@pytest.mark.parametrize("exact", [True, False])
def test_recovers_the_truth_at_scipys_maximum(x, draws, exact):
    noise = STANDARD_NORMAL if exact else tabulate((draws - draws.mean()) / draws.std())
    likelihood, space = MarketLikelihood(MARKET, x, {}), Space(BOX, BOX)
    found = likelihood.maximise(noise, space, space.draw(np.random.default_rng(3), 3))
    reference = minimize(
        lambda point: -likelihood(noise, dict(zip(TRUTH, point, strict=True))),
        list(TRUTH.values()),
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": 1e-8},
    )
    assert found.converged
    assert found.objective == pytest.approx(-reference.fun, abs=1e-4)
    errors = likelihood.standard_errors(noise, found.parameters)
    for name, expected in zip(TRUTH, reference.x, strict=True):
        assert found.parameters[name] == pytest.approx(expected, abs=0.02 * errors[name])
        assert found.parameters[name] == pytest.approx(TRUTH[name], abs=4 * errors[name])


def test_without_switching_exact_ml_is_least_squares(x):
    starts = {name: ends for name, ends in BOX.items() if name != "beta"}
    likelihood, space = MarketLikelihood(MARKET, x, {"beta": 0}), Space(starts, {})
    found = likelihood.maximise(STANDARD_NORMAL, space, space.draw(np.random.default_rng(4)))
    # Half of the traders forecast g x + b, and the noise enters R x.
    design = np.column_stack([x[2:-1], np.ones(len(x) - 3)]) / (2 * MARKET.gross_rate)
    ols = sm.OLS(x[3:], design).fit()
    assert found.objective == pytest.approx(ols.llf, abs=1e-5)
    np.testing.assert_allclose([found.parameters[n] for n in ("g2", "b2")], ols.params, atol=1e-4)
    for robust, expected in ((True, ols.HC0_se), (False, ols.bse)):
        errors = likelihood.standard_errors(STANDARD_NORMAL, found.parameters, robust=robust)
        np.testing.assert_allclose([errors["g2"], errors["b2"]], expected, rtol=1e-3)


def test_the_fraction_lies_on_a_ridge_and_has_no_standard_error(x):
    likelihood, fits = MarketLikelihood(Market(fixed_shares=True), x, {}), []
    for fractions in ((0.1, 0.2), (0.7, 0.8)):
        starts = {"fraction": fractions, "g2": (1, 2), "b2": (0, 1), "noise_intensity": (0.4, 0.9)}
        space = Space(starts, {})
        fits.append(
            likelihood.maximise(STANDARD_NORMAL, space, space.draw(np.random.default_rng(5)))
        )
    first, second = (fit.parameters for fit in fits)
    assert abs(first["fraction"] - second["fraction"]) > 0.1
    assert fits[0].objective == pytest.approx(fits[1].objective, abs=1e-4)
    with pytest.raises(ModelError, match="flat"):
        likelihood.standard_errors(STANDARD_NORMAL, first)


def test_a_useless_start_fails_openly(x):
    likelihood, space = MarketLikelihood(MARKET, x, TRUTH), Space({"g2": (0, 1)}, {})
    found = likelihood.maximise(STANDARD_NORMAL, space, np.array([[np.nan]]))
    assert np.isnan(found.parameters["g2"])
    assert "not finite" in found.message
    with pytest.raises(ConfigError, match="row of values for g2"):
        likelihood.maximise(STANDARD_NORMAL, space, np.zeros((1, 2)))
    with pytest.raises(ConfigError, match="within the bounds"):
        Space({"g2": (0, 2)}, {"g2": (0, 1)})
