"""A quick marginal likelihood: importance sampling that sets out from the likelihood's peak.

It can miss a second peak far from the first, which sequential Monte Carlo is less likely to do.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.posterior.evidence import WeightedDraws, importance_sample
from boundedlab.estimators.posterior.smc import LogLikelihood, Streams, attempt
from boundedlab.interface.fit import Box, Parameters
from boundedlab.interface.priors import Prior, within

_CANDIDATES, _PRIOR_DRAWS = 500, 10_000
# The inverse variance of the uniform law on the unit interval.
_UNIFORM_PRECISION = 12


def around_peak(
    log_likelihood: Callable[[Parameters, np.random.Generator], float],
    box: Box,
    peak: Parameters,
    scores: Floats | None,
    draws: int,
    streams: Streams,
    priors: Mapping[str, Any],
    margin: Callable[[Parameters], float] | None = None,
) -> WeightedDraws:
    """The draws are places in the unit box. `scores` at the peak, (T, P), give its first width.

    A prior is uniform on the bounds unless `priors` has another. With a `margin` of determinacy,
    its whole mass lies where that is positive.
    """
    size, generator = len(box.names), streams("pilot")
    precision = 400 * np.eye(size)
    if scores is not None:
        unit_scores = scores * box.width
        precision = unit_scores.T @ unit_scores + _UNIFORM_PRECISION * np.eye(size)
    root = np.linalg.inv(np.linalg.cholesky(precision))
    near = box.position(peak) + generator.standard_normal((_CANDIDATES, size)) @ root / 3

    marginals = [
        within(priors.get(name), *ends)
        for name, *ends in zip(box.names, box.lower, box.upper, strict=True)
    ]
    flat = Prior.flat(box.names)
    own = [n for n, name in enumerate(box.names) if name in priors]

    def height(position: Floats, generator: np.random.Generator) -> float:
        point = box.at(position)
        tilt = sum(marginals[n].logpdf(point[box.names[n]]) + np.log(box.width[n]) for n in own)
        return log_likelihood(point, generator) + float(tilt)

    pilot = _explored(height, flat, np.abs((near + 1) % 2 - 1), draws, generator)
    weights, each = np.ones(len(pilot)), max(draws // 2, 100)
    found = importance_sample(height, flat, pilot, weights, draws, streams, round_draws=each)
    if margin is None:
        return found
    points = Prior(dict(zip(box.names, marginals, strict=True))).draw(generator, _PRIOR_DRAWS)
    inside = sum(margin(box.named(point)) > 0 for point in points)
    return found.reweighted(np.full(draws, np.log(_PRIOR_DRAWS / max(inside, 1))))


def _explored(
    height: LogLikelihood, flat: Prior, near: Floats, moves: int, generator: np.random.Generator
) -> Floats:
    """Rough draws from the posterior, by the differential evolution of ter Braak (2006).

    Curvature says little at a peak on a bound, or on the edge of determinacy.
    """

    def log_posterior(line: Floats) -> float:
        place = special.expit(line)
        value = attempt(height, place, generator) if 0 < place.min() <= place.max() < 1 else ""
        return value + np.log(place * (1 - place)).sum() if isinstance(value, float) else -np.inf

    size, line = near.shape[1], flat.to_line(near)[0]
    heights = np.array(list(map(log_posterior, line)))
    best = np.argsort(-heights)[: 3 * size + 4]
    if np.isfinite(heights[best]).sum() < len(best):
        raise ModelError("few points near the peak have a likelihood")
    chains, heights, visited = line[best], heights[best], []
    for _ in range(max(2 * moves // len(chains), 2)):
        pairs = generator.random((len(chains), len(chains))).argsort(axis=1)[:, :2]
        steps = 2.38 / np.sqrt(2 * size) * generator.uniform(0.2, 1.2, len(chains))
        for n, (one, other) in enumerate(pairs):
            trial = chains[n] + steps[n] * (chains[one] - chains[other])
            if (value := log_posterior(trial)) > heights[n] - generator.exponential():
                chains[n], heights[n] = trial, value
        visited.append(chains.copy())
    return flat.from_line(np.vstack(visited[len(visited) // 2 :]))
