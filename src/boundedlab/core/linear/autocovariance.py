"""Auto- and cross-covariances of a multivariate series."""

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.simd.lanes import LANES, aligned_zeros, load, repeat, store
from boundedlab.jit import kernel

_BLOCK = 32


@kernel(fast=True)
def autocovariances(series: Floats, lags: int) -> Floats:
    """Entry (h, i, j) is Σ_t (x_{t,i} - mean_i)(x_{t-h,j} - mean_j) / T, for a (T, n) series."""
    periods, size = series.shape
    centred = np.empty((size, periods))
    for i in range(size):
        total = 0.0
        for t in range(periods):
            total += series[t, i]
        for t in range(periods):
            centred[i, t] = series[t, i] - total / periods
    covariances = np.empty((lags + 1, size, size))
    for lag in range(lags + 1):
        for i in range(size):
            for j in range(size):
                later, earlier = centred[i, lag:], centred[j]
                total = 0.0
                for t in range(len(later)):
                    total += later[t] * earlier[t]
                covariances[lag, i, j] = total / periods
    return covariances


def autocovariances_by_lane(series: Floats, lags: int) -> Floats:
    """The same for `LANES` series at once: (T, n, LANES) gives (LANES, lags + 1, n, n)."""
    if series.ndim != 3 or series.shape[2] != LANES:
        raise ValueError(f"the shape is {series.shape}, not (periods, variables, {LANES})")
    periods, size, _ = series.shape
    sums, window = aligned_zeros(size, lags + 1, size), aligned_zeros(lags + _BLOCK, size)
    _add_products(np.ascontiguousarray(series), aligned_zeros(size), window, sums)
    return sums[:, ::-1].transpose(3, 1, 0, 2) / periods


@kernel
def _add_products(series: Floats, means: Floats, window: Floats, sums: Floats) -> None:
    """The series is centred a block at a time into `window`, which stays in the fastest cache.

    `sums` is indexed by i, the lag from the longest down, and j: the order of `window`.
    """
    periods, size, lags = len(series), len(means), sums.shape[1] - 1
    for i in range(size):
        total = repeat(0.0)
        for t in range(periods):
            total += load(series, t * size + i)
        store(means, i, total / periods)
    for first in range(0, periods, _BLOCK):
        for row in range(lags + _BLOCK):
            t = first - lags + row
            for i in range(size):
                centred = repeat(0.0)
                if 0 <= t < periods:
                    centred = load(series, t * size + i) - load(means, i)
                store(window, row * size + i, centred)
        # Four periods to a pass: each sum is then read and written a quarter as often.
        for row in range(lags, lags + _BLOCK, 4):
            for i in range(size):
                at = row * size + i
                a, b = load(window, at), load(window, at + size)
                c, d = load(window, at + 2 * size), load(window, at + 3 * size)
                for offset in range((lags + 1) * size):
                    at, entry = (row - lags) * size + offset, i * (lags + 1) * size + offset
                    total = load(sums, entry) + a * load(window, at)
                    total += b * load(window, at + size)
                    total += c * load(window, at + 2 * size)
                    store(sums, entry, total + d * load(window, at + 3 * size))
