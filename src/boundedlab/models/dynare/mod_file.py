"""What a .mod file says, once it has been read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from boundedlab.models.dynare.graph import Graph, Node
from boundedlab.models.dynare.source import Place


class Equation(NamedTuple):
    residual: Node
    """The left side less the right."""
    number: int
    tags: Mapping[str, str]
    place: Place

    def __str__(self) -> str:
        name = f" '{self.tags['name']}'" if "name" in self.tags else ""
        return f"equation {self.number}{name} (line {self.place.line})"


class Skipped(NamedTuple):
    """A statement that has no effect here."""

    place: Place
    text: str
    reason: str

    def __str__(self) -> str:
        return f"line {self.place.line}: {self.text} ({self.reason})"


class Unknown(NamedTuple):
    """In place of a value that only MATLAB could compute."""

    place: Place
    text: str


Value = float | Unknown


class Trend(NamedTuple):
    expression: Node
    """A variable's deflator, or a trend's growth factor."""
    is_log: bool


@dataclass
class Estimated:
    """A row of `estimated_params`. NaN stands for a field that is left empty."""

    place: Place
    start: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    shape: str = ""
    prior: tuple[float, ...] = ()
    """The mean, the SD, and the third and fourth parameters."""


@dataclass
class AssignedValues:
    """The values in force at some point of the file."""

    parameters: dict[str, Value] = field(default_factory=dict)
    guesses: dict[str, Value] = field(default_factory=dict)
    """Of `initval`, for variables and shocks."""
    sds: dict[str, Value] = field(default_factory=dict)
    """Of shocks and measurement errors."""
    correlations: dict[tuple[str, str], Value] = field(default_factory=dict)
    covariances: dict[tuple[str, str], Value] = field(default_factory=dict)

    def copy(self) -> "AssignedValues":
        return AssignedValues(**{name: dict(values) for name, values in vars(self).items()})


@dataclass
class ModFile:
    name: str
    graph: Graph = field(default_factory=Graph)
    kinds: dict[str, str] = field(default_factory=dict)
    """Of each declared name, in order: variable, shock, known (varexo_det), trend or parameter."""
    tex_names: dict[str, str] = field(default_factory=dict)
    long_names: dict[str, str] = field(default_factory=dict)
    equations: list[Equation] = field(default_factory=list)
    expectations: dict[str, Equation] = field(default_factory=dict)
    """The variables that EXPECTATION adds, with their equations."""
    is_linear: bool = False
    predetermined: set[str] = field(default_factory=set)
    deflators: dict[str, Trend] = field(default_factory=dict)
    growth_factors: dict[str, Trend] = field(default_factory=dict)
    steady_state_model: dict[str, Node] | None = None
    """The variables and parameters that the block sets, in terms of parameters and shocks."""
    checks_steady_state: bool = True
    calibration: AssignedValues = field(default_factory=AssignedValues)
    computed_from: dict[str, set[str]] = field(default_factory=dict)
    """For each value that is assigned outside the model, the parameters that went into it."""
    estimated: dict[str, Estimated] = field(default_factory=dict)
    starts_from_calibration: bool = False
    observed: list[str] = field(default_factory=list)
    observation_trends: dict[str, Node] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    """Of the first `estimation`."""
    estimation_place: Place | None = None
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def names(self, *kinds: str) -> tuple[str, ...]:
        return tuple(name for name, kind in self.kinds.items() if kind in kinds)


def sd_name(name: str) -> str:
    return f"stderr_{name}"


def correlation_name(first: str, second: str) -> str:
    return f"corr_{first}_{second}"
