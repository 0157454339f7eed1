"""Tables on the stock indices: 6 to 8 and 24, and ours."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from boundedlab.arrays import Floats
from boundedlab.estimators.likelihood.maximum import chi_square_tail
from boundedlab.report.exhibit import Content, Part
from boundedlab.report.layout import legend_below
from boundedlab.report.statistics import Statistic, value_of
from boundedlab.report.table import Cell, Heading, Number, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.wording import tally
from boundedlab.studies.brock_hommes.exhibits import causes
from boundedlab.studies.brock_hommes.exhibits.common import (
    HEADINGS,
    SUMMARIES,
    UNITS,
    Run,
    agreement_figure,
    at_hand,
    needs,
    symbol,
)
from boundedlab.studies.brock_hommes.settings import Specification

HEIGHT = "log likelihood"
PAPER_MODELS = ("switching_", "three_types_", "fraction_")
CHECKED_INDEX = "sp500"
"""The index of the published robustness checks."""
DESCRIPTIONS = {
    "mean": "Mean",
    "median": "Median",
    "minimum": "Min.",
    "maximum": "Max.",
    "sd": "SD",
    "skewness": "Skew.",
    "kurtosis": "Kurt.",
    "2.5%": "2.5%",
    "97.5%": "97.5%",
    "autocorrelation": "AC",
    "autocorrelation of squares": "AC of squares",
}


@dataclass(frozen=True)
class IndexCase:
    """One specification on one index."""

    task: str
    index: str
    label: str
    name: str
    spec: Specification

    @property
    def title(self) -> str:
        spec = self.spec
        details = [self.label, str(spec.window)]
        details += [] if spec.centred else ["trailing"]
        details += [] if spec.frequency == "daily" else [spec.frequency]
        details += [f"R = {spec.gross_rate:g}"] if "rate" in self.name.split("_") else []
        details += [f"memory {spec.memory}"] if spec.memory > 1 else []
        return ", ".join(details)

    def key(self, prefix: str) -> str:
        return f"{self.index} {self.name.removeprefix(prefix).replace('_', ' ')}"

    def fits(self, run: Run) -> pd.DataFrame:
        return _with_heights(run[self.task].table(f"fits_{self.name}"))

    def simplex_fits(self, run: Run) -> pd.DataFrame | None:
        """The same as we read the paper's code, if this run has that."""
        task = "simplex_" + self.task.removeprefix("estimates_")
        index = run.settings.main_index if self.task == "checks" else self.index
        if not run.has(task) or self.name not in run.settings.simplex.units[index]:
            return None
        return _with_heights(run[task].table(f"fits_{self.name}"))


def _with_heights(fits: pd.DataFrame) -> pd.DataFrame:
    return fits.assign(**{HEIGHT: fits["objective"] / fits["periods"]})


def cases(run: Run, prefix: str = "") -> Iterator[IndexCase]:
    """Those whose specification's name begins with `prefix`, with or without data."""
    settings = run.settings
    for name, spec in settings.estimates.specifications.items():
        for key, index in settings.indices.items():
            if name.startswith(prefix):
                yield IndexCase(f"estimates_{key}", key, index.label, name, spec)
    main = settings.indices[settings.main_index].label
    for name, spec in settings.checks.specifications.items():
        if name.startswith(prefix):
            yield IndexCase("checks", CHECKED_INDEX, main, name, spec)


def describe(x: Floats) -> dict[str, float]:
    """Quantiles are order statistics, and the kurtosis of a normal law is 3."""
    low, high = np.quantile(x, [0.025, 0.975], method="inverted_cdf")
    shape = stats.skew(x), stats.kurtosis(x, fisher=False)
    values = x.mean(), np.median(x), x.min(), x.max(), x.std(ddof=1), *shape, low, high
    return dict(zip(DESCRIPTIONS, (*values, _persistence(x), _persistence(x**2)), strict=True))


def _persistence(x: Floats) -> float:
    centred = x - x.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred))


def table_6(run: Run) -> Content:
    at_hand(run, "estimates")
    rows: list[list[Cell]] = []
    spans = {}
    for case in cases(run, "switching_"):
        if case.task == "checks":
            continue
        values, cause = dict.fromkeys(DESCRIPTIONS, math.nan), causes.OTHER_PRICES
        if run.has(case.task):
            x = run[case.task].table(f"sample_{case.name}")["deviation"]
            values = describe(x.to_numpy())
            spans[case.label] = f"{len(x):,} rows, {x.index[0]:%Y-%m-%d} to {x.index[-1]:%Y-%m-%d}"
            cause = causes.hang_seng(x) if case.index == "hsi" else cause
        key = case.key("switching_")
        cells = [_cell(run, case, key, name, value, cause) for name, value in values.items()]
        rows.append([case.title, *cells])
    caption = (
        "Deviations of each index from its centred moving average, in index points. AC is the "
        "first autocorrelation. Samples: "
        + "; ".join(f"{name}, {span}" for name, span in spans.items())
        + "."
    )
    return Content(Table(["Index, window", *DESCRIPTIONS.values()], rows, stacked=True), caption)


def estimates_table(prefix: str, summaries: Sequence[str], model: Text, run: Run) -> Content:
    """Tables 7, 8 and 24."""
    chosen = list(cases(run, prefix))
    if not any(run.has(case.task) for case in chosen):
        run[chosen[0].task]
    table, fits = _estimates(run, chosen, prefix, summaries)
    parts: list[Part] = [table]
    caption = model + (
        " Each run has its own kernel draws and random starts on the same data, so an SD measures "
        "the method's own noise and is not a standard error. "
    )
    caption += UNITS + tally(fits)
    if len(chosen) > len(run.settings.indices):
        names = list(chosen[0].spec.model.starts)
        centres = [f"{name} {summary}" for name in names for summary in ("median", "mean")]
        heights = [f"{HEIGHT} median", f"{HEIGHT} mean"]
        kinds = {"Medians and means": centres, "SDs": ["sd"], "Log likelihoods": heights}
        figure, _ = agreement_figure(run, kinds)
        legend_below(figure)
        parts.append(figure)
        caption += " The plots set each number against the published one."
    return Content(parts, caption)


def extra_trailing(run: Run) -> Content:
    at_hand(run, "estimates")
    others = [c for c in cases(run) if run.has(c.task) and not c.name.startswith(PAPER_MODELS)]
    by_parameters: dict[tuple[str, ...], list[IndexCase]] = {}
    for case in others:
        if case.name != "other_starts":
            by_parameters.setdefault(tuple(case.spec.model.starts), []).append(case)
    built = [_estimates(run, group, "", ("median", "sd")) for group in by_parameters.values()]
    caption = (
        "The centred mean uses future prices, which no trader knows. These are the estimates of "
        "Table 7 with the mean of past prices. "
    )
    if any(case.spec.centred for group in by_parameters.values() for case in group):
        caption += "The other rows are specifications that this run adds. "
    counts = tally(table for _, fits in built for table in fits)
    return Content(
        [table for table, _ in built], caption + UNITS + counts + needs(run, "estimates")
    )


def exact_estimates(
    run: Run, prefix: str = "", indices: Sequence[str] | None = None
) -> list[tuple[IndexCase, pd.Series]]:
    found = at_hand(run, "estimates", indices)
    chosen = [
        c for c in cases(run, prefix) if c.spec.exact and c.index in found and run.has(c.task)
    ]
    tasks = dict.fromkeys(case.task for case in chosen)
    tables = {task: run[task].table("exact").set_index("specification") for task in tasks}
    return [(case, tables[case.task].T[case.name]) for case in chosen]


def random_walk_trend(spec: Specification) -> float:
    """g_2 at equal shares if prices were a random walk: the moving average alone implies it."""
    persistence = 1 - (6 / (spec.window + 1) if spec.centred else 3 / (2 * spec.window - 1))
    return spec.model.types * spec.gross_rate * persistence


def extra_exact(run: Run) -> Content:
    found = exact_estimates(run)
    names = list(dict.fromkeys(name for case, _ in found for name in case.spec.model.starts))
    rows: list[list[Cell]] = []
    for case, row in found:
        cells: list[Cell] = [case.title]
        for name in names:
            spec = ".4f" if name == "beta" else ".3f"
            value, error = row.get(name, math.nan), row.get(f"{name}_se", math.nan)
            cells += [Number(value, spec), Number(error, spec, "({})")]
        wald = chi_square_tail((row["beta"] / row["beta_se"]) ** 2)
        test = [Number(row["likelihood_ratio"], ".1f"), row["p_value"], wald]
        rows.append(
            [*cells, row["objective"] / row["periods"], *test, random_walk_trend(case.spec)]
        )
    columns: list[Text] = ["Index, window", *["Estimate", "SE"] * len(names), "Log likelihood"]
    columns += ["LR", tex("LR $p$"), tex("Robust $p$"), tex("$g_2$, random walk")]
    groups: list[Text] = ["", *(symbol(name) for name in names for _ in range(2)), ""]
    groups += [*[tex(r"Test of $\beta = 0$")] * 3, ""]
    failed = sum(not row["converged"] for _, row in found)
    caption = (
        tex(
            "With normal noise the likelihood has a closed form, and needs no simulation. Standard "
            "errors are from the sandwich. LR is the likelihood-ratio statistic on summed log "
            "likelihoods; its $p$ assumes normal noise of constant variance, and the robust Wald "
            "test does not. The last column is the $g_2$ that the moving average would produce "
            "from a random walk. "
        )
        + UNITS
        + f"Fits that did not converge: {failed}.{needs(run, 'estimates')}"
    )
    return Content(Table(columns, rows, groups), caption)


def _estimates(
    run: Run, chosen: Sequence[IndexCase], prefix: str, summaries: Sequence[str]
) -> tuple[Table, list[pd.DataFrame]]:
    names = [*dict.fromkeys(name for case in chosen for name in case.spec.model.starts), HEIGHT]
    rows: list[Sequence[Cell] | Heading] = []
    used = []
    for before, case in zip([chosen[0], *chosen], chosen, strict=False):
        if case.task == "checks" and before.task != "checks":
            rows.append(Heading("Robustness checks"))
        fits = pd.DataFrame(columns=names, dtype=float)
        if run.has(case.task):
            used.append(case.fits(run))
            fits = used[-1].reindex(columns=names)
        refits = case.simplex_fits(run) if prefix else None
        cells = [
            _estimate(run, case, case.key(prefix), fits[name], refits, summary)
            for name in names
            for summary in summaries
        ]
        is_ambiguous = sum(other.title == case.title for other in chosen) > 1
        rows.append([f"{case.title} ({case.name})" if is_ambiguous else case.title, *cells])
    columns = ["Index, window", *(HEADINGS[summary] for _ in names for summary in summaries)]
    groups = ["", *(symbol(name) for name in names for _ in summaries)]
    return Table(columns, rows, groups, stacked=bool(prefix)), used


def _estimate(
    run: Run, case: IndexCase, key: str, draws: pd.Series, refits: pd.DataFrame | None, summary: str
) -> Cell:
    name, ours = str(draws.name), SUMMARIES[summary](draws)
    column = f"{name} {summary}"
    if (key, column) not in run.published():
        return Number(ours.value)
    published = run.published()[key, column]
    again = SUMMARIES[summary](refits[name]) if refits is not None and name in refits else None
    units = causes.other_units(published, draws) if name == HEIGHT and summary != "sd" else ""
    cause = units or causes.note_after_test(causes.ROUGH_SEARCH, published, ours, again)
    return _cell(run, case, key, column, ours, cause)


def _cell(
    run: Run, case: IndexCase, key: str, column: str, ours: float | Statistic, cause: str
) -> Cell:
    if (key, column) in run.published():
        return run.compare(key, column, ours, cause=cause, task=case.task)
    return Number(value_of(ours), ".2f")
