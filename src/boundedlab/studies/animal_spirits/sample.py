"""The gaps of output, inflation and the interest rate, in per cent and at annual rates."""

import pandas as pd

from boundedlab.data.observables import cycles as observables
from boundedlab.data.quarterly import by_quarter
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.studies.animal_spirits.settings import SampleSettings


def build(settings: SampleSettings, context: Context) -> Outputs:
    return {"sample": from_context(settings, context)}


def from_context(settings: SampleSettings, context: Context) -> pd.DataFrame:
    chosen = {name: context.series[name] for name in settings.series}
    series, span = by_quarter(chosen, settings.span, context.stand_in)
    output, prices, rate = (series[name] for name in settings.series)
    adjust = settings.seasonal_adjustment == "stl"
    return observables(output, prices, rate, span, settings.smoothing, adjust, settings.filter_from)
