import numpy as np
import pytest
from scipy import stats

from boundedlab.estimators.posterior.evidence import WeightedDraws
from boundedlab.estimators.posterior.extra_draws import joined, until_converged

LOG_EVIDENCE = -7.0


def draws(seed, count, centre=(0.0,) * 6):
    """For a standard normal posterior, from a wider density, with a noisy unbiased likelihood."""
    generator, density = np.random.default_rng(seed), stats.multivariate_t(centre, df=7)
    points = density.rvs(count, generator)
    noise = generator.normal(-0.125, 0.5, count)
    heights = LOG_EVIDENCE + stats.norm.logpdf(points).sum(axis=1) + noise
    return WeightedDraws(points, heights, heights - density.logpdf(points), {"none": 1})


def refitted(batch, so_far):
    return draws(100 + batch, 100, so_far.means)


def test_batches_are_added_until_the_estimate_converges_on_the_known_evidence():
    first = draws(0, 100, centre=[0.4] * 6)
    assert not first.converged
    found = until_converged(refitted, first, None, 20)
    assert found.converged
    assert 100 < len(found.points) < 1000
    assert found.log_evidence == pytest.approx(LOG_EVIDENCE, abs=3 * found.standard_error)
    assert np.array_equal(found.log_ratios[:100], first.log_ratios)
    assert found.failures == {"none": len(found.points) // 100}


@pytest.mark.parametrize("most", [0, 1])
def test_the_limit_on_batches_leaves_an_estimate_unconverged(most):
    found = until_converged(refitted, draws(0, 10), None, most)
    assert (len(found.points), found.converged) == (10 + 100 * most, False)


def test_earlier_draws_count_towards_convergence_but_are_not_returned():
    own, earlier = draws(0, 50), draws(1, 1000)
    assert until_converged(refitted, own, earlier, 5) is own
    assert joined(earlier, own).converged
