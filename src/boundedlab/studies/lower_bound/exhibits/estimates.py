"""Priors, posteriors and the sampler's diagnostics."""

import re

import numpy as np
import pandas as pd

from boundedlab.models.lower_bound.model import MEANINGS
from boundedlab.report.exhibit import Content
from boundedlab.report.frames import where
from boundedlab.report.table import Cell, Heading, Number, Rows, Table
from boundedlab.report.verdicts import Published, Verdict, judge
from boundedlab.report.wording import capitalised, counted, listed, signed
from boundedlab.studies.lower_bound.exhibits.common import (
    LOG_P_Y,
    SCHEDULE_TITLES,
    TITLES,
    Run,
    symbol,
    too_coarse,
)
from boundedlab.studies.lower_bound.exhibits.posteriors import ABSOLUTE, PRINTED, posterior, summary
from boundedlab.studies.lower_bound.settings import MODELS, PARAMETERS, ModelName, estimated

EVIDENCE = "log_marginal_likelihood"
FAMILIES = {
    "beta": "Beta",
    "normal": "Normal",
    "positive_normal": "Normal, cut at zero",
    "inverse_gamma": "Inverse gamma",
}


def _matches(published: Published, ours: float) -> bool:
    return judge(published, ours).verdict == Verdict.MATCHES


def table_1(run: Run) -> Content:
    sample = run["sample"].table("sample")
    growth = "Unexplained: the paper does not name its measure of population."
    if run.has("sample_civilian"):
        other = run.results["sample_civilian"].table("sample")["output_growth"].mean()
        if _matches(run.published()["a_bar", "sample_mean"], other):
            growth = "Chosen to match: another measure of population."
        growth += f" Per civilian aged 16 or more, the mean is {other:.3f}."
    inflation = ""
    if _matches(run.published()["pi_bar", "sample_mean"], round(sample["inflation"].mean(), 1)):
        inflation = "Shown: it matches when rounded to one decimal."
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


def _papers_method(run: Run, model: ModelName) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The means and log p(Y) of each run, and the 90% intervals of all runs together."""
    labels, names = {"model": model, "schedule": "fixed"}, estimated(model)
    draws, stages = (where(run["posteriors"].table(one), **labels) for one in ("draws", "stages"))
    means = draws[names].mul(draws["weight"], axis=0).groupby(draws["run"]).sum()
    means[EVIDENCE] = stages.groupby("run")["log_increment"].sum()
    points, weights = draws[names].to_numpy(), draws["weight"].to_numpy()
    ends = np.quantile(points, [0.05, 0.95], axis=0, weights=weights, method="inverted_cdf")
    return means, pd.DataFrame(ends.T, names, ["low", "high"])


def _converged(run: Run, model: ModelName, reading: str) -> pd.DataFrame:
    """NaN where our sampler has not converged, in the column `settled`."""
    found = posterior(run, model, reading)
    table = summary(found, model)
    table.loc[EVIDENCE, ["mean", "error"]] = found.log_evidence, found.standard_error
    return table.assign(settled=table["mean"] if found.converged else np.nan)


def cause_of(published: Published, runs: pd.Series, printed: float, absolute: float) -> str:
    """Why the mean of `runs` differs, given the converged estimates under the two readings."""
    each, decimals = listed(signed(one, published.decimals) for one in runs), published.decimals
    if _matches(published, printed):
        return (
            "Shown: the paper's method has not converged. The converged estimate, "
            f"{signed(printed, decimals)}, matches."
        )
    if any(_matches(published, one) for one in runs) or runs.min() < published.value < runs.max():
        return f"Shown: the paper's method leaves this to chance. Its runs give {each}."
    if _matches(published, absolute):
        return (
            "Chosen to match: with absolute measurement errors the estimate, "
            f"{signed(absolute, decimals)}, matches. That reading was found by search, and does "
            "not reproduce the whole table."
        )
    return (
        f"Unexplained: no run of the paper's method matches ({each}), nor does the converged "
        "estimate under either reading of the measurement errors."
    )


def _interval(ends: pd.DataFrame, name: str) -> str | None:
    if name == EVIDENCE:
        return None
    return f"[{signed(ends['low'][name], 3)}, {signed(ends['high'][name], 3)}]"


def table_2(run: Run) -> Content:
    rows: Rows = []
    inside = {PRINTED: 0, ABSOLUTE: 0}
    for model in MODELS:
        runs, ends = _papers_method(run, model)
        ours, absolute = (_converged(run, model, reading) for reading in inside)
        rough = "" if ours["settled"].notna().all() else " (ours has not converged)"
        rows.append(Heading(TITLES[model] + rough))
        for name in [*estimated(model), EVIDENCE]:
            published = run.published()[name, model]
            settled = ours["settled"][name], absolute["settled"][name]
            verdict = run.compare(
                name,
                model,
                runs[name].mean(),
                cause=cause_of(published, runs[name], *settled),
                caveat=too_coarse(run),
                converged=_matches(published, settled[0]),
            )
            for reading, found in zip(inside, (ours, absolute), strict=True):
                inside[reading] += name != EVIDENCE and _matches(published, found["mean"][name])
            spec = ".2f" if name == EVIDENCE else ".3f"
            spread = runs[name].max() - runs[name].min() if len(runs) > 1 else np.nan
            cells: list[Cell] = [verdict, _interval(ends, name), Number(spread, spec)]
            cells += [Number(ours["mean"][name], spec), _interval(ours, name)]
            cells += [Number(ours["error"][name], spec), Number(absolute["mean"][name], spec)]
            rows.append([LOG_P_Y if name == EVIDENCE else symbol(name), *cells])
    settings = run.settings
    table = Table(
        ["Parameter", "Mean", "90% interval", "Range", "Mean", "90% interval", "Error", "Absolute"],
        rows,
        groups=["", *[SCHEDULE_TITLES["fixed"]] * 3, *[SCHEDULE_TITLES["adaptive"]] * 4],
    )
    return Content(
        table,
        f"Posteriors and log marginal likelihoods, from {counted(settings.runs, 'run')} of each "
        f"sampler and the {settings.filter} filter. Verdicts concern the paper's "
        f"method: its grid, {settings.particles:,} parameter particles and {settings.fixed.stages} "
        "stages. The range is that of its runs. A match that our converged estimate does not share "
        f"is counted apart. Each of our runs ends with at least {settings.importance.draws:,} "
        "importance draws, and the error is their numerical standard error. The last column has "
        "the mean with absolute measurement errors. "
        f"Of our {sum(len(estimated(one)) for one in MODELS)} means, "
        f"{inside[PRINTED]} lie in the published intervals, and {inside[ABSOLUTE]} with absolute "
        f"errors. {too_coarse(run)}",
    )


def extra_stages(run: Run) -> Content:
    stages = where(run["posteriors"].table("stages"), run=1)
    shown = {"exponent": ".3f", "effective_size": ".0f", "acceptance": ".0%", "distinct": ".0f"}
    tables = []
    for models in (MODELS[:2], MODELS[2:]):
        wide = stages[stages["model"].isin(models)].pivot(index="stage", columns="model")
        rows: Rows = [
            [str(stage), *(Number(row[key, one], shown[key]) for one in models for key in shown)]
            for stage, row in wide.iterrows()
        ]
        columns = ["Stage", *["Exponent", "Effective size", "Accepted", "Distinct"] * 2]
        tables.append(Table(columns, rows, ["", *(TITLES[one] for one in models for _ in shown)]))
    return Content(
        tables,
        f"The first run of the paper's sampler, with {run.settings.particles:,} particles: the "
        "likelihood's exponent, the effective sample size before resampling, the share of moves "
        "accepted and the distinct particles after them. Stage 0 draws from the prior, and "
        "accepts the draws at which the model has a solution.",
    )


def extra_failures(run: Run) -> Content:
    failures, stages, draws = map(run["posteriors"].table, ("failures", "stages", "draws"))
    failures["cause"] = [re.sub(r" in period \d+", "", one) for one in failures["cause"]]
    titles = SCHEDULE_TITLES | {
        "absolute": "The same with absolute errors",
        "freedom": "And the prior with 5 d.f.",
    }
    if run.settings.importance.extra_batches:
        titles["relative_freedom"] = "That prior with the printed errors"
    rows: Rows = []
    for schedule, title in titles.items():
        rows.append(Heading(title))
        for cause, group in where(failures, schedule=schedule).groupby("cause"):
            counts = [int(where(group, model=model)["count"].sum()) for model in MODELS]
            rows.append([capitalised(str(cause)), *counts])
        tried = where(draws, schedule=schedule).groupby("model").size()
        if schedule == "fixed":
            tried = stages.groupby("model")["evaluations"].sum()
        rows.append(["Parameter values tried", *(int(tried[model]) for model in MODELS)])
    return Content(
        Table(["Cause", *TITLES.values()], rows),
        "Parameter values without a likelihood, over all runs: at every stage of the paper's "
        "sampler, and among the final draws of ours, which spread wider than the posterior. They "
        "count as zero likelihood and the prior is not rescaled, so they lower the marginal "
        "likelihood.",
    )
