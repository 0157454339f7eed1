"""Figures as wide as the page, their panels, and the labels around them."""

from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from boundedlab.report.text import Text, to_matplotlib

PAGE_WIDTH, PAGE_HEIGHT = 6.7, 8.2


class Gaps(NamedTuple):
    """In inches: around the panels, between their rows, and beside each."""

    top: float
    bottom: float
    left: float
    right: float
    between: float
    beside: float


def new_figure(height: float) -> Figure:
    """`height` is in inches and is capped at a page."""
    return Figure(figsize=(PAGE_WIDTH, min(height, PAGE_HEIGHT)), layout="constrained")


def panels(rows: int, columns: int, row_height: float = 1.7, **options: Any) -> tuple[Figure, Any]:
    """A figure and its two-dimensional array of axes. `options` go to `Figure.subplots`."""
    figure = new_figure(rows * row_height + 0.3)
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def fixed_panels(
    rows: int, columns: int, height: float, *, between: float = 0.62, legend: bool = True
) -> tuple[Figure, Any]:
    """Panels `height` inches high. Fixed gaps save solving a layout, which takes seconds."""
    gaps = Gaps(0.25, 0.7 if legend else 0.42, 0.58, 0.1, between, 0.64)
    figure, grid = _spaced(rows, columns, height, gaps)
    for axes in grid.flat:
        # Ticks take most of the time to draw.
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    return figure, grid


def small_panels(rows: int, columns: int) -> tuple[Figure, Any]:
    """With room for short tick labels, an x label, a `row_title` and a `legend_below`."""
    return _spaced(rows, columns, 0.67, Gaps(0.22, 0.68, 0.3, 0.1, 0.58, 0.25))


def _spaced(rows: int, columns: int, height: float, gaps: Gaps) -> tuple[Figure, Any]:
    frame = gaps.top + gaps.bottom + gaps.between * (rows - 1)
    total = min(frame + rows * height, PAGE_HEIGHT)
    width = (PAGE_WIDTH - gaps.left - gaps.right - gaps.beside * (columns - 1)) / columns
    spacing = {
        "left": gaps.left / PAGE_WIDTH,
        "right": 1 - gaps.right / PAGE_WIDTH,
        "top": 1 - gaps.top / total,
        "bottom": gaps.bottom / total,
        "hspace": gaps.between * rows / max(total - frame, rows * 0.1),
        "wspace": gaps.beside / max(width, 0.1),
    }
    figure = Figure(figsize=(PAGE_WIDTH, total))
    return figure, figure.subplots(rows, columns, squeeze=False, gridspec_kw=spacing)


def label(axes: Axes, title: Text = "", x: Text = "", y: Text = "") -> None:
    # A title with a given height spares matplotlib measuring the axes.
    axes.set_title(to_matplotlib(title), y=1.0)
    axes.set_xlabel(to_matplotlib(x), labelpad=2)
    axes.set_ylabel(to_matplotlib(y), labelpad=2)


def row_title(first: Axes, title: str) -> None:
    """A title for a row of panels, above the first of them."""
    first.text(0, 1.06, title, transform=first.transAxes, fontstyle="italic", in_layout=False)


def legend_below(figure: Figure, columns: int = 4) -> None:
    """One legend for all panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
    figure.legend(entries.values(), entries.keys(), loc=place, ncols=columns)
