"""The New Keynesian model in which agents switch between forecasting rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.densities.conditional_law import ConditionalLaw, compiled_law
from boundedlab.errors import ModelError
from boundedlab.jit import kernel
from boundedlab.models.conventions import DIVERGED
from boundedlab.models.heuristic_switching import heuristics as rule
from boundedlab.models.heuristic_switching.heuristics import (
    Behaviour,
    Beliefs,
    Sums,
    empty_beliefs,
    look_back,
    revise,
)
from boundedlab.models.new_keynesian.equations import (
    CURRENT,
    LAG,
    LEAD,
    SCALE,
    block,
    check_names,
    checked_sample,
    structure,
    with_slopes,
)

_EXPERIMENTAL = (rule.ADAPTIVE, rule.TREND, rule.ANCHOR)
_TARGET_OR_LAST = (rule.TARGET, rule.NAIVE)
RULE_SETS = {
    # Rules for the output gap, then for inflation. A1 to A3 are Kukacka and Sacht's Table 3.
    "baseline": (_EXPERIMENTAL, _EXPERIMENTAL),
    "A1": ((rule.FUNDAMENTALIST, rule.CHARTIST), _TARGET_OR_LAST),
    "A2": ((rule.OPTIMIST, rule.PESSIMIST), _TARGET_OR_LAST),
    "A3": (_TARGET_OR_LAST, _TARGET_OR_LAST),
}


class BeliefHistory(NamedTuple):
    path: Floats
    """(y, π, r), (T, 3)."""
    output: Beliefs
    inflation: Beliefs


@dataclass(frozen=True)
class SwitchingModel:
    rules: str = "baseline"
    score_lag: int = 1
    """1 scores the last forecast against the last value; 2 scores the one that was made for it."""

    def __post_init__(self) -> None:
        if self.rules not in RULE_SETS or self.score_lag not in (1, 2):
            raise ValueError(f"rules must be one of {list(RULE_SETS)}, and score_lag 1 or 2")

    def history(self, parameters: Mapping[str, float], shocks: Floats) -> BeliefHistory:
        """The economy from its steady state, given (T, 3) standard normal shocks."""
        behaviour, matrices = _behaviour(parameters), block(structure(parameters))
        lead, lag, impact = np.linalg.solve(matrices.current, np.array(matrices[1:]))
        rule_sets = RULE_SETS[self.rules]
        output, inflation = (empty_beliefs(len(shocks), len(rules)) for rules in rule_sets)
        path = impact @ shocks.T
        if not _run(path, lead, lag, output, inflation, *rule_sets, behaviour, self.score_lag):
            raise ModelError("the simulated economy diverges")
        return BeliefHistory(path.T, output, inflation)

    def simulate(self, parameters: Mapping[str, float], shocks: Floats) -> Floats:
        return self.history(parameters, shocks).path

    def conditional_law(
        self, parameters: Mapping[str, float], data: Floats, free: Sequence[str] = (), skip: int = 3
    ) -> ConditionalLaw:
        """The law of each row of `data` but the first `skip`. The data drive the beliefs."""
        behaviour, matrices = _behaviour(parameters), with_slopes(structure(parameters), free)
        data, places = checked_sample(data, skip), _places(tuple(free))
        expected, expected_slopes = np.empty((2, len(data))), []
        for n, rules in enumerate(RULE_SETS[self.rules]):
            beliefs, series = empty_beliefs(len(data), len(rules)), np.ascontiguousarray(data[:, n])
            expected_slopes.append(rule.follow(series, beliefs, rules, behaviour, self.score_lag))
            expected[n] = beliefs.market
        output_slopes, inflation_slopes = expected_slopes
        return _law(data, skip, matrices, expected, output_slopes, inflation_slopes, places)


@cache
def _places(free: tuple[str, ...]) -> Integers:
    """Of each name among the fields of `Behaviour`, or -1."""
    fields = Behaviour._fields
    return np.array([fields.index(name) if name in fields else -1 for name in free], dtype=np.int64)


@kernel
def _law(
    data: Floats,
    skip: int,
    matrices: Floats,
    expected: Floats,
    output_slopes: Floats,
    inflation_slopes: Floats,
    places: Integers,
) -> ConditionalLaw:
    """The regressors are X_t, the two expectations and X_{t-1}."""
    regressors = np.empty((len(data) - skip, 8))
    for t in range(skip, len(data)):
        for i in range(3):
            regressors[t - skip, i], regressors[t - skip, 5 + i] = data[t, i], data[t - 1, i]
        regressors[t - skip, 3], regressors[t - skip, 4] = expected[0, t], expected[1, t]
    equations, scales = np.empty((len(matrices), 3, 8)), np.empty((len(matrices), 3, 3))
    for p in range(len(matrices)):
        for i in range(3):
            for j in range(3):
                equations[p, i, j] = matrices[p, CURRENT, i, j]
                equations[p, i, 5 + j] = -matrices[p, LAG, i, j]
                scales[p, i, j] = matrices[p, SCALE, i, j]
            for j in range(2):
                equations[p, i, 3 + j] = -matrices[p, LEAD, i, j]
    law = compiled_law(regressors, equations[0], equations[1:], scales[0], scales[1:])
    for p in range(len(places)):
        for i in range(3 if places[p] >= 0 else 0):
            by_output = equations[0, i, 3] / scales[0, i, i]
            by_inflation = equations[0, i, 4] / scales[0, i, i]
            for t in range(skip, len(data)):
                slope = by_output * output_slopes[t, places[p]]
                slope += by_inflation * inflation_slopes[t, places[p]]
                law.shocks_jacobian[t - skip, i, p] += slope
    return law


def _behaviour(parameters: Mapping[str, float]) -> Behaviour:
    check_names(parameters, *Behaviour._fields)
    return Behaviour(*(float(parameters.get(name, 0.0)) for name in Behaviour._fields))


@kernel
def _run(
    path: Floats,
    lead: Floats,
    lag: Floats,
    output: Beliefs,
    inflation: Beliefs,
    output_rules: tuple[int, ...],
    inflation_rules: tuple[int, ...],
    behaviour: Behaviour,
    score_lag: int,
) -> bool:
    """Turn `path`, (3, T), from the shocks' impacts into the variables. False if they diverge."""
    y, pi = path[0], path[1]
    output_sums = inflation_sums = Sums(0.0, 0.0, 0.0)
    for t in range(1, path.shape[1]):
        past, output_sums = look_back(y, t, output_sums)
        revise(output, t, output_rules, behaviour, past, score_lag)
        past, inflation_sums = look_back(pi, t, inflation_sums)
        revise(inflation, t, inflation_rules, behaviour, past, score_lag)
        for i in range(3):
            path[i, t] += lead[i, 0] * output.market[t] + lead[i, 1] * inflation.market[t]
            for j in range(3):
                path[i, t] += lag[i, j] * path[j, t - 1]
        if not abs(y[t]) + abs(pi[t]) < DIVERGED:
            return False
    return True
