"""The Monte Carlo tables: 3 to 5 and 10 to 23, and our count of what became of the runs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from boundedlab.estimators.likelihood.maximum import chi_square_tail
from boundedlab.report import figures, statistics
from boundedlab.report.exhibit import Content, Part
from boundedlab.report.layout import legend_below
from boundedlab.report.statistics import Statistic
from boundedlab.report.table import Cell as TableCell
from boundedlab.report.table import Heading, Number, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.verdicts import Published, Verdict
from boundedlab.report.wording import tally
from boundedlab.studies.brock_hommes.exhibits import causes
from boundedlab.studies.brock_hommes.exhibits.common import (
    HEADINGS,
    SUMMARIES,
    Run,
    active_set_fits,
    agreement_figure,
    grids,
    noise_law,
    simulated_fits,
    symbol,
)
from boundedlab.studies.brock_hommes.monte_carlo import given_beliefs, search_box
from boundedlab.studies.brock_hommes.settings import Cell

PAPER_GRIDS = {"figure_1", "figure_7", *(f"table_{n}" for n in (4, 5, *range(10, 24)))}
CRITICAL_VALUE = 3.841
"""Of χ² with one degree of freedom, at 5%."""
MANY_NUMBERS = 200
OWN_BELIEFS = "Substitute parameters: the paper does not print the beliefs that it drew and fixed."
LOST = "no estimate"


@dataclass(frozen=True)
class Line:
    """One cell's runs, from which a row of a table is made."""

    run: Run
    key: str
    cell: Cell
    fits: pd.DataFrame
    refits: pd.DataFrame | None
    """By the active-set search."""
    left_in_table: float = math.nan
    """The share of the table's gaps that this search leaves."""

    def refitted(self) -> Iterator[tuple[Published, Statistic, Statistic]]:
        """Each published summary of an estimate, with ours and that of the refits."""
        for (key, column), published in self.run.published().items():
            parameter, _, summary = column.rpartition(" ")
            if key == self.key and summary in SUMMARIES and self.refits is not None:
                of, name = SUMMARIES[summary], parameter or "beta"
                yield published, of(self.fits[name]), of(self.refits[name])

    def estimate(self, parameter: str, summary: str, prefix: str) -> TableCell:
        def of(fits: pd.DataFrame) -> Statistic:
            return SUMMARIES[summary](fits[parameter])

        return self._compared(prefix + summary, of(self.fits), partial(self._explain, of))

    def test(self) -> list[TableCell]:
        """The paper's three numbers, which are per period, and the test on the sum."""

        def explain(column: str, published: Published, ours: Statistic) -> str:
            printed = self.run.published()[self.key, "statistic"]
            misprint = causes.p_value(published, printed) if column == "p-value" else ""
            again = partial(_per_period_test, column, self.cell.periods)
            return misprint or self._explain(again, published, ours)

        papers = [
            self._compared(
                column,
                _per_period_test(column, self.cell.periods, self.fits),
                partial(explain, column),
            )
            for column in ("likelihood ratio", "statistic", "p-value")
        ]
        summed = likelihood_ratios(self.fits)
        rejected = statistics.percentage(summed > CRITICAL_VALUE)
        return [*papers, Number(summed.mean(), ".1f"), Number(rejected.value, ".0f")]

    def outcomes(self) -> list[TableCell]:
        lost = statistics.percentage(self.fits["objective"].isna())
        cause = causes.WIDER_STARTS if self.cell.has_like_chartists else causes.LATER_OVERFLOW
        explain = partial(causes.lost_runs, cause, fits=self.fits, refits=self.refits)
        underflows = Number(100 * self.fits["underflow"].mean(), ".0f")
        return [self._compared(LOST, lost, explain, ".0f"), underflows]

    def _explain(
        self, summary: Callable[[pd.DataFrame], Statistic], published: Published, ours: Statistic
    ) -> str:
        cause = causes.OTHER_BOUNDS if self.cell.has_like_chartists else causes.EARLY_STOP
        runs = self.fits, self.refits
        return causes.simulated(cause, published, ours, summary, *runs, self.left_in_table)

    def _compared(
        self,
        column: str,
        ours: Statistic,
        explain: Callable[[Published, Statistic], str],
        spec: str = ".2f",
    ) -> TableCell:
        if (self.key, column) not in self.run.published():
            return Number(ours.value, spec)
        caveat = OWN_BELIEFS if self.cell.fixed_beliefs else ""
        comparison = self.run.compare(self.key, column, ours, caveat=caveat)
        if comparison.verdict != Verdict.DIFFERS:
            return comparison
        return self.run.compare(self.key, column, ours, cause=explain(comparison.published, ours))


def likelihood_ratios(fits: pd.DataFrame) -> pd.Series:
    """Twice the gain in the summed log likelihood from switching, in each run with estimates."""
    return 2 * (fits["objective"] - fits["static_objective"]).dropna()


def _per_period_test(column: str, periods: int, fits: pd.DataFrame) -> Statistic:
    mean = statistics.mean(likelihood_ratios(fits) / periods)
    convert: dict[str, Callable[[float], float]] = {
        "likelihood ratio": lambda statistic: math.exp(-statistic / 2),
        "statistic": lambda statistic: statistic,
        # The paper's p-values are those of the statistic as printed.
        "p-value": lambda statistic: chi_square_tail(round(statistic, 2)),
    }
    low, high = (convert[column](mean.value + side * mean.standard_error) for side in (-3, 3))
    return Statistic(convert[column](mean.value), abs(high - low) / 6, mean.runs)


def grid_table(name: str, introduction: Text, run: Run, panels: Sequence[str] = ()) -> Content:
    lines = _lines(run, name, panels)
    left = causes.gap_left(number for line in lines.values() for number in line.refitted())
    lines = {key: replace(line, left_in_table=left) for key, line in lines.items()}
    parts: list[Part] = [_table(lines)]
    first = next(iter(lines.values()))
    caption = introduction + _design(first.cell)
    caption += (
        "Lost: runs without an estimate, in per cent. Underflow: runs on which plain floating "
        "point would break, in per cent; they count as "
        f"{'lost' if run.settings.drop_underflows else 'estimates, since we work in logarithms'}. "
    )
    if first.cell.test_switching:
        caption += tex(
            r"The test of $\beta = 0$ is given as in the paper, on log likelihoods per period, and "
            "as it should be, on their sum: its mean statistic, and the per cent of runs in which "
            "it rejects at 5%. "
        )
    caption += tally(line.fits for line in lines.values())
    if len(run.comparisons) >= MANY_NUMBERS:
        parts.append(_agreement(run, list(lines.values())))
        caption += " The plots set each number against the published one."
    return Content(parts, caption)


def extra_outcomes(run: Run) -> Content:
    rows: list[list[TableCell]] = []
    parts = []
    for name, (_, grid) in grids(run).items():
        fits = pd.concat(simulated_fits(run, name).values())
        lost, diverged = fits["objective"].isna(), fits["diverged"]
        failed = lost & ~diverged & ~(fits["underflow"] & run.settings.drop_underflows)
        counts = [diverged, fits["underflow"], failed, ~lost & ~fits["converged"]]
        published = [float(one.value) for key, one in run.published(name).items() if key[1] == LOST]
        rows.append(
            [
                name.replace("_", " ").capitalize(),
                len(grid.cells()),
                len(fits),
                *(int(count.sum()) for count in counts),
                Number(100 * diverged.mean(), ".1f"),
                Number(100 * (diverged | fits["underflow"]).mean(), ".1f"),
                Number(sum(published) / len(published) if published else math.nan, ".1f"),
            ]
        )
        if name not in PAPER_GRIDS:
            parts.append(_table(_lines(run, name), f"{name}: "))
    columns = ["Grid", "Cells", "Runs", "Diverged", "Underflow", "Failed", "Stalled"]
    columns += ["Diverged", "With underflow", "Paper's NaN"]
    groups = ["", "", "", *["Number of runs"] * 4, *["Per cent of runs"] * 3]
    caption = (
        "The paper puts its NaN outcomes down to series that diverge. Underflow counts the other "
        "runs on which the printed formulas break in double precision, at the true values or at "
        "the random start: a kernel sum is zero, or the logit overflows. A stalled search reached "
        "its limit of evaluations."
    )
    caption += " The grids that this run adds follow in full." if parts else ""
    return Content([Table(columns, rows, groups), *parts], caption)


def _lines(run: Run, name: str, panels: Sequence[str] = ()) -> dict[tuple[str, str], Line]:
    fits, refits = simulated_fits(run, name), active_set_fits(run, name)
    return {
        (panel, row): Line(
            run, f"({panel}) beta={row}", cell, fits[panel, row], refits.get((panel, row))
        )
        for (panel, row), cell in grids(run)[name][1].cells().items()
        if not panels or panel in panels
    }


def _table(lines: dict[tuple[str, str], Line], prefix: str = "") -> Table:
    cells = [line.cell for line in lines.values()]
    estimated = dict.fromkeys(name for cell in cells for name in search_box(cell))
    parameters = sorted(estimated, key=lambda name: (name != "beta", name[1:], name[0] == "b"))
    has_test, alone = any(cell.test_switching for cell in cells), len(parameters) == 1
    shown = [
        (name, summary)
        for name in parameters
        for summary in (SUMMARIES if alone else ("median", "mean", "sd"))
        if not (has_test and name != "beta" and summary == "median")
    ]
    columns: list[Text] = [tex(r"$\beta$"), *(HEADINGS[summary] for _, summary in shown)]
    groups: list[Text] = ["True", *(symbol(name) for name, _ in shown)]
    if has_test:
        columns += ["Ratio", "Statistic", tex("$p$"), "Statistic", "Rejects"]
        groups += ["Test per period"] * 3 + ["Test on the sum"] * 2
    rows: list[Sequence[TableCell] | Heading] = []
    current = None
    for (panel, row), line in lines.items():
        if panel != current:
            rows.append(Heading(prefix + _describe(panel, line.cell)))
            current = panel
        estimates = [
            line.estimate(name, summary, "" if alone else f"{name} ") if name in line.fits else None
            for name, summary in shown
        ]
        test = line.test() if line.cell.test_switching else [None] * (5 * has_test)
        rows.append([row, *estimates, *test, *line.outcomes()])
    return Table(
        [*columns, "Lost", "Underflow"], rows, [*groups, "Runs, %", "Runs, %"], stacked=not alone
    )


def _design(cell: Cell) -> Text:
    noise = "" if cell.beliefs == "known" else " and " + noise_law(cell.law, cell.scale)
    (low, high), (zero_low, zero_high) = cell.beta_bounds, cell.zero_beta_bounds
    return (
        f" Series have {cell.periods:,} periods"
        + noise
        + tex(
            f", $R = {cell.gross_rate:g}$, and the kernel has {cell.draws:,} draws. The bounds on "
            rf"$\beta$ are ${low:g}$ and ${high:g}$ times its true value, or ${zero_low:g}$ and "
            f"${zero_high:g}$ if that is zero. "
        )
    )


def _describe(panel: str, cell: Cell) -> Text:
    if cell.trends and cell.biases:
        beliefs = given_beliefs(cell)
        order = sorted(beliefs, key=lambda name: (name[1:], name[0] == "b"))
        return tex(", ".join(f"${name[0]}_{{{name[1:]}}} = {beliefs[name]:g}$" for name in order))
    text = f"({panel}) " + noise_law(cell.law, cell.scale)
    if cell.assumed_law or cell.assumed_scale:
        assumed = noise_law(cell.assumed_law or cell.law, cell.assumed_scale or cell.scale)
        return text + ", estimated as " + assumed
    return text + f"; trends with SD {cell.trend_sd:g}, biases with SD {cell.bias_sd:g}"


def _agreement(run: Run, lines: Sequence[Line]) -> Figure:
    kinds = {"Medians and means": ["median", "mean"], "SDs": ["sd"]}
    if lines[0].cell.test_switching:
        kinds["Test per period"] = ["likelihood ratio", "statistic", "p-value"]
    elif lines[0].cell.beliefs == "known":
        kinds["Quantiles"] = ["%"]
    figure, panels = agreement_figure(run, kinds | {"Lost runs, %": [LOST]})
    printed = [line for line in lines if (line.key, LOST) in run.published()]
    panels[-1].plot(
        [float(run.published()[line.key, LOST].value) for line in printed],
        [100 * (line.fits["objective"].isna() | line.fits["underflow"]).mean() for line in printed],
        marker="^",
        linestyle="",
        color=figures.INK,
        markerfacecolor="none",
        markersize=2.6,
        markeredgewidth=0.4,
        label="lost or underflowing",
    )
    legend_below(figure)
    return figure
