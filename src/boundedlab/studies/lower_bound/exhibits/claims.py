"""The paper's main conclusions, judged at our posterior under the adaptive schedule."""

import itertools
import math
from collections.abc import Iterable

from boundedlab.report.exhibit import Claim, Finding
from boundedlab.report.frames import where
from boundedlab.report.text import Text, tex
from boundedlab.report.wording import signed
from boundedlab.studies.lower_bound.exhibits.common import (
    SOURCES,
    TITLES,
    Run,
    marginal_likelihoods,
    pooled_error,
    summary,
    symbol,
    too_coarse,
)
from boundedlab.studies.lower_bound.exhibits.policy import region
from boundedlab.studies.lower_bound.settings import MODELS, NOTIONAL_MODELS, ModelName

# A Bayes factor of 20: strong evidence, on the scale of Kass and Raftery (1995).
DECISIVE_GAP = 3.0


def _finding(run: Run, holds: bool | None, evidence: Text) -> Finding:
    coarse = too_coarse(run)
    return Finding(None, evidence + f" {coarse}") if coarse else Finding(holds, evidence)


def _beats(run: Run, pairs: Iterable[tuple[ModelName, ModelName]]) -> bool | None:
    """Whether each pair's first model fits better, by a decisive gap and three standard errors."""
    estimates = marginal_likelihoods(run, "adaptive")
    error = pooled_error(estimates) if len(estimates) > 1 else 0.0
    margin = max(DECISIVE_GAP, 3 * math.sqrt(2) * error)
    closest = min(estimates[first].mean() - estimates[second].mean() for first, second in pairs)
    return bool(closest > 0) if abs(closest) > margin else None


def _better_fit(run: Run) -> Finding:
    pairs = list(zip(MODELS[:2], MODELS[2:], strict=True))
    means = marginal_likelihoods(run, "adaptive").mean()
    notional, nominal = (signed(means[bounded] - means[rational]) for bounded, rational in pairs)
    return _finding(
        run,
        _beats(run, pairs),
        f"The log marginal likelihood of the bounded model less that of the rational one is "
        f"{notional} under the notional rule and {nominal} under the nominal rule.",
    )


def _ranking(run: Run) -> Finding:
    paper = run.published("table_2")
    order = sorted(MODELS, key=lambda model: -paper["log_marginal_likelihood", model].value)
    sentences = []
    for schedule, name in (("adaptive", "the adaptive schedule"), ("fixed", "the paper's")):
        estimates = marginal_likelihoods(run, schedule)
        means = estimates.mean().sort_values(ascending=False)
        ranks = "; ".join(
            f"{TITLES[model].lower()} {signed(means[model])}" for model in means.index
        )
        error = f"{pooled_error(estimates):.1f}" if len(estimates) > 1 else "unknown from one run"
        sentences.append(f"Under {name}: {ranks} (numerical error {error}).")
    return _finding(run, _beats(run, itertools.combinations(order, 2)), " ".join(sentences))


def _discounting(run: Run) -> Finding:
    draws = where(run["posteriors"].table("draws"), model=MODELS[0], schedule="adaptive")
    text: Text = "In the bounded notional-rate model:"
    inside = []
    for name in ("m", "m_f"):
        ours, paper = summary(draws, name), run.published("table_2")[name, MODELS[0]]
        inside.append(paper.low <= ours["mean"] <= paper.high)
        text = text + " " + symbol(name)
        text += (
            f" is {ours['mean']:.3f} [{ours['low']:.3f}, {ours['high']:.3f}], against the "
            f"published {paper.value} [{paper.low:.3f}, {paper.high:.3f}]."
        )
    return _finding(run, all(inside), text)


def _spells(run: Run) -> Finding:
    medians = run["implications"].table("spells").groupby(["source", "model"])["duration"].median()
    ours, theirs = ([medians[source, model] for model in NOTIONAL_MODELS] for source in SOURCES)
    return _finding(
        run,
        None if math.isnan(sum(ours)) else bool(round(ours[0]) > round(ours[1])),
        f"The median spell is {ours[0]:.1f} quarters in the bounded model and {ours[1]:.1f} in "
        f"the rational one. At the published means they are {theirs[0]:.1f} and {theirs[1]:.1f}.",
    )


def _convergence(run: Run) -> Finding:
    regions = run["regions"].table("regions")
    ours, theirs = (
        [(region(where(regions, source=source), m, m)["failure"] == "").mean() for m in (None, 1)]
        for source in SOURCES
    )
    text = tex(
        f"The solver converges in {ours[0]:.0%} of the plane of Figure 4, and in {ours[1]:.0%} "
        f"with $M = M^f = 1$. At the published means the shares are {theirs[0]:.0%} and "
        f"{theirs[1]:.0%}; the paper finds convergence everywhere in the bounded model."
    )
    return _finding(run, bool(ours[0] > ours[1]), text)


def _guidance(run: Run) -> Finding:
    impact = where(run["implications"].table("news"), model=MODELS[0], period=0)
    sentences, weaker = [], []
    for source, title in SOURCES.items():
        bounded, attentive = (
            where(impact, source=source, variant=one)[["output", "inflation"]].to_numpy()
            for one in ("estimated", "attentive")
        )
        if math.isnan((ratios := abs(bounded / attentive)).sum()):
            sentences.append(f"{title}: one of the two has no solution.")
        else:
            weaker.append(bool(ratios.max() < 1))
            sentences.append(
                f"{title}: {ratios.min():.0%} to {ratios.max():.0%}, and smaller in "
                f"{(ratios < 1).sum()} of {ratios.size} cases."
            )
    text = tex("Impact on output and inflation, as a share of that with $M = M^f = 1$. ")
    return _finding(run, all(weaker) if weaker else None, text + " ".join(sentences))


CLAIMS = [
    Claim("Bounded rationality fits US data better than rational expectations.", _better_fit),
    Claim(
        "The bounded notional-rate model fits best, then the bounded nominal-rate, the rational "
        "nominal-rate and the rational notional-rate model.",
        _ranking,
    ),
    Claim(tex("The cognitive discount factors $M$ and $M^f$ are both near 0.85."), _discounting),
    Claim("Spells at the bound last longer in the bounded model: four quarters, not two.", _spells),
    Claim("Bounded rationality widens the region in which the model can be solved.", _convergence),
    Claim("Bounded rationality weakens forward guidance.", _guidance),
]
