"""A race on prices. All forecast the next return, which is linear in the next deviation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.core.densities.additive_noise import STANDARD_NORMAL
from boundedlab.estimators.posterior.smc import Streams
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.experiments.race.entrants import ModelEntrant
from boundedlab.experiments.race.race import Forecast, MarginalLikelihood, RaceData, Window
from boundedlab.interface.fit import Fit
from boundedlab.models.brock_hommes.likelihood import Space
from boundedlab.models.brock_hommes.market import LAGS, Market
from boundedlab.models.brock_hommes.model import BrockHommes, scale_of

RETURN = "return"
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
    """The Brock-Hommes model with fundamentalists and one other type."""

    gross_rate: float
    name: str = BrockHommes.name
    given: int = LAGS

    def fit(
        self, window: Window, starts: int, earlier: Fit | None, generator: np.random.Generator
    ) -> Fit:
        deviations = window.known[:, _DEVIATION]
        model = self._model(scale_of(deviations))
        space = Space(model.bounds, model.bounds)
        points = space.draw(generator, starts)
        if earlier:
            points = np.vstack([space.box.vector(earlier.parameters), points])
        likelihood = model.compiled(deviations, {}).only(window.counted[LAGS:])
        fit = likelihood.maximise(STANDARD_NORMAL, space, points)
        height = fit.objective - likelihood.periods * np.log(model.scale) + _jacobian(window)
        return replace(fit, parameters=fit.parameters | {_SCALE: model.scale}, objective=height)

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
        deviations = window._replace(series=window.known[:, [_DEVIATION]])
        count, height, error = entrant.evidence(deviations, fit, draws, streams)
        return MarginalLikelihood(count, height + _jacobian(window), error)

    def _model(self, scale: float) -> BrockHommes:
        return BrockHommes(Market(gross_rate=self.gross_rate), scale)

    def _on_deviations(self, fit: Fit) -> tuple[ModelEntrant, Fit]:
        values = dict(fit.parameters)
        return ModelEntrant(self.name, self._model(values.pop(_SCALE))), replace(
            fit, parameters=values
        )


def _jacobian(window: Window) -> float:
    """From the density of the deviations to that of the returns."""
    return -float(np.log(window.known[:-1, _SLOPE][window.counted[1:]]).sum())
