"""The share of samples in which each interval holds the truth."""

from collections import Counter

import numpy as np
import pandas as pd
from scipy.special import ndtri

from boundedlab.report import figures, layout, wording
from boundedlab.report.exhibit import Content, Evidence
from boundedlab.report.table import Heading, Number, Rows, Table
from boundedlab.report.text import to_matplotlib
from boundedlab.studies.coverage.settings import Settings

Own = Evidence[Settings]
# With fewer samples, chance alone puts many shares outside the acceptable range.
FEWEST_TO_JUDGE = 300
_MOST_CAUSES = 3


def finding(evidence: Own) -> str:
    cells, settings = _cells(evidence), evidence.settings
    overall = (
        f"Nominal {settings.level:.0%} intervals hold the truth {cells['covered'].mean():.0%} of "
        f"the time, and those from standard errors {cells['by_error'].mean():.0%}."
    )
    if (samples := cells["samples"].min()) < FEWEST_TO_JUDGE:
        few = wording.counted(samples, "sample")
        return f"{overall} With {few} a point, no single parameter can be judged."
    low, high = settings.acceptable
    return (
        f"{overall} Of {len(cells)} parameters and true points, {(cells['miss'] == '').sum()} "
        f"cover in {low:.0%} to {high:.0%} of samples, or in more where flagged as weak."
    )


def picture(evidence: Own) -> Content:
    cells, settings = _cells(evidence), evidence.settings
    figure, ((axes,),) = layout.panels(1, 1, 2.9)
    models = list(cells["model"].unique())
    within = cells.groupby("model", sort=False)
    place = within.ngroup() + 0.7 * (
        (within.cumcount() + 0.5) / within["model"].transform("size") - 0.5
    )
    low, high = (100 * end for end in settings.acceptable)
    axes.axhspan(low, high, color="0.92", linewidth=0, label=f"{low:g}% to {high:g}%")
    axes.axhline(100 * settings.level, color="0.5", linewidth=0.6)
    marks = {"linestyle": "", "markersize": 3.5, "markeredgewidth": 0.8}
    by_error = 100 * cells["by_error"]
    axes.plot(
        place, by_error, marker="x", color=figures.ORANGE, label="From standard errors", **marks
    )
    weak = cells["weak"] > 0.5
    for chosen, fill, label in (
        (~weak, figures.BLUE, "Ours"),
        (weak, "white", "Ours, flagged as weak"),
    ):
        shares = 100 * cells["covered"][chosen]
        style = {"marker": "o", "color": figures.BLUE, "markerfacecolor": fill, "label": label}
        axes.plot(place[chosen], shares, **style, **marks)
    names = [to_matplotlib(name.removesuffix(".py").replace("_", "\n")) for name in models]
    axes.set_xticks(np.arange(len(models)), names)
    axes.set_ylim(top=101.5)
    layout.label(axes, y="Samples covered, %")
    layout.legend_below(figure)
    return Content(figure, f"Each mark is one parameter at one true point. {_account(evidence)}")


def table(evidence: Own) -> Content:
    rows: Rows = []
    for (model, point), cells in _cells(evidence).groupby(["model", "point"], sort=False):
        periods = evidence.settings.models[str(model)].periods
        rows.append(Heading(f"{model}, {periods:,} periods. {point}"))
        for cell in cells.to_dict("records"):
            shares = [Number(cell[name], ".1%") for name in ("covered", "by_error")]
            sizes = [cell[name] for name in ("truth", "median", "width")]
            rows.append(
                [cell["parameter"], *sizes, *shares, Number(cell["weak"], ".0%"), cell["miss"]]
            )
    columns = ["Parameter", "True", "Median", "Width", "Covered", "By SE", "Weak", "Miss"]
    low, high = evidence.settings.acceptable
    return Content(
        Table(columns, rows),
        "Median is that of the estimates, and Width that of the intervals. Weak is the share of "
        f"samples flagged so, or as not identified. A miss is coverage below {low:.0%}, or above "
        f"{high:.0%} unless most samples are flagged; it takes {FEWEST_TO_JUDGE} samples to judge. "
        f"{_account(evidence)}",
    )


def _intervals(evidence: Own) -> pd.DataFrame:
    tasks = [name for name, _ in evidence.settings.runs if evidence.has(name)]
    return pd.concat([evidence[name].table("intervals") for name in tasks], ignore_index=True)


def _cells(evidence: Own) -> pd.DataFrame:
    found, settings = _intervals(evidence), evidence.settings
    reach = ndtri((1 + settings.level) / 2) * found["error"]
    cells = (
        found.assign(
            covered=found["truth"].between(found["low"], found["high"]),
            by_error=(found["estimate"] - found["truth"]).abs() <= reach,
            weak=found["identification"] != "",
            width=found["high"] - found["low"],
        )
        .groupby(["model", "point", "parameter"], sort=False)
        .agg(
            samples=("run", "size"),
            truth=("truth", "first"),
            median=("estimate", "median"),
            width=("width", "median"),
            **{name: (name, "mean") for name in ("covered", "by_error", "weak")},
        )
        .reset_index()
    )
    low, high = settings.acceptable
    judged, share = cells["samples"] >= FEWEST_TO_JUDGE, cells["covered"].round(9)
    misses = [judged & (share < low), judged & (share > high) & (cells["weak"] <= 0.5)]
    return cells.assign(miss=np.select(misses, ["too low", "too high"], ""))


def _account(evidence: Own) -> str:
    samples = _intervals(evidence).drop_duplicates(["model", "point", "run"])
    each, level = int(samples.groupby(["model", "point"]).size().min()), evidence.settings.level
    failed = Counter(samples["message"][samples["message"] != ""])
    stalled = int((~samples["converged"]).sum()) - failed.total()
    causes = "".join(f" {count}: {cause}" for cause, count in failed.most_common(_MOST_CAUSES))
    left_out = "" if evidence.has("examples") else " The examples are left out of this run."
    return (
        f"With {wording.counted(each, 'sample')} a point, a share has a standard error of "
        f"{100 * np.sqrt(level * (1 - level) / each):.1f} points. The interval from a standard "
        "error (SE) is the estimate plus or minus the normal quantile times it; without an SE, as "
        f"on a bound, it does not cover. Of {len(samples):,} fits, {failed.total()} failed and "
        f"{stalled} did not converge.{causes}{left_out}"
    )
