"""What a fitted model expected of each period, a period before."""

import numpy as np
from scipy.special import ndtri

from boundedlab.analysis.fitted import Fitted
from boundedlab.arrays import Floats

_DRAWS, _FEWEST_DRAWS, _STEPS = 1000, 200, 10**6


def one_step_ahead(fitted: Fitted, level: float) -> Floats | None:
    """The mean and a central band's ends, (3, T, series). None where a filter hides the state."""
    if fitted.dynamics.is_filtered:
        return None
    rows, states = np.flatnonzero(fitted.counted), fitted.histories[0].states
    count = min(max(_STEPS // len(rows), _FEWEST_DRAWS), _DRAWS)
    # A Latin hypercube, the same in each period, so that the band does not jitter.
    points = np.tile(ndtri((np.arange(count) + 0.5) / count), (len(fitted.model.shocks), 1))
    shocks = fitted.stream("one step").permuted(points, axis=1).T[:, None]
    found = np.full((3, *fitted.data.shape), np.nan)
    for some in np.array_split(rows, -(-len(rows) * count // 100_000)):
        starts = np.repeat(states[some], count, axis=0)
        paths = fitted.dynamics.run(starts, np.tile(shocks, (len(some), 1, 1)))[0]
        draws = paths[:, 0, fitted.observed].reshape(len(some), count, -1)
        ends = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=1, method="hazen")
        found[:, some] = draws.mean(axis=1), *ends
    return found
