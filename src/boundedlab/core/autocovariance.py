"""Auto- and cross-covariances of a multivariate series."""

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.jit import kernel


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
