"""Paths from the end of the sample: their mean at the estimates, and fans."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from boundedlab.analysis.dates import doubts_about_following, following
from boundedlab.analysis.fitted import Fitted, check_level, explosion, noted, several
from boundedlab.analysis.stability import warns_of_explosion
from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics
from boundedlab.errors import ConfigError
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
"""From each variable's paths, (paths, periods), to those of the series to report.

With more than ten variables or shocks, it may get the periods a few at a time.
"""
PATHS = 20_000
_MOST_VALUES = 4_000_000


@dataclass
class _Paths:
    """Those of one draw of the parameters, and their latest stretch."""

    fitted: Fitted
    past: Dynamics
    future: Dynamics
    states: Floats
    latest: Floats = field(init=False)

    def advance(self, shocks: Floats, generator: np.random.Generator) -> None:
        paths, self.states = self.future.run(self.states, shocks)
        measured = self.past.measured(paths, self.fitted.data, generator)
        self.states, self.latest = self.states.copy(), np.maximum(measured, self.future.floor)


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
    generator, model = fitted.stream("forecast"), fitted.model
    width = max(len(model.variables), len(model.shocks))
    total = min(path_count(PATHS, periods), _MOST_VALUES // width // 2 * 2)
    # A large model goes through the horizon in stretches, and so keeps its number of paths.
    stretch = max(_MOST_VALUES // (total * width), 1)
    lengths = [min(stretch, periods - first) for first in range(0, periods, stretch)]

    def simulate(past: Dynamics, future: Dynamics, parts: int) -> _Paths:
        shocks = mirrored(generator, max(total // parts, 2), lengths[0], len(model.shocks))
        paths = _Paths(fitted, past, future, past.latest(fitted.data, generator, len(shocks)))
        paths.advance(shocks, generator)
        return paths

    def reported(parts: list[_Paths]) -> tuple[list[str], Floats, list[str]]:
        raw = np.concatenate([part.latest for part in parts])
        with np.errstate(over="ignore"):
            series = convert(dict(zip(model.variables, raw.transpose(2, 0, 1), strict=True)))
        paths = np.stack(list(series.values()), axis=1)
        if not (sound := np.isfinite(paths).all(axis=(1, 2))).any():
            raise explosion(model, raw)
        lost = lost_paths(len(paths) - int(sound.sum()), len(paths))
        return list(series), paths[sound] if lost else paths, lost

    # One filter alone would leave its noise in the mean.
    parts = 10 if fitted.as_estimated.is_filtered else 1
    central = [simulate(fitted.as_estimated, fitted.dynamics, parts) for _ in range(parts)]
    names = reported(central)[0]
    found, notes = fitted.over_draws(draws, simulate)
    means, bands = [], []
    for number, length in enumerate(lengths):
        for part in [*central, *found] if number else ():
            part.advance(
                mirrored(generator, len(part.states), length, len(model.shocks)), generator
            )
        _, paths, lost = reported(central)
        means.append(paths.mean(axis=0))
        if found:
            _, paths, lost_at_draws = reported(found)
            lost = lost_at_draws or lost
        bands.append([band(paths, one) for one in levels])
    sources = "the shocks to come"
    if found:
        sources += f" and {len(found)} draws of the parameters"
    if fitted.as_estimated.is_filtered:
        sources = f"the unknown state, {sources}"
    if not fitted.seen[-max(model.given, 1) :].all():
        notes.append("The forecast starts from stand-ins for excluded periods near the end.")
    tables, dates = [], following(fitted.dates, periods)
    notes += doubts_about_following(fitted.dates)
    for one, (low, high) in zip(levels, np.concatenate(bands, axis=-1), strict=True):
        axes = {"variable": names, "period": range(1, periods + 1)}
        table = tidy(axes, mean=np.concatenate(means, axis=-1), low=low, high=high)
        table.insert(2, "date", dates.take(table["period"].to_numpy() - 1))
        tables.append(table if isinstance(level, float) else table.assign(level=one))
    words = f"The mean is at the estimates. Each band is central, and allows for {sources}."
    table = pd.concat(tables, ignore_index=True)
    return noted(table, [words, *notes, *lost], level=levels[-1])
