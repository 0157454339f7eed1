"""A posterior of dozens of parameters, and its marginal likelihood with an error.

Particles are tempered from an approximation at the modes to the posterior. Each then runs on as a
Markov chain. Once the proposal stops adapting the chains are independent, so their spread shows
the error of any mean, and that of the marginal likelihood by bridge sampling (Meng and Wong, 1996).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy
from scipy.special import expit, ndtri, softmax

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.posterior.log_posterior import Heights
from boundedlab.estimators.posterior.modes import Mode, inverted
from boundedlab.estimators.posterior.smc import effective_size_of
from boundedlab.estimators.posterior.student_mixture import StudentMixture
from boundedlab.progress import Say

WANTED_DRAWS, FEWEST_DRAWS = 10.0, 5.0
"""The independent draws of every parameter that each chain should be worth, and must be."""
_BLOCK, _THINNING = 20, 4
_PARAMETERS_PER_BLOCK = 12
"""Larger posteriors take longer to cross, so all runs grow with their size."""
_MOST_BLOCKS = 32
_ADAPTING_BLOCKS = 1, 2, 4, 2
"""The proposal is fitted anew after each such run, but for the last, which lets the chains part
from the points that it was fitted to."""
_MOVES_PER_STAGE, _MOST_STAGES = 4, 60
_ACCEPTANCE, _SHARE_OF_PRIOR, _GROUPS = 0.45, 0.03, 40


class ChainDraws(NamedTuple):
    points: Floats
    """(steps, chains, P), thinned."""
    log_evidence: float
    standard_error: float
    effective_sizes: Floats
    """Of each parameter's bulk."""
    stages: int

    @property
    def converged(self) -> bool:
        return bool(self.effective_sizes.min() >= FEWEST_DRAWS * self.points.shape[1])


def approximation(modes: Sequence[Mode], prior_draws: Floats) -> StudentMixture:
    """A Student law at each mode, and a wide one like the prior."""
    weights = softmax([one.log_mass for one in modes]) + 0.1
    return StudentMixture(
        np.append(weights / weights.sum() * (1 - _SHARE_OF_PRIOR), _SHARE_OF_PRIOR),
        np.array([*(one.point for one in modes), prior_draws.mean(axis=0)]),
        [*(inverted(one.curvature) for one in modes), np.diag(prior_draws.var(axis=0))],
    )


def sample(
    heights: Heights, start: StudentMixture, count: int, generator: np.random.Generator, say: Say
) -> ChainDraws:
    """Of a log density on the real line, by `count` chains."""
    chains = _Chains(heights, start, count, generator)
    stages, stretch = chains.temper(say), math.ceil(start.centres.shape[1] / _PARAMETERS_PER_BLOCK)
    for number, length in enumerate(_ADAPTING_BLOCKS, 1):
        say(f"fitting the proposal, round {number} of {len(_ADAPTING_BLOCKS)}")
        runs = [chains.run(is_tuning=True) for _ in range(length * stretch)]
        if number < len(_ADAPTING_BLOCKS):
            chains.adapt(*(np.concatenate([run[n] for run in runs]) for n in (0, 1)))
    blocks: list[tuple[Floats, Floats, Floats]] = []
    while True:
        blocks += [chains.run(is_tuning=False) for _ in range(stretch)]
        points, own, fresh = (np.concatenate(one) for one in zip(*blocks, strict=True))
        sizes = _effective_sizes(_normal_scores(points))
        say(f"sampling, {min(sizes.min() / count / WANTED_DRAWS, 1):.0%} done")
        is_enough = len(blocks) > 1 and sizes.min() >= WANTED_DRAWS * count
        if is_enough or len(blocks) == _MOST_BLOCKS * stretch:
            return ChainDraws(points, *_evidence(own, fresh), sizes, stages)


class _Chains:
    def __init__(
        self, heights: Heights, start: StudentMixture, count: int, generator: np.random.Generator
    ) -> None:
        self._heights, self._generator = heights, generator
        self._start = self._proposal = start
        self.points, self._length = start.draw(generator, count), 1.0
        self._values = heights(self.points)

    def temper(self, say: Say) -> int:
        """From the start, as far as it has a posterior, to the posterior. Returns the stages."""
        exponent, count = 0.0, len(self.points)
        for stage in range(1, _MOST_STAGES + 1):
            alive = np.flatnonzero(np.isfinite(self._values))
            if len(alive) < 4:
                raise ModelError(
                    f"only {len(alive)} of {count} draws near the mode have a likelihood"
                )
            ratios = self._values[alive] - self._start.log_density(self.points[alive])
            rise = 1 - exponent
            while stage < _MOST_STAGES and effective_size_of(rise * ratios) < 0.6 * len(alive):
                rise *= 0.8
            exponent, is_last = exponent + rise, rise == 1 - exponent
            say(f"tempering, stage {stage}: exponent {exponent:.2f}")
            places = (self._generator.random() + np.arange(count)) / count
            chosen = np.searchsorted(softmax(rise * ratios).cumsum()[:-1], places)
            self.points, self._values = self.points[alive[chosen]], self._values[alive[chosen]]
            for _ in range(_MOVES_PER_STAGE):
                self._local_step(exponent, is_tuning=True)
            if is_last:
                break
        return stage

    def adapt(self, recent: Floats, ratios: Floats) -> None:
        points, ratios = recent.reshape(-1, recent.shape[2]), ratios.ravel()
        size = min(float(np.median(_effective_sizes(recent))), len(points))
        # A further component needs enough draws for a covariance of its own.
        if size > (100 + recent.shape[2] ** 2) * len(self._proposal.weights):
            missed = points[ratios >= np.quantile(ratios, 0.95)]
            self._proposal = self._proposal.extended(missed, 0.1)
        self._proposal = self._proposal.refitted(points, size)

    def run(self, is_tuning: bool) -> tuple[Floats, Floats, Floats]:
        """One block: the points, thinned; and the log of the posterior over the proposal, both
        at them and at the independent draws that every fourth step tries."""
        points, own, fresh = [], [], []
        for step in range(_BLOCK):
            if step % 4:
                self._local_step(1.0, is_tuning)
            else:
                fresh.append(self._step(self._proposal.draw(self._generator, len(self.points)))[1])
            points.append(self.points)
            own.append(self._values - self._proposal.log_density(self.points))
        kept = slice(_THINNING - 1, None, _THINNING)
        return np.array(points[kept]), np.array(own[kept]), np.array(fresh)

    def _local_step(self, exponent: float, is_tuning: bool) -> None:
        # Some short steps free a chain from a corner where the proposal fits badly.
        lengths = (self._length * 8 ** -self._generator.random(len(self.points))).clip(0, 1)
        rate = self._step(self._proposal.moved(self.points, lengths, self._generator), exponent)[0]
        if is_tuning:
            self._length = min(self._length * math.exp(rate - _ACCEPTANCE), 2.0)

    def _step(self, trials: Floats, exponent: float = 1.0) -> tuple[float, Floats]:
        """Metropolis-Hastings. While tempering, the proposal is still the start."""
        values = self._heights(trials)
        ratios = values - self._proposal.log_density(trials)
        gains = exponent * (ratios - self._values + self._proposal.log_density(self.points))
        moves = gains > -self._generator.exponential(size=len(trials))
        self.points = np.where(moves[:, None], trials, self.points)
        self._values = np.where(moves, values, self._values)
        return float(moves.mean()), ratios


def _normal_scores(points: Floats) -> Floats:
    """By rank, or one visit to a far tail would outweigh all else (Vehtari and others, 2021)."""
    ranks = scipy.stats.rankdata(points.reshape(-1, points.shape[2]), axis=0)
    return ndtri((ranks - 0.5) / len(ranks)).reshape(points.shape)


def _effective_sizes(points: Floats) -> Floats:
    """From the spread of the chains' means, so a chain that is stuck counts once."""
    between = points.mean(axis=0).var(axis=0, ddof=1)
    return points.shape[1] * points.var(axis=(0, 1)) / between.clip(1e-300)


def _evidence(own: Floats, fresh: Floats) -> tuple[float, float]:
    """Its error is a jackknife over groups of chains."""
    count = min(_GROUPS, own.shape[1])
    groups = np.arange(own.shape[1]) * count // own.shape[1]
    without = [_bridge(own[:, groups != n], fresh[:, groups != n]) for n in range(count)]
    return _bridge(own, fresh), math.sqrt((count - 1) * np.var(without))


def _bridge(own: Floats, fresh: Floats) -> float:
    def gap(log_evidence: float) -> float:
        return float(expit(fresh - log_evidence).mean() - expit(log_evidence - own).mean())

    return float(scipy.optimize.brentq(gap, own.min() - 50, max(own.max(), fresh.max()) + 50))
