"""A solved model with its shocks and its observed series: likelihood, paths and histories."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.core.linear import revealed_shocks
from boundedlab.core.linear.initial_state import InitialState, stationary_state
from boundedlab.core.linear.innovations import LinearFilter, SingularSeriesError, StackedSystem
from boundedlab.errors import ModelError
from boundedlab.models.dynare.options import Initial

WIDE_VARIANCE = 10.0


@dataclass
class SolvedModel(Dynamics):
    """In deviations,  x_t = transition x_{t-1}[states] + impact z_t  with standard normal z.

    A variable is its deviation plus `levels` + `slopes` t. A state of `Dynamics` holds the levels
    of the states, and then t.
    """

    transition: Floats
    impact: Floats
    states: Integers
    state_levels: Floats
    levels: Floats
    """Of the model's own variables, which come first."""
    slopes: Floats
    observed: Integers
    names: Sequence[str]
    """Of the observed series."""
    errors: Floats
    """A square root of the covariance of their measurement errors; no columns if it is zero."""
    initial: Initial = "stationary"
    first_period: int = 1

    is_linear = is_filtered = True

    def __post_init__(self) -> None:
        self.rest = np.append(self.state_levels, self.first_period - 1)
        rows, count = np.concatenate([self.states, self.observed]), self.impact.shape[1]
        impact = np.zeros((len(rows), count + self.errors.shape[1]))
        impact[:, :count], impact[len(self.states) :, count:] = self.impact[rows], self.errors
        self.stacked = StackedSystem(self.transition[rows], impact)
        self._start: InitialState | None = None

    @property
    def start(self) -> InitialState:
        # In Python 3.11, a cached_property would let only one thread at a time in here.
        (transition, impact), count = self.stacked, len(self.states)
        if self._start is None and self.initial == "stationary":
            noise = impact[:count] @ impact[:count].T
            self._start = stationary_state(transition[:count], noise, transition[count:])
        if self._start is None:
            variance = WIDE_VARIANCE if self.initial == "wide" else 0.0
            self._start = InitialState(variance * np.eye(count), np.zeros((count, 0)))
        return self._start

    def log_densities(self, data: Floats) -> Floats:
        return self._filter(data, self._first_covariance()).log_densities(self._deviations(data))

    def log_density(self, data: Floats, presample: int = 0) -> float:
        """The sum of `log_densities` after the presample, by a quicker way if there is one."""
        (transition, impact), gaps = self.stacked, np.flatnonzero(np.isnan(data).any(axis=1))
        impact, head = impact[:, impact.any(axis=0)], max(presample, 1, *(gaps[-1:] + 1))
        is_square = impact.shape[1] == data.shape[1] and len(self.states)
        if is_square and head < len(data) and not self.start.diffuse.size:
            deviations = self._deviations(data)
            first = self._filter(data[:head], self._first_covariance())
            state = first.last_state(deviations[:head])
            total = revealed_shocks.log_density(
                transition, impact.copy(), deviations[head:], *state
            )
            if presample < head:
                total += first.log_densities(deviations[:head])[presample:].sum()
            if math.isfinite(total):
                return float(total)
        return float(self.log_densities(data)[presample:].sum())

    def responses(self, periods: int) -> Floats:
        """To one SD of each shock: (shocks, variables, periods)."""
        found, now = np.empty((self.impact.shape[1], len(self.levels), periods)), self.impact
        for period in range(periods):
            found[..., period] = now[: len(self.levels)].T
            now = self.transition @ now[self.states]
        return found

    def run(self, states: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        count, periods = len(self.levels), shocks.shape[1]
        paths, last = np.empty((len(shocks), periods, count)), states[:, :-1] - self.state_levels
        for period in range(periods):
            now = last @ self.transition.T + shocks[:, period] @ self.impact.T
            paths[:, period], last = now[:, :count], now[:, self.states]
        paths += self.levels
        if self.slopes.any():
            paths += (states[:, -1:] + np.arange(1, periods + 1))[..., None] * self.slopes
        return paths, np.column_stack([last + self.state_levels, states[:, -1] + periods])

    def history(self, data: Floats, generator: np.random.Generator) -> History:
        return self._history(*self._filter(data).draw(self._deviations(data), generator))

    def smoothed(self, data: Floats) -> History:
        return self._history(*self._filter(data).smooth(self._deviations(data)))

    def predicted(self, data: Floats, periods: int) -> tuple[Floats, Floats]:
        (transition, impact), count = self.stacked, len(self.states)
        mean, covariance = self._filter(data).last_state(self._deviations(data))
        means, covariances = [], []
        for _ in range(periods):
            mean = transition @ mean[:count]
            covariance = transition @ covariance[:count, :count] @ transition.T + impact @ impact.T
            means.append(mean[count:])
            covariances.append(covariance[count:, count:])
        levels = -self._deviations(np.zeros((len(data) + periods, data.shape[1])))[len(data) :]
        return levels + means, np.array(covariances)

    def latest(self, data: Floats, generator: np.random.Generator, count: int) -> Floats:
        mean, covariance = self._filter(data).last_state(self._deviations(data))
        variances, axes = np.linalg.eigh(covariance)
        # In pairs of opposite sign, like the shocks, so that the mean forecast is exact.
        half = generator.standard_normal(((count + 1) // 2, len(mean)))
        spread = np.stack([half, -half], axis=1).reshape(2 * len(half), len(mean))[:count]
        states = self.state_levels + mean + spread * np.sqrt(variances.clip(0)) @ axes.T
        return np.column_stack([states, np.full(count, self.rest[-1] + len(data))])

    def measured(self, paths: Floats, data: Floats, generator: np.random.Generator) -> Floats:
        if not self.errors.size:
            return paths
        noisy, shape = paths.copy(), (*paths.shape[:-1], self.errors.shape[1])
        noisy[..., self.observed] += generator.standard_normal(shape) @ self.errors.T
        return noisy

    def _history(self, state: Floats, shocks: Floats) -> History:
        shocks, periods = shocks[:, : self.impact.shape[1]], len(shocks)
        deviations, states = shocks @ self.impact.T, np.empty((periods + 1, len(state)))
        states[0] = state
        for t in range(periods):
            deviations[t] += self.transition @ states[t]
            states[t + 1] = deviations[t, self.states]
        times = self.rest[-1] + np.arange(periods + 1)
        variables = deviations[:, : len(self.levels)] + self.levels + times[1:, None] * self.slopes
        return History(
            np.column_stack([states + self.state_levels, times]), shocks, variables, {}, {}
        )

    def _first_covariance(self) -> Floats | None:
        """Dynare's wide start spreads the first prediction itself, as no earlier state would."""
        if self.initial != "wide":
            return None
        rows, count = np.concatenate([self.states, self.observed]), len(self.states)
        covariance = WIDE_VARIANCE * (rows[:, None] == rows)
        covariance[count:, count:] += self.errors @ self.errors.T
        return covariance

    def _deviations(self, data: Floats) -> Floats:
        deviations = data - self.levels[self.observed]
        if self.slopes.any():
            times = self.first_period + np.arange(len(data))
            deviations -= times[:, None] * self.slopes[self.observed]
        return deviations

    def _filter(self, data: Floats, first: Floats | None = None) -> LinearFilter:
        try:
            return LinearFilter(self.stacked, self.start, ~np.isnan(data), first)
        except SingularSeriesError as error:
            sources = np.count_nonzero(self.stacked.impact.any(axis=0))
            cause = f"the other series and the past determine {self.names[error.series]} exactly"
            if sources < len(self.names):
                cause = (
                    f"{len(self.names)} series are observed, but the shocks and measurement errors "
                    f"with a positive SD number {sources}"
                )
            raise ModelError(
                f"stochastic singularity: {cause}. Observe fewer series, or add a shock or a "
                f"measurement error, such as stderr_{self.names[error.series]}"
            ) from None


def square_root(sds: Floats, correlations: Mapping[tuple[int, int], float]) -> Floats:
    """The lower Cholesky factor of their covariance, which may be singular."""
    if not any(correlations.values()):
        return np.diag(sds)
    rest, factor = np.eye(len(sds)), np.zeros((len(sds), len(sds)))
    for (i, j), value in correlations.items():
        rest[i, j] = rest[j, i] = value if sds[i] and sds[j] else 0.0
    for j in range(len(sds)):
        if rest[j, j] > 1e-12:
            factor[j:, j] = rest[j:, j] / np.sqrt(rest[j, j])
            rest -= np.outer(factor[:, j], factor[:, j])
    if np.abs(rest).max() > 1e-6:
        raise ModelError("the correlations contradict each other: no covariance matrix has them")
    return sds[:, None] * factor
