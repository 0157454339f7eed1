"""The New Keynesian model with switching, from any state."""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from boundedlab.arrays import Floats, Integers
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.jit import kernel
from boundedlab.models.conventions import DIVERGED
from boundedlab.models.heuristic_switching.heuristics import (
    VOLATILITY_WINDOW,
    Behaviour,
    Beliefs,
    Sums,
    empty_beliefs,
    look_back,
    revise,
)
from boundedlab.models.new_keynesian.equations import block, structure

_RULE_NAMES = (
    "adaptive", "trend", "anchor", "fundamentalist", "chartist", "optimist", "pessimist", "target",
    "naive",
)  # fmt: skip
_FORECAST = ("output_gap", "inflation")
# A state has a row for output and one for inflation. After their latest values come the periods
# so far, the rate, the sum of all values, and each rule's last two forecasts and its fitness.
_PERIODS, _RATE, _TOTAL, _RULES = range(VOLATILITY_WINDOW, VOLATILITY_WINDOW + 4)
_WIDTH = _RULES + 3 * 3


class SwitchingDynamics(Dynamics):
    rest = np.zeros(2 * _WIDTH)

    def __init__(
        self,
        values: Mapping[str, float],
        rule_sets: tuple[tuple[int, ...], tuple[int, ...]],
        score_lag: int,
        inflation_intensity: float = 1.0,
    ) -> None:
        matrices = block(structure(values))
        self._reduced = np.linalg.solve(matrices.current, np.array(matrices[1:]))
        behaviour = Behaviour(*(float(values.get(name, 0.0)) for name in Behaviour._fields))
        self._behaviour = behaviour, behaviour._replace(gamma=behaviour.gamma * inflation_intensity)
        self._rules, self._score_lag = (np.array(rule_sets[0]), np.array(rule_sets[1])), score_lag

    def run(self, states: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        lead, lag, impact = self._reduced
        paths, states = np.ascontiguousarray(shocks @ impact.T), np.array(states, order="C")
        by_variable, horizon = states.reshape(-1, 2, _WIDTH), shocks.shape[1]
        series = np.zeros((2, int(np.nanmax(states[:, _PERIODS], initial=0)) + horizon))
        output, inflation = (empty_beliefs(horizon + 2, len(rules)) for rules in self._rules)
        choice = self._rules, self._behaviour, self._score_lag
        _run(paths, by_variable, lead, lag, series, (output, inflation), *choice)
        return paths, states

    def history(self, data: Floats, generator: np.random.Generator) -> History:
        periods = len(data)
        states, expected, shares = np.zeros((periods + 1, 2, _WIDTH)), np.empty((periods, 2)), {}
        states[:, :, _PERIODS], states[1:, :, _RATE] = np.arange(periods + 1)[:, None], data[:, 2:]
        for n, rules in enumerate(self._rules):
            series, beliefs = np.array(data[:, n]), empty_beliefs(periods, len(rules))
            _follow(series, beliefs, rules, self._behaviour[n], self._score_lag)
            padded, row = np.r_[np.zeros(VOLATILITY_WINDOW), series], states[:, n]
            row[:, :VOLATILITY_WINDOW] = sliding_window_view(padded, VOLATILITY_WINDOW)
            row[1:, _TOTAL], end = series.cumsum(), _RULES + 3 * len(rules)
            row[2:, _RULES:end:3] = beliefs.forecasts[:-1]
            row[1:, _RULES + 1 : end : 3] = beliefs.forecasts
            row[1:, _RULES + 2 : end : 3] = beliefs.fitness
            expected[:, n], names = beliefs.market, [_RULE_NAMES[rule] for rule in rules]
            shares[_FORECAST[n]] = dict(zip(names, beliefs.shares.T, strict=True))
        lead, lag, impact = self._reduced
        surprises = data - expected @ lead[:, :2].T
        surprises[1:] -= data[:-1] @ lag.T
        hidden = {f"expected_{name}": expected[:, n] for n, name in enumerate(_FORECAST)}
        shocks = surprises @ np.linalg.inv(impact).T
        return History(states.reshape(periods + 1, -1), shocks, data, hidden, shares)


@kernel
def _follow(x: Floats, beliefs: Beliefs, rules: Integers, b: Behaviour, score_lag: int) -> None:
    sums = Sums(0.0, 0.0, 0.0)
    for t in range(1, len(x)):
        past, sums = look_back(x, t, sums)
        revise(beliefs, t, rules, b, past, score_lag)  # type: ignore[arg-type]


@kernel
def _run(
    paths: Floats,
    states: Floats,
    lead: Floats,
    lag: Floats,
    series: Floats,
    beliefs: tuple[Beliefs, Beliefs],
    rules: tuple[Integers, Integers],
    behaviour: tuple[Behaviour, Behaviour],
    score_lag: int,
) -> None:
    """Turn `paths` from the shocks' impacts into the variables, and move `states` on.

    `series` and `beliefs` are room for one path. Beliefs start two periods before it.
    """
    y, pi, (output, inflation), horizon = series[0], series[1], beliefs, paths.shape[1]
    output_rules, inflation_rules = rules
    for j in range(len(paths)):
        first, rate, done = int(states[j, 0, _PERIODS]), states[j, 0, _RATE], 0
        y_sums, pi_sums = _unpack(states[j, 0], y, output), _unpack(states[j, 1], pi, inflation)
        while done < horizon and abs(rate) < DIVERGED:
            t, row = first + done, done + 2
            if t > 0:
                past, y_sums = look_back(y, t, y_sums)
                revise(output, row, output_rules, behaviour[0], past, score_lag)  # type: ignore[arg-type]
                past, pi_sums = look_back(pi, t, pi_sums)
                revise(inflation, row, inflation_rules, behaviour[1], past, score_lag)  # type: ignore[arg-type]
                for i in range(3):
                    expected = lead[i, 0] * output.market[row] + lead[i, 1] * inflation.market[row]
                    carried = lag[i, 0] * y[t - 1] + lag[i, 1] * pi[t - 1] + lag[i, 2] * rate
                    paths[j, done, i] += expected + carried
            else:
                for k in range(len(output_rules)):
                    output.forecasts[row, k] = output.fitness[row, k] = 0.0
                for k in range(len(inflation_rules)):
                    inflation.forecasts[row, k] = inflation.fitness[row, k] = 0.0
            y[t], pi[t], rate = paths[j, done, 0], paths[j, done, 1], paths[j, done, 2]
            if not abs(y[t]) + abs(pi[t]) + abs(rate) < DIVERGED:
                break
            done += 1
        for h in range(done, horizon):
            rate = paths[j, h, 0] = paths[j, h, 1] = paths[j, h, 2] = np.nan
        _pack(states[j, 0], y, output, done, rate)
        _pack(states[j, 1], pi, inflation, done, rate)


@kernel
def _unpack(state: Floats, x: Floats, beliefs: Beliefs) -> Sums:
    """Returns the sums before the latest value, which `look_back` will add."""
    first, window, squares = int(state[_PERIODS]), 0.0, 0.0
    for back in range(1, min(first, VOLATILITY_WINDOW) + 1):
        x[first - back] = value = state[VOLATILITY_WINDOW - back]
        if back > 1:
            window, squares = window + value, squares + value**2
    if first > VOLATILITY_WINDOW:
        # It has left the window already.
        x[first - VOLATILITY_WINDOW - 1] = 0.0
    for k in range(beliefs.forecasts.shape[1]):
        at = _RULES + 3 * k
        beliefs.forecasts[0, k], beliefs.forecasts[1, k] = state[at], state[at + 1]
        beliefs.fitness[1, k] = state[at + 2]
    return Sums(state[_TOTAL] - state[VOLATILITY_WINDOW - 1], window, squares)


@kernel
def _pack(state: Floats, x: Floats, beliefs: Beliefs, steps: int, rate: float) -> None:
    end = int(state[_PERIODS]) + steps
    for t in range(end - steps, end):
        state[_TOTAL] += x[t]
    for back in range(1, min(end, VOLATILITY_WINDOW) + 1):
        state[VOLATILITY_WINDOW - back] = x[end - back]
    state[_PERIODS], state[_RATE] = end, rate
    for k in range(beliefs.forecasts.shape[1]):
        at = _RULES + 3 * k
        state[at], state[at + 1] = beliefs.forecasts[steps, k], beliefs.forecasts[steps + 1, k]
        state[at + 2] = beliefs.fitness[steps + 1, k]
