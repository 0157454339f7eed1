"""Estimates on samples that a model draws at known values."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.noise_laws import draw_noise
from boundedlab.errors import ModelError
from boundedlab.experiments.schedule import Row
from boundedlab.interface.fit import Fit, Parameters
from boundedlab.interface.model import Model


@dataclass(frozen=True)
class Design:
    model: Model
    truth: Parameters
    """Complete."""
    periods: int
    burn_in: int = 0
    law: str = "normal"
    """Of the shocks."""

    def sample(self, generator: np.random.Generator) -> Floats:
        """The observed series. Raises ModelError if the model has no path."""
        if any(map(math.isnan, self.truth.values())):
            raise ModelError("the fit to the data failed")
        rows, columns = self.burn_in + self.periods, len(self.model.shocks)
        shocks = draw_noise(generator, self.law, rows * columns).reshape(rows, columns)
        return self.model.observed_path(self.truth, shocks)[self.burn_in :]

    def recover(
        self, fit: Callable[[Floats], Row], free: Iterable[str], generator: np.random.Generator
    ) -> Row:
        """One run. A sample that cannot be drawn is a failed fit, so that it is counted."""
        try:
            data = self.sample(generator)
        except ModelError as error:
            return Fit.failed(free, f"no sample: {error}").row()
        return fit(data)
