"""Searches that returned their standard errors beside the fit, and the studies' own wrappers."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.conditional_law import ConditionalLaw
from boundedlab.estimators.likelihood import (
    barrier,
    edge_search,
    maximum,
    noisy_likelihood,
    numerical_scores,
)
from boundedlab.estimators.likelihood.analytic_scores import scored
from boundedlab.estimators.moments import simulated_moments
from boundedlab.estimators.moments.matching import Target
from boundedlab.interface.fit import Box, Fit, Parameters
from boundedlab.models.brock_hommes.likelihood import Space
from boundedlab.models.cognitive_discounting.model import SCALES, CognitiveDiscounting
from boundedlab.progress import Say, silent
from boundedlab.studies.animal_spirits import estimation as spirits
from boundedlab.studies.heuristic_switching import estimation as switching

WithErrors = tuple[Fit, dict[str, float]]


def maximise_noisy(log_likelihood: Any, box: Box, streams: Any, say: Say = silent) -> WithErrors:
    fit = noisy_likelihood.regress_to_peak(log_likelihood, box, streams, say)
    return fit, dict(fit.standard_errors)


def maximise_numerically(
    densities: numerical_scores.LogDensities, box: Box, starts: list[dict[str, float]]
) -> WithErrors:
    """The highest peak, and its sandwich standard errors."""
    fit = maximum.maximise(numerical_scores.with_scores(densities, box), box, starts)
    if not math.isfinite(fit.objective):
        return fit, {}
    errors = numerical_scores.both_errors(densities, box, fit.parameters).sandwich
    return replace(fit, evaluations=fit.evaluations * (2 * len(box.names) + 1)), errors


def match(
    simulate: Any,
    statistics: Any,
    target: Target,
    box: Box,
    shocks: Floats,
    generator: np.random.Generator,
    starts: int,
) -> WithErrors:
    simulated = simulated_moments.averaged(simulate, statistics, target.periods, shocks)
    fit = simulated_moments.lowest_j(simulated, target, box, generator, starts)
    if not math.isfinite(fit.objective):
        return fit, {}
    return fit, simulated_moments.standard_errors(
        simulated, target, box, fit.parameters, len(shocks)
    )[0]


class SwitchingKernel(Protocol):
    """The kernels behind either model."""

    def simulate(self, parameters: Parameters, shocks: Floats) -> Floats: ...

    def conditional_law(
        self, parameters: Parameters, data: Floats, free: tuple[str, ...], skip: int
    ) -> ConditionalLaw: ...


def switching_kernel(spec: Any) -> SwitchingKernel:
    return switching.model_for(spec).kernel


def switching_box(spec: Any) -> Box:
    return Box(spec.bounds)


def switching_likelihood(
    spec: Any, data: Floats, draws: int, generator: np.random.Generator, scores: bool = True
) -> maximum.LogLikelihood:
    problem = switching.problem_of(spec, data, generator)
    if not scores:
        problem.model = problem.model.estimating({}, switching.values_of(spec))
    estimator: Any = switching.estimator_of(spec, draws)
    likelihood = estimator.likelihood(problem)
    return lambda point: likelihood({**switching.values_of(spec), **point})


def fit_likelihood(
    spec: Any, likelihood: maximum.LogLikelihood, generator: np.random.Generator
) -> Fit:
    box, search = (
        Box(spec.bounds),
        barrier.maximise if spec.estimator.search == "barrier" else maximum.maximise,
    )
    return search(
        likelihood, box, maximum.random_starts(likelihood, box, generator, spec.estimator.starts)
    )


def spirits_box(spec: Any, estimator: Any) -> Box:
    return Box(spirits.estimated_model(spec, estimator).bounds)


def spirits_likelihood(spec: Any, series: Floats, box: Box) -> maximum.LogLikelihood:
    return scored(spirits.model_for(spec), series, spirits.held(spec), box.names)


def space_of(model: Any, without: tuple[str, ...] = ()) -> Space:
    starts = {name: ends for name, ends in model.starts.items() if name not in without}
    return Space(starts, {name: model.starts[name] for name in model.bounded})


class DiscountingLogBox(edge_search.LogBox):
    def __init__(self, bounds: edge_search.Bounds) -> None:
        super().__init__(bounds, SCALES)


def climb(
    data: Floats,
    bounds: edge_search.Bounds,
    held: Parameters,
    starts: int,
    generator: np.random.Generator,
    guesses: Sequence[Parameters] = (),
) -> list[Fit]:
    return edge_search.EdgeSearch(CognitiveDiscounting(), data).climb(
        bounds, held, starts, generator, guesses
    )
