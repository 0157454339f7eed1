"""What an estimator may ask of a model. It knows nothing else about it."""

from collections.abc import Callable, Collection, Sequence
from typing import Protocol, TypeVar, cast, runtime_checkable

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.conditional_law import ConditionalLaw
from boundedlab.core.dynamics import Dynamics
from boundedlab.errors import ConfigError
from boundedlab.interface.fit import Parameters

Law = Callable[[Parameters, Sequence[str]], ConditionalLaw]
"""At complete values, with derivatives by the named parameters."""


@runtime_checkable
class HasLikelihood(Protocol):
    def is_filtered(self) -> bool:
        """Whether the densities are a particle filter's unbiased estimates."""

    def log_densities(
        self,
        values: Parameters,
        data: Floats,
        generator: np.random.Generator | None,
        particles: int,
    ) -> Floats:
        """Of each observation, given the earlier ones. Only a filter needs the last two.

        Raises ModelError where the likelihood is zero.
        """

    def check_likelihood(self, values: Parameters, data: Floats) -> None:
        """Raises ModelError if the densities would be wrong, which they do not show."""


@runtime_checkable
class HasForecastDraws(Protocol):
    def forecast_draws(self, values: Parameters, data: Floats, shocks: Floats) -> Floats:
        """From standard normal shocks (T, N, shocks) to (T, series, N)."""


@runtime_checkable
class HasConditionalLaw(Protocol):
    def law_of(self, data: Floats) -> Law:
        """Each observation is normal, given the earlier ones."""


@runtime_checkable
class HasDeterminacyEdge(HasConditionalLaw, Protocol):
    def scales(self) -> Collection[str]:
        """The parameters that are searched in logs."""

    def margin(self, values: Parameters) -> float:
        """Positive where the equilibrium is unique."""

    def with_margin(self, values: Parameters, margin: float) -> dict[str, float]:
        """The values, moved as far as it takes to have that margin."""


@runtime_checkable
class HasExactCovariances(Protocol):
    def autocovariances(self, values: Parameters, lags: int) -> Floats:
        """Entry (h, i, j) is the stationary covariance of x_{t,i} and x_{t-h,j}."""


@runtime_checkable
class HasSimulatedCovariances(Protocol):
    def simulated_autocovariances(
        self, points: Sequence[Parameters], shocks: Floats, lags: int, burn_in: int, samples: int
    ) -> Floats:
        """The same at several points, averaged over `samples` parts of one path; NaN if none."""


@runtime_checkable
class HasDynamics(Protocol):
    def dynamics(self, values: Parameters) -> Dynamics:
        """At complete values. Raises ModelError where the model has no solution."""


_WORDS: dict[type, str] = {
    HasLikelihood: "a likelihood, which the methods 'exact' and 'smc' need",
    HasForecastDraws: "draws of the next period from the observed past, which the method "
    "'simulated' needs",
    HasConditionalLaw: "a normal law for each observation given the past, which exact scores need",
    HasDeterminacyEdge: "a condition for determinacy, which a search along its edge needs",
    HasSimulatedCovariances: "autocovariances, which their matching needs",
    HasDynamics: "paths from a given state (a method `dynamics`), which forecasts, responses and "
    "decompositions need",
}
Ability = TypeVar("Ability")


def require(model: object, ability: Callable[..., Ability]) -> Ability:
    # Asked of the class, the answer is cached; asked of the instance, it costs microseconds.
    if not issubclass(type(model), cast(type, ability)):
        name = getattr(model, "name", type(model).__name__)
        raise ConfigError(f"The model {name} does not offer {_WORDS[cast(type, ability)]}.")
    return cast(Ability, model)
