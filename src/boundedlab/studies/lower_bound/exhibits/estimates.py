"""Priors, posteriors and the sampler's diagnostics."""

import re

import numpy as np
import pandas as pd

from boundedlab.report.exhibit import Content
from boundedlab.report.frames import where
from boundedlab.report.table import Cell, Heading, Number, Rows, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.wording import capitalised, signed
from boundedlab.studies.lower_bound.exhibits.common import (
    SCHEDULE_TITLES,
    TITLES,
    Run,
    marginal_likelihoods,
    summary,
    symbol,
    too_coarse,
)
from boundedlab.studies.lower_bound.meanings import MEANINGS
from boundedlab.studies.lower_bound.settings import (
    MODELS,
    NOTIONAL_MODELS,
    PARAMETERS,
    SCHEDULES,
    estimated,
)

EVIDENCE = "log_marginal_likelihood"
LOG_P_Y = tex(r"$\log p(Y)$")
FAMILIES = {
    "beta": "Beta",
    "normal": "Normal",
    "positive_normal": "Normal, cut at zero",
    "inverse_gamma": "Inverse gamma",
}


def table_1(run: Run) -> Content:
    sample = run["sample"].table("sample")
    growth = "Suspected: another measure of population."
    if run.has("sample_civilian"):
        other = run.results["sample_civilian"].table("sample")["output_growth"].mean()
        growth += f" Per civilian aged 16 or more, the mean is {other:.3f}."
    inflation = "Suspected: the mean was rounded to one decimal."
    means = {
        name: run.compare(name, "sample_mean", sample[series].mean(), cause=cause)
        for name, series, cause in [
            ("a_bar", "output_growth", growth),
            ("pi_bar", "inflation", inflation),
        ]
    }
    rows: Rows = []
    for name in PARAMETERS:
        prior = run.settings.priors[name]
        labels: list[Cell] = [symbol(name), capitalised(MEANINGS[name]), FAMILIES[prior.family]]
        rows.append([*labels, Number(prior.mean, ".2f"), Number(prior.sd, ".3f"), means.get(name)])
    columns = ["Parameter", "Meaning", "Prior", "Mean", "SD", "Sample mean"]
    return Content(
        Table(columns, rows, label_columns=3),
        "The priors, which are inputs. Growth, inflation and the shocks' SDs are in per cent a "
        "quarter. The inverse gamma is the law of the SD itself, with the stated moments. The "
        "paper says that two prior means are sample means, which the last column checks on "
        f"{sample.index[0]} to {sample.index[-1]}: {len(sample)} quarters, of which "
        f"{(sample['rate'] == 0).sum()} are at the bound.",
    )


def _cause(run: Run, model: str) -> str:
    fits = where(run["implications"].table("accuracy"), model=model).set_index("source")
    ours, theirs = fits["log_likelihood"].map(signed)[["posterior", "published"]]
    stages = where(run["posteriors"].table("stages"), model=model, schedule="fixed")
    fewest = stages["effective_size"].min()
    return (
        "Suspected: the published draws do not come from the posterior of the model as printed. "
        f"Its log likelihood is {theirs} at the published means and {ours} at ours. On the "
        f"paper's schedule the effective sample size also falls to {fewest:.0f}, so that the "
        "outcome is largely chance."
    )


def _interval(found: pd.Series) -> str:
    return f"[{signed(found['low'], 3)}, {signed(found['high'], 3)}]"


def table_2(run: Run) -> Content:
    draws, coarse = run["posteriors"].table("draws"), too_coarse(run)
    evidence = {schedule: marginal_likelihoods(run, schedule) for schedule in SCHEDULES}
    rows: Rows = []
    inside = []
    for model in MODELS:
        rows.append(Heading(TITLES[model]))
        cause = _cause(run, model)
        runs = [where(draws, model=model, schedule=schedule) for schedule in SCHEDULES]
        for name in estimated(model):
            fixed, adaptive = (summary(one, name) for one in runs)
            verdict = run.compare(name, model, fixed["mean"], cause=cause, caveat=coarse)
            paper = verdict.published
            inside.append((paper.low or 0) <= adaptive["mean"] <= (paper.high or 0))
            theirs: list[Cell] = [verdict, _interval(fixed), fixed["error"]]
            ours = [adaptive["mean"], _interval(adaptive), adaptive["error"]]
            rows.append([symbol(name), *theirs, *ours])
        fixed, adaptive = (evidence[schedule][model] for schedule in SCHEDULES)
        verdict = run.compare(EVIDENCE, model, fixed.mean(), cause=cause, caveat=coarse)
        numbers = np.array([adaptive.mean(), fixed.sem(), adaptive.sem()])
        mean, *errors = (Number(one, ".2f") for one in numbers)
        rows.append([LOG_P_Y, verdict, None, errors[0], mean, None, errors[1]])
    settings = run.settings
    table = Table(
        ["Parameter", *["Mean", "90% interval", "Error"] * 2],
        rows,
        groups=["", *(SCHEDULE_TITLES[schedule] for schedule in SCHEDULES for _ in range(3))],
    )
    return Content(
        table,
        f"Posteriors and log marginal likelihoods, from {settings.particles:,} parameter "
        f"particles and the {settings.filter} filter with "
        f"{settings.filter_particles[settings.filter]:,}. Independent runs of each sampler: "
        f"{settings.runs}. The error is the numerical standard error across runs, and needs two. "
        f"Verdicts concern the paper's {settings.fixed.stages} stages. Of the {len(inside)} means "
        f"under the adaptive schedule, {sum(inside)} lie in the published intervals. {coarse}",
    )


def extra_stages(run: Run) -> Content:
    stages = where(run["posteriors"].table("stages"), run=1)
    shown = {"exponent": ".3f", "effective_size": ".0f", "acceptance": ".0%", "distinct": ".0f"}
    tables = []
    for models in (MODELS[:2], MODELS[2:]):
        rows: Rows = []
        for schedule in SCHEDULES:
            rows.append(Heading(SCHEDULE_TITLES[schedule]))
            chosen = where(stages, schedule=schedule)
            wide = chosen[chosen["model"].isin(models)].pivot(index="stage", columns="model")
            for stage, row in wide.iterrows():
                cells = [Number(row[key, one], shown[key]) for one in models for key in shown]
                rows.append([str(stage), *cells])
        columns = ["Stage", *["Exponent", "Effective size", "Accepted", "Distinct"] * 2]
        tables.append(Table(columns, rows, ["", *(TITLES[one] for one in models for _ in shown)]))
    return Content(
        tables,
        f"The first run of each sampler, with {run.settings.particles:,} particles: the "
        "likelihood's exponent, the effective sample size before resampling, the share of moves "
        "accepted and the distinct particles after them. Stage 0 draws from the prior, and "
        "accepts the draws at which the model has a solution.",
    )


def extra_failures(run: Run) -> Content:
    failures, stages = (run["posteriors"].table(name) for name in ("failures", "stages"))
    causes = [re.sub(r" in period \d+", "", one).capitalize() for one in failures["cause"]]
    rows: Rows = []
    for cause, group in failures.groupby(pd.Series(causes)):
        rows.append([str(cause), *(int(where(group, model=one)["count"].sum()) for one in MODELS)])
    tried = [int(where(stages, model=model)["evaluations"].sum()) for model in MODELS]
    return Content(
        Table(["Cause", *TITLES.values()], [*rows, ["Parameter values tried", *tried]]),
        "Parameter values without a likelihood, over all runs and both schedules. They count as "
        "zero likelihood and the prior is not rescaled, so they lower the marginal likelihood.",
    )


def extra_checks(run: Run) -> Content:
    def row(label: str, draws: pd.DataFrame, bounded: float, rational: float) -> list[Cell]:
        evidence = [Number(one, ".1f") for one in (bounded, rational, bounded - rational)]
        return [label, *evidence, *(summary(draws, name)["mean"] for name in ("m", "m_f"))]

    draws = where(run["posteriors"].table("draws"), model=MODELS[0], schedule="adaptive")
    baseline = marginal_likelihoods(run, "adaptive").mean()
    rows = [row("As in Table 2", draws, *(baseline[model] for model in NOTIONAL_MODELS))]
    for name, check in run.settings.checks.items():
        tasks = [f"check_{name}_{model}" for model in NOTIONAL_MODELS]
        if not run.has(tasks[0]):
            reason = "needs data" if name in run.settings.checks_to_run else "not run"
            rows.append([f"{check.label} ({reason})", *[None] * 5])
            continue
        evidence = [run[task].table("stages")["log_increment"].sum() for task in tasks]
        rows.append(row(check.label, run[tasks[0]].table("draws").assign(run=1), *evidence))
    labelled = [("Table 2", run.settings.specification.grid)]
    labelled += [(check.label, check.grid) for check in run.settings.checks.values() if check.grid]
    grids = []
    for label, grid in labelled:
        bounds = f"±{grid.output:g}%, ±{grid.rate:g}%, ±{grid.shocks:g} SDs"
        grids.append(f"{label}: {grid.points}, {bounds}.")
    columns: list[Text] = ["", "Bounded", "Rational", "Difference", symbol("m"), symbol("m_f")]
    return Content(
        Table(columns, rows, ["", *[LOG_P_Y] * 3, *["Posterior mean"] * 2]),
        "The two notional-rate models estimated again, each by one run of the adaptive sampler "
        f"with {run.settings.check_particles} particles; fewer particles tend to give a lower "
        "estimate. Grids are given as points per state and "
        f"bounds for output, the rate and the shocks. {' '.join(grids)} {too_coarse(run)}",
    )
