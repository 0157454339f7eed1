"""Gabaix's model on a user's series: the whole system, or one curve with robust sets."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from boundedlab.api.result import Outcome
from boundedlab.arrays import Floats
from boundedlab.catalogue.models import Say
from boundedlab.data import observables
from boundedlab.data.preparing.macro import Recipe, macro_sample
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.errors import ConfigError
from boundedlab.estimators.confidence.robust_sets import GridInference, infer_on_grid
from boundedlab.estimators.confidence.set_summaries import describe, estimate_row
from boundedlab.estimators.likelihood.bhhh import LocalMaximum
from boundedlab.fitting.scored_problem import ScoredOptions, ScoredProblem
from boundedlab.models.cognitive_discounting.model import RATIONAL, CognitiveDiscounting

STUDY = CognitiveDiscounting.name
TITLE, MEANINGS = CognitiveDiscounting.description, CognitiveDiscounting.meanings
ALPHA, HAC_LAGS, LEAST_DISTORTION = 0.05, 4, 0.05
# The paper's: first, last and points.
GRID = {"m_bar": (0.01, 0.99, 99), "gamma": (0.01, 10, 1000)}
RECIPE = Recipe(
    rates="quarterly",
    fewest=observables.FEWEST_FOR_TRENDS,
    from_levels=observables.less_linear_trends,
    preparation="The output gap is 100 log output over potential if that is given, and else its "
    "HP(1600) cycle. Inflation and the rate are in per cent a quarter. A linear trend is removed "
    "from each.",
    optional=("potential", "natural_rate", "labour_share"),
    can_exclude=True,
)
EXPECTS = RECIPE.expects


class Options(ScoredOptions):
    method: Literal["exact", "gmm", "simulated", "moments", "smc"] = "exact"
    """The first two are the paper's: the likelihood of the system, and GMM on one curve."""
    curve: Literal["is", "phillips"] = "is"
    """For gmm."""


class _Problem(ScoredProblem):
    model: CognitiveDiscounting
    options: Options

    hac_lags = HAC_LAGS

    @cached_property
    def peaks(self) -> list[LocalMaximum]:
        """The rational model's peak starts one more climb, since random starts can miss it."""
        peaks, rival = self._searches
        if rival and peaks and rival.height > peaks[0].height:
            return [*self.surface.peaks([self.surface.point(rival.position)]), *peaks]
        return peaks

    @cached_property
    def _searches(self) -> tuple[list[LocalMaximum], LocalMaximum | None]:
        surface, count = self.surface, self.options.starts
        self.say(f"searching from {count} starts")
        peaks = surface.peaks(surface.random_starts(self.generator, count))
        if not (peaks and len(self.bounds) > 1 and self.bounds.get("m_bar", (0, 0))[1] == 1):
            return peaks, None
        starts = [
            surface.point(peaks[0].position),
            *surface.random_starts(self.generator, (count + 1) // 2),
        ]
        return peaks, surface.highest_with("m_bar", RATIONAL["m_bar"], starts)

    def exact(self) -> Outcome:
        outcome, statistics, notes = super().exact(), {}, []
        if rival := self._searches[1]:
            found = math.isfinite(rival.height)
            statistics["rational_log_likelihood"] = rival.height if found else math.nan
            if found:
                notes.append(f"With m_bar = 1 the log likelihood is {rival.height:.3f}.")
        notes.append(
            "Standard errors mislead where identification is weak, as the paper finds it to be. "
            "The intervals do not."
        )
        return replace(outcome, statistics=statistics, notes=notes)

    def robust_spans(self, level: float) -> dict[str, list[tuple[float, float]]]:
        return {
            name: self._inference.sets(name, 1 - level, LEAST_DISTORTION).robust.intervals(name)
            for name in GRID
        }

    @cached_property
    def grid(self) -> dict[str, Floats]:
        return {
            name: np.linspace(*self.options.bounds.get(name, (first, last)), points).round(12)
            for name, (first, last, points) in GRID.items()
        }

    @cached_property
    def _inference(self) -> GridInference:
        table = self.sample.table
        # As in the study, the gap stands in for a labour share that is not given.
        table = table.assign(
            natural_rate=table.get("natural_rate", 0.0),
            labour_share=table.get("labour_share", table["output_gap"]),
        )
        table.loc[~self.sample.counted()] = np.nan
        self.say("statistics on the grid")
        conditions = self.model.curve_conditions(self.options.curve, table, self.fixed, HAC_LAGS)
        return infer_on_grid(conditions, self.grid, self.bounds)

    def gmm(self) -> Outcome:
        if self.bounds.keys() != GRID.keys():
            raise ConfigError("The method 'gmm' estimates m_bar and gamma, no more and no fewer.")
        grid, inference = self.grid, self._inference
        row = estimate_row(inference, self.bounds)
        sets = {name: describe(inference, name, ALPHA, LEAST_DISTORTION) for name in grid}
        notes = [f"The p-value of J is {row['p_value']:.3f}."]
        for name, one in sets.items():
            pieces = " and ".join(
                f"[{low:g}, {high:g}]" for low, high in one["robust"]["intervals"]
            )
            notes.append(
                f"The {1 - ALPHA:.0%} set for {name} that is robust to weak instruments: "
                + (f"{pieces}, {one['robust']['shape']}." if pieces else "empty.")
            )
        curve = "IS" if self.options.curve == "is" else "Phillips"
        outcome = self.outcome(
            (inference.fit, {name: row[f"{name}_se"] for name in grid}),
            f"Continuously updated GMM on the {curve} curve, with the paper's instruments. The "
            "standard errors assume that these are strong.",
        )
        statistics = {"p_value": row["p_value"], "sets": sets}
        return replace(outcome, objective_name="J", statistics=statistics, notes=notes)


def problem(data: UserData, options: Options, say: Say) -> ScoredProblem:
    return problem_on(macro_sample(data, options, RECIPE), options, say)


def problem_on(found: Sample, options: Options, say: Say) -> ScoredProblem:
    model = CognitiveDiscounting()
    usual = {
        name: model.bounds[name] for name in (GRID if options.method == "gmm" else model.bounds)
    }
    bounds, fixed = options.parameters(usual, model.fixed, model.domains)
    return _Problem(model, options, found, bounds, fixed, say, purpose=STUDY)


def estimate(data: UserData, options: Options, say: Say) -> Outcome:
    return problem(data, options, say).solve()
