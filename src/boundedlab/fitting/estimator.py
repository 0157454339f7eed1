"""What every estimator is: an object with options, `fit`, `intervals` and `draws`."""

import math
from abc import abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, ClassVar

import pandas as pd
from pydantic import ConfigDict, Field
from pydantic.fields import FieldInfo

from boundedlab.arrays import Floats
from boundedlab.fitting.intervals import Intervals, check_level
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Fit, Ranges
from boundedlab.interface.model import Model
from boundedlab.settings import Section

# Simulated moments stop a little short of a bound, so this is wider than an optimiser's margin.
NEAR_BOUND = 1e-4


def not_a_flag(default: Any) -> Any:
    """A field that a study or the catalogue sets, and that `estimate` does not offer."""
    return Field(default=default, repr=False)


class Estimator(Section):
    """Its fields are its options. A subclass finds the estimate, and says how uncertain it is."""

    model_config = ConfigDict(arbitrary_types_allowed=True, populate_by_name=True, defer_build=True)

    method: ClassVar[str]
    """Its name as the option `method`."""
    summary: ClassVar[str]
    """A few words for the help."""
    uses_priors: ClassVar[bool] = False

    @classmethod
    def flags(cls) -> dict[str, FieldInfo]:
        """Its options, by the names that users give them."""
        return {one.alias or name: one for name, one in cls.model_fields.items() if one.repr}

    @classmethod
    def applies(cls, model: Model, chosen: Collection[str]) -> bool:
        """Whether it serves this model and these options, or the next of its `method` should."""
        return True

    def adapted(self, model: Model) -> Model:
        """The model as it can estimate it, which as a rule is as it is."""
        return model

    def idle_options(self, problem: Problem) -> Collection[str]:
        """Those of its own that have no effect on this problem."""
        return ()

    def fit(self, problem: Problem, errors: bool = True) -> Fit:
        """Without `errors`, just the estimate, as an experiment with many fits may want it."""
        found = self.search(problem)
        if not (errors and math.isfinite(found.objective)):
            return found
        return with_doubts(self.describe(problem, found), self.binding_bounds(problem))

    def intervals(self, problem: Problem, fit: Fit, level: float = 0.95) -> pd.DataFrame:
        """By parameter: low, high, method and identification. `attrs["notes"]` has any caveats."""
        return self.find_intervals(problem, fit, check_level(level)).frame(problem, fit)

    def draws(self, problem: Problem, fit: Fit, count: int) -> list[dict[str, float]]:
        """Complete values that scatter as the estimate might."""
        vectors = self.draw_vectors(problem, fit, count)
        return [problem.values(problem.box.named(vector)) for vector in vectors]

    @abstractmethod
    def search(self, problem: Problem) -> Fit: ...

    def describe(self, problem: Problem, fit: Fit) -> Fit:
        """With its standard errors, its description and any remarks."""
        return fit

    def binding_bounds(self, problem: Problem) -> Ranges:
        """Those on which an estimate can come to rest."""
        return problem.model.bounds

    @abstractmethod
    def find_intervals(self, problem: Problem, fit: Fit, level: float) -> Intervals: ...

    @abstractmethod
    def draw_vectors(self, problem: Problem, fit: Fit, count: int) -> list[Floats]: ...


def with_doubts(fit: Fit, bounds: Ranges) -> Fit:
    """Marks the estimates on a bound, and warns of those, of a failed search and of flat ground."""
    on_bound = near_bounds(fit, bounds)
    errors = {
        name: math.nan if name in on_bound else float(fit.standard_errors.get(name, math.nan))
        for name in fit.parameters
    }
    fit = replace(fit, standard_errors=errors, on_bound=on_bound)
    return replace(fit, warnings=[*_doubts(fit, bounds), *fit.warnings])


def near_bounds(fit: Fit, bounds: Ranges) -> list[str]:
    def is_near(value: float, lower: float, upper: float) -> bool:
        # A positive floor far below the ceiling is that of a scale, where ratios count.
        reach = NEAR_BOUND * (upper - lower)
        return (
            value - lower <= (min(reach, lower / 100) if lower > 0 else reach)
            or upper - value <= reach
        )

    def is_clear(name: str) -> bool:
        """Within loose bounds, a sliver of the range can be many standard errors."""
        room = min(abs(fit.parameters[name] - end) for end in bounds[name])
        return room > fit.standard_errors.get(name, math.nan) / 100

    near = (name for name, ends in bounds.items() if is_near(fit.parameters[name], *ends))
    return [name for name in near if not is_clear(name)]


def _doubts(fit: Fit, bounds: Ranges) -> Iterator[str]:
    if not fit.converged:
        yield f"The estimation did not converge: {fit.message}."
    if fit.on_bound:
        ranges = ", ".join("{} [{:g}, {:g}]".format(n, *bounds[n]) for n in fit.on_bound)
        yield (
            f"On a bound, and so without a standard error: {ranges}. The option 'bounds' sets "
            "others, and the intervals hold even there."
        )
    errors = fit.standard_errors
    if lacking := [n for n in errors if n not in fit.on_bound and not math.isfinite(errors[n])]:
        yield (
            f"No standard error for {', '.join(lacking)}: the objective is flat along "
            f"{'them' if lacking[1:] else 'it'}, so the data do not identify "
            f"{'each of them' if lacking[1:] else 'it'}. Fix a value with the option 'fix'."
        )
