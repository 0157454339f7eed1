"""The Kalman filter and smoother for larger models, with missing values and a diffuse start.

Series are taken in one at a time (Koopman and Durbin, 2000). The gains do not depend on the data,
so one pass of the covariances serves the data, each diffuse direction (de Jong, 1991) and any
number of draws (Durbin and Koopman, 2002).
"""

import math
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.linear.initial_state import InitialState
from boundedlab.errors import ModelError
from boundedlab.jit import kernel

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
# A variance is zero if it is this small beside that before the period's other series, or beside
# that of the first period.
_SINGULAR, _ROUNDING = 1e-11, 1e-14
_SETTLED = 1e-14


class StackedSystem(NamedTuple):
    """(s_t, y_t) = transition s_{t-1} + impact z_t, for n states, m series and standard normal z.

    Measurement errors are among the z.
    """

    transition: Floats
    """(n + m, n)."""
    impact: Floats
    """(n + m, shocks)."""


class SingularSeriesError(ModelError):
    """The model predicts a series without error."""

    def __init__(self, period: int, series: int) -> None:
        super().__init__(period, series)
        self.period, self.series = period, series

    def __str__(self) -> str:
        return f"the model leaves series {self.series + 1} no error in period {self.period + 1}"


class LinearFilter:
    """For data that are observed where `seen`, (T, m), is true.

    `first` is the covariance of (s_1, y_1), if that is not the one that follows from `start`.
    """

    def __init__(
        self,
        system: StackedSystem,
        start: InitialState,
        seen: Booleans,
        first: Floats | None = None,
    ) -> None:
        self._system, self._start, self._seen = system, start, seen
        transition, innovation = system.transition, system.impact @ system.impact.T
        if first is None:
            first = transition @ start.covariance @ transition.T + innovation
        self._gains, self._last_covariance, period, series = _gains(
            transition, innovation, first, seen
        )
        if period >= 0:
            raise SingularSeriesError(period, series)
        self._diffuse_errors = np.zeros((seen.size, start.diffuse.shape[1]))
        self._diffuse_ends = np.zeros(start.diffuse.shape)
        for n, direction in enumerate(start.diffuse.T):
            errors, _, self._diffuse_ends[:, n] = self._errors(np.zeros(seen.shape), direction)
            self._diffuse_errors[:, n] = errors.ravel()

    def log_densities(self, data: Floats) -> Floats:
        """Of each period, given the earlier ones. An observation that reveals a diffuse direction
        is taken as given, and adds no term."""
        errors, densities, _ = self._errors(data, np.zeros(len(self._start.covariance)))
        if self._diffuse_errors.size:
            densities = _given_diffuse(densities.ravel(), errors.ravel(), self._diffuse_errors)
        return densities.reshape(data.shape).sum(axis=1)

    def smooth(self, data: Floats) -> tuple[Floats, Floats]:
        """The means of s_0 and of the z, (T, shocks), given all the data."""
        transition, impact = self._system
        errors = self._errors(data, np.zeros(transition.shape[1]))[0]
        shift = np.linalg.lstsq(self._diffuse_errors, -errors.ravel(), rcond=1e-10)[0]
        errors += (self._diffuse_errors @ shift).reshape(errors.shape)
        weights = _backward(transition, self._gains, self._seen, errors)
        state = self._start.covariance @ (weights[0] @ transition) + self._start.diffuse @ shift
        return state, weights @ impact

    def last_state(self, data: Floats) -> tuple[Floats, Floats]:
        """The mean and the covariance of s_T, given all the data."""
        errors, _, mean = self._errors(data, np.zeros(len(self._start.covariance)))
        if not self._diffuse_errors.size:
            return mean, self._last_covariance
        effects = self._diffuse_ends @ np.linalg.pinv(self._diffuse_errors, 1e-10)
        return mean - effects @ errors.ravel(), self._last_covariance + effects @ effects.T

    def draw(self, data: Floats, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """One draw of s_0 and of the z, given all the data."""
        transition, impact = self._system
        variances, axes = np.linalg.eigh(self._start.covariance)
        state = axes @ (np.sqrt(variances.clip(0)) * generator.standard_normal(len(variances)))
        shocks = generator.standard_normal((len(data), impact.shape[1]))
        simulated = accumulate(transition, shocks @ impact.T, state)[:, len(state) :]
        state_gap, shock_gaps = self.smooth(data - simulated)
        return state + state_gap, shocks + shock_gaps

    def _errors(self, data: Floats, state: Floats) -> tuple[Floats, Floats, Floats]:
        data, state = np.ascontiguousarray(data), np.ascontiguousarray(state)
        return _errors(self._system.transition, self._gains, self._seen, data, state)


def _given_diffuse(densities: Floats, errors: Floats, effects: Floats) -> Floats:
    """The densities once the diffuse directions are integrated out, by recursive least squares."""
    basis: list[Floats] = []
    revealing, rest = [], effects
    while (large := np.abs(rest).max(axis=1) > 1e-8 * np.abs(effects).max()).any():
        revealing.append(int(large.argmax()))
        basis.append(rest[revealing[-1]] / np.linalg.norm(rest[revealing[-1]]))
        rest = rest - np.outer(rest @ basis[-1], basis[-1])
    if not basis:
        return densities
    effects = effects @ np.array(basis).T
    information = np.cumsum(effects[:, :, None] * effects[:, None, :], axis=0)
    for n, row in enumerate(revealing):
        information[:row, n, n] = 1.0
    scores = np.cumsum(effects * errors[:, None], axis=0)
    shifts = np.linalg.solve(information, scores[..., None])[..., 0]
    # Each observation is predicted from the shift that the earlier ones suggest.
    surprises = errors[1:] - (effects[1:] * shifts[:-1]).sum(axis=1)
    spread = np.linalg.solve(information[:-1], effects[1:, :, None])[..., 0]
    variances = 1 + (effects[1:] * spread).sum(axis=1)
    found = densities.copy()
    found[1:] += (errors[1:] ** 2 - surprises**2 / variances - np.log(variances)) / 2
    found[revealing] = 0.0
    return found


@kernel
def accumulate(transition: Floats, innovations: Floats, state: Floats) -> Floats:
    """The path of a stacked system, whose first rows are its states."""
    path = innovations.copy()
    for t in range(len(path)):
        for i in range(len(transition)):
            for j in range(len(state)):
                path[t, i] += transition[i, j] * (path[t - 1, j] if t else state[j])
    return path


@kernel(fast=True)
def _gains(
    transition: Floats, innovation: Floats, first: Floats, seen: Booleans
) -> tuple[Floats, Floats, int, int]:
    """The covariance of (s_t, y_t) with each standardised forecast error, (T, m, n + m); that of
    s_T given all data; and the period and series at which a variance is zero, or -1."""
    (periods, series), (size, states) = seen.shape, transition.shape
    gains, covariance = np.zeros((periods, series, size)), first.copy()
    turned, half = transition.T.copy(), np.empty((size, states))
    filtered, explained = np.zeros((states, states)), np.empty((size, size))
    is_settled = False
    for t in range(periods):
        gain = gains[t]
        for j in range(series):
            is_settled = is_settled and seen[t, j] == seen[t - 1, j]
        if is_settled:
            for j in range(series):
                for i in range(size):
                    gain[j, i] = gains[t - 1, j, i]
            continue
        for j in range(series):
            if seen[t, j]:
                at = states + j
                for i in range(size):
                    gain[j, i] = covariance[at, i]
                for earlier in range(j):
                    factor = gain[earlier, at]
                    for i in range(size):
                        gain[j, i] -= factor * gain[earlier, i]
                if not gain[j, at] > _SINGULAR * covariance[at, at] + _ROUNDING * first[at, at]:
                    return gains, filtered, t, j
                factor = 1 / math.sqrt(gain[j, at])
                for i in range(size):
                    gain[j, i] *= factor
        np.dot(gain.T, gain, explained)
        is_settled = t > 0
        for i in range(states):
            entry = covariance[i, i] - explained[i, i]
            is_settled = is_settled and abs(entry - filtered[i, i]) <= _SETTLED * covariance[i, i]
        for i in range(states):
            for j in range(states):
                filtered[i, j] = (covariance[i, j] + covariance[j, i]) / 2 - explained[i, j]
        if states:
            np.dot(transition, filtered, half)
            np.dot(half, turned, covariance)
        for i in range(size):
            for j in range(size):
                covariance[i, j] = innovation[i, j] + (covariance[i, j] if states else 0.0)
    return gains, filtered, -1, -1


@kernel(fast=True)
def _errors(
    transition: Floats, gains: Floats, seen: Booleans, data: Floats, state: Floats
) -> tuple[Floats, Floats, Floats]:
    """The standardised forecast errors and their log densities, (T, m), which are zero where
    nothing is observed; and the last filtered state."""
    size, states = transition.shape
    errors, densities = np.zeros(seen.shape), np.zeros(seen.shape)
    turned, last, mean = transition.T.copy(), state.copy(), np.empty(size)
    for t in range(len(seen)):
        for i in range(size):
            mean[i] = 0.0
        for j in range(states):
            factor = last[j]
            for i in range(size):
                mean[i] += factor * turned[j, i]
        for j in range(size - states):
            if seen[t, j]:
                sd = gains[t, j, states + j]
                error = errors[t, j] = (data[t, j] - mean[states + j]) / sd
                densities[t, j] = -_LOG_ROOT_TWO_PI - math.log(sd) - error * error / 2
                for i in range(size):
                    mean[i] += error * gains[t, j, i]
        for j in range(states):
            last[j] = mean[j]
    return errors, densities, last


@kernel(fast=True)
def _backward(transition: Floats, gains: Floats, seen: Booleans, errors: Floats) -> Floats:
    """The slope of the log density of all data from t on in the prediction of (s_t, y_t)."""
    size, states = transition.shape
    weights = np.zeros((len(seen), size))
    for t in range(len(seen) - 1, -1, -1):
        if t + 1 < len(seen):
            for i in range(size):
                for j in range(states):
                    weights[t, j] += transition[i, j] * weights[t + 1, i]
        for j in range(size - states - 1, -1, -1):
            if seen[t, j]:
                surprise = errors[t, j]
                for i in range(size):
                    surprise -= gains[t, j, i] * weights[t, i]
                weights[t, states + j] += surprise / gains[t, j, states + j]
    return weights
