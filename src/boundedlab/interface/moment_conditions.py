"""Moment conditions in the form that GMM and the robust sets take, and three ways to get them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from boundedlab.arrays import Floats
from boundedlab.core.linear.hac import newey_west
from boundedlab.errors import ConfigError, DataError
from boundedlab.interface.fit import Parameters

Points = Mapping[str, Floats]
"""G parameter points: for each of the p parameters, its G values."""
Coefficients = Callable[[Points], Sequence[ArrayLike]]
"""J coefficients, each a number or G values, computed elementwise from the points."""


class Moments(NamedTuple):
    """k sample moments at G points. Covariances are those of the means, so they shrink with T."""

    mean: Floats
    """(k, G)."""
    jacobian: Floats
    """(k, p, G)."""
    covariance: Floats
    """(k, k, G)."""
    cross_covariance: Floats
    """Between the Jacobian and the mean, (k, p, k, G)."""


MomentConditions = Callable[[Points], Moments]


def from_function(contributions: Callable[[Parameters], ArrayLike], lags: int) -> MomentConditions:
    """For any function that maps named parameters to (T, k) contributions with mean zero.

    Covariances are Newey-West with `lags` lags, and derivatives are central differences.
    """

    def evaluate(point: Parameters) -> Floats:
        values = np.asarray(contributions(point), dtype=float)
        if values.ndim != 2 or len(values) <= values.shape[1]:
            raise DataError(
                "The moment function must give a row per observation and a column per moment, "
                f"with more rows than columns, but gives the shape {values.shape}."
            )
        return values

    def at(point: Parameters) -> Moments:
        values = evaluate(point)
        periods, count = values.shape
        slopes = np.stack(_differences(evaluate, point), axis=2)
        joint = _covariance_of_mean(np.hstack([values, slopes.reshape(periods, -1)]), lags)
        cross = joint[count:, :count].reshape(count, len(point), count)
        return Moments(values.mean(axis=0), slopes.mean(axis=0), joint[:count, :count], cross)

    def conditions(points: Points) -> Moments:
        rows = zip(*(values.tolist() for values in points.values()), strict=True)
        every = [at(dict(zip(points, row, strict=True))) for row in rows]
        return Moments(*(np.stack(parts, axis=-1) for parts in zip(*every, strict=True)))

    return conditions


def from_instruments(
    instruments: ArrayLike, series: ArrayLike, coefficients: Coefficients, lags: int
) -> MomentConditions:
    """For (T, k) instruments times the residual Σ_j coefficient_j(θ) series_j, with (T, J) series.

    The coefficients may be nonlinear in θ. One Newey-West covariance serves every point.
    """
    left, right = np.asarray(instruments, dtype=float), np.asarray(series, dtype=float)
    if left.ndim != 2 or right.ndim != 2 or len(left) != len(right) or len(left) <= left.shape[1]:
        raise DataError(
            "Instruments and series must be tables with the same rows, and more rows than "
            f"instruments, but have the shapes {left.shape} and {right.shape}."
        )
    terms = left[:, :, None] * right[:, None, :]
    if not np.isfinite(terms).all():
        row = np.flatnonzero(~np.isfinite(terms).all(axis=(1, 2)))[0]
        raise DataError(f"Row {row} of the instruments or series has a missing or infinite value.")
    covariance = _covariance_of_mean(terms.reshape(len(terms), -1), lags)
    return from_estimates(terms.mean(axis=0), covariance, coefficients)


def from_estimates(
    estimates: Floats, covariance: Floats, coefficients: Coefficients
) -> MomentConditions:
    """For minimum distance: the moments are (k, J) `estimates` times the J coefficients.

    `covariance` is that of `estimates.ravel()`.
    """
    count, terms = estimates.shape
    if covariance.shape != (estimates.size, estimates.size):
        raise DataError(f"{estimates.size} estimates cannot have a {covariance.shape} covariance.")
    by_pair = covariance.reshape(count, terms, count, terms).transpose(0, 2, 1, 3)
    blocks = by_pair.reshape(count * count, terms * terms)

    def evaluate(points: Points) -> Floats:
        given = coefficients(points)
        if len(given) != terms:
            raise ConfigError(f"There are {terms} series, but {len(given)} coefficients.")
        values = np.empty((terms, len(next(iter(points.values())))))
        for row, coefficient in zip(values, given, strict=True):
            row[:] = coefficient
        return values

    def conditions(points: Points) -> Moments:
        values = evaluate(points)
        slopes = np.stack(_differences(evaluate, points))
        squares = (values[:, None] * values).reshape(terms * terms, -1)
        products = (slopes[:, :, None] * values).reshape(len(points), terms * terms, -1)
        cross = blocks @ products
        return Moments(
            mean=estimates @ values,
            jacobian=(estimates @ slopes).transpose(1, 0, 2),
            covariance=(blocks @ squares).reshape(count, count, -1),
            cross_covariance=cross.reshape(len(points), count, count, -1).transpose(1, 0, 2, 3),
        )

    return conditions


def _covariance_of_mean(contributions: Floats, lags: int) -> Floats:
    if lags < 0:
        raise ConfigError(f"The number of Newey-West lags cannot be negative, but is {lags}.")
    return newey_west(contributions, lags) / len(contributions)


def _differences(function: Callable[[Any], Floats], at: Mapping[str, Any]) -> list[Floats]:
    slopes = []
    for name, value in at.items():
        step = 6e-6 * np.maximum(np.abs(value), 1e-2)
        above, below = (function({**at, name: value + sign * step}) for sign in (1, -1))
        slopes.append((above - below) / (2 * step))
    return slopes
