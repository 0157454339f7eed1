"""Two linear models, and our side of what benchmarks/dynare_check.py asks of Dynare."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

from boundedlab.analysis import forecasts, frontier, past, responses
from boundedlab.analysis.fitted import Fitted
from boundedlab.models.animal_spirits.model import AnimalSpirits
from boundedlab.models.cognitive_discounting.model import CognitiveDiscounting
from boundedlab.models.new_keynesian.model import Rational

RECORD, OTHER_PHI_PI = Path(__file__).with_name("dynare.json"), 2.5
_HYBRID = {name: AnimalSpirits.usual[name] for name in Rational().bounds}
CASES = {
    "cognitive_discounting": (CognitiveDiscounting(), CognitiveDiscounting().complete({})),
    "rational": (Rational(), Rational().complete(_HYBRID)),
}


def ours(name, data):
    model, values = CASES[name]
    fitted = Fitted(model, values, data, pd.RangeIndex(len(data)))
    fan = forecasts.forecast(fitted, 8, 0.9)
    other = past.counterfactual(replace(fitted, changes={"phi_pi": OTHER_PHI_PI}))
    rules = frontier.frontier(fitted, {"phi_pi": [OTHER_PHI_PI]})

    def shaped(column, *shape):
        return column.to_numpy().reshape(shape)

    return {
        "log_likelihood": model.log_likelihood(values, data),
        "responses": shaped(responses.impulse_responses(fitted, 12)["mean"], 3, 3, 12),
        "variance_shares": shaped(responses.variance_decomposition(fitted)["share"], 3, 5, 3),
        "sds": shaped(rules[rules["current"]].filter(like="sd_"), 3),
        "shocks": past.shocks(fitted).to_numpy(),
        "contributions": shaped(past.historical_decomposition(fitted)["contribution"], 3, -1, 4),
        "counterfactual": shaped(other["counterfactual"], 3, -1)[:, model.given :],
        "forecast_mean": shaped(fan["mean"], 3, 8),
        "half_width": shaped((fan["high"] - fan["low"]) / 2, 3, 8),
    }


def half_width(theirs, without=None):
    """Of the 90% fan that Dynare's responses imply, if need be `without` that of one period."""
    variances = np.square(theirs["responses"]).sum(axis=0)
    kept = variances if without is None else np.delete(variances, without, axis=1)
    return norm.ppf(0.95) * np.sqrt(kept.cumsum(axis=1))[:, :8]
