"""The posterior of the model with a lower bound, on a user's series."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeFloat, PositiveFloat

from boundedlab.api.result import Outcome
from boundedlab.catalogue.models import Say
from boundedlab.core.particles.particle_filter import Method
from boundedlab.data import observables
from boundedlab.data.preparing.macro import MacroOptions, Recipe, macro_sample
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.errors import ConfigError, DataError, ModelError
from boundedlab.estimators.posterior import smc
from boundedlab.estimators.posterior.evidence import WeightedDraws
from boundedlab.estimators.posterior.sampler import Effort, Sampler, summed
from boundedlab.fitting.method_options import MethodOptions
from boundedlab.fitting.posterior import summarise
from boundedlab.fitting.problem import Problem
from boundedlab.interface.priors import Prior, distribution
from boundedlab.limits import JobCount, ParticleCount
from boundedlab.models.lower_bound.accuracy import covered
from boundedlab.models.lower_bound.dynamics import STATES
from boundedlab.models.lower_bound.model import (
    PAPERS_GRID,
    ROUGH_PARTICLES,
    SPLINES,
    LowerBound,
    Numerics,
    VariantName,
    check_data,
)
from boundedlab.settings import QuarterSpan

STUDY, TITLE, MEANINGS = LowerBound.name, LowerBound.description, LowerBound.meanings
PARTICLES = {"adaptive": 4000, "fixed": 300}
FILTER_PARTICLES = {"bootstrap": 39_600, "tempered": 10_000, "guided": 128}
# The noise of the filter goes straight into our sampler's weights.
GUIDED_FOR_WEIGHTS = 512
PAPERS_SCHEDULE = smc.FixedSchedule(stages=10, curvature=2.0, mutations=1)
LEAST_COVERED = 0.9


def _from_levels(series: Mapping[str, pd.Series], span: QuarterSpan) -> pd.DataFrame:
    output = series["output"]
    if "population" in series:
        output = observables.per_head(output, series["population"], span)
    return observables.growth_rates(
        output, series["prices"], series["rate"], span, zero_below=-np.inf
    )


RECIPE = Recipe(
    ready=("output_growth", "inflation", "rate"),
    rates="quarterly",
    zero_mean=False,
    fewest=observables.FEWEST_QUARTERS,
    from_levels=_from_levels,
    preparation="Output, which should be per head unless a population is given, and prices enter "
    "as growth rates. All three series are in per cent a quarter, and keep their means.",
    lagged=("output", "prices", "population"),
    optional=("population",),
    can_exclude=True,
)
EXPECTS = RECIPE.expects


class Options(MacroOptions, MethodOptions):
    method: Literal["smc", "exact", "moments", "simulated"] = "smc"
    """The paper's posterior, the peak of the particle filter's likelihood, or simulated moments.
    The model does not offer what `simulated` needs."""
    variant: VariantName = "bounded_notional"
    """The kind of expectations, and whether policy smooths the notional or the actual rate."""
    priors: dict[str, tuple[float, PositiveFloat]] = Field(default_factory=dict)
    """In place of the paper's, which suit the US, as NAME=MEAN:SD."""
    particles: ParticleCount | None = Field(default=None, ge=16)  # type: ignore[assignment]
    """Of parameters: 4000 by default, or 300 on the fixed schedule. The paper has 1200."""
    schedule: Literal["fixed", "adaptive"] = "adaptive"
    """`fixed` is the paper's grid and its ten stages, which do not converge on US data."""
    errors: Literal["relative", "absolute"] = "relative"
    """Whether the measurement errors' variances are shares of the series' own, or absolute."""
    filter: Method = "guided"
    """The paper's is the tempered filter, which is far slower."""
    filter_particles: ParticleCount | None = Field(default=None, ge=2)
    """Of states; by default as many as in the replication."""
    zero_below: NonNegativeFloat = 0.05
    """Rates up to this, in per cent a quarter, count as zero."""
    threads: JobCount | None = None
    """By default one for each core. The result does not depend on it."""


class _Problem(Problem):
    model: LowerBound
    options: Options
    trusts_likelihood = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_data(self.series)
        # Just after the stand-ins, the filter's state still rests on them.
        counted = np.r_[self.sample.counted()[:2], self.sample.counted(lags=2)]
        if not counted.all():
            self.series = np.ma.masked_array(self.series, np.repeat(~counted[:, None], 3, axis=1))
        self._counted = slice(None)

    def solve(self) -> Outcome:
        outcome = super().solve()
        if not math.isfinite(outcome.fit.objective):
            return outcome
        warnings = self._off_the_grid(self.fixed | outcome.fit.parameters)
        return replace(outcome, warnings=[*outcome.warnings, *warnings])

    def smc(self) -> Outcome:
        options, names, ours = self.options, list(self.bounds), self.options.schedule == "adaptive"
        count = options.particles or PARTICLES[options.schedule]
        sampler = Sampler(
            summed(self.model, self.series, names, self.fixed, self.filter_particles),
            self.prior(),
            partial(self.streams, options.variant, f"{options.schedule.capitalize()}Schedule", 1),
            threads=options.threads or os.cpu_count() or 1,
            say=self.say,
        )
        self.say("drawing from the prior")
        posterior: smc.Population | WeightedDraws
        if ours:
            few = min(ROUGH_PARTICLES, self.filter_particles)
            effort = Effort(
                step_draws=max(2 * len(names) ** 2, 32),
                most_steps=20,
                kept_share=0.7,
                rounds=2,
                round_draws=max(count // 5, 16),
                most_rounds=8,
            )
            rough = summed(self.model.rough(), self.series, names, self.fixed, few)
            posterior = sampler.climb_and_weigh(rough, count, effort)
        else:
            posterior = sampler.temper(count, PAPERS_SCHEDULE)
        description = (
            f"Posterior means and SDs of the variant {options.variant}, from {count} "
            f"{'importance draws' if ours else 'particles'} and the {options.filter} filter."
        )
        return summarise(posterior, names, self.sample, self.fixed, description)

    def prior(self) -> Prior:
        own, laws = self._own_priors(), {name: self.model.priors[name] for name in self.bounds}
        return Prior({n: distribution(law[0], *own.get(n, law[1:])) for n, law in laws.items()})

    def _off_the_grid(self, values: dict[str, float]) -> list[str]:
        given = self.series, np.random.default_rng(0), self.filter_particles
        try:
            solution = self.model.solve(values)
            states = self.model.numerics.filtered(solution, *given, keep=True).means()
        except ModelError as error:
            return [f"The estimate itself has no likelihood: {error}."]
        if (share := covered(solution, states[:, : len(STATES)]).mean()) >= LEAST_COVERED:
            return []
        return [
            f"In {1 - share:.0%} of quarters the filtered state lies beyond the solver's grid, "
            "which suits US data. The solution is extrapolated there."
        ]


def problem(data: UserData, options: Options, say: Say) -> Problem:
    if options.bounds and options.method == "smc":
        raise ConfigError("This model has priors, not bounds. See the option 'priors'.")
    found = _at_the_bound(macro_sample(data, options, RECIPE), options.zero_below)
    return problem_on(found, options, say)


def problem_on(found: Sample, options: Options, say: Say) -> Problem:
    ours = options.schedule == "adaptive"
    numerics = Numerics(
        SPLINES if ours else PAPERS_GRID, errors=options.errors, filter=options.filter
    )
    model = LowerBound(options.variant, numerics)
    bounds, fixed = options.parameters(model.bounds, model.fixed, model.domains)
    least = GUIDED_FOR_WEIGHTS if ours and options.filter == "guided" else 0
    size = options.filter_particles or max(FILTER_PARTICLES[options.filter], least)
    return _Problem(model, options, found, bounds, fixed, say, size, STUDY)


def estimate(data: UserData, options: Options, say: Say) -> Outcome:
    return problem(data, options, say).solve()


def _at_the_bound(found: Sample, zero_below: float) -> Sample:
    rate, warnings = found.table["rate"], list(found.warnings)
    at_bound = rate <= zero_below
    if at_bound.all():
        raise DataError(f"The rate never exceeds {zero_below:g}% a quarter, which counts as zero.")
    if negative := int((rate < 0).sum()):
        warnings.append(f"The model's bound is zero, so {negative} negative rates are set to zero.")
    return replace(
        found,
        table=found.table.assign(rate=rate.mask(at_bound, 0.0)),
        preparation=f"{found.preparation} Quarters at the lower bound: {at_bound.sum()}.",
        warnings=warnings,
    )
