"""The paper's main conclusions, each with its test, judged on this run under every reading."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.report import statistics
from boundedlab.report.claims import Primary, Reading, Reason
from boundedlab.report.exhibit import Claim, Finding
from boundedlab.report.text import tex
from boundedlab.report.wording import signed
from boundedlab.studies.cognitive_discounting.exhibits import chart, common, theory
from boundedlab.studies.cognitive_discounting.exhibits.common import BOUNDARY_LIMIT, M_BAR, Run
from boundedlab.studies.cognitive_discounting.specifications import BASELINE, READINGS

SOLVER_TOLERANCE = 1e-6
IDENTIFIED, IDENTIFIED_IF_EQUAL = 6, 4
STANDARD_ERRORS = 3
MOST = 0.5
# With fewer random starts, the search often ends on a lower peak.
FEWEST_STARTS = 4
LEVELS = ("95", "90_short")
CURVES = ("is", "phillips")

Judged = tuple[bool | None, str]


def closed_form(run: Run) -> Finding:
    forms = run["identification"].table("closed_form")
    readings = []
    for name, solver in (("Rule as stated", "solver_stated_rule"), ("Appendix's rule", "solver")):
        error = (forms["printed"] - forms[solver])[["x_d", "x_m"]].abs().max()
        holds = None if math.isnan(error) else bool(error < SOLVER_TOLERANCE)
        evidence = f"The solver gives {signed(forms[solver]['x_d'], 2)}."
        readings.append(Reading(name, holds, evidence, Reason.NUMERICAL_ERROR))
    return Finding.across(
        readings,
        "At the paper's estimates it gives output a response of "
        f"{signed(forms['printed']['x_d'], 2)} to a demand shock. The next three claims, which "
        "the paper draws from it, are judged on the solver.",
    )


def _ranks(run: Run) -> pd.Series:
    return run["identification"].table("ranks")["rank"]


def six_quantities(run: Run) -> Finding:
    rank = _ranks(run)["restricted"]
    return Finding(bool(rank == IDENTIFIED), f"The rank is {rank}.")


def discount_identified(run: Run) -> Finding:
    rank = _ranks(run)["restricted_calibrated"]
    return Finding(bool(rank == IDENTIFIED), f"The rank is {rank}.")


def equal_persistence(run: Run) -> Finding:
    ranks = _ranks(run)
    return Finding(
        bool(ranks["restricted_equal"] <= IDENTIFIED_IF_EQUAL),
        f"The rank is {ranks['restricted_equal']}. The full model, which the paper estimates, "
        f"keeps a rank of {ranks['full_calibrated_equal']} for 10 parameters.",
    )


def _rise(run: Run, test: str) -> tuple[bool, str, list[int]]:
    """Whether a test rejects the truth more often at the narrowest gap than at the widest."""
    rates = theory.rejections(run)
    wide, narrow = rates[max(rates)][test], rates[min(rates)][test]
    error = math.hypot(wide.standard_error, narrow.standard_error)
    evidence = (
        f"As the gap falls from {max(rates):.2f} to {min(rates):.2f}, a 5% test goes from "
        f"rejecting the truth in {wide.value:.0f}% of {wide.runs} samples of "
        f"{run.settings.size.periods} quarters to {narrow.value:.0f}%."
    )
    return narrow.value - wide.value > STANDARD_ERRORS * error, evidence, [wide.runs, narrow.runs]


def wald_size(run: Run) -> Finding:
    return Finding.from_runs(*_rise(run, "wald"))


def lm_size(run: Run) -> Finding:
    rises, evidence, runs = _rise(run, "lm")
    return Finding.from_runs(not rises, evidence, runs)


def _limit_of_run(run: Run, method: str, *, whole_chart: bool = False) -> Reason | None:
    if common.substitutes(run, method):
        return Reason.STAND_IN
    few_starts = method == "system" and run.settings.chart.starts < FEWEST_STARTS
    cut_short = len(common.chart_rows(run, method)) >= run.settings.chart.most_definitions
    return Reason.TOO_FEW_RUNS if few_starts or (whole_chart and cut_short) else None


def _named(
    run: Run, method: str, judge: Callable[[str, Mapping[Any, Any]], Judged]
) -> list[Reading]:
    rows, readings = common.named_rows(run, method), []
    for name, reading in READINGS.items():
        if method not in reading.methods:
            continue
        holds, evidence, reason = None, "", _limit_of_run(run, method, whole_chart=name not in rows)
        if name not in rows:
            evidence, reason = "Not estimated in this run.", reason or Reason.STAND_IN
        elif not rows[name]["converged"]:
            evidence, reason = "The fit did not converge.", reason or Reason.NUMERICAL_ERROR
        else:
            holds, evidence = judge(name, rows[name])
        holds = None if reason else holds
        one = Reading(name, holds, evidence, reason or Reason.READING, reading.searched)
        readings.append(replace(one, tried=len(common.chart_rows(run, method)) * one.searched))
    return readings


def _whole_chart(run: Run, method: str, holds: pd.Series) -> Reading:
    limit = _limit_of_run(run, method, whole_chart=True)
    agreed = None if limit or holds.nunique() > 1 else bool(holds.all())
    evidence = f"It holds in {holds.sum()} of {len(holds)}."
    return Reading("The whole chart", agreed, evidence, limit or Reason.READING)


def two_thirds(run: Run) -> Finding:
    common.concerns(run, "system")
    _, low, high = common.published_m_bar(run, "system")
    near = common.near_published(run, "system")
    readings = _named(
        run, "system", lambda _, row: (low <= row["m_bar"] <= high, f"It is {row['m_bar']:.2f}.")
    )
    found = chart.counts(run, "system")
    unit = common.chart_rows(run, "system")["bounds"] == "unit_sigma_m"
    return Finding.across(
        [*readings, _whole_chart(run, "system", near)],
        f"Of {found['definitions']} readings of the data and bounds, {found['at_zero']} put it at "
        f"its lower bound, {found['at_one']} at its upper bound and {found['near']} near the "
        f"paper's. Of the last, {(near & unit).sum()} hold the policy shock's SD at 1, its value "
        "in Table 1.",
    )


def not_rational(run: Run) -> Finding:
    common.concerns(run, "system")

    def judge(_: str, row: Mapping[Any, Any]) -> Judged:
        ratio = max(row["likelihood_ratio"], 0)
        estimates = f"The discount is {row['m_bar']:.2f} and γ is {row['gamma']:.2f}"
        return ratio > BOUNDARY_LIMIT, f"{estimates}; the ratio is {ratio:.1f}."

    rows = common.chart_rows(run, "system")
    rejects = rows["likelihood_ratio"] > BOUNDARY_LIMIT
    by_bounds = [
        f"{one.sum()} of {len(one)} with {common.bounds_words(run, str(bounds))}"
        for bounds, one in rejects.groupby(rows["bounds"], sort=False)
    ]
    return Finding.across(
        [*_named(run, "system", judge), _whole_chart(run, "system", rejects)],
        f"Rationality is rejected in {', '.join(by_bounds)}.",
    )


def simulated_set(run: Run) -> Finding:
    ends = run["simulated"].table("ends").query("parameter == 'm_bar'")
    below = ends["upper"].notna() & ~ends["upper_at_bound"]
    return Finding.from_runs(
        bool(below.mean() > MOST),
        f"It does in {below.sum()} of {len(below)} samples, with a mean upper end of "
        f"{statistics.mean(ends['upper']).value:.2f}. They are drawn with a discount of "
        f"{run.settings.published_point.m_bar:.2f}, so this says nothing about the US.",
        [len(below)],
    )


def us_set(run: Run) -> Finding:
    common.concerns(run, "system")
    found = run["profiles"].table("sets")
    found = found.assign(below=found["upper"].notna() & ~found["upper_at_bound"])
    short = found["below"][found["group"] == "1"]

    def judge(name: str, _: Mapping[Any, Any]) -> Judged:
        sets = found[found["reading"] == name].set_index("group")
        five, every = (common.interval(sets["lower"][g], sets["upper"][g]) for g in ("1", "all"))
        return bool(
            sets["below"].all()
        ), f"{five} with five parameters tested, and {every} with all."

    return Finding.across(
        _named(run, "system", judge),
        "The paper's interval comes from simulated data. These sets are ours, on US data. With "
        f"five parameters tested and the rest held, as in the paper, {short.sum()} of the "
        f"{len(short)} named readings stop short of 1.",
    )


def _stops_short(run: Run, curve: str, level: str, kind: str = "projected") -> pd.Series:
    """For each row of the chart. An empty set rejects the curve, and bounds nothing."""
    uppers = common.chart_rows(run, curve)[f"{kind}_{level}_upper"]
    return uppers < run.settings.gmm.grid.m_bar.last


def _upper_end(value: float) -> str:
    return "none (empty)" if math.isnan(value) else f"{value:.2f}"


def phillips_set(run: Run) -> Finding:
    common.concerns(run, "phillips")

    def judge(_: str, row: Mapping[Any, Any]) -> Judged:
        upper = row["projected_95_upper"]
        return upper < run.settings.gmm.grid.m_bar.last, f"Its upper end is {_upper_end(upper)}."

    projected, single = (_stops_short(run, "phillips", "95", k) for k in ("projected", "single"))
    return Finding.across(
        [*_named(run, "phillips", judge), _whole_chart(run, "phillips", projected)],
        f"The joint set's projection does in {projected.sum()} of {len(projected)} definitions of "
        f"the data, and the set for the discount alone in {single.sum()}.",
    )


def single_equations(run: Run) -> Finding:
    is_rows, top = common.named_rows(run, "is"), run.settings.gmm.grid.m_bar.last

    def judge(name: str, row: Mapping[Any, Any]) -> Judged:
        pair = (is_rows.get(name, {}), row)
        uppers = [one.get(f"projected_{level}_upper", math.nan) for one in pair for level in LEVELS]
        evidence = f"The upper ends are {', '.join(map(_upper_end, uppers))}."
        return sum(upper < top for upper in uppers) > MOST * len(uppers), evidence

    readings = _named(run, "phillips", judge)
    limit = next(filter(None, (_limit_of_run(run, c, whole_chart=True) for c in CURVES)), None)
    for name, kind in (("The whole chart", "projected"), ("Sets for one parameter", "single")):
        shares = [
            pd.concat([_stops_short(run, curve, level, kind) for level in LEVELS], axis=1).mean(
                axis=1
            )
            for curve in CURVES
        ]
        # Each curve may have had data of its own, so every pair of definitions counts.
        holds = np.add.outer(*(one.to_numpy() for one in shares)) / len(CURVES) > MOST
        agreed = None if limit or holds.any() != holds.all() else bool(holds.all())
        evidence = f"It holds in {holds.mean():.0%} of the pairs of definitions for the two curves."
        readings.append(Reading(name, agreed, evidence, limit or Reason.READING))
    if common.substitutes(run, "is"):
        readings = [replace(one, holds=None, reason=Reason.STAND_IN) for one in readings]
    rejected = (chart.counts(run, curve) for curve in CURVES)
    return Finding.across(
        readings,
        "The over-identifying restrictions, which the paper does not test, are rejected in "
        + " and ".join(f"{one['rejected']} of {one['definitions']}" for one in rejected)
        + " definitions for the IS and Phillips curves. That too shrinks a robust set.",
    )


_RANK = "Holds if the Jacobian of the autocovariances, at the paper's estimates, has a rank of"
_RISE = (
    "the rate at which it rejects the truth rises, from the widest gap between the persistences "
    f"to the narrowest, by more than {STANDARD_ERRORS} Monte Carlo standard errors."
)
_SHORT = "is not empty and stops short of the grid's upper edge"

_RESTRICTED = Primary("As printed", "Section 3 gives the restricted model, which we solve exactly.")
_SIZE = Primary("Our design", "The paper cites these results, and simulates none of its own.")
_DATA = Primary(
    BASELINE,
    "Section 4 names three detrended series and their span, but defines neither them nor the "
    "bounds. So our baseline decides, which we chose on economic grounds.",
)
_CURVES = Primary(
    BASELINE,
    "Section 5 and the captions of Figures 2 and 3 give the instruments and the grid, but do not "
    "define the data. So our baseline decides, which we chose on economic grounds.",
)
CLAIMS = [
    Claim(
        "Equation (7) solves the restricted model.",
        closed_form,
        "Section 3",
        f"Holds if its responses of output are within {SOLVER_TOLERANCE:g} of the solver's.",
        Primary("Rule as stated", "Section 3 states the rule under which (7) is to hold."),
    ),
    Claim(
        "The restricted model identifies six combinations of its nine parameters.",
        six_quantities,
        "Section 3",
        f"{_RANK} {IDENTIFIED}.",
        _RESTRICTED,
    ),
    Claim(
        tex(r"With $\beta$, $\theta$ and $\phi$ fixed, it identifies the rest, $\bar m$ included."),
        discount_identified,
        "Section 3",
        f"{_RANK} {IDENTIFIED} in those six.",
        _RESTRICTED,
    ),
    Claim(
        "If its two shocks are equally persistent, it identifies no more than four.",
        equal_persistence,
        "Section 3",
        f"{_RANK} {IDENTIFIED_IF_EQUAL} or less when the persistences are made equal.",
        _RESTRICTED,
    ),
    Claim(
        "As the persistences meet, the Wald test loses its size.",
        wald_size,
        "Section 3",
        f"Holds if {_RISE}",
        _SIZE,
    ),
    Claim(
        "The LM test is robust to that weak identification.",
        lm_size,
        "Section 4",
        f"Holds unless {_RISE}",
        _SIZE,
    ),
    Claim(
        "Maximum likelihood on US data puts " + M_BAR + " near two thirds.",
        two_thirds,
        "Section 4",
        "Holds if the estimate is within two of the paper's SDs of the paper's.",
        _DATA,
    ),
    Claim(
        "The system's estimates show that there is cognitive discounting: " + M_BAR + " < 1.",
        not_rational,
        "Sections 4 and 6",
        f"Holds if the likelihood ratio against 1 exceeds {BOUNDARY_LIMIT}, its 5% limit on a "
        "boundary.",
        _DATA,
    ),
    Claim(
        "On data simulated at the estimates, the LM set keeps " + M_BAR + " below 1.",
        simulated_set,
        "Section 4",
        f"Holds if in more than {MOST:.0%} of samples the set found stops short of 1.",
        Primary(
            "As printed",
            "Section 4 gives the length of the samples and the groups. It draws one sample, and we "
            "draw many.",
        ),
    ),
    Claim(
        "The system's robust set supports " + M_BAR + " < 1 for the US.",
        us_set,
        "Section 6",
        "Holds if on US data the search finds a 95% set that stops short of 1, both for the "
        "paper's first group of five parameters and for all. It can miss part of a set, which "
        "favours the claim.",
        _DATA,
        main=True,
    ),
    Claim(
        "The Phillips curve's 95% robust set bounds " + M_BAR + " below 1.",
        phillips_set,
        "Section 5",
        f"Holds if the joint set's projection {_SHORT}.",
        _CURVES,
    ),
    Claim(
        "Robust sets from a single equation keep " + M_BAR + " below 1 most of the time.",
        single_equations,
        "Section 6",
        f"Holds if more than {MOST:.0%} of the four sets (IS curve, then Phillips curve; each at "
        f"95% and 90%) have a projection that {_SHORT}.",
        _CURVES,
        post_hoc="Letting each curve have its own data, in the chart's readings, came later.",
    ),
]
