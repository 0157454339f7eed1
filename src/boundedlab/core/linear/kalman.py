"""Linear Gaussian state spaces and their exact likelihood."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from boundedlab.arrays import Floats
from boundedlab.errors import DataError, ModelError
from boundedlab.jit import kernel

# A forecast variance this small, relative to that before the period's other series, is zero.
_SINGULAR = 1e-13


class StateSpace(NamedTuple):
    """s_t = transition s_{t-1} + impact z_t  and  y_t = intercept + loading s_t + error_sd e_t.

    The z_t and e_t are independent standard normal. There are n states, q shocks and m series.
    """

    transition: Floats
    """(n, n)."""
    impact: Floats
    """(n, q)."""
    intercept: Floats
    """(m,)."""
    loading: Floats
    """(m, n)."""
    error_sd: Floats
    """(m,). Zero for a series that is measured exactly."""


class KalmanOutput(NamedTuple):
    log_likelihoods: Floats
    """log p(y_t | y_1, ..., y_{t-1}), (T,)."""
    means: Floats
    """E[s_t | y_1, ..., y_t], (T, n)."""
    covariances: Floats
    """Var[s_t | y_1, ..., y_t], (T, n, n)."""


def stationary_covariance(model: StateSpace) -> Floats:
    if np.abs(np.linalg.eigvals(model.transition)).max() >= 1:
        raise ModelError("the state has no stationary distribution")
    covariance = solve_discrete_lyapunov(model.transition, model.impact @ model.impact.T)
    return (covariance + covariance.T) / 2


def kalman_filter(
    model: StateSpace, data: Floats, start: tuple[Floats, Floats] | None = None
) -> KalmanOutput:
    """Filter (T, m) data, in which NaN marks a missing value.

    `start` is the mean and covariance of s_0, the state before the first row. The default is
    the stationary law.
    """
    size, series = len(model.transition), len(model.loading)
    if data.ndim != 2 or data.shape[1] != series:
        raise DataError(f"The model observes {series} series, but the data are {data.shape}.")
    if np.isinf(data).any():
        raise DataError("The data hold an infinite value.")
    mean, covariance = (np.zeros(size), stationary_covariance(model)) if start is None else start
    shapes = [np.shape(one) for one in (model.transition, covariance, mean, model.error_sd)]
    expected = [(size, size), (size, size), (size,), (series,)]
    if shapes != expected or len(model.impact) != size or model.loading.shape[1] != size:
        raise ModelError(f"the matrices do not all fit {size} states and {series} series")
    arrays = (
        model.transition,
        model.impact @ model.impact.T,
        model.loading,
        np.square(model.error_sd),
        data - model.intercept,
        mean,
        covariance,
    )
    filtered = KalmanOutput(
        *_filter(*(np.array(one, dtype=np.float64, order="C") for one in arrays))
    )
    if not np.isfinite(filtered.log_likelihoods).all():
        raise ModelError("the forecast errors have a singular covariance")
    return filtered


@kernel
def _filter(
    transition: Floats,
    innovation: Floats,
    loading: Floats,
    error_variance: Floats,
    data: Floats,
    mean: Floats,
    covariance: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Takes in one series at a time (Koopman and Durbin, 2000), so that nothing is inverted."""
    periods, size = len(data), len(mean)
    log_likelihoods = np.zeros(periods)
    means, covariances = np.zeros((periods, size)), np.zeros((periods, size, size))
    half, gain = np.empty((size, size)), np.empty(size)
    for t in range(periods):
        for i in range(size):
            for j in range(size):
                means[t, i] += transition[i, j] * mean[j]
                half[i, j] = 0.0
                for k in range(size):
                    half[i, j] += transition[i, k] * covariance[k, j]
        mean, covariance = means[t], covariances[t]
        for i in range(size):
            for j in range(i + 1):
                total = innovation[i, j]
                for k in range(size):
                    total += half[i, k] * transition[j, k]
                covariance[i, j] = covariance[j, i] = total
        prior = covariance.copy()
        for series in range(len(loading)):
            error = data[t, series]
            if math.isnan(error):
                continue
            variance = prior_variance = error_variance[series]
            for i in range(size):
                gain[i] = 0.0
                for j in range(size):
                    gain[i] += covariance[i, j] * loading[series, j]
                    prior_variance += loading[series, i] * prior[i, j] * loading[series, j]
                error -= loading[series, i] * mean[i]
                variance += loading[series, i] * gain[i]
            if not variance > _SINGULAR * prior_variance:
                variance = math.nan
            log_likelihoods[t] -= (math.log(2 * math.pi * variance) + error**2 / variance) / 2
            for i in range(size):
                mean[i] += gain[i] * error / variance
                for j in range(size):
                    covariance[i, j] -= gain[i] * gain[j] / variance
    return log_likelihoods, means, covariances
