"""A regression with normal errors, whose posterior and evidence are known at every length."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

from boundedlab.errors import ModelError
from boundedlab.estimators.posterior.evidence import importance_sample
from boundedlab.estimators.posterior.evidence_path import evidence_path
from boundedlab.estimators.posterior.importance_density import fit_student
from boundedlab.estimators.posterior.normal_approximation import climb
from boundedlab.interface.priors import Prior, distribution, inverse_gamma
from boundedlab.seeds import stream

PERIODS, SIZE, SD = 30, 4, 0.5
PRIOR = Prior({f"slope_{n}": stats.norm() for n in range(SIZE)})
X = stream(0, "x").standard_normal((PERIODS, SIZE)) + 1
# The slopes lie far out in the prior.
Y = X @ [3, -3, 2, 0] + SD * stream(0, "y").standard_normal(PERIODS)
COVARIANCE = np.linalg.inv(np.eye(SIZE) + X.T @ X / SD**2)
MEAN = COVARIANCE @ X.T @ Y / SD**2
EVIDENCE = np.array(
    [
        stats.multivariate_normal(cov=X[:t] @ X[:t].T + SD**2 * np.eye(t)).logpdf(Y[:t])
        for t in range(1, PERIODS + 1)
    ]
)


def increments(point, generator):
    return -0.5 * ((Y - X @ point) / SD) ** 2 - np.log(SD * np.sqrt(2 * np.pi))


def noisy(point, generator):
    if point[3] > 1:
        raise ModelError("beyond the edge")
    return increments(point, generator).sum() + 0.5 * generator.standard_normal() - 0.125


def from_prior(seed, draws=60, **options):
    start = PRIOR.draw(stream(seed, "prior"), 200), np.ones(200)
    return climb(noisy, PRIOR, *start, draws, partial(stream, seed, "climb"), **options)


def path(seed, likelihood=increments, **options):
    effort = {"batch": 150, "most_batches": 30, "effective_size": 30}
    return evidence_path(likelihood, PRIOR, PERIODS, partial(stream, seed), **effort | options)


def test_the_climb_finds_the_posterior_from_the_prior():
    points, _ = from_prior(0)
    sds = np.sqrt(np.diag(COVARIANCE))
    assert np.all(np.abs(points.mean(axis=0) - MEAN) < 0.5 * sds)
    assert points.std(axis=0) == pytest.approx(sds, rel=0.3)


@pytest.mark.parametrize("seed", range(3))
def test_the_climb_goes_on_along_an_edge_of_the_prior(seed):
    # The data pull the first parameter below zero, where its prior ends, and the second far out.
    prior = Prior({"cut": distribution("positive_normal", 0.5, 1), "free": stats.norm()})
    pulls = np.array([-3, 20])
    start = prior.draw(stream(seed, "prior"), 200), np.ones(200)
    points, _ = climb(
        lambda point, generator: -2 * np.sum((point - pulls) ** 2),
        prior,
        *start,
        40,
        partial(stream, seed),
    )
    assert points[:, 1].mean() == pytest.approx(20 * 4 / 5, abs=0.2)


def test_a_regression_does_not_move_the_density_far_beyond_its_draws():
    line = stream(0).standard_normal((400, 3))
    steep = 50 * line[:, 0]
    assert 2 < fit_student(line, steep, steep).loc[0] < line[:, 0].max() + 4


def test_after_a_climb_the_errors_of_evidence_and_means_cover_the_truth():
    scores = []
    for seed in range(25):
        found = importance_sample(
            noisy, PRIOR, *from_prior(seed), 300, partial(stream, seed), rounds=0
        )
        evidence = (found.log_evidence - EVIDENCE[-1]) / found.standard_error
        scores.append([evidence, *(found.means - MEAN) / found.mean_errors])
    assert np.all(np.mean(np.abs(scores) < 1.96, axis=0) >= 0.8)
    assert 0.75 < np.std(scores) < 1.3


def test_the_bands_of_the_path_cover_the_evidence_at_every_length():
    paths = [path(seed) for seed in range(8)]
    assert all(one.effective_size.min() >= 30 for one in paths)
    scores = [(one.log_evidence - EVIDENCE) * np.sqrt(one.effective_size) for one in paths]
    assert np.mean(np.abs(scores) < 2) > 0.85


def test_a_path_counts_its_failures_and_resumes_where_it_was_killed(tmp_path):
    calls = []

    def likelihood(point, generator):
        calls.append(point)
        if point[3] > 1:
            raise ModelError("beyond the edge")
        return increments(point, generator) + 0.01 * generator.standard_normal()

    whole = path(0, likelihood, most_batches=3)
    assert whole.failures == {"beyond the edge": sum(point[3] > 1 for point in calls)}
    path(0, likelihood, most_batches=2, checkpoint=tmp_path / "path.npz")
    calls.clear()
    resumed = path(0, likelihood, most_batches=3, checkpoint=tmp_path / "path.npz", threads=2)
    assert len(calls) == 150
    assert resumed.log_evidence.tolist() == whole.log_evidence.tolist()


@pytest.mark.parametrize(("mean", "sd"), [(0.5, 5.0), (0.2, 0.05)])
def test_each_reading_of_the_inverse_gamma_has_its_defining_property(mean, sd):
    for reading in ("sd", "variance"):
        law = inverse_gamma(mean, sd, reading)
        assert (law.mean(), law.std()) == pytest.approx((mean, sd))
    at = np.array([0.1, 0.4, 2.0])
    kernel = -(sd + 1) * np.log(at) - sd * mean**2 / (2 * at**2)
    assert np.ptp(inverse_gamma(mean, sd, "freedom").logpdf(at) - kernel) < 1e-9
