"""The log density of observations under a conditional law, exact or simulated, with its scores."""

import math
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.conditional_law import ConditionalLaw
from boundedlab.core.densities.kernel_density import (
    rough_kernel_means,
    silverman_factor,
    trivariate_kernel_means,
)
from boundedlab.core.linear.small_matrices import inverse
from boundedlab.core.simd.single_normals import standard_normal
from boundedlab.jit import kernel

Density = Callable[[ConditionalLaw], tuple[Floats, Floats]]
Bandwidth = Literal["diagonal", "full"]
_LOG_TWO_PI = math.log(2 * math.pi)


def gaussian_density(law: ConditionalLaw) -> tuple[Floats, Floats]:
    """The exact density."""
    arrays = (np.ascontiguousarray(one, dtype=float) for one in law)
    return _gaussian(np.linalg.slogdet(law.impact)[1], *arrays)


def smoothed_density(factor: float) -> Density:
    """What a diagonal kernel with this bandwidth factor gives with endless draws.

    It is Gaussian, with each variance inflated by 1 + factor² and the covariances left alone.
    """

    def evaluate(law: ConditionalLaw) -> tuple[Floats, Floats]:
        inflation = 1 + factor**2 * np.eye(len(law.impact))
        covariance = inflation * (law.impact @ law.impact.T)
        half_slope = np.einsum("ikp,jk->ijp", law.impact_jacobian, law.impact)
        precision = np.linalg.inv(covariance)
        errors = law.shocks @ law.impact.T
        weighted = errors @ precision
        values = (weighted * errors + _LOG_TWO_PI).sum(axis=1) + np.linalg.slogdet(covariance)[1]
        excess = inflation * (weighted[:, :, None] * weighted[:, None, :] - precision)
        scores = np.tensordot(excess, half_slope)
        scores -= np.tensordot(weighted[:, :, None] * law.shocks[:, None, :], law.impact_jacobian)
        scores -= np.einsum("ti,tip->tp", weighted @ law.impact, law.shocks_jacobian)
        return -0.5 * values, scores

    return evaluate


def floored(density: Density, floor: float) -> Density:
    """A period whose density is below `floor` counts as `floor`, and so has no say in the fit."""

    def evaluate(law: ConditionalLaw) -> tuple[Floats, Floats]:
        values, scores = density(law)
        below = values < math.log(floor)
        values[below], scores[below] = math.log(floor), 0
        return values, scores

    return evaluate if floor > 0 else density


class SimulatedDensity:
    """The kernel estimate of Kristensen and Shin (2012) for three observed variables.

    Each period has its own draws of the shocks, kept for every parameter value. A `diagonal`
    bandwidth is Silverman's factor times the SD of each simulated variable; a `full` one is its
    square times their whole covariance matrix. `scale` multiplies the factor.
    """

    def __init__(
        self,
        generator: np.random.Generator,
        periods: int,
        draws: int,
        bandwidth: Bandwidth = "diagonal",
        scale: float = 1.0,
    ) -> None:
        # Single precision halves the memory traffic; a search's arithmetic is in double.
        self.draws = standard_normal(generator, (periods, 3, draws))
        self._factor = scale * silverman_factor(draws, 3)
        self._covariances = _covariances(self.draws)
        self._bandwidth = bandwidth
        if bandwidth == "full":
            self._precisions = np.linalg.inv(self._covariances) / self._factor**2
            self._log_heights = 0.5 * np.linalg.slogdet(self._precisions)[1]

    def __call__(self, law: ConditionalLaw) -> tuple[Floats, Floats]:
        if law.shocks.shape != self.draws.shape[:2]:
            raise ValueError(f"draws for {self.draws.shape[:2]}, but a law for {law.shocks.shape}")
        density = self._diagonal if self._bandwidth == "diagonal" else self._full
        values, scores = density(ConditionalLaw(*map(np.ascontiguousarray, law)))
        return values - 1.5 * _LOG_TWO_PI, scores

    def rough_values(self, laws: Sequence[ConditionalLaw]) -> Floats:
        """The values under each law, (laws, T), to five digits: enough to draw, not to search."""
        if self._bandwidth == "full":
            return np.array([self(law)[0] for law in laws])
        impacts, shocks = (
            np.array([law.impact for law in laws]),
            np.array([law.shocks for law in laws]),
        )
        if shocks.shape[1:] != self.draws.shape[:2]:
            raise ValueError(f"draws for {self.draws.shape[:2]}, but laws for {shocks.shape[1:]}")
        squares = (impacts[..., None] * impacts[..., None, :]).reshape(len(laws), 3, 9)
        widths = self._factor * np.sqrt(self._covariances.reshape(-1, 9) @ squares.mT)
        log_means = rough_kernel_means(self.draws, shocks, impacts[:, None] / widths[..., None])
        return (
            log_means - np.log(widths[..., 0] * widths[..., 1] * widths[..., 2]) - 1.5 * _LOG_TWO_PI
        )

    def _diagonal(self, law: ConditionalLaw) -> tuple[Floats, Floats]:
        return _diagonal_kernel(self.draws, self._covariances, self._factor, *law)

    def _full(self, law: ConditionalLaw) -> tuple[Floats, Floats]:
        # Measured in shocks, this kernel does not depend on the parameters.
        log_means, first, _ = trivariate_kernel_means(
            self.draws, law.shocks, self._precisions, True
        )
        log_volume, volume_gradient = _log_volume(law)
        slopes = np.einsum("tij,tj->ti", self._precisions, first)
        scores = np.einsum("ti,tip->tp", slopes, law.shocks_jacobian) - volume_gradient
        return log_means + self._log_heights - log_volume, scores


def _log_volume(law: ConditionalLaw) -> tuple[float, Floats]:
    gradient = np.einsum("ji,ijp->p", np.linalg.inv(law.impact), law.impact_jacobian)
    return np.linalg.slogdet(law.impact)[1], gradient


@kernel
def _gaussian(
    log_volume: float,
    shocks: Floats,
    impact: Floats,
    shocks_jacobian: Floats,
    impact_jacobian: Floats,
) -> tuple[Floats, Floats]:
    periods, size, free = shocks_jacobian.shape
    values, scores, start = np.empty(periods), np.empty((periods, free)), np.zeros(free)
    inverted = inverse(impact)
    for i in range(size):
        for j in range(size):
            for p in range(free):
                start[p] -= inverted[j, i] * impact_jacobian[i, j, p]
    for t in range(periods):
        values[t] = -log_volume
        for p in range(free):
            scores[t, p] = start[p]
        for i in range(size):
            values[t] -= (shocks[t, i] * shocks[t, i] + _LOG_TWO_PI) / 2
            for p in range(free):
                scores[t, p] -= shocks[t, i] * shocks_jacobian[t, i, p]
    return values, scores


@kernel(fast=True)
def _covariances(draws: np.ndarray) -> Floats:
    periods, size, count = draws.shape
    covariances, sums = np.empty((periods, size, size)), np.empty(size)
    for t in range(periods):
        for j in range(size):
            total = 0.0
            for i in range(count):
                total += draws[t, j, i]
            sums[j] = total
            for k in range(j + 1):
                product = 0.0
                for i in range(count):
                    product += np.float64(draws[t, j, i]) * draws[t, k, i]
                covariances[t, j, k] = (product - sums[j] * sums[k] / count) / (count - 1)
                covariances[t, k, j] = covariances[t, j, k]
    return covariances


@kernel
def _diagonal_kernel(
    draws: np.ndarray,
    covariances: Floats,
    factor: float,
    shocks: Floats,
    impact: Floats,
    shocks_jacobian: Floats,
    impact_jacobian: Floats,
) -> tuple[Floats, Floats]:
    """Variable s has the bandwidth h_s = factor √(φ_s' C φ_s), where φ_s is its row of `impact`.

    Measured in shocks, the kernel's precision is then Σ_s φ_s φ_s' / h_s².
    """
    periods, _, free = shocks_jacobian.shape
    variances, precisions = np.empty((periods, 3)), np.zeros((periods, 3, 3))
    for t in range(periods):
        for s in range(3):
            variances[t, s] = _quadratic(covariances[t], impact[s])
            weight = 1 / (factor**2 * variances[t, s])
            for j in range(3):
                for k in range(3):
                    precisions[t, j, k] += weight * impact[s, j] * impact[s, k]
    values, first, second = trivariate_kernel_means(draws, shocks, precisions, free > 0)
    scores = np.zeros((periods, free))
    for t in range(periods):
        for s in range(3):
            weight = 1 / (factor**2 * variances[t, s])
            values[t] += 0.5 * math.log(weight)
            # The slope of the log density in log h_s.
            widening = weight * _quadratic(second[t], impact[s]) - 1
            shock_slope = _dot(precisions[t, s], first[t])
            for p in range(free):
                scores[t, p] += shock_slope * shocks_jacobian[t, s, p]
            for j in range(3):
                slope = widening * _dot(covariances[t, j], impact[s]) / variances[t, s]
                slope -= weight * _dot(second[t, j], impact[s])
                for p in range(free):
                    scores[t, p] += slope * impact_jacobian[s, j, p]
    return values, scores


@kernel(inline=True)
def _dot(a: Floats, b: Floats) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel(inline=True)
def _quadratic(matrix: Floats, v: Floats) -> float:
    return v[0] * _dot(matrix[0], v) + v[1] * _dot(matrix[1], v) + v[2] * _dot(matrix[2], v)
