"""An LM confidence set for a group of parameters, projected on single ones."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.confidence.score_sets import critical_value, farthest, lm_statistic
from boundedlab.estimators.likelihood.analytic_scores import scored
from boundedlab.estimators.likelihood.edge_search import Bounds, LogBox
from boundedlab.interface.abilities import HasDeterminacyEdge
from boundedlab.interface.fit import Parameters

Row = dict[str, object]


class ParameterGroup(NamedTuple):
    name: str
    tested: Sequence[str]
    reported: Sequence[str]


class ProjectedSet:
    """The parameters outside the group are held at `centre`."""

    def __init__(
        self,
        model: object,
        data: Floats,
        group: ParameterGroup,
        bounds: Bounds,
        centre: Parameters,
        *,
        alpha: float,
        draws: int,
        starts: int,
        iterations: int,
    ) -> None:
        self._group, self._centre, self._bounds = group, centre, bounds
        self._draws, self._starts, self._iterations = draws, starts, iterations
        scales = model.scales() if isinstance(model, HasDeterminacyEdge) else ()
        self._box = LogBox({name: bounds[name] for name in group.tested}, scales)
        self._limit = critical_value(self._box, alpha)
        self._log_likelihood = scored(model, data, centre, self._box.names)
        self.members: list[Parameters] = []
        """The points found so far to be in the set."""

    def statistic(self, point: Parameters) -> float:
        """Infinite where the model has no unique stable solution."""
        try:
            return float(lm_statistic(self._log_likelihood(point)[1]))
        except ModelError:
            return math.inf

    def holds(self, point: Parameters) -> bool:
        return self.statistic(point) <= self._limit

    def draw(self, generator: np.random.Generator) -> tuple[list[Row], list[Parameters]]:
        """The range of the accepted uniform draws. Also all the draws, best first."""
        points = [self._box.natural_box.draw(generator) for _ in range(self._draws)]
        values = np.array([self.statistic(point) for point in points])
        accepted = [points[n] for n in np.flatnonzero(values <= self._limit)]
        self.members += accepted
        counts = {"accepted": len(accepted), "without_likelihood": int(np.isinf(values).sum())}
        return [row | counts for row in self._ends(accepted)], [points[n] for n in values.argsort()]

    def search(self, guesses: Sequence[Parameters] = ()) -> list[Row]:
        """Push each end outwards from the outermost member, the centre and the guesses."""
        box = self._box
        for name in self._group.reported:
            for direction in (-1, 1):
                ranked = sorted(self.members, key=lambda point: direction * point[name])
                starts = [*ranked[-1:], self._centre, *guesses][: self._starts]
                end = farthest(
                    lambda logs: self.statistic(box.from_logs(logs)),
                    box,
                    self._limit,
                    name,
                    direction,
                    map(box.to_logs, starts),
                    self._iterations,
                )
                if end:
                    self.members.append(box.from_logs(end))
        return self._ends(self.members)

    def _ends(self, points: Sequence[Parameters]) -> list[Row]:
        rows: list[Row] = []
        for name in self._group.reported:
            values = [point[name] for point in points] or [math.nan]
            ends = {"lower": min(values), "upper": max(values)}
            at_bound = {
                f"{side}_at_bound": math.isclose(end, bound, rel_tol=1e-4, abs_tol=1e-5)
                for (side, end), bound in zip(ends.items(), self._bounds[name], strict=True)
            }
            rows.append({"group": self._group.name, "parameter": name, **ends, **at_bound})
        return rows
