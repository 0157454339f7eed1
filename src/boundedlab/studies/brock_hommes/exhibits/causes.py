"""Why a number differs from the paper's. A cause is shown where a recalculation removes the gap."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from statistics import median

import pandas as pd

from boundedlab.estimators.likelihood.maximum import chi_square_tail
from boundedlab.report import statistics
from boundedlab.report.statistics import Statistic
from boundedlab.report.verdicts import UNTESTED, Published, Verdict, judge
from boundedlab.studies.brock_hommes.exhibits.common import without_underflows

# Clauses for `note_after_test`.
EARLY_STOP = "the paper's search stops early, by the default rules of MATLAB's active-set method"
OTHER_BOUNDS = f"beliefs of one sign have no bound at zero, and {EARLY_STOP}"
LATER_OVERFLOW = "the paper also loses runs whose logit overflows at a later step of the search"
WIDER_STARTS = "beliefs of one sign have no bound at zero, so that more starts break floating point"
ROUGH_SEARCH = "the paper redraws the kernel's noise at each step of a short simplex search"

UNDERFLOW_RATE = (
    "Shown: the paper's count includes runs on which plain floating point breaks, because a kernel "
    "sum underflows at the random start or the logit overflows. With those counted, ours matches."
)
CENSORED = (
    "Shown: the paper leaves out runs on which plain floating point breaks. Without those runs, "
    "ours matches."
)
MISPRINTED_P = "Shown: the published p-value is not that of the published statistic beside it."
BY_TABLE = "the evidence is that of the whole table"
SMALLEST_GROUP = 20
OUT_OF_REACH = 1.0
"""In log likelihood per period. The kernel's draws move it by a few hundredths."""
HANG_SENG_START = "1994-06-13"
OTHER_PRICES = "Suspected: the price file differs from the one that the authors used."


def closes_gap(published: Published, ours: Statistic, recalculated: Statistic) -> bool:
    """Whether the recalculation matches and halves the gap, and not for want of runs.

    So its tolerance must exclude our own number, or it must match at the paper's number of runs.
    """
    target, again = float(published.value), judge(published, recalculated)
    gap = abs(ours.value - target)
    if again.verdict != Verdict.MATCHES or abs(recalculated.value - target) > gap / 2:
        return False
    runs = max(published.runs or 0, recalculated.runs)
    error = recalculated.standard_error * math.sqrt(recalculated.runs / runs)
    in_full = judge(published, replace(recalculated, standard_error=error, runs=runs))
    return again.tolerance < gap or in_full.verdict == Verdict.MATCHES


def gap_left(numbers: Iterable[tuple[Published, Statistic, Statistic]]) -> float:
    """Over a group's differences, the median share of the gap that the recalculation leaves.

    Each number is the published one, ours and the recalculated one. NaN if too few can be tested.
    """
    shares = [
        abs(again.value - float(published.value)) / abs(ours.value - float(published.value))
        for published, ours, again in numbers
        if judge(published, ours).verdict == Verdict.DIFFERS
        and judge(published, again).verdict != Verdict.NOT_COMPARABLE
    ]
    return median(shares) if len(shares) >= SMALLEST_GROUP else math.nan


def note_after_test(
    cause: str,
    published: Published,
    ours: Statistic,
    again: Statistic | None,
    left_in_table: float = math.nan,
) -> str:
    """The note on a difference, from the same statistic calculated `again` under `cause`.

    We found both imitations of the paper's search by looking for its numbers. One noisy number may
    match and come nearer without halving its gap. Its table then decides, by a rule set later.
    """
    verdict = Verdict.NOT_COMPARABLE if again is None else judge(published, again).verdict
    if again is None or verdict == Verdict.NOT_COMPARABLE:
        return UNTESTED
    value = f"{again.value:.{published.decimals}f}"
    if verdict == Verdict.DIFFERS:
        return f"Unexplained: we tested whether {cause}. That gives {value}, which differs too."
    if not closes_gap(published, ours, again):
        target = float(published.value)
        if left_in_table <= 1 / 2 and abs(again.value - target) < abs(ours.value - target):
            return (
                f"Post hoc: {cause}. That gives {value}, a loose match, and {BY_TABLE}: it leaves "
                f"a median of {left_in_table:.0%} of each gap."
            )
        return f"Suspected: {cause}. That gives {value}, a match too loose to count."
    is_tight = judge(published, again).tolerance < abs(ours.value - float(published.value))
    loosely = "" if is_tight else ", with a tolerance above the gap"
    return f"Chosen to match: {cause}. That gives {value}, which matches{loosely}."


def lost_runs(
    cause: str,
    published: Published,
    ours: Statistic,
    fits: pd.DataFrame,
    refits: pd.DataFrame | None,
) -> str:
    plain = statistics.percentage(fits["objective"].isna() | fits["underflow"])
    if closes_gap(published, ours, plain):
        return UNDERFLOW_RATE
    if refits is None:
        return note_after_test(cause, published, ours, None)
    later = statistics.percentage(refits["objective"].isna() | refits["overflow_on_the_way"])
    return note_after_test(cause, published, ours, later)


def simulated(
    cause: str,
    published: Published,
    ours: Statistic,
    summary: Callable[[pd.DataFrame], Statistic],
    fits: pd.DataFrame,
    refits: pd.DataFrame | None,
    left_in_table: float = math.nan,
) -> str:
    """The refits lose the same runs, so losing them is no explanation where the refits differ."""
    again = None if refits is None else summary(refits)
    refuted = again is not None and judge(published, again).verdict == Verdict.DIFFERS
    if not refuted and closes_gap(published, ours, summary(without_underflows(fits))):
        return CENSORED
    return note_after_test(cause, published, ours, again, left_in_table)


def other_units(published: Published, heights: pd.Series) -> str:
    """A note if no fit in index points comes near the published log likelihood."""
    if not float(published.value) > heights.max() + OUT_OF_REACH:
        return ""
    return (
        "Shown: the published log likelihood is not for deviations in index points, in which our "
        f"best run reaches {heights.max():.2f}. The paper does not state its units."
    )


def hang_seng(deviations: pd.Series) -> str:
    rows = int((deviations.index >= HANG_SENG_START).sum())
    if rows == len(deviations):
        return OTHER_PRICES
    return (
        f"Shown: the price files differ. From the paper's first date, {HANG_SENG_START}, ours has "
        f"{rows:,} rows where the authors' has {len(deviations):,}."
    )


def p_value(published: Published, statistic: Published) -> str:
    """MISPRINTED_P if the paper's own two numbers disagree, and nothing otherwise."""
    implied = chi_square_tail(float(statistic.value))
    return MISPRINTED_P if abs(float(published.value) - implied) > 0.015 else ""
