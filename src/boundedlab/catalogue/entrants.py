"""Any entry of the catalogue as an entrant of a race."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from boundedlab.catalogue.entry import Entry
from boundedlab.catalogue.options import read_options
from boundedlab.data.preparing.price_deviations import PriceOptions
from boundedlab.data.preparing.sample import Sample
from boundedlab.experiments.race.entrants import ModelEntrant
from boundedlab.experiments.race.prices import MarketEntrant
from boundedlab.experiments.race.race import Entrant
from boundedlab.interface.abilities import HasDynamics, HasLikelihood, require


def explains_prices(entry: Entry) -> bool:
    return issubclass(entry.setup.options, PriceOptions)


def entrant(name: str, entry: Entry, series: Sequence[str], given: Mapping[str, Any]) -> Entrant:
    """For a race on these series. Of the `given` options, it takes those that its model has."""
    known = {key: one for key, one in given.items() if key in entry.options.model_fields}
    if "lags" not in entry.setup.options.model_fields:
        known.pop("lags", None)
    options = read_options(entry.options, {"method": "exact"} | known)
    model = entry.model(options, Sample(pd.DataFrame(columns=pd.Index(series)), {}, ""))
    require(model, HasLikelihood)
    require(model, HasDynamics)
    estimator = entry.estimator(options, model)
    if explains_prices(entry):
        return MarketEntrant(given["gross_rate"], name, model.given, model, estimator)
    scale = [4.0 if one in ("inflation", "rate") else 1.0 for one in series]
    order = [list(series).index(one) for one in model.observed]
    return ModelEntrant(name, model, estimator, scale if entry.setup.annual_rates else None, order)
