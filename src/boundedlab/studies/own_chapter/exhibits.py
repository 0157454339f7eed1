"""The chapter's tables and figures. Names of parameters and labels are the user's text."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from boundedlab.report import figures, layout, wording
from boundedlab.report.exhibit import Content, Evidence, Exhibit, Study
from boundedlab.report.table import Heading, Number, Rows, Table, estimates_table
from boundedlab.report.text import to_matplotlib
from boundedlab.studies.own_chapter.fits import ERROR, ESTIMATE
from boundedlab.studies.own_chapter.settings import Settings

Own = Evidence[Settings]
Z = 1.96
_PANELS_ACROSS, _PANELS_IN_FIGURE, _COLUMNS_IN_TABLE, _MOST_CAUSES, _TICKS = 3, 12, 5, 3, 4


def study(evidence: Own) -> Study[Settings]:
    settings, fit = evidence.settings, _fit(evidence)
    tables = [("Estimates", estimates)]
    pictures = []
    if settings.monte_carlo:
        tables.append(("Monte Carlo recovery", recovery))
        pictures.append(("Estimates on simulated samples", sampling_densities))
    if settings.rolling:
        pictures.append(("Rolling windows", rolling))
    last = [("Robustness", robustness)] if settings.robustness else []
    numbered = [(f"table_{n}", *one) for n, one in enumerate([*tables, *last], start=1)]
    numbered[len(tables) : len(tables)] = [
        (f"figure_{n}", *one) for n, one in enumerate(pictures, start=1)
    ]
    files = wording.listed(Path(file).name for file in settings.data)
    return Study(
        title=settings.title or fit["title"],
        authors=f"{Path(settings.model).name} on {files}",
        reference="",
        account=Path(__file__).with_name("account.md"),
        exhibits=[Exhibit(*one) for one in numbered],
        claims=[],
    )


def estimates(evidence: Own) -> Content:
    fit = _fit(evidence)
    sentences = [
        fit["description"],
        "{preparation} Sample: {start} to {end}, {observations} observations.".format(
            **fit["sample"]
        ),
        f"{wording.capitalised(fit['objective_name'])}: {wording.signed(fit['objective'], 3)}.",
        *fit["notes"],
        *(f"Warning: {warning}" for warning in fit["warnings"]),
    ]
    return Content(estimates_table(fit, fit["meanings"]), " ".join(sentences))


def recovery(evidence: Own) -> Content:
    fits, truth = evidence["monte_carlo"].table("fits"), evidence["monte_carlo"].value("truth")
    rows: Rows = []
    for periods, runs in fits.groupby("cell", sort=False):
        rows.append(Heading(f"{periods} periods"))
        for name in _fit(evidence)["parameters"]:
            found, errors = runs[ESTIMATE.format(name)], runs[ERROR.format(name)]
            miss = found - truth[name]
            numbers = truth[name], found.median(), miss.mean(), math.sqrt((miss**2).mean())
            covered = Number((miss.abs() <= Z * errors).mean(), ".0%")
            counts = covered, int(errors.isna().sum())
            rows.append([name, *map(_number, (*numbers, errors.median())), *counts])
    columns = ["Parameter", "True", "Median", "Bias", "RMSE", "Median SE", "Covered", "No SE"]
    return Content(
        Table(columns, rows),
        "The model draws samples at the true values, which are the estimates unless the config "
        f"sets others. Covered is the share of all runs whose estimate lies within {Z} standard "
        "errors (SE) of the truth; it should be near 95%. A run that failed or has no SE, as on a "
        f"bound, does not cover. {_outcomes(fits)}",
    )


def sampling_densities(evidence: Own) -> Content:
    fits, truth = evidence["monte_carlo"].table("fits"), evidence["monte_carlo"].value("truth")
    made, panels = _panels(evidence)
    fitted = fits.dropna(subset="objective") if fits["objective"].notna().any() else fits
    for name, axes in panels.items():
        for periods, runs in fitted.groupby("cell", sort=False):
            figures.density(axes, runs[ESTIMATE.format(name)], label=f"{periods} periods")
        axes.axvline(truth[name], label="True value", **figures.TRUTH)
    for figure in made:
        layout.legend_below(figure)
    return Content(made, f"Kernel densities of the estimates. {wording.outcomes(fits)}")


def rolling(evidence: Own) -> Content:
    fits, windows = evidence["rolling"].table("fits"), evidence.settings.rolling
    assert windows is not None
    made, panels = _panels(evidence)
    at, names = np.arange(len(fits)), _fit(evidence)["parameters"]
    ticks = np.unique(np.linspace(0, len(fits) - 1, _TICKS).round().astype(int))
    dates = fits["date"].iloc[ticks].str.replace(r"^(\d{4}-\d\d)-01$", r"\1", regex=True)
    for name, axes in panels.items():
        found, reach = fits[ESTIMATE.format(name)], Z * fits[ERROR.format(name)]
        band = f"± {Z} standard errors"
        axes.fill_between(at, found - reach, found + reach, color=figures.PALE, lw=0, label=band)
        axes.plot(at, found, ".-", color=figures.INK, markersize=2.5, label="Window")
        axes.axhline(names[name], label="Whole sample", **figures.TRUTH)
        axes.set_xticks(ticks, map(to_matplotlib, dates))
    for figure in made:
        layout.legend_below(figure)
    return Content(
        made,
        f"Windows of {windows.length} observations, {windows.step} apart, dated by their end. The "
        "series are prepared once, on the whole sample. The band has a gap where an estimate has "
        f"no standard error. {_outcomes(fits)}",
    )


def robustness(evidence: Own) -> Content:
    fit, fits = _fit(evidence), evidence["robustness"].table("fits")
    baseline = {key: fit[key] for key in ("method", "objective", "objective_name", "converged")}
    baseline |= {"cell": "Baseline", "observations": fit["sample"]["observations"]}
    for name, value in fit["parameters"].items():
        baseline |= {ESTIMATE.format(name): value, ERROR.format(name): fit["standard_errors"][name]}
    cells = [baseline, *({str(k): v for k, v in row.items()} for row in fits.to_dict("records"))]
    start = ESTIMATE.format("")
    names = dict.fromkeys(
        key[len(start) :] for one in cells for key in one if key.startswith(start)
    )
    tables = [
        _side_by_side([baseline, *cells[first : first + _COLUMNS_IN_TABLE]], list(names))
        for first in range(1, len(cells), _COLUMNS_IN_TABLE)
    ]
    changes = [
        f"{label}: {', '.join(f'{key} = {one}' for key, one in options.items()) or 'no change'}."
        for label, options in evidence.settings.robustness.items()
    ]
    troubles = [
        f"{one['cell']}: {one['message'].rstrip('.')}." for one in cells[1:] if one["message"]
    ]
    sentences = ["Standard errors are in parentheses.", *changes, wording.outcomes(fits), *troubles]
    return Content(tables, " ".join(sentences))


def _side_by_side(cells: list[dict[str, Any]], names: list[str]) -> Table:
    def words(key: str) -> list[str]:
        return [one[key] if isinstance(one.get(key), str) else "" for one in cells]

    rows: Rows = []
    for name in names:
        rows.append([name, *(_number(one.get(ESTIMATE.format(name))) for one in cells)])
        rows.append(["", *(_number(one.get(ERROR.format(name)), "({})") for one in cells)])
    rows += [
        ["Method", *words("method")],
        ["Observations", *(Number(one.get("observations", math.nan), ",.0f") for one in cells)],
        ["Objective", *(Number(one["objective"]) for one in cells)],
        ["", *words("objective_name")],
        ["Converged", *("yes" if one["converged"] else "no" for one in cells)],
    ]
    return Table(["", *words("cell")], rows)


def _panels(evidence: Own) -> tuple[list[Figure], dict[str, Axes]]:
    names, made, panels = list(_fit(evidence)["parameters"]), [], {}
    for first in range(0, len(names), _PANELS_IN_FIGURE):
        some = names[first : first + _PANELS_IN_FIGURE]
        across = min(len(some), _PANELS_ACROSS)
        figure, grid = layout.panels(math.ceil(len(some) / across), across, 1.9)
        for name, axes in zip(some, grid.flat, strict=False):
            layout.label(axes, name)
            panels[name] = axes
        for axes in grid.flat[len(some) :]:
            axes.remove()
        made.append(figure)
    return made, panels


def _outcomes(fits: pd.DataFrame) -> str:
    causes = Counter(filter(None, fits["message"])).most_common(_MOST_CAUSES)
    told = "; ".join(f"{cause.rstrip('.')} ({count})" for cause, count in causes)
    return wording.outcomes(fits) + (f" The commonest causes: {told}." if told else "")


def _number(value: float | None, frame: str = "{}") -> Number:
    value = math.nan if value is None else float(value)
    return Number(value, ".2e" if 0 < abs(value) < 5e-4 else ".4f", frame)


def _fit(evidence: Own) -> dict[str, Any]:
    fit: dict[str, Any] = evidence["estimate"].value("fit")
    return fit
