"""What the plots of a fit share: panels, dates, colours and legends."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from boundedlab.api.base_estimate import BaseEstimate
from boundedlab.errors import ConfigError, suggestion
from boundedlab.report.figures import BLUE, GREY, ORANGE
from boundedlab.report.styled_figure import StyledFigure
from boundedlab.report.text import to_matplotlib

# Neighbours differ in lightness, for print and for the colour-blind.
COLOURS = (BLUE, ORANGE, "#a6dba0", "#762a83", "#92c5de", "#8c510a", "#f1b6da", "#1b7837")
BAND = "#c6dbef"
MOST_VARIABLES = 6
MOST_SERIES = 24
"""Or shocks, in a plot that has a panel or a row for each."""
OTHER_SHOCKS, _OTHERS_COLOUR, _NAMED_SHOCKS = "other shocks", "#b5b5b5", 4
MANY = 400
"""Periods, from which lines run into each other."""
# Beyond this, shapes are stored as pixels, which keeps a page small.
_MOST_POINTS = 1500

Names = str | Sequence[str] | None


class Drawing(NamedTuple):
    figure: StyledFigure
    notes: list[str]
    table: pd.DataFrame | None = None
    """What is drawn, where a page also tabulates it."""


def panels(
    count: int, columns: int, height: float, **options: Any
) -> tuple[StyledFigure, list[Axes]]:
    """`height` is that of a row, in inches."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = StyledFigure.page_wide(rows * height + 0.55)
    every = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for axes in every[count:]:
        axes.remove()
    for axes in every[:count]:
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return figure, every[:count]


def title(axes: Axes, text: str) -> None:
    """Wrapped to the panel's share of the page."""
    grid: Any = axes.get_gridspec()
    lines = textwrap.wrap(text, 105 // grid.ncols, max_lines=3, placeholder="…")
    axes.set_title(to_matplotlib("\n".join(lines)), loc="left", y=1.0, pad=4.5)


def label(fit: BaseEstimate, name: str) -> str:
    """What the model calls a variable, a shock or a parameter in plots."""
    return fit.problem.problem.model.labels.get(name, name) if fit.problem else name


def legend(figure: StyledFigure, entries: Mapping[str, Any]) -> None:
    """Given explicitly, since Matplotlib would skip a name that starts with an underscore."""
    widths = [len(text) + 9 for text in entries]
    columns = len(widths) if sum(widths) <= 116 else max(116 // max(widths), 1)
    labels = [to_matplotlib(text) for text in entries]
    figure.legend(list(entries.values()), labels, loc="outside lower center", ncols=columns)


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=GREY, linewidth=0.5, linestyle="-", zorder=1.5)


def times(axes: Axes, labels: Any, ticks: int = 10) -> np.ndarray:
    """Dates or row numbers as places on the x axis, which is set up for them."""
    index = pd.Index(labels)
    axes.margins(x=0.005)
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))
        return index.to_numpy()
    locator = dates.AutoDateLocator(minticks=2, maxticks=ticks)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    return (index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index).to_numpy()


def line(axes: Axes, x: Any, y: Any, colour: str, **style: Any) -> Any:
    usual: dict[str, Any] = {"linestyle": "-", "linewidth": 1.0 if len(x) < MANY else 0.4}
    return axes.plot(x, y, color=colour, rasterized=len(x) > _MOST_POINTS, **usual | style)[0]


def area(axes: Axes, x: Any, low: Any, high: Any, colour: Any, **style: Any) -> Any:
    many = len(x) > _MOST_POINTS
    return axes.fill_between(x, low, high, color=colour, linewidth=0, rasterized=many, **style)


def assignments(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in values.items())


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def shock_groups(sizes: Mapping[str, float]) -> list[tuple[str, list[str], str]]:
    """Label, shocks and colour of each part of a stack. With more shocks than colours, the
    largest stand alone and the rest together."""
    if len(sizes) <= len(COLOURS):
        return [(shock, [shock], colour(n)) for n, shock in enumerate(sizes)]
    named = largest(sizes, _NAMED_SHOCKS)
    rest = (OTHER_SHOCKS, [shock for shock in sizes if shock not in named], _OTHERS_COLOUR)
    return [*((shock, [shock], colour(n)) for n, shock in enumerate(named)), rest]


def stack_legend(axes: Axes, entries: dict[str, Any]) -> dict[str, Any]:
    """Shocks that were picked for this panel are named beside it. The rest is for the figure."""
    if len(entries) <= _NAMED_SHOCKS or list(entries)[_NAMED_SHOCKS] != OTHER_SHOCKS:
        return entries
    own = list(entries)[:_NAMED_SHOCKS]
    handles, labels = [entries[name] for name in own], [to_matplotlib(name) for name in own]
    axes.legend(handles, labels, loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1)
    return {label: handle for label, handle in entries.items() if label not in own}


def largest(sizes: Mapping[str, float], count: int) -> list[str]:
    return sorted(sizes, key=lambda name: -np.nan_to_num(sizes[name]))[:count]


def chosen(
    asked: Names, known: Sequence[str], main: Sequence[str], kind: str = "variable"
) -> tuple[list[str], list[str]]:
    """The variables to draw, by default all if they are few; and a note on any left out."""
    if asked is None:
        names = list(known if len(known) <= MOST_VARIABLES else main[:MOST_SERIES])
        return names, left_out([name for name in known if name not in names], kind)
    names = list(asked) if isinstance(asked, list | tuple | pd.Index) else [str(asked)]
    for name in names or [""]:
        if name not in known:
            raise ConfigError(f"There is no {kind} '{name}' here. {suggestion(str(name), known)}")
    return names, []


def chosen_series(
    asked: Names, known: Sequence[str], observed: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Like `chosen`, but by default only the observed series."""
    return chosen(asked, known, ()) if asked else chosen(None, observed, observed)


def left_out(names: Sequence[str], kind: str = "variable") -> list[str]:
    if not names:
        return []
    more = f" and {len(names) - MOST_SERIES} more" * (len(names) > MOST_SERIES)
    listed = ", ".join(names[:MOST_SERIES]) + more
    return [f"Not drawn: {listed}. The option '{kind}s' of fit.plot chooses others."]
