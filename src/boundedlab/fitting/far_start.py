"""Whether a model's starting values, through the first observations, have decided its estimate."""

import math
from dataclasses import replace
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.fitting.maximum_likelihood import MaximumLikelihood
from boundedlab.fitting.problem import Problem
from boundedlab.interface.abilities import HasDynamics, HasLikelihood, require
from boundedlab.interface.fit import Fit
from boundedlab.interface.model import Model

_MOST_ROWS = 8
# In log points. Under the model, a term is this far below the median about once in 30,000.
_OUTLIER = 8.0
# What the other terms gain without the first. 2 is a move of two standard errors.
_NOTABLE, _DECISIVE = 2.0, 10.0
_FAR_IN_SDS, _NO_EFFECT = 6.0, 1e-4
_REMEDY = "Set the starting values in 'variables' nearer the data"


@runtime_checkable
class HasStart(Protocol):
    def starting_from(self, state: Floats) -> Model: ...


class FarStart(NamedTuple):
    rows: int
    """The first rows to take as given; 0 if that would not clearly mend it."""
    warning: str


def far_start(problem: Problem, fit: Fit) -> FarStart | None:
    if not problem.offers(HasLikelihood) or fit.parameters.keys() != problem.model.bounds.keys():
        return None
    # The fit's own generators and caches stay as they are.
    problem = replace(problem)
    try:
        return _by_states(problem, fit) if problem.is_filtered() else _by_refit(problem, fit)
    except (ModelError, np.linalg.LinAlgError):
        return None


def _by_refit(problem: Problem, fit: Fit) -> FarStart | None:
    """The first term need not look odd at the estimate: a flat line through it fits it well."""
    first = min(_MOST_ROWS, problem.terms // 8)
    terms, scores = problem.likelihood()(fit.parameters)
    if not (first and np.isfinite(scores).all()) or _gain_by_score(scores, first) < _NOTABLE / 2:
        return None
    later = replace(problem, counted=np.arange(len(terms)) >= first, guesses=[fit.parameters])
    other = MaximumLikelihood(starts=2).search(later)
    if not math.isfinite(other.objective):
        return None
    gain, found = other.objective - terms[first:].sum(), problem.densities(other.parameters)
    shortfalls = np.median(found) - found[:first]
    if gain < _NOTABLE or shortfalls.sum() < _OUTLIER + first / 2:
        return None
    rows = 1 + int(np.flatnonzero(shortfalls > _OUTLIER).max(initial=-1))
    spreads = np.linalg.norm(scores[first:], axis=0)
    moves = np.abs(problem.box.vector(other.parameters) - problem.box.vector(fit.parameters))
    name = problem.box.names[int((moves * spreads).argmax())]
    if gain > _DECISIVE and 0 < rows < first and _is_forgotten(problem, other, rows):
        taken = "The first row is" if rows == 1 else f"The first {rows} rows are"
        return FarStart(
            rows,
            f"The model starts far from the data, which gave {name} = {fit.parameters[name]:.3g}. "
            f"{taken} therefore taken as given, as with presample={rows}. {_REMEDY}, or count "
            "every row with presample=0.",
        )
    return FarStart(
        0,
        f"The model starts far from the data, and that bears on the fit: leaving out the first "
        f"{first} rows moves {name} to {other.parameters[name]:.3g}. {_REMEDY}, or take more rows "
        "as given with 'presample'.",
    )


def _is_forgotten(problem: Problem, fit: Fit, rows: int) -> bool:
    """Lags forget the start after a few rows. A belief that adapts slowly does not."""
    if not isinstance(model := problem.model, HasStart):
        return False
    dynamics = require(model, HasDynamics).dynamics(problem.values(fit.parameters))
    state = dynamics.history(problem.series, problem.streams("start")).states[rows]
    moved = replace(problem, model=model.starting_from(state))
    one, other = (each.densities(fit.parameters)[rows:] for each in (problem, moved))
    return bool(np.abs(one - other).max() < _NO_EFFECT)


def _gain_by_score(scores: Floats, first: int) -> float:
    """Roughly what the later terms would gain without the first."""
    spreads = np.linalg.norm(scores[first:], axis=0)
    scaled = scores / np.where(spreads > 0, spreads, np.inf)
    pulls, inverse = (
        scaled[:first].cumsum(axis=0),
        np.linalg.pinv(scaled[first:].T @ scaled[first:]),
    )
    return float(((pulls @ inverse) * pulls).sum(axis=1).max() / 2)


def _by_states(problem: Problem, fit: Fit) -> FarStart | None:
    """A refit by a particle filter is slow, so this only sets the start beside the later states."""
    if not problem.offers(HasDynamics):
        return None
    model = problem.model
    dynamics = require(model, HasDynamics).dynamics(problem.values(fit.parameters))
    states = dynamics.history(problem.series[:200], problem.streams("start")).states
    start, later = states[0], states[1 + len(states) // 8 :]
    nearest = np.clip(start, later.min(axis=0), later.max(axis=0))
    steps = np.diff(later, axis=0).std(axis=0)
    is_far = (np.abs(start - nearest) > _FAR_IN_SDS * later.std(axis=0)) & (steps > 0)
    starts = np.stack([start, np.where(is_far, nearest, start)])
    paths = dynamics.run(starts, np.zeros((2, _MOST_ROWS, len(model.shocks))))[0]
    observed = [model.variables.index(name) for name in model.observed]
    shifts = np.abs(paths[1] - paths[0])[:, observed]
    if not (shifts > _NO_EFFECT * problem.series.std(axis=0)).any():
        return None
    return FarStart(
        0,
        f"The model starts far from its later states, which can decide the fit. {_REMEDY}, or take "
        "the first rows as given with 'presample'.",
    )
