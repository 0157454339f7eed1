"""A specification as a model and an estimator."""

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.likelihood.analytic_scores import scored
from boundedlab.estimators.likelihood.maximum import LogLikelihood
from boundedlab.estimators.moments import matching as moments
from boundedlab.estimators.moments.covariance_matching import (
    CANDIDATES_PER_START as CANDIDATES_PER_START,
)
from boundedlab.estimators.moments.covariance_matching import CovarianceMatching
from boundedlab.interface.fit import Box, Fit, Parameters
from boundedlab.models.animal_spirits.model import AnimalSpirits, as_switching
from boundedlab.models.heuristic_switching.switching_lanes import SideBySide
from boundedlab.models.new_keynesian.model import Rational
from boundedlab.studies.animal_spirits.settings import EstimatorSettings, Specification

STUDY = "animal_spirits"


def model_for(spec: Specification) -> Rational | AnimalSpirits:
    bounded = spec.expectations == "bounded"
    return AnimalSpirits(spec.timing, spec.inflation_shares) if bounded else Rational()


def bounded_model(spec: Specification) -> SideBySide:
    return AnimalSpirits(spec.timing, spec.inflation_shares).kernel


def held(spec: Specification) -> dict[str, float]:
    return {str(name): value for name, value in spec.fixed.items()} | {"nu": spec.nu}


def complete(spec: Specification, point: Parameters) -> dict[str, float]:
    """All the parameters, as the kernels take them."""
    values = {**point, **held(spec)}
    return as_switching(values) if spec.expectations == "bounded" else values


def box_of(spec: Specification, estimator: EstimatorSettings) -> Box:
    bounds = estimator.bounds | spec.bounds
    return Box({name: bounds[name] for name in spec.free})


def matching(spec: Specification, one: EstimatorSettings) -> CovarianceMatching:
    effort = one.lags, one.hac_lags, one.simulation_size, one.burn_in, one.steps
    by_sample = spec.simulation == "samples"
    return CovarianceMatching(model_for(spec), box_of(spec, one), held(spec), *effort, by_sample)


def simulate(spec: Specification, point: Parameters, shocks: Floats) -> Floats:
    return model_for(spec).path({**point, **held(spec)}, shocks)


def model_moments(
    spec: Specification,
    estimator: EstimatorSettings,
    periods: int,
    generator: np.random.Generator,
    sample_length: int | None = None,
) -> moments.BatchMoments:
    return matching(spec, estimator).implied(periods, generator, sample_length)


def target_of(data: Floats, estimator: EstimatorSettings) -> moments.Target:
    return moments.sample_target(data, estimator.lags, estimator.hac_lags)


def fit(
    spec: Specification, estimator: EstimatorSettings, data: Floats, generator: np.random.Generator
) -> Fit:
    starts = estimator.rational_starts if spec.expectations == "rational" else estimator.starts
    initial = {str(name): value for name, value in estimator.initial.items()}
    return matching(spec, estimator).from_best_draws(data, generator, initial, starts)


def standard_errors(
    spec: Specification,
    estimator: EstimatorSettings,
    data: Floats,
    estimate: Parameters,
    generator: np.random.Generator,
) -> dict[str, float]:
    return matching(spec, estimator).standard_errors(data, estimate, generator)


def log_likelihood(spec: Specification, series: Floats, box: Box) -> LogLikelihood:
    return scored(model_for(spec), series, held(spec), box.names)
