"""Exhibits that use no data: the closed form, identification, and the size of the tests."""

from typing import Any

import pandas as pd

from boundedlab.report import statistics
from boundedlab.report.exhibit import Content
from boundedlab.report.figures import BLUE, GREY, INK, ORANGE, PALE
from boundedlab.report.layout import legend_below, new_figure
from boundedlab.report.table import Cell, Number, Table, cell_text
from boundedlab.report.text import tex
from boundedlab.studies.cognitive_discounting.exhibits.common import Run

RESPONSES = {
    "x_d": r"$x$ to $\eta_d$",
    "x_m": r"$x$ to $\eta_m$",
    "pi_d": r"$\pi$ to $\eta_d$",
    "pi_m": r"$\pi$ to $\eta_m$",
}
CASES = {
    "restricted": "Restricted",
    "restricted_calibrated": r"Restricted; $\beta$, $\theta$, $\phi$ fixed",
    "restricted_equal": r"Restricted; $\rho_m = \rho_d$",
    "full": "Full",
    "full_calibrated": r"Full; $\beta$, $\theta$, $\phi$ fixed",
    "full_calibrated_equal": r"Full; $\beta$, $\theta$, $\phi$ fixed; $\rho_m = \rho_d$",
}


def figure_1(run: Run) -> Content:
    shown = run["weak_instruments"].value("illustration")
    figure = new_figure(3.2)
    axes = figure.subplots()
    for lower, upper in shown["wald"]:
        axes.axhspan(lower, upper, color=PALE, linewidth=0, label="Wald set")
    bars: dict[str, Any] = {"linestyle": "-", "solid_capstyle": "butt"}
    for ends in shown["robust"]:
        axes.plot([0, 0], ends, color=INK, linewidth=4, label="Robust set", **bars)
    for distortion, pieces in shown["preliminary"]:
        for ends in pieces:
            label = r"Preliminary set, of coverage $1 - \alpha - \Gamma$"
            axes.plot([100 * distortion] * 2, ends, color=BLUE, linewidth=1.5, label=label, **bars)
    cutoff = r"Cutoff $\hat\Gamma$"
    axes.axvline(100 * shown["cutoff"], color=ORANGE, linestyle="--", linewidth=1.5, label=cutoff)
    axes.axhline(0, color=GREY, linestyle=":", label="True value")
    axes.set(xlabel=r"Distortion $\Gamma$, per cent", ylabel="Coefficient")
    legend_below(figure, 5)
    return Content(
        figure,
        "The two-step procedure on one simulated sample of a linear model with "
        f"{run.settings.weak_instruments.instruments} instruments and a concentration parameter of "
        f"{shown['concentration']:g}. The robust set covers with probability 95% however weak the "
        "instruments. Giving up coverage shrinks the preliminary set, and the cutoff, here "
        f"{shown['cutoff']:.1%}, is the least distortion at which the Wald set holds it.",
    )


def closed_form(run: Run) -> Content:
    forms = run["identification"].table("closed_form")
    rows: list[list[Cell]] = [
        [tex(label), *(Number(value, ".4f") for value in forms.loc[name].to_numpy())]
        for name, label in RESPONSES.items()
    ]
    stated, needed = tex(r"$\phi_\pi = 1/\sigma$"), tex(r"$\phi_\pi = 1/(\beta M^f)$")
    table = Table(
        ["Response of", "Equation (7)", "Solver", "Derived again", "Solver"],
        rows,
        groups=["", stated, stated, needed, needed],
    )
    return Content(
        table,
        "Impact responses in the restricted model, at the paper's Table 1. The paper states the "
        "first rule, but its derivation needs the second. Equation (7) also lacks a factor "
        + tex(r"$\beta M^f$ on $\rho \bar m$, and $\kappa$ in the response of $\pi$ to $\eta_d$. ")
        + "The closed form derived again and the numerical solver differ by at most "
        + cell_text(Number((forms["derived"] - forms["solver"]).abs().max(), ".0e"))
        + ".",
    )


def rank(run: Run) -> Content:
    ranks = run["identification"].table("ranks")
    rows: list[list[Cell]] = [
        [
            tex(label),
            *(int(ranks[column][name]) for column in ("parameters", "rank")),
            *(Number(ranks[column][name], ".0e") for column in ("kept", "dropped")),
        ]
        for name, label in CASES.items()
    ]
    return Content(
        Table(
            ["Model", "Parameters", "Rank", "Least kept", "Greatest dropped"],
            rows,
            groups=["", "", "", "Singular values", "Singular values"],
        ),
        "The rank of the Jacobian of the autocovariances, at the paper's Table 1. It counts the "
        "combinations of parameters that are locally identified. The restricted model observes "
        "output and inflation, and the full one also the interest rate. Singular values are "
        "relative to the greatest. For the restricted model the paper argues for six, and for "
        "four with equal persistence, of which it lists three.",
    )


def rejections(run: Run) -> dict[float, dict[str, statistics.Statistic]]:
    """By ρ_d - ρ_m, from the widest gap to the narrowest: how often each test rejects."""
    tests = run["identification"].table("size")
    found = {}
    for rho_m in sorted(set(tests["rho_m"])):
        rows = tests[tests["rho_m"] == rho_m]
        found[run.settings.size.rho_d - rho_m] = {
            name: statistics.percentage((rows[name] > rows["limit"])[rows[name].notna()])
            for name in ("wald", "lm")
        }
    return found


def size(run: Run) -> Content:
    rates, settings = rejections(run), run.settings.size
    tests = run["identification"].table("size")
    figure = new_figure(2.9)
    axes = figure.subplots()
    for name, label, marker in (("wald", "Wald test", "o"), ("lm", "Robust LM test", "s")):
        values = [one[name].value for one in rates.values()]
        errors = [statistics.Z_95 * one[name].standard_error for one in rates.values()]
        axes.errorbar(list(rates), values, errors, marker=marker, elinewidth=0.6, label=label)
    axes.axhline(5, color=GREY, linestyle=":", label="Nominal size")
    axes.set(xlabel=r"$\rho_d - \rho_m$", ylabel="Rejections, per cent", ylim=(0, 103))
    legend_below(figure)
    rows: list[list[Cell]] = [
        [f"{label}, %", *(Number(one[name].value, ".1f") for one in rates.values())]
        for name, label in (("wald", "Wald"), ("lm", "LM"))
    ]
    return Content(
        [figure, Table([tex(r"$\rho_d - \rho_m$"), *(f"{gap:.2f}" for gap in rates)], rows)],
        "How often 5% tests reject the true point of the restricted model, with 95% Monte Carlo "
        f"intervals, in {settings.runs} samples of {settings.periods} quarters for each gap; "
        + tex(r"$\rho_d$")
        + f" is {settings.rho_d:g}. Both tests have six degrees of freedom and estimate the "
        f"information by the outer product of the scores. Of {len(tests):,} fits, which start at "
        f"the truth, {tests['wald'].isna().sum()} failed, {(~tests['converged']).sum()} did not "
        f"converge and {tests['on_bound'].sum()} reached a bound; all that gave an estimate count.",
    )


def coverage(run: Run) -> Content:
    results, settings = run["weak_instruments"], run.settings.weak_instruments
    runs: pd.DataFrame = results.table("coverage")
    kinds = {"wald": "Wald", "s": "S", "k": "K", "robust": "Robust", "two_step": "Two-step"}
    rows: list[list[Cell]] = [
        [
            f"{concentration:,g}",
            *(Number(100 * group[kind].mean(), ".1f") for kind in kinds),
            Number(100 * group["cutoff"].median(), ".1f"),
        ]
        for concentration, group in runs.groupby("concentration")
    ]
    tolerated = results.value("tolerated_distortion")
    return Content(
        Table(
            ["Concentration", *kinds.values(), "Median cutoff, %"],
            rows,
            groups=["", *["Coverage, %"] * len(kinds), ""],
        ),
        f"Coverage of 95% sets in {settings.runs:,} samples of {settings.observations} "
        f"observations from a linear model with {settings.instruments} instruments and errors "
        f"correlated at {settings.endogeneity:g}. The concentration parameter measures the "
        "instruments' strength. The two-step set is the Wald set if the cutoff is at most "
        f"{tolerated:.0%}, so it should cover in {0.95 - tolerated:.0%} or more. Of {len(runs):,} "
        f"fits, {(~runs['converged']).sum()} did not converge; they count.",
    )
