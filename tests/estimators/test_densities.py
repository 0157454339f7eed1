import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import gaussian_kde, multivariate_normal, norm

from boundedlab.core.densities.conditional_law import ConditionalLaw
from boundedlab.core.densities.kernel_density import silverman_factor
from boundedlab.core.densities.observation_density import (
    SimulatedDensity,
    floored,
    gaussian_density,
    smoothed_density,
)

PERIODS, DRAWS = 12, 203
seeds = st.integers(0, 2**32)


def random_law(seed, spread=1.0):
    generator = np.random.default_rng(seed)
    return ConditionalLaw(
        shocks=spread * generator.standard_normal((PERIODS, 3)),
        impact=np.eye(3) + generator.uniform(-0.4, 0.4, (3, 3)),
        shocks_jacobian=generator.standard_normal((PERIODS, 3, 2)),
        impact_jacobian=generator.standard_normal((3, 3, 2)),
    )


def simulated(bandwidth, draws=DRAWS):
    return SimulatedDensity(np.random.default_rng(5), PERIODS, draws, bandwidth)


@given(seeds, st.sampled_from([1.0, 5.0, 60.0]))
def test_diagonal_kernel_is_the_papers_product_kernel_tails_included(seed, spread):
    law, density = random_law(seed, spread), simulated("diagonal")
    variables = law.impact @ density.draws
    widths = (4 / (5 * DRAWS)) ** (1 / 7) * variables.std(axis=2, ddof=1, keepdims=True)
    observed = (law.shocks @ law.impact.T)[:, :, None]
    direct = logsumexp(norm.logpdf(observed, variables, widths).sum(axis=1), axis=1) - np.log(DRAWS)
    np.testing.assert_allclose(density(law)[0], direct, rtol=1e-9)


@given(seeds)
def test_full_bandwidth_is_scipys_kernel_density(seed):
    law, density = random_law(seed), simulated("full")
    direct = [
        gaussian_kde(law.impact @ draws, "silverman").logpdf(law.impact @ shock).item()
        for draws, shock in zip(density.draws, law.shocks, strict=True)
    ]
    np.testing.assert_allclose(density(law)[0], direct, rtol=1e-9)


@given(seeds)
def test_exact_density_is_scipys_normal(seed):
    law = random_law(seed)
    direct = multivariate_normal(cov=law.impact @ law.impact.T).logpdf(law.shocks @ law.impact.T)
    np.testing.assert_allclose(gaussian_density(law)[0], direct)


def test_smoothed_density_is_the_limit_of_the_diagonal_kernel():
    law, draws, factor = random_law(3, 0.7), 200_000, 0.6
    scale = factor / silverman_factor(draws, 3)
    density = SimulatedDensity(np.random.default_rng(0), PERIODS, draws, "diagonal", scale)
    np.testing.assert_allclose(density(law)[0], smoothed_density(factor)(law)[0], atol=0.03)


@pytest.mark.parametrize(
    "density",
    [gaussian_density, smoothed_density(0.4), simulated("diagonal"), simulated("full")],
    ids=["exact", "smoothed", "diagonal", "full"],
)
@given(seed=seeds)
def test_scores_are_the_derivatives(density, seed):
    law = random_law(seed)

    def moved(parameter, step):
        shocks = law.shocks + step * law.shocks_jacobian[..., parameter]
        impact = law.impact + step * law.impact_jacobian[..., parameter]
        return density(law._replace(shocks=shocks, impact=impact))[0]

    numerical = np.transpose([(moved(p, 1e-6) - moved(p, -1e-6)) / 2e-6 for p in range(2)])
    np.testing.assert_allclose(density(law)[1], numerical, rtol=1e-5, atol=1e-5)


def test_a_floored_period_has_no_score():
    law = random_law(0)
    law.shocks[4] = 50
    values, scores = floored(gaussian_density, 1e-32)(law)
    assert values[4] == np.log(1e-32)
    assert (scores == 0).all(axis=1).tolist() == [t == 4 for t in range(PERIODS)]


@given(seeds, st.sampled_from([1.0, 5.0, 60.0]), st.sampled_from(["diagonal", "full"]))
def test_rough_values_have_five_digits_tails_included(seed, spread, bandwidth):
    laws, density = [random_law(seed + n, spread) for n in range(3)], simulated(bandwidth)
    exact = [density(law)[0] for law in laws]
    np.testing.assert_allclose(density.rough_values(laws), exact, rtol=1e-5, atol=1e-5)
