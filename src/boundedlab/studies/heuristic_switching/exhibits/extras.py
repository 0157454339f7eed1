"""Our Monte Carlo exhibits: the source of the bias in τ, and what memory does."""

import numpy as np
import pandas as pd

from boundedlab.core.densities.kernel_density import silverman_factor
from boundedlab.models.new_keynesian.equations import block, structure
from boundedlab.report import figures
from boundedlab.report.exhibit import Content
from boundedlab.report.layout import panels
from boundedlab.report.table import Cell as TableCell
from boundedlab.report.table import Number, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.wording import greek, tally
from boundedlab.studies.heuristic_switching.estimation import values_of
from boundedlab.studies.heuristic_switching.exhibits.common import (
    Run,
    estimated,
    fits,
)
from boundedlab.studies.heuristic_switching.settings import Cell

PAPER = "switching_500"


def bias_table(run: Run) -> Content:
    cells, draws = bias_experiments(run)
    labels: dict[str, Text] = {name: cell.label or name for name, cell in cells.items()}
    labels[PAPER] = "Diagonal kernel, as in the paper"
    caption = (
        f"Estimators on the same simulated samples of {cells[PAPER].periods} quarters: medians, "
        f"with the SD over runs below. {tally(list(draws.values()))}"
    )
    return Content(_medians(cells, draws, labels), caption)


def bias_figure(run: Run) -> Content:
    cells, draws = bias_experiments(run)
    truth = cells[PAPER].values["tau"]
    figure, ((left, right),) = panels(1, 2, row_height=2.6)
    for name, label in {"exact": "Exact", "full": "Full matrix", PAPER: "Diagonal"}.items():
        figures.density(left, draws[name]["tau"], label=label)
    left.axvline(truth, ymax=0.85, color=figures.GREY, linestyle="-", linewidth=0.7)
    left.set(
        xlabel=r"Estimate of $\tau$",
        title="Sampling densities",
        ylim=(0, 1.35 * left.get_ylim()[1]),
    )
    left.legend(
        ncols=3, loc="upper center", columnspacing=1, frameon=True, edgecolor="none", framealpha=1
    )

    widths = {"exact": 0.0} | {
        name: cell.estimator.bandwidth_scale
        for name, cell in cells.items()
        if (cell.estimator.method, cell.estimator.bandwidth) == ("simulated", "diagonal")
    }
    low, middle, high = np.transpose([draws[n]["tau"].quantile([0.25, 0.5, 0.75]) for n in widths])
    right.errorbar(
        list(widths.values()),
        middle,
        [middle - low, high - middle],
        fmt="o",
        color=figures.INK,
        linestyle="",
    )
    right.axhline(truth, color=figures.GREY, linestyle="-", linewidth=0.7)
    right.set(
        xlabel="Diagonal bandwidth, as a multiple of the paper's",
        ylabel=r"$\tau$",
        title="Median and quartiles (0 is the exact likelihood)",
    )

    matrices = block(structure(values_of(cells[PAPER])))
    impact = np.linalg.solve(matrices.current, matrices.scale)
    covariance = impact @ impact.T
    correlation = covariance[1, 2] / np.sqrt(covariance[1, 1] * covariance[2, 2])
    inflation = 1 + silverman_factor(run.settings.baseline.draws, 3) ** 2
    caption = tex(
        f"A diagonal kernel multiplies each variable's conditional variance by {inflation:.2f} and "
        "leaves the covariances alone. The correlation of inflation and the interest rate, "
        f"{correlation:.2f} in the model, becomes {correlation / inflation:.2f} in the "
        "fitted density. The shocks' SDs are fixed, so the coefficients move to make up for it. "
        "A narrower kernel is no cure: its density is noisier, which pulls the other way. "
        "The grey lines mark the true $\\tau$. "
    )
    return Content(figure, caption + tally(list(draws.values())))


def memory(run: Run) -> Content:
    cells, draws = run.settings.memory.cells, fits(run, "memory")
    labels: dict[str, Text] = {
        name: tex(
            f"$\\rho = {cell.values.get('rho', 0):g}$, {'ignored' if cell.assumed else 'known'}"
        )
        for name, cell in cells.items()
    }
    caption = (
        "Simulated ML on samples with memory, with a likelihood that carries the memory (as in our "
        "Figure 7) or sets it to zero (as the authors' code does): medians, with the SD over runs "
        f"below. {tally(list(draws.values()))}"
    )
    return Content(_medians(cells, draws, labels), caption)


def bias_experiments(run: Run) -> tuple[dict[str, Cell], dict[str, pd.DataFrame]]:
    """The paper's estimator and ours, on the samples that they share."""
    draws, paper = fits(run, "bias"), fits(run, "baseline")[PAPER]
    shared = paper[paper["run"].isin(draws["exact"]["run"])]
    cells = {PAPER: run.settings.baseline.cells[PAPER]} | run.settings.bias.cells
    return cells, {PAPER: shared} | draws


def _medians(
    cells: dict[str, Cell], draws: dict[str, pd.DataFrame], labels: dict[str, Text]
) -> Table:
    parameters, first = estimated(cells.values()), next(iter(cells.values()))
    rows: list[list[TableCell]] = [["True value", *(first.values.get(p) for p in parameters)]]
    for name, label in labels.items():
        rows.append([label, *(draws[name][p].median() for p in parameters)])
        rows.append(["", *(Number(draws[name][p].std(), ".3f", "({})") for p in parameters)])
    return Table(["", *map(greek, parameters)], rows)
