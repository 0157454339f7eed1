"""Brock and Hommes (1998), as Kukacka and Barunik (2016) estimate it."""

import math
from types import MappingProxyType

import numpy as np

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.dynamics import Dynamics
from boundedlab.data.deviations import FEWEST_OBSERVATIONS
from boundedlab.errors import DataError, ModelError
from boundedlab.interface.fit import Ranges, UsualRange
from boundedlab.interface.model import Model, Parameters
from boundedlab.models.brock_hommes.dynamics import MarketDynamics
from boundedlab.models.brock_hommes.likelihood import NOISE, MarketLikelihood
from boundedlab.models.brock_hommes.market import LAGS, Market
from boundedlab.models.brock_hommes.search import MarketSearch

_MEANINGS = {
    "beta": "intensity of choice",
    "fraction": "share of fundamentalists",
    "g2": "trend of the second type; above 0 follows it",
    "b2": "bias of the second type",
    "g3": "trend of the third type",
    "b3": "bias of the third type",
    NOISE: "SD of the noise over that of the deviations",
}
_BOUNDS = {"beta": (-2, 2), "fraction": (0, 1), "g": (-5, 5), "b": (-1, 1), NOISE: (0.01, 2)}
# Near the estimates on stock indices.
_USUAL = {"beta": 0.0, "fraction": 0.5, "g2": 1.6, "b2": 0.0, NOISE: 0.6}


def scale_of(deviations: Floats) -> float:
    """Their SD. In its units, no parameter depends on the currency."""
    if len(deviations) < FEWEST_OBSERVATIONS:
        raise DataError(
            f"There are {len(deviations)} deviations from the moving average; at least "
            f"{FEWEST_OBSERVATIONS} are needed."
        )
    if not 0 < (scale := float(np.std(deviations, ddof=1))) < math.inf:
        raise DataError("The deviations from the moving average are constant or not finite.")
    return scale


class BrockHommes(Model):
    name = "brock_hommes"
    description = "The Brock-Hommes model of asset prices (Kukacka and Barunik 2016)"
    variables = observed = ("deviation",)
    shocks = ("noise",)
    meanings, usual, given = _MEANINGS, _USUAL, LAGS
    starts: Ranges = MappingProxyType({})
    """Where the compiled search starts, if not anywhere in the usual ranges."""

    def __init__(self, market: Market | None = None, scale: float = 1.0) -> None:
        """Parameters are in units of `scale`, and deviations in those of the price."""
        self.market, self.scale = market or Market(), scale
        self.bounds = {
            name: UsualRange(_BOUNDS.get(name) or _BOUNDS[name[0]])
            for name in self.market.positions
        }
        self.fixed, self.domains = {}, {NOISE: (1e-9, math.inf), "fraction": (0.0, 1.0)}

    def path(self, values: Parameters, shocks: Floats) -> Floats:
        return self.scale * self.market.simulate(values, shocks[:, 0])[:, None]

    def dynamics(self, values: Parameters) -> Dynamics:
        return MarketDynamics(self.market, self.scale, values)

    def compiled(
        self, deviations: Floats, values: Parameters, discard: int = LAGS
    ) -> MarketLikelihood:
        """The likelihood of the scaled series, exact or simulated, with its own search."""
        return MarketLikelihood(self.market, deviations / self.scale, values, discard)

    def compiled_search(self, data: Floats, counted: Booleans | None) -> MarketSearch:
        whole = self.compiled(data[:, 0], self.fixed, self.given)
        likelihood = whole if counted is None else whole.only(counted)
        return MarketSearch(likelihood, self.bounds, self.starts, self.scale)

    def is_filtered(self) -> bool:
        return False

    def log_densities(
        self,
        values: Parameters,
        data: Floats,
        generator: np.random.Generator | None = None,
        particles: int = 0,
    ) -> Floats:
        means, sd = self._law(values, data)
        shocks = (data[LAGS:, 0] - means) / sd
        return -(shocks**2 + math.log(2 * math.pi * sd**2)) / 2

    def check_likelihood(self, values: Parameters, data: Floats) -> None:
        """The noise enters linearly, so there is nothing to find."""

    def forecast_draws(self, values: Parameters, data: Floats, shocks: Floats) -> Floats:
        means, sd = self._law(values, data)
        return means[:, None, None] + sd * np.ascontiguousarray(shocks.transpose(0, 2, 1))

    def _law(self, values: Parameters, data: Floats) -> tuple[Floats, float]:
        means, unit = self.compiled(data[:, 0], values).means(), self.scale / self.market.gross_rate
        if not (np.isfinite(means).all() and values[NOISE] > 0):
            raise ModelError("the likelihood is not finite")
        return unit * means, unit * values[NOISE]
