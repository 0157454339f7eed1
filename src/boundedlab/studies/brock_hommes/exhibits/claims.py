"""The paper's main conclusions, each judged on this run."""

import numpy as np
import pandas as pd
from scipy import stats

from boundedlab.report import statistics
from boundedlab.report.exhibit import Claim, Finding
from boundedlab.report.text import Text, tex
from boundedlab.studies.brock_hommes.exhibits.common import (
    PAPER_INDICES,
    Run,
    needs,
    simulated_fits,
)
from boundedlab.studies.brock_hommes.exhibits.index_tables import exact_estimates, random_walk_trend
from boundedlab.studies.brock_hommes.exhibits.simulation_tables import (
    CRITICAL_VALUE,
    likelihood_ratios,
)

FEWEST_RUNS_FOR_MEDIANS = 100


def recovers_beta(run: Run) -> Finding:
    cells, fits = run.settings.beta.grids["table_10"].cells(), simulated_fits(run, "table_10")
    close = 0
    for key, cell in cells.items():
        median = statistics.median(fits[key]["beta"])
        close += abs(median.value - cell.beta) <= max(0.1 * cell.beta, 0.05)
    runs = run.settings.beta.runs
    evidence = (
        f"In {close} of the {len(cells)} cells of Table 10, the median of {runs:,} runs is within "
        "10% or 0.05 of the truth. We ask for nine in ten."
    )
    return Finding.from_runs(close >= 0.9 * len(cells), evidence, [runs], FEWEST_RUNS_FOR_MEDIANS)


def gains_precision(run: Run) -> Finding:
    cells, fits = run.settings.sizes.grids["figure_7"].cells(), simulated_fits(run, "figure_7")
    errors = pd.DataFrame(
        [
            (key[0], cell.draws, cell.periods, (fits[key]["beta"] - cell.beta).abs().median())
            for key, cell in cells.items()
        ],
        columns=["case", "draws", "periods", "error"],
    ).pivot_table(index=["case", "draws"], columns="periods", values="error")
    ratios = errors.iloc[:, -1] / errors.iloc[:, 0]
    evidence = (
        f"From {errors.columns[0]:,} to {errors.columns[-1]:,} periods, the median absolute error "
        f"falls in {(ratios < 1).sum()} of the {len(ratios)} settings of Figures 7 and 8, to "
        f"between {ratios.min():.0%} and {ratios.max():.0%} of its size."
    )
    return Finding.from_runs(bool((ratios < 1).all()), evidence, [run.settings.sizes.runs])


def weak_test(run: Run) -> Finding:
    rejections: dict[bool, list[pd.Series]] = {True: [], False: []}
    for name in ("table_20", "table_21"):
        fits = simulated_fits(run, name)
        for key, cell in run.settings.beliefs.grids[name].cells().items():
            rejections[cell.beta > 0].append(likelihood_ratios(fits[key]) > CRITICAL_VALUE)
    power, size = (pd.concat(rejections[switching]) for switching in (True, False))
    evidence = tex(
        f"On summed log likelihoods, the 5% test rejects in {power.mean():.0%} of the runs of "
        rf"Tables 20 and 21 with $\beta > 0$, and in {size.mean():.1%} of those with $\beta = 0$. "
        "The paper's statistic is the mean per period. We call the power low if under a half."
    )
    return Finding.from_runs(power.mean() < 0.5, evidence, [run.settings.beliefs.runs])


def no_switching(run: Run) -> Finding:
    rows = pd.DataFrame([row for _, row in exact_estimates(run, "switching_", list(PAPER_INDICES))])
    ratios = (rows["beta"] / rows["beta_se"]).astype(float).abs()
    jointly = stats.norm.isf(0.025 / len(rows))
    evidence = tex(
        rf"By exact ML, $\beta$ is significant at 5% in {(ratios > statistics.Z_95).sum()} of "
        f"{len(rows)} samples with robust standard errors, and in {(ratios > jointly).sum()} after "
        "Bonferroni's correction, which decides. The likelihood-ratio test, which assumes normal "
        f"noise of constant variance, rejects in {(rows['p_value'] < 0.05).sum()}."
    )
    holds = bool((ratios <= jointly).all()) if ratios.notna().all() else None
    return _on_all_indices(run, holds, evidence)


def trend_following(run: Run) -> Finding:
    found = exact_estimates(run, "switching_", list(PAPER_INDICES))
    trends, errors = (np.array([row[name] for _, row in found]) for name in ("g2", "g2_se"))
    walks = np.array([random_walk_trend(case.spec) for case, _ in found])
    evidence = tex(
        f"By exact ML, $g_2$ lies between {trends.min():.2f} and {trends.max():.2f}, with standard "
        f"errors of at most {errors.max():.3f}. But a random walk less its moving average would "
        f"give {walks.min():.2f} to {walks.max():.2f}, so this says little about traders."
    )
    significant = bool((trends > statistics.Z_95 * errors).all())
    return _on_all_indices(run, significant if np.isfinite(errors).all() else None, evidence)


def fundamentalists_dominate(run: Run) -> Finding:
    ridge = run["index_shapes"].table("ridge")
    accepted = ridge["fraction"][
        2 * (ridge["objective"].max() - ridge["objective"]) < CRITICAL_VALUE
    ]
    others = run["checks"].table("fits_other_starts")["fraction"].median()
    evidence = (
        f"The profile likelihood accepts fractions from {accepted.min():.2f} to "
        f"{accepted.max():.2f}, of the {ridge['fraction'].min():.2f} to "
        f"{ridge['fraction'].max():.2f} tried. From another box of starts, the paper's estimator "
        f"gives a median of {others:.2f}."
    )
    return Finding(bool(accepted.min() > 0.5), evidence)


def _on_all_indices(run: Run, holds: bool | None, evidence: Text) -> Finding:
    lacking = needs(run, "estimates", PAPER_INDICES)
    if lacking:
        return Finding(None, evidence + " Some of the paper's indices are missing; see Table 6.")
    return Finding(holds, evidence)


CLAIMS = [
    Claim(tex(r"Simulated ML recovers the intensity of choice $\beta$."), recovers_beta),
    Claim("Its estimates grow more precise with the length of the series.", gains_precision),
    Claim("The likelihood-ratio test has little power to detect switching.", weak_test),
    Claim("Switching is statistically insignificant in the stock indices.", no_switching),
    Claim("The chartists' trend is positive and significant in every index.", trend_following),
    Claim("Fundamentalists are a majority of the market, about 56%.", fundamentalists_dominate),
]
