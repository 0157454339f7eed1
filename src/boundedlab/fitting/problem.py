"""Any `Model` on a user's series, by each method that its abilities allow."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from boundedlab.api.result import Outcome
from boundedlab.arrays import Booleans, Floats
from boundedlab.catalogue.models import Say
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import BoundedLabError, ConfigError, DataError, suggestion
from boundedlab.estimators.likelihood import forecast_density, noisy_likelihood, numerical_scores
from boundedlab.estimators.likelihood.bhhh import LocalMaximum, Surface, of_likelihood
from boundedlab.estimators.likelihood.maximum import Errors, LogLikelihood
from boundedlab.estimators.moments import simulated_moments
from boundedlab.estimators.posterior.sampler import Sampler
from boundedlab.fitting.method_options import MethodOptions
from boundedlab.fitting.posterior import summarise
from boundedlab.interface.abilities import HasForecastDraws, HasLikelihood, require
from boundedlab.interface.fit import Box, Fit, Parameters
from boundedlab.interface.model import PARTICLES, Model
from boundedlab.interface.priors import Prior, within
from boundedlab.seeds import stream

_MOST_SIMULATED_NUMBERS = 10**8


@dataclass
class Problem:
    """A model, a sample and the options. A subclass adds what a paper does otherwise."""

    model: Model
    options: MethodOptions
    sample: Sample
    bounds: dict[str, tuple[float, float]]
    fixed: dict[str, float]
    say: Say
    filter_particles: int = PARTICLES
    purpose: str = "own model"
    """Names its random streams."""
    trusts_likelihood: ClassVar[bool] = False
    """Whether the exact likelihood gives the intervals even after the method `moments`."""

    def __post_init__(self) -> None:
        table, names = self.sample.table, list(self.model.observed)
        self.series = self.model.as_array(table if set(names) <= set(table) else table.to_numpy())
        self.kept: dict[str, Any] = {}
        """What is costly to find again after the fit."""
        self.box, self.streams = Box(self.bounds), partial(stream, self.options.seed, self.purpose)

    def solve(self) -> Outcome:
        method: Callable[[], Outcome] = getattr(self, self.options.method)
        return replace(method(), problem=self)

    def on(self, sample: Sample, seed: int) -> Self:
        """The same model and method on other data."""
        if len(sample.table) - self.model.given <= len(self.bounds):
            raise DataError(
                f"{len(sample.table)} observations are too few for {len(self.bounds)} parameters."
            )
        return replace(self, sample=sample, options=self.options.model_copy(update={"seed": seed}))

    def exact(self) -> Outcome:
        if self.is_filtered():
            self._checked_starts()
            found = noisy_likelihood.maximise(self.at_vector, self.box, self.streams, self.say)
            words = (
                f"Maximum likelihood by a particle filter with {self.filter_particles} "
                "particles. Estimates and standard errors are those of a quadratic fitted to its "
                "noisy values."
            )
        else:
            fit, count = self.surface.best(self.peaks), len(self.peaks)
            found = fit, self.errors.sandwich if math.isfinite(fit.objective) else {}
            tried = f"{count} starts" if count > 1 else "one start"
            words = f"Maximum likelihood from {tried}. Sandwich standard errors."
        self._check(found[0].parameters)
        return self.outcome(found, words)

    def simulated(self) -> Outcome:
        model, later = require(self.model, HasForecastDraws), self.series[self.model.given :]
        shocks = self._shocks("draws", len(later), self.options.draws)

        def densities(point: Parameters) -> Floats:
            draws = model.forecast_draws({**self.fixed, **point}, self.series, shocks)
            return forecast_density.log_densities(draws, later)[self._counted]

        densities(self._checked_starts()[0])
        peak = self.surface.best(self.peaks).parameters
        self.say("searching from the peak of the exact likelihood")
        outcome = self.outcome(
            numerical_scores.maximise(densities, self.box, [peak]),
            f"Maximum likelihood with a kernel density of {self.options.draws} draws, from the "
            "exact likelihood's peak. Sandwich standard errors.",
        )
        note = (
            "The kernel widens every density and misses its tails. That biases the estimates, "
            "which the standard errors leave out. The method 'exact' has no such bias."
        )
        return replace(outcome, notes=[note])

    def moments(self) -> Outcome:
        options, periods = self.options, len(self.series)
        if not self.sample.counted().all():
            raise ConfigError("These moments cannot leave periods out. Use another method.")
        statistics, words = self.statistics()
        block = options.block or math.isqrt(periods)
        if block > periods // 2 or (words != "your own" and options.lags >= periods // 2):
            raise ConfigError(
                f"With {periods} observations, 'block' and 'lags' must be under half."
            )
        target = simulated_moments.bootstrap_target(
            statistics, self.series, block, self.streams("bootstrap")
        )
        if (count := len(target.moments)) < len(self.bounds):
            raise ConfigError(f"{count} moments cannot identify {len(self.bounds)} parameters.")

        def simulate(point: Parameters, shocks: Floats) -> Floats:
            return self.model.observed_path({**self.fixed, **point}, shocks)

        shocks = self.sample_shocks()
        self.say("searching")
        found = simulated_moments.match(
            simulate, statistics, target, self.box, shocks, self.streams("starts"), options.starts
        )
        outcome = self.outcome(
            found,
            f"{count} moments ({words}), averaged over {options.samples} simulated samples and "
            f"weighted by their variances in a bootstrap with blocks of {block}. Sandwich standard "
            "errors.",
        )
        numbers = {
            "moments": target.moments.tolist(),
            "moment_errors": target.standard_errors.tolist(),
        }
        note = (
            "In samples of a few hundred periods, these standard errors tend to be too small. "
            "Prefer the intervals."
        )
        return replace(outcome, objective_name="J", statistics=numbers, notes=[note])

    def smc(self) -> Outcome:
        self._checked_starts()
        prior, count = self.prior(), self.options.particles
        sampler = Sampler(self.at_vector, prior, self.streams, say=self.say)
        posterior = sampler.temper_and_weigh(count, 4 * count)
        self._check(self.box.named(posterior.points[posterior.log_ratios.argmax()]))
        words = (
            f"Posterior means and SDs, from sequential Monte Carlo with {count} particles and then "
            f"{4 * count} importance draws."
        )
        return summarise(posterior, list(self.bounds), self.sample, self.fixed, words)

    def is_filtered(self) -> bool:
        return self._likely.is_filtered()

    def likelihood(self) -> LogLikelihood:
        """The exact one, with scores."""
        return numerical_scores.with_quick_scores(self._densities, self.box)

    @cached_property
    def errors(self) -> Errors:
        """At the exact likelihood's peak."""
        peak = self.surface.point(self.peaks[0].position)
        return numerical_scores.both_errors(self._densities, self.box, peak)

    @cached_property
    def surface(self) -> Surface:
        return Surface(of_likelihood(self.likelihood()), self.bounds)

    @cached_property
    def peaks(self) -> list[LocalMaximum]:
        """Of the exact likelihood, highest first."""
        starts = self._checked_starts()
        self.say("searching")
        return self.surface.peaks(starts)

    def sample_shocks(self) -> Floats:
        """Those of the samples over which simulated moments are averaged."""
        options = self.options
        return self._shocks("samples", options.samples, options.burn_in + len(self.series))

    @cached_property
    def _spare(self) -> np.random.Generator:
        return self.streams("filter")

    @cached_property
    def _likely(self) -> HasLikelihood:
        return require(self.model, HasLikelihood)

    @cached_property
    def _counted(self) -> Booleans | slice:
        counted = self.sample.counted(self.model.given)
        return slice(None) if counted.all() else counted

    def _densities(self, point: Parameters, generator: np.random.Generator | None = None) -> Floats:
        values, generator = {**self.fixed, **point}, generator or self._spare
        found = self._likely.log_densities(values, self.series, generator, self.filter_particles)
        return found[self._counted]

    def at_vector(self, vector: Floats, generator: np.random.Generator) -> float:
        return float(self._densities(self.box.named(vector), generator).sum())

    def _checked_starts(self) -> list[dict[str, float]]:
        """A mistake in the model should show before any long search."""
        count = 1 if self.is_filtered() else self.options.starts
        starts = numerical_scores.promising_starts(
            lambda point: self._densities(point).sum(), self.box, self.streams("starts"), count
        )
        self._check(starts[0])
        return starts

    def _check(self, point: Parameters) -> None:
        if all(map(math.isfinite, point.values())):
            self._densities(point)
            self._likely.check_likelihood({**self.fixed, **point}, self.series)

    def _shocks(self, option: str, *shape: int) -> Floats:
        if math.prod(shape) * len(self.model.shocks) > _MOST_SIMULATED_NUMBERS:
            raise ConfigError(
                f"That takes over {_MOST_SIMULATED_NUMBERS:,} shocks. Use fewer '{option}'."
            )
        return self.streams("shocks").standard_normal((*shape, len(self.model.shocks)))

    def statistics(self) -> tuple[simulated_moments.Statistics, str]:
        if not (own := self.options.moments or self.model.moments):
            words = f"means, and autocovariances to lag {self.options.lags}"
            return simulated_moments.means_and_autocovariances(self.options.lags), words

        def statistics(series: Floats) -> Floats:
            try:
                found = own(pd.DataFrame(series, columns=names))
                return np.asarray(found, dtype=float).ravel()
            except BoundedLabError:
                raise
            except Exception as error:  # The user's code may raise anything.
                raise ConfigError(f"The function for the moments fails: {error!r}.") from None

        names = pd.Index(self.model.observed)
        return statistics, "your own"

    def _own_priors(self) -> dict[str, tuple[float, float]]:
        for name in self.options.priors:
            if name not in self.bounds:
                raise ConfigError(f"'{name}' is not estimated. {suggestion(name, self.bounds)}")
        return self.options.priors

    def prior(self) -> Prior:
        normals = {name: ("normal", *given) for name, given in self._own_priors().items()}
        given = {**self.model.priors, **normals}
        marginals = {}
        for name, ends in self.bounds.items():
            try:
                marginals[name] = within(given.get(name), *ends)
            except ConfigError as error:
                raise ConfigError(f"The prior of '{name}': {error}") from None
        return Prior(marginals)

    def outcome(self, found: tuple[Fit, dict[str, float]], description: str) -> Outcome:
        return Outcome(
            sample=self.sample,
            fit=found[0],
            description=description,
            standard_errors=found[1],
            fixed=self.fixed,
            bounds=self.bounds,
        )
