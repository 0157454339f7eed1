"""The search for modes and the sampler, on densities whose integrals are known."""

import math

import numpy as np
import pytest
from scipy import stats

from boundedlab.estimators.posterior import chains, log_posterior, modes
from boundedlab.estimators.posterior.log_posterior import LogPosterior, Unbounded
from boundedlab.progress import silent


def skewed(size):
    """Logs of gamma variables, mixed by a matrix with determinant 1. The integral is 1."""
    mixing = np.eye(size) + np.triu(np.random.default_rng(0).normal(size=(size, size)), 1) / 4

    def heights(points):
        logs = points @ mixing
        return (4 * logs - np.exp(logs) - math.lgamma(4)).sum(axis=1)

    return heights, mixing


def sampled(heights, starts, count, seed):
    generator, scales = np.random.default_rng(seed), np.full(len(starts[0]), 3.0)
    found = modes.distinct([modes.climb(heights, np.array(one), scales, 1e-3) for one in starts])
    found = [modes.with_measured_curvature(heights, one, scales) for one in found]
    start = chains.approximation(found, scales * generator.normal(size=(500, len(scales))))
    return chains.sample(heights, start, count, generator, silent)


@pytest.mark.parametrize("units", [1.0, 1e-7, 1e7])
def test_the_mode_and_its_curvature_in_any_units(units):
    heights, mixing = skewed(5)
    scales = np.array([units, 1, 1, 1, 1])
    mode = modes.climb(lambda points: heights(points / scales), 2 * scales, scales, 1e-10)
    np.testing.assert_allclose(mode.point / scales @ mixing, math.log(4), atol=1e-4)
    found = modes.measured_curvature(lambda points: heights(points / scales), mode)
    np.testing.assert_allclose(found * np.outer(scales, scales), 4 * mixing @ mixing.T, atol=2e-3)


def test_the_error_of_the_evidence_is_honest_at_36_parameters():
    heights, mixing = skewed(36)
    runs = [sampled(heights, [np.zeros(36)], 50, seed) for seed in range(4)]
    scores = np.array([one.log_evidence / one.standard_error for one in runs])
    assert all(one.converged and one.standard_error < 0.1 for one in runs)
    assert np.abs(scores).max() < 3.5
    assert np.square(scores).mean() > 0.1
    means = np.mean([(one.points @ mixing).mean(axis=(0, 1)) for one in runs], axis=0)
    np.testing.assert_allclose(means, stats.loggamma(4).mean(), atol=0.03)


def test_two_modes_get_their_weights():
    def heights(points):
        left, right = stats.norm(-3, 0.1).logpdf(points), stats.norm(2, 0.5).logpdf(points)
        return np.logaddexp(math.log(0.2) + left.sum(axis=1), math.log(0.8) + right.sum(axis=1))

    found = sampled(heights, [[-2.9, -2.9], [1.0, 1.0]], 200, 0)
    assert (found.points[..., 0] < -1).mean() == pytest.approx(0.2, abs=0.04)
    assert found.log_evidence == pytest.approx(0, abs=0.03)


def test_the_map_to_the_line_keeps_the_mass():
    unbounded = Unbounded(np.array([[1, 3], [2, np.inf], [-np.inf, -1], [-np.inf, np.inf]]))
    line = np.random.default_rng(0).normal(size=(5, 4))
    np.testing.assert_allclose(unbounded.line(unbounded.points(line)), line)
    slopes = (unbounded.points(line + 1e-6) - unbounded.points(line - 1e-6)) / 2e-6
    np.testing.assert_allclose(unbounded.slopes(line), slopes, rtol=1e-6)


def test_a_killed_run_resumes_and_threads_change_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(log_posterior, "SECONDS_BEFORE_CHECKPOINT", 0)
    heights, calls = skewed(2)[0], []

    def run(threads, most=math.inf):
        def log_likelihood(point):
            calls.append(point)
            if len(calls) > most:
                raise KeyboardInterrupt
            return float(heights(point[None])[0])

        calls.clear()
        posterior = LogPosterior(log_likelihood, lambda points: np.zeros(len(points)), threads)
        with posterior.running(np.eye(2), tmp_path):
            return sampled(posterior, [np.zeros(2)], 16, 0), len(calls)

    whole, count = run(1)
    with pytest.raises(KeyboardInterrupt):
        run(1, most=count // 2)
    [file] = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:-7])
    resumed, rest = run(2)
    assert rest < count // 2 + 50
    np.testing.assert_array_equal(resumed.points, whole.points)
    assert resumed.log_evidence == whole.log_evidence
    assert not file.exists()
