"""A specification as a model and an estimator."""

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.moments import matching as moments
from boundedlab.estimators.moments.covariance_matching import CovarianceMatching
from boundedlab.fitting.method_of_moments import MatchedCovariances
from boundedlab.fitting.problem import Problem, one_stream
from boundedlab.interface.fit import Fit, Parameters
from boundedlab.interface.model import Model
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


def estimated_model(spec: Specification, settings: EstimatorSettings) -> Model:
    bounds = settings.bounds | spec.bounds
    return model_for(spec).estimating({name: bounds[name] for name in spec.free}, held(spec))


def estimator_of(spec: Specification, one: EstimatorSettings) -> MatchedCovariances:
    return MatchedCovariances(
        starts=one.rational_starts if spec.expectations == "rational" else one.starts,
        lags=one.lags,
        hac_lags=one.hac_lags,
        simulation_size=one.simulation_size,
        burn_in=one.burn_in,
        steps=tuple(one.steps),
        by_sample=spec.simulation == "samples",
        initial={str(name): value for name, value in one.initial.items()},
    )


def matching(spec: Specification, one: EstimatorSettings) -> CovarianceMatching:
    return estimator_of(spec, one).matching(estimated_model(spec, one))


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
    spec: Specification,
    estimator: EstimatorSettings,
    data: Floats,
    generator: np.random.Generator,
    start: Parameters | None = None,
) -> Fit:
    """With a `start`, by one descent from there."""
    chosen = estimator_of(spec, estimator)
    if start is not None:
        chosen = chosen.model_copy(update={"strategy": "initial", "initial": start})
    return chosen.fit(
        Problem(estimated_model(spec, estimator), data, one_stream(generator)), errors=False
    )


def standard_errors(
    spec: Specification,
    estimator: EstimatorSettings,
    data: Floats,
    estimate: Parameters,
    generator: np.random.Generator,
) -> dict[str, float]:
    return matching(spec, estimator).standard_errors(data, estimate, generator)
