"""What a run finds about spells at the bound, regions of convergence and forward guidance."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from boundedlab.report.claims import Finding, Reading, Reason
from boundedlab.report.frames import where
from boundedlab.studies.lower_bound.exhibits.common import Run
from boundedlab.studies.lower_bound.exhibits.judging import (
    PAPERS_GRID,
    POINTS,
    PUBLISHED,
    Judged,
    exceeds,
    finding,
    mostly,
    posterior_mean,
    reading,
)
from boundedlab.studies.lower_bound.exhibits.policy import region
from boundedlab.studies.lower_bound.exhibits.posteriors import (
    ABSOLUTE,
    PRINTED,
    check_posterior,
    posterior,
)
from boundedlab.studies.lower_bound.regions import WHO_DISCOUNTS
from boundedlab.studies.lower_bound.settings import MODELS, NOTIONAL_MODELS

SPELL_RATIO = 1.5
SPELL_BATCHES = 10
# A share of the plane of Figure 4.
WIDER_BY = 0.05
IMPACTS = ["output", "inflation"]

Ratios = Callable[[pd.DataFrame], pd.DataFrame]
"""From the impacts of news at one parameter value to ratios by date, which a claim puts below 1."""


def _median_error(spells: pd.DataFrame) -> float:
    """By batches, since neighbouring paths share a draw of the parameters."""
    batches = np.arange(len(spells)) * SPELL_BATCHES // len(spells)
    medians = spells["duration"].groupby(batches).median().dropna()
    return medians.std() / math.sqrt(max(len(medians), 1))


def spells(run: Run) -> Finding:
    def judge(spells: pd.DataFrame) -> Judged:
        bounded, rational = spells.groupby("model")["duration"].median()[list(NOTIONAL_MODELS)]
        if math.isnan(bounded + rational):
            return None, "a model never reaches the bound"
        first, second = (_median_error(where(spells, model=one)) for one in NOTIONAL_MODELS)
        holds = exceeds(bounded, SPELL_RATIO * rational, math.hypot(first, SPELL_RATIO * second))
        return holds, f"{bounded:.1f} and {rational:.1f}"

    readings, table = [], run["implications"].table("spells")
    for source, name in POINTS.items():
        fits = [] if name == PUBLISHED else [posterior(run, one, name) for one in NOTIONAL_MODELS]
        judged = judge(where(table, source=source))
        readings.append(reading(name, judged, all(one.converged for one in fits)))
    return finding(readings, "The median spell in quarters, bounded and rational.")


def wider(name: str, solved: pd.DataFrame, first: str, second: str, converged: bool) -> Reading:
    """`solved` has a row for each cell tried. Without a column `draw`, it is one whole plane."""
    shares, gains = solved[[first, second]].mean(), solved[first].astype(int) - solved[second]
    gain, error = posterior_mean(gains, solved["draw"]) if "draw" in solved else (gains.mean(), 0)
    evidence = "{:.1%} and {:.1%}".format(*shares)
    if error:
        evidence += f", with a standard error of {100 * error:.1f} points on the gap"
    if shares.max() < WIDER_BY:
        return reading(name, (None, evidence), converged, Reason.NOT_IDENTIFIED)
    return reading(name, (exceeds(gain, WIDER_BY, error), evidence), converged)


def regions(first: str, second: str, subject: str, run: Run) -> Finding:
    """`first` and `second` are among `WHO_DISCOUNTS`."""
    solved, check = run["regions"].table("solved"), run.settings.papers_check
    own = where(solved, source="papers_grid")
    if check and len(own):
        converged = check_posterior(run, check, MODELS[0]).converged
        readings = [wider(PAPERS_GRID, own, first, second, converged)]
    else:
        readings = [Reading(PAPERS_GRID, None, "not estimated in this run", Reason.TOO_FEW_RUNS)]
    for name, source, solver in (
        ("The paper's solver, our posterior", "posterior", "paper"),
        ("Our solver and posterior", "posterior", "splines"),
        (ABSOLUTE, "absolute", "paper"),
    ):
        converged = posterior(run, MODELS[0], POINTS[source]).converged
        rows = where(solved, source=source, solver=solver)
        readings.append(wider(name, rows, first, second, converged))
    plane = where(run["regions"].table("regions"), source="published")
    cells = {}
    for who in (first, second):
        rows = region(plane, WHO_DISCOUNTS[who].get("m"), WHO_DISCOUNTS[who].get("m_f"))
        cells[who] = (rows["failure"] == "").to_numpy()
    if len(cells[first]) == len(cells[second]) > 0:
        readings.append(wider(PUBLISHED, pd.DataFrame(cells), first, second, True))
    return finding(readings, subject, PAPERS_GRID)


def _impacts(news: pd.DataFrame, variant: str) -> pd.DataFrame:
    return where(news, period=0, variant=variant).set_index("date")[IMPACTS].abs()


def weaker(name: str, impacts: pd.DataFrame, ratios: Ratios, converged: bool) -> Reading:
    """Over the draws of a posterior. Each averages over the dates at which it has a solution."""
    cases = impacts.groupby("case")
    means = pd.DataFrame([ratios(one).dropna().mean() for _, one in cases])
    solved = means.assign(draw=cases["draw"].first().to_numpy()).dropna()
    if solved.empty:
        judged = None, f"no solution at any of {len(means)} draws"
        return reading(name, judged, converged, Reason.NOT_IDENTIFIED)
    smaller = (solved[IMPACTS] < 1).all(axis=1)
    evidence = "medians of {:.0%} and {:.0%}".format(*solved[IMPACTS].median())
    evidence += f", both smaller at {smaller.sum()} of {len(solved)} draws"
    if lost := len(means) - len(solved):
        evidence += f", with no solution at {lost} more"
    return reading(name, (mostly(smaller, solved["draw"]), evidence), converged)


def _guidance(run: Run, ratios: Ratios, subject: str) -> Finding:
    readings, impacts = [], run["implications"].table("impacts")
    for name, source, unit in (
        (PRINTED, "posterior", "quarter"),
        ("News as an annual rate", "posterior", "year"),
        (ABSOLUTE, "absolute", "quarter"),
    ):
        converged = posterior(run, MODELS[0], POINTS[source]).converged
        readings.append(weaker(name, where(impacts, source=source, unit=unit), ratios, converged))
    news = where(run["implications"].table("news"), source="published", model=MODELS[0])
    means = ratios(news).dropna().mean()
    judged: Judged = None, "no solution"
    if means.notna().all():
        judged = bool(means.max() < 1), "{:.0%} and {:.0%}".format(*means)
    return finding([*readings, reading(PUBLISHED, judged, True, Reason.NOT_IDENTIFIED)], subject)


def guidance(run: Run) -> Finding:
    def ratios(news: pd.DataFrame) -> pd.DataFrame:
        return _impacts(news, "estimated") / _impacts(news, "attentive")

    subject = "Impact on output and inflation, as a share of that with $M = M^f = 1$."
    return _guidance(run, ratios, subject)


def guidance_at_the_bound(run: Run) -> Finding:
    rate, news = run["sample"].table("sample")["rate"], run["implications"].table("news")
    low = pd.Series((rate == 0).to_numpy(), rate.index.astype(str))[news["date"].unique()]
    if low.all() or not low.any():
        return Finding(
            None, "The dates of the news do not lie both at and off the bound.", Reason.STAND_IN
        )

    def ratios(news: pd.DataFrame) -> pd.DataFrame:
        impacts = _impacts(news, "estimated")
        return impacts.loc[low] / impacts.loc[~low].mean()

    subject = "Impact on output and inflation at the bound, as a share of that away from it."
    return _guidance(run, ratios, subject)
