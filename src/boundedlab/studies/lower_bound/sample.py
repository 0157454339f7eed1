"""The US sample: growth per head, inflation and the funds rate, in per cent a quarter."""

from boundedlab.data.observables import growth_rates as observables
from boundedlab.data.observables import per_head
from boundedlab.data.quarterly import by_quarter
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.studies.lower_bound.settings import SampleSettings


def build(settings: SampleSettings, context: Context) -> Outputs:
    series, span = by_quarter(context.series, settings.span, context.stand_in)
    output = series[settings.output]
    if settings.population:
        output = per_head(output, series[settings.population], span)
    prices, rate = series[settings.prices], series[settings.rate]
    return {"sample": observables(output, prices, rate, span, settings.zero_below)}
