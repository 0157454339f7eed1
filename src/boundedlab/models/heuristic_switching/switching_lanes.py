"""The switching model at many parameter points side by side, for simulated moments.

All points meet the same shocks, and `LANES` of them cost about as much as one does alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.linear.autocovariance import autocovariances_by_lane
from boundedlab.core.simd.lanes import (
    LANES,
    Lanes,
    aligned_zeros,
    exp,
    load,
    maximum,
    repeat,
    sqrt,
    store,
)
from boundedlab.errors import ModelError
from boundedlab.jit import kernel
from boundedlab.models.conventions import DIVERGED
from boundedlab.models.heuristic_switching.heuristics import (
    VOLATILITY_WINDOW,
    Behaviour,
    Recent,
    forecast,
)
from boundedlab.models.heuristic_switching.switching import RULE_SETS
from boundedlab.models.new_keynesian.equations import blocks, check_names, structure

RuleSets = tuple[tuple[int, ...], tuple[int, ...]]

FIXED_POINT = 0
_TOLERANCE = 1e-10
# Iteration crawls where two solutions are about to merge.
_MOST_PASSES = 200_000
# Rows of a rule's state, and of a variable's.
_NEW, _LAST, _BEFORE, _FITNESS, _TRIAL, _WEIGHT, _RULE_ROWS = range(7)
_TOTAL, _WINDOW, _SQUARES, _MARKET, _GUESS, _GAP, _STEP, _VARIABLE_ROWS = range(8)
_MOST_RULES = max(len(rules) for sets in RULE_SETS.values() for rules in sets)
_NO_RULE = -1


class SimulatedEconomy(NamedTuple):
    path: Floats
    """(y, π, r), (T, 3)."""
    shares: Floats
    """Each rule's share in forecasting y and π, (T, 2, rules)."""


@dataclass(frozen=True)
class SideBySide:
    rules: str | RuleSets = "baseline"
    """A name in `RULE_SETS`, or the rules for the output gap and for inflation."""
    score_lag: int = 1
    """As in `SwitchingModel`, or `FIXED_POINT`: F_{t-1} is scored against x_t itself.

    The shares and x_t then determine each other. Of several solutions, the one is taken that
    iteration from x_{t-1} reaches.
    """
    inflation_intensity: float = 1.0
    """A factor on γ in the choice among inflation rules."""

    def __post_init__(self) -> None:
        unknown = isinstance(self.rules, str) and self.rules not in RULE_SETS
        if unknown or self.score_lag not in (FIXED_POINT, 1, 2):
            raise ValueError(f"rules must be one of {list(RULE_SETS)}, and score_lag 0, 1 or 2")
        if not all(0 < len(rules) <= _MOST_RULES for rules in self.rule_sets):
            raise ValueError(f"each variable needs 1 to {_MOST_RULES} rules")

    @property
    def rule_sets(self) -> RuleSets:
        return RULE_SETS[self.rules] if isinstance(self.rules, str) else self.rules

    def economy(self, parameters: Mapping[str, float], shocks: Floats) -> SimulatedEconomy:
        """One economy from its steady state, given (T, 3) standard normal shocks."""
        weights = np.zeros((len(shocks), 2, _MOST_RULES))
        path = self._paths([parameters], shocks, weights)[:, :, 0].copy()
        if not (np.abs(path) < DIVERGED).all():
            raise ModelError("the simulated economy diverges")
        weights = weights[:, :, : max(map(len, self.rule_sets))]
        return SimulatedEconomy(path, weights / weights.sum(axis=2, keepdims=True))

    def autocovariances(
        self,
        points: Sequence[Mapping[str, float]],
        shocks: Floats,
        lags: int,
        burn_in: int,
        samples: int = 1,
    ) -> Floats:
        """(points, lags + 1, 3, 3), for any number of points; NaN where the economy diverges.

        The path is cut into `samples`, each with its own mean, and their covariances are averaged.
        """
        groups = []
        for first in range(0, len(points), LANES):
            group = points[first : first + LANES]
            paths = self._paths(group, shocks, np.zeros((0, 2, _MOST_RULES)))
            parts = np.array_split(paths[burn_in:], samples)
            total = np.sum([autocovariances_by_lane(part, lags) for part in parts], axis=0)
            groups.append(total[: len(group)] / samples)
        covariances = np.concatenate(groups)
        covariances[~(np.abs(covariances).max(axis=(1, 2, 3)) < DIVERGED)] = np.nan
        return covariances

    def _paths(
        self, points: Sequence[Mapping[str, float]], shocks: Floats, weights: Floats
    ) -> Floats:
        """(T, 3, LANES). `weights`, unless empty, gets the first lane's logit weights."""
        if shocks.ndim != 2 or shocks.shape[1] != 3:
            raise ValueError(f"the shocks have shape {shocks.shape}, not (periods, 3)")
        for point in points:
            check_names(point, *Behaviour._fields)
        # Spare lanes repeat the last point.
        lanes = np.minimum(np.arange(LANES), len(points) - 1)
        matrices = blocks([structure(point) for point in points])
        solved = np.linalg.solve(matrices[:, :1], matrices[:, 1:])[lanes]
        reduced, behaviour = aligned_zeros(3, 3, 3), aligned_zeros(len(Behaviour._fields))
        reduced[...] = np.moveaxis(solved, 0, 3)
        values = [[point.get(name, 0.0) for point in points] for name in Behaviour._fields]
        behaviour[...] = np.array(values)[:, lanes]
        rules = np.full((2, _MOST_RULES), _NO_RULE)
        for row, chosen in zip(rules, self.rule_sets, strict=True):
            row[: len(chosen)] = chosen
        counts = (rules != _NO_RULE).sum(axis=1)
        paths = aligned_zeros(len(shocks), 3)
        state = aligned_zeros(2, _VARIABLE_ROWS), aligned_zeros(2, _MOST_RULES, _RULE_ROWS)
        shocks = np.ascontiguousarray(shocks, dtype=float)
        choice = self.score_lag, float(self.inflation_intensity)
        _run(paths, weights, shocks, reduced, behaviour, rules, counts, *choice, *state)
        return paths


@kernel
def _run(
    paths: Floats,
    weights: Floats,
    shocks: Floats,
    reduced: Floats,
    behaviour: Floats,
    rules: Integers,
    counts: Integers,
    score_lag: int,
    inflation_intensity: float,
    variables: Floats,
    beliefs: Floats,
) -> None:
    """`reduced` holds the matrices of X_t = lead E X_{t+1} + lag X_{t-1} + impact z_t."""
    b = _behaviour(behaviour)
    scored = _BEFORE if score_lag == 2 else _LAST
    for t in range(len(shocks)):
        if t > 0:
            for n in range(2):
                past = _look_back(paths, t, n, variables)
                store(variables, n * _VARIABLE_ROWS + _GUESS, past.last)
                for k in range(counts[n]):
                    at = (n * _MOST_RULES + k) * _RULE_ROWS
                    previous = load(beliefs, at + _NEW)
                    store(beliefs, at + _BEFORE, load(beliefs, at + _LAST))
                    store(beliefs, at + _LAST, previous)
                    store(beliefs, at + _NEW, forecast(rules[n, k], b, past, previous))
                    store(beliefs, at + _FITNESS, load(beliefs, at + _TRIAL))
        for attempt in range(_MOST_PASSES):
            for n in range(2):
                gamma = b.gamma * (inflation_intensity if n else 1.0)
                _choose(n, counts[n], scored, gamma, b.rho, variables, beliefs)
            for i in range(3):
                value = repeat(0.0)
                for j in range(3):
                    value += load(reduced, 18 + 3 * i + j) * shocks[t, j]
                    if t > 0:
                        value += load(reduced, 9 + 3 * i + j) * load(paths, 3 * (t - 1) + j)
                for n in range(2):
                    value += load(reduced, 3 * i + n) * load(
                        variables, n * _VARIABLE_ROWS + _MARKET
                    )
                store(paths, 3 * t + i, value)
            if score_lag != FIXED_POINT or _settle(paths, t, attempt, variables):
                break
        if len(weights):
            for n in range(2):
                for k in range(counts[n]):
                    weights[t, n, k] = beliefs[n, k, _WEIGHT, 0]


@kernel(inline=True)
def _behaviour(rows: Floats) -> Behaviour:
    return Behaviour(
        load(rows, 0), load(rows, 1), load(rows, 2), load(rows, 3), load(rows, 4),
        load(rows, 5), load(rows, 6), load(rows, 7), load(rows, 8),
    )  # fmt: skip


@kernel(inline=True)
def _look_back(paths: Floats, t: int, n: int, variables: Floats) -> Recent:
    at, last = n * _VARIABLE_ROWS, load(paths, 3 * (t - 1) + n)
    before = load(paths, 3 * (t - 2) + n) if t > 1 else repeat(0.0)
    oldest = t - 1 - VOLATILITY_WINDOW
    dropped = load(paths, 3 * oldest + n) if oldest >= 0 else repeat(0.0)
    total = load(variables, at + _TOTAL) + last
    window = load(variables, at + _WINDOW) + last - dropped
    squares = load(variables, at + _SQUARES) + last * last - dropped * dropped
    store(variables, at + _TOTAL, total)
    store(variables, at + _WINDOW, window)
    store(variables, at + _SQUARES, squares)
    count = min(t, VOLATILITY_WINDOW)
    variance = (squares - window * window * (1 / count)) * (1 / max(count - 1, 1))
    volatility = sqrt(maximum(variance, 0.0)) if t > 1 else repeat(0.0)
    return Recent(last, last - before, total * (1 / t), volatility)


@kernel(inline=True)
def _choose(
    n: int, count: int, scored: int, gamma: Lanes, rho: Lanes, variables: Floats, beliefs: Floats
) -> None:
    """Fitness, logit shares and the market's forecast of variable n."""
    first, outcome = n * _MOST_RULES * _RULE_ROWS, load(variables, n * _VARIABLE_ROWS + _GUESS)
    rows = range(first, first + count * _RULE_ROWS, _RULE_ROWS)
    largest = repeat(-np.inf)
    for at in rows:
        error = load(beliefs, at + scored) - outcome
        fitness = rho * load(beliefs, at + _FITNESS) - error * error
        store(beliefs, at + _TRIAL, fitness)
        largest = maximum(largest, gamma * fitness)
    total: Lanes = repeat(0.0)
    weighted: Lanes = repeat(0.0)
    for at in rows:
        weight = exp(gamma * load(beliefs, at + _TRIAL) - largest)
        store(beliefs, at + _WEIGHT, weight)
        total += weight
        weighted += weight * load(beliefs, at + _NEW)
    store(variables, n * _VARIABLE_ROWS + _MARKET, weighted / total)


@kernel
def _settle(paths: Floats, t: int, attempt: int, variables: Floats) -> bool:
    """Move the guesses of y_t and π_t towards their outcome. True once they agree."""
    settled = True
    for n in range(2):
        for lane in range(LANES):
            gap = paths[t, n, lane] - variables[n, _GUESS, lane]
            # Full steps can cycle, so they are halved whenever the gap changes sign.
            factor = 0.5 if gap * variables[n, _GAP, lane] < 0 else 1.2
            step = min(factor * variables[n, _STEP, lane], 1.0) if attempt else 1.0
            variables[n, _GAP, lane], variables[n, _STEP, lane] = gap, step
            variables[n, _GUESS, lane] += step * gap
            if abs(gap) > _TOLERANCE * (1 + abs(paths[t, n, lane])):
                settled = False
                if attempt == _MOST_PASSES - 1:
                    paths[t, n, lane] = np.nan
    return settled
