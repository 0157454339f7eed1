"""A specification as a model and an estimator."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.observation_density import SimulatedDensity
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood.analytic_scores import density_of
from boundedlab.fitting.method_of_moments import MatchedCovariances
from boundedlab.fitting.problem import Problem, one_stream
from boundedlab.fitting.simulated_likelihood import RandomStartLikelihood
from boundedlab.interface.fit import Fit, Parameters
from boundedlab.models.heuristic_switching.model import HeuristicSwitching
from boundedlab.models.new_keynesian.model import Rational
from boundedlab.studies.heuristic_switching.settings import Specification

BURN_IN = 1000
SKIPPED_PERIODS = HeuristicSwitching.given
MOMENT_STEPS = (0.01, 0.001)


def model_for(spec: Specification) -> Rational | HeuristicSwitching:
    rules = spec.model
    return Rational() if rules == "rational" else HeuristicSwitching(rules, spec.score_lag)


def values_of(spec: Specification) -> dict[str, float]:
    return {str(name): value for name, value in spec.values.items()}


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


def problem_of(spec: Specification, data: Floats, generator: np.random.Generator) -> Problem:
    bounds = {str(name): ends for name, ends in spec.bounds.items()}
    return Problem(model_for(spec).estimating(bounds, values_of(spec)), data, one_stream(generator))


def estimator_of(spec: Specification, draws: int) -> RandomStartLikelihood | MatchedCovariances:
    one = spec.estimator
    if one.method == "moments":
        return MatchedCovariances(
            starts=one.starts,
            lags=one.moment_lags,
            hac_lags=one.hac_lags,
            simulation_size=one.simulation_size,
            burn_in=BURN_IN,
            steps=MOMENT_STEPS,
            strategy="evolution" if one.search == "evolution" else "short_runs",
        )
    return RandomStartLikelihood(
        starts=one.starts,
        density=one.method,
        draws=one.draws or draws,
        bandwidth=one.bandwidth,
        bandwidth_scale=one.bandwidth_scale,
        floor=one.floor,
        within_barrier=one.search == "barrier",
    )


def fit(spec: Specification, data: Floats, draws: int, generator: np.random.Generator) -> Fit:
    """Estimate from uniform random starts, as the paper does."""
    return estimator_of(spec, draws).fit(problem_of(spec, data, generator), errors=False)
