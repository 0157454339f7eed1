"""More importance draws for an estimate that has not converged."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from boundedlab.estimators.posterior.evidence import (
    LARGEST_PARETO_K,
    SMALLEST_EFFECTIVE_SIZE,
    WeightedDraws,
)

# Drawing goes on until the tests are passed with room, so that a slightly changed prior passes too.
_WANTED_SIZE = 1.5 * SMALLEST_EFFECTIVE_SIZE
_WANTED_PARETO_K = LARGEST_PARETO_K - 0.05


def joined(first: WeightedDraws | None, second: WeightedDraws) -> WeightedDraws:
    """Two samples from one posterior as one. Each draw keeps the ratio to its own density."""
    if first is None:
        return second
    return WeightedDraws(
        np.vstack([first.points, second.points]),
        np.hstack([first.log_likelihoods, second.log_likelihoods]),
        np.hstack([first.log_ratios, second.log_ratios]),
        dict(Counter(first.failures) + Counter(second.failures)),
        second.covered,
    )


def until_converged(
    draw: Callable[[int, WeightedDraws], WeightedDraws],
    found: WeightedDraws,
    earlier: WeightedDraws | None,
    most_batches: int,
) -> WeightedDraws:
    """`found` with further batches, until it has converged together with the `earlier` draws.

    `draw` gets the batch's number, from one, and all draws so far to fit its density to. No draw is
    ever dropped, since dropping those with large weights would lower the evidence.
    """
    for batch in range(1, most_batches + 1):
        so_far = joined(earlier, found)
        enough = so_far.effective_size >= _WANTED_SIZE and so_far.pareto_k <= _WANTED_PARETO_K
        if enough and so_far.covered:
            break
        found = joined(found, draw(batch, so_far))
    return found
