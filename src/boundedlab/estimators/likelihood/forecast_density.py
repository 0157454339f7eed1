"""The simulated likelihood of Kristensen and Shin (2012), from any model's draws one period on."""

import math

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.kernel_density import silverman_factor
from boundedlab.core.particles.steps import LOG_ROOT_TWO_PI, normalise
from boundedlab.errors import ModelError
from boundedlab.jit import kernel


def log_densities(draws: Floats, data: Floats) -> Floats:
    """A product Gaussian kernel over `draws` (T, series, N), at Silverman's bandwidths."""
    densities = np.empty(len(data))
    _fill(draws, data, densities, *np.empty((2, draws.shape[2])))
    if not np.isfinite(densities).all():
        period = np.argmin(np.isfinite(densities)) + 1
        raise ModelError(f"The simulated values are all equal or not finite in period {period}.")
    return densities


@kernel(fast=True)
def _fill(draws: Floats, data: Floats, densities: Floats, exponents: Floats, room: Floats) -> None:
    periods, size, count = draws.shape
    factor = silverman_factor(count, size)
    for t in range(periods):
        exponents.fill(0.0)
        constant = math.log(count)
        for i in range(size):
            row, total, squares = draws[t, i], 0.0, 0.0
            for j in range(count):
                total += row[j]
            for j in range(count):
                squares += (row[j] - total / count) ** 2
            bandwidth = factor * math.sqrt(squares / (count - 1))
            constant += math.log(bandwidth) + LOG_ROOT_TWO_PI
            for j in range(count):
                exponents[j] -= ((row[j] - data[t, i]) / bandwidth) ** 2 / 2
        densities[t] = normalise(exponents, room, 1.0) - constant
