"""Estimates on one observed series of deviations.

The series is divided by its SD. So β and the biases are in those units, and the noise's SD is the
paper's noise intensity. Log likelihoods are turned back to the units of the series.
"""

import math
from dataclasses import replace

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.additive_noise import STANDARD_NORMAL
from boundedlab.core.densities.tabulated_density import DensityTable
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood.maximum import chi_square_tail
from boundedlab.interface.fit import Fit
from boundedlab.models.brock_hommes.likelihood import MarketLikelihood, Space
from boundedlab.models.brock_hommes.market import LAGS, Market
from boundedlab.models.brock_hommes.model import FEWEST_OBSERVATIONS as FEWEST_OBSERVATIONS
from boundedlab.models.brock_hommes.model import scale_of
from boundedlab.studies.brock_hommes.settings import MarketSettings, Specification


class IndexEstimation:
    """A specification applied to a series."""

    def __init__(self, spec: Specification, deviations: Floats, discard: int = LAGS) -> None:
        self.spec, self.space, self.scale = spec, space_of(spec.model), scale_of(deviations)
        self._series, self._discard = deviations / self.scale, discard
        self._market = Market(spec.model.types, spec.gross_rate, "fraction" in spec.model.starts)
        self.likelihood = MarketLikelihood(self._market, self._series, {}, discard)
        self.periods = self.likelihood.periods

    def draw_likelihood(self, generator: np.random.Generator) -> MarketLikelihood:
        """One run's likelihood, which differs from `likelihood` only if memory is random."""
        if self.spec.memory == 1:
            return self.likelihood
        memory = generator.integers(self.spec.memory, size=self._market.types) + 1
        market = replace(self._market, memory=tuple(memory.tolist()))
        return MarketLikelihood(market, self._series, {}, self._discard)

    def fit(self, noise: DensityTable, generator: np.random.Generator, starts: int) -> Fit:
        likelihood = self.draw_likelihood(generator)
        found = likelihood.maximise(noise, self.space, self.space.draw(generator, starts))
        return replace(found, objective=self.in_own_units(found.objective))

    def fit_holding(
        self, values: dict[str, float], generator: np.random.Generator, starts: int
    ) -> Fit:
        """Exact Gaussian ML with some of the parameters held at `values`."""
        space = space_of(self.spec.model, without=tuple(values))
        points = space.draw(generator, starts)
        found = self.likelihood.holding(values).maximise(STANDARD_NORMAL, space, points)
        return replace(found, objective=self.in_own_units(found.objective))

    def in_own_units(self, log_likelihood: float) -> float:
        return log_likelihood - self.periods * math.log(self.scale)


def space_of(model: MarketSettings, without: tuple[str, ...] = ()) -> Space:
    starts = {name: ends for name, ends in model.starts.items() if name not in without}
    return Space(starts, {name: model.starts[name] for name in model.bounded})


def exact_inference(
    problem: IndexEstimation, generator: np.random.Generator, starts: int
) -> dict[str, object]:
    """Exact Gaussian ML, its standard errors, and the likelihood-ratio test of β = 0."""
    found = problem.fit(STANDARD_NORMAL, generator, starts)
    ratio = 2 * (found.objective - problem.fit_holding({"beta": 0.0}, generator, starts).objective)
    row = found.row() | {"likelihood_ratio": ratio, "p_value": chi_square_tail(ratio)}
    for suffix, robust in (("se", True), ("hessian_se", False)):
        try:
            errors = problem.likelihood.standard_errors(
                STANDARD_NORMAL, found.parameters, robust=robust
            )
        except ModelError as error:
            errors, row["message"] = dict.fromkeys(found.parameters, math.nan), str(error)
        row |= {f"{name}_{suffix}": value for name, value in errors.items()}
    return row
