"""GMM estimates, and the S and K statistics, which stay valid under weak identification."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import scipy

from boundedlab.arrays import Floats
from boundedlab.core.linear.batched_cholesky import factorise, solve
from boundedlab.errors import ConfigError
from boundedlab.interface.fit import Box, Fit, Parameters, projected_gradient
from boundedlab.interface.moment_conditions import MomentConditions, Moments, Points

# Points per pass: enough to hide Python's overhead, few enough to stay in the CPU's cache.
_BLOCK = 1000
_GRADIENT_TOLERANCE = 1e-3


class Statistics(NamedTuple):
    """At each of G points; NaN where a matrix that must be inverted is singular."""

    s: Floats
    """Stock and Wright's (2000) S, the continuously updated objective, (G,)."""
    k: Floats
    """Kleibergen's (2005) K for all parameters, (G,)."""
    k_each: Floats
    """K for each parameter alone (Andrews, 2018), (p, G)."""
    moment_count: int


def statistics(
    conditions: MomentConditions, points: Points, weight: Floats | None = None
) -> Statistics:
    """`weight` is a fixed (k, k) weighting matrix; the default is the efficient one."""
    size = len(next(iter(points.values())))
    s, k, k_each = np.empty(size), np.empty(size), np.empty((len(points), size))
    for first in range(0, size, _BLOCK):
        block = slice(first, first + _BLOCK)
        moments = conditions({name: values[block] for name, values in points.items()})
        s[block], k[block], k_each[:, block] = _statistics(moments, weight)
    return Statistics(s, k, k_each, len(moments.mean))


def minimise(
    conditions: MomentConditions,
    box: Box,
    starts: Iterable[Parameters],
    weight: Floats | None = None,
) -> Fit:
    """The continuously updated estimate, or that under a fixed `weight`. The objective is S."""

    def at(position: Floats) -> Moments:
        return _at(conditions, box.at(position))

    def loss(position: Floats, scale: float = 1.0) -> tuple[float, Floats]:
        moments = at(position)
        if weight is None:
            _, weighted, jacobian = _orthogonalise(moments)
        else:
            weighted, jacobian = weight @ moments.mean, moments.jacobian
        value, gradient = moments.mean[:, 0] @ weighted[:, 0], weighted[:, 0] @ jacobian[:, :, 0]
        if not np.isfinite(value + gradient.sum()):
            return np.inf, np.zeros(len(position))
        return float(value) / scale, 2 * gradient * box.width / scale

    positions = [box.position(start) for start in starts]
    positions = [position for position in positions if np.isfinite(loss(position)[0])]
    if not positions:
        return Fit.failed(box.names, "the moments are undefined or singular at every start")
    # A fixed weight has any units; this puts its objective on the scale of a χ² variable.
    covariance = at(positions[0]).covariance[:, :, 0]
    scale = 1.0 if weight is None else np.trace(weight @ covariance) / len(weight)
    bounds, options = [(0, 1)] * len(box.names), {"ftol": 1e-15, "gtol": 1e-7}
    runs = [
        scipy.optimize.minimize(loss, position, (scale,), jac=True, bounds=bounds, options=options)
        for position in positions
    ]
    best = min(runs, key=lambda run: run.fun)
    converged = projected_gradient(best.x, best.jac) < _GRADIENT_TOLERANCE
    return Fit(
        box.at(best.x),
        float(_statistics(at(best.x), weight)[0][0]),
        converged,
        sum(run.nfev for run in runs),
        "" if converged else "the gradient did not vanish",
    )


def estimate_covariance(
    conditions: MomentConditions, estimate: Parameters, weight: Floats | None = None
) -> Floats:
    """The usual (p, p) covariance of a GMM estimate. It presumes strong identification."""
    moments = _at(conditions, estimate)
    jacobian = moments.jacobian
    weighted = _weigh(jacobian, factorise(np.ascontiguousarray(moments.covariance)), weight)
    bread = _invert(np.einsum("ipg,iqg->pqg", jacobian, weighted))[:, :, 0]
    return bread @ weighted[:, :, 0].T @ moments.covariance[:, :, 0] @ weighted[:, :, 0] @ bread


def _at(conditions: MomentConditions, point: Parameters) -> Moments:
    return conditions({name: np.array([value]) for name, value in point.items()})


def _orthogonalise(moments: Moments) -> tuple[Floats, Floats, Floats]:
    """The covariance's factors, Σ⁻¹g, and the part D of the Jacobian that is independent of g."""
    factors = factorise(np.ascontiguousarray(moments.covariance))
    weighted = solve(factors, np.ascontiguousarray(moments.mean[:, None]))[:, 0]
    explained = np.einsum("iplg,lg->ipg", moments.cross_covariance, weighted)
    return factors, weighted, moments.jacobian - explained


def _statistics(moments: Moments, weight: Floats | None) -> tuple[Floats, Floats, Floats]:
    count, free, _ = moments.jacobian.shape
    if count < free:
        raise ConfigError(f"{free} parameters need at least {free} moments, but there are {count}.")
    factors, weighted_mean, jacobian = _orthogonalise(moments)
    weighted = _weigh(jacobian, factors, weight)
    score = np.einsum("ipg,ig->pg", weighted, moments.mean)
    bread = _invert(np.einsum("ipg,iqg->pqg", jacobian, weighted))
    step = np.einsum("pqg,qg->pg", bread, score)
    if weight is None:
        k, variances = np.einsum("pg,pg->g", score, step), np.einsum("ppg->pg", bread)
    else:
        filling = np.einsum("ipg,ilg,lqg->pqg", weighted, moments.covariance, weighted)
        k = np.einsum("pg,pqg,qg->g", score, _invert(filling), score)
        variances = np.einsum("pqg,qrg,prg->pg", bread, filling, bread)
    return np.einsum("ig,ig->g", moments.mean, weighted_mean), k, step**2 / variances


def _weigh(jacobian: Floats, factors: Floats, weight: Floats | None) -> Floats:
    if weight is None:
        return solve(factors, np.ascontiguousarray(jacobian))
    return np.einsum("il,lpg->ipg", weight, jacobian)


def _invert(matrices: Floats) -> Floats:
    identity = np.repeat(np.eye(len(matrices))[:, :, None], matrices.shape[2], axis=2)
    return solve(factorise(np.ascontiguousarray(matrices)), identity)
