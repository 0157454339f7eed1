"""The one plotting style, and plots that several studies share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import scipy
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import Locator, MaxNLocator
from numpy.typing import ArrayLike

from boundedlab.report.verdicts import ComparedNumber, Verdict

# These differ in lightness and come with their own dashes, so they survive greyscale printing.
INK, BLUE, ORANGE, GREY, PALE = "#1a1a1a", "#2166ac", "#e08214", "#8c8c8c", "#dcdcdc"
POINTS_PER_DIGIT = 3.75
TRUTH: dict[str, Any] = {"color": ORANGE, "linestyle": "-", "linewidth": 1.5}
DASHES = ["-", "--", "-.", ":"]

STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlepad": 3,
    "figure.titlesize": 10,
    "figure.labelsize": 9,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.pad": 2,
    "ytick.major.pad": 2,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=[INK, BLUE, ORANGE, GREY], linestyle=DASHES),
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "image.cmap": "cividis",
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
    # Without a fixed salt, the ids in an SVG change from run to run.
    "svg.hashsalt": "boundedlab",
}


class SpacedTicks(Locator):
    """Round x ticks, as many as have room for their labels however narrow the panel is."""

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = axis.get_view_interval()
        points = axis.axes.bbox.width / axis.axes.figure.dpi * 72
        for bins in (5, 4, 3, 2, 1):
            candidates = MaxNLocator(bins, steps=[1, 2, 4, 5, 10]).tick_values(low, high)
            ticks = [tick for tick in candidates if low <= tick <= high]
            if len(ticks) < 2:
                break
            label = POINTS_PER_DIGIT * (max(len(f"{tick:.6g}") for tick in ticks) + 1)
            if (ticks[1] - ticks[0]) / (high - low) * points >= label:
                return ticks
        return [ticks[0], ticks[-1]] if len(ticks) > 2 else ticks[:1]


def use_style() -> None:
    mpl.rcParams.update(STYLE)


def density(axes: Axes, draws: ArrayLike, **line: Any) -> None:
    """A kernel density over the range of the draws; a spike if they are all the same."""
    values = np.asarray(draws, dtype=float)
    values = values[np.isfinite(values)]
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_locator(SpacedTicks())
    if len(values) == 0:
        axes.text(0.5, 0.5, "no estimates", transform=axes.transAxes, ha="center", color=GREY)
    elif np.ptp(values) <= 1e-9 * np.abs(values).max():
        axes.axvline(values[0], **line)
    else:
        grid = np.linspace(values.min(), values.max(), 100)
        axes.plot(grid, scipy.stats.gaussian_kde(values)(grid), **line)
        axes.update_datalim([(grid[0], 0)])
        axes.autoscale_view()


def sampling_density(axes: Axes, draws: ArrayLike, truth: float) -> None:
    """The density of Monte Carlo estimates, with their central 95% and the true value."""
    values = np.asarray(draws, dtype=float)
    density(axes, values, color=INK, linestyle="-", label="Density of estimates")
    axes.axvline(truth, label="True value", **TRUTH)
    if np.isfinite(values).any():
        for end in np.quantile(values[np.isfinite(values)], [0.025, 0.975]):
            axes.axvline(end, color=BLUE, linestyle="--", linewidth=0.7, label="Central 95%")


def agreement(axes: Axes, comparisons: Sequence[ComparedNumber]) -> None:
    """Our numbers against the published ones, marked by verdict."""
    marks = {
        Verdict.MATCHES: ("o", BLUE),
        Verdict.DIFFERS: ("x", ORANGE),
        Verdict.NOT_COMPARABLE: ("+", GREY),
    }
    for verdict, (marker, colour) in marks.items():
        chosen = [one for one in comparisons if one.verdict == verdict]
        if chosen:
            published = [float(one.published.value) for one in chosen]
            ours = [one.reproduced for one in chosen]
            axes.plot(published, ours, marker, color=colour, linestyle="", label=str(verdict))
    low, high = axes.get_xlim()
    axes.plot([low, high], [low, high], color=GREY, linestyle="-", linewidth=0.6, zorder=0)
    axes.set(xlabel="Published", ylabel="Reproduced")


def save_figure(figure: Figure, stem: Path) -> None:
    """Write SVG for the web and PDF for LaTeX, without dates so that reruns are identical."""
    if engine := figure.get_layout_engine():
        # Left on, the layout is solved and the figure drawn twice for each format.
        engine.execute(figure)
        with mpl.rc_context({"figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)
        # The solver's last bits vary from run to run, and an SVG's ids are hashed from them.
        for axes in figure.axes:
            left, bottom, width, height = np.round(axes.get_position(original=True).bounds, 6)
            axes.set_position((left, bottom, width, height))
    figure.savefig(stem.with_suffix(".svg"), metadata={"Date": None})
    figure.savefig(stem.with_suffix(".pdf"), metadata={"CreationDate": None})
