"""An estimate that needs no search, as that of a regression."""

from collections.abc import Collection

import numpy as np
from scipy.special import stdtrit

from boundedlab.arrays import Floats
from boundedlab.fitting.estimator import Estimator
from boundedlab.fitting.intervals import Intervals
from boundedlab.fitting.problem import Problem
from boundedlab.interface.abilities import ClosedFormFit, HasClosedForm, require
from boundedlab.interface.fit import Fit, Ranges
from boundedlab.interface.model import Model


class ClosedForm(Estimator):
    method, summary = "exact", "the likelihood"

    @classmethod
    def applies(cls, model: Model, chosen: Collection[str]) -> bool:
        return isinstance(model, HasClosedForm) and model.is_unrestricted()

    def solution(self, problem: Problem) -> ClosedFormFit:
        rows = np.ones(len(problem.series), bool)
        if problem.counted is not None:
            rows[problem.model.given :] = problem.counted
        return require(problem.model, HasClosedForm).closed_form(problem.series, rows)

    def search(self, problem: Problem) -> Fit:
        found, names = self.solution(problem), problem.model.bounds
        values, errors = ({name: one[name] for name in names} for one in found[:2])
        height = float(problem.densities(values).sum())
        return Fit(values, height, True, 1, "", errors, description=found.description)

    def binding_bounds(self, problem: Problem) -> Ranges:
        return {}

    def find_intervals(self, problem: Problem, fit: Fit, level: float) -> Intervals:
        estimate, errors = map(problem.box.vector, self.solution(problem)[:2])
        freedom = max(problem.terms - len(estimate) / len(problem.model.observed), 1)
        reach, none = stdtrit(freedom, (1 + level) / 2) * errors, np.zeros(len(errors), bool)
        return Intervals(np.c_[estimate - reach, estimate + reach], "Student's t", none, none)

    def draw_vectors(self, problem: Problem, fit: Fit, count: int) -> list[Floats]:
        """Refits on samples that continue the first observations under the estimate."""
        model, generator = problem.model, problem.streams("parameter draws")
        first, periods = problem.series[: model.given + 1], len(problem.series) - model.given - 1
        shocks = generator.standard_normal((count, periods, len(model.shocks)))
        paths = model.ahead(problem.values(fit.parameters), first, shocks)
        again = (Problem(model, np.vstack([first, path]), problem.streams) for path in paths)
        return [problem.box.vector(self.solution(one).values) for one in again]
