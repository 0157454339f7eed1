"""Tables 3 to 6 and Figures 2 to 5: the IS and Phillips curves."""

from collections.abc import Collection
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.special import chdtri

from boundedlab.report.exhibit import Content
from boundedlab.report.figures import BLUE, INK, ORANGE, PALE
from boundedlab.report.layout import new_figure
from boundedlab.report.table import Cell, Heading, Number, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.verdicts import ComparedNumber
from boundedlab.studies.cognitive_discounting.exhibits import causes, common
from boundedlab.studies.cognitive_discounting.exhibits.common import M_BAR, Run, symbol
from boundedlab.studies.cognitive_discounting.specifications import RAW

PARAMETERS = ("m_bar", "gamma")
SETS = {"robust": "Robust", "wald": "Wald", "s": "S", "k": "K"}
PUBLISHED = {
    "is": ("figure_2", "table_3", "table_5"),
    "phillips": ("figure_3", "table_4", "table_6"),
}
NOT_NESTED = (
    "Some of the robust set lies outside that at 95%, since the statistic's weight on S depends on "
    "the level. "
)
INSTRUMENTS = {
    "is": "a constant and three lags each of the output gap and the real-rate gap",
    "phillips": "four lags of inflation and three of the labour share",
}


def table(run: Run, curve: str, design: str) -> Content:
    common.concerns(run, curve)
    results = run["curves"]
    found = results.value(f"{curve}_{design}")
    ours = causes.set_cells(found)
    rows: list[list[Cell]] = [
        [
            symbol(name),
            *(_compare(run, curve, design, *key, ours[key]) for key in ours if key[0] == name),
        ]
        for name in PARAMETERS
    ]
    summary = Table(
        ["", "Lower", "Upper", "Lower", "Upper", "Cutoff, %"],
        rows,
        groups=["", "Robust set", "Robust set", "Wald set", "Wald set", ""],
    )
    details: list[list[Cell] | Heading] = list(_pieces(found, SETS))
    note = ""
    if design.endswith("short"):
        whole = results.value(f"{curve}_90")
        details = [
            Heading(symbol("gamma") + f" up to {run.settings.gmm.short_grid_gamma:g}"),
            *details,
            Heading("The whole grid (ours)"),
            *_pieces(whole, ("robust", "wald")),
        ]
        cutoffs = " and ".join(f"{whole[name]['cutoff']:.1%}" for name in PARAMETERS)
        note = f" On the whole grid the cutoffs are {cutoffs}."
        if curve == "phillips":
            note += " The paper's table is garbled; its cutoffs are taken from its text."
    projected = results.value(f"{curve}_projected")[design]
    details += [Heading("The joint sets, projected"), *_pieces(projected, ("robust", "wald"))]
    if curve == "phillips" and (raw := results.value("phillips_raw")):
        details += [Heading(f"{RAW}, projected"), *_pieces(raw["sets"][design], ("robust", "wald"))]
        note += f" {_raw_note(raw)}"
    return Content(
        [summary, Table(["", "Set", "Intervals", "Shape"], details, label_columns=4)],
        f"Two-step {design[:2]}% sets for each parameter of the {common.METHODS[curve]}. The first "
        "table gives their outermost ends, and the second their pieces. The cutoff is the loss of "
        "coverage that one must accept to report the Wald set. "
        + _method(run, curve)
        + " "
        + _projection_note(run, curve)
        + note,
    )


def figure(run: Run, curve: str, design: str) -> Content:
    common.concerns(run, curve)
    results = run["curves"]
    fit, cutoff = results.value(f"{curve}_fit"), results.value(f"{curve}_{design}")["cutoff"]
    robust, wald = (results.array(f"{curve}_{design}_{kind}") for kind in ("robust", "wald"))
    m_bar, gamma = results.array("m_bar"), results.array("gamma")[: robust.shape[1]]
    drawing = new_figure(2.85)
    axes = drawing.subplots()
    if robust.any():
        axes.contourf(m_bar, gamma, robust.T, [0.5, 1.5], colors=[PALE])
        axes.contour(m_bar, gamma, robust.T, [0.5], colors=INK, linewidths=0.5)
    if wald.any():
        hatched = axes.contourf(m_bar, gamma, wald.T, [0.5, 1.5], colors="none", hatches=["///"])
        hatched.set(edgecolor=BLUE, linewidth=0.8, hatchcolor=BLUE, hatch_linewidth=0.4)
    paper = run.published("figure_2" if curve == "is" else "figure_3")
    points = {
        "Our estimate": ([fit[name] for name in PARAMETERS], "o", INK),
        "The paper's": ([float(paper[name, "estimate"].value) for name in PARAMETERS], "D", ORANGE),
    }
    handles: list[Patch | Line2D] = [
        Patch(facecolor=PALE, edgecolor=INK, lw=0.5, label=_label("Robust set", robust)),
        Patch(fill=False, edgecolor=BLUE, hatch="///", lw=0.8, label=_label("Wald set", wald)),
    ]
    for label, ((x, y), marker, colour) in points.items():
        style: dict[str, Any] = {"color": colour, "markersize": 6, "markeredgecolor": INK}
        handles += axes.plot(x, y, marker, linestyle="", label=label, clip_on=False, **style)
    top = max(gamma[-1], *(point[0][1] for point in points.values()))
    if top > gamma[-1]:
        axes.axhline(gamma[-1], color=INK, linestyle=":", linewidth=0.7)
        axes.annotate("End of the grid", (0.01, gamma[-1]), (0, 3), textcoords="offset points")
    axes.set(xlim=(0, 1), ylim=(0, top), xlabel=r"Cognitive discount $\bar m$")
    axes.set_ylabel(r"Risk aversion $\gamma$")
    drawing.legend(handles=handles, loc="outside lower center", ncols=4)
    cells: list[Cell] = [
        _compare(run, curve, design, name, "estimate", fit[name])
        if (name, "estimate") in run.published()
        else fit[name]
        for name in PARAMETERS
    ]
    cells += [
        Number(fit["objective"], ".2f"),
        _compare(run, curve, design, "joint", "cutoff", cutoff),
    ]
    columns: list[Text] = [M_BAR, symbol("gamma"), tex("$S$ at the estimate"), "Joint cutoff"]
    wider = results.array(f"{curve}_95_robust")[:, : robust.shape[1]]
    return Content(
        [drawing, Table(columns, [cells], label_columns=0)],
        f"Joint {design[:2]}% sets for the {common.METHODS[curve]}. The robust set covers "
        f"{robust.mean():.1%} of the grid and the Wald set {wald.mean():.1%}. "
        + (NOT_NESTED if (robust & ~wider).any() else "")
        + _method(run, curve),
    )


def _label(name: str, accepted: np.ndarray) -> str:
    return name if accepted.any() else f"{name} (empty)"


def _compare(
    run: Run, curve: str, design: str, row: str, column: str, ours: float
) -> ComparedNumber:
    rival, otherwise = causes.curve_rival(run, curve, design), causes.no_definition(run, curve)
    cause = causes.cause(run, row, column, ours, rival, otherwise)
    if (curve, column) == ("phillips", "estimate") and (raw := run["curves"].value("phillips_raw")):
        cause = f"Suspected: other data, and a search that stopped on a ridge. {_raw_note(raw)}"
    return run.compare(row, column, ours, cause=cause, caveat=common.substitutes(run, curve))


def _raw_note(raw: dict[str, Any]) -> str:
    fit, there = raw["fit"], raw["at_published"]
    return (
        "A search of some 3,700 variants of the data led to the deflator's change on the year, "
        "the labour share as its driver, and no detrending. There the paper's estimate, on which "
        f"we then centre the Wald sets, has K = {there['k']:.2f} and S = {there['s']:.1f}. The "
        f"least S is {fit['objective']:.1f}, at a discount of {fit['m_bar']:.2f} and "
        f"γ = {fit['gamma']:.2f}."
    )


def _projection_note(run: Run, curve: str) -> str:
    """The paper's Wald sets at two levels reveal the degrees of freedom behind them."""
    figure, *tables = PUBLISHED[curve]
    estimate = run.published(figure)["gamma", "estimate"].value
    wide, narrow = (estimate - run.published(one)["gamma", "wald lower"].value for one in tables)
    one, two = (np.sqrt(chdtri(freedom, 0.05) / chdtri(freedom, 0.10)) for freedom in (1, 2))
    return (
        f"The paper's Wald set for γ reaches {wide / narrow:.2f} times as far below its estimate "
        f"at 95% as at 90%. A projected joint set gives {two:.2f}, and a set for one parameter "
        f"{one:.2f}."
    )


def _pieces(found: dict[str, Any], kinds: Collection[str]) -> list[list[Cell]]:
    return [
        [
            symbol(name) if kind == "robust" else "",
            SETS[kind],
            common.union(found[name][kind]["intervals"]),
            found[name][kind].get("shape", ""),
        ]
        for name in PARAMETERS
        for kind in kinds
    ]


def _method(run: Run, curve: str) -> Text:
    fit, gmm = run["curves"].value(f"{curve}_fit"), run.settings.gmm
    text: Text = (
        f"Continuously updated GMM with {gmm.hac_lags} Newey-West lags; the instruments are "
        f"{INSTRUMENTS[curve]}. The least cutoff is {gmm.least_distortion:.0%}. "
        f"{common.data_note(run, curve)} The test of the over-identifying restrictions has a "
        f"p-value of {common.p_value(fit['p_value'])}."
    )
    if held := [name for name in PARAMETERS if fit[f"{name}_on_bound"]]:
        text += (
            " The estimate is on a bound for "
            + common.listed(held)
            + ", so neither that test nor the Wald set has its usual justification."
        )
    if not fit["converged"]:
        text += f" The search did not converge: {fit['message']}."
    if fit["undefined"]:
        text += f" A statistic is undefined at {fit['undefined']} grid points."
    return text
