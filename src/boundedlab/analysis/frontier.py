"""The volatility of two series over a grid of policy rules."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from boundedlab.analysis.fitted import Fitted, check_number, noted, several
from boundedlab.arrays import Floats
from boundedlab.errors import ConfigError, ModelError, suggestion
from boundedlab.interface.abilities import HasExactCovariances
from boundedlab.interface.model import Parameters
from boundedlab.interface.responses import BURN_IN

RULE = ("phi_pi", "psi_pi", "phi_y", "phi_x", "psi_y")
"""The usual names of a policy rule's responses to inflation and output."""
POINTS, PATHS, PERIODS, MOST_RULES = 9, 32, 600, 10_000
STABLE = "stable"
_ROUNDING = 1e-9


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
    for point in points:
        try:
            rows.append([*_volatilities(fitted, point, shocks), STABLE])
        except ModelError as error:
            rows.append([*[math.nan] * len(names), str(error)])
    table = pd.DataFrame(rules).join(pd.DataFrame(rows, columns=[*names, "status"]))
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
    for cause, count in table["status"][table["status"] != STABLE].value_counts().items():
        notes.append(f"At {count} of {len(table)} rules, {str(cause).removesuffix('.')}.")
    return noted(table, notes, parameters=list(axes), between=pair)


def _is_exact(fitted: Fitted) -> bool:
    model = fitted.model
    return isinstance(model, HasExactCovariances) and model.variables == model.observed


def _volatilities(fitted: Fitted, values: Parameters, shocks: Floats) -> Floats:
    dynamics = fitted.dynamics_at(values)
    if _is_exact(fitted) and isinstance(fitted.model, HasExactCovariances):
        return np.sqrt(fitted.model.autocovariances(values, 0)[0].diagonal())
    paths = dynamics.from_rest(shocks)[0][:, BURN_IN:]
    if not np.isfinite(paths[:, -1]).all():
        raise ModelError("the simulated economy explodes")
    return paths.std(axis=(0, 1))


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
