"""Tables 1 and 2: the full system."""

import math

import pandas as pd

from boundedlab.report import statistics
from boundedlab.report.exhibit import Content
from boundedlab.report.table import Cell, Heading, Number, Table
from boundedlab.report.text import tex
from boundedlab.report.wording import counted, signed
from boundedlab.results import Results
from boundedlab.studies.cognitive_discounting.exhibits import common
from boundedlab.studies.cognitive_discounting.exhibits.common import M_BAR, Run, interval, symbol
from boundedlab.studies.cognitive_discounting.settings import ESTIMATED, ParameterName

PEAKS_SHOWN = 4
# A published end this close to one of our bounds cannot be told from it.
NEAR_BOUND = 0.015


def table_1(run: Run) -> Content:
    results = run["system"]
    estimates, starts = results.table("estimates"), results.table("starts")
    substitutes, cause = common.substitutes(run, "system"), common.undefined_data(run, "system")
    rows: list[list[Cell]] = []
    for name in ESTIMATED:
        found = estimates.loc[name].to_dict()
        ours = {"estimate": found["estimate"], "sd": found["hessian_se"]}
        ours["t"] = ours["estimate"] / ours["sd"]
        cells: list[Cell] = []
        for column, value in ours.items():
            caveat = substitutes
            if not run.published()[name, "sd"].value:
                caveat = "The paper's value has an SD of zero, so it is fixed or on a bound."
            elif found["on_bound"] and column != "estimate":
                caveat = substitutes or "Our estimate is on a bound, so it has no standard error."
            cells.append(run.compare(name, column, value, cause=cause, caveat=caveat))
        flag = "on a bound" if found["on_bound"] else ""
        rows.append([symbol(name), *cells, Number(found["sandwich_se"], ".4f"), flag])
    peaks, values = results.table("peaks"), results.value("log_likelihoods")
    local: list[list[Cell]] = [
        [
            Number(peak["objective"], ".2f"),
            int(peak["starts"]),
            *(Number(peak[name], ".2f") for name in ESTIMATED),
        ]
        for _, peak in peaks.head(PEAKS_SHOWN).iterrows()
    ]
    edge = " The estimate is on the edge of determinacy." if results.value("on_edge") else ""
    return Content(
        [
            Table(["", "Estimate", "SD", tex("$t$"), "Sandwich SD", ""], rows),
            Table(["Log likelihood", "Starts", *map(symbol, ESTIMATED)], local, label_columns=0),
        ],
        f"Maximum likelihood, given the first two quarters. {common.data_note(run, 'system')} "
        "SDs come from the inverse Hessian, with parameters on a bound held there. The "
        + tex(r"$\sigma$")
        + " rows are standard deviations; the paper labels them variances. The second table gives "
        f"the highest of the {len(peaks)} local maxima found from {len(starts)} starts, of which "
        f"{(~starts['converged']).sum()} did not converge. With the first two quarters, by the "
        f"Kalman filter, the log likelihood at the estimate is "
        f"{signed(values['unconditional'], 2)}. With "
        + M_BAR
        + f" held at 1, the conditional maximum is {signed(values['rational'], 2)}.{edge}",
    )


def table_2(run: Run) -> Content:
    settings, results = run.settings, run["simulated"]
    ends, covered = results.table("ends"), results.table("covered")
    printed = [name for name in ESTIMATED if (name, "lower") in run.published()]
    many = Table(
        ["", "True value", "Lower end", "Upper end", "Covers the truth, %"],
        [_over_samples(run, name, ends[ends["parameter"] == name]) for name in printed],
    )
    rows: list[list[Cell] | Heading] = [Heading("One simulated sample"), *_one_sample(results)]
    note = ""
    if run.has("system"):
        # Opened past `run[...]`, so that stand-ins do not void the verdicts on simulated data.
        rows += [Heading("US data (ours)"), *_one_sample(run.results["system"])]
        note = " ".join(["The US panel uses the data of Table 1.", *run.caveats("system")])
    columns = ["", "Draws accepted", "By draws", "By search", "By search, all ten tested"]
    coverage = 100 * covered.mean()
    return Content(
        [many, Table(columns, rows)],
        f"Projections of {1 - settings.score_sets.alpha:.0%} LM sets. Samples of "
        f"{settings.simulated.periods} quarters are simulated at the paper's Table 1. The first "
        f"table gives the mean ends, found by search, over "
        f"{counted(ends['run'].nunique(), 'sample')} "
        f"({ends['lower'].isna().sum()} projections were empty); the paper's come from one sample. "
        f"Over {len(covered):,} samples, the six groups' joint sets hold the true point in "
        f"{coverage.min():.1f}% to {coverage.max():.1f}%. The second table sets the paper's "
        f"method, {settings.score_sets.draws:,} uniform draws for each group, beside a search by "
        "constrained optimisation; both err inwards. The groups hold the untested parameters at "
        "the true values or the estimates, so on US data only the last column is a valid set. "
        f"A star marks an end on a bound of the parameter space. {note}",
    )


def _over_samples(run: Run, name: ParameterName, ends: pd.DataFrame) -> list[Cell]:
    truth = getattr(run.settings.published_point, name)
    covers = (ends["lower"] <= truth) & (truth <= ends["upper"])
    published = {side: float(run.published()[name, side].value) for side in ("lower", "upper")}
    cause = (
        "Suspected: a few uniform draws, from a box that the paper does not state, set its ends."
    )
    if not published["lower"] <= truth <= published["upper"]:
        cause += " Its interval excludes the value that generated its sample."
    cells: list[Cell] = []
    for side, bound in zip(published, run.settings.simulated.bounds[name], strict=True):
        at_bound = math.isclose(ends[side].median(), bound, abs_tol=1e-4)
        hidden = at_bound and abs(published[side] - bound) < NEAR_BOUND
        caveat = "Both ends lie at the edge of the parameter space." if hidden else ""
        mean = statistics.mean(ends[side])
        cells.append(run.compare(name, side, mean, cause=cause, caveat=caveat, task="simulated"))
    return [symbol(name), truth, *cells, Number(100 * covers.mean(), ".0f")]


def _one_sample(results: Results) -> list[list[Cell]]:
    by_draws = results.table("by_draws").set_index("parameter")
    by_search = results.table("by_search").set_index("parameter")
    whole = by_search["group"] == "all"
    return [
        [
            symbol(name),
            int(by_draws["accepted"][name]),
            *(ends_text(one, name) for one in (by_draws, by_search[~whole], by_search[whole])),
        ]
        for name in ESTIMATED
    ]


def ends_text(table: pd.DataFrame, name: str) -> str:
    ends = table.loc[name].to_dict()
    if math.isnan(ends["lower"]):
        return interval(math.nan, math.nan)
    marked = (signed(ends[side], 2) + "*" * ends[f"{side}_at_bound"] for side in ("lower", "upper"))
    return f"[{', '.join(marked)}]"
