"""Figures of the simulated likelihood: 3 to 5, 10, 11, 24 and 26."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from boundedlab.report import figures
from boundedlab.report.exhibit import Content
from boundedlab.report.layout import fixed_panels, label, legend_below
from boundedlab.report.text import Text, tex
from boundedlab.studies.brock_hommes.exhibits.common import (
    UNITS,
    Run,
    noise_law,
    symbol,
)
from boundedlab.studies.brock_hommes.exhibits.simulation_figures import setting
from boundedlab.studies.brock_hommes.monte_carlo import given_beliefs

HEIGHT = "Log likelihood"
DROPS = (0.001, 0.01, 0.1, 1.0, 10.0)
SHADES = ("#ffffff", "#e8e8e8", "#cfcfcf", "#b3b3b3", "#969696", "#7a7a7a")
CONTOURS = (
    "Contours give the fall from the highest point, per period; darker is lower. The cross marks "
)


def simulated_profiles(
    grid: str, parameters: Sequence[str], rows: Sequence[str], run: Run
) -> Content:
    """Figures 3, 4 and 10, for the named rows of a grid."""
    cells = run.settings.shapes.profiles[grid].cells()
    table = run["shapes"].table("profiles").query("grid == @grid")
    curves = table.groupby(["panel", "row", "parameter"])
    places = [(key, name) for row in rows for name in parameters for key in cells if key[1] == row]
    figure, panels = fixed_panels(math.ceil(len(places) / 2), 2, 1.5)
    diverged = {}
    for axes, (key, name) in zip(panels.flat, places, strict=False):
        cell = cells[key]
        truth = ({"beta": cell.beta} | given_beliefs(cell))[name]
        diverged[key] = _profile(axes, curves.get_group((*key, name)), truth, "True value")
        label(axes, setting(cell), symbol(name), HEIGHT)
    for axes in panels.flat[len(places) :]:
        axes.set_axis_off()
    legend_below(figure)
    caption = (
        f"The simulated log likelihood per period of {table['run'].nunique()} series from the "
        f"market with {cell.types} types, along one parameter with the others at their true "
        f"values. The lowest parts are cut off. Series that diverged: {sum(diverged.values())}."
    )
    return Content(figure, caption)


def observed_profiles(model: str, run: Run) -> Content:
    """Figures 5 and 26, for the specifications whose names begin with `model`."""
    shapes = run.settings.index_shapes
    curves = run["index_shapes"].table("profiles").groupby(["row", "parameter"])
    names = [name for name in shapes.profiles if name.startswith(model)] or shapes.profiles
    medians = {name: _medians(run, name) for name in names}
    figure, panels = fixed_panels(max(map(len, medians.values())), len(names), 1.2)
    for column, name in enumerate(names):
        title = f"{run.settings.estimates.specifications[name].window}-day mean"
        for axes, (parameter, median) in zip(
            panels[:, column], medians[name].items(), strict=False
        ):
            _profile(axes, curves.get_group((name, parameter)), median, "Median estimate")
            label(axes, title if axes is panels[0, column] else "", symbol(parameter), HEIGHT)
    legend_below(figure)
    caption = (
        f"The simulated log likelihood of the {_main_label(run)} for {shapes.profile.runs} sets of "
        f"{shapes.draws:,} draws, along one parameter with the others at our median estimates. "
    )
    if "fraction" in medians[names[0]]:
        caption += "Each curve holds the others fixed, so a peak does not prove identification. "
    return Content(figure, caption + UNITS + "The lowest parts are cut off.")


def figure_11(run: Run) -> Content:
    cells = run.settings.shapes.surfaces["figure_11"].cells()
    table = run["shapes"].table("surfaces").query("grid == 'figure_11'")
    surfaces = table.groupby(["panel", "row"])
    figure, panels = fixed_panels(3, len(cells), 1.85, legend=False)
    for column, (key, cell) in enumerate(cells.items()):
        truth = {"beta": cell.beta} | given_beliefs(cell)
        title = "With " + noise_law(cell.law, cell.scale)
        _surfaces(panels[:, column], surfaces.get_group(key), truth, title)
    caption = (
        tex(rf"The simulated log likelihood of the two-type market at $\beta = {cell.beta:g}$, ")
        + "over two parameters with the third at its true value, as the mean over at least "
        f"{table['runs'].min()} series. {CONTOURS}the true values."
    )
    return Content(figure, caption)


def figure_24(run: Run) -> Content:
    shapes, table = run.settings.index_shapes, run["index_shapes"].table("surfaces")
    pairs = len(table.groupby(["first", "second"]))
    figure, panels = fixed_panels(math.ceil(pairs / 2), 2, 1.9, between=0.5, legend=False)
    _surfaces(list(panels.flat), table, _medians(run, shapes.surface_of), "")
    window = run.settings.estimates.specifications[shapes.surface_of].window
    caption = (
        f"The simulated log likelihood of the {_main_label(run)}, with the {window}-day mean, over "
        f"two parameters with the others at our median estimates, as the mean over "
        f"{shapes.surface.runs} sets of {shapes.draws:,} draws. {CONTOURS}the estimates. "
    )
    return Content(figure, caption + UNITS)


def _main_label(run: Run) -> str:
    return run.settings.indices[run.settings.main_index].label


def _medians(run: Run, name: str) -> dict[str, float]:
    fits = run[f"estimates_{run.settings.main_index}"].table(f"fits_{name}")
    free = run.settings.estimates.specifications[name].model.starts
    return {parameter: fits[parameter].median() for parameter in free}


def _profile(axes: Axes, rows: pd.DataFrame, mark: float, meaning: str) -> int:
    """Draws each run's curve and their mean. Returns the number of runs without a curve."""
    every = rows.pivot(index="value", columns="run", values="height")
    curves = every.dropna(axis=1, how="all")
    axes.axvline(mark, label=meaning, **figures.TRUTH)
    if not curves.empty:
        lines = [np.column_stack([curves.index, curve]) for curve in curves.to_numpy().T]
        axes.add_collection(
            LineCollection(lines, colors="#a6a6a6", linewidths=0.3, label="One run", zorder=1)
        )
        mean = curves.mean(axis=1)
        axes.plot(mean, color=figures.INK, linestyle="-", label="Mean")
        # Far from the top, the kernel's thin tails would dwarf all else.
        top, tops = curves.max().max(), curves.max()
        bottom = min(mean.quantile(0.3), tops.min() - 0.3 * (top - tops.min()))
        if top > bottom:
            axes.set_ylim(float(bottom), top + 0.06 * (top - bottom))
    return every.shape[1] - curves.shape[1]


def _surfaces(
    panels: Sequence[Axes], table: pd.DataFrame, marks: Mapping[str, float], title: Text
) -> None:
    for axes, (_, rows) in zip(
        panels, table.groupby(["first", "second"], sort=False), strict=False
    ):
        first, second = rows["first"].iloc[0], rows["second"].iloc[0]
        heights = rows.pivot(index="y", columns="x", values="height")
        if heights.notna().all(axis=None):
            # The square root of a quadratic fall is linear, so that contours interpolate well.
            falls = np.sqrt(heights.to_numpy().max() - heights.to_numpy())
            x, y, levels = heights.columns, heights.index, np.sqrt(DROPS)
            axes.contourf(x, y, falls, [0, *levels], colors=SHADES, extend="max")
            lines = axes.contour(
                x, y, falls, levels, colors=figures.INK, linewidths=0.4, linestyles="-"
            )
            axes.clabel(lines, fmt=lambda level: f"{level**2:.2g}", fontsize=7)
        axes.plot(marks[first], marks[second], "X", color=figures.ORANGE, mec=figures.INK, ms=6)
        label(axes, title if axes is panels[0] else "", symbol(first), symbol(second))
