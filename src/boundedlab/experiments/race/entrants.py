"""Models as entrants of a race: how each is fitted to a window, and how it forecasts from there."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.posterior.peak_evidence import around_peak
from boundedlab.estimators.posterior.smc import Streams
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.experiments.race.predictive import Predictive
from boundedlab.experiments.race.race import Forecast, MarginalLikelihood, Window
from boundedlab.fitting.closed_form import ClosedForm
from boundedlab.fitting.estimator import Estimator
from boundedlab.fitting.maximum_likelihood import MaximumLikelihood
from boundedlab.fitting.problem import Problem, one_stream
from boundedlab.interface.fit import Box, Fit, Parameters
from boundedlab.interface.model import Model


@dataclass(frozen=True)
class ModelEntrant:
    """Any model with a likelihood, fitted to each window by any estimator."""

    name: str
    model: Model
    estimator: Estimator = field(default_factory=MaximumLikelihood)
    """Maximum likelihood is by the model's closed form, if it has one."""
    scale: Sequence[float] | None = None
    """What turns the race's series into the model's units."""
    order: Sequence[int] | None = None
    """The place in the race's data of each series that the model observes."""

    def __post_init__(self) -> None:
        if type(self.estimator) is MaximumLikelihood and ClosedForm.applies(self.model, ()):
            object.__setattr__(self, "estimator", ClosedForm())

    @property
    def given(self) -> int:
        return self.model.given

    def fit(
        self, window: Window, starts: int, earlier: Fit | None, generator: np.random.Generator
    ) -> Fit:
        """Whatever the estimator, the objective is the log likelihood at the estimate."""
        problem = self._problem(window, one_stream(generator))
        problem.guesses = [earlier.parameters] if earlier else []
        fit = self.estimator.model_copy(update={"starts": starts}).fit(problem, errors=False)
        height = fit.objective
        if self.estimator.method != "exact" and math.isfinite(height):
            height = float(problem.densities(fit.parameters).sum())
        return replace(fit, objective=height + self._jacobian(window), draws=None)

    def forecast(
        self,
        window: Window,
        fit: Fit,
        outcomes: Mapping[int, Floats],
        design: RaceDesign,
        generator: np.random.Generator,
    ) -> dict[int, Forecast]:
        data, values = self._series(window.series), self.values(fit.parameters)
        found = Predictive(self._suited(data), values, data, design, generator).scored(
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
        problem = self._problem(window, streams)
        if isinstance(self.estimator, ClosedForm):
            solved = self.estimator.solution(problem)
            return MarginalLikelihood(solved.parameters, solved.log_evidence, 0.0)
        box, count = Box(self._suited(problem.series).bounds), len(problem.box.names)
        if not draws:
            return MarginalLikelihood(count)
        found = around_peak(
            lambda point, generator: float(problem.densities(point, generator).sum()),
            box,
            fit.parameters,
            None if problem.is_filtered() else problem.likelihood()(fit.parameters)[1],
            draws,
            streams,
            self.model.priors,
            problem.margin,
        )
        error = found.standard_error if found.converged else math.nan
        return MarginalLikelihood(count, found.log_evidence + self._jacobian(window), error)

    def values(self, point: Parameters) -> dict[str, float]:
        return {**self.model.fixed, **point}

    def _suited(self, series: Floats) -> Model:
        return (
            self.model if isinstance(self.estimator, ClosedForm) else self.model.suited_to(series)
        )

    def _problem(self, window: Window, streams: Streams) -> Problem:
        series = self._series(window.series)
        model = self.estimator.adapted(self._suited(series))
        return Problem(model, series, streams, window.counted[self.given :])

    @property
    def _scale(self) -> Floats:
        return np.array(self.scale or [1.0] * len(self.model.observed))

    def _series(self, series: Floats) -> Floats:
        scaled = series * self._scale
        return np.ascontiguousarray(scaled[..., list(self.order)]) if self.order else scaled

    def _jacobian(self, window: Window) -> float:
        return float(window.counted.sum() * np.log(self._scale).sum())
