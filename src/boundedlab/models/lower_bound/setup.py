"""The model with a lower bound, on a user's series."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field, NonNegativeFloat

from boundedlab.arrays import Floats
from boundedlab.core.particles.particle_filter import Method
from boundedlab.data import observables
from boundedlab.data.preparing.macro import MacroOptions, Recipe, macro_sample
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import DataError, ModelError
from boundedlab.interface.fit import Fit
from boundedlab.interface.model import Model
from boundedlab.interface.priors import as_prior
from boundedlab.limits import ParticleCount
from boundedlab.models.lower_bound.accuracy import covered
from boundedlab.models.lower_bound.dynamics import STATES
from boundedlab.models.lower_bound.model import (
    PAPERS_GRID,
    SPLINES,
    LowerBound,
    Numerics,
    VariantName,
    check_data,
)
from boundedlab.models.setup import ModelSetup
from boundedlab.settings import QuarterSpan

FILTER_PARTICLES = {"bootstrap": 39_600, "tempered": 10_000, "guided": 128}
# The noise of the filter goes straight into our sampler's weights.
GUIDED_FOR_WEIGHTS = 512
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


def _in_papers_families(priors: dict[str, Any]) -> dict[str, Any]:
    """The flag's short form, MEAN:SD, names no family."""
    families = {name: law[:1] for name, law in LowerBound().priors.items()}
    return {
        name: as_prior((*families.get(name, ()), *one) if np.shape(one) == (2,) else one, name)
        for name, one in priors.items()
    }


class Options(MacroOptions):
    variant: VariantName = "bounded_notional"
    """The kind of expectations, and whether policy smooths the notional or the actual rate."""
    priors: Annotated[dict[str, Any], AfterValidator(_in_papers_families)] = Field(
        default_factory=dict
    )
    """In place of the paper's, which suit the US, as NAME=FAMILY:MEAN:SD. Without a family, the
    paper's is kept."""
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


def _build(options: Options, sample: Sample | None) -> LowerBound:
    ours = options.schedule == "adaptive"
    grid = SPLINES if ours else PAPERS_GRID
    model = LowerBound(
        options.variant, Numerics(grid, errors=options.errors, filter=options.filter)
    )
    least = GUIDED_FOR_WEIGHTS if ours and options.filter == "guided" else 0
    model.filter_particles = max(FILTER_PARTICLES[options.filter], least)
    return model


def _masked(model: Model, sample: Sample) -> tuple[Floats, None]:
    """Just after the stand-ins, the filter's state still rests on them."""
    check_data(series := model.as_array(sample.table))
    if not (counted := np.r_[sample.counted()[:2], sample.counted(lags=2)]).all():
        series = np.ma.masked_array(series, np.repeat(~counted[:, None], 3, axis=1))
    return series, None


def _review(fit: Fit, model: LowerBound, series: Floats, options: Options) -> Fit:
    fit = fit.described(f"The variant is {model.variant}, with the {model.numerics.filter} filter.")
    given = series, np.random.default_rng(0), model.filter_particles
    try:
        solution = model.solve({**model.fixed, **fit.parameters})
        states = model.numerics.filtered(solution, *given, keep=True).means()
    except ModelError as error:
        return fit.adding(warnings=[f"The estimate itself has no likelihood: {error}."])
    if (share := covered(solution, states[:, : len(STATES)]).mean()) >= LEAST_COVERED:
        return fit
    warning = (
        f"In {1 - share:.0%} of quarters the filtered state lies beyond the solver's grid, "
        "which suits US data. The solution is extrapolated there."
    )
    return fit.adding(warnings=[warning])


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


LOWER_BOUND = ModelSetup(
    options=Options,
    prepare=lambda data, options: _at_the_bound(
        macro_sample(data, options, RECIPE), options.zero_below
    ),
    build=_build,
    expects=RECIPE.expects,
    terms=_masked,
    review=_review,
)
