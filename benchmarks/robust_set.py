"""S and K on the 99 by 1,000 grid, for an IS curve with seven instruments and 216 quarters."""

import numpy as np
from scipy.signal import lfilter

from benchmarks.timing import Race, require_agreement, timed
from boundedlab.arrays import Floats
from boundedlab.estimators.moment_conditions import from_instruments
from boundedlab.estimators.robust_sets import GridInference, infer_on_grid

GRID = {"m_bar": np.linspace(0.01, 0.99, 99), "gamma": np.linspace(0.01, 10, 1000)}
BETA, LAGS = 0.99, 4


def robust_set() -> Race:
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
        means = terms.mean(axis=0)
        centred = terms - means
        covariance = centred.T @ centred
        for lag in range(1, LAGS + 1):
            product = centred[lag:].T @ centred[:-lag]
            covariance += (1 - lag / (LAGS + 1)) * (product + product.T)
        covariance /= len(terms) ** 2
        weight = np.linalg.inv(covariance[:7, :7])
        weighted = weight @ means[:7]
        jacobian = (means[7:] - covariance[7:, :7] @ weighted).reshape(2, 7)
        score = jacobian @ weighted
        return means[:7] @ weighted, score @ np.linalg.solve(jacobian @ weight @ jacobian.T, score)

    def peer() -> Floats:
        return np.array(
            [at_point(m_bar, gamma) for m_bar in GRID["m_bar"] for gamma in GRID["gamma"]]
        )

    (inference, ours_seconds), (theirs, peer_seconds) = timed(ours), timed(peer, 1)
    found = np.column_stack([inference.statistics.s, inference.statistics.k])
    require_agreement("robust_set", np.abs(found - theirs).max(), 0, 1e-4)
    return Race("robust_set", ours_seconds, "NumPy, point by point", peer_seconds)
