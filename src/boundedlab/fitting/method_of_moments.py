"""The method of moments: any moments by simulation, or autocovariances as a model gives them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from boundedlab.arrays import Floats
from boundedlab.core.trust_region import best_step
from boundedlab.errors import BoundedLabError, ConfigError, ModelError
from boundedlab.estimators.confidence.profiles import allowed_drop
from boundedlab.estimators.likelihood.bhhh import LocalMaximum, Surface
from boundedlab.estimators.moments import simulated_moments
from boundedlab.estimators.moments.covariance_matching import CovarianceMatching
from boundedlab.estimators.moments.matching import ModelMoments, Target, j_test
from boundedlab.fitting.estimator import not_a_flag
from boundedlab.fitting.intervals import Intervals, profiled
from boundedlab.fitting.maximum_likelihood import MaximumLikelihood
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Box, Fit, Parameters, Ranges
from boundedlab.interface.model import Model, Moments
from boundedlab.limits import BurnIn, LagCount, PeriodCount, SmallCount

_WEIGHING_SAMPLES, _HOPELESS_MISS = 400, 10


class SimulatedMoments(MaximumLikelihood):
    method, summary = "moments", "simulated moments"

    moments: Moments | None = Field(default=None, exclude=True)
    """A function from a DataFrame of the observed series to numbers."""
    lags: LagCount = 4
    """Of the autocovariances, unless the model has moments of its own."""
    samples: SmallCount = 10
    """Simulated ones, each as long as the data."""
    burn_in: BurnIn = 500
    """Periods dropped before each sample."""
    block: PeriodCount | None = None
    """Periods in a block of the bootstrap; by default the root of their number."""
    trusts_likelihood: bool = not_a_flag(False)
    """Whether the exact likelihood gives the intervals, as it does for a built-in model."""

    def idle_options(self, problem: Problem) -> Collection[str]:
        return ["lags"] if self.moments or problem.model.moments else []

    def binding_bounds(self, problem: Problem) -> Ranges:
        return problem.model.bounds

    def search(self, problem: Problem) -> Fit:
        target, simulated = self._target(problem), self._simulated(problem)
        problem.say("searching")
        given = target, problem.box, problem.streams("starts"), self.starts
        return replace(simulated_moments.lowest_j(simulated, *given), objective_name="J")

    def describe(self, problem: Problem, fit: Fit) -> Fit:
        target = self._target(problem)
        given = target, problem.box, fit.parameters, self.samples
        errors, jagged = simulated_moments.standard_errors(self._simulated(problem), *given)
        words = (
            f"{len(target.moments)} moments ({self.statistics(problem.model)[1]}), averaged over "
            f"{self.samples} simulated samples and weighted by their variances in a bootstrap with "
            f"blocks of {self._block(problem)}. Sandwich standard errors."
        )
        note = (
            "In samples of a few hundred periods, these standard errors tend to be too small. "
            "Prefer the intervals."
        )
        warning = (
            f"The simulated moments are jagged in {', '.join(jagged)}, so the search can stop at a "
            "false minimum and the standard errors cannot be trusted. Compare several seeds, and "
            "use more 'samples'."
        )
        fit = _judged(replace(fit, standard_errors=errors, description=words), len(target.moments))
        return fit.adding(
            [note],
            [warning] if jagged else [],
            moments=target.moments.tolist(),
            moment_errors=target.standard_errors.tolist(),
        )

    def find_intervals(self, problem: Problem, fit: Fit, level: float) -> Intervals:
        if self.trusts_likelihood:
            return super().find_intervals(problem, fit, level)
        size = len(problem.box.names)
        drops = np.full(size, allowed_drop(level, len(problem.series), size))
        found = profiled(*self._efficient(problem, fit), drops, level, "inverted J test")
        return found.reaching(problem, fit, self.method)

    def draw_vectors(self, problem: Problem, fit: Fit, count: int) -> list[Floats]:
        if self.trusts_likelihood:
            return super().draw_vectors(problem, fit, count)
        (surface, peaks), generator = (
            self._efficient(problem, fit),
            problem.streams("parameter draws"),
        )
        return [_perturbed(surface, peaks[0], generator) for _ in range(count)]

    def statistics(self, model: Model) -> tuple[simulated_moments.Statistics, str]:
        if not (own := self.moments or model.moments):
            words = f"means, and autocovariances to lag {self.lags}"
            return simulated_moments.means_and_autocovariances(self.lags), words

        def statistics(series: Floats) -> Floats:
            try:
                found = own(pd.DataFrame(series, columns=names))
                return np.asarray(found, dtype=float).ravel()
            except BoundedLabError:
                raise
            except Exception as error:  # The user's code may raise anything.
                raise ConfigError(f"The function for the moments fails: {error!r}.") from None

        names = pd.Index(model.observed)
        return statistics, "your own"

    def sample_shocks(self, problem: Problem) -> Floats:
        return problem.shocks("samples", self.samples, self.burn_in + len(problem.series))

    def _block(self, problem: Problem) -> int:
        return self.block or math.isqrt(len(problem.series))

    def _target(self, problem: Problem) -> Target:
        periods, block, free = len(problem.series), self._block(problem), len(problem.box.names)
        if not problem.observed_rows.all():
            raise ConfigError("These moments cannot leave periods out. Use another method.")
        if block > periods // 2 or (not self.idle_options(problem) and self.lags >= periods // 2):
            raise ConfigError(
                f"With {periods} observations, 'block' and 'lags' must be under half."
            )
        given = (
            self.statistics(problem.model)[0],
            problem.series,
            block,
            problem.streams("bootstrap"),
        )
        target = problem.keep("target", lambda: simulated_moments.bootstrap_target(*given))
        if (count := len(target.moments)) < free:
            raise ConfigError(f"{count} moments cannot identify {free} parameters.")
        return target

    def _simulated(self, problem: Problem, shocks: Floats | None = None) -> ModelMoments:
        return simulated_moments.averaged(
            lambda point, one: problem.model.observed_path(problem.values(point), one),
            self.statistics(problem.model)[0],
            len(problem.series),
            self.sample_shocks(problem) if shocks is None else shocks,
        )

    def _efficient(self, problem: Problem, fit: Fit) -> tuple[Surface, list[LocalMaximum]]:
        """J with the weights that the fitted model's own samples give."""

        def find() -> tuple[Surface, list[LocalMaximum]]:
            found, generator = (
                self.statistics(problem.model)[0](problem.series),
                problem.streams("moment weights"),
            )
            shape, draws = (1, self.burn_in + len(problem.series), len(problem.model.shocks)), []
            for _ in range(max(_WEIGHING_SAMPLES, 20 * len(found))):
                try:
                    draws.append(
                        self._simulated(problem, generator.standard_normal(shape))(fit.parameters)
                    )
                except ModelError:
                    continue
            sound = np.array([one for one in draws if np.isfinite(one).all()]).reshape(
                -1, len(found)
            )
            simulated = self._simulated(problem)
            box = simulated_moments.focused(
                simulated, self._target(problem), problem.box, fit.parameters
            )
            given = simulated, found, sound, box, self.samples
            surface = Surface(simulated_moments.as_objective(*given), problem.model.bounds)
            return surface.focused(surface.peaks([fit.parameters]))

        return problem.keep("efficient moments", find)


class MatchedCovariances(MaximumLikelihood):
    """Jang and Sacht's (2014): autocovariances, exact or from one long path."""

    method, summary = "moments", "the paper's matching of covariances"

    simulation_size: int = Field(default=10, ge=1, le=1000)
    """The length of the simulation, in sample lengths."""
    lags: int = Field(default=8, ge=1, le=1000)
    """Of the covariances."""
    burn_in: BurnIn = 200
    """Periods dropped before the simulation."""
    initial: Mapping[str, float] = not_a_flag({})
    """Where the first search starts."""
    strategy: Literal["best_draws", "short_runs", "initial", "evolution"] = not_a_flag("best_draws")
    """The searches of `CovarianceMatching`."""
    steps: tuple[float, ...] = not_a_flag(tuple(CovarianceMatching.steps))
    by_sample: bool = not_a_flag(False)

    @classmethod
    def applies(cls, model: Model, chosen: Collection[str]) -> bool:
        return not (model.moments or {"moments", "samples", "block"} & set(chosen))

    def matching(self, model: Model) -> CovarianceMatching:
        effort = self.lags, self.hac_lags, self.simulation_size, self.burn_in, self.steps
        return CovarianceMatching(model, Box(model.bounds), model.fixed, *effort, self.by_sample)

    def search(self, problem: Problem) -> Fit:
        matching, given = self.matching(problem.model), (_with_gaps(problem), problem.streams())
        problem.say(f"searching from {self.starts} starts")
        match self.strategy:
            case "short_runs":
                fit = matching.from_short_runs(*given, self.starts)
            case "evolution":
                fit = matching.by_evolution(*given)
            case "initial":
                fit = matching.from_point(*given, self._start(problem))
            case _:
                fit = matching.from_best_draws(*given, self._start(problem), self.starts)
        return replace(fit, objective_name="J")

    def describe(self, problem: Problem, fit: Fit) -> Fit:
        matching = self.matching(problem.model)
        p_value = j_test(fit.objective, matching.count, len(problem.box.names))
        notes = [
            f"The nominal p-value of J is {p_value:.3f}; with diagonal weights J is not chi-square."
        ]
        if not matching.is_exact:
            notes.append(
                "Simulated moments are jagged in the parameters, so the standard errors are a "
                "rough guide. Compare several seeds."
            )
        words = (
            f"{matching.count} {'analytic' if matching.is_exact else 'simulated'} covariances are "
            "matched, with diagonal weights. Sandwich standard errors."
        )
        errors = matching.standard_errors(_with_gaps(problem), fit.parameters, problem.streams())
        fit = _judged(replace(fit, standard_errors=errors, description=words), matching.count)
        return fit.adding(notes, moments=matching.count, nominal_p_value=p_value)

    def _start(self, problem: Problem) -> Parameters:
        middle = problem.box.at(np.full(len(problem.box.names), 0.5))
        return {name: self.initial.get(name, value) for name, value in middle.items()}


def _judged(fit: Fit, moments: int) -> Fit:
    """A search also stops where nothing that it can reach comes near the data."""
    if (miss := math.sqrt(fit.objective / moments)) < _HOPELESS_MISS:
        return fit
    message = (
        f"the model's moments miss the data's by {miss:.3g} standard errors on average. Check the "
        "units of the data and the bounds, and use more 'starts'"
    )
    return replace(fit, converged=False, message=message)


def _with_gaps(problem: Problem) -> Floats:
    if (rows := problem.observed_rows).all():
        return problem.series
    return np.ma.masked_array(
        problem.series, np.repeat(~rows[:, None], problem.series.shape[1], axis=1)
    )


def _perturbed(surface: Surface, peak: LocalMaximum, generator: np.random.Generator) -> Floats:
    """The peak of the quadratic within the bounds, after a shock to its slope."""
    noise = generator.multivariate_normal(peak.gradient, peak.curvature, check_valid="ignore")
    step = np.empty(len(noise))
    best_step(noise, peak.curvature, -peak.position, 1 - peak.position, step)
    return surface.vector(peak.position + step)
