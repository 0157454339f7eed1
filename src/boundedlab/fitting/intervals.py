"""Intervals as the estimators find them, and the words on identification that go with them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
import pandas as pd

from boundedlab.arrays import Booleans, Floats
from boundedlab.errors import ConfigError
from boundedlab.estimators.confidence.profiles import profile_intervals
from boundedlab.estimators.likelihood.bhhh import LocalMaximum, Surface
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Fit

WEAK, UNIDENTIFIED = "weak", "not identified"
# Weak: an interval takes this share of its range, or one arm is this many times the other.
WIDE_SHARE, _LOPSIDED = 1 / 3, 2.0
# Of a prior's interval: what a posterior's may keep before it is weak, or not identified.
KEPT_OF_PRIOR = 0.7, 0.95


@dataclass
class Intervals:
    ends: Floats
    """(P, 2)"""
    method: str
    weak: Booleans
    unidentified: Booleans
    notes: list[str] = field(default_factory=list)

    def reaching(self, problem: Problem, fit: Fit, method: str | None = None) -> "Intervals":
        """An estimate outside its interval is off by bias or simulation noise, which then counts.

        A `method` is named as the cause.
        """
        names, estimate, (low, high) = (
            problem.box.names,
            problem.box.vector(fit.parameters),
            self.ends.T,
        )
        outside = (estimate < low) | (estimate > high)
        if method and (outside & ~self.unidentified).any():
            was = ", ".join(
                f"{names[n]} ({low[n]:.4g} to {high[n]:.4g})" for n in np.flatnonzero(outside)
            )
            self.notes.append(
                f"The estimate lies outside the interval of {was}, which is stretched to reach it. "
                f"The method '{method}' is biased or noisy there, or the model does not fit."
            )
        self.ends = np.column_stack([np.minimum(low, estimate), np.maximum(high, estimate)])
        return self

    def noting_one_sided(self, names: Sequence[str], limits: Floats) -> "Intervals":
        """For a posterior, whose intervals otherwise have equal tails."""
        at_limit = (self.ends == limits).sum(axis=1) == 1
        if one_sided := [name for name, one in zip(names, at_limit, strict=True) if one]:
            self.notes.append(
                f"One-sided, since the posterior piles up at an end of its range: "
                f"{', '.join(one_sided)}. Such an interval starts at that end, and leaves its "
                "whole tail on the other side."
            )
        return self

    def frame(self, problem: Problem, fit: Fit) -> pd.DataFrame:
        flags = np.select([self.unidentified, self.weak], [UNIDENTIFIED, WEAK], "")
        frame = pd.DataFrame(
            self.ends, pd.Index(problem.box.names, name="parameter"), ["low", "high"]
        )
        frame = frame.assign(method=self.method, identification=flags)
        doubt = "The fit did not converge, so these intervals are in doubt too."
        frame.attrs["notes"] = self.notes + [doubt] * (not fit.converged)
        return frame


def check_level(level: object) -> float:
    if not (isinstance(level, Real) and 0.5 <= float(level) <= 0.999):
        raise ConfigError(f"'level' must be a number from 0.5 to 0.999, but is {level!r}.")
    return float(level)


def resampled(
    points: Floats, weights: Floats, count: int, generator: np.random.Generator
) -> list[Floats]:
    return list(generator.choice(points, count, p=weights / weights.sum()))


def profiled(
    surface: Surface, peaks: list[LocalMaximum], drops: Floats, level: float, method: str
) -> Intervals:
    peak, ends, trimmed, unsettled = profile_intervals(surface, peaks, drops, level)
    box, centre = surface.box, surface.vector(peak.position)
    arms = np.abs(ends - centre[:, None])
    at_bound = ends == np.column_stack([box.lower, box.upper])
    # A bound that cuts the shorter arm is no sign of a flat likelihood.
    is_cut = at_bound[np.arange(len(arms)), arms.argmin(axis=1)]
    lopsided = (arms.max(axis=1) > _LOPSIDED * arms.min(axis=1)) & ~is_cut
    wide = arms.sum(axis=1) > WIDE_SHARE * box.width
    weak = wide | lopsided
    found = Intervals(np.where(weak[:, None], ends, trimmed), method, weak, at_bound.all(axis=1))
    if peak.height > peaks[0].height + 0.05:
        found.notes.append(
            f"The profiles found a point {peak.height - peaks[0].height:.2f} log points above the "
            "search's best, and the intervals lie around it. Fit again with more 'starts'."
        )
    if unsettled:
        found.notes.append(
            f"The search stalled at an end for {', '.join(unsettled)}, which may lie further out."
        )
    return found
