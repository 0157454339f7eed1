"""The paper's main conclusions, each judged on this run under every reading."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from boundedlab.report.claims import Finding, Primary, Reading, Reason
from boundedlab.report.exhibit import Claim
from boundedlab.report.statistics import Z_95
from boundedlab.report.text import tex
from boundedlab.studies.brock_hommes.exhibits.common import (
    PAPER_INDICES,
    Cells,
    Run,
    at_hand,
    simulated_fits,
)
from boundedlab.studies.brock_hommes.exhibits.index_tables import (
    cases,
    exact_estimates,
    random_walk_trend,
)
from boundedlab.studies.brock_hommes.exhibits.readings import (
    CONVERGED,
    PER_PERIOD,
    PROFILE,
    RATIO,
    SUMMED,
    across_indices,
    by_count,
    by_search,
    of_grids,
    on_indices,
    over_runs,
    overview,
    rejections,
)
from boundedlab.studies.brock_hommes.exhibits.simulation_tables import (
    CRITICAL_VALUE,
)

CLOSE_SHARE, CLOSE_DISTANCE = 0.1, 0.05
NEARLY_ALL, LARGELY, LOW_POWER = 0.9, 0.75, 0.5
FEWEST_RUNS_FOR_MEDIANS = 100


def recovers_beta(run: Run) -> Finding:
    cells = run.settings.beta.grids["table_10"].cells()

    def assess(fits: Cells) -> tuple[bool, str]:
        close = sum(
            abs(fits[key]["beta"].median() - cell.beta)
            <= max(CLOSE_SHARE * cell.beta, CLOSE_DISTANCE)
            for key, cell in cells.items()
        )
        text = f"The median is that close in {close} of the {len(cells)} cells."
        return close >= NEARLY_ALL * len(cells), text

    readings = by_search(run, ["table_10"], assess, FEWEST_RUNS_FOR_MEDIANS)
    return Finding.across(readings, readings[0].evidence)


def gains_precision(size: Literal["periods", "draws"], run: Run) -> Finding:
    cells, fits = run.settings.sizes.grids["figure_7"].cells(), simulated_fits(run, "figure_7")
    other = "draws" if size == "periods" else "periods"
    errors = pd.DataFrame(
        [
            (key[0], cell.draws, cell.periods, (fits[key]["beta"] - cell.beta).abs().median())
            for key, cell in cells.items()
        ],
        columns=["case", "draws", "periods", "error"],
    ).pivot_table(index=["case", other], columns=size, values="error")
    changes = np.log((errors.iloc[:, -1] / errors.iloc[:, 0]).to_numpy())
    clear = abs(changes.mean()) > Z_95 * changes.std(ddof=1) / np.sqrt(len(changes))
    evidence = (
        f"From {errors.columns[0]:,} to {errors.columns[-1]:,} {size}, the median absolute error "
        f"falls in {(changes < 0).sum()} of {len(changes)} settings, and on average to "
        f"{np.exp(changes.mean()):.0%} of its size."
    )
    holds, runs = bool(changes.mean() < 0) if clear else None, [run.settings.sizes.runs]
    reading = Reading.from_runs(CONVERGED, holds, evidence, runs, reason=Reason.NUMERICAL_ERROR)
    return Finding.across([reading], evidence)


def weak_test(run: Run) -> Finding:
    fits = of_grids(run, simulated_fits, ["table_20", "table_21"])
    readings = []
    for name in (PER_PERIOD, SUMMED):
        power, size = (rejections(run, fits, name, switching) for switching in (True, False))
        text = f"It rejects in {power:.0%} of the runs with switching, and {size:.1%} without."
        runs = [run.settings.beliefs.runs]
        holds, departs = power < LOW_POWER, name == PER_PERIOD
        readings.append(Reading.from_runs(name, holds, text, runs, against_text=departs))
    evidence = (
        "The paper's figures are for log likelihoods per period. "
        + readings[0].evidence
        + " The chi-square law applies to their sum. "
        + readings[1].evidence
    )
    return Finding.across(readings, evidence)


def flatness_weakens_test(run: Run) -> Finding:
    def assess(fits: Cells) -> tuple[bool, str]:
        power = rejections(run, fits, SUMMED, switching=True)
        text = (
            f"Not divided by the number of periods, the statistic rejects in {power:.0%} of runs."
        )
        return power < LOW_POWER, text

    readings = by_search(run, ["table_20", "table_21"], assess)
    return Finding.across(readings, readings[0].evidence)


def no_switching(run: Run) -> Finding:
    def rule(significant: Sequence[bool]) -> bool:
        return len(significant) - sum(significant) >= LARGELY * len(significant)

    readings = on_indices(run, "beta", rule)
    found = exact_estimates(run, "switching_", list(PAPER_INDICES))
    readings.append(by_count(RATIO, [row["p_value"] < 0.05 for _, row in found], rule))
    return across_indices(run, readings, overview(readings))


def trend_following(run: Run) -> Finding:
    readings = on_indices(run, "g2", all, positive=True)
    found = exact_estimates(run, "switching_", list(PAPER_INDICES))
    trends, walks = [row["g2"] for _, row in found], [random_walk_trend(c.spec) for c, _ in found]
    evidence = overview(readings) + tex(
        f" By exact ML, $g_2$ is {min(trends):.2f} to {max(trends):.2f}. But a random walk less "
        f"its moving average would give {min(walks):.2f} to {max(walks):.2f}, so this says little "
        "about traders."
    )
    return across_indices(run, readings, evidence)


def lasting_trend(run: Run) -> Finding:
    windows = pd.concat(
        run[f"rolling_{index}"].table(name)
        for index in at_hand(run, "rolling", PAPER_INDICES)
        for name in ("switching_61", "switching_241")
    )
    significant = windows["g2"] > Z_95 * windows["g2_sd"]
    evidence = (
        f"It is positive and significant in {significant.sum():,} of {len(windows):,} windows."
    )
    holds, runs = bool(significant.mean() >= NEARLY_ALL), [run.settings.rolling.runs]
    return across_indices(run, [Reading.from_runs(CONVERGED, holds, evidence, runs)], evidence)


def no_contrarians(run: Run) -> Finding:
    chosen = list(cases(run, "three_types_"))
    readings = list(over_runs(run, chosen, "g3", lambda significant: not any(significant)))
    return Finding.across(readings, overview(readings))


def unique_fraction(run: Run) -> Finding:
    ridge, accepted = _fractions(run)
    evidence = (
        f"From a fraction of {ridge['fraction'].min():.2f} to {ridge['fraction'].max():.2f}, the "
        f"best log likelihood varies by {np.ptp(ridge['objective']):.3f}: only the products of the "
        "chartists' share and their beliefs enter the model. The paper's plots hold the beliefs."
    )
    return Finding.across([Reading(PROFILE, len(accepted) < len(ridge), evidence)], evidence)


def fundamentalists_dominate(run: Run) -> Finding:
    _, accepted = _fractions(run)
    main, name = run.settings.main_index, run.settings.index_shapes.ridge_of
    papers = run[f"estimates_{main}"].table(f"fits_{name}")["fraction"].median()
    others = run["checks"].table("fits_other_starts")["fraction"].median()
    evidence = (
        f"The data accept fractions from {accepted.min():.2f} to {accepted.max():.2f}. The median "
        f"estimate follows the starts: {papers:.2f} from the paper's, {others:.2f} from lower ones."
    )
    holds = None if accepted.min() <= 0.5 < accepted.max() else bool(accepted.min() > 0.5)
    return Finding.across([Reading(PROFILE, holds, evidence, Reason.NOT_IDENTIFIED)], evidence)


def _fractions(run: Run) -> tuple[pd.DataFrame, pd.Series]:
    """The profile likelihood, and the fractions that it accepts at 5%."""
    ridge = run["index_shapes"].table("ridge")
    accepted = 2 * (ridge["objective"].max() - ridge["objective"]) < CRITICAL_VALUE
    return ridge, ridge["fraction"][accepted]


_FALLS = (
    "Holds if the log of the median absolute error falls, on average over the settings of Figures "
    f"7 and 8, by more than {Z_95} standard errors."
)
_OVER_RUNS = f"The paper's test asks for a median of {Z_95} SDs over runs."
_SEARCH = "The paper names no optimiser, so ours runs until it converges."
_SIMULATION = Primary(CONVERGED, f"Sections 4.1 and 4.2 give the design. {_SEARCH}")
_INDICES = Primary(
    CONVERGED,
    "Sections 5.1 to 5.3 give the data, the centred mean and the starts, and Table 7 measures "
    f"significance by the SD over runs. {_SEARCH}",
)
CLAIMS = [
    Claim(
        tex(r"Simulated ML recovers the intensity of choice $\beta$, across sizes of noise."),
        recovers_beta,
        "Section 4.3.3",
        f"Holds if the median is within {CLOSE_SHARE:.0%} or {CLOSE_DISTANCE} of the truth in "
        f"{NEARLY_ALL:.0%} of the cells of Table 10.",
        _SIMULATION,
    ),
    Claim(
        "Its estimates grow more precise with the length of the series.",
        partial(gains_precision, "periods"),
        "Section 4.3.2",
        _FALLS,
        _SIMULATION,
    ),
    Claim(
        "Its estimates grow more precise with the number of kernel draws.",
        partial(gains_precision, "draws"),
        "Section 4.3.2",
        _FALLS,
        _SIMULATION,
    ),
    Claim(
        "The likelihood-ratio test generally has little power to detect switching.",
        weak_test,
        "Section 4.3.9",
        f"Holds if the 5% test rejects in under {LOW_POWER:.0%} of the runs of Tables 20 and 21 "
        "that have switching.",
        Primary(
            SUMMED,
            "Equation 25 sums over periods, and Section 4.3.9 gives the statistic a chi-square "
            "law, which holds for that sum.",
        ),
    ),
    Claim(
        tex(r"What limits that test is the flatness of the likelihood in $\beta$."),
        flatness_weakens_test,
        "Section 4.3.9",
        f"Holds if the power stays under {LOW_POWER:.0%} when the same log likelihoods are summed "
        "over periods, as in the paper's equation 25.",
        _SIMULATION,
    ),
    Claim(
        "The intensity of choice is largely insignificant in the stock indices.",
        no_switching,
        "Sections 5.4.1 and 6",
        f"Holds if it is insignificant at 5% in {LARGELY:.0%} of the samples. {_OVER_RUNS}",
        _INDICES,
        main=True,
    ),
    Claim(
        "The chartists' trend is significantly positive in every index.",
        trend_following,
        "Sections 5.4.1 and 6",
        f"Holds if it is so at 5% in every sample. {_OVER_RUNS}",
        _INDICES,
    ),
    Claim(
        "The trend stays significantly positive in rolling windows.",
        lasting_trend,
        "Section 5.5.1",
        f"Holds if it is so in {NEARLY_ALL:.0%} of the windows. {_OVER_RUNS}",
        _INDICES,
    ),
    Claim(
        "Contrarians, added as a third type, are insignificant.",
        no_contrarians,
        "Section 5.4.4",
        f"Holds if their trend is insignificant in both samples of Table 8. {_OVER_RUNS}",
        _INDICES,
    ),
    Claim(
        "With fixed shares, the likelihood has a unique maximum in the fundamentalists' share.",
        unique_fraction,
        "Section 5.6.2",
        "Holds if the profile likelihood rejects any share at 5%.",
        Primary(
            PROFILE,
            "Section 5.6.2 plots the likelihood with the other parameters held. Such a slice has "
            "a peak even on a ridge, so it could not fail, and our profile decides.",
        ),
    ),
    Claim(
        "Fundamentalists are a slight majority, of about 56%.",
        fundamentalists_dominate,
        "Sections 5.6.1 and 6",
        "Holds if the profile likelihood accepts only majorities at 5%, and does not if it "
        "accepts none.",
        Primary(
            PROFILE,
            "Section 5.6.1 takes the median over runs. On a ridge that returns the starting "
            "points, so it could not fail, and our profile decides.",
        ),
    ),
]
