"""GMM on one equation of a model, with confidence sets that survive weak instruments."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.errors import ConfigError
from boundedlab.estimators.confidence.robust_sets import GridInference, infer_on_grid
from boundedlab.estimators.confidence.set_summaries import describe, estimate_row
from boundedlab.fitting.estimator import Estimator, not_a_flag
from boundedlab.fitting.intervals import WIDE_SHARE, Intervals
from boundedlab.fitting.problem import Problem
from boundedlab.interface.abilities import HasCurves, require
from boundedlab.interface.fit import Fit, UsualRange
from boundedlab.interface.model import Model

ALPHA, LEAST_DISTORTION = 0.05, 0.05


class RobustGmm(Estimator):
    """Andrews' (2018) two steps, as Andrade, Cordeiro and Lambais (2022) use them."""

    method, summary = "gmm", "the paper's GMM on one curve"

    curve: Literal["is", "phillips"] = "is"
    """The equation to estimate."""
    grid: Mapping[str, tuple[float, float, int]] = not_a_flag({})
    """For each parameter: first, last and points. Bounds that were chosen replace the ends."""
    hac_lags: int = not_a_flag(4)

    def adapted(self, model: Model) -> Model:
        bounds = {
            n: one
            for n, one in model.bounds.items()
            if n in self.grid or not isinstance(one, UsualRange)
        }
        if bounds.keys() != self.grid.keys():
            wanted = " and ".join(self.grid)
            raise ConfigError(f"The method 'gmm' estimates {wanted}, no more and no fewer.")
        return model.estimating(bounds)

    def axes(self, model: Model) -> dict[str, Floats]:
        chosen = {n: one for n, one in model.bounds.items() if not isinstance(one, UsualRange)}
        return {
            name: np.linspace(*chosen.get(name, (first, last)), points).round(12)
            for name, (first, last, points) in self.grid.items()
        }

    def infer(self, model: Model, table: pd.DataFrame) -> GridInference:
        """The statistics on the whole grid. A row of `table` that is NaN gives no condition."""
        conditions = require(model, HasCurves).curve_conditions(
            self.curve, table, model.fixed, self.hac_lags
        )
        return infer_on_grid(conditions, self.axes(model), model.bounds)

    def search(self, problem: Problem) -> Fit:
        return replace(self._inference(problem).fit, objective_name="J")

    def describe(self, problem: Problem, fit: Fit) -> Fit:
        inference = self._inference(problem)
        row = estimate_row(inference, problem.model.bounds)
        sets = {name: describe(inference, name, ALPHA, LEAST_DISTORTION) for name in self.grid}
        notes = [f"The p-value of J is {row['p_value']:.3f}."]
        for name, one in sets.items():
            pieces = " and ".join(
                f"[{low:g}, {high:g}]" for low, high in one["robust"]["intervals"]
            )
            notes.append(
                f"The {1 - ALPHA:.0%} set for {name} that is robust to weak instruments: "
                + (f"{pieces}, {one['robust']['shape']}." if pieces else "empty.")
            )
        words = (
            f"Continuously updated GMM on the {'IS' if self.curve == 'is' else 'Phillips'} curve, "
            "with the paper's instruments. The standard errors assume that these are strong."
        )
        errors = {name: row[f"{name}_se"] for name in self.grid}
        fit = replace(fit, standard_errors=errors, description=words)
        return fit.adding(notes, p_value=row["p_value"], sets=sets)

    def find_intervals(self, problem: Problem, fit: Fit, level: float) -> Intervals:
        inference, names = self._inference(problem), problem.box.names
        pieces = [inference.sets(n, 1 - level, LEAST_DISTORTION).robust.intervals(n) for n in names]
        ends = np.array([(one[0][0], one[-1][1]) if one else (np.nan, np.nan) for one in pieces])
        share = np.ptp(ends, axis=1) / [np.ptp(inference.grid[name]) for name in names]
        found = Intervals(ends, "robust set", share > WIDE_SHARE, share >= 1)
        if empty := [name for name, one in zip(names, pieces, strict=True) if not one]:
            found.notes.append(
                f"The data reject every value of {', '.join(empty)}, and so the curve."
            )
        return found.reaching(problem, fit)

    def draw_vectors(self, problem: Problem, fit: Fit, count: int) -> list[Floats]:
        raise ConfigError("The method 'gmm' fits one curve, which is not a whole model.")

    def _inference(self, problem: Problem) -> GridInference:
        if problem.sample is None:
            raise ConfigError("The method 'gmm' fits one curve, which is not a whole model.")
        table = problem.sample.table.copy()
        table.loc[~problem.observed_rows] = np.nan
        problem.say("statistics on the grid")
        return problem.keep("inference", lambda: self.infer(problem.model, table))
