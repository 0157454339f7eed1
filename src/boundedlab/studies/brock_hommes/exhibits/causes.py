"""Why a number differs from the paper's. A cause is shown where a recalculation removes the gap."""

import math
from collections.abc import Callable

import pandas as pd

from boundedlab.estimators.likelihood import chi_square_tail
from boundedlab.report import statistics
from boundedlab.report.statistics import Statistic
from boundedlab.report.verdicts import Published, Verdict, judge
from boundedlab.studies.brock_hommes.exhibits.common import without_underflows

UNDERFLOW_RATE = (
    "Shown: the paper's count includes runs on which plain floating point breaks, because a kernel "
    "sum underflows at the random start or the logit overflows. With those counted, ours matches."
)
LATER_UNDERFLOW = (
    "Suspected: plain floating point, which explains only part of the gap here. We check for it at "
    "the truth and at the start, but the paper's search could also break at a later step."
)
FEWER_LOST = (
    "Suspected: the paper's code goes on from some series or starts that we count as diverged or "
    "as beyond plain floating point."
)
CENSORED = (
    "Shown: the paper leaves out runs on which plain floating point breaks. Without those runs, "
    "ours matches."
)
EARLY_STOP = (
    "Shown: an optimiser that stops early gives the published number. On our series and starts, "
    "SciPy's SLSQP at its default tolerance matches it, where our converged search does not."
)
UNMOVED = (
    "Suspected: the paper's optimiser hardly left its random start. The published SD is within 15% "
    "of the SD of the uniform starting draw."
)
STOPPED_SHORT = (
    "Suspected: the paper's optimiser stopped short where the likelihood is flat. Its estimates "
    "scatter more than ours, which converge. “What an early stop does” shows this for other cells."
)
STOPPED_INSIDE = (
    "Suspected: the paper's optimiser stopped near its start, where ours follows a flat likelihood "
    "further, often to a bound. Its estimates scatter less than ours."
)
MISPRINTED_P = "Shown: the published p-value is not that of the published statistic beside it."
RATIO = (
    "Suspected: the paper averages the two models' log likelihoods over different surviving runs, "
    "or over searches that stopped short; we take their difference run by run."
)
OTHER_SCALE = (
    "Shown: the published log likelihood is not that of deviations in index points. Without "
    "switching this model is that of Table 24, whose published values are several units lower."
)
BEST_DRAWS = (
    "Suspected: each of the paper's starts had its own kernel draws, so that the best start also "
    "picked the best draws. Taking the best of as many of our runs, ours matches."
)
SCATTERED_RUNS = (
    "Suspected: the paper's searches stopped short of the maximum. On one data set, converged runs "
    "differ only through the kernel's draws, and scatter less than the published ones."
)
OTHER_SEARCH = (
    "Suspected: the paper's search depends on its starts and on units that it does not state; ours "
    "converges, on the standardised series."
)
HANG_SENG_START = "1994-06-13"
OTHER_PRICES = "Suspected: the price file differs from the one that the authors used."


def closes_gap(published: Published, ours: Statistic, recalculated: Statistic) -> bool:
    """Whether the recalculation matches, and by coming closer, not by being less precise."""
    target = float(published.value)
    closer = abs(recalculated.value - target) < abs(ours.value - target)
    return closer and judge(published, recalculated).verdict == Verdict.MATCHES


def lost_runs(published: Published, ours: Statistic, fits: pd.DataFrame) -> str:
    plain = statistics.percentage(fits["objective"].isna() | fits["underflow"])
    if closes_gap(published, ours, plain):
        return UNDERFLOW_RATE
    return LATER_UNDERFLOW if float(published.value) > plain.value else FEWER_LOST


def censoring(
    published: Published,
    ours: Statistic,
    fits: pd.DataFrame,
    summary: Callable[[pd.DataFrame], Statistic],
) -> str:
    """CENSORED if that explains the gap, and nothing otherwise."""
    if not fits["underflow"].any():
        return ""
    return CENSORED if closes_gap(published, ours, summary(without_underflows(fits))) else ""


def search(published_sd: Published, our_sd: float, starts: tuple[float, float]) -> str:
    """What the scatter of the paper's estimates suggests about its optimiser."""
    if like_the_starts(published_sd, starts):
        return UNMOVED
    return STOPPED_SHORT if float(published_sd.value) > our_sd else STOPPED_INSIDE


def like_the_starts(published_sd: Published, starts: tuple[float, float]) -> bool:
    uniform_sd = (starts[1] - starts[0]) / math.sqrt(12)
    return abs(float(published_sd.value) / uniform_sd - 1) < 0.15


def hang_seng(deviations: pd.Series) -> str:
    rows = int((deviations.index >= HANG_SENG_START).sum())
    if rows == len(deviations):
        return OTHER_PRICES
    return (
        f"Shown: the price files differ. From the paper's first date, {HANG_SENG_START}, ours has "
        f"{rows:,} rows where the authors' has {len(deviations):,}, so our sample starts earlier."
    )


def p_value(published: Published, statistic: Published) -> str:
    """MISPRINTED_P if the paper's own two numbers disagree, and nothing otherwise."""
    implied = chi_square_tail(float(statistic.value))
    return MISPRINTED_P if abs(float(published.value) - implied) > 0.015 else ""
