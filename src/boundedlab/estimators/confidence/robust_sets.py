"""Two-step identification-robust confidence sets for GMM (Andrews, 2018)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy.special import chdtr, chdtri

from boundedlab.arrays import Booleans, Floats
from boundedlab.errors import ConfigError, ModelError, suggestion
from boundedlab.estimators.moments import gmm
from boundedlab.interface.fit import Box, Fit
from boundedlab.interface.moment_conditions import MomentConditions

_STARTS = 3


@dataclass(frozen=True)
class GridSet:
    """The grid points that a test does not reject."""

    grid: Mapping[str, Floats]
    accepted: Booleans
    """One axis per parameter."""

    def intervals(self, name: str) -> list[tuple[float, float]]:
        """The projection on one parameter: none if the set is empty, several if it has gaps."""
        axis = _position(name, self.grid)
        others = tuple(n for n in range(self.accepted.ndim) if n != axis)
        changes = np.flatnonzero(np.diff(self.accepted.any(axis=others), prepend=0, append=0))
        values = self.grid[name].tolist()
        return [(values[first], values[after - 1]) for first, after in changes.reshape(-1, 2)]

    def shape(self, name: str) -> str:
        """Whether the projection is empty or disjoint, and which edges of the grid it reaches."""
        pieces = self.intervals(name)
        if not pieces:
            return "empty"
        edges = {
            (True, True): "reaches both edges",
            (True, False): "reaches the lower edge",
            (False, True): "reaches the upper edge",
            (False, False): "inside the grid",
        }[pieces[0][0] == self.grid[name][0], pieces[-1][1] == self.grid[name][-1]]
        return f"disjoint, {edges}" if len(pieces) > 1 else edges


class TwoStepSets(NamedTuple):
    robust: GridSet
    """From K + aS. It covers with probability 1 - α however weak the identification."""
    wald: GridSet
    cutoff: float
    """Report `wald` if you accept coverage of 1 - α - cutoff or less, and `robust` if not."""
    s: GridSet
    """Stock and Wright's set, which for linear instrumental variables is Anderson and Rubin's."""
    k: GridSet


@dataclass(frozen=True)
class GridInference:
    """An estimate, and the statistics at every grid point, flattened in C order."""

    grid: Mapping[str, Floats]
    fit: Fit
    covariance: Floats
    """Of the estimate; NaN where the Jacobian is singular there, which empties the Wald sets."""
    statistics: gmm.Statistics

    @property
    def undefined(self) -> int:
        """Points without S, which no robust set holds, or without K, which is then taken as 0."""
        return int(np.isnan(self.statistics.s + self.statistics.k).sum())

    def sets(
        self, parameter: str | None = None, alpha: float = 0.05, least_distortion: float = 0.05
    ) -> TwoStepSets:
        """Sets of level 1 - `alpha`, for all parameters jointly or for the one named."""
        s, k, tested = self._robust_statistics(parameter)
        count = self.statistics.moment_count
        a, robust_limit = _combination(alpha, least_distortion, count, tested)
        limit = chdtri(tested, alpha)
        wald = self.wald(parameter) <= limit
        # The least weight on S that pushes every point outside the Wald set over the limit.
        outside = ~wald & (k < limit) & ~np.isnan(s)
        with np.errstate(divide="ignore"):
            needed = float(np.max((limit - k[outside]) / s[outside], initial=0.0))
        cutoff = max(least_distortion, 1 - alpha - combination_cdf(limit, needed, count, tested))
        return TwoStepSets(
            robust=self._set(k + a * s <= robust_limit),
            wald=self._set(wald),
            cutoff=cutoff,
            s=self._set(s <= chdtri(count, alpha)),
            k=self._set((k <= limit) & ~np.isnan(s)),
        )

    def preliminary(
        self, distortion: float, parameter: str | None = None, alpha: float = 0.05
    ) -> GridSet:
        """The set of coverage 1 - α - distortion. From the cutoff on, the Wald set holds it."""
        s, k, tested = self._robust_statistics(parameter)
        a, _ = _combination(alpha, distortion, self.statistics.moment_count, tested)
        return self._set(k + a * s <= chdtri(tested, alpha))

    def up_to(self, parameter: str, highest: float) -> "GridInference":
        """The same estimate, on the part of the grid where `parameter` is at most `highest`."""
        axis = _position(parameter, self.grid)
        kept = self.grid[parameter] <= highest
        points = np.arange(len(self.statistics.s)).reshape(self._shape).compress(kept, axis).ravel()
        s, k, k_each, count = self.statistics
        return replace(
            self,
            grid={**self.grid, parameter: _axis(parameter, self.grid[parameter][kept])},
            statistics=gmm.Statistics(s[points], k[points], k_each[:, points], count),
        )

    def wald(self, parameter: str | None = None) -> Floats:
        gaps = np.ix_(*(values - self.fit.parameters[name] for name, values in self.grid.items()))
        if parameter is None:
            precision = np.linalg.inv(self.covariance)
            values = sum(
                precision[i, j] * gaps[i] * gaps[j] for i, j in np.ndindex(precision.shape)
            )
        else:
            axis = _position(parameter, self.grid)
            values = gaps[axis] ** 2 / self.covariance[axis, axis]
        return np.broadcast_to(values, self._shape).ravel()

    @property
    def _shape(self) -> list[int]:
        return [len(values) for values in self.grid.values()]

    def _set(self, accepted: Booleans) -> GridSet:
        return GridSet(self.grid, accepted.reshape(self._shape))

    def _robust_statistics(self, parameter: str | None) -> tuple[Floats, Floats, int]:
        s, k, k_each, _ = self.statistics
        if parameter is not None:
            k = k_each[_position(parameter, self.grid)]
        # Where a parameter drops out of the moments K is undefined; 0 keeps the coverage.
        return s, np.fmax(k, 0), len(self.grid) if parameter is None else 1


def infer_on_grid(
    conditions: MomentConditions,
    grid: Mapping[str, ArrayLike],
    bounds: Mapping[str, tuple[float, float]] | None = None,
    weight: Floats | None = None,
) -> GridInference:
    """Estimate, and evaluate the statistics at every combination of the grid's values.

    The estimate is continuously updated unless a fixed `weight` is given. It lies within
    `bounds`, which default to the ends of the grid.
    """
    axes = {name: _axis(name, values) for name, values in grid.items()}
    if not axes:
        raise ConfigError("The grid names no parameter.")
    for name in bounds or {}:
        _position(name, axes)
    box = Box({name: (axis[0], axis[-1]) for name, axis in axes.items()} | dict(bounds or {}))
    mesh = np.meshgrid(*axes.values(), indexing="ij")
    points = {name: values.ravel() for name, values in zip(axes, mesh, strict=True)}
    found = gmm.statistics(conditions, points, weight)
    if np.isnan(found.s).all():
        raise ModelError(
            "The moments are undefined, or their covariance is singular, at every grid point. "
            "Is a value missing, or one instrument a combination of the others?"
        )
    # The best point of each part of the grid, since S can have several valleys.
    parts = np.array_split(np.nan_to_num(found.s, nan=np.inf), min(_STARTS, len(found.s)))
    offsets = np.cumsum([0, *map(len, parts[:-1])])
    best = [offset + part.argmin() for offset, part in zip(offsets, parts, strict=True)]
    starts = [{name: values[n] for name, values in points.items()} for n in best]
    fit = gmm.minimise(conditions, box, starts, weight)
    covariance = gmm.estimate_covariance(conditions, fit.parameters, weight)
    return GridInference(axes, fit, covariance, found)


def combination_cdf(x: float, a: float, moments: int, tested: int) -> float:
    """P((1 + a) χ²_tested + a χ²_(moments - tested) ≤ x), the law of K + aS."""
    rest = moments - tested
    if rest == 0 or a == 0 or math.isinf(a):
        return float(chdtr(tested, x / (1 + a)))
    log_constant = (1 - rest / 2) * math.log(2) - math.lgamma(rest / 2)

    def integrand(root: float) -> float:
        # Over the root of the second variable, whose density has no pole at zero.
        density = math.exp(log_constant + (rest - 1) * math.log(root) - root**2 / 2)
        return density * chdtr(tested, max(x - a * root**2, 0) / (1 + a))

    return scipy.integrate.quad(
        integrand, 0, math.sqrt(min(x / a, chdtri(rest, 1e-14))), epsabs=1e-10
    )[0]


@cache
def _combination(alpha: float, distortion: float, moments: int, tested: int) -> tuple[float, float]:
    """The weight a that costs `distortion` in coverage, and the critical value that restores it."""
    if not 0 < alpha < 1 or not 0 <= distortion < 1 - alpha:
        raise ConfigError(
            "alpha must lie between 0 and 1, and the distortion between 0 and 1 - alpha, "
            f"but they are {alpha:g} and {distortion:g}."
        )
    limit = chdtri(tested, alpha)
    if distortion == 0:
        return 0.0, limit
    coverage = 1 - alpha - distortion
    # K alone, scaled by 1 + a, loses that much coverage at this a; S only adds to the loss.
    largest = 1.01 * (limit / chdtri(tested, 1 - coverage) - 1)
    a = scipy.optimize.brentq(
        lambda a: combination_cdf(limit, a, moments, tested) - coverage, 0, largest
    )
    highest = 1.01 * (1 + a) * chdtri(moments, alpha)
    return a, scipy.optimize.brentq(
        lambda x: combination_cdf(x, a, moments, tested) - 1 + alpha, limit, highest
    )


def _axis(name: str, values: ArrayLike) -> Floats:
    axis = np.asarray(values, dtype=float)
    if axis.ndim != 1 or len(axis) < 2 or not np.isfinite(axis).all() or min(np.diff(axis)) <= 0:
        raise ConfigError(f"The grid for '{name}' must be two or more numbers in rising order.")
    return axis


def _position(name: str, grid: Mapping[str, Floats]) -> int:
    if name not in grid:
        raise ConfigError(f"The grid has no parameter '{name}'. {suggestion(name, grid)}")
    return list(grid).index(name)
