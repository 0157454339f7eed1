"""A linearised model, with a name for each of its rows and columns."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.linear.first_order import LawOfMotion, solve_first_order
from boundedlab.errors import ModelError


class SystemColumn(NamedTuple):
    """A variable of the linear system."""

    name: str
    date: int = 0
    """Nonzero for those that carry longer leads and lags: ("x", 2) is E_t x_{t+2}, and ("x", -1)
    is x_{t-1}. A shock that appears with a lag has columns too."""

    def __str__(self) -> str:
        return f"{self.name}({self.date:+})" if self.date else self.name


class SystemRow(NamedTuple):
    """An equation of the linear system."""

    number: int | None
    """In the file, from 1. None for one that defines an added column."""
    tags: Mapping[str, str]
    defines: SystemColumn | None = None


class SystemLayout(NamedTuple):
    """What stays the same at all parameters. The file's own variables and equations come first."""

    columns: tuple[SystemColumn, ...]
    rows: tuple[SystemRow, ...]
    shocks: tuple[str, ...]
    states: Integers
    """The columns that appear with a lag."""
    forward: Integers
    """Those that appear with a lead."""


class LinearSystem(NamedTuple):
    """lead E_t x_{t+1} + current x_t + lag x_{t-1} + shock e_t = 0, in deviations from the steady
    state. Each row is an equation's left side less its right."""

    lead: Floats
    current: Floats
    lag: Floats
    shock: Floats
    """For shocks in their own units."""
    steady_state: Floats
    """Of each column."""
    layout: SystemLayout

    def solve(self) -> LawOfMotion:
        """Under rational expectations."""
        states, forward = self.layout.states, self.layout.forward
        return solve_first_order(self.lead, self.current, self.lag, self.shock, states, forward)

    def in_logs(self, count: int) -> "LinearSystem":
        """With the first `count` variables, and the columns that carry them, as logs."""
        own = {column.name for column in self.layout.columns[:count]}
        is_logged = np.array([column.name in own for column in self.layout.columns])
        units = np.where(is_logged, self.steady_state, 1.0)
        if units.min() <= 0:
            name = self.layout.columns[units.argmin()].name
            raise ModelError(f"loglinear needs a positive steady state, which {name} does not have")
        return self._replace(
            lead=self.lead * units,
            current=self.current * units,
            lag=self.lag * units,
            steady_state=np.where(is_logged, np.log(units), self.steady_state),
        )
