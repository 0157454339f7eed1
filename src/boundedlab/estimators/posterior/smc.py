"""Sequential Monte Carlo over parameters, by tempering the likelihood.

The likelihood may be an unbiased estimate, as from a particle filter. Each particle then keeps
its estimate until it moves, which leaves the posterior and the marginal likelihood exact.
"""

import json
import math
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from scipy.special import logsumexp, softmax

from boundedlab.arrays import Floats
from boundedlab.core.particles.steps import systematic_resample
from boundedlab.errors import ModelError
from boundedlab.estimators.posterior import proposals
from boundedlab.files import atomic
from boundedlab.interface.priors import Prior

LogLikelihood = Callable[[Floats, np.random.Generator], float]
"""Raises ModelError where the likelihood is zero. Such failures are counted by message."""
Streams = Callable[..., np.random.Generator]
"""The generator for an identity, like `partial(seeds.stream, seed, "purpose")`."""


@dataclass(frozen=True)
class FixedSchedule:
    """Herbst and Schorfheide (2015): φ_n = (n/stages)^curvature, with a random walk."""

    stages: int = 10
    curvature: float = 2.0
    mutations: int = 1


@dataclass(frozen=True)
class AdaptiveSchedule:
    """Each stage keeps a share of the effective sample size, with `proposals.autoregressive`."""

    kept_share: float = 0.5
    mutations: int = 2


@dataclass
class Population:
    """The sampler's whole state after a stage; after the last, the posterior."""

    points: Floats
    log_likelihoods: Floats
    log_weights: Floats
    """The weights sum to one."""
    stages: list[dict[str, Any]]
    """Diagnostics, starting with the draw from the prior."""
    failures: dict[str, int]

    @property
    def weights(self) -> Floats:
        return np.exp(self.log_weights)

    @property
    def log_marginal_likelihood(self) -> float:
        return float(sum(stage["log_increment"] for stage in self.stages))

    def save(self, path: Path) -> None:
        history = json.dumps({"stages": self.stages, "failures": self.failures})
        arrays = np.column_stack([self.log_likelihoods, self.log_weights, self.points])
        with atomic(path) as draft, draft.open("wb") as file:
            np.savez(file, particles=arrays, history=history)

    @staticmethod
    def load(path: Path) -> "Population":
        with np.load(path) as stored:
            arrays, history = stored["particles"], json.loads(stored["history"].item())
        return Population(arrays[:, 2:].copy(), arrays[:, 0].copy(), arrays[:, 1].copy(), **history)


def sample(
    log_likelihood: LogLikelihood,
    prior: Prior,
    particles: int,
    schedule: FixedSchedule | AdaptiveSchedule,
    streams: Streams,
    *,
    threads: int = 1,
    checkpoint: Path | None = None,
    say: Callable[[str], None] = lambda message: None,
) -> Population:
    """The result depends neither on `threads` nor on resuming from the file `checkpoint`."""
    with ThreadPoolExecutor(threads) as pool:
        evaluate = partial(_evaluate, log_likelihood, streams, pool.map if threads > 1 else map)
        if checkpoint and checkpoint.exists():
            population = Population.load(checkpoint)
            say(f"resuming after stage {len(population.stages) - 1}")
        else:
            population = _from_prior(evaluate, prior, particles, schedule, streams("prior"))
        while True:
            if checkpoint:
                population.save(checkpoint)
            last = population.stages[-1]
            say(
                "stage {stage}: exponent {exponent:.4f}, effective size {effective_size:.0f}, "
                "acceptance {acceptance:.0%}, {distinct} distinct".format(**last)
            )
            if last["exponent"] >= 1:
                return population
            _advance(population, evaluate, prior, schedule, streams("stage", last["stage"] + 1))


def attempt(
    log_likelihood: LogLikelihood, point: Floats, generator: np.random.Generator
) -> float | str:
    """The log likelihood, or why there is none."""
    try:
        value = log_likelihood(point, generator)
    except ModelError as error:
        return str(error)
    return float(value) if math.isfinite(value) else "the likelihood is not finite"


def _evaluate(
    log_likelihood: LogLikelihood,
    streams: Streams,
    apply: Any,
    points: Floats,
    wanted: np.ndarray,
    failures: dict[str, int],
    *identity: int,
) -> Floats:
    def one(index: int) -> float | str:
        return attempt(log_likelihood, points[index], streams("likelihood", *identity, index))

    indices = np.flatnonzero(wanted)
    outcomes = list(apply(one, indices))
    for cause, count in Counter(one for one in outcomes if isinstance(one, str)).items():
        failures[cause] = failures.get(cause, 0) + count
    values = np.full(len(points), -np.inf)
    values[indices] = [-np.inf if isinstance(one, str) else one for one in outcomes]
    return values


def _from_prior(
    evaluate: Any,
    prior: Prior,
    count: int,
    schedule: FixedSchedule | AdaptiveSchedule,
    generator: np.random.Generator,
) -> Population:
    points = prior.draw(generator, count)
    failures: dict[str, int] = {}
    values = evaluate(points, np.ones(count, dtype=bool), failures, 0, 0)
    if not (usable := int(np.isfinite(values).sum())):
        cause = max(failures, key=failures.__getitem__)
        raise ModelError(f"None of {count} draws from the prior has a likelihood: {cause}.")
    stage = {
        "stage": 0,
        "exponent": 0.0,
        "effective_size": float(usable),
        "acceptance": usable / count,
        "distinct": usable,
        "evaluations": count,
        "failures": count - usable,
        "next_scale": 0.5 if isinstance(schedule, FixedSchedule) else 1.0,
        "log_increment": 0.0,
    }
    return Population(points, values, np.full(count, -math.log(count)), [stage], failures)


def _advance(
    population: Population,
    evaluate: Any,
    prior: Prior,
    schedule: FixedSchedule | AdaptiveSchedule,
    generator: np.random.Generator,
) -> None:
    """One stage: correction, selection and mutation."""
    last, count = population.stages[-1], len(population.points)
    number, scale, failed = last["stage"] + 1, last["next_scale"], sum(population.failures.values())
    if isinstance(schedule, FixedSchedule):
        exponent = (number / schedule.stages) ** schedule.curvature
    else:
        exponent = _next_exponent(population, last["exponent"], schedule.kept_share)
    log_weights = (
        population.log_weights + (exponent - last["exponent"]) * population.log_likelihoods
    )
    log_increment = float(logsumexp(log_weights))
    population.log_weights = log_weights - log_increment
    effective_size = effective_size_of(log_weights)

    fixed = isinstance(schedule, FixedSchedule)
    if not fixed or effective_size < count / 2:
        _resample(population, generator, multinomial=fixed)

    propose = proposals.random_walk if fixed else proposals.autoregressive
    moves = evaluations = 0
    for step in range(schedule.mutations):
        points, log_ratio = propose(population.points, population.weights, prior, scale, generator)
        wanted = np.isfinite(log_ratio) & np.isfinite(population.log_likelihoods)
        values = evaluate(points, wanted, population.failures, number, step)
        log_ratio[wanted] += exponent * (values[wanted] - population.log_likelihoods[wanted])
        moved = wanted & (-generator.exponential(size=count) < log_ratio)
        population.points[moved], population.log_likelihoods[moved] = points[moved], values[moved]
        moves, evaluations = moves + int(moved.sum()), evaluations + int(wanted.sum())
    acceptance = moves / (count * schedule.mutations)
    retune = proposals.random_walk_scale if fixed else proposals.autoregressive_scale
    alive = np.isfinite(population.log_weights)
    population.stages.append(
        {
            "stage": number,
            "exponent": exponent,
            "effective_size": effective_size,
            "acceptance": acceptance,
            "distinct": len(np.unique(population.points[alive], axis=0)),
            "evaluations": evaluations,
            "failures": sum(population.failures.values()) - failed,
            "next_scale": retune(scale, acceptance),
            "log_increment": log_increment,
        }
    )


def effective_size_of(log_weights: Floats) -> float:
    return float(1 / np.square(softmax(log_weights)).sum())


def _next_exponent(population: Population, exponent: float, kept_share: float) -> float:
    values = population.log_likelihoods[np.isfinite(population.log_likelihoods)]

    def surplus(rise: float) -> float:
        return effective_size_of(rise * values) - kept_share * len(values)

    if surplus(1 - exponent) >= 0:
        return 1.0
    return exponent + float(
        scipy.optimize.brentq(surplus, 0, 1 - exponent, xtol=1e-300, rtol=1e-8, maxiter=2000)
    )


def _resample(population: Population, generator: np.random.Generator, multinomial: bool) -> None:
    count, weights = len(population.points), softmax(population.log_weights)
    if multinomial:
        ancestors = np.sort(generator.choice(count, count, p=weights))
    else:
        ancestors = np.empty(count, np.int64)
        systematic_resample(weights, generator.random(), ancestors)
    population.points = population.points[ancestors]
    population.log_likelihoods = population.log_likelihoods[ancestors]
    population.log_weights = np.full(count, -math.log(count))
