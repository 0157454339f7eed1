"""What the study's tables and figures share."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from boundedlab.errors import MissingDataError
from boundedlab.report import figures, statistics
from boundedlab.report.exhibit import Evidence
from boundedlab.report.layout import fixed_panels, label
from boundedlab.report.statistics import Statistic
from boundedlab.report.text import Rich, Text, tex
from boundedlab.studies.brock_hommes.settings import CellGrid, Law, Settings

Run = Evidence[Settings]
Summary = Callable[[pd.Series], Statistic]
Cells = dict[tuple[str, str], pd.DataFrame]
"""Runs by panel and row."""

SUMMARIES: dict[str, Summary] = {
    "median": statistics.median,
    "mean": statistics.mean,
    "sd": statistics.standard_deviation,
    "2.5%": lambda draws: statistics.quantile(draws, 0.025),
    "97.5%": lambda draws: statistics.quantile(draws, 0.975),
}
HEADINGS = {"median": "Median", "mean": "Mean", "sd": "SD", "2.5%": "2.5%", "97.5%": "97.5%"}
PAPER_INDICES = {
    "sp500": "S&P 500",
    "nasdaq": "NASDAQ",
    "dax": "DAX",
    "ftse": "FTSE",
    "hsi": "Hang Seng",
    "nikkei": "Nikkei 225",
}
"""In the order of the paper's figures."""
SIMULATION_TASKS = ("beta", "beliefs", "sizes")
UNITS = (
    "Parameters are for deviations divided by their SD, and log likelihoods are per "
    "period, for deviations in index points. "
)


def symbol(parameter: str) -> Text:
    if parameter == "beta":
        return tex(r"$\beta$")
    if parameter[1:].isdigit():
        return tex(f"${parameter[0]}_{{{parameter[1:]}}}$")
    return parameter.replace("_", " ").capitalize()


def noise_law(law: Law, scale: float) -> Rich:
    exponent = math.log10(scale)
    size = f"10^{{{exponent:.0f}}}" if exponent < -2 and exponent.is_integer() else f"{scale:g}"
    if law == "wide_uniform":
        return tex(rf"uniform noise on $\pm 3 \times {size}$")
    return tex(f"{law} noise with SD ${size}$")


def grids(run: Run) -> dict[str, tuple[str, CellGrid]]:
    """Every grid of estimates by name, with its task."""
    return {
        name: (task, grid)
        for task in SIMULATION_TASKS
        for name, grid in getattr(run.settings, task).grids.items()
    }


def simulated_fits(run: Run, name: str) -> Cells:
    """A grid's runs by panel and row."""
    task, grid = grids(run)[name]
    table = run[task].table(name).drop(columns="message")
    return _by_cell(without_underflows(table) if run.settings.drop_underflows else table, grid)


def active_set_fits(run: Run, name: str) -> Cells:
    """The same as we read the paper's code, or nothing if this run leaves that out."""
    task, grid = grids(run)[name]
    if task == "sizes" or not run.has("active_set"):
        return {}
    return _by_cell(run["active_set"].table(name), grid)


def _by_cell(table: pd.DataFrame, grid: CellGrid) -> Cells:
    places = table.groupby(["panel", "row"]).indices
    numbers = table.drop(columns=["panel", "row"])
    return {key: numbers.iloc[places[key]] for key in grid.cells()}


def without_underflows(fits: pd.DataFrame) -> pd.DataFrame:
    """The same runs, with no estimate wherever plain floating point would give none."""
    lost = fits["underflow"].to_numpy()
    columns = [name for name, kind in fits.dtypes.items() if kind.kind == "f"]
    return fits.assign(**{str(name): fits[name].mask(lost) for name in columns})


def at_hand(run: Run, kind: str, indices: Iterable[str] | None = None) -> list[str]:
    """The indices whose task `<kind>_<index>` has data. If none has, the exhibit needs data."""
    wanted = list(run.settings.indices if indices is None else indices)
    found = [name for name in wanted if run.has(f"{kind}_{name}")]
    if not found:
        raise MissingDataError(needs(run, kind, wanted).strip())
    return found


def needs(run: Run, kind: str, indices: Iterable[str] | None = None) -> str:
    """Which files the missing indices need."""
    wanted = run.settings.indices if indices is None else indices
    return "".join(f" {need}" for name in wanted for need in run.missing.get(f"{kind}_{name}", []))


def agreement_figure(run: Run, kinds: Mapping[str, Sequence[str]]) -> tuple[Figure, Any]:
    """This exhibit's numbers against the published ones; a panel takes columns by their ending."""
    figure, panels = fixed_panels(1, len(kinds), 1.15)
    for axes, (title, endings) in zip(panels[0], kinds.items(), strict=True):
        chosen = [one for key, one in run.comparisons.items() if key[1].endswith(tuple(endings))]
        figures.agreement(axes, [one for one in chosen if math.isfinite(one.reproduced)])
        for line in axes.lines:
            line.set(markersize=2.6, markeredgewidth=0.6)
        label(axes, title, "Published", "Reproduced" if axes is panels[0, 0] else "")
    return figure, panels[0]
