"""The New Keynesian model in which agents switch between forecasting rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.conditional_law import ConditionalLaw, structural_law
from boundedlab.errors import ModelError
from boundedlab.jit import kernel
from boundedlab.models import heuristics as rule
from boundedlab.models.conventions import DIVERGED
from boundedlab.models.heuristics import Behaviour, Beliefs, Sums, empty_beliefs, look_back, revise
from boundedlab.models.new_keynesian import block, block_jacobian, check_names, structure

_EXPERIMENTAL = (rule.ADAPTIVE, rule.TREND, rule.ANCHOR)
_TARGET_OR_LAST = (rule.TARGET, rule.NAIVE)
RULE_SETS = {
    # Rules for the output gap, then for inflation. A1 to A3 are Kukacka and Sacht's Table 3.
    "baseline": (_EXPERIMENTAL, _EXPERIMENTAL),
    "A1": ((rule.FUNDAMENTALIST, rule.CHARTIST), _TARGET_OR_LAST),
    "A2": ((rule.OPTIMIST, rule.PESSIMIST), _TARGET_OR_LAST),
    "A3": (_TARGET_OR_LAST, _TARGET_OR_LAST),
}


class History(NamedTuple):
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

    def history(self, parameters: Mapping[str, float], shocks: Floats) -> History:
        """The economy from its steady state, given (T, 3) standard normal shocks."""
        behaviour, matrices = _behaviour(parameters), block(structure(parameters))
        lead, lag, impact = np.linalg.solve(matrices.current, np.array(matrices[1:]))
        rule_sets = RULE_SETS[self.rules]
        output, inflation = (empty_beliefs(len(shocks), len(rules)) for rules in rule_sets)
        path = impact @ shocks.T
        if not _run(path, lead, lag, output, inflation, *rule_sets, behaviour, self.score_lag):
            raise ModelError("the simulated economy diverges")
        return History(path.T, output, inflation)

    def simulate(self, parameters: Mapping[str, float], shocks: Floats) -> Floats:
        return self.history(parameters, shocks).path

    def conditional_law(
        self, parameters: Mapping[str, float], data: Floats, free: Sequence[str] = (), skip: int = 3
    ) -> ConditionalLaw:
        """The law of each row of `data` but the first `skip`. The data drive the beliefs."""
        behaviour, economy = _behaviour(parameters), structure(parameters)
        matrices, slopes = block(economy), block_jacobian(economy, free)
        expected, expected_slopes = np.empty((len(data), 2)), []
        for n, rules in enumerate(RULE_SETS[self.rules]):
            beliefs, series = empty_beliefs(len(data), len(rules)), np.ascontiguousarray(data[:, n])
            expected_slopes.append(rule.follow(series, beliefs, rules, behaviour, self.score_lag))
            expected[:, n] = beliefs.market
        law = structural_law(
            np.hstack([data[skip:], expected[skip:], data[skip - 1 : -1]]),
            np.hstack([matrices.current, -matrices.lead[:, :2], -matrices.lag]),
            np.concatenate([slopes.current, -slopes.lead[:, :, :2], -slopes.lag], axis=2),
            matrices.scale,
            slopes.scale,
        )
        selection = np.array([[name == field for name in free] for field in Behaviour._fields])
        loading = matrices.lead / np.diag(matrices.scale)[:, None]
        for n, market_slopes in enumerate(expected_slopes):
            spread = (selection[:, None, :] * loading[:, n, None]).reshape(len(selection), -1)
            law.shocks_jacobian[...] -= (market_slopes[skip:] @ spread).reshape(
                law.shocks_jacobian.shape
            )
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
