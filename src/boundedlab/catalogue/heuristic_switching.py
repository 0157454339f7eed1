"""The switching model, or its rational rival, on a user's series."""

from typing import Literal

from boundedlab.api.result import Outcome
from boundedlab.catalogue.models import Say
from boundedlab.data import observables
from boundedlab.data.preparing.macro import Recipe, macro_sample
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.fitting.scored_problem import ScoredOptions, ScoredProblem, shock_bounds
from boundedlab.models.heuristic_switching.model import HeuristicSwitching
from boundedlab.models.new_keynesian.model import Rational

TITLE, MEANINGS = HeuristicSwitching.description, HeuristicSwitching.meanings
RECIPE = Recipe(
    rates="quarterly",
    fewest=observables.FEWEST_QUARTERS,
    from_levels=lambda s, span: observables.one_sided_gap(
        s["output"], s["prices"], s["rate"], span, 1600
    ),
    preparation="The output gap is the one-sided HP(1600) cycle of 100 log output. Inflation and "
    "the rate are in per cent a quarter, less their means.",
    can_exclude=True,
)
EXPECTS = RECIPE.expects


class Options(ScoredOptions):
    implied = dict.fromkeys(("draws", "bandwidth"), "simulated")

    method: Literal["exact", "simulated", "moments", "smc"] = "exact"
    """The exact likelihood, the paper's simulated one, simulated moments, or the posterior."""
    rules: Literal["baseline", "A1", "A2", "A3", "rational"] = "baseline"
    """The paper's set of forecasting rules, or its hybrid rational model."""


def problem(data: UserData, options: Options, say: Say) -> ScoredProblem:
    return problem_on(macro_sample(data, options, RECIPE), options, say)


def problem_on(found: Sample, options: Options, say: Say) -> ScoredProblem:
    model = Rational() if options.rules == "rational" else HeuristicSwitching(options.rules)
    usual = {**model.bounds, **shock_bounds(found.table)}
    bounds, fixed = options.parameters(usual, model.fixed, model.domains)
    return ScoredProblem(
        model,
        options,
        found,
        bounds,
        fixed,
        say,
        purpose=HeuristicSwitching.name,
        variant=f"Rules: {options.rules}.",
    )


def estimate(data: UserData, options: Options, say: Say) -> Outcome:
    return problem(data, options, say).solve()
