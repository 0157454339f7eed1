"""The Brock-Hommes model on a user's price history."""

import contextlib
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field, PositiveFloat

from boundedlab.api.result import Outcome
from boundedlab.arrays import Floats
from boundedlab.catalogue.models import Say
from boundedlab.core.densities.additive_noise import STANDARD_NORMAL
from boundedlab.core.densities.noise_laws import draw_noise
from boundedlab.core.densities.tabulated_density import DensityTable, tabulate
from boundedlab.data.preparing.price_deviations import GROSS_RATES, PriceOptions, deviations_sample
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood.bhhh import LocalMaximum, Surface, of_likelihood
from boundedlab.estimators.likelihood.maximum import Errors, LogLikelihood, both_errors
from boundedlab.estimators.likelihood.numerical_scores import HAC_LAGS
from boundedlab.fitting.method_options import MethodOptions
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Fit, Parameters
from boundedlab.limits import RunCount, StartCount
from boundedlab.models.brock_hommes.likelihood import NOISE, MarketLikelihood, Space
from boundedlab.models.brock_hommes.market import Market
from boundedlab.models.brock_hommes.model import BrockHommes, scale_of

STUDY, TITLE, MEANINGS = BrockHommes.name, BrockHommes.description, BrockHommes.meanings
EXPECTS = (
    "Give a history of prices, not of returns or logs, as a finance site exports it. The close is "
    "used unless another column is named.\n\n"
    "The model explains the price less its moving average, which stands for the fundamental "
    "value. These deviations are divided by their SD, so beta, the biases and the noise intensity "
    "do not depend on the currency. A column named deviation, as a simulation has it, is used as "
    "it is."
)
_NOISE = {NOISE: (0.4, 0.9)}
# The paper's free parameters, with the box of their starts.
STARTS = {
    "two_types": {"beta": (-0.5, 0.5), "g2": (1.3, 2.3), "b2": (-0.2, 0.2)} | _NOISE,
    "fraction": {"fraction": (0.3, 0.9), "g2": (1.5, 2.5), "b2": (-0.2, 0.2)} | _NOISE,
    "three_types": {"beta": (-0.5, 0.5), "g2": (1.8, 2.8), "g3": (-0.5, 0)} | _NOISE,
}
BOUNDED = {"three_types": ("g2", "g3")}


class Options(PriceOptions, MethodOptions):
    implied = dict.fromkeys(("draws", "runs"), "simulated")

    method: Literal["exact", "simulated", "moments", "smc"] = "exact"
    """The exact likelihood, the paper's simulated one, simulated moments, or the posterior."""
    gross_rate: PositiveFloat | None = None
    """The risk-free return per period; by default 1.0001 a day."""
    variant: Literal["two_types", "three_types", "fraction"] = "two_types"
    """Fundamentalists and trend followers; also contrarians; or two types in fixed shares."""
    runs: RunCount = 100
    """Sets of draws for the simulated likelihood. The estimate is the median over them."""
    draws: int = Field(500, ge=10, le=100_000)
    """For the simulated density, in each run."""
    starts: StartCount = 8
    """Random starting points in each run."""


@dataclass
class _Problem(Problem):
    """The likelihoods have a compiled search, for which `bounds` only give the starts."""

    model: BrockHommes
    options: Options
    binding: tuple[str, ...] = ()
    """The parameters that must stay within them even so."""
    notes: tuple[str, ...] = ()
    trusts_likelihood = True

    def solve(self) -> Outcome:
        outcome = super().solve()
        known = {"deviation_sd": self.model.scale, "gross_rate": self.model.market.gross_rate}
        statistics, notes = {**known, **outcome.statistics}, [*self.notes, *outcome.notes]
        return replace(outcome, statistics=statistics, notes=notes)

    def exact(self) -> Outcome:
        words = "Exact Gaussian maximum likelihood. Sandwich standard errors."
        return replace(self.outcome(self._exact, words), bounds=self._limits)

    def likelihood(self) -> LogLikelihood:
        compiled, names = self._compiled, self.box.names

        def evaluate(point: Parameters) -> tuple[Floats, Floats]:
            scores = compiled.scores(STANDARD_NORMAL, point)
            return self._densities(point), np.column_stack([scores[name] for name in names])

        return evaluate

    @cached_property
    def errors(self) -> Errors:
        peak = self.surface.point(self.peaks[0].position)
        return both_errors(self.likelihood(), self.surface.box, peak, HAC_LAGS)

    @cached_property
    def surface(self) -> Surface:
        """The search is unbounded, so the model's usual ranges widen until they hold its peak."""
        peak, bounds = self._exact[0].parameters, {}
        for name, given in self.bounds.items():
            low, high = given if name in self.binding else self.model.bounds[name]
            if name not in self.binding and math.isfinite(peak[name]):
                least, most = self.model.domains.get(name, (-math.inf, math.inf))
                below = peak[name] / 2 if name == NOISE else peak[name] - (high - low) / 4
                above = peak[name] + (high - low) / 4
                low, high = max(min(low, below), least), min(max(high, above), most)
            bounds[name] = low, high
        return Surface(of_likelihood(self.likelihood()), bounds)

    @cached_property
    def peaks(self) -> list[LocalMaximum]:
        return self.surface.peaks([self._exact[0].parameters])

    def simulated(self) -> Outcome:
        options, found = self.options, []
        for run in range(options.runs):
            self.say(f"run {run + 1} of {options.runs}")
            generator = self.streams(run)
            noise = tabulate(draw_noise(generator, "normal", options.draws))
            found.append(self._fit(noise, generator))
        runs, names = pd.DataFrame([fit.row() for fit, _ in found]), list(found[0][0].parameters)
        stalled = options.runs - int(runs["converged"].sum())
        problems = f"{stalled} of {options.runs} runs failed or stopped short of a maximum"
        # Where most runs have no standard error, the rest say nothing about the estimate.
        every = pd.DataFrame([errors for _, errors in found])
        usual_errors = every.median().where(every.notna().mean() >= 0.5)
        fit = Fit(
            {name: runs[name].median() for name in names},
            runs["objective"].median(),
            2 * stalled < options.runs,
            int(runs["evaluations"].sum()),
            problems,
        )
        outcome = self.outcome(
            (fit, {name: usual_errors[name] for name in names}),
            f"Maximum likelihood with a kernel density of {options.draws} draws. Estimates and "
            f"sandwich standard errors are medians over {options.runs} sets of draws.",
        )
        statistics = {
            "runs": options.runs,
            "unconverged_runs": stalled,
            "sd_over_runs": runs[names].std().to_dict(),
        }
        notes = [f"{problems}."] if stalled else []
        return replace(outcome, bounds=self._limits, statistics=statistics, notes=notes, draws=runs)

    @cached_property
    def _exact(self) -> tuple[Fit, dict[str, float]]:
        return self._fit(STANDARD_NORMAL, self.streams("exact"))

    @cached_property
    def _limits(self) -> dict[str, tuple[float, float]]:
        return {name: self.bounds[name] for name in self.binding}

    @cached_property
    def _compiled(self) -> MarketLikelihood:
        whole, counted = self.model.compiled(self.series[:, 0], self.fixed), self._counted
        return whole if isinstance(counted, slice) else whole.only(counted)

    def _fit(
        self, noise: DensityTable, generator: np.random.Generator
    ) -> tuple[Fit, dict[str, float]]:
        likelihood, space = self._compiled, Space(self.bounds, self._limits)
        fit = likelihood.maximise(noise, space, space.draw(generator, self.options.starts))
        errors = dict.fromkeys(fit.parameters, math.nan)
        inner = {n: v for n, v in fit.parameters.items() if v not in self._limits.get(n, ())}
        if inner and math.isfinite(fit.objective):
            # A flat likelihood leaves them NaN, which the result warns of.
            with contextlib.suppress(ModelError):
                errors |= likelihood.holding(fit.parameters).standard_errors(noise, inner)
        in_prices = fit.objective - likelihood.periods * math.log(self.model.scale)
        return replace(fit, objective=in_prices), errors


def problem(data: UserData, options: Options, say: Say) -> Problem:
    found, frequency = deviations_sample(data, options)
    rate = options.gross_rate or GROSS_RATES[frequency]
    return problem_on(found, options.model_copy(update={"gross_rate": rate}), say)


def problem_on(found: Sample, options: Options, say: Say) -> Problem:
    from_prices, starts = "price" in found.table, STARTS[options.variant]
    rate = options.gross_rate or Market().gross_rate
    market = Market(3 if "g3" in starts else 2, rate, "fraction" in starts)
    model = BrockHommes(market, scale_of(found.table["deviation"].to_numpy()) if from_prices else 1)
    zeros = {name: 0.0 for name in model.bounds if name not in starts}
    usual, binding = {**starts}, (*BOUNDED.get(options.variant, ()), *options.bounds)
    if options.method in ("moments", "smc"):
        usual |= {name: model.bounds[name] for name in starts if name not in binding}
    bounds, fixed = options.parameters(usual, zeros, model.domains)
    look_ahead = (
        "A centred average uses later prices, so the fit says nothing about forecasting. The "
        "option 'trailing' avoids that."
    )
    return _Problem(
        model,
        options,
        found,
        bounds,
        fixed,
        say,
        purpose=STUDY,
        binding=tuple(name for name in bounds if name in binding),
        notes=(look_ahead,) if from_prices and not options.trailing else (),
    )


def estimate(data: UserData, options: Options, say: Say) -> Outcome:
    return problem(data, options, say).solve()
