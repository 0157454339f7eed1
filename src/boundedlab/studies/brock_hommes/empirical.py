"""Estimates on a stock index: on the whole sample, and in rolling windows.

A run is one set of the kernel's draws and of starting points; the data stay the same.
"""

from functools import partial

import numpy as np
import pandas as pd

from boundedlab.core.densities.noise_laws import draw_noise
from boundedlab.core.densities.tabulated_density import DensityTable, tabulate
from boundedlab.data.calendar import on_calendar
from boundedlab.data.deviations import closing_prices, last_rows, price_deviations
from boundedlab.errors import DataError
from boundedlab.estimators.posterior.smc import Streams
from boundedlab.experiments.rolling import over_runs
from boundedlab.experiments.rolling import rolling as in_windows
from boundedlab.experiments.schedule import Row
from boundedlab.interface.fit import Fit
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.brock_hommes.estimation import IndexEstimation, exact_inference
from boundedlab.studies.brock_hommes.settings import (
    Estimates,
    Index,
    IndexEstimates,
    IndexRolling,
    Rolling,
    Specification,
)

STUDY = "brock_hommes"


def sample(index: Index, spec: Specification, context: Context) -> pd.DataFrame:
    daily = on_calendar(context.series[index.series], index.calendar)
    prices = closing_prices(daily, spec.frequency)
    deviations = price_deviations(prices, spec.window, centred=spec.centred)
    observations = spec.observations or index.observations
    if context.stand_in and observations:
        available = len(last_rows(deviations, index.label, index.end, None))
        observations = min(observations, available)
    return last_rows(deviations, index.label, index.end, observations)


def estimates(settings: IndexEstimates, context: Context) -> Outputs:
    """For each specification, `sample_<name>` and `fits_<name>`; and the table `exact`."""
    index, effort = settings.index, settings.estimates
    outputs, exact = {}, []
    for name, spec in context.progress(list(effort.specifications.items()), "specifications"):
        identity = context.seed, STUDY, index.series, name
        rows = outputs[f"sample_{name}"] = sample(index, spec, context)
        problem = IndexEstimation(spec, rows["deviation"].to_numpy())
        fits = []
        for run in range(_runs(spec, effort)):
            generator = stream(*identity, run)
            noise = _noise(spec, effort, generator)
            fits.append({"run": run} | problem.fit(noise, generator, effort.starts).row())
        outputs[f"fits_{name}"] = pd.DataFrame(fits).assign(periods=problem.periods)
        if spec.exact:
            inference = exact_inference(problem, stream(*identity, "exact"), effort.starts)
            exact.append({"specification": name, "periods": problem.periods} | inference)
    return outputs | {"exact": pd.DataFrame(exact)}


def rolling(settings: IndexRolling, context: Context) -> Outputs:
    """For each specification, the median and SD over runs in each window, dated by its end."""
    index, effort = settings.index, settings.rolling
    outputs = {}
    for name, spec in effort.specifications.items():
        identity = context.seed, STUDY, index.series, "rolling", name
        # A run keeps its draws through all windows, so that its table is built once.
        noises = [_noise(spec, effort, stream(*identity, n)) for n in range(_runs(spec, effort))]
        fit = partial(_window, spec, effort, noises, partial(stream, *identity, "starts"))
        deviations = sample(index, spec, context)["deviation"]
        outputs[name] = in_windows(
            deviations, effort.length, effort.step, fit, context, index.label
        )
    return outputs


def _window(
    spec: Specification,
    effort: Rolling,
    noises: list[DensityTable],
    streams: Streams,
    window: pd.Series,
    end: int,
) -> Row:
    generator = streams(end)
    try:
        problem = IndexEstimation(spec, window.to_numpy(), effort.discard)
        fits = [problem.fit(noise, generator, effort.starts) for noise in noises]
    except DataError as error:
        fits = [Fit.failed(spec.model.starts, str(error))] * len(noises)
    return over_runs(fits, len(window) - effort.discard)


def _runs(spec: Specification, effort: Estimates) -> int:
    return min(effort.runs, spec.most_runs or effort.runs)


def _noise(spec: Specification, effort: Estimates, generator: np.random.Generator) -> DensityTable:
    return tabulate(draw_noise(generator, spec.law, effort.draws))
