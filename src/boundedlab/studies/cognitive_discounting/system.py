"""Maximum likelihood and LM sets on the baseline US sample."""

import math
from collections.abc import Sequence

import pandas as pd

from boundedlab.core.linear.kalman import kalman_filter
from boundedlab.errors import ModelError
from boundedlab.estimators.likelihood.maximum import standard_errors
from boundedlab.interface.fit import Box, Fit
from boundedlab.models.cognitive_discounting import gabaix
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.cognitive_discounting import likelihood, sample
from boundedlab.studies.cognitive_discounting.projection import project
from boundedlab.studies.cognitive_discounting.settings import SystemTask

# Log likelihoods closer than this belong to one peak.
SAME_PEAK = 0.01


def estimates(settings: SystemTask, context: Context) -> Outputs:
    ingredients = context.inputs["sample"].table("ingredients")
    table = sample.observables(ingredients, sample.nearest(settings.baseline, ingredients.columns))
    data, held = table[list(gabaix.SERIES)].to_numpy(), dict(settings.calibration)
    bounds: likelihood.Bounds = settings.likelihood.bounds
    generator = stream(context.seed, "cognitive_discounting", "system")
    fits, rational = likelihood.fit_with_rival(
        data, bounds, held, settings.likelihood.starts, generator
    )
    if math.isnan(fits[0].objective):
        raise ModelError(f"The system cannot be estimated within its bounds: {fits[0].message}.")
    box, best = Box(bounds), fits[0].parameters
    function = likelihood.log_likelihood(data, box, held)
    peaks = distinct_peaks(fits)
    rivals = peaks[list(box.names)].iloc[1:]
    others = [box.named(row) for row in rivals.to_numpy()]
    by_draws, by_search = project(data, bounds, held | best, settings.sets, context.seed, others)
    columns = {
        "estimate": best,
        "hessian_se": standard_errors(function, box, best, lags=None),
        "sandwich_se": standard_errors(function, box, best),
        "on_bound": {name: name in box.on_bound(best) for name in box.names},
    }
    exact = kalman_filter(gabaix.state_space(held | best), data)
    return {
        "sample": table,
        "estimates": pd.DataFrame(columns),
        "starts": pd.DataFrame([fit.row() for fit in fits]),
        "peaks": peaks,
        "on_edge": likelihood.determinacy_margin(held | best) < likelihood.EDGE,
        "log_likelihoods": {
            "conditional": fits[0].objective,
            "unconditional": exact.log_likelihoods.sum(),
            "rational": rational.objective,
        },
        "by_draws": pd.DataFrame(by_draws),
        "by_search": pd.DataFrame(by_search),
    }


def distinct_peaks(fits: Sequence[Fit]) -> pd.DataFrame:
    """From fits in falling order, one row per peak, with the number of starts that reached it."""
    rows = pd.DataFrame([fit.row() for fit in fits if fit.converged or fit is fits[0]])
    peak = (rows["objective"].diff() < -SAME_PEAK).cumsum()
    return rows.groupby(peak).first().assign(starts=peak.value_counts()).reset_index(drop=True)
