"""S and K on the 99 by 1,000 grid, for an IS curve with seven instruments and 216 quarters."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import lfilter

from benchmarks.timing import Race, require_agreement, timed
from boundedlab.arrays import Floats
from boundedlab.estimators.confidence.robust_sets import GridInference, infer_on_grid
from boundedlab.interface.moment_conditions import from_instruments

GRID = {"m_bar": np.linspace(0.01, 0.99, 99), "gamma": np.linspace(0.01, 10, 1000)}
BETA, LAGS = 0.99, 4


def robust_set() -> Iterator[Race]:
    gap, rate = lfilter([1], [1, -0.8], np.random.default_rng(1).standard_normal((2, 220)))
    series = np.column_stack([gap[3:-1], gap[4:], rate[3:-1]])
    lagged = [one[3 - lag : -1 - lag] for one in (gap, rate) for lag in (1, 2, 3)]
    instruments = np.column_stack([np.ones(len(series)), *lagged])

    def ours() -> GridInference:
        moments = from_instruments(
            instruments, series, lambda at: (1, -at["m_bar"], BETA / at["gamma"]), LAGS
        )
        inference = infer_on_grid(moments, GRID)
        inference.sets()
        return inference

    def at_point(m_bar: float, gamma: float) -> tuple[float, float]:
        combinations = np.array([[1, 0, 0], [-m_bar, -1, 0], [BETA / gamma, 0, -BETA / gamma**2]])
        # The moments, then their derivatives in each parameter.
        terms = ((series @ combinations)[:, :, None] * instruments[:, None]).reshape(
            len(series), -1
        )
        means, covariance = terms.mean(axis=0), _newey_west(terms)
        weight = np.linalg.inv(covariance[:7, :7])
        weighted = weight @ means[:7]
        jacobian = (means[7:] - covariance[7:, :7] @ weighted).reshape(2, 7)
        score = jacobian @ weighted
        return means[:7] @ weighted, score @ np.linalg.solve(jacobian @ weight @ jacobian.T, score)

    def vectorised() -> Floats:
        """The moments are linear in three series, so one Newey-West matrix serves every point."""
        terms = (series[:, :, None] * instruments[:, None]).reshape(len(series), -1)
        means, blocks = terms.mean(axis=0).reshape(3, 7), _newey_west(terms).reshape(3, 7, 3, 7)
        pairs, crossed = blocks.transpose(0, 2, 1, 3).reshape(9, 49), blocks[1:].reshape(14, 21).T
        gamma, rows = GRID["gamma"], []
        slopes = np.column_stack([-np.ones_like(gamma), -BETA / gamma**2])[:, :, None]
        # A row of the grid at a time, which stays in the cache.
        for m_bar in GRID["m_bar"]:
            c = np.column_stack([np.ones_like(gamma), np.full_like(gamma, -m_bar), BETA / gamma])
            covariance = ((c[:, :, None] * c[:, None]).reshape(-1, 9) @ pairs).reshape(-1, 7, 7)
            moments = c @ means
            weighted = np.linalg.solve(covariance, moments[:, :, None])
            shift = (c[:, :, None] * weighted.mT).reshape(-1, 21) @ crossed
            jacobian = slopes * (means[1:] - shift.reshape(-1, 2, 7))
            (a, b), (_, d) = (jacobian @ np.linalg.solve(covariance, jacobian.mT)).T
            u, v = (jacobian @ weighted)[:, :, 0].T
            k = (d * u * u - 2 * b * u * v + a * v * v) / (a * d - b * b)
            rows.append(np.column_stack([np.einsum("pi,pi->p", moments, weighted[:, :, 0]), k]))
        return np.concatenate(rows)

    def point_by_point() -> Floats:
        return np.array(
            [at_point(m_bar, gamma) for m_bar in GRID["m_bar"] for gamma in GRID["gamma"]]
        )

    inference, ours_seconds = timed(ours, 10)
    found = np.column_stack([inference.statistics.s, inference.statistics.k])
    peers = ("vectorised", vectorised, 5), ("point by point", point_by_point, 1)
    for name, peer, repeats in peers:
        theirs, peer_seconds = timed(peer, repeats)
        require_agreement("robust_set", np.abs(found - theirs).max(), 0, 1e-4)
        yield Race("robust_set", ours_seconds, f"NumPy, {name}", peer_seconds)


def _newey_west(terms: Floats) -> Floats:
    """The covariance of the columns' means."""
    centred = terms - terms.mean(axis=0)
    covariance = centred.T @ centred
    for lag in range(1, LAGS + 1):
        product = centred[lag:].T @ centred[:-lag]
        covariance += (1 - lag / (LAGS + 1)) * (product + product.T)
    return covariance / len(terms) ** 2
