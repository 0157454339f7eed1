"""Models under which each observation is normal, given the earlier ones."""

from abc import abstractmethod

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.observation_density import gaussian_density
from boundedlab.errors import ModelError
from boundedlab.interface.abilities import Law
from boundedlab.interface.model import Model, Parameters


class ConditionallyNormal(Model):
    """A New Keynesian model, whose data reveal its three shocks."""

    variables = observed = ("output_gap", "inflation", "rate")
    shocks = ("demand", "supply", "policy")

    @abstractmethod
    def law_of(self, data: Floats) -> Law:
        """The law of each row but the first `given`."""

    def is_filtered(self) -> bool:
        return False

    def log_densities(
        self,
        values: Parameters,
        data: Floats,
        generator: np.random.Generator | None = None,
        particles: int = 0,
    ) -> Floats:
        with np.errstate(all="ignore"):
            densities = gaussian_density(self.law_of(data)(values, ()))[0]
        if not np.isfinite(densities).all():
            raise ModelError("the likelihood is not finite")
        return densities

    def check_likelihood(self, values: Parameters, data: Floats) -> None:
        """The shocks enter linearly, so there is nothing to find."""
