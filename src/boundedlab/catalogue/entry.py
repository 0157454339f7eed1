"""One row of the catalogue, and the way from it and a user's data to an estimation."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from boundedlab.catalogue.estimation import Estimation
from boundedlab.catalogue.options import FitOptions, joined, methods_using, read_options
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import Data, UserData
from boundedlab.errors import ConfigError
from boundedlab.fitting.estimator import Estimator
from boundedlab.fitting.methods import GENERAL
from boundedlab.fitting.problem import Problem
from boundedlab.interface.abilities import HasLikelihood
from boundedlab.interface.model import Model
from boundedlab.models.setup import ModelSetup
from boundedlab.progress import Say, silent
from boundedlab.seeds import stream

_PARAMETERS = ("bounds", "fixed", "priors")
_OPTIONS: dict[object, type[FitOptions]] = {}


@dataclass(frozen=True)
class Entry:
    setup: ModelSetup
    estimators: tuple[type[Estimator], ...] = ()
    """Its paper's own, which come before the general ones."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """For the estimators' fields."""
    implied: Mapping[str, str] = field(default_factory=dict)
    """Options that choose a method, if none is given."""
    purpose: str = "own model"
    """Names its random streams."""
    name: str = ""
    given: Model | None = None
    """The object that a user passed, with their edits."""

    @property
    def options(self) -> type[FitOptions]:
        """Made once for all entries that are alike."""
        given = self.setup.options, self.all_estimators, self.defaults, self.implied
        if (key := (*given[:2], repr(given[2:]))) not in _OPTIONS:
            _OPTIONS[key] = joined(*given)
        return _OPTIONS[key]

    @property
    def all_estimators(self) -> tuple[type[Estimator], ...]:
        return *self.estimators, *GENERAL

    @property
    def is_built_in(self) -> bool:
        return self.given is None or self.given.origin is not None

    @property
    def edits(self) -> dict[str, Any]:
        """What the user changed in a model from the catalogue, by attribute."""
        if not (self.given and self.given.origin):
            return {}
        now, before = vars(self.given), vars(self.given.origin[1])
        edits = {
            key: one
            for key, one in now.items()
            if key != "origin" and not _same(one, before.get(key))
        }
        for key in edits.keys() & _PARAMETERS:
            edits[key] = {
                n: one for n, one in now[key].items() if not _same(one, before[key].get(n))
            }
        return edits

    def declared(self, options: Any = None, sample: Sample | None = None) -> Model:
        """A new model: the variant that the options choose, with the edits to the given one."""
        edits, model = self.edits, self.setup.build(options or self.options(), sample)  # type: ignore[call-arg]
        bounds, fix, priors = (edits.pop(key, None) for key in _PARAMETERS)
        model = model.replace(fix=fix, bounds=bounds, priors=priors)
        vars(model).update(
            {key: copy.copy(one) if isinstance(one, dict) else one for key, one in edits.items()}
        )
        return model

    def model(self, options: Any, sample: Sample | None) -> Model:
        """With the options' fixed values, bounds and priors too."""
        model = self.declared(options, sample)
        model = model.replace(fix=options.fix, bounds=options.bounds, priors=options.priors)
        model.filter_particles = (
            getattr(options, "filter_particles", None) or model.filter_particles
        )
        if not model.bounds:
            raise ConfigError("Every parameter is fixed, so there is nothing to estimate.")
        return model

    def estimator(self, options: FitOptions, model: Model) -> Estimator:
        kind = next(
            one
            for one in self.all_estimators
            if one.method == options.method and one.applies(model, options.model_fields_set)
        )
        usual = {key: one for key, one in self.defaults.items() if key in kind.model_fields}
        return read_options(kind, usual | {key: getattr(options, key) for key in kind.flags()})

    def on_data(self, data: Data | UserData, options: FitOptions, say: Say = silent) -> Estimation:
        data = data if isinstance(data, UserData) else UserData(data, options)
        sample, inferred = self.setup.prepare(data, options), self.setup.infer(data, options)
        options = options.model_copy(
            update={k: one for k, one in inferred.items() if getattr(options, k) is None}
        )
        notes, warnings = [*data.notes, *sample.notes], [*data.doubts, *sample.warnings]
        estimation = self.on_sample(replace(sample, notes=notes, warnings=warnings), options, say)
        estimation.inputs = data.paths
        return estimation

    def on_sample(self, sample: Sample, options: FitOptions, say: Say = silent) -> Estimation:
        model = self.model(options, sample)
        series, counted = self.setup.terms(model, sample)
        model = model.suited_to(series)
        estimator = self.estimator(options, model)
        streams = partial(stream, options.seed, self.purpose)
        problem = Problem(
            estimator.adapted(model), series, streams, counted, sample=sample, say=say
        )
        estimation = Estimation(
            self.name, self.purpose, self.setup, options, sample, problem, estimator
        )
        estimation.warnings, estimation.given = (
            self._unused(options, estimator, problem),
            self.given,
        )
        if self.given and (not self.is_built_in or self.edits.keys() - {*_PARAMETERS, "name"}):
            estimation.own_model = self.given.frozen().estimating(self.given.bounds)
        estimation.edits = {key: one for key, one in self.edits.items() if key in _PARAMETERS}
        estimation.left_out = [name for name in model.bounds if name not in problem.model.bounds]
        return estimation

    def _unused(self, options: FitOptions, estimator: Estimator, problem: Problem) -> list[str]:
        """A warning for each option that was given and has no effect."""
        warnings = []
        for key in sorted(key for key in options.model_fields_set if getattr(options, key) != {}):
            methods = methods_using(key, self.all_estimators)
            if key in self.setup.options.model_fields and key != "priors":
                is_idle = key == "filter_particles" and not _is_filtered(problem)
                is_idle |= key == "presample" and options.method == "moments"
            else:
                is_idle = bool(methods) and not methods_using(key, [type(estimator)])
            if is_idle or key in estimator.idle_options(problem):
                others = [f"'{one}'" for one in methods if one != options.method]
                hint = f" It is for the method {' or '.join(others)}." if others and is_idle else ""
                warnings.append(f"The option '{key}' has no effect on this fit.{hint}")
        return warnings


def _is_filtered(problem: Problem) -> bool:
    return problem.offers(HasLikelihood) and problem.is_filtered()


def _same(now: object, before: object) -> bool:
    """Bounds that were typed again were chosen, even if they equal the usual range."""
    if isinstance(now, dict) and isinstance(before, dict):
        return now.keys() == before.keys() and all(_same(now[key], before[key]) for key in now)
    return now == before if isinstance(now, float | int | str) else now is before
