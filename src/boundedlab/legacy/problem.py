"""`Problem` and `Outcome`, from when fitting was a method. They hand the work to the estimators."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from boundedlab.api.after_fit import AnalysedEstimate
from boundedlab.api.base_estimate import BaseEstimate
from boundedlab.arrays import Floats
from boundedlab.catalogue.estimation import Estimation
from boundedlab.catalogue.lookup import entry_of, set_up
from boundedlab.core.densities.observation_density import Density, gaussian_density
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import DataError
from boundedlab.estimators.likelihood.bhhh import LocalMaximum, Surface
from boundedlab.estimators.likelihood.maximum import Errors, LogLikelihood, standard_errors
from boundedlab.fitting import estimator, problem
from boundedlab.fitting.maximum_likelihood import HAC_LAGS, MaximumLikelihood
from boundedlab.fitting.method_of_moments import SimulatedMoments
from boundedlab.fitting.methods import GENERAL
from boundedlab.fitting.posterior_summary import as_fit
from boundedlab.interface.fit import Fit, Ranges
from boundedlab.interface.model import PARTICLES, Model
from boundedlab.interface.priors import Prior
from boundedlab.models.new_keynesian.model import SHOCKS, Rational
from boundedlab.models.setup import counted_terms
from boundedlab.progress import Say
from boundedlab.seeds import stream


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a study's `estimate` returns."""

    sample: Sample
    fit: Fit = field(default_factory=lambda: Fit.failed((), "not fitted"))
    description: str = ""
    """The estimator and the kind of standard error, in a sentence or two."""
    objective_name: str = "log likelihood"
    standard_errors: Mapping[str, float] = field(default_factory=dict)
    fixed: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]
    statistics: Mapping[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    draws: pd.DataFrame | None = None
    problem: "Problem | None" = None

    @classmethod
    def of(cls, fit: Fit, sample: Sample, fixed: Mapping[str, float], bounds: Ranges) -> Self:
        shared: dict[str, Any] = {key: getattr(fit, key) for key in _SHARED}
        doubts = estimator.with_doubts(replace(fit, warnings=()), bounds).warnings
        shared["warnings"] = [one for one in fit.warnings if one not in doubts]
        return cls(sample=sample, fit=fit, fixed=fixed, bounds=bounds, **shared)

    def as_fit(self) -> Fit:
        fit = replace(self.fit, **{key: getattr(self, key) for key in _SHARED})
        return estimator.with_doubts(fit, self.bounds)


_SHARED = (
    "description",
    "objective_name",
    "standard_errors",
    "statistics",
    "notes",
    "warnings",
    "draws",
)


@dataclass
class Problem:
    model: Model
    options: Any
    sample: Sample
    bounds: dict[str, tuple[float, float]]
    fixed: dict[str, float]
    say: Say
    filter_particles: int = PARTICLES
    purpose: str = "own model"

    trusts_likelihood: ClassVar[bool] = False
    hac_lags: ClassVar[int] = HAC_LAGS

    def __post_init__(self) -> None:
        model = self.model.estimating(self.bounds, self.fixed).replace(priors=self.options.priors)
        model.filter_particles = self.filter_particles
        self.series, counted = counted_terms(model, self.sample)
        self.streams: Any = partial(stream, self.options.seed, self.purpose)
        self._posed = problem.Problem(
            model, self.series, self.streams, counted, (), self.sample, self.say
        )
        self.box, self.kept = self._posed.box, self._posed.kept
        self._origin: Estimation | None = None

    @classmethod
    def of(cls, found: Estimation) -> "Problem":
        posed, model = found.problem, found.problem.model
        given = (
            found.given or model,
            found.options,
            found.sample,
            dict(model.bounds),
            dict(model.fixed),
        )
        old = ScoredProblem.__new__(ScoredProblem)
        old.model, old.options, old.sample, old.bounds, old.fixed = given
        old.say, old.filter_particles, old.purpose = (
            posed.say,
            model.filter_particles,
            found.purpose,
        )
        old.series, old.streams, old.box, old.kept = (
            posed.series,
            posed.streams,
            posed.box,
            posed.kept,
        )
        old._posed, old._origin = posed, found
        return old

    @property
    def estimation(self) -> Estimation:
        if self._origin:
            return self._origin
        method = (
            self.options.method
            if self.options.method in {one.method for one in GENERAL}
            else "exact"
        )
        setup = entry_of(self.model).setup
        return Estimation(
            self.model.name,
            self.purpose,
            setup,
            self.options,
            self.sample,
            self._posed,
            self._estimator(method),
        )

    def solve(self) -> Outcome:
        if self._origin:
            return replace(self._outcome(self._origin.estimator, self._origin.fit()), problem=self)
        method: Callable[[], Outcome] = getattr(self, self.options.method)
        return replace(method(), problem=self)

    def on(self, sample: Sample, seed: int) -> "Problem":
        if self._origin:
            return self.of(self._origin.on(sample, seed))
        if len(sample.table) - self.model.given <= len(self.bounds):
            raise DataError(
                f"{len(sample.table)} observations are too few for {len(self.bounds)} parameters."
            )
        return replace(self, sample=sample, options=self.options.model_copy(update={"seed": seed}))

    def exact(self) -> Outcome:
        return self._by("exact")

    def simulated(self) -> Outcome:
        return self._by("simulated")

    def moments(self) -> Outcome:
        return self._by("moments")

    def smc(self) -> Outcome:
        return self._by("smc")

    def is_filtered(self) -> bool:
        return self._posed.is_filtered()

    def likelihood(self) -> LogLikelihood:
        return self._posed.likelihood()

    @cached_property
    def errors(self) -> Errors:
        return self._made(MaximumLikelihood).errors(self._posed)

    @cached_property
    def surface(self) -> Surface:
        return self._made(MaximumLikelihood).maxima(self._posed).surface

    @cached_property
    def peaks(self) -> list[LocalMaximum]:
        return self._made(MaximumLikelihood).maxima(self._posed).peaks

    def sample_shocks(self) -> Floats:
        return self._made(SimulatedMoments).sample_shocks(self._posed)

    def at_vector(self, vector: Floats, generator: np.random.Generator) -> float:
        return self._posed.at_vector(vector, generator)

    def statistics(self) -> tuple[Any, str]:
        return self._made(SimulatedMoments).statistics(self._posed.model)

    def prior(self) -> Prior:
        return self._posed.prior()

    def outcome(self, found: tuple[Fit, dict[str, float]], description: str) -> Outcome:
        fit = replace(found[0], standard_errors=found[1], description=description)
        return Outcome.of(fit, self.sample, self.fixed, self.bounds)

    def _made(self, kind: Any) -> Any:
        given = {key: getattr(self.options, key, None) for key in kind.flags()}
        given |= {
            key: getattr(self, key)
            for key in {"hac_lags", "trusts_likelihood"} & kind.model_fields.keys()
        }
        return kind(**{key: one for key, one in given.items() if one is not None})

    def _estimator(self, method: str) -> estimator.Estimator:
        return self._made(next(one for one in reversed(GENERAL) if one.method == method))

    def _by(self, method: str) -> Outcome:
        chosen = self._estimator(method)
        return self._outcome(chosen, chosen.fit(self._posed))

    def _outcome(self, chosen: estimator.Estimator, fit: Fit) -> Outcome:
        return Outcome.of(fit, self.sample, self.fixed, chosen.binding_bounds(self._posed))


@dataclass
class ScoredProblem(Problem):
    variant: str = ""

    trusts_likelihood = True

    @property
    def generator(self) -> np.random.Generator:
        return self._posed.generator

    def likelihood(self, density: Density = gaussian_density) -> LogLikelihood:
        return self._posed.likelihood(density)

    def scored(self, fit: Fit, likelihood: LogLikelihood, words: str) -> Outcome:
        given = likelihood, self.box, fit.parameters, self.hac_lags
        return self.described(
            fit, standard_errors(*given) if np.isfinite(fit.objective) else {}, words
        )

    def described(self, fit: Fit, errors: dict[str, float], words: str) -> Outcome:
        sentences = filter(None, [words, self.variant, "Sandwich standard errors."])
        return self.outcome((fit, errors), " ".join(sentences))


class AfterFit(AnalysedEstimate):
    def __init__(self, *, original: Any = None, changes: dict[str, float] | None = None) -> None:
        vars(self).update(original=original, changes=changes or {}, _memo={})


def shock_bounds(table: pd.DataFrame) -> dict[str, tuple[float, float]]:
    bounds = Rational().suited_to(table.to_numpy()).bounds
    return {name: bounds[name] for name in SHOCKS}


def summarise(
    posterior: Any, names: list[str], found: Sample, fixed: dict[str, float], description: str
) -> Outcome:
    return Outcome.of(as_fit(posterior, names, description), found, fixed, {})


def near_bounds(outcome: Outcome) -> list[str]:
    return estimator.near_bounds(outcome.fit, outcome.bounds)


def pose(name: Any, data: Any, given: Mapping[str, object]) -> Problem:
    return Problem.of(set_up(name, data, given))


def intervals(fit: BaseEstimate, level: float = 0.95) -> pd.DataFrame:
    return fit.intervals(level)


def parameter_draws(fit: BaseEstimate, count: int) -> list[dict[str, float]]:
    return fit._estimation.estimator.draws(fit._estimation.problem, fit._fit, count)
