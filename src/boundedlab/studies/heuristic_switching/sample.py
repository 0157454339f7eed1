"""The US sample: output gap, inflation and interest rate, in per cent at quarterly rates."""

from boundedlab.data.observables import one_sided_gap as observables
from boundedlab.data.quarterly import by_quarter
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.studies.heuristic_switching.settings import SampleSettings


def build(settings: SampleSettings, context: Context) -> Outputs:
    series, span = by_quarter(context.series, settings.span, context.stand_in)
    output, prices, rate = (series[n] for n in (settings.output, settings.prices, settings.rate))
    return {"sample": observables(output, prices, rate, span, settings.smoothing)}
