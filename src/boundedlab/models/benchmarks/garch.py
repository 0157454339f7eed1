"""Bollerslev (1986): r_t = μ + u_t, with u_t normal of variance ω + α u²_{t-1} + β h_{t-1}."""

import math
from collections.abc import Sequence
from types import MappingProxyType
from typing import Self

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.interface.fit import UsualRange
from boundedlab.interface.model import Model, Parameters
from boundedlab.jit import kernel

# The variance starts at the mean square of this many first errors.
FIRST_ERRORS = 50


@kernel
def _variances(errors: Floats, omega: float, alpha: float, beta: float) -> Floats:
    """Of each period, and of the one after the last."""
    variances = np.empty(len(errors) + 1)
    variances[0] = omega + (alpha + beta) * np.mean(errors[:FIRST_ERRORS] ** 2)
    for t in range(len(errors)):
        variances[t + 1] = omega + alpha * errors[t] ** 2 + beta * variances[t]
    return variances


class _GarchDynamics(Dynamics):
    """The state is the next period's variance."""

    def __init__(self, values: Parameters) -> None:
        self.mu, self.recursion = values["mu"], (values["omega"], values["alpha"], values["beta"])
        self.rest = np.array([values["omega"] / max(1 - values["alpha"] - values["beta"], 0.01)])

    def run(self, states: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        (omega, alpha, beta), errors = self.recursion, np.empty(shocks.shape)
        for t in range(shocks.shape[1]):
            errors[:, t] = np.sqrt(states) * shocks[:, t]
            states = omega + alpha * errors[:, t] ** 2 + beta * states
        return self.mu + errors, states

    def history(self, data: Floats, generator: np.random.Generator) -> History:
        variances = _variances(data[:, 0] - self.mu, *self.recursion)[:, None]
        return History(variances, (data - self.mu) / np.sqrt(variances[:-1]), data, {}, {})


class Garch(Model):
    name, description = "garch", "GARCH(1, 1) with normal errors (Bollerslev 1986)"
    meanings = MappingProxyType(
        {
            "mu": "mean",
            "omega": "constant in the variance",
            "alpha": "weight of the last squared error",
            "beta": "weight of the last variance",
        }
    )

    def __init__(self, observed: Sequence[str], mean: float = 0.0, sd: float = 1.0) -> None:
        """The bounds suit a series with this `mean` and `sd`."""
        self.variables = self.observed = self.shocks = tuple(observed)
        self.fixed = {}
        self.bounds = {
            "mu": UsualRange((mean - sd, mean + sd)),
            "omega": UsualRange((1e-5 * sd**2, 2 * sd**2)),
            "alpha": (0, 1),
            "beta": (0, 1),
        }

    def suited_to(self, data: Floats) -> Self:
        suited = Garch(self.observed, data.mean(), data.std()).bounds
        return self.estimating(
            {
                n: suited[n] if isinstance(ends, UsualRange) else ends
                for n, ends in self.bounds.items()
            }
        )

    def dynamics(self, values: Parameters) -> Dynamics:
        return _GarchDynamics(values)

    def path(self, values: Parameters, shocks: Floats) -> Floats:
        return self.dynamics(values).from_rest(shocks[None])[0][0]

    def is_filtered(self) -> bool:
        return False

    def log_densities(
        self,
        values: Parameters,
        data: Floats,
        generator: np.random.Generator | None = None,
        particles: int = 0,
    ) -> Floats:
        errors = data[:, 0] - values["mu"]
        variances = _variances(errors, values["omega"], values["alpha"], values["beta"])[:-1]
        return -(errors**2 / variances + np.log(2 * math.pi * variances)) / 2

    def check_likelihood(self, values: Parameters, data: Floats) -> None:
        """The shock enters linearly, so there is nothing to find."""
