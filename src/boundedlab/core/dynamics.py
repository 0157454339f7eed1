"""What a model hands to forecasts, responses and decompositions."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats


class History(NamedTuple):
    """What happened in T observed periods; for a filtered model, one draw of that.

    All but `variables` may be NaN in the first periods, which the model takes as given.
    """

    states: Floats
    """Before each period, and after the last: (T + 1, state)."""
    shocks: Floats
    """(T, shocks), standardised."""
    variables: Floats
    """(T, variables), without measurement error."""
    hidden: Mapping[str, Floats]
    """Further series to show, each (T,), such as expectations."""
    shares: Mapping[str, Mapping[str, Floats]]
    """For each thing that agents forecast, the share (T,) that follows each rule."""


class Dynamics(ABC):
    """A model at one parameter point. A state is a vector whose layout only the model knows.

    That layout does not depend on the parameters, so a state may be carried to another point.
    """

    rest: Floats
    """The state from which a simulation starts."""
    is_linear = False
    is_filtered = False
    """Whether the data leave the shocks uncertain, so that a history is a draw."""
    floor: Floats | float = -np.inf
    """Of each variable. A measurement error may cross it, but the data do not."""

    @abstractmethod
    def run(self, states: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        """From N states and shocks (N, H, shocks) to paths (N, H, variables) and the last states.

        A path that explodes is NaN from then on.
        """

    @abstractmethod
    def history(self, data: Floats, generator: np.random.Generator) -> History:
        """Given all of the data, (T, series)."""

    def smoothed(self, data: Floats) -> History | None:
        """The mean of all histories, if a filtered model can give it without drawing them."""
        return None

    def predicted(self, data: Floats, periods: int) -> tuple[Floats, Floats] | None:
        """The means and covariances of the next observations, if their law is exactly normal."""
        return None

    def latest(self, data: Floats, generator: np.random.Generator, count: int) -> Floats:
        """Draws of the state after the last observation."""
        return np.tile(self.history(data, generator).states[-1], (count, 1))

    def measured(self, paths: Floats, data: Floats, generator: np.random.Generator) -> Floats:
        """With the measurement errors, if any, that the likelihood of `data` assumes."""
        return paths

    def from_rest(self, shocks: Floats) -> tuple[Floats, Floats]:
        return self.run(np.tile(self.rest, (len(shocks), 1)), shocks)
