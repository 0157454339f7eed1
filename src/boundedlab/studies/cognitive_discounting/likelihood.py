"""The model's likelihood and its searches, as this study calls them."""

from collections.abc import Sequence

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.likelihood import edge_search
from boundedlab.estimators.likelihood.analytic_scores import scored
from boundedlab.estimators.likelihood.edge_search import EDGE as EDGE
from boundedlab.estimators.likelihood.edge_search import Bounds as Bounds
from boundedlab.estimators.likelihood.edge_search import EdgeSearch
from boundedlab.estimators.likelihood.maximum import LogLikelihood
from boundedlab.interface.fit import Box, Fit, Parameters
from boundedlab.models.cognitive_discounting.model import RATIONAL, SCALES, CognitiveDiscounting

MODEL = CognitiveDiscounting()


class LogBox(edge_search.LogBox):
    def __init__(self, bounds: Bounds) -> None:
        super().__init__(bounds, SCALES)


def determinacy_margin(parameters: Parameters) -> float:
    return MODEL.margin(parameters)


def log_likelihood(data: Floats, box: Box, held: Parameters) -> LogLikelihood:
    return scored(MODEL, data, held, box.names)


def climb(
    data: Floats,
    bounds: Bounds,
    held: Parameters,
    starts: int,
    generator: np.random.Generator,
    guesses: Sequence[Parameters] = (),
) -> list[Fit]:
    return EdgeSearch(MODEL, data).climb(bounds, held, starts, generator, guesses)


def fit_with_rival(
    data: Floats,
    bounds: Bounds,
    held: Parameters,
    starts: int,
    generator: np.random.Generator,
    guesses: Sequence[Parameters] = (),
) -> tuple[list[Fit], Fit]:
    return EdgeSearch(MODEL, data).with_rival(RATIONAL, bounds, held, starts, generator, guesses)
