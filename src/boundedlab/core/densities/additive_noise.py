"""The likelihood of y_t = m_t(θ) + σ ε_t, with the law of ε simulated or standard normal.

With a kernel density of draws of ε, this is the nonparametric simulated likelihood of Kristensen
and Shin (2012): the simulated y are m_t + σ ε_i, and their Silverman bandwidth is proportional to
σ, so one table of the standardised residual serves every t, θ and σ.
"""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.tabulated_density import DensityTable, log_density
from boundedlab.jit import kernel

STANDARD_NORMAL = DensityTable(np.empty(0), 0.0, np.empty((0, 6)))
"""In place of a table, this gives the exact Gaussian likelihood."""
# Further than this many bandwidths from a draw, its kernel is zero in double precision.
_UNDERFLOW_DISTANCE = math.sqrt(2 * 745.13)
# A kernel density is not log-concave everywhere, but the curvature must be positive.
_LEAST_WEIGHT = 0.01


class Terms(NamedTuple):
    """Work space, by period. The model fills `means` and `derivatives`."""

    means: Floats
    derivatives: Floats
    """(free parameters, T): of the mean. If σ is free it comes last, and its row is filled here."""
    residuals: Floats
    slopes: Floats
    bends: Floats


def new_terms(parameters: int, periods: int) -> Terms:
    means, residuals, slopes, bends = np.empty((4, periods))
    return Terms(means, np.empty((parameters, periods)), residuals, slopes, bends)


@kernel(fast=True)
def log_likelihood(
    observed: Floats,
    sigma: float,
    sigma_is_free: bool,
    noise: DensityTable,
    terms: Terms,
    gradient: Floats,
) -> float:
    """The sum over periods. Fills in its gradient."""
    means, derivatives, residuals, slopes, bends = terms
    periods, total = len(observed), 0.0
    for t in range(periods):
        residuals[t] = (observed[t] - means[t]) / sigma
    if len(noise.draws):
        total = log_density(noise, residuals, slopes, bends)
    else:
        for t in range(periods):
            total -= (residuals[t] ** 2 + math.log(2 * math.pi)) / 2
            slopes[t], bends[t] = -residuals[t], -1.0
    last = len(gradient) - 1
    if sigma_is_free:
        row = derivatives[last]
        for t in range(periods):
            row[t] = residuals[t]
    for k in range(len(gradient)):
        row, product = derivatives[k], 0.0
        for t in range(periods):
            product += slopes[t] * row[t]
        gradient[k] = -product / sigma
    if sigma_is_free:
        gradient[last] -= periods / sigma
    return total - periods * math.log(sigma)


@kernel(fast=True)
def gauss_newton(sigma: float, sigma_is_free: bool, terms: Terms, curvature: Floats) -> None:
    """Fill in a positive approximation to minus the Hessian, after `log_likelihood`."""
    bends, size = terms.bends, len(curvature)
    for i in range(size):
        for j in range(i + 1):
            one, other, product = terms.derivatives[i], terms.derivatives[j], 0.0
            for t in range(len(bends)):
                weight = -bends[t] if -bends[t] > _LEAST_WEIGHT else _LEAST_WEIGHT
                product += weight * one[t] * other[t]
            curvature[i, j] = curvature[j, i] = product / sigma**2
    if sigma_is_free:
        curvature[size - 1, size - 1] += len(bends) / sigma**2


def scores(sigma: float, sigma_is_free: bool, terms: Terms) -> Floats:
    """Each period's gradient, (free parameters, T), after `log_likelihood`."""
    by_period = -terms.slopes * terms.derivatives / sigma
    if sigma_is_free:
        by_period[-1] -= 1 / sigma
    return by_period


@kernel(fast=True)
def kernel_underflows(observed: Floats, means: Floats, sigma: float, noise: DensityTable) -> bool:
    """Whether some period's kernel sum would be zero if it were not taken in logarithms."""
    if len(noise.draws) == 0:
        return False
    low = (noise.draws[0] - _UNDERFLOW_DISTANCE) * noise.bandwidth * sigma
    high = (noise.draws[-1] + _UNDERFLOW_DISTANCE) * noise.bandwidth * sigma
    outside = 0
    for t in range(len(observed)):
        outside += (observed[t] - means[t] < low) | (observed[t] - means[t] > high)
    return outside > 0
