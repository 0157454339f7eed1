"""The paper's main conclusions, each judged on this run."""

import math

from boundedlab.report.exhibit import Claim, Finding
from boundedlab.report.text import tex
from boundedlab.report.wording import signed
from boundedlab.studies.cognitive_discounting.exhibits import chart, common, theory
from boundedlab.studies.cognitive_discounting.exhibits.common import M_BAR, Run


def closed_form(run: Run) -> Finding:
    forms = run["identification"].table("closed_form")
    error = (forms["printed"] - forms["solver_stated_rule"]).abs().max()
    return Finding(
        None if math.isnan(error) else bool(error < 1e-6),
        f"At the paper's estimates it gives output a response of "
        f"{signed(forms['printed']['x_d'], 2)} to a demand shock; the solver gives "
        f"{signed(forms['solver_stated_rule']['x_d'], 2)}.",
    )


def identification(run: Run) -> Finding:
    ranks = run["identification"].table("ranks")["rank"]
    return Finding(
        bool(
            ranks["restricted"] == ranks["restricted_calibrated"] == 6 > ranks["restricted_equal"]
        ),
        f"The Jacobian of the autocovariances has rank {ranks['restricted']}, and "
        f"{ranks['restricted_equal']} with equal persistence. In the full model, which the paper "
        f"estimates, equal persistence leaves a rank of {ranks['full_calibrated_equal']} for 10 "
        "parameters.",
    )


def size(run: Run) -> Finding:
    rates = theory.rejections(run)
    widest, narrowest = max(rates), min(rates)
    lm, wald = [one["lm"].value for one in rates.values()], rates[narrowest]["wald"]
    # The robust test may have a small-sample error, but not one that grows as the gap closes.
    drift = rates[narrowest]["lm"].value - rates[widest]["lm"].value
    steady = drift < 3 * math.hypot(*(rates[g]["lm"].standard_error for g in (widest, narrowest)))
    fails = wald.value - 3 * wald.standard_error > max(rates[widest]["wald"].value, *lm)
    return Finding.from_runs(
        steady and fails,
        f"As the gap falls from {widest:.2f} to {narrowest:.2f}, a 5% Wald test goes from "
        f"rejecting the truth in {rates[widest]['wald'].value:.0f}% of {wald.runs} samples to "
        f"{wald.value:.0f}%. The LM test stays between {min(lm):.0f}% and {max(lm):.0f}%.",
        [wald.runs],
    )


def likelihood(run: Run) -> Finding:
    results, found = run["system"], chart.counts(run, "system")
    values, estimates = results.value("log_likelihoods"), results.table("estimates")
    ratio = max(2 * (values["conditional"] - values["rational"]), 0)
    holds = ratio > chart.BOUNDARY_LIMIT and not estimates["on_bound"]["m_bar"]
    return Finding(
        None if common.substitutes(run, "system") else bool(holds),
        f"The baseline gives {estimates['estimate']['m_bar']:.2f}, with a likelihood ratio of "
        f"{ratio:.1f} against 1. Of {found['definitions']} definitions of the data, "
        f"{found['at_one']} put it at its upper bound, {found['at_zero']} at its lower bound and "
        f"{found['near']} within two SDs of the paper's. "
        f"Rationality is rejected in {found['excludes_one']}.",
    )


def score_set(run: Run) -> Finding:
    sets = run["system"].table("by_search").set_index(["group", "parameter"])
    lower, upper = sets["lower"]["all", "m_bar"], sets["upper"]["all", "m_bar"]
    unknown = math.isnan(upper) or common.substitutes(run, "system")
    return Finding(
        None if unknown else not sets["upper_at_bound"]["all", "m_bar"],
        "The paper's interval comes from simulated data. On the baseline US data, with all ten "
        f"parameters tested, the projection is {common.interval(lower, upper)}.",
    )


def single_equations(run: Run) -> Finding:
    top, sentences, below = run.settings.gmm.grid.m_bar.last, [], []
    for curve in ("is", "phillips"):
        pieces = run["curves"].value(f"{curve}_95")["m_bar"]["robust"]["intervals"]
        found = chart.counts(run, curve)
        below.append(found["survives"] > found["definitions"] / 2)
        sentences.append(
            f"{common.METHODS[curve]}: the baseline's robust set is {common.union(pieces)}. It "
            f"stops short of {top:g} in {found['excludes_one']} of {found['definitions']} "
            f"definitions; in {found['survives']} of those the data do not also reject the curve."
        )
    unknown = common.substitutes(run, "is") or common.substitutes(run, "phillips")
    return Finding(None if unknown else any(below), " ".join(sentences))


CLAIMS = [
    Claim("Equation (7) solves the restricted model.", closed_form),
    Claim(
        "The restricted model identifies six of its nine parameters, and fewer if its two shocks "
        "are equally persistent.",
        identification,
    ),
    Claim("As the persistences meet, the Wald test loses its size and the LM test does not.", size),
    Claim("Maximum likelihood puts " + M_BAR + " clearly between 0 and 1.", likelihood),
    Claim(tex(r"The robust set for the full system excludes $\bar m = 1$."), score_set),
    Claim(
        "Robust sets from a single equation keep " + M_BAR + " below 1 most of the time.",
        single_equations,
    ),
]
