"""The picture that a report opens on: each paper's published numbers against ours."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from boundedlab.report.chapter import Chapter, Score
from boundedlab.report.figures import GREY, INK, save_figure, use_style
from boundedlab.report.recorded import Recorded
from boundedlab.report.text import to_matplotlib
from boundedlab.report.verdicts import Verdict
from boundedlab.report.wording import signed

STEM = "frontispiece"
# The colours of the page's bars. Shapes repeat them for print.
_MARKS = {
    Verdict.MATCHES: ("o", "#1d5a99"),
    "matches weakly": ("o", "#a9c6e4"),
    Verdict.DIFFERS: ("x", "#b3261e"),
    Verdict.NOT_COMPARABLE: ("+", "#b0b0b0"),
}
_CROWD, _LAYERS = 1000, 24
_WIDTH, _LEFT, _PANEL, _HEIGHT, _TOP, _BOTTOM = 8.4, 0.56, 1.54, 1.08, 0.24, 0.56
_TICKS = (0, 1, -1, 100, -100, 10, -10)
_LINEAR_WITHIN, _REACH, _TICKS_APART = 0.1, 500, 0.21


def draw_frontispiece(
    folder: Path, papers: Sequence[Chapter], recorded: Mapping[str, Recorded]
) -> None:
    use_style()
    rows = {"Ours, in\nthis run": [chapter.scores for chapter in papers]}
    if recorded:
        past = [recorded.get(chapter.name, Recorded()).scores for chapter in papers]
        rows["Ours, recorded\nat paper scale"] = past
    height = _TOP + _BOTTOM + _HEIGHT * len(rows)
    right = _LEFT + _PANEL * len(papers)
    width = max(_WIDTH, right + 0.08)
    figure = Figure(figsize=(width, height))
    frame = {"left": _LEFT / width, "right": right / width, "wspace": 0.26, "hspace": 0.1}
    frame |= {"top": 1 - _TOP / height, "bottom": _BOTTOM / height}
    grid = figure.subplots(len(rows), len(papers), squeeze=False, gridspec_kw=frame)
    for column, chapter, *runs in zip(grid.T, papers, *rows.values(), strict=True):
        published = _scaled([0, 1, *(float(score.published) for score in chapter.scores)])
        ends = published.min() - 0.6, published.max() + 0.6
        ticks = _ticks(*ends)
        for axes, scores in zip(column, runs, strict=True):
            _panel(axes, scores, ends)
            axes.set_yticks(list(ticks), list(ticks.values()))
        column[0].set_title(to_matplotlib(chapter.title), y=1.0, fontweight="bold")
        column[-1].set_xticks(list(ticks), list(ticks.values()))
        column[-1].set_xlabel("Published", labelpad=1, fontsize=8)
    for axes, name in zip(grid[:, 0], rows, strict=True):
        axes.set_ylabel(name, labelpad=1, fontweight="bold", linespacing=1)
    keys = [
        Line2D([], [], marker=marker, color=colour, linestyle="", label=str(verdict))
        for verdict, (marker, colour) in _MARKS.items()
    ]
    place = (_LEFT / width, 0)
    figure.legend(handles=keys, loc=place, ncols=len(keys), handletextpad=0.1, columnspacing=1)
    save_figure(figure, folder / STEM)


def _panel(axes: Axes, scores: Sequence[Score], ends: tuple[float, float]) -> None:
    axes.plot(ends, ends, color=GREY, linestyle="-", linewidth=0.5, zorder=0)
    drawn = [score for score in scores if math.isfinite(score.reproduced)]
    is_crowd = len(drawn) > _CROWD
    # As vectors, thousands of points would weigh a megabyte.
    axes.set_rasterization_zorder(1 if is_crowd else None)
    style: dict[str, Any] = {"markersize": 1.6 if is_crowd else 2.6, "markeredgewidth": 0.5}
    style |= {"linestyle": "", "clip_on": False, "zorder": 0.5}
    # Verdicts take turns, or in a crowd the one drawn last would hide the others.
    layers = _LAYERS if is_crowd else 1
    for layer, (verdict, (marker, colour)) in product(range(layers), reversed(_MARKS.items())):
        chosen = [one for one in drawn[layer::layers] if _kind(one) == verdict]
        published = _scaled([float(one.published) for one in chosen])
        ours = np.clip(_scaled([one.reproduced for one in chosen]), *ends)
        axes.plot(published, ours, marker, color=colour, **style)
    if not drawn:
        axes.text(0.05, 0.85, "no numbers", transform=axes.transAxes, color=INK)
    axes.set(xlim=ends, ylim=ends, xticks=[], yticks=[])


def _kind(score: Score) -> str:
    return "matches weakly" if score.weakness else score.verdict


def _ticks(low: float, high: float) -> dict[float, str]:
    """By position, as many as have room."""
    ticks: dict[float, str] = {}
    for value, at in zip(_TICKS, _scaled(_TICKS), strict=True):
        if low <= at <= high and all(abs(at - one) > _TICKS_APART * (high - low) for one in ticks):
            ticks[at] = signed(value, 0)
    return ticks


def _scaled(values: Sequence[float]) -> np.ndarray:
    """Logarithmic far from zero, and cut off at the reach."""
    return np.arcsinh(np.clip(np.array(values, dtype=float), -_REACH, _REACH) / _LINEAR_WITHIN)
