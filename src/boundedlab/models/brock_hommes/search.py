"""The market's compiled search, as the estimators ask for it."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.additive_noise import STANDARD_NORMAL
from boundedlab.core.densities.tabulated_density import DensityTable
from boundedlab.errors import ModelError
from boundedlab.interface.fit import Fit, Parameters, Ranges, UsualRange
from boundedlab.models.brock_hommes.likelihood import MarketLikelihood, Space


class MarketSearch:
    def __init__(
        self, likelihood: MarketLikelihood, bounds: Ranges, starts: Ranges, scale: float
    ) -> None:
        """`starts` take the place of usual ranges. The series was divided by `scale`."""
        self.likelihood, self._names, self._scale = likelihood, tuple(bounds), scale
        self._limits = {n: ends for n, ends in bounds.items() if not isinstance(ends, UsualRange)}
        ranges = {
            n: _start_range(starts.get(n, ends), self._limits.get(n)) for n, ends in bounds.items()
        }
        self.space = Space(ranges, self._limits)

    def maximise(
        self,
        noise: DensityTable,
        generator: np.random.Generator,
        starts: int,
        guesses: Sequence[Parameters] = (),
    ) -> Fit:
        points = self.space.draw(generator, starts)
        if guesses:
            points = np.vstack([*map(self.space.box.vector, guesses), points])
        fit = self.likelihood.maximise(noise, self.space, points)
        shift = self.likelihood.periods * math.log(self._scale)
        return replace(fit, objective=fit.objective - shift) if shift else fit

    def standard_errors(self, noise: DensityTable, estimate: Parameters) -> dict[str, float]:
        errors = dict.fromkeys(estimate, math.nan)
        inner = {n: value for n, value in estimate.items() if value not in self._limits.get(n, ())}
        if inner and math.isfinite(sum(inner.values())):
            # A flat likelihood leaves them NaN, which the result warns of.
            with contextlib.suppress(ModelError):
                errors |= self.likelihood.holding(estimate).standard_errors(noise, inner)
        return errors

    def scores(self, point: Parameters) -> Floats:
        scores = self.likelihood.scores(STANDARD_NORMAL, point)
        return np.column_stack([scores[name] for name in self._names])


def _start_range(
    usual: tuple[float, float], limits: tuple[float, float] | None
) -> tuple[float, float]:
    """Loose bounds would scatter the starts over ground where the logit is saturated."""
    if not limits:
        return usual
    is_loose = (
        limits[0] <= usual[0]
        and usual[1] <= limits[1]
        and limits[1] - limits[0] > 20 * (usual[1] - usual[0])
    )
    return usual if is_loose else limits
