"""The model's likelihood and its searches, as this study calls them."""

from collections.abc import Sequence

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.likelihood.analytic_scores import scored
from boundedlab.estimators.likelihood.edge_search import EDGE as EDGE
from boundedlab.estimators.likelihood.edge_search import Bounds as Bounds
from boundedlab.estimators.likelihood.maximum import LogLikelihood
from boundedlab.fitting.edge_likelihood import EdgeLikelihood
from boundedlab.fitting.problem import Problem, one_stream
from boundedlab.interface.fit import Box, Fit, Parameters
from boundedlab.models.cognitive_discounting.model import CognitiveDiscounting

MODEL = CognitiveDiscounting()


def determinacy_margin(parameters: Parameters) -> float:
    return MODEL.margin(parameters)


def log_likelihood(data: Floats, box: Box, held: Parameters) -> LogLikelihood:
    return scored(MODEL, data, held, box.names)


def fit_with_rival(
    data: Floats,
    bounds: Bounds,
    held: Parameters,
    starts: int,
    generator: np.random.Generator,
    guesses: Sequence[Parameters] = (),
) -> tuple[list[Fit], Fit]:
    problem = Problem(MODEL.estimating(bounds, held), data, one_stream(generator), guesses=guesses)
    return EdgeLikelihood(starts=starts).climbs(problem)
