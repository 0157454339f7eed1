"""The paper's Figures 1 and 2."""

from typing import Any

import numpy as np

from boundedlab.estimators.moments.matching import distinct
from boundedlab.report import figures
from boundedlab.report.exhibit import Content
from boundedlab.report.frames import years
from boundedlab.report.layout import legend_below, panels
from boundedlab.report.text import tex
from boundedlab.studies.animal_spirits.exhibits.common import Run, title

_VARIABLES = ("y", r"\pi", "r")
_LINES: dict[str, dict[str, Any]] = {
    "sample": {"color": figures.INK, "linestyle": "--", "label": "Data"},
    "rational": {"color": figures.ORANGE, "linestyle": "-", "label": "Rational model"},
    "bounded": {"color": figures.BLUE, "linestyle": "-", "label": "Bounded model"},
}


def figure_1(run: Run) -> Content:
    sample, paths = run["sample"].table("sample"), run["fitted"].table("paths")
    quarters = sample.index
    figure, axes = panels(3, 2, row_height=1.8)
    variables = [("output_gap", "optimists"), ("inflation_gap", "extrapolators")]
    for (observed, simulated, shares), (variable, group) in zip(axes.T, variables, strict=True):
        name = variable.replace("_", " ")
        observed.plot(years(quarters), sample[variable], color=figures.INK, linestyle="-")
        observed.set(title=f"Observed {name}", xlabel="Year")
        simulated.plot(paths[f"rational_{variable}"], **_LINES["rational"] | {"linestyle": "--"})
        simulated.plot(paths[f"bounded_{variable}"], **_LINES["bounded"])
        simulated.set(title=f"Simulated {name}", xlabel="Quarter")
        simulated.sharey(observed)
        shares.plot(paths[group], **_LINES["bounded"])
        shares.set(title=f"Share of {group}", xlabel="Quarter", ylim=(-0.03, 1.03))
        for one in (observed, simulated):
            one.axhline(0, color=figures.GREY, linestyle="-", linewidth=0.5, zorder=0)
            one.set_ylabel("Per cent")
            one.autoscale(axis="y")
    legend_below(figure)
    caption = (
        f"The sample, {quarters[0]} to {quarters[-1]}, and one simulation of each model at the "
        "estimates of Table 1 (bounded model: "
        + title(run.settings.columns[run.settings.bounded])
        + "). Both meet the same random shocks, so they are not meant to track the data. "
        "Inflation is at annual rates. "
    )
    if paths.isna().any(axis=None):
        return Content(figure, caption + "A missing line is a model with no stable path there.")
    correlation = paths["optimists"].corr(paths["bounded_output_gap"])
    return Content(
        figure,
        caption + "The correlation of the optimists' share with the simulated output gap is "
        f"{correlation:.2f}.",
    )


def figure_2(run: Run) -> Content:
    results = run["fitted"]
    profiles = {name: results.array(f"{name}_profiles") for name in (*_LINES, "low", "high")}
    lags = np.arange(len(profiles["sample"]))
    figure, axes = panels(3, 3, row_height=1.75, sharex=True)
    for (i, j), one in np.ndenumerate(axes):
        low, high = profiles["low"][:, i, j], profiles["high"][:, i, j]
        one.fill_between(lags, low, high, color=figures.PALE, linewidth=0, label="95% band")
        one.axhline(0, color=figures.GREY, linestyle="-", linewidth=0.5)
        for (name, line), marker in zip(_LINES.items(), ("", "*", "^"), strict=True):
            one.plot(lags, profiles[name][:, i, j], marker=marker, **line)
        one.set_title(rf"Cov$({_VARIABLES[i]}_t, {_VARIABLES[j]}_{{t-k}})$")
    for one in axes[-1]:
        one.set(xlabel="Lag $k$, in quarters", xticks=lags[::2])
    legend_below(figure)
    kept, objectives = distinct(len(lags) - 1, 3), results.value("objectives")
    inside = {
        name: ((profiles["low"] <= one) & (one <= profiles["high"]))[kept].sum()
        for name, one in profiles.items()
    }
    caption = (
        "Sample covariances with pointwise delta-method bands, and the models' at the estimates "
        "of Table 1 (bounded model: "
        + title(run.settings.columns[run.settings.bounded])
        + tex(
            f", from one long simulation). Of the {kept.sum()} moments, {inside['rational']} of "
            f"the rational model's and {inside['bounded']} of the bounded model's lie in the "
            f"bands. These profiles give $J = {objectives['rational']:.1f}$ and "
            f"${objectives['bounded']:.1f}$; the latter is not the mean $J$ of Table 1, since a "
            "mean of estimates is not itself a best fit."
        )
    )
    return Content(figure, caption)
