"""A model on a sample: what every estimator is given."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.densities.observation_density import Density, gaussian_density
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import ConfigError, ModelError
from boundedlab.estimators.likelihood import numerical_scores
from boundedlab.estimators.likelihood.analytic_scores import scored
from boundedlab.estimators.likelihood.maximum import LogLikelihood
from boundedlab.estimators.posterior.smc import Streams
from boundedlab.interface.abilities import (
    CompiledSearch,
    HasCompiledSearch,
    HasConditionalLaw,
    HasDeterminacyMargin,
    HasLikelihood,
    require,
)
from boundedlab.interface.fit import Box, Parameters
from boundedlab.interface.model import Model
from boundedlab.interface.priors import Prior, within
from boundedlab.progress import Say, silent

Kept = TypeVar("Kept")

_MOST_SIMULATED_NUMBERS = 10**8


def one_stream(generator: np.random.Generator) -> Streams:
    """For a fit that takes all its random numbers from one generator, in turn."""
    return lambda *purpose: generator


@dataclass
class Problem:
    model: Model
    """Its `bounds`, `fixed` and `priors` say what is estimated."""
    series: Floats
    streams: Streams
    counted: Booleans | None = None
    """Which terms of the likelihood count; by default all."""
    guesses: Sequence[Parameters] = ()
    """Points from which a search starts, beside its random ones."""
    sample: Sample | None = None
    """For an estimator that needs more of a user's data than the observed series."""
    say: Say = silent
    kept: dict[str, Any] = field(default_factory=dict, init=False)
    """What is costly to find again after the fit."""

    def keep(self, name: str, find: Callable[[], Kept]) -> Kept:
        if name not in self.kept:
            self.kept[name] = find()
        return self.kept[name]

    @cached_property
    def box(self) -> Box:
        return Box(self.model.bounds)

    @cached_property
    def generator(self) -> np.random.Generator:
        """For random starts, and then for the draws of a kernel density."""
        return self.streams()

    @property
    def terms(self) -> int:
        whole = len(self.series) - self.model.given
        return whole if self.counted is None else int(self.counted.sum())

    @property
    def observed_rows(self) -> Booleans:
        """Without a sample, a term that is left out after the first that counts marks a gap."""
        if self.sample:
            return self.sample.counted()
        rows = np.ones(len(self.series), bool)
        if self.counted is not None:
            rows[self.model.given :] = self.counted | ~np.maximum.accumulate(self.counted)
        return rows

    def offers(self, ability: type) -> bool:
        return issubclass(type(self.model), ability)

    def values(self, point: Parameters) -> dict[str, float]:
        return {**self.model.fixed, **point}

    def is_filtered(self) -> bool:
        return self._likelihood.is_filtered()

    def of_counted(self, terms: Floats) -> Floats:
        return terms if self.counted is None else terms[self.counted]

    def densities(self, point: Parameters, generator: np.random.Generator | None = None) -> Floats:
        given = self.series, generator or self._filter_generator, self.model.filter_particles
        return self.of_counted(self._likelihood.log_densities(self.values(point), *given))

    def at_vector(self, vector: Floats, generator: np.random.Generator) -> float:
        return float(self.densities(self.box.named(vector), generator).sum())

    def likelihood(self, density: Density = gaussian_density) -> LogLikelihood:
        """With the model's own scores if it has any. Only a conditional law takes a `density`."""
        if self.offers(HasCompiledSearch):
            return lambda point: (self.densities(point), self.compiled.scores(point))
        if not self.offers(HasConditionalLaw):
            return numerical_scores.with_quick_scores(self.densities, self.box)
        whole = scored(self.model, self.series, self.model.fixed, self.box.names, density)

        def restricted(point: Parameters) -> tuple[Floats, Floats]:
            values, scores = whole(point)
            return values[self.counted], scores[self.counted]

        return whole if self.counted is None else restricted

    @cached_property
    def compiled(self) -> CompiledSearch:
        return require(self.model, HasCompiledSearch).compiled_search(self.series, self.counted)

    @property
    def margin(self) -> Callable[[Parameters], float] | None:
        """Positive where the equilibrium is unique, if the model can tell."""
        if isinstance(model := self.model, HasDeterminacyMargin):
            return lambda point: model.margin(self.values(point))
        return None

    def promising_starts(self, count: int) -> list[dict[str, float]]:
        """Checked, since a mistake in the model should show before any long search."""
        starts, box = self._own_start(), self.box
        try:
            if others := count - len(starts):
                starts += numerical_scores.promising_starts(
                    lambda point: self.densities(point).sum(), box, self.streams("starts"), others
                )
        except ModelError:
            if not starts:
                raise
        self.check(starts[0])
        return starts

    def _own_start(self) -> list[dict[str, float]]:
        """The model's starting values, if it has any and they have a likelihood."""
        box, given = self.box, {**self.model.usual, **self.model.starting_values}
        if self.model.starting_values and given.keys() >= set(box.names):
            start = box.named(box.vector(given).clip(box.lower, box.upper))
            with contextlib.suppress(ModelError):
                return [start] if math.isfinite(self.densities(start).sum()) else []
        return []

    def check(self, point: Parameters) -> None:
        """Raises ModelError if the likelihood is wrong there in a way that does not show."""
        if all(map(math.isfinite, point.values())):
            self.densities(point)
            self._likelihood.check_likelihood(self.values(point), self.series)

    def shocks(self, option: str, *shape: int) -> Floats:
        """Standard normal ones. `option` is the one that sets their number."""
        if math.prod(shape) * len(self.model.shocks) > _MOST_SIMULATED_NUMBERS:
            raise ConfigError(
                f"That takes over {_MOST_SIMULATED_NUMBERS:,} shocks. Use fewer '{option}'."
            )
        return self.streams("shocks").standard_normal((*shape, len(self.model.shocks)))

    def prior(self) -> Prior:
        """Each is cut off at its parameter's bounds, and is uniform on them unless one is given."""
        model, marginals = self.model, {}
        for name, ends in model.bounds.items():
            try:
                marginals[name] = within(model.priors.get(name), *ends)
            except ConfigError as error:
                raise ConfigError(f"The prior of '{name}': {error}") from None
        return Prior(marginals)

    @cached_property
    def _filter_generator(self) -> np.random.Generator:
        return self.streams("filter")

    @cached_property
    def _likelihood(self) -> HasLikelihood:
        return require(self.model, HasLikelihood)
