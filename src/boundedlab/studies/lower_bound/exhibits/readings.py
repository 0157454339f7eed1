"""How the ranking of the models depends on a reading, on the grid and on the quarter."""

from boundedlab.estimators.posterior.evidence import (
    LARGEST_PARETO_K,
    SMALLEST_EFFECTIVE_SIZE,
    WeightedDraws,
)
from boundedlab.report import frames
from boundedlab.report.exhibit import Content
from boundedlab.report.figures import BLUE, GREY, INK
from boundedlab.report.layout import legend_below, panels
from boundedlab.report.table import Cell, Number, Rows, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.wording import signed
from boundedlab.studies.lower_bound.exhibits.common import LOG_P_Y, Run, symbol
from boundedlab.studies.lower_bound.exhibits.posteriors import (
    ABSOLUTE,
    PRINTED,
    SETUPS,
    bayes_path,
    check_posterior,
    log_bayes_factor,
    posterior,
    summary,
)
from boundedlab.studies.lower_bound.exhibits.series import shade_bound
from boundedlab.studies.lower_bound.settings import MODELS, NOTIONAL_MODELS

_DAGGER = (
    f"A dagger marks an estimate that has not converged: its effective sample size is under "
    f"{SMALLEST_EFFECTIVE_SIZE}, or the Pareto shape of its weights' tail is over "
    f"{LARGEST_PARETO_K}."
)


def _with_error(value: float, error: float, *fits: WeightedDraws) -> str:
    return f"{signed(value)} ({error:.2f})" + ("" if all(one.converged for one in fits) else "†")


def _evidence(found: WeightedDraws) -> str:
    return _with_error(found.log_evidence, found.standard_error, found)


def _factor(bounded: WeightedDraws, rational: WeightedDraws) -> str:
    return _with_error(*log_bayes_factor(bounded, rational), bounded, rational)


def extra_readings(run: Run) -> Content:
    rows: Rows = []
    diagnostics: Rows = []
    for name in SETUPS:
        fits = [posterior(run, model, name) for model in MODELS]
        rows.append([name, *map(_evidence, fits), *map(_factor, fits[:2], fits[2:])])
        sizes = [Number(one.effective_size, ".0f") for one in fits]
        diagnostics.append([name, *sizes, *(Number(one.pareto_k, ".2f") for one in fits)])
    short = ["B*", "B", "R*", "R"]
    return Content(
        [
            Table(
                ["Reading", *short, "B* − R*", "B − R"],
                rows,
                ["", *[LOG_P_Y] * 4, *["Log Bayes factor"] * 2],
            ),
            Table(
                ["Reading", *short, *short],
                diagnostics,
                ["", *["Effective sample size"] * 4, *["Pareto shape"] * 4],
            ),
        ],
        tex(
            "Log marginal likelihoods with our solver and sampler, and their standard errors. B is "
            "bounded and R rational; a star marks the notional rule. As printed, the variances of "
            "the measurement errors are shares of those of the series; absolute errors take the "
            "same numbers for the variances themselves. The inverse gamma prior is the law of a "
            r"shock's SD $\sigma$; or of $\sigma^2$, with the stated moments for $\sigma$; or of "
            r"$\sigma^2$, with the stated mean and SD read as a scale and degrees of freedom. "
            "The second form reweights the draws of the first. The third has draws of its own"
        )
        + (". " if run.settings.importance.extra_batches else " only with absolute errors. ")
        + _DAGGER,
    )


def extra_bayes_path(run: Run) -> Content:
    sample = run["sample"].table("sample")
    figure, grid = panels(1, 1, row_height=2.8)
    axes, years, sentences = grid[0, 0], frames.years(sample.index), []
    axes.axhline(0, color=GREY, linewidth=0.6, linestyle="-")
    for name, colour, dashes in ((PRINTED, INK, "-"), (ABSOLUTE, BLUE, "--")):
        path = bayes_path(run, SETUPS[name].errors)
        middle, band = path["log_factor"], 2 * path["error"]
        axes.plot(years, middle, dashes, color=colour, label=name)
        settled = path["settled"].tolist()
        axes.fill_between(
            years, middle - band, middle + band, settled, color=colour, alpha=0.2, lw=0
        )
        whole, _ = log_bayes_factor(*(posterior(run, model, name) for model in NOTIONAL_MODELS))
        lacking = f"; {settled.count(False)} quarters have too few effective draws for a band"
        sentences.append(
            f"{name}, it ends at {signed(middle.iloc[-1])}, against {signed(whole)} from the "
            f"separate draws for the whole sample{'' if all(settled) else lacking}."
        )
    shade_bound(axes, sample)
    axes.set_ylabel("Log Bayes factor, bounded against rational")
    legend_below(figure)
    return Content(
        figure,
        "The evidence for the bounded notional-rate model against the rational one, from the data "
        "up to each quarter, with two standard errors. Above zero it favours bounded rationality. "
        "Quarters at the bound are shaded. "
        + " ".join(sentences).replace(f"{ABSOLUTE},", "With absolute errors"),
    )


def extra_checks(run: Run) -> Content:
    def row(label: str, bounded: WeightedDraws, rational: WeightedDraws) -> list[Cell]:
        means = summary(bounded, MODELS[0])["mean"]
        evidence = [_evidence(bounded), _evidence(rational), _factor(bounded, rational)]
        return [label, *evidence, *(Number(means[name], ".2f") for name in shown)]

    shown, grids, errors = ("m", "m_f", "omega"), [], []
    rows: Rows = [row("Our solver", *(posterior(run, model) for model in NOTIONAL_MODELS))]
    for name, check in run.settings.checks.items():
        if grid := check.grid:
            bounds = f"±{grid.output:g}%, ±{grid.rate:g}%, ±{grid.shocks:g} SDs"
            grids.append(f"{check.label}: {grid.points}, {bounds}.")
        if name not in run.settings.checks_to_run:
            continue
        tasks = [f"check_{name}_{model}" for model in NOTIONAL_MODELS]
        if not run.has(tasks[0]):
            rows.append([f"{check.label} (needs data)", *[None] * 6])
        elif error := next(filter(None, (run[task].value("error") for task in tasks)), ""):
            rows.append([f"{check.label} (failed)", *[None] * 6])
            errors.append(f" {check.label} failed. {error}")
        else:
            rows.append(
                row(check.label, *(check_posterior(run, name, one) for one in NOTIONAL_MODELS))
            )
    columns: list[Text] = ["", "Bounded", "Rational", "Difference", *map(symbol, shown)]
    return Content(
        Table(columns, rows, ["", *[LOG_P_Y] * 3, *["Mean, bounded"] * 3]),
        "The two notional-rate models estimated again by importance sampling, with standard "
        "errors. A grid is for the paper's solver and its "
        "three conditions, and is given as points per state and bounds for output, the rate and "
        f"the shocks. {' '.join(grids)} {_DAGGER}{''.join(errors)}",
    )
