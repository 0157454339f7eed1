"""The sample's shocks and states, each shock's part in it, and the same shocks under changes."""

import itertools
import math

import numpy as np
import pandas as pd

from boundedlab.analysis.fitted import Fitted, check_level, explosion, noted
from boundedlab.analysis.stability import warns_of_explosion
from boundedlab.arrays import Booleans, Floats
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.errors import ConfigError, ModelError
from boundedlab.interface.responses import band, lost_paths, tidy

START, EXCLUDED, ERROR = "initial conditions", "excluded periods", "measurement error"
_MOST_EXACT, _ORDERS = 6, 64
_REPLAY_TOLERANCE = 1e-5


def shocks(fitted: Fitted) -> pd.DataFrame:
    found = np.mean([history.shocks for history in fitted.averaged], axis=0)
    found[~fitted.counted] = np.nan
    table = pd.DataFrame(found, _dates(fitted), fitted.model.shocks).iloc[fitted.model.given :]
    return noted(table, ["The shocks are in SDs.", *_filter_notes(fitted)])


def states(fitted: Fitted) -> pd.DataFrame:
    histories, notes = fitted.averaged, _filter_notes(fitted)
    if fitted.changes:
        paths, lost = _replays(fitted)
        histories = [_along(fitted, path) for path in paths]
        notes += ["They are those of the counterfactual history.", *lost]
    tables = [_columns(fitted, history) for history in histories]
    table = pd.DataFrame(
        {name: np.mean([one[name] for one in tables], axis=0) for name in tables[0]}, _dates(fitted)
    )
    table.loc[~fitted.seen] = np.nan
    groups = {
        target: {_share(target, rule): rule for rule in rules}
        for target, rules in histories[0].shares.items()
    }
    return noted(table, notes, shares=groups)


def state_bands(fitted: Fitted, level: float, draws: int | None) -> pd.DataFrame:
    level, means = check_level(level), states(fitted)
    if fitted.changes:
        raise ConfigError("Changed parameters have no bands. The estimates in `.original` do.")
    generator = fitted.stream("states at draws")
    found, notes = fitted.over_draws(draws, lambda past, *_: past.history(fitted.data, generator))
    sources = f"{len(found)} draws of the parameters, each with a history given the whole sample"
    if not found:
        found = fitted.histories
        sources = f"{len(found)} histories at the estimates, drawn given the whole sample"
    tables = [_columns(fitted, history) for history in found]
    low, high = band(np.array([[one[name] for name in means.columns] for one in tables]), level)
    mean, axes = means.to_numpy().T, {"variable": means.columns, "date": fitted.dates}
    table = tidy(axes, mean=mean, low=np.minimum(low, mean), high=np.maximum(high, mean))
    words = f"The band holds the central {100 * level:g}% over {sources}."
    return noted(table, [*means.attrs["notes"], words, *notes], level=level)


@warns_of_explosion
def counterfactual(fitted: Fitted) -> pd.DataFrame:
    paths, lost = _replays(fitted)
    smoothed = np.mean([history.variables for history in fitted.averaged], axis=0)
    actual = _with_data(fitted, smoothed)
    other = np.maximum(np.mean(paths, axis=0) + actual - smoothed, fitted.dynamics.floor)
    actual[~fitted.seen] = other[~fitted.seen] = np.nan
    axes = {"variable": fitted.model.variables, "date": fitted.dates}
    changes = ", ".join(f"{name} = {value:g}" for name, value in fitted.changes.items())
    notes = [f"The sample's shocks again, with {changes}.", *_filter_notes(fitted), *lost]
    return noted(tidy(axes, actual=actual.T, counterfactual=other.T), notes)


@warns_of_explosion
def historical_decomposition(fitted: Fitted) -> pd.DataFrame:
    model, first = fitted.model, fitted.model.given
    counted, each = fitted.counted[first:, None], np.eye(len(model.shocks), dtype=bool)
    names, groups = [*model.shocks], [counted & one for one in each]
    if not counted.all():
        names, groups = [*names, EXCLUDED], [*groups, ~counted & each.any(axis=0)]
    _check_replay(fitted)
    members, weights = _shapley(len(groups), fitted.stream("orders"), fitted.dynamics.is_linear)
    kept = np.tensordot(members, np.array(groups, float), 1)
    found = []
    for history in fitted.averaged:
        paths = _replay(fitted.dynamics, history, first, kept)
        if np.isfinite(paths).all():
            found.append(np.concatenate([np.tensordot(weights, paths, 1), paths[:1]]))
    if not found:
        raise explosion(model, paths, "with only some of the sample's shocks, the economy")
    parts, names = np.mean(found, axis=0), [*names, START]
    # A filtered model's shocks and start give its variables, and these may be measured with error.
    smoothed = np.mean([history.variables for history in fitted.averaged], axis=0)
    errors = (_with_data(fitted, smoothed) - smoothed)[first:]
    if np.abs(errors).max() > _REPLAY_TOLERANCE * np.nanmax(np.abs(fitted.data)):
        parts, names = np.concatenate([parts, errors[None]]), [*names, ERROR]
    notes = [f"The parts add up to the {'counterfactual ' * bool(fitted.changes)}series."]
    if not fitted.dynamics.is_linear:
        notes.append(
            "A shock's part is its Shapley value: what it adds, averaged over the orders in which "
            "the shocks can be switched on. That splits each interaction evenly."
        )
    notes += _filter_notes(fitted)
    notes += lost_paths(len(fitted.averaged) - len(found), len(fitted.averaged))
    axes = {"variable": model.variables, "date": fitted.dates[first:], "shock": names}
    return noted(tidy(axes, contribution=parts.transpose(2, 1, 0)), notes)


def _shapley(
    count: int, generator: np.random.Generator, is_linear: bool
) -> tuple[Booleans, Floats]:
    """Sets of players, the empty one first, and each player's weights on their outcomes."""
    if count <= _MOST_EXACT:
        orders = np.array(list(itertools.permutations(range(count))))
    elif is_linear:
        orders = np.arange(count)[None]
    else:
        half = generator.permuted(np.tile(np.arange(count), (_ORDERS // 2, 1)), axis=1)
        orders = np.vstack([half, half[:, ::-1]])
    # In each order, who has joined after each step.
    joined = orders.argsort(axis=1)[:, None, :] < np.arange(count + 1)[:, None]
    members, places = np.unique(joined.reshape(-1, count), axis=0, return_inverse=True)
    places, weights = places.reshape(len(orders), -1), np.zeros((count, len(members)))
    np.add.at(weights, (orders, places[:, 1:]), 1)
    np.add.at(weights, (orders, places[:, :-1]), -1)
    return members, weights / len(orders)


def _replay(dynamics: Dynamics, history: History, first: int, kept: Floats | None = None) -> Floats:
    shocks = history.shocks[None, first:] * (1 if kept is None else kept)
    return dynamics.run(np.tile(history.states[first], (len(shocks), 1)), shocks)[0]


def _replays(fitted: Fitted) -> tuple[list[Floats], list[str]]:
    """The variables in all periods, under the changes from the first that is not given."""
    _check_replay(fitted)
    first = fitted.model.given
    paths = [
        np.vstack([history.variables[:first], _replay(fitted.dynamics, history, first)[0]])
        for history in fitted.averaged
    ]
    if not (sound := [path for path in paths if np.isfinite(path).all()]):
        raise explosion(fitted.model, np.array(paths), "under the sample's shocks, the economy")
    return sound, lost_paths(len(paths) - len(sound), len(paths))


def _check_replay(fitted: Fitted) -> None:
    history, first = fitted.averaged[0], fitted.model.given
    again = _replay(fitted.as_estimated, history, first)[0]
    gaps = np.nan_to_num(np.abs(again - history.variables[first:]), nan=math.inf)
    # A variable that never moves holds nothing but the others' rounding errors.
    sizes = np.abs(history.variables).max(axis=0)
    if (gaps > _REPLAY_TOLERANCE * sizes + fitted.dynamics.is_linear * 1e-11 * sizes.max()).any():
        raise ModelError(
            "the estimated model is so unstable that rounding errors alone change its history"
        )


def _along(fitted: Fitted, path: Floats) -> History:
    if fitted.dynamics.is_filtered:
        return fitted.averaged[0]._replace(variables=path, hidden={})
    return fitted.dynamics.history(path[:, fitted.observed], fitted.stream("history"))


def _with_data(fitted: Fitted, variables: Floats) -> Floats:
    measured = variables.copy()
    is_missing = np.isnan(fitted.data)
    measured[:, fitted.observed] = np.where(is_missing, variables[:, fitted.observed], fitted.data)
    return measured


def _columns(fitted: Fitted, history: History) -> dict[str, Floats]:
    model = fitted.model
    columns = {
        _share(target, rule): share
        for target, rules in history.shares.items()
        for rule, share in rules.items()
    }
    variables = dict(zip(model.variables, history.variables.T, strict=True))
    if columns or history.hidden:
        variables = {name: one for name, one in variables.items() if name not in model.observed}
    return columns | variables | dict(history.hidden)


def _share(target: str, rule: str) -> str:
    return f"{target}_share_{rule}"


def _dates(fitted: Fitted) -> pd.Index:
    return fitted.dates.rename("date")


def _filter_notes(fitted: Fitted) -> list[str]:
    if not fitted.as_estimated.is_filtered:
        return []
    if fitted.smoothed:
        return ["These are the Kalman smoother's means, given the whole sample."]
    return [
        f"The data do not reveal the shocks. These are means over {len(fitted.averaged)} "
        "histories, drawn given the whole sample."
    ]
