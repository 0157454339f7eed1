"""The volatility of two series over a grid of policy rules."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from boundedlab.analysis.fitted import Fitted, check_number, explosion, noted, several
from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics
from boundedlab.errors import ConfigError, ModelError, suggestion
from boundedlab.interface.abilities import HasExactCovariances
from boundedlab.interface.model import Parameters
from boundedlab.interface.responses import BURN_IN

RULE = ("phi_pi", "psi_pi", "phi_y", "phi_x", "psi_y")
"""The usual names of a policy rule's responses to inflation and output."""
POINTS, PATHS, PERIODS, MOST_RULES = 9, 32, 600, 10_000
STABLE, EXPLODES = "stable", "the simulated economy explodes"
_ROUNDING = 1e-9
# A random walk's spread grows 2.4 times within the usual run, and 3 times more in the long one.
_SUSPECT, _UNSETTLED, _EXPLOSIVE, _LONG_RUN = 1.3, 2.0, 1e4, 7


def frontier(
    fitted: Fitted, grid: Mapping[str, object], between: Sequence[str] | None = None
) -> pd.DataFrame:
    model, values = fitted.model, fitted.values
    axes, pair = _axes(fitted, grid), _pair(fitted, between)
    rules = [dict(zip(axes, one, strict=True)) for one in itertools.product(*axes.values())]
    own = {name: values[name] for name in axes}
    rules = [*(rule for rule in rules if rule != own), own]
    points = [model.complete(values | rule) for rule in rules]
    shocks = fitted.stream("frontier").standard_normal(
        (PATHS, BURN_IN + PERIODS, len(model.shocks))
    )
    names, rows = [f"sd_{name}" for name in model.variables], []
    explosive: dict[str, None] = {}
    for point in points:
        try:
            rows.append([*_volatilities(fitted, point, shocks, pair), STABLE])
        except ModelError as error:
            status = str(error)
            if status.startswith(f"{EXPLODES} in "):
                explosive[status.rpartition(" ")[2]] = None
                status = EXPLODES
            rows.append([*[math.nan] * len(names), status])
    taken = {*names, "status", "efficient", "current"}
    columns = [f"parameter_{name}" if name in taken else name for name in axes]
    table = pd.DataFrame(rules).set_axis(columns, axis=1)
    table = table.join(pd.DataFrame(rows, columns=[*names, "status"]))
    sds = table[[f"sd_{name}" for name in pair]].to_numpy()
    better, worse = (sds * (1 + sign * _ROUNDING) for sign in (1, -1))
    beaten = [((worse <= one).all(axis=1) & (better < one).any(axis=1)).any() for one in sds]
    table["efficient"] = (table["status"] == STABLE) & ~np.array(beaten)
    table["current"] = table.index == len(table) - 1
    how = f"in {PATHS} simulations of {PERIODS} periods, with the same shocks under each rule"
    notes = [
        f"The SDs are those {'of the stationary law' if _is_exact(fitted) else how}. A rule is "
        f"efficient if no other on the grid does better for both {pair[0]} and {pair[1]}."
    ]
    if explosive:
        notes.append(f"Where the economy explodes, {' or '.join(explosive)} grows most.")
    for cause, count in table["status"][table["status"] != STABLE].value_counts().items():
        notes.append(f"At {count} of {len(table)} rules, {str(cause).removesuffix('.')}.")
    unsettled = table.loc[table["status"] == STABLE, names].isna().any()
    if drifting := [name for name, one in zip(model.variables, unsettled, strict=True) if one]:
        notes.append(f"Under some stable rules, {', '.join(drifting)} drifts and so has no SD.")
    return noted(table, notes, parameters=columns, between=pair)


def _is_exact(fitted: Fitted) -> bool:
    model = fitted.model
    return isinstance(model, HasExactCovariances) and model.variables == model.observed


def _volatilities(fitted: Fitted, values: Parameters, shocks: Floats, pair: list[str]) -> Floats:
    dynamics = fitted.dynamics_at(values)
    if _is_exact(fitted) and isinstance(fitted.model, HasExactCovariances):
        return np.sqrt(fitted.model.autocovariances(values, 0)[0].diagonal())
    paths, states = dynamics.from_rest(shocks)
    if not np.isfinite(paths[:, -1]).all():
        raise explosion(fitted.model, paths)
    growth, variables = _growth(fitted, dynamics, paths, states), fitted.model.variables
    if growth.max() > _EXPLOSIVE:
        raise ModelError(f"{EXPLODES} in {variables[growth.argmax()]}")
    for name in pair:
        if growth[variables.index(name)] > _UNSETTLED:
            raise ModelError(f"the spread of {name} keeps growing")
    return np.where(growth > _UNSETTLED, np.nan, paths[:, BURN_IN:].std(axis=(0, 1)))


def _growth(fitted: Fitted, dynamics: Dynamics, paths: Floats, states: Floats) -> Floats:
    """Of each variable's spread in a much longer run. A root of 1.05 overflows only after 800."""
    if not (_spread_ratio(paths[:, 50:BURN_IN], paths[:, -150:]) > _SUSPECT).any():
        return np.ones(paths.shape[2])
    generator = fitted.stream("frontier, long run")
    for _ in range(_LONG_RUN):
        shocks = generator.standard_normal((PATHS, PERIODS, len(fitted.model.shocks)))
        later, states = dynamics.run(states, shocks)
        if not np.isfinite(later[:, -1]).all():
            raise explosion(fitted.model, later)
    return _spread_ratio(paths[:, BURN_IN:], later)


def _spread_ratio(early: Floats, late: Floats) -> Floats:
    """Around the early median, and by a quantile, which fat tails do not move."""
    centre = np.median(early[:, ::5], axis=(0, 1))
    before, after = (
        np.quantile(np.abs(one[:, ::5] - centre), 0.9, axis=(0, 1)) for one in (early, late)
    )
    # A variable that rarely leaves its usual value, as at a floor, has no such spread.
    return after / np.where(before > _ROUNDING * np.abs(centre), before, np.inf)


def _axes(fitted: Fitted, grid: Mapping[str, object]) -> dict[str, list[float]]:
    bounds = {name: ends for name, ends in fitted.model.bounds.items() if np.isfinite(ends).all()}
    grid = grid or {name: np.linspace(*bounds[name], POINTS) for name in RULE if name in bounds}
    if not grid:
        raise ConfigError(
            f"The model {fitted.model.name} has no policy rule by a usual name. Give the values to "
            f"try, as in frontier({next(iter(fitted.values))}=[0.1, 0.2])."
        )
    for name in grid:
        if name not in fitted.values:
            hint = suggestion(name, fitted.values)
            raise ConfigError(f"The model {fitted.model.name} has no parameter '{name}'. {hint}")
    axes = {name: [check_number(name, one) for one in several(grid[name])] for name in grid}
    if not 0 < (count := math.prod(map(len, axes.values()))) <= MOST_RULES:
        raise ConfigError(f"The grid must have 1 to {MOST_RULES:,} rules, but has {count:,}.")
    return axes


def _pair(fitted: Fitted, between: Sequence[str] | None) -> list[str]:
    model = fitted.model
    known = list(dict.fromkeys([*model.observed, *model.variables]))
    pair = known[:2] if between is None else several(between)
    if len(pair) != 2 or not all(name in known for name in pair):
        raise ConfigError(
            f"A frontier lies between two variables, not {pair}. The model has {', '.join(known)}."
        )
    return pair
