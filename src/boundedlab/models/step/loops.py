"""The loops around a step function. `compilation` compiles a copy of them for each model.

Parameters, variables and shocks travel as tuples. With the step inlined, the compiler then sees
what does not depend on the shocks, and computes that once in a period.
"""

import math
from typing import Any

import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from boundedlab.arrays import Floats, Integers
from boundedlab.core.particles.steps import (
    IMPOSSIBLE,
    LOG_ROOT_TWO_PI,
    normalise,
    systematic_resample,
)
from boundedlab.core.simd.logarithm import log
from boundedlab.core.simd.normal_draws import fill_normal
from boundedlab.models.step.records import as_record, as_tuple, with_columns

Numbers = tuple[float, ...]

# Each model's copy has its own values of these.
step: Any = None
PARAMETERS: Any = None
VARIABLES: Any = None
SHOCKS: Any = None
UNSET: Numbers = ()
OBSERVED: tuple[int, ...] = ()
IN_ORDER: Any = ()
PARAMETER_COUNT = VARIABLE_COUNT = SHOCK_COUNT = SERIES_COUNT = 0

INLINED = ("advance", "_respond", "_eliminate", "_solve", "_is_sound", "_store")
EXPLODED = 1e30
# No round number, since data may sit exactly on one.
_PROBE = 0.7317
_NEWTON_STARTS = (0.0, 1.0, -1.0, 3.0, -3.0)
_DIFFERENCE = 1e-4


def advance(p: Numbers, last: Numbers, shock: Floats) -> Numbers:
    now, shocks = as_record(UNSET, VARIABLES), as_record(to_fixed_tuple(shock, SHOCK_COUNT), SHOCKS)
    step(as_record(p, PARAMETERS), as_record(last, VARIABLES), shocks, now)
    return as_tuple(now)


def simulate(parameters: Floats, shocks: Floats, path: Floats) -> int:
    """Fill `path` from its second row. Returns the number of sound periods."""
    p, last = to_fixed_tuple(parameters, PARAMETER_COUNT), to_fixed_tuple(path[0], VARIABLE_COUNT)
    for t in range(len(shocks)):
        last = advance(p, last, shocks[t])
        _store(last, path[t + 1])
        if not _is_sound(last):
            return t
    return len(shocks)


def run_ahead(parameters: Floats, states: Floats, shocks: Floats, paths: Floats) -> None:
    """Fill each of `paths`, (N, H, variables), from its own state, as far as it is sound."""
    p = to_fixed_tuple(parameters, PARAMETER_COUNT)
    for j in range(len(states)):
        last = to_fixed_tuple(states[j], VARIABLE_COUNT)
        for t in range(shocks.shape[1]):
            if not _is_sound(last):
                break
            last = advance(p, last, shocks[j, t])
            if _is_sound(last):
                _store(last, paths[j, t])


def draw_ahead(parameters: Floats, states: Floats, shocks: Floats, draws: Floats) -> None:
    """The observed series (T, series, N), one period on from each state, for (T, N) shocks."""
    p = to_fixed_tuple(parameters, PARAMETER_COUNT)
    for t in range(len(shocks)):
        last = to_fixed_tuple(states[t], VARIABLE_COUNT)
        for j in range(shocks.shape[1]):
            now = advance(p, last, shocks[t, j])
            for i in range(SERIES_COUNT):
                draws[t, i, j] = now[OBSERVED[i]]


def invert(
    parameters: Floats,
    data: Floats,
    path: Floats,
    densities: Floats,
    work: Floats,
    kept: Floats | None = None,
) -> tuple[int, bool]:
    """Solve each period for its shocks. Returns the periods solved, and whether all were linear.

    `kept` gets the shocks.
    """
    p, last = to_fixed_tuple(parameters, PARAMETER_COUNT), to_fixed_tuple(path[0], VARIABLE_COUNT)
    # At fixed places in memory, each value passes to the next operation in a register.
    work = with_columns(work, SHOCK_COUNT + 1)
    shock, always_linear = work[SERIES_COUNT + 1], True
    for t in range(len(data)):
        last, densities[t], linear = _solve(p, last, shock, IN_ORDER, data[t], work)
        always_linear &= linear
        _store(last, path[t + 1])
        if kept is not None:
            for k in range(SHOCK_COUNT):
                kept[t, k] = shock[k]
        if not densities[t] > IMPOSSIBLE:
            return t, always_linear
    return len(data), always_linear


def project(
    parameters: Floats, data: Floats, path: Floats, densities: Floats, work: Floats, kept: Floats
) -> int:
    """As `invert`, for series that are linear in more shocks. `kept` gets the smallest that fit.

    Below the equations, `work` has a row for each series, with its loadings on the shocks.
    """
    p, last = to_fixed_tuple(parameters, PARAMETER_COUNT), to_fixed_tuple(path[0], VARIABLE_COUNT)
    work, count = with_columns(work, SHOCK_COUNT + 1), SERIES_COUNT
    for t in range(len(data)):
        shock = kept[t]
        centre = advance(p, last, shock)
        for k in range(SHOCK_COUNT):
            moved = _respond(p, last, shock, k, 1.0)
            for i in range(count):
                work[count + i, k] = moved[OBSERVED[i]] - centre[OBSERVED[i]]
        for i in range(count):
            work[i, count] = data[t, i] - centre[OBSERVED[i]]
            for j in range(count):
                work[i, j] = 0.0
                for k in range(SHOCK_COUNT):
                    work[i, j] += work[count + i, k] * work[count + j, k]
        volume = _eliminate(work)
        density = -log(volume) / 2 - count * LOG_ROOT_TWO_PI if volume < math.inf else math.nan
        for k in range(SHOCK_COUNT):
            for i in range(count):
                shock[k] += work[count + i, k] * work[i, count]
            density -= shock[k] ** 2 / 2
        last, densities[t] = advance(p, last, shock), density
        _store(last, path[t + 1])
        if not (_is_sound(last) and abs(density) < -IMPOSSIBLE):
            return t
    return len(data)


def filter_particles(
    parameters: Floats,
    data: Floats,
    solved: Integers,
    drawn: Integers,
    states: Floats,
    generator: np.random.Generator,
    densities: Floats,
    work: Floats,
    room: Floats,
    ancestors: Integers,
    kept: Floats | None = None,
) -> int:
    """Draw the surplus shocks and solve for the rest. Returns the periods that some particle fits.

    `states` is (2, particles, variables), and `room` has a row for each drawn shock and two more.
    `kept`, (T, particles, shocks + 1), gets each particle's shocks and the number of its parent.
    """
    p, shock = to_fixed_tuple(parameters, PARAMETER_COUNT), work[-1]
    log_weights, weights = room[-2], room[-1]
    for t in range(len(data)):
        before, after = states[t % 2], states[1 - t % 2]
        for k in range(len(drawn)):
            fill_normal(generator, room[k])
        for j in range(len(ancestors)):
            for k in range(len(drawn)):
                shock[drawn[k]] = room[k, j]
            last = to_fixed_tuple(before[ancestors[j]], VARIABLE_COUNT)
            now, log_weights[j], _ = _solve(p, last, shock, solved, data[t], work)
            _store(now, after[j])
            if kept is not None:
                for k in range(SHOCK_COUNT):
                    kept[t, j, k] = shock[k]
                kept[t, j, SHOCK_COUNT] = ancestors[j]
        densities[t] = normalise(log_weights, weights, 1.0) - math.log(len(ancestors))
        if not densities[t] > IMPOSSIBLE:
            return t
        systematic_resample(weights, generator.random(), ancestors)
    return len(data)


def _solve(
    p: Numbers, last: Numbers, shock: Floats, solved: Integers, target: Floats, work: Floats
) -> tuple[Numbers, float, bool]:
    """The variables, the observation's log density, and whether it is linear in the shocks.

    The rows of `work` hold the equations for a step in the shocks, their scales, and the shocks.
    """
    count = SERIES_COUNT
    for j in range(count):
        shock[solved[j]] = 0.0
    centre = advance(p, last, shock)
    for i in range(count):
        work[i, count], work[count, i] = target[i] - centre[OBSERVED[i]], 0.0
    for j in range(count):
        moved = _respond(p, last, shock, solved[j], _PROBE)
        for i in range(count):
            work[i, j] = (moved[OBSERVED[i]] - centre[OBSERVED[i]]) * (1 / _PROBE)
            work[count, i] += abs(work[i, j])
    volume, linear = _eliminate(work), True
    for j in range(count):
        shock[solved[j]] = found = work[j, count]
        # A line meets any curve at the points that it was drawn through.
        linear &= (abs(found) > 1e-3) & (abs(found - _PROBE) > 1e-3)
    now = advance(p, last, shock)
    for i in range(count):
        linear &= abs(now[OBSERVED[i]] - target[i]) <= 1e-10 * work[count, i] + 1e-15 * abs(
            target[i]
        )
    if not linear:
        chord, volume = volume, _newton(p, last, shock, solved, target, work)
        linear = abs(volume - chord) < 1e-8 * chord
        now = _advance_apart(p, last, shock)
    # A call to the library's logarithm would push every variable out of its register.
    density = -log(volume) - count * LOG_ROOT_TWO_PI if volume < math.inf else math.nan
    for j in range(count):
        density -= shock[solved[j]] ** 2 / 2
    return now, density if _is_sound(now) and abs(density) < -IMPOSSIBLE else IMPOSSIBLE, linear


def _newton(
    p: Numbers, last: Numbers, shock: Floats, solved: Integers, target: Floats, work: Floats
) -> float:
    """Solve into `shock`, with damping. Returns the Jacobian's absolute determinant, or NaN."""
    count = SERIES_COUNT
    for start in _NEWTON_STARTS:
        for j in range(count):
            shock[solved[j]] = start
        for _ in range(60):
            for i in range(count):
                work[count, i] = 0.0
            for j in range(count):
                kept = shock[solved[j]]
                shock[solved[j]] = kept + _DIFFERENCE
                above = _advance_apart(p, last, shock)
                shock[solved[j]] = kept - _DIFFERENCE
                below = _advance_apart(p, last, shock)
                shock[solved[j]] = kept
                for i in range(count):
                    work[i, j] = (above[OBSERVED[i]] - below[OBSERVED[i]]) / (2 * _DIFFERENCE)
                    work[count, i] += abs(work[i, j])
            now = _advance_apart(p, last, shock)
            for i in range(count):
                work[i, count] = target[i] - now[OBSERVED[i]]
            miss, volume, length, reach = _miss(now, target, work), _eliminate(work), 0.0, 2.0
            for j in range(count):
                length, reach = length + abs(work[j, count]), reach + abs(shock[solved[j]])
            if not length < math.inf:
                break
            share, taken, better = min(1.0, reach / length), 0.0, False
            while not better and share > 1e-6 * min(1.0, reach / length):
                for j in range(count):
                    shock[solved[j]] += (share - taken) * work[j, count]
                better = _miss(_advance_apart(p, last, shock), target, work) < miss
                share, taken = share / 2, share
            # Rounding may stop the descent a little short.
            if length < (1e-10 if better else 1e-6):
                return volume
            if not better:
                break
    return math.nan


def _advance_apart(p: Numbers, last: Numbers, shock: Floats) -> Numbers:
    """One copy of the step for all of Newton's calls, which keeps compiling short."""
    return advance(p, last, shock)


def _miss(now: Numbers, target: Floats, work: Floats) -> float:
    total = 0.0
    for i in range(SERIES_COUNT):
        total += ((now[OBSERVED[i]] - target[i]) / work[SERIES_COUNT, i]) ** 2
    return total


def _respond(p: Numbers, last: Numbers, shock: Floats, which: int, size: float) -> Numbers:
    shock[which] = size
    now = advance(p, last, shock)
    shock[which] = 0.0
    return now


def _eliminate(work: Floats) -> float:
    """Solve the equations in the first rows, in their last column; return |determinant|."""
    count, volume = SERIES_COUNT, 1.0
    for column in range(count):
        for row in range(column + 1, count):
            if abs(work[row, column]) > abs(work[column, column]):
                for k in range(column, count + 1):
                    work[row, k], work[column, k] = work[column, k], work[row, k]
        volume *= abs(work[column, column])
        for row in range(column + 1, count):
            factor = work[row, column] / work[column, column]
            for k in range(column + 1, count + 1):
                work[row, k] -= factor * work[column, k]
    for row in range(count - 1, -1, -1):
        for column in range(row + 1, count):
            work[row, count] -= work[row, column] * work[column, count]
        work[row, count] /= work[row, row]
    return volume


def _is_sound(now: Numbers) -> bool:
    sound = True
    for i in range(VARIABLE_COUNT):
        sound &= abs(now[i]) < EXPLODED
    return sound


def _store(now: Numbers, row: Floats) -> None:
    for i in range(VARIABLE_COUNT):
        row[i] = now[i]
