"""Impulse responses from the states that the data went through, and shares of variance."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from boundedlab.analysis.dates import label, position
from boundedlab.analysis.fitted import Fitted, check_level, check_number, noted, several
from boundedlab.analysis.stability import warns_of_explosion
from boundedlab.arrays import Floats, Integers
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.errors import ConfigError
from boundedlab.interface.model import check_count
from boundedlab.interface.responses import (
    MOST_PERIODS,
    band,
    differences,
    lost_paths,
    mirrored,
    path_count,
    tidy,
)

PATHS, PATHS_PER_DRAW = 4000, 48


@warns_of_explosion
def impulse_responses(
    fitted: Fitted,
    periods: int = 20,
    date: object = None,
    size: float = 1.0,
    level: float = 0.95,
    draws: int | None = None,
) -> pd.DataFrame:
    check_count("periods", periods, 1, MOST_PERIODS)
    level, size, model = check_level(level), check_number("size", size), fitted.model
    rows, shocks = _starts(fitted, periods, date)

    def effects(dynamics: Dynamics, histories: Sequence[History], paths: int) -> Floats:
        return differences(dynamics, _states(histories, rows[:paths]), shocks[:paths], size)

    every = effects(fitted.dynamics, fitted.histories, len(rows))
    mean, generator = every.mean(axis=0), fitted.stream("responses at draws")

    def at_draw(past: Dynamics, future: Dynamics, count: int) -> Floats:
        return effects(future, [past.history(fitted.data, generator)], PATHS_PER_DRAW).mean(axis=0)

    found, notes = fitted.over_draws(draws, at_draw)
    low = high = np.full(mean.shape, np.nan)
    if found:
        # The draws share a few paths, and so the error that those few have at the estimates.
        error = every[:PATHS_PER_DRAW].mean(axis=0) - mean
        low, high = band(np.array(found) - error, level)
        low, high = np.minimum(low, mean), np.maximum(high, mean)
        notes.insert(
            0,
            f"The band holds the central {100 * level:g}% of this response, period by period, over "
            f"{len(found)} draws of the parameters.",
        )
    words = f"The response to a shock of {size:g} SD in period 0"
    if not fitted.dynamics.is_linear:
        start = "the sample's dates" if date is None else label(fitted.dates[rows[0]])
        words += f", from the state before {start}, averaged over all shocks from then on"
    axes = {"shock": model.shocks, "variable": model.variables, "period": range(periods)}
    notes = [f"{words}.", *notes, *lost_paths(len(rows) - len(every), len(rows))]
    return noted(tidy(axes, mean=mean, low=low, high=high), notes, level=level)


@warns_of_explosion
def variance_decomposition(fitted: Fitted, horizons: object = (1, 4, 8, 20, 40)) -> pd.DataFrame:
    steps, model = several(horizons), fitted.model
    if not steps:
        raise ConfigError("'horizons' needs at least one, like [1, 4, 20].")
    for step in steps:
        check_count("horizons", step, 1, MOST_PERIODS)
    rows, shocks = _starts(fitted, max(steps), None)
    every = differences(fitted.dynamics, _states(fitted.histories, rows), shocks)
    squares = (every**2).mean(axis=0).cumsum(axis=2)[..., np.array(steps, int) - 1]
    with np.errstate(invalid="ignore"):
        shares = (squares / squares.sum(axis=0)).transpose(1, 2, 0)
    notes = ["Each shock's share in the variance of the forecast error; horizon 1 is the impact."]
    if not fitted.dynamics.is_linear:
        notes.append(
            "The shares are those of the squared responses, path by path, from the sample's "
            "states. An interaction counts for each shock that takes part in it."
        )
    table = tidy(
        {"variable": model.variables, "horizon": steps, "shock": model.shocks}, share=shares
    )
    return noted(table, [*notes, *lost_paths(len(rows) - len(every), len(rows))])


def _starts(fitted: Fitted, periods: int, date: object) -> tuple[Integers, Floats]:
    """For each path, the row in which the impulse strikes, and the shocks from there on."""
    generator, count = fitted.stream("responses"), len(fitted.model.shocks)
    rows = np.flatnonzero(fitted.counted)
    if date is not None:
        rows = np.array([position(fitted.dates, date, fitted.model.given)])
    if fitted.dynamics.is_linear:
        return rows[:1], np.zeros((1, periods, count))
    paths = path_count(PATHS, periods * (count + 1), len(fitted.model.variables))
    # Steps of the golden ratio spread any number of first paths evenly over the sample.
    places = (np.arange(paths // 2) * (5**0.5 - 1) / 2 % 1 * len(rows)).astype(int)
    return np.repeat(rows[places], 2), mirrored(generator, paths, periods, count)


def _states(histories: Sequence[History], rows: Integers) -> Floats:
    states = np.empty((len(rows), histories[0].states.shape[1]))
    for n, history in enumerate(histories):
        states[n :: len(histories)] = history.states[rows[n :: len(histories)]]
    return states
