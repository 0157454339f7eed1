"""What an estimator may ask of a model. It knows nothing else about it."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar, cast, runtime_checkable

import numpy as np
import pandas as pd

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.densities.conditional_law import ConditionalLaw
from boundedlab.core.dynamics import Dynamics
from boundedlab.errors import ConfigError
from boundedlab.interface.fit import Fit, Parameters
from boundedlab.interface.moment_conditions import MomentConditions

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
class HasSummedLikelihood(Protocol):
    def summed_log_densities(self, values: Parameters, data: Floats) -> float:
        """Exact, perhaps quicker than their sum, and safe to call from several threads."""

    def log_priors(self, points: Floats) -> Floats:
        """Of rows of the estimated parameters, by the model's own convention at its bounds."""


@runtime_checkable
class HasForecastDraws(Protocol):
    def forecast_draws(self, values: Parameters, data: Floats, shocks: Floats) -> Floats:
        """From standard normal shocks (T, N, shocks) to (T, series, N)."""


@runtime_checkable
class HasConditionalLaw(Protocol):
    def law_of(self, data: Floats) -> Law:
        """Each observation is normal, given the earlier ones."""


@runtime_checkable
class HasDeterminacyMargin(Protocol):
    def margin(self, values: Parameters) -> float:
        """Positive where the equilibrium is unique."""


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


class CompiledSearch(Protocol):
    """A likelihood on one sample. `noise` is the `DensityTable` of its shocks."""

    def maximise(
        self,
        noise: Any,
        generator: np.random.Generator,
        starts: int,
        guesses: Sequence[Parameters] = (),
    ) -> Fit: ...

    def standard_errors(self, noise: Any, estimate: Parameters) -> dict[str, float]: ...

    def scores(self, point: Parameters) -> Floats:
        """Of the exact likelihood, (T, P)."""


@runtime_checkable
class HasCompiledSearch(Protocol):
    def compiled_search(self, data: Floats, counted: Booleans | None) -> CompiledSearch:
        """For the free parameters. A `UsualRange` only says where it starts."""


class ClosedFormFit(NamedTuple):
    values: dict[str, float]
    standard_errors: dict[str, float]
    parameters: float
    """Their number; under shrinkage, the effective one."""
    log_evidence: float
    description: str


@runtime_checkable
class HasClosedForm(Protocol):
    def is_unrestricted(self) -> bool:
        """Whether no parameter was fixed or bounded, which the closed form could not respect."""

    def closed_form(self, data: Floats, counted: Booleans) -> ClosedFormFit:
        """`counted` marks the rows of `data` to explain."""


@runtime_checkable
class HasRoughVersion(Protocol):
    def rough(self) -> Any:
        """A model whose likelihood is cheaper, and near enough to lead to the posterior."""


@runtime_checkable
class HasCurves(Protocol):
    def curve_conditions(
        self, curve: str, table: pd.DataFrame, held: Parameters, hac_lags: int
    ) -> MomentConditions:
        """Of one equation, with its instruments."""


_WORDS: dict[type, str] = {
    HasLikelihood: "a likelihood, which the methods 'exact' and 'smc' need",
    HasForecastDraws: "draws of the next period from the observed past, which the method "
    "'simulated' needs",
    HasConditionalLaw: "a normal law for each observation given the past, which exact scores need",
    HasDeterminacyEdge: "a condition for determinacy, which a search along its edge needs",
    HasSimulatedCovariances: "autocovariances, which their matching needs",
    HasSummedLikelihood: "a likelihood in one sum",
    HasCompiledSearch: "a compiled search",
    HasClosedForm: "an estimate in closed form",
    HasRoughVersion: "a cheaper version of its likelihood",
    HasCurves: "instruments for its equations, which the method 'gmm' needs",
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
