"""The paper's main conclusions, each judged under every reading."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from boundedlab.estimators.posterior.evidence import WeightedDraws
from boundedlab.report.claims import Finding, Reading, Reason
from boundedlab.report.exhibit import Claim
from boundedlab.report.frames import where
from boundedlab.report.text import tex
from boundedlab.report.wording import listed, signed
from boundedlab.studies.lower_bound.exhibits.common import Run
from boundedlab.studies.lower_bound.exhibits.policy import region
from boundedlab.studies.lower_bound.exhibits.posteriors import (
    ABSOLUTE,
    PRINTED,
    SETUPS,
    bayes_path,
    log_bayes_factor,
    posterior,
    summary,
)
from boundedlab.studies.lower_bound.settings import MODELS, NOTIONAL_MODELS, ModelName

STANDARD_ERRORS = 3
# What the grid may add to a difference of two log marginal likelihoods. Most of it is the
# treatment of booms in which the model has no solution; see `extra_accuracy`.
GRID_ERROR = 2.0
DISCOUNT = 0.85
SPELL_RATIO = 1.5
SPELL_BATCHES = 10
# A share of the plane of Figure 4.
WIDER_BY = 0.05

PUBLISHED = "Published means"
POINTS = {"posterior": PRINTED, "absolute": ABSOLUTE, "published": PUBLISHED}
SEARCH = (
    " Absolute errors come nearest to Table 2 of some 95 readings tried, but do not reproduce it."
)
Judged = tuple[bool | None, str]


def _reading(
    name: str, judged: Judged, converged: bool, why: Reason = Reason.NUMERICAL_ERROR
) -> Reading:
    holds, evidence = judged
    if not converged:
        holds, why, evidence = None, Reason.TOO_FEW_RUNS, f"{evidence} (not converged)"
    return Reading(name, holds, evidence, why, searched=name.startswith("Absolute"))


def _finding(readings: Sequence[Reading], subject: str) -> Finding:
    """The evidence quotes the main readings."""
    main = [one for one in readings if one.name in POINTS.values()]
    quoted = " ".join(f"{one.name}: {one.evidence}." for one in main)
    return Finding.across(readings, tex(subject) + f" {quoted}")


def _positive(value: float, error: float) -> bool | None:
    return value > 0 if abs(value) > STANDARD_ERRORS * error + GRID_ERROR else None


def _fits_better(pairs: Sequence[tuple[ModelName, ModelName]], subject: str, run: Run) -> Finding:
    readings = []
    for name in SETUPS:
        fits = [[posterior(run, model, name) for model in pair] for pair in pairs]
        factors = [log_bayes_factor(*pair) for pair in fits]
        signs = [_positive(*factor) for factor in factors]
        holds = False if False in signs else None if None in signs else True
        evidence = listed(signed(value) for value, _ in factors)
        converged = all(one.converged for pair in fits for one in pair)
        readings.append(_reading(name, (holds, evidence), converged))
    finding = _finding(readings, subject)
    return Finding.across(readings, finding.evidence + SEARCH) if len(pairs) > 1 else finding


def _better_at_the_bound(run: Run) -> Finding:
    at_bound = np.flatnonzero(run["sample"].table("sample")["rate"] == 0)
    if not len(at_bound) or at_bound[0] == 0:
        return Finding(None, "The sample does not enter a spell at the bound.", Reason.STAND_IN)
    readings = []
    for name in (PRINTED, ABSOLUTE):
        ends = bayes_path(run, SETUPS[name].errors).iloc[[at_bound[0] - 1, at_bound[-1]]]
        gain = float(ends["log_factor"].diff().iloc[1])
        judged = _positive(gain, math.hypot(*ends["error"])), signed(gain)
        readings.append(_reading(name, judged, bool(ends["settled"].all())))
    return _finding(readings, "What the quarters at the bound add to the log Bayes factor.")


def _discount(parameter: str, run: Run) -> Finding:
    def judged(found: WeightedDraws) -> Judged:
        mean, low, high, _ = summary(found, MODELS[0]).T[parameter]
        return bool(low <= DISCOUNT <= high), f"{mean:.2f} ({low:.2f} to {high:.2f})"

    fits = {name: posterior(run, MODELS[0], name) for name in SETUPS}
    readings = [_reading(name, judged(one), one.converged) for name, one in fits.items()]
    prior = run.settings.priors["m" if parameter == "m" else "m_f"]
    subject = (
        f"Posterior mean and 90% interval; the prior has mean {prior.mean:g} and SD {prior.sd:g}."
    )
    return _finding(readings, subject)


def _converged(run: Run, source: str) -> bool:
    return source == "published" or all(
        posterior(run, model, POINTS[source]).converged for model in NOTIONAL_MODELS
    )


def _at_points(
    run: Run,
    rows: pd.DataFrame,
    judge: Callable[[pd.DataFrame], Judged],
    why: Reason = Reason.NOT_IDENTIFIED,
) -> list[Reading]:
    """At our two posteriors and at the published means."""
    return [
        _reading(name, judge(where(rows, source=source)), _converged(run, source), why)
        for source, name in POINTS.items()
    ]


def _median_error(spells: pd.DataFrame) -> float:
    """By batches, since neighbouring paths share a draw of the parameters."""
    batches = np.arange(len(spells)) * SPELL_BATCHES // len(spells)
    medians = spells["duration"].groupby(batches).median().dropna()
    return medians.std() / math.sqrt(max(len(medians), 1))


def _spells(run: Run) -> Finding:
    def judge(spells: pd.DataFrame) -> Judged:
        bounded, rational = spells.groupby("model")["duration"].median()[list(NOTIONAL_MODELS)]
        if math.isnan(bounded + rational):
            return None, "a model never reaches the bound"
        first, second = (_median_error(where(spells, model=one)) for one in NOTIONAL_MODELS)
        gap, error = bounded - SPELL_RATIO * rational, math.hypot(first, SPELL_RATIO * second)
        holds = bool(gap >= 0) if abs(gap) >= STANDARD_ERRORS * error else None
        return holds, f"{bounded:.1f} and {rational:.1f}"

    readings = _at_points(run, run["implications"].table("spells"), judge, Reason.NUMERICAL_ERROR)
    return _finding(readings, "The median spell in quarters, bounded and rational.")


def _wider(
    first: tuple[int | None, int | None],
    second: tuple[int | None, int | None],
    regions: pd.DataFrame,
) -> Judged:
    """Each pair is M and M^f, where None is the estimate."""
    shares = [float((region(regions, *pair)["failure"] == "").mean()) for pair in (first, second)]
    if math.isnan(sum(shares)):
        return None, "not computed"
    evidence = "{:.0%} and {:.0%}".format(*shares)
    return (None if max(shares) < WIDER_BY else shares[0] - shares[1] >= WIDER_BY), evidence


def _convergence(run: Run) -> Finding:
    regions, judge = run["regions"].table("regions"), partial(_wider, (None, None), (1, 1))
    readings = _at_points(run, where(regions, solver="paper"), judge)
    for source, name in (("posterior", "Our solver"), ("absolute", "Absolute, our solver")):
        judged = judge(where(regions, solver="splines", source=source))
        readings.append(_reading(name, judged, _converged(run, source), Reason.NOT_IDENTIFIED))
    subject = (
        "The share of Figure 4 that the paper's solver solves, as estimated and with $M = M^f = 1$."
    )
    return _finding(readings, subject)


def _firms_matter_more(run: Run) -> Finding:
    regions = where(run["regions"].table("regions"), solver="paper")
    readings = _at_points(run, regions, partial(_wider, (1, None), (None, 1)))
    return _finding(
        readings, "The share of Figure 4 that is solved with $M = 1$, and with $M^f = 1$."
    )


def _impacts(news: pd.DataFrame, variant: str) -> pd.DataFrame:
    impact = where(news, model=MODELS[0], period=0, variant=variant)
    return impact.set_index("date")[["output", "inflation"]].abs()


def _weaker(ratios: pd.DataFrame) -> Judged:
    """On average over the dates at which the model has a solution."""
    if (solved := ratios.dropna()).empty:
        return None, "no solution"
    output, inflation = solved.mean()
    cases = f"smaller in {(solved < 1).to_numpy().sum()} of {solved.size} cases"
    if lost := len(ratios) - len(solved):
        cases += f", with no solution at {lost} of {len(ratios)} dates"
    return max(output, inflation) < 1, f"{output:.0%} and {inflation:.0%}, {cases}"


def _guidance(run: Run) -> Finding:
    def judge(news: pd.DataFrame) -> Judged:
        return _weaker(_impacts(news, "estimated") / _impacts(news, "attentive"))

    readings = _at_points(run, run["implications"].table("news"), judge)
    return _finding(
        readings, "Impact on output and inflation, as a share of that with $M = M^f = 1$."
    )


def _guidance_at_the_bound(run: Run) -> Finding:
    rate, news = run["sample"].table("sample")["rate"], run["implications"].table("news")
    low = pd.Series((rate == 0).to_numpy(), rate.index.astype(str))[news["date"].unique()]
    if low.all() or not low.any():
        return Finding(
            None, "The dates of the news do not lie both at and off the bound.", Reason.STAND_IN
        )

    def judge(news: pd.DataFrame) -> Judged:
        impacts = _impacts(news, "estimated")
        return _weaker(impacts[low] / impacts[~low].mean())

    subject = "Impact on output and inflation at the bound, as a share of that away from it."
    return _finding(_at_points(run, news, judge), subject)


_BEYOND_ERROR = f"by more than {STANDARD_ERRORS} standard errors, plus {GRID_ERROR:g} for the grid"
_IN_INTERVAL = f"Holds if the 90% interval of the bounded notional-rate model contains {DISCOUNT}."
_WIDER = f"at least {100 * WIDER_BY:g} points more of the plane of Figure 4"
_BOTH_SMALLER = "Holds if the impacts on output and on inflation are both smaller"

CLAIMS = [
    Claim(
        "Bounded rationality fits US data better than rational expectations.",
        partial(
            _fits_better,
            list(zip(MODELS[:2], MODELS[2:], strict=True)),
            "Log Bayes factor, bounded against rational, under the notional and the nominal rule.",
        ),
        "Abstract; section 4.1",
        f"Holds if the log Bayes factor is positive under both rules, {_BEYOND_ERROR}.",
    ),
    Claim(
        "With bounded rationality, the notional-rate rule fits better than the nominal-rate rule.",
        partial(
            _fits_better, [(MODELS[0], MODELS[1])], "Log Bayes factor, notional against nominal."
        ),
        "Section 4.1",
        f"Holds if the log Bayes factor is positive, {_BEYOND_ERROR}.",
    ),
    Claim(
        "With rational expectations, the nominal-rate rule fits better than the notional-rate one.",
        partial(
            _fits_better, [(MODELS[3], MODELS[2])], "Log Bayes factor, nominal against notional."
        ),
        "Section 4.1",
        f"Holds if the log Bayes factor is positive, {_BEYOND_ERROR}.",
    ),
    Claim(
        "Under the notional-rate rule, the bounded model predicts the years at the bound better.",
        _better_at_the_bound,
        "Sections 1 and 4.1",
        f"Holds if the log Bayes factor rises over those years, {_BEYOND_ERROR}.",
    ),
    Claim(
        tex(f"Households' cognitive discount factor $M$ is close to {DISCOUNT}."),
        partial(_discount, "m"),
        "Sections 1 and 4.1",
        _IN_INTERVAL,
    ),
    Claim(
        tex(f"Firms' cognitive discount factor $M^f$ is close to {DISCOUNT}."),
        partial(_discount, "m_f"),
        "Sections 1 and 4.1",
        _IN_INTERVAL,
    ),
    Claim(
        "Spells at the bound last about twice as long in the bounded model as in the rational one.",
        _spells,
        "Section 4.1",
        f"Holds if the median spell is at least {SPELL_RATIO:g} times as long, by more than "
        f"{STANDARD_ERRORS} Monte Carlo standard errors.",
    ),
    Claim(
        "Bounded rationality considerably widens the region in which the solver converges.",
        _convergence,
        "Abstract; section 4.2.1",
        f"Holds if it converges in {_WIDER} than with both discount factors at one.",
    ),
    Claim(
        "Firms' discounting does more to widen that region than households'.",
        _firms_matter_more,
        "Sections 1 and 4.2.1",
        f"Holds if firms' discounting alone solves {_WIDER} than households' alone.",
    ),
    Claim(
        "Bounded rationality weakens forward guidance.",
        _guidance,
        "Abstract; section 4.2.2",
        f"{_BOTH_SMALLER} than with both discount factors at one, on average over the dates.",
    ),
    Claim(
        "Forward guidance is weaker still when the rate is at the bound.",
        _guidance_at_the_bound,
        "Sections 1 and 4.2.2",
        f"{_BOTH_SMALLER} at the dates at the bound, on average, than at the others.",
    ),
]
