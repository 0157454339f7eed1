"""Models as entrants of a race: how each is fitted to a window, and how it forecasts from there."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.likelihood import noisy_likelihood, numerical_scores
from boundedlab.estimators.likelihood.analytic_scores import scored
from boundedlab.estimators.likelihood.bhhh import HasDeterminacyMargin, Surface, of_likelihood
from boundedlab.estimators.likelihood.maximum import LogLikelihood
from boundedlab.estimators.posterior.peak_evidence import around_peak
from boundedlab.estimators.posterior.smc import Streams
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.experiments.race.predictive import Predictive
from boundedlab.experiments.race.race import Forecast, MarginalLikelihood, Window
from boundedlab.interface.abilities import HasConditionalLaw, HasLikelihood, require
from boundedlab.interface.fit import Box, Fit, Parameters, Ranges
from boundedlab.interface.model import PARTICLES, Model
from boundedlab.models.benchmarks.autoregressions import Autoregression
from boundedlab.seeds import stream


@dataclass(frozen=True)
class ModelEntrant:
    """Any model with a likelihood, at its maximum."""

    name: str
    model: Model
    bounds_for: Callable[[Floats], Ranges] | None = None
    """From a window's series, in place of the model's own bounds."""
    held: Parameters = field(default_factory=dict)
    scale: Sequence[float] | None = None
    """What turns the course's series into the model's units."""
    order: Sequence[int] | None = None
    """The place in the course of each series that the model observes."""
    nests: Parameters = field(default_factory=dict)
    """Values that give a rival. Its peak is one more start, so that this model fits no worse."""

    @property
    def given(self) -> int:
        return self.model.given

    def fit(
        self, window: Window, starts: int, earlier: Fit | None, generator: np.random.Generator
    ) -> Fit:
        bounds, likely = self._bounds(window), require(self.model, HasLikelihood)
        box, densities = Box(bounds), self._densities(window)
        if likely.is_filtered():
            fit, _ = noisy_likelihood.maximise(
                lambda vector, draws: densities(box.named(vector), draws).sum(),
                box,
                partial(stream, int(generator.integers(2**63))),
                lambda message: None,
            )
        else:
            surface = Surface(of_likelihood(self._likelihood(window, box)), bounds, self._margin())
            if isinstance(self.model, HasConditionalLaw):
                points = surface.random_starts(generator, starts)
            else:
                points = [
                    *numerical_scores.promising_starts(
                        lambda point: densities(point).sum(), box, generator, starts
                    )
                ]
            nested = [surface.highest_with(*one, points) for one in self.nests.items() if points]
            points += [surface.point(top.position) for top in nested]
            fit = surface.best(surface.peaks([*([earlier.parameters] if earlier else []), *points]))
        if math.isfinite(fit.objective):
            likely.check_likelihood(self.values(fit.parameters), self._series(window.series))
        return replace(fit, objective=fit.objective + self._jacobian(window))

    def forecast(
        self,
        window: Window,
        fit: Fit,
        outcomes: Mapping[int, Floats],
        design: RaceDesign,
        generator: np.random.Generator,
    ) -> dict[int, Forecast]:
        data, values = self._series(window.series), self.values(fit.parameters)
        found = Predictive(self.model, values, data, design, generator).scored(
            {horizon: self._series(outcome) for horizon, outcome in outcomes.items()}
        )
        back = np.argsort(self.order or range(data.shape[1]))
        return {
            horizon: Forecast._make([*(each[back] for each in one[:-1]), one[-1]]).mapped(
                0, 1 / self._scale
            )
            for horizon, one in found.items()
        }

    def evidence(
        self, window: Window, fit: Fit, draws: int, streams: Streams
    ) -> MarginalLikelihood:
        box, densities = Box(self._bounds(window)), self._densities(window)
        if not draws:
            return MarginalLikelihood(len(box.names))
        is_filtered = require(self.model, HasLikelihood).is_filtered()
        found = around_peak(
            lambda point, generator: float(densities(point, generator).sum()),
            box,
            fit.parameters,
            None if is_filtered else self._likelihood(window, box)(fit.parameters)[1],
            draws,
            streams,
            self.model.priors,
            self._margin(),
        )
        error = found.standard_error if found.converged else math.nan
        return MarginalLikelihood(
            len(box.names), found.log_evidence + self._jacobian(window), error
        )

    def values(self, point: Parameters) -> dict[str, float]:
        return {**self.model.fixed, **self.held, **point}

    @property
    def _scale(self) -> Floats:
        return np.array(self.scale or [1.0] * len(self.model.observed))

    def _series(self, series: Floats) -> Floats:
        scaled = series * self._scale
        return np.ascontiguousarray(scaled[..., list(self.order)]) if self.order else scaled

    def _jacobian(self, window: Window) -> float:
        return float(window.counted.sum() * np.log(self._scale).sum())

    def _bounds(self, window: Window) -> Ranges:
        usual = self.model.bounds
        bounds = self.bounds_for(self._series(window.series)) if self.bounds_for else usual
        return {name: ends for name, ends in bounds.items() if name not in self.held}

    def _margin(self) -> Callable[[Parameters], float] | None:
        if isinstance(model := self.model, HasDeterminacyMargin):
            return lambda point: model.margin(self.values(point))
        return None

    def _densities(self, window: Window) -> Callable[..., Floats]:
        data, counted = self._series(window.series), window.counted[self.given :]
        likely = require(self.model, HasLikelihood)

        def densities(point: Parameters, generator: np.random.Generator | None = None) -> Floats:
            return likely.log_densities(self.values(point), data, generator, PARTICLES)[counted]

        return densities

    def _likelihood(self, window: Window, box: Box) -> LogLikelihood:
        if not isinstance(self.model, HasConditionalLaw):
            return numerical_scores.with_scores(self._densities(window), box)
        whole = scored(self.model, self._series(window.series), self.values({}), box.names)
        counted = window.counted[self.given :]

        def likelihood(point: Parameters) -> tuple[Floats, Floats]:
            values, scores = whole(point)
            return values[counted], scores[counted]

        return likelihood


@dataclass(frozen=True)
class Regressed(ModelEntrant):
    """A benchmark whose estimate and marginal likelihood have a closed form."""

    model: Autoregression

    def fit(
        self, window: Window, starts: int, earlier: Fit | None, generator: np.random.Generator
    ) -> Fit:
        values, _ = self.model.estimate(window.series, window.counted)
        return Fit(values, float(self._densities(window)(values).sum()), True, 1)

    def evidence(
        self, window: Window, fit: Fit, draws: int, streams: Streams
    ) -> MarginalLikelihood:
        _, found = self.model.estimate(window.series, window.counted)
        return MarginalLikelihood(found.parameters, found.log_evidence, 0.0)
