"""The model that a .mod file describes."""

import contextlib
import math
import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self, get_args

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.core.linear.first_order import DeterminacyError
from boundedlab.core.linear.qz import Determinacy
from boundedlab.errors import ConfigError, ModelError, suggestion
from boundedlab.interface import responses
from boundedlab.interface.frames import oldest_first, warn_of_absent_rows
from boundedlab.interface.model import PARTICLES, Model, Parameters, check_count
from boundedlab.interface.priors import law_of
from boundedlab.models.dynare.calibration import file_parameters, needs_matlab, pair_named
from boundedlab.models.dynare.equations import Equations
from boundedlab.models.dynare.labels import names_in_words
from boundedlab.models.dynare.linear_system import LinearSystem
from boundedlab.models.dynare.mod_file import ModFile, Unknown, sd_name
from boundedlab.models.dynare.options import Initial
from boundedlab.models.dynare.state_space import SolvedModel, square_root
from boundedlab.models.dynare.steady_state import SteadyStateFunction, SteadyStateSolver


class Measurement(NamedTuple):
    """How a fit reads its sample."""

    initial: Initial = "stationary"
    first_period: int = 1
    """The number of the first row, from which `observation_trends` count."""
    is_in_logs: bool = False
    is_demeaned: bool = False
    means: Floats | None = None
    """Then those of the data, which replace the steady state of the series; and below them the
    mean number of the rows that hold each series."""
    unit_roots: int | None = None
    """If set, a point at which the series show another number of them has no likelihood."""


class DynareModel(Model):
    """Linearised at its steady state, with rational expectations. `read_mod` makes one."""

    language, allows_missing, measurement = "dynare", True, Measurement()

    def __init__(
        self,
        file: ModFile,
        supplied: Mapping[str, float],
        steady_state: SteadyStateFunction | None = None,
        named: Collection[str] = (),
    ) -> None:
        self.file, self.name = file, file.name.removesuffix(".mod")
        self.description = f"The model in {file.name}, to first order"
        self._equations = equations = Equations(file)
        self._steady_state = SteadyStateSolver(file, equations, steady_state)
        self.variables, self.shocks = equations.variables, equations.layout.shocks
        self.observed, self.skipped = tuple(file.observed), tuple(file.skipped)
        self._observed = np.array([self.variables.index(one) for one in self.observed], np.int64)
        self._trends = equations.tape(
            [file.observation_trends.get(one, 0) for one in self.variables]
        )
        self._needed, self.derived = self._steady_state.parameters_read_and_set()
        found = file_parameters(file, self._needed, self.derived, supplied, named)
        self.usual, self.starting_values, self.bounds, self.priors, self.domains, self._pairs = (
            found
        )
        self.fixed = {name: one for name, one in self.usual.items() if name not in self.bounds}
        self.meanings, self.labels = names_in_words(file)
        self._sd_names = [[sd_name(one) for one in group] for group in (self.shocks, self.observed)]
        self._guess = self._first_guess()
        self._nearby: Floats | None = None
        if not self._steady_state.is_given:
            with contextlib.suppress(ModelError, ConfigError):
                self._nearby = self._point(self.complete({}))

    @property
    def notes(self) -> list[str]:
        """What a user should know about the way the file was read."""
        stale = [
            f"{name} is computed once, outside the model, from {', '.join(sorted(sources))}. As in "
            "Dynare, it does not follow the estimates. To make it, define it in the model with #."
            for name in self.fixed
            if (sources := self.file.computed_from.get(name, set()) & self.bounds.keys())
            and (name in self._needed or name in self.domains)
        ]
        return [*self.file.notes, *self._equations.notes, *stale]

    def steady_state(self, parameters: Parameters | None = None) -> pd.Series:
        with self._explained("has no steady state"):
            point = self._point(self.complete(parameters or {}))
        levels = point[self._equations.unknowns][: len(self.variables)]
        return pd.Series(levels, pd.Index(self.variables, name="variable"), name="steady_state")

    def linear_system(self, parameters: Parameters | None = None) -> LinearSystem:
        with self._explained("cannot be linearised"):
            return self._equations.linearised(self._point(self.complete(parameters or {})))

    def determinacy(self, parameters: Parameters | None = None) -> Determinacy:
        try:
            self.linear_system(parameters).solve()
        except DeterminacyError as error:
            return error.determinacy
        return "unique"

    def impulse_responses(
        self, parameters: Parameters | None = None, periods: int = 20, seed: int = 0
    ) -> pd.DataFrame:
        """Columns: shock, variable, period, mean, low, high. One SD strikes in period 0.

        The model is linear, so the last three are equal. They are in each variable's own units.
        """
        check_count("periods", periods, 1, responses.MOST_PERIODS)
        with self._explained("cannot be solved"):
            found = self.dynamics(self.complete(parameters or {})).responses(periods)
        axes = {"shock": self.shocks, "variable": self.variables, "period": range(periods)}
        table = responses.tidy(axes, mean=found, low=found, high=found)
        table.attrs["notes"] = self.notes
        return table

    def log_likelihood(
        self,
        parameters: Parameters,
        data: Any,
        presample: int = 0,
        initial: Initial = "stationary",
        *,
        particles: int = PARTICLES,
        seed: int = 0,
    ) -> float:
        """By the Kalman filter, so it needs neither `particles` nor a `seed`. NaN is missing.

        The first `presample` rows are filtered, and left out of the sum.
        """
        warn_of_absent_rows(data)
        series = self.as_array(data)
        check_count("presample", presample, 0, len(series) - 1)
        with self._explained("has no likelihood"):
            return self._solved(parameters, initial).log_density(series, presample)

    def smooth(
        self, parameters: Parameters, data: Any, initial: Initial = "stationary"
    ) -> pd.DataFrame:
        """The means of the variables and of the shocks, in their own units, given all the data."""
        series, values = self.as_array(data), self.complete(parameters)
        with self._explained("cannot be smoothed"):
            found = self._solved(values, initial).smoothed(series)
        columns = np.hstack([found.variables, found.shocks @ self._square_root(values, 0).T])
        rows = oldest_first(data).index if isinstance(data, pd.DataFrame | pd.Series) else None
        return pd.DataFrame(columns, rows, [*self.variables, *self.shocks])

    def log_prior(self, parameters: Parameters | None = None) -> float:
        """As in Dynare, bounds cut a prior off without rescaling it."""
        values = self.complete(parameters or {})
        return float(self.log_priors(np.array([[values[name] for name in self.bounds]]))[0])

    def log_priors(self, points: Floats) -> Floats:
        """Of rows of the estimated parameters. One without a prior is uniform on its bounds."""
        total = np.zeros(len(points))
        for column, (name, (lower, upper)) in zip(points.T, self.bounds.items(), strict=True):
            if name in self.priors:
                total += law_of(self.priors[name]).logpdf(column)
            elif math.isfinite(upper - lower):
                total -= math.log(upper - lower)
            total[(column < lower) | (column > upper)] = -np.inf
        return total

    def path(self, values: Parameters, shocks: Floats) -> Floats:
        return self.dynamics(values).from_rest(shocks[None])[0][0]

    def observed_path(self, values: Parameters, shocks: Floats) -> Floats:
        """The shocks seed the measurement errors, so that the same shocks give the same path."""
        solved = self.dynamics(values)
        generator = np.random.default_rng(zlib.crc32(shocks.tobytes()))
        paths = solved.measured(solved.from_rest(shocks[None])[0], np.empty(0), generator)
        return paths[0][:, self._observed]

    def dynamics(self, values: Parameters) -> SolvedModel:
        how, count = self.measurement, len(self.variables)
        point = self._point(values)
        system = self._equations.linearised(point)
        system = system.in_logs(count) if how.is_in_logs else system
        law, errors = system.solve(), self._square_root(values, 1)
        levels, slopes = system.steady_state[:count].copy(), self._trends(point)
        if how.means is not None:
            levels[self._observed] = how.means[0] - how.means[1] * slopes[self._observed]
        return SolvedModel(
            transition=law.transition,
            impact=law.impact @ self._square_root(values, 0),
            states=law.states,
            state_levels=system.steady_state[law.states],
            levels=levels,
            slopes=slopes,
            observed=self._observed,
            names=self.observed,
            errors=errors if errors.any() else errors[:, :0],
            initial=how.initial,
            first_period=how.first_period,
        )

    def is_filtered(self) -> bool:
        return False

    def log_densities(
        self,
        values: Parameters,
        data: Floats,
        generator: np.random.Generator | None = None,
        particles: int = 0,
    ) -> Floats:
        return self._comparable(values).log_densities(data)[self.given :]

    def summed_log_densities(self, values: Parameters, data: Floats) -> float:
        return self._comparable(values).log_density(data, self.given)

    def suited_to(self, data: Floats) -> Self:
        """With the means of the data, if they are used, and the unit roots at the start."""
        other, how = self.estimating(self.bounds), self.measurement
        if how.is_demeaned:
            rows = how.first_period + np.arange(len(data))[:, None] + 0 * data
            how = how._replace(means=np.nanmean([data, rows], axis=1))
        other.measurement = how._replace(unit_roots=0)
        with contextlib.suppress(ModelError):
            start = other.dynamics({**self.usual, **self.starting_values, **self.fixed}).start
            other.measurement = how._replace(unit_roots=start.diffuse.shape[1])
        # Measurement errors that are zero would only crowd the tables.
        other.fixed = {n: v for n, v in self.fixed.items() if v or n not in self._sd_names[1]}
        return other

    def check_likelihood(self, values: Parameters, data: Floats) -> None:
        """The Kalman filter is exact."""

    def complete(self, parameters: Parameters) -> dict[str, float]:
        """It also takes any correlation, and parameters to which the file gives no value."""
        known, groups = {*self.bounds, *self.fixed}, (self.shocks, self.observed)
        wider = self
        for name in dict(parameters).keys() - known:
            is_pair = name not in self.file.kinds and pair_named(str(name), groups)
            if is_pair or name in self.domains or self.file.kinds.get(name) == "parameter":
                wider = wider.estimating(self.bounds, {name: math.nan})
                wider.domains = {**wider.domains, **({name: (-1.0, 1.0)} if is_pair else {})}
        values = Model.complete(wider, parameters)
        if lacking := [name for name in self._needed if name not in values]:
            raise ConfigError(
                f"{self.file.name} gives no value to {', '.join(lacking)}. Assign it in the file, "
                "before any stoch_simul or estimation, or pass it among the parameters."
            )
        self._check_effect(values, list(dict(parameters)))
        return {name: value for name, value in values.items() if name not in self.derived}

    def as_array(self, data: Any) -> Floats:
        self.check_observed()
        return super().as_array(data)

    def check_observed(self) -> None:
        if not self.observed:
            raise ConfigError(
                f"{self.file.name} does not say which variables are observed. Add varobs, or use "
                "read_mod(..., observed=[...])."
            )

    def _check_effect(self, values: Parameters, given: Sequence[str]) -> None:
        """A value that the model would ignore is an error."""
        for name in given:
            if name in self.derived:
                own = self._point(values)[self._equations.places[name]]
                if not math.isclose(own, values[name], rel_tol=1e-6, abs_tol=1e-9):
                    raise ConfigError(
                        f"'{name}' cannot be given a value: the steady state sets it."
                    )
            elif name not in self._needed and values[name] != self.fixed.get(name, values[name]):
                followers = [n for n, sources in self.file.computed_from.items() if name in sources]
                if name not in self.domains and set(followers) & set(self.usual) - set(given):
                    raise ConfigError(
                        f"'{name}' only goes into {', '.join(followers)}, which the file computes "
                        f"once. Change it with read_mod(..., parameters={{'{name}': ...}})."
                    )

    def _first_guess(self) -> Floats:
        guess = np.zeros(len(self._equations.places))
        for name, value in self.file.calibration.guesses.items():
            if not isinstance(value, Unknown):
                guess[self._equations.places[name]] = value
            elif not self._steady_state.sets(name):
                raise needs_matlab(name, value)
        return guess

    def _point(self, values: Parameters) -> Floats:
        point, names = self._guess.copy(), self._equations.parameters
        point[: len(names)] = [values.get(name, math.nan) for name in names]
        return self._steady_state.at(point, self._nearby)

    def _comparable(self, values: Parameters) -> SolvedModel:
        """A diffuse start drops terms, so a search could be drawn to a unit root for no reason."""
        solved = self.dynamics(values)
        if self.measurement.unit_roots not in (None, solved.start.diffuse.shape[1]):
            raise ModelError("the series have another number of unit roots than at the start")
        return solved

    def _solved(self, parameters: Parameters, initial: Initial) -> SolvedModel:
        if initial not in get_args(Initial):
            hint = suggestion(str(initial), get_args(Initial))
            raise ConfigError(f"The filter has no start '{initial}'. {hint}")
        solved = self.dynamics(self.complete(parameters))
        solved.initial = initial
        return solved

    def _square_root(self, values: Parameters, which: int) -> Floats:
        """Of the covariance of the shocks (0), or of the measurement errors (1)."""
        group, correlations = (self.shocks, self.observed)[which], {}
        for name in (*self._pairs, *sorted(values.keys() - self.usual.keys())):
            if name not in self.file.kinds and (pair := pair_named(name, [group])):
                first, second = sorted(map(group.index, pair))
                correlations[first, second] = values[name]
        return square_root(
            np.array([values.get(one, 0.0) for one in self._sd_names[which]]), correlations
        )

    @contextlib.contextmanager
    def _explained(self, failure: str) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            raise ModelError(f"{self.file.name} {failure}: {error}.") from None
