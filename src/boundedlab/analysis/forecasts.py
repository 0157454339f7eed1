"""Paths from the end of the sample: their mean at the estimates, and fans."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from boundedlab.analysis.dates import following
from boundedlab.analysis.fitted import Fitted, check_level, noted, several
from boundedlab.analysis.stability import warns_of_explosion
from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics
from boundedlab.errors import ConfigError, ModelError
from boundedlab.interface.model import check_count
from boundedlab.interface.responses import (
    MOST_PERIODS,
    band,
    lost_paths,
    mirrored,
    path_count,
    tidy,
)

Convert = Callable[[Mapping[str, Floats]], Mapping[str, Floats]]
"""From each variable's paths, (paths, periods), to those of the series to report."""
PATHS = 20_000


@warns_of_explosion
def forecast(
    fitted: Fitted,
    periods: int = 8,
    level: object = 0.95,
    draws: int | None = None,
    convert: Convert = dict,
) -> pd.DataFrame:
    check_count("periods", periods, 1, MOST_PERIODS)
    levels = [check_level(one) for one in several(level)]
    if not levels:
        raise ConfigError("'level' needs at least one, like [0.5, 0.9].")
    generator, total, model = fitted.stream("forecast"), path_count(PATHS, periods), fitted.model

    def simulate(past: Dynamics, future: Dynamics, parts: int) -> Floats:
        shocks = mirrored(generator, max(total // parts, 2), periods, len(model.shocks))
        paths = future.run(past.latest(fitted.data, generator, len(shocks)), shocks)[0]
        return np.maximum(past.measured(paths, fitted.data, generator), future.floor)

    def reported(paths: Floats) -> tuple[list[str], Floats]:
        with np.errstate(over="ignore"):
            series = convert(dict(zip(model.variables, paths.transpose(2, 0, 1), strict=True)))
        paths = np.stack(list(series.values()), axis=1)
        if not (sound := np.isfinite(paths).all(axis=(1, 2))).any():
            raise ModelError("the simulated economy explodes")
        return list(series), paths[sound]

    # One filter alone would leave its noise in the mean.
    parts = 10 if fitted.as_estimated.is_filtered else 1
    central = [simulate(fitted.as_estimated, fitted.dynamics, parts) for _ in range(parts)]
    names, paths = reported(np.concatenate(central))
    mean, lost = paths.mean(axis=0), lost_paths(sum(map(len, central)) - len(paths), total)
    found, notes = fitted.over_draws(draws, simulate)
    sources = "the shocks to come"
    if found:
        paths = reported(np.concatenate(found))[1]
        lost = lost_paths(sum(map(len, found)) - len(paths), sum(map(len, found))) or lost
        sources += f" and {len(found)} draws of the parameters"
    if fitted.as_estimated.is_filtered:
        sources = f"the unknown state, {sources}"
    if not fitted.seen[-max(model.given, 1) :].all():
        notes.append("The forecast starts from stand-ins for excluded periods near the end.")
    tables = []
    for one in levels:
        low, high = band(paths, one)
        axes = {"variable": names, "period": range(1, periods + 1)}
        table = tidy(axes, mean=mean, low=low, high=high)
        dates = following(fitted.dates, periods)
        table.insert(2, "date", dates.take(table["period"].to_numpy() - 1))
        tables.append(table if isinstance(level, float) else table.assign(level=one))
    words = f"The mean is at the estimates. Each band is central, and allows for {sources}."
    table = pd.concat(tables, ignore_index=True)
    return noted(table, [words, *notes, *lost], level=levels[-1])
