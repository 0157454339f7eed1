"""A quick marginal likelihood: importance sampling that sets out from the likelihood's peak.

It can miss a second peak far from the first, which sequential Monte Carlo is less likely to do.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import stats

from boundedlab.arrays import Floats
from boundedlab.estimators.evidence import WeightedDraws, importance_sample
from boundedlab.estimators.fit import Box, Parameters
from boundedlab.estimators.priors import Prior, within
from boundedlab.estimators.smc import Streams

_PILOT, _PRIOR_DRAWS = 500, 10_000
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
    pilot = box.position(peak) + generator.standard_normal((_PILOT, size)) @ root
    reflected = np.abs((pilot + 1) % 2 - 1)

    marginals = [
        within(priors.get(name), *ends)
        for name, *ends in zip(box.names, box.lower, box.upper, strict=True)
    ]
    # The sampler takes a beta prior in logits, where a peak on a bound is no edge.
    flat = Prior(dict.fromkeys(box.names, stats.beta(1, 1)))
    own = [n for n, name in enumerate(box.names) if name in priors]

    def height(position: Floats, generator: np.random.Generator) -> float:
        point = box.at(position)
        tilt = sum(marginals[n].logpdf(point[box.names[n]]) + np.log(box.width[n]) for n in own)
        return log_likelihood(point, generator) + float(tilt)

    found = importance_sample(
        height, flat, reflected, np.ones(_PILOT), draws, streams, round_draws=max(draws // 3, 100)
    )
    if margin is None:
        return found
    points = Prior(dict(zip(box.names, marginals, strict=True))).draw(generator, _PRIOR_DRAWS)
    inside = sum(margin(box.named(point)) > 0 for point in points)
    return found.reweighted(np.full(draws, np.log(_PRIOR_DRAWS / max(inside, 1))))
