"""Importance sampling against evidence that is known in closed form."""

from functools import partial

import numpy as np
import pytest
from scipy import special, stats

from boundedlab.errors import ModelError
from boundedlab.estimators.posterior.evidence import importance_sample, pareto_k
from boundedlab.interface.priors import Prior
from boundedlab.seeds import stream

# Four correlated normal means, a rare event's probability and a variance, all conjugate.
MEANS = 4
ERRORS = 0.05 * (np.eye(MEANS) + 0.9)
PRECISION, OBSERVED = np.linalg.inv(ERRORS), np.linspace(-1, 1, MEANS)
CONSTANT = stats.multivariate_normal(cov=ERRORS).logpdf(np.zeros(MEANS))
PRIOR = Prior(
    {f"mean_{n}": stats.norm() for n in range(MEANS)}
    | {"share": stats.beta(1, 1), "variance": stats.invgamma(2, scale=1)}
)
EVIDENCE = (
    stats.multivariate_normal(cov=ERRORS + np.eye(MEANS)).logpdf(OBSERVED)
    + special.betaln(2, 20)
    + special.gammaln(5)
    - 5 * np.log(1 + 4)
)
MEDIAN_SHARE = stats.beta(2, 20).median()


def log_likelihood(point, generator, noise=0.0):
    gap, (share, variance) = OBSERVED - point[:MEANS], point[MEANS:]
    exact = CONSTANT - gap @ PRECISION @ gap / 2 + np.log(share) + 19 * np.log1p(-share)
    exact += -3 * np.log(variance) - 4 / variance
    return exact + noise * generator.standard_normal() - noise**2 / 2


def finish(seed, likelihood=log_likelihood, draws=600, shift=0.2, **options):
    """From a pilot that is off centre and too narrow, like a sampler's that has not mixed."""
    centre = np.r_[OBSERVED + shift, -2, 0]
    pilot = PRIOR.from_line(centre + 0.2 * stream(seed, "pilot").standard_normal((100, MEANS + 2)))
    streams = partial(stream, seed)
    return importance_sample(likelihood, PRIOR, pilot, np.ones(100), draws, streams, **options)


def test_error_bars_cover_the_known_evidence_with_a_noisy_likelihood():
    found = [finish(seed, partial(log_likelihood, noise=0.6)) for seed in range(60)]
    scores = np.array([(one.log_evidence - EVIDENCE) / one.standard_error for one in found])
    assert np.mean([one.converged for one in found]) > 0.8
    assert np.mean(np.abs(scores) < 1.96) >= 0.88
    assert 0.8 < scores.std() < 1.25


def test_a_hopeless_sample_is_not_called_converged():
    assert not finish(0, shift=3, rounds=0).converged
    assert not finish(0, partial(log_likelihood, noise=3)).converged


def test_reweighting_gives_the_evidence_under_another_prior():
    found = finish(0, draws=2000)
    other = found.reweighted(stats.beta(2, 10).logpdf(found.points[:, MEANS]))
    expected = EVIDENCE - special.betaln(2, 20) + special.betaln(3, 29) - special.betaln(2, 10)
    assert other.log_evidence == pytest.approx(expected, abs=3 * other.standard_error)
    assert other.weights @ other.points[:, MEANS] == pytest.approx(3 / 32, abs=0.005)


def half(point, generator, side):
    if side * (point[MEANS] - MEDIAN_SHARE) > 0:
        raise ModelError("no solution")
    return log_likelihood(point, generator)


def test_a_pilot_that_is_nearly_all_unusable_still_leads_to_the_posterior():
    found = finish(0, partial(half, side=1))
    assert found.log_evidence == pytest.approx(EVIDENCE - np.log(2), abs=3 * found.standard_error)


def test_failures_are_counted_and_have_no_weight():
    found = finish(0, partial(half, side=-1))
    assert found.failures == {"no solution": int((found.weights == 0).sum())}
    assert found.log_evidence == pytest.approx(EVIDENCE - np.log(2), abs=3 * found.standard_error)
    with pytest.raises(ModelError, match="is usable: the likelihood is not finite"):
        finish(0, lambda point, generator: np.nan)


def test_neither_a_kill_nor_threads_change_the_result(tmp_path):
    noisy, calls = partial(log_likelihood, noise=0.5), []

    def killed(point, generator):
        calls.append(point)
        if len(calls) == 450:
            raise KeyboardInterrupt
        return noisy(point, generator)

    with pytest.raises(KeyboardInterrupt):
        finish(0, killed, checkpoint=tmp_path / "draws.json")
    resumed = finish(0, killed, checkpoint=tmp_path / "draws.json", threads=2)
    in_two_parts = len(calls)
    np.testing.assert_array_equal(resumed.log_ratios, finish(0, killed).log_ratios)
    assert in_two_parts - (len(calls) - in_two_parts) <= 100, "at most one batch is done twice"


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("shape", [0.1, 0.5, 1.0])
def test_the_tail_diagnostic_is_arvizs(shape):
    import arviz

    log_ratios = np.log(stats.genpareto(shape).rvs(2000, random_state=1))
    assert pareto_k(log_ratios) == pytest.approx(arviz.psislw(log_ratios.copy())[1], abs=1e-6)


def test_rounds_too_small_to_fit_a_density_do_not_widen_it():
    def spread(rounds):
        found = finish(0, rounds=rounds, most_rounds=rounds, round_draws=4)
        return found.points[:, :MEANS].std(axis=0)

    assert spread(3) == pytest.approx(spread(0), rel=0.25)
