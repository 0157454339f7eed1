"""A model, its parameters and its data: all that the analyses know of a fit."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import TypeVar

import numpy as np
import pandas as pd

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.errors import BoundedLabError, ConfigError, ModelError
from boundedlab.interface.abilities import HasDeterminacyMargin, HasDynamics, require
from boundedlab.interface.model import Model, Parameters, check_count
from boundedlab.seeds import stream

Result = TypeVar("Result")
DRAWS, FEWEST_DRAWS = 100, 20
# Each pass of a particle filter costs as much as the sample is long.
_FILTERED_PERIODS = 12_000
_HUGE = 1e5


@dataclass(frozen=True)
class Fitted:
    """The past is read with the `estimates`. What follows from it obeys the `changes` too."""

    model: Model
    estimates: Parameters
    """Complete."""
    data: Floats
    dates: pd.Index
    seed: int = 0
    unobserved: Booleans | None = None
    """The rows that hold stand-ins."""
    changes: Parameters = field(default_factory=dict)
    draws: Callable[[int], Sequence[Parameters]] = lambda count: ()
    """That many complete values, which spread as the uncertainty about the estimates does."""

    @property
    def values(self) -> dict[str, float]:
        return {**self.estimates, **self.changes}

    @cached_property
    def as_estimated(self) -> Dynamics:
        return self.dynamics_at(self.estimates)

    @cached_property
    def dynamics(self) -> Dynamics:
        return self.dynamics_at(self.values) if self.changes else self.as_estimated

    @cached_property
    def histories(self) -> list[History]:
        """One, or for a filtered model draws from independent filters."""
        count = self._passes if self.as_estimated.is_filtered else 1
        return [
            self.as_estimated.history(self.data, self.stream("history", n)) for n in range(count)
        ]

    @cached_property
    def smoothed(self) -> History | None:
        return self.as_estimated.smoothed(self.data)

    @property
    def averaged(self) -> list[History]:
        """The histories whose mean is the best guess of what happened."""
        return [self.smoothed] if self.smoothed else self.histories

    @cached_property
    def seen(self) -> Booleans:
        return np.ones(len(self.data), bool) if self.unobserved is None else ~self.unobserved

    @cached_property
    def counted(self) -> Booleans:
        """The periods whose shocks rest on no stand-in. Those taken as given have no shocks."""
        # As in the likelihoods: a filter forgets a stand-in two periods later.
        lags = self.model.given or (2 if self.as_estimated.is_filtered else 1)
        counted = np.convolve(~self.seen, np.ones(lags + 1))[: len(self.data)] == 0
        counted[: self.model.given + self.model.uncounted] = False
        return counted

    @property
    def observed(self) -> list[int]:
        """The places of the observed series among the variables."""
        return [self.model.variables.index(name) for name in self.model.observed]

    def dynamics_at(self, values: Parameters) -> Dynamics:
        try:
            return require(self.model, HasDynamics).dynamics(values)
        except ModelError:
            # The solver may only know that it does not converge.
            if isinstance(self.model, HasDeterminacyMargin) and self.model.margin(values) <= 0:
                raise ModelError("the equilibrium is indeterminate") from None
            raise

    def stream(self, *purpose: str | int) -> np.random.Generator:
        return stream(self.seed, "after the fit", *purpose)

    def over_draws(
        self, count: int | None, compute: Callable[[Dynamics, Dynamics, int], Result]
    ) -> tuple[list[Result], list[str]]:
        """`compute(as estimated, as changed, draws)` at each draw of the parameters; and notes."""
        if count is None:
            count = self._passes if self.as_estimated.is_filtered else DRAWS
        check_count("draws", count, 0, 100_000)
        if 0 < count < FEWEST_DRAWS:
            raise ConfigError(f"'draws' must be 0 or at least {FEWEST_DRAWS}, but is {count}.")
        try:
            points = self.draws(count) if count else ()
        except BoundedLabError as error:
            return [], [f"The uncertainty about the parameters is left out: {error}"]
        results = []
        for point in points:
            with contextlib.suppress(ModelError):
                past = self.dynamics_at(point)
                future = self.dynamics_at({**point, **self.changes}) if self.changes else past
                results.append(compute(past, future, len(points)))
        if not (lost := len(points) - len(results)):
            return results, []
        failed = f"At {lost} of {len(points)} draws of the parameters the model has no stable path"
        if len(results) < FEWEST_DRAWS:
            return [], [f"{failed}, so the uncertainty about them is left out."]
        return results, [f"{failed}; these are left out."]

    @property
    def _passes(self) -> int:
        return min(max(_FILTERED_PERIODS // len(self.data), 2 * FEWEST_DRAWS), DRAWS)


def explosion(model: Model, paths: Floats, where: str = "the simulated economy") -> ModelError:
    """It names the variable that is largest before a path, of (N, H, variables), breaks off."""
    sizes = np.nan_to_num(np.abs(paths[np.isfinite(paths[:, -1]).all(axis=1).argmin()])).max(axis=0)
    culprit = f" in {model.variables[sizes.argmax()]}" if sizes.max() > _HUGE else ""
    return ModelError(f"{where} explodes{culprit}")


def check_level(level: object) -> float:
    if not (isinstance(level, Real) and 0 < float(level) < 1):
        raise ConfigError(f"'level' must lie between 0 and 1, like 0.95, but is {level!r}.")
    return float(level)


def check_number(name: str, value: object) -> float:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise ConfigError(f"'{name}' must be a finite number, but is {value!r}.")
    return float(value)


def several(given: object) -> list:
    """One value or a collection of them, as a list."""
    with contextlib.suppress(TypeError):
        if not isinstance(given, str):
            return list(given)  # type: ignore[call-overload]
    return [given]


def noted(table: pd.DataFrame, notes: Sequence[str], **more: object) -> pd.DataFrame:
    table.attrs.update(notes=list(notes), **more)
    return table


@contextlib.contextmanager
def explained(task: str) -> Iterator[None]:
    """A model's complaints are fragments, which this makes into a sentence."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{task}: {str(error).removesuffix('.')}.") from None
