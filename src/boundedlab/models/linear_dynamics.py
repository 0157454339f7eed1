"""Linear models whose data reveal their shocks."""

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.errors import ModelError


class LinearDynamics(Dynamics):
    """s_t = transition s_{t-1} + impact z_t. The first states are observed, one for each shock.

    The others are `processes`: autoregressions of the first order, each with a shock of its own.
    Agents are rational, or believe `attention` times the objective forecast (Gabaix 2019).
    """

    is_linear = True

    def __init__(
        self,
        transition: Floats,
        impact: Floats,
        processes: tuple[str, ...] = (),
        attention: float | None = None,
    ) -> None:
        self.transition, self.impact, self._processes = transition, impact, processes
        self._attention = attention
        self.rest, self._series = np.zeros(len(transition)), impact.shape[1]

    def run(self, states: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        paths = shocks.swapaxes(0, 1) @ self.impact.T
        for now in paths:
            now += states @ self.transition.T
            states = now
        return paths[..., : self._series].swapaxes(0, 1), states

    def history(self, data: Floats, generator: np.random.Generator) -> History:
        n = self._series
        try:
            unmix = np.linalg.inv(self.impact[:n])
        except np.linalg.LinAlgError:
            raise ModelError("the data do not reveal the shocks") from None
        states = np.full((len(data) + 1, len(self.rest)), np.nan)
        states[1:, :n] = data
        # A process moves the series as its shock does, so what their own lags leave reveals it.
        carried = data[:-1] @ self.transition[:n, :n].T
        states[2:, n:] = (data[1:] - carried) @ (self.impact[n:] @ unmix).T
        expected = states @ self.transition.T
        forecasts = {"output_gap": expected[1:, 0], "inflation": expected[1:, 1]}
        attention = 1.0 if self._attention is None else self._attention
        hidden = {f"expected_{name}": attention * one for name, one in forecasts.items()}
        hidden |= zip(self._processes, states[1:, n:].T, strict=True)
        if self._attention is not None:
            hidden |= {f"objective_{name}": one for name, one in forecasts.items()}
        return History(states, (data - expected[:-1, :n]) @ unmix.T, data, hidden, {})
