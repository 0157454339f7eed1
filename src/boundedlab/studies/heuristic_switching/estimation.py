"""A specification as a model and an estimator."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Protocol

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.conditional_law import ConditionalLaw
from boundedlab.core.densities.observation_density import SimulatedDensity
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood import barrier
from boundedlab.estimators.likelihood.analytic_scores import density_of, scored
from boundedlab.estimators.likelihood.maximum import LogLikelihood, maximise, random_starts
from boundedlab.estimators.moments.covariance_matching import SHORT_SIMULATION as SHORT_SIMULATION
from boundedlab.estimators.moments.covariance_matching import CovarianceMatching
from boundedlab.interface.fit import Box, Fit, Parameters
from boundedlab.models.heuristic_switching.model import HeuristicSwitching
from boundedlab.models.new_keynesian.model import Rational
from boundedlab.studies.heuristic_switching.settings import Specification

BURN_IN = 1000
SKIPPED_PERIODS = HeuristicSwitching.given
MOMENT_STEPS = (0.01, 0.001)


class Model(Protocol):
    """The kernels behind either model."""

    def simulate(self, parameters: Parameters, shocks: Floats) -> Floats: ...

    def conditional_law(
        self, parameters: Parameters, data: Floats, free: tuple[str, ...], skip: int
    ) -> ConditionalLaw: ...


def model_for(spec: Specification) -> Rational | HeuristicSwitching:
    rules = spec.model
    return Rational() if rules == "rational" else HeuristicSwitching(rules, spec.score_lag)


def model_of(spec: Specification) -> Model:
    return model_for(spec).kernel


def values_of(spec: Specification) -> dict[str, float]:
    return {str(name): value for name, value in spec.values.items()}


def box_of(spec: Specification) -> Box:
    return Box({str(name): ends for name, ends in spec.bounds.items()})


def log_likelihood(
    spec: Specification,
    data: Floats,
    draws: int,
    generator: np.random.Generator,
    scores: bool = True,
) -> LogLikelihood:
    one, periods = spec.estimator, len(data) - SKIPPED_PERIODS
    kernel = one.bandwidth, one.bandwidth_scale, one.floor
    density = density_of(one.method, periods, one.draws or draws, generator, *kernel)
    free = box_of(spec).names if scores else ()
    return scored(model_for(spec), data, values_of(spec), free, density)


def heights(
    spec: Specification,
    data: Floats,
    draws: int,
    generator: np.random.Generator,
    points: Sequence[Parameters],
) -> Floats:
    """The mean log likelihood at each point, to draw it; NaN where there is none."""
    one, law, laws = spec.estimator, model_for(spec).law_of(data), {}
    for place, point in enumerate(points):
        with suppress(ModelError):
            laws[place] = law({**values_of(spec), **point}, ())
    sizes, kernel = (
        (len(data) - SKIPPED_PERIODS, one.draws or draws),
        (one.bandwidth, one.bandwidth_scale),
    )
    if one.method == "simulated" and laws:
        values = SimulatedDensity(generator, *sizes, *kernel).rough_values(list(laws.values()))
    else:
        density = density_of(one.method, *sizes, generator, *kernel, floor=0)
        values = np.array([density(each)[0] for each in laws.values()]).reshape(-1, sizes[0])
    found = np.full(len(points), np.nan)
    found[list(laws)] = values.clip(min=math.log(one.floor) if one.floor else -np.inf).mean(axis=1)
    return found


def fit(spec: Specification, data: Floats, draws: int, generator: np.random.Generator) -> Fit:
    """Estimate from uniform random starts, as the paper does."""
    if (one := spec.estimator).method != "moments":
        return fit_likelihood(spec, log_likelihood(spec, data, draws, generator), generator)
    held = {name: value for name, value in values_of(spec).items() if name not in spec.bounds}
    effort = one.moment_lags, one.hac_lags, one.simulation_size, BURN_IN, MOMENT_STEPS
    matching = CovarianceMatching(model_for(spec), box_of(spec), held, *effort)
    if one.search == "evolution":
        return matching.by_evolution(data, generator)
    return matching.from_short_runs(data, generator, one.starts)


def fit_likelihood(
    spec: Specification, likelihood: LogLikelihood, generator: np.random.Generator
) -> Fit:
    box = box_of(spec)
    search = barrier.maximise if spec.estimator.search == "barrier" else maximise
    return search(likelihood, box, random_starts(likelihood, box, generator, spec.estimator.starts))
