"""Intervals from the weighted draws of a posterior."""

import numpy as np

from boundedlab.arrays import Floats


def credible_intervals(points: Floats, weights: Floats, ends: Floats, level: float) -> Floats:
    """(P, 2), with equal tails. Mass that piles up at one of the `ends` (P, 2) has a shorter
    interval from that end, and gets it."""
    tail = (1 - level) / 2
    shares = [tail, 1 - tail, level, 1 - level]
    low, high, top, bottom = np.quantile(
        points, shares, axis=0, weights=weights, method="inverted_cdf"
    )
    choices = np.array([[low, high], [ends[:, 0], top], [bottom, ends[:, 1]]])
    shortest = (choices[:, 1] - choices[:, 0]).argmin(axis=0)
    return choices[shortest, :, np.arange(len(ends))]
