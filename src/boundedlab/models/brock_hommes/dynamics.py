"""The Brock-Hommes market, from any state."""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from boundedlab.arrays import Floats, Integers
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.jit import kernel
from boundedlab.models.brock_hommes.market import LAGS, Market, continue_path
from boundedlab.models.conventions import DIVERGED


class MarketDynamics(Dynamics):
    """A state is the latest deviations, in units of `scale`, and then how many of them exist."""

    def __init__(self, market: Market, scale: float, values: Mapping[str, float]) -> None:
        self._market, self._scale, self._vector = market, scale, market.vector(values)
        self._memory = np.array(market.memory or (1,) * market.types)
        self._kept = LAGS - 1 + int(self._memory.max())
        self.rest = np.r_[np.zeros(self._kept), LAGS]

    def run(self, states: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        market, noise = self._market, np.ascontiguousarray(self._vector[-1] * shocks[..., 0])
        x = np.hstack([states[:, :-1], np.full(noise.shape, np.nan)])
        absent = self._kept - states[:, -1].astype(np.int64)
        _run(self._vector, market.gross_rate, self._memory, market.fixed_shares, noise, x, absent)
        x[~(np.abs(x) < DIVERGED)] = np.nan
        existing = np.minimum(states[:, -1] + noise.shape[1], self._kept)
        last = np.column_stack([x[:, -self._kept :], existing])
        return self._scale * x[:, self._kept :, None], last

    def history(self, data: Floats, generator: np.random.Generator) -> History:
        x, types, vector = data[:, 0] / self._scale, self._market.types, self._vector
        windows = sliding_window_view(np.r_[np.zeros(self._kept), x], self._kept)
        states = np.column_stack([windows, np.arange(len(x) + 1).clip(LAGS, self._kept)])
        seen = self._market.history(x)
        trends, biases = vector[1 : types + 1, None], vector[types + 1 : -1, None]
        shares, expected = np.full((types, len(x)), np.nan), np.full(len(x), np.nan)
        if seen.fixed_shares:
            shares[0, LAGS:], shares[1:, LAGS:] = vector[0], (1 - vector[0]) / (types - 1)
        else:
            terms = seen.profit_terms[seen.memory_of]
            exponents = vector[0] * (trends * terms[:, 0] + biases * terms[:, 1] + terms[:, 2])
            weights = np.exp(exponents - exponents.max(axis=0))
            shares[:, LAGS:] = weights / weights.sum(axis=0)
        expected[LAGS:] = (shares[:, LAGS:] * (trends * seen.previous + biases)).sum(axis=0)
        shocks = (self._market.gross_rate * x - expected) / vector[-1]
        names = ["fundamentalist", *(f"type_{h}" for h in range(2, types + 1))]
        by_type = {"deviation": dict(zip(names, shares, strict=True))}
        hidden = {"expected_deviation": self._scale * expected}
        return History(states, shocks[:, None], data, hidden, by_type)


@kernel
def _run(
    vector: Floats,
    rate: float,
    memory: Integers,
    fixed_shares: bool,
    noise: Floats,
    x: Floats,
    absent: Integers,
) -> None:
    for j in range(len(x)):
        continue_path(vector, rate, memory, fixed_shares, noise[j], x[j, absent[j] :])
