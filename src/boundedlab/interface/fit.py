"""The parameter space that an estimator searches, and what it returns."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError

if TYPE_CHECKING:
    import pandas as pd

Parameters = Mapping[str, float]
Ranges = Mapping[str, tuple[float, float]]
BOUND_MARGIN = 1e-6
_MOST_DRAWS_PER_START = 200


class UsualRange(tuple[float, float]):
    """Where a parameter is usually found. Unlike bounds that someone chose, it may be fitted to
    the size of the data, and it does not hold back an estimator that can do without bounds."""


def usual_ranges(ranges: Ranges) -> dict[str, tuple[float, float]]:
    return {name: UsualRange(ends) for name, ends in ranges.items()}


class Box:
    """The free parameters, by name, with their bounds."""

    def __init__(self, bounds: Ranges) -> None:
        self.names = tuple(bounds)
        self.lower, self.upper = np.array(list(bounds.values()), dtype=float).reshape(-1, 2).T
        self.width = self.upper - self.lower

    @property
    def nearest_zero(self) -> Floats:
        return np.clip(0, self.lower, self.upper)

    def room(self, parameters: Parameters) -> Floats:
        """From each value to its nearer bound."""
        return np.minimum(
            self.vector(parameters) - self.lower, self.upper - self.vector(parameters)
        )

    def named(self, vector: Floats) -> dict[str, float]:
        return dict(zip(self.names, vector.tolist(), strict=True))

    def vector(self, parameters: Parameters) -> Floats:
        return np.array([parameters[name] for name in self.names], dtype=float)

    def position(self, parameters: Parameters) -> Floats:
        """The place in the unit box, on which searches run."""
        return (self.vector(parameters) - self.lower) / self.width

    def at(self, position: Floats) -> dict[str, float]:
        return self.named(self.lower + position * self.width)

    def draw(self, generator: np.random.Generator) -> dict[str, float]:
        return self.at(generator.random(len(self.names)))

    def starts(
        self, generator: np.random.Generator, count: int, usable: Callable[[Parameters], bool]
    ) -> Iterator[Parameters]:
        """Uniform draws, skipping those where `usable` is false or raises ModelError."""
        for _ in range(count):
            for _ in range(_MOST_DRAWS_PER_START):
                start = self.draw(generator)
                try:
                    if not usable(start):
                        continue
                except ModelError:
                    continue
                yield start
                break

    def on_bound(self, parameters: Parameters) -> list[str]:
        position = self.position(parameters)
        distance = np.minimum(position, 1 - position)
        return [name for name, gap in zip(self.names, distance, strict=True) if gap < BOUND_MARGIN]


@dataclass(frozen=True)
class Fit:
    """What every search and every estimator returns. A bare search fills the first five fields."""

    parameters: dict[str, float]
    objective: float
    """The log likelihood, or the J statistic."""
    converged: bool
    evaluations: int
    message: str = ""
    """Why it did not converge."""
    standard_errors: Mapping[str, float] = field(default_factory=dict)
    on_bound: Sequence[str] = ()
    objective_name: str = "log likelihood"
    description: str = ""
    """The estimator and the kind of standard error, in a sentence or two."""
    statistics: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    draws: "pd.DataFrame | None" = field(default=None, compare=False)
    """Weighted draws from a posterior, or the runs of an estimator that is repeated."""

    @classmethod
    def failed(cls, names: Iterable[str], message: str) -> "Fit":
        """A fit that gave no estimate. It stays in the results, so that it is counted."""
        return cls(dict.fromkeys(names, math.nan), math.nan, False, 0, message)

    def adding(
        self, notes: Iterable[str] = (), warnings: Iterable[str] = (), **statistics: Any
    ) -> "Fit":
        return replace(
            self,
            notes=[*self.notes, *notes],
            warnings=[*self.warnings, *warnings],
            statistics={**self.statistics, **statistics},
        )

    def described(self, sentence: str) -> "Fit":
        return replace(self, description=f"{self.description} {sentence}")

    def row(self) -> dict[str, object]:
        """For a tidy table of draws."""
        outcome = {"objective": self.objective, "converged": self.converged}
        return (
            self.parameters | outcome | {"evaluations": self.evaluations, "message": self.message}
        )


def best_fit(fits: Sequence[Fit], cost: Callable[[Fit], float], without_starts: Fit) -> Fit:
    """The fit of least `cost`, with the evaluations of all; if every one failed, the first."""
    usable = [fit for fit in fits if math.isfinite(fit.objective)]
    if not usable:
        return fits[0] if fits else without_starts
    return replace(min(usable, key=cost), evaluations=sum(fit.evaluations for fit in fits))


def projected_gradient(position: Floats, gradient: Floats) -> float:
    """The steepest slope of a loss that the unit box leaves room to follow; zero at a minimum."""
    return float(np.abs(np.clip(position - gradient, 0, 1) - position).max())
