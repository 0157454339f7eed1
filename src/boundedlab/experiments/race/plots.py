"""A race's figures, drawn on the axes that they are given."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from boundedlab.experiments.race.league import League
from boundedlab.experiments.race.names import BENCHMARKS, BOUNDED, TWINS
from boundedlab.experiments.race.tables import reference
from boundedlab.report.figures import BLUE, DASHES, GREY, INK, ORANGE, PALE
from boundedlab.report.text import to_matplotlib

SWITCHING = "heuristic_switching"
_COLOURS = dict(zip(BOUNDED, ("#74add1", ORANGE, INK, BLUE), strict=True)) | {"brock_hommes": BLUE}
_OWN_COLOURS = ("#1b7837", "#b2182b", "#762a83")
_BINS = 10


def line_style(model: str, league: League) -> dict[str, Any]:
    """A twin is dashed in its model's colour, and benchmarks are grey."""
    twins = {twin: name for name, twin in TWINS.items()}
    if (name := twins.get(model, model)) in _COLOURS:
        return {"color": _COLOURS[name], "linestyle": "--" if model in twins else "-"}
    if model in BENCHMARKS:
        return {"color": GREY, "linestyle": DASHES[3 - BENCHMARKS.index(model)]}
    place = [one for one in league.models if one not in (*_COLOURS, *twins, *BENCHMARKS)].index(
        model
    )
    return {"color": _OWN_COLOURS[place % 3], "linestyle": DASHES[place // 3 % 4]}


def in_years(index: pd.Index) -> Any:
    """Row numbers stay as they are."""
    dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    if isinstance(dates, pd.DatetimeIndex):
        return np.asarray(dates.year + (dates.day_of_year - 1) / 365.25)
    return np.asarray(index)


def cumulative(axes: Axes, league: League, horizon: int) -> None:
    """Each model's summed joint log score less that of the reference."""
    losses, rival = league.losses("log_score", horizon), reference(league)
    axes.axhline(0, color=PALE, linestyle="-", zorder=0)
    for model in league.models:
        if model != rival:
            gains = (losses[rival] - losses[model]).cumsum()
            # A legend skips labels that start with an underscore.
            label = "\N{HAIR SPACE}" + to_matplotlib(model)
            axes.plot(in_years(gains.index), gains, label=label, **line_style(model, league))
    axes.xaxis.get_major_locator().set_params(nbins=5, integer=True)  # type: ignore[call-arg]


def intensity(axes: Axes, league: League, model: str, parameter: str, **line: Any) -> None:
    """One parameter's estimate at each origin of a fit."""
    found = league.estimates
    found = found[(found["model"] == model) & (found["parameter"] == parameter)]
    axes.plot(in_years(pd.Index(found["origin"])), found["value"], **line)
    axes.xaxis.get_major_locator().set_params(nbins=5, integer=True)  # type: ignore[call-arg]


def calibration(figure: Figure, league: League, horizon: int) -> None:
    """A row for each series, with a histogram of the transforms for each model, side by side."""
    found = league.forecasts[league.forecasts["horizon"] == horizon]
    models, places = list(league.table.index), np.linspace(-0.42, 0.42, _BINS + 1)
    grid = figure.subplots(len(league.variables), squeeze=False, sharex=True, sharey=True)[:, 0]
    for axes, variable in zip(grid, league.variables, strict=True):
        for n, model in enumerate(models):
            shares = found.loc[(found["model"] == model) & (found["variable"] == variable), "pit"]
            counts = np.histogram(shares.dropna(), _BINS, (0, 1))[0]
            axes.stairs(_BINS * counts / max(counts.sum(), 1), n + places, fill=True, color=BLUE)
        axes.axhline(1, color=ORANGE, linestyle="-", linewidth=0.8)
        axes.set_ylabel(to_matplotlib(variable))
    labels = [to_matplotlib(model).replace("_", "\n") for model in models]
    grid[-1].set_xticks(range(len(models)), labels)


CALIBRATION_NOTE = (
    "Histograms of the probability that each forecast gave to values below its outcome. Calibrated "
    "fans follow the line. A hump means that they are too wide, and a U that they are too narrow."
)
