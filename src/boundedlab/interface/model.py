"""What every model offers. `abilities` has what an estimator may ask beyond that."""

import copy
import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any, Self

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.errors import ConfigError, DataError, EstimateWarning, ModelError, suggestion
from boundedlab.interface import responses
from boundedlab.interface.abilities import HasDynamics, HasLikelihood, require
from boundedlab.interface.fit import Ranges
from boundedlab.interface.frames import oldest_first, warn_of_absent_rows
from boundedlab.interface.priors import as_prior
from boundedlab.limits import MOST_PARTICLES, MOST_PERIODS
from boundedlab.seeds import stream

Parameters = Mapping[str, float]
Moments = Callable[[pd.DataFrame], Any]
"""From the observed series to a sequence of numbers."""
PARTICLES = 500
MOST_FILTER_NOISE = 3.0
"""The SD of a filter's log likelihood beyond which its bias is large too, and unknown."""
_RESPONSE_PATHS = 2000
POSITIVE = (math.ulp(0.0), math.inf)
# The abstract class is slow to ask.
_NUMBER = float, Real
_NONE: Mapping[str, Any] = MappingProxyType({})


class Model(ABC):
    name: str
    bounds: Mapping[str, tuple[float, float]]
    """Of the estimated parameters."""
    fixed: Parameters
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    observed: tuple[str, ...]
    priors: Mapping[str, Any] = _NONE
    """In place of the uniform law on the bounds."""
    moments: Moments | None = None
    """In place of means and autocovariances."""
    description: str = ""
    meanings: Mapping[str, str] = _NONE
    domains: Mapping[str, tuple[float, float]] = _NONE
    """The values that make sense at all."""
    usual: Parameters = _NONE
    """For estimated parameters that a simulation or a likelihood is not given."""
    starting_values: Parameters = _NONE
    """From which the first search sets out. `usual` fills in those that are lacking."""
    labels: Mapping[str, str] = _NONE
    """Plain text that stands for a variable, a shock or a parameter in plots."""
    language = "python"
    """In which it was written."""
    allows_missing = False
    """Whether NaN in the data is a missing value."""
    given = 0
    """The first observations, which the likelihood takes as given."""
    uncounted = 0
    """The observations after those, whose terms an estimate leaves out."""
    other_names: Mapping[str, str] = _NONE
    """Of the observed series, as the columns of a fit's `data` have them."""
    filter_particles = PARTICLES
    """For an estimator, if the likelihood needs a particle filter."""
    rational: Parameters = _NONE
    """The value of one parameter at which agents are rational, if the model nests that case."""
    origin: "tuple[str, Model] | None" = None
    """For a model from the catalogue: its name there, and how it was before any edit."""

    @abstractmethod
    def path(self, values: Parameters, shocks: Floats) -> Floats:
        """From standard normal shocks (T, shocks) to (T, variables). `values` are complete."""

    def replace(
        self,
        *,
        fix: Parameters | None = None,
        bounds: Ranges | None = None,
        priors: Mapping[str, Any] | None = None,
    ) -> Self:
        """A new model, with parameters held at values, estimated within bounds, or given priors.

        A prior is a SciPy distribution or `(family, mean, SD)`. This model stays as it is.
        """
        fix, bounds = self._checked(fix, "fix"), self._checked(bounds, "bounds")
        for both in sorted(fix.keys() & bounds.keys()):
            raise ConfigError(f"'{both}' is both fixed and given bounds.")
        free = {name: ends for name, ends in {**self.bounds, **bounds}.items() if name not in fix}
        for both in sorted(free.keys() & self.fixed.keys() - bounds.keys()):
            raise ConfigError(
                f"The model {self.name} has both bounds and a fixed value for '{both}'. Choose "
                "with model.replace(fix=...) or model.replace(bounds=...)."
            )
        other = self.estimating(free, fix)
        for name, prior in self._checked(priors, "priors").items():
            if name not in free:
                raise ConfigError(f"'{name}' is not estimated. {suggestion(name, free)}")
            other.priors = {**other.priors, name: prior}
        return other

    def estimating(self, bounds: Ranges, fixed: Parameters | None = None) -> Self:
        """A copy with just these free parameters, in this order. Nothing is checked."""
        other = copy.copy(self)
        other.bounds = dict(bounds)
        other.fixed = {
            n: one for n, one in {**self.fixed, **(fixed or {})}.items() if n not in bounds
        }
        for name in ("priors", "meanings", "domains", "usual"):
            setattr(other, name, dict(getattr(self, name)))
        return other

    def frozen(self) -> Self:
        """A copy that keeps the values which its code now takes from outside, as a fit needs."""
        return copy.copy(self)

    def suited_to(self, data: Floats) -> Self:
        """The model, with any `UsualRange` that depends on the size of the data set to suit it."""
        return self

    def _checked(self, given: Mapping[str, Any] | None, kind: str) -> dict[str, Any]:
        if not isinstance(given, Mapping | None):
            raise ConfigError(f"'{kind}' takes a dict by the parameters' names, not {given!r}.")
        known, checked = [*self.bounds, *self.fixed], dict[str, Any]()
        for name, value in (given or {}).items():
            if name not in known:
                hint = suggestion(str(name), known)
                raise ConfigError(f"This model has no parameter '{name}'. {hint}")
            if kind == "priors":
                checked[name] = as_prior(value, name)
            else:
                lower, upper = _ends(name, value, kind == "fix")
                check_domain(name, lower, upper, self.domains)
                checked[name] = lower if kind == "fix" else (lower, upper)
        return checked

    def observed_path(self, values: Parameters, shocks: Floats) -> Floats:
        path = self.path(values, shocks)
        if self.observed == self.variables:
            return path
        return path[:, [self.variables.index(name) for name in self.observed]]

    def ahead(
        self,
        values: Parameters,
        data: Floats,
        shocks: Floats,
        generator: np.random.Generator | None = None,
    ) -> Floats:
        """Paths (N, H, variables) that continue `data`, from standard normal shocks (N, H, shocks).

        A filtered model starts each from a draw of its state, and adds any measurement error, both
        by `generator`. A path that explodes is NaN from then on. `values` are complete.
        """
        dynamics, series = require(self, HasDynamics).dynamics(values), self.as_array(data)
        shocks = np.asarray(shocks, dtype=float)
        if shocks.ndim != 3 or shocks.shape[2] != len(self.shocks) or not shocks.size:
            raise ConfigError(
                f"The shocks must have the shape (paths, periods, {len(self.shocks)}), but have "
                f"{shocks.shape}."
            )
        generator = generator or stream(0, "ahead")
        paths = dynamics.run(dynamics.latest(series, generator, len(shocks)), shocks)[0]
        return dynamics.measured(paths, series, generator)

    def simulate(self, parameters: Parameters, periods: int = 1000, seed: int = 0) -> pd.DataFrame:
        """A column for each variable. Parameters that are left out take their fixed values."""
        check_count("periods", periods, 1, MOST_PERIODS)
        shocks = _generator(seed, "simulate").standard_normal((periods, len(self.shocks)))
        rows = pd.RangeIndex(1, periods + 1, name="period")
        return pd.DataFrame(self.path(self.complete(parameters), shocks), rows, self.variables)

    def impulse_responses(
        self, parameters: Parameters, periods: int = 20, seed: int = 0
    ) -> pd.DataFrame:
        """Columns: shock, variable, period, mean, low, high. One SD strikes in period 0.

        In a nonlinear model the effect depends on the state and on the other shocks. `mean`
        averages over both, as a simulation meets them, and the others hold its central 95%.
        """
        check_count("periods", periods, 1, responses.MOST_PERIODS)
        dynamics = require(self, HasDynamics).dynamics(self.complete(parameters))
        generator, count = _generator(seed, "responses"), len(self.shocks)
        steps = max(responses.BURN_IN, periods * (count + 1))
        width = max(len(self.variables), count) * steps // periods
        paths = 2 if dynamics.is_linear else responses.path_count(_RESPONSE_PATHS, periods, width)
        shocks = responses.mirrored(generator, paths, responses.BURN_IN + periods, count)
        shocks *= not dynamics.is_linear
        states = dynamics.from_rest(shocks[:, : responses.BURN_IN])[1]
        effects = responses.differences(dynamics, states, shocks[:, responses.BURN_IN :])
        low, high = responses.band(effects, 0.95)
        axes = {"shock": self.shocks, "variable": self.variables, "period": range(periods)}
        table = responses.tidy(axes, mean=effects.mean(axis=0), low=low, high=high)
        table.attrs["notes"] = responses.lost_paths(paths - len(effects), paths)
        return table

    def log_likelihood(
        self, parameters: Parameters, data: Any, *, particles: int = PARTICLES, seed: int = 0
    ) -> float:
        """Of all observations but those `given`, with its constants. A filter uses the last two.

        `data` is a DataFrame with the observed series by name, or an array of them in order.
        Rows with dates are taken oldest first.
        """
        check_count("particles", particles, 2, MOST_PARTICLES)
        model = require(self, HasLikelihood)
        values, series = self.complete(parameters), self.as_array(data)
        warn_of_absent_rows(data)
        generator = _generator(seed, "filter") if model.is_filtered() else None
        densities = model.log_densities(values, series, generator, particles)
        model.check_likelihood(values, series)
        if generator:
            _check_filter(
                partial(model.log_densities, values, series, generator), particles, densities.sum()
            )
        return float(densities.sum())

    def complete(self, parameters: Parameters) -> dict[str, float]:
        known = [*self.bounds, *self.fixed]
        given = dict(parameters)
        for name, value in given.items():
            if name not in known:
                hint = suggestion(str(name), known)
                raise ConfigError(f"The model {self.name} has no parameter '{name}'. {hint}")
            if not (isinstance(value, _NUMBER) and math.isfinite(value)):
                raise ConfigError(f"'{name}' must be a finite number, but is {value!r}.")
            if name in self.domains:
                check_domain(name, value, value, self.domains)
        given = {name: self.usual[name] for name in self.bounds if name in self.usual} | given
        if lacking := [name for name in self.bounds if name not in given]:
            raise ConfigError(f"The model {self.name} needs a value for {', '.join(lacking)}.")
        return {name: float(value) for name, value in {**self.fixed, **given}.items()}

    def as_array(self, data: Any) -> Floats:
        """The observed series, (T, series)."""
        data = data if isinstance(data, np.ndarray) else oldest_first(data)
        labels = data.index if isinstance(data, pd.DataFrame | pd.Series) else None
        if isinstance(data, pd.DataFrame):
            others = {name: one for name, one in self.other_names.items() if one in data}
            names = [name if name in data else others.get(name, name) for name in self.observed]
            if lacking := [name for name in names if name not in data]:
                hint = suggestion(lacking[0], map(str, data.columns))
                raise DataError(f"The data have no column '{lacking[0]}'. {hint}")
            data = np.column_stack([data[name] for name in names])
        try:
            series = np.array(data, dtype=float, order="C")
        except (TypeError, ValueError):
            raise DataError(f"The series {', '.join(self.observed)} must be numbers.") from None
        series = series[:, None] if series.ndim == 1 else series
        if series.ndim != 2 or series.shape[1] != len(self.observed) or not len(series):
            raise DataError(
                f"The model observes {', '.join(self.observed)}, but the data have the shape "
                f"{series.shape}."
            )
        if len(series) <= self.given:
            raise DataError(f"The model needs more than {self.given} observations.")
        if (unusable := np.isinf(series) if self.allows_missing else ~np.isfinite(series)).any():
            row, column = np.argwhere(unusable)[0]
            period = f"row {row + 1}" if labels is None else f"period {labels[row]}"
            raise DataError(f"{self.observed[column]} is missing or infinite in {period}.")
        return series

    @property
    def title(self) -> str:
        return self.description.strip().partition("\n")[0] or f"The model {self.name}"

    def __repr__(self) -> str:
        return f"<model {self.name}: {', '.join(self.observed)} from {', '.join(self.shocks)}>"


def _check_filter(densities: Callable[[int], Floats], particles: int, height: float) -> None:
    """A filter that has lost the data gives another answer each time."""

    def again(count: int) -> float:
        try:
            return float(densities(max(count, 2)).sum())
        except ModelError:
            return -math.inf

    if abs(again(particles // 16) - height) < 4 * MOST_FILTER_NOISE:
        return
    heights = [height, *(again(particles) for _ in range(3))]
    if not (np.isfinite(heights).all() and np.std(heights, ddof=1) < MOST_FILTER_NOISE):
        warnings.warn(
            f"This log likelihood cannot be trusted: four particle filters give values from "
            f"{min(heights):.1f} to {max(heights):.1f}, and the true one may lie far outside. Use "
            "more 'particles', or a larger measurement error.",
            EstimateWarning,
            stacklevel=3,
        )


def _ends(name: str, value: Any, is_fixed: bool) -> tuple[float, float]:
    ends = [value, value] if is_fixed else list(value) if np.iterable(value) else []
    are_finite = all(isinstance(end, _NUMBER) and math.isfinite(end) for end in ends)
    if len(ends) == 2 and are_finite and (is_fixed or ends[0] < ends[1]):
        return float(ends[0]), float(ends[1])
    wanted = "a finite number" if is_fixed else "two finite bounds, the lower one first"
    raise ConfigError(f"'{name}' needs {wanted}, but is given {value!r}.")


def check_domain(
    name: str, lower: float, upper: float, domains: Mapping[str, tuple[float, float]]
) -> None:
    least, most = domains.get(name, (-math.inf, math.inf))
    if lower < least or upper > most:
        allowed = f"between {least:g} and {most:g}"
        if most == math.inf:
            allowed = "above 0" if (least, most) == POSITIVE else f"at least {least:g}"
        value = lower if lower < least else upper
        raise ConfigError(f"'{name}' must be {allowed}, but is given {value:g}.")


def _generator(seed: int, purpose: str) -> np.random.Generator:
    check_count("seed", seed, 0, 2**128)
    return stream(seed, purpose)


def check_count(name: str, value: object, least: int, most: int) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        limits = f"at least {least}" if name == "seed" else f"from {least} to {most:,}"
        raise ConfigError(f"'{name}' must be a whole number, {limits}, but is {value!r}.")
