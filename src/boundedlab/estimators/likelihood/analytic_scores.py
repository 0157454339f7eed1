"""The exact or the simulated likelihood, with its scores, of any model with a conditional law."""

from collections.abc import Sequence

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities import observation_density
from boundedlab.core.densities.kernel_density import silverman_factor
from boundedlab.estimators.likelihood.maximum import LogLikelihood
from boundedlab.interface.abilities import HasConditionalLaw, require
from boundedlab.interface.fit import Parameters

PAPERS_FLOOR = 1e-32
"""The least density of a period in Kukacka and Sacht (2021)."""


def scored(
    model: object,
    data: Floats,
    held: Parameters,
    free: Sequence[str],
    density: observation_density.Density = observation_density.gaussian_density,
) -> LogLikelihood:
    """With scores for the `free` parameters. `held` has those that a point lacks."""
    law = require(model, HasConditionalLaw).law_of(data)
    return lambda point: density(law({**held, **point}, free))


def density_of(
    method: str,
    periods: int,
    draws: int,
    generator: np.random.Generator,
    bandwidth: observation_density.Bandwidth = "diagonal",
    scale: float = 1.0,
    floor: float = PAPERS_FLOOR,
) -> observation_density.Density:
    """`simulated`, `exact`, or `smoothed`: the diagonal kernel without its simulation noise."""
    density: observation_density.Density = observation_density.gaussian_density
    if method == "simulated":
        density = observation_density.SimulatedDensity(generator, periods, draws, bandwidth, scale)
    elif method == "smoothed":
        density = observation_density.smoothed_density(scale * silverman_factor(draws, 3))
    return observation_density.floored(density, floor)
