"""A race on prices. All forecast the next return, which is linear in the next deviation."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.estimators.posterior.smc import Streams
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.experiments.race.entrants import ModelEntrant
from boundedlab.experiments.race.race import Forecast, MarginalLikelihood, RaceData, Window
from boundedlab.fitting.estimator import Estimator
from boundedlab.fitting.maximum_likelihood import MaximumLikelihood
from boundedlab.interface.fit import Fit
from boundedlab.interface.model import Model
from boundedlab.models.benchmarks.setup import RETURN
from boundedlab.models.brock_hommes.market import LAGS
from boundedlab.models.brock_hommes.model import BrockHommes, scale_of

_DEVIATION, _SHIFT, _SLOPE = range(3)
_SCALE = "deviation_sd"


def return_data(prices: pd.Series, average: int) -> RaceData:
    """Returns in per cent, from the first period with a trailing `average` of that many prices."""
    earlier = prices.rolling(average - 1).sum()
    # With the next price in its own average, it is (average × deviation + earlier)/(average - 1).
    per_point = 100 / prices / (average - 1)
    columns = {
        RETURN: 100 * (prices / prices.shift() - 1),
        "deviation": prices - prices.rolling(average).mean(),
        "shift": earlier * per_point - 100,
        "slope": average * per_point,
    }
    table = pd.DataFrame(columns).dropna()
    return RaceData(table[[RETURN]], known=table.drop(columns=RETURN).to_numpy())


@dataclass(frozen=True)
class MarketEntrant:
    """The Brock-Hommes model, which explains deviations and so forecasts returns."""

    gross_rate: float
    name: str = BrockHommes.name
    given: int = LAGS
    model: Model = field(default_factory=BrockHommes)
    estimator: Estimator = field(default_factory=MaximumLikelihood)

    def fit(
        self, window: Window, starts: int, earlier: Fit | None, generator: np.random.Generator
    ) -> Fit:
        scale = scale_of(window.known[:, _DEVIATION])
        fit = self._at(scale).fit(_deviations(window), starts, earlier, generator)
        height = fit.objective + _jacobian(window)
        return replace(fit, parameters=fit.parameters | {_SCALE: scale}, objective=height)

    def forecast(
        self,
        window: Window,
        fit: Fit,
        outcomes: Mapping[int, Floats],
        design: RaceDesign,
        generator: np.random.Generator,
    ) -> dict[int, Forecast]:
        shift, slope = window.known[-1, [_SHIFT]], window.known[-1, [_SLOPE]]
        entrant, fit = self._on_deviations(fit)
        # The model remembers no more than this.
        recent = window._replace(series=window.known[-2 * LAGS :, [_DEVIATION]])
        found = entrant.forecast(recent, fit, {1: (outcomes[1] - shift) / slope}, design, generator)
        return {1: found[1].mapped(shift, slope)}

    def evidence(
        self, window: Window, fit: Fit, draws: int, streams: Streams
    ) -> MarginalLikelihood:
        entrant, fit = self._on_deviations(fit)
        count, height, error = entrant.evidence(_deviations(window), fit, draws, streams)
        return MarginalLikelihood(count, height + _jacobian(window), error)

    def _at(self, scale: float) -> ModelEntrant:
        """In a race the usual ranges bind, since the marginal likelihood's prior is on them."""
        model = cast(BrockHommes, self.model.replace(bounds=self.model.bounds))
        model.market, model.scale = replace(model.market, gross_rate=self.gross_rate), scale
        return ModelEntrant(self.name, model, self.estimator)

    def _on_deviations(self, fit: Fit) -> tuple[ModelEntrant, Fit]:
        values = dict(fit.parameters)
        return self._at(values.pop(_SCALE)), replace(fit, parameters=values)


def _deviations(window: Window) -> Window:
    return window._replace(series=window.known[:, [_DEVIATION]])


def _jacobian(window: Window) -> float:
    """From the density of the deviations to that of the returns."""
    return -float(np.log(window.known[:-1, _SLOPE][window.counted[1:]]).sum())
