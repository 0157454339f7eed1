"""Estimates on one observed series of deviations.

The series is divided by its SD. So β and the biases are in those units, and the noise's SD is the
paper's noise intensity. Log likelihoods are turned back to the units of the series.
"""

import math
from collections.abc import Container
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.additive_noise import STANDARD_NORMAL
from boundedlab.core.densities.tabulated_density import DensityTable
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood.maximum import chi_square_tail
from boundedlab.fitting import problem as fitting
from boundedlab.fitting.maximum_likelihood import MaximumLikelihood
from boundedlab.fitting.simulated_likelihood import RepeatedLikelihood
from boundedlab.interface.fit import Fit, Parameters, Ranges, UsualRange
from boundedlab.models.brock_hommes.likelihood import MarketLikelihood
from boundedlab.models.brock_hommes.market import LAGS, Market
from boundedlab.models.brock_hommes.model import BrockHommes, scale_of
from boundedlab.models.brock_hommes.search import MarketSearch
from boundedlab.seeds import stream
from boundedlab.studies.brock_hommes.settings import Specification


class IndexEstimation:
    """A specification applied to a series."""

    def __init__(self, spec: Specification, deviations: Floats, discard: int = LAGS) -> None:
        self.spec, self.scale, self._series = spec, scale_of(deviations), deviations[:, None]
        self._market = Market(spec.model.types, spec.gross_rate, "fraction" in spec.model.starts)
        self._discard = discard
        self._problem = self._posed(self._market, {})
        self.likelihood, self.space = (
            search_of(self._problem).likelihood,
            search_of(self._problem).space,
        )
        self.periods = self.likelihood.periods

    def draw_likelihood(self, generator: np.random.Generator) -> MarketLikelihood:
        """One run's likelihood, which differs from `likelihood` only if memory is random."""
        return search_of(self._drawn(generator)).likelihood

    def fit(self, noise: DensityTable, generator: np.random.Generator, starts: int) -> Fit:
        return RepeatedLikelihood(starts=starts).run(self._drawn(generator), noise, generator)

    def fit_holding(
        self, values: dict[str, float], generator: np.random.Generator, starts: int
    ) -> Fit:
        """Exact Gaussian ML with some of the parameters held at `values`."""
        problem = replace(self._posed(self._market, values), streams=fitting.one_stream(generator))
        return MaximumLikelihood(starts=starts).fit(problem, errors=False)

    def _drawn(self, generator: np.random.Generator) -> fitting.Problem:
        if self.spec.memory == 1:
            return self._problem
        memory = generator.integers(self.spec.memory, size=self._market.types) + 1
        return self._posed(replace(self._market, memory=tuple(memory.tolist())), {})

    def _posed(self, market: Market, held: Parameters) -> fitting.Problem:
        model, given = BrockHommes(market, self.scale), self.spec.model
        model.given = self._discard
        starts = {name: ends for name, ends in given.starts.items() if name not in held}
        return market_problem(model, self._series, starts, given.bounded, held)

    def in_own_units(self, log_likelihood: float) -> float:
        return log_likelihood - self.periods * math.log(self.scale)


def market_problem(
    model: BrockHommes, series: Floats, starts: Ranges, bounded: Container[str], held: Parameters
) -> fitting.Problem:
    """Only the `bounded` parameters must stay where they start. Each run brings its generator."""
    bounds = {name: ends if name in bounded else UsualRange(ends) for name, ends in starts.items()}
    return fitting.Problem(model.estimating(bounds, held), series, partial(stream, 0))


def search_of(problem: fitting.Problem) -> MarketSearch:
    return cast(MarketSearch, problem.compiled)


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
