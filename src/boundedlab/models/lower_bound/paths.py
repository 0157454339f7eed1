"""The model with a lower bound, from any state."""

from collections.abc import Callable

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.core.particles.markov_model import MarkovModel
from boundedlab.core.particles.particle_filter import particle_filter
from boundedlab.jit import kernel
from boundedlab.models.lower_bound import dynamics
from boundedlab.models.lower_bound.dynamics import ESCAPE, SHOCKS, STATES, AnySolution, advance

PARTICLES, PARTICLES_FOR_HISTORY = 512, 256
_SIZE = len(STATES)


class LowerBoundDynamics(Dynamics):
    rest, is_filtered = np.zeros(_SIZE), True
    floor = np.array([-np.inf, -np.inf, 0.0, -np.inf])

    def __init__(
        self, solution: AnySolution, error_sd: Callable[[Floats], Floats], burn_in: int
    ) -> None:
        self._solution, self._error_sd, self._burn_in = solution, error_sd, burn_in

    def run(self, states: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        # A lost path has no place on the grid.
        lost = np.isnan(states[:, 0])
        start = np.where(lost[:, None], 0.0, states)
        later, signals = dynamics.simulate(self._solution, shocks.transpose(1, 2, 0), start)
        lost = lost | np.logical_or.accumulate(~(np.abs(later[:, :2]).max(axis=1) < ESCAPE))
        paths, last = _variables(signals.transpose(2, 0, 1)), later[-1].T
        paths[lost.T], last[lost[-1]] = np.nan, np.nan
        return paths, last

    def latest(self, data: Floats, generator: np.random.Generator, count: int) -> Floats:
        _, particles, weights = particle_filter(
            self._model(data), data, generator, method="guided", particles=PARTICLES, keep=True
        )
        return particles[-1, :_SIZE].T[generator.choice(PARTICLES, count, p=weights[-1])]

    def history(self, data: Floats, generator: np.random.Generator) -> History:
        """The line of descent of one particle."""
        plain, size = self._model(data), 2 * _SIZE + SHOCKS
        model = plain._replace(
            advance=_advance_and_remember,
            start_mean=np.r_[plain.start_mean, np.zeros(size - _SIZE)],
            start_factor=np.zeros((size, 0)),
        )
        count = PARTICLES_FOR_HISTORY
        _, particles, weights = particle_filter(
            model, data, generator, method="guided", particles=count, keep=True
        )
        line = [particles[-1, :, generator.choice(count, p=weights[-1])]]
        for earlier in particles[-2::-1]:
            is_parent = (earlier[:_SIZE] == line[-1][_SIZE : 2 * _SIZE, None]).all(axis=0)
            line.append(earlier[:, np.flatnonzero(is_parent)[0]])
        after, before, shocks, signals = np.hsplit(np.array(line[::-1]), [_SIZE, 2 * _SIZE, size])
        levels = 100 * after.T
        hidden = {"output_gap": levels[0], "technology": levels[2], "preference": levels[3]}
        return History(np.vstack([before[:1], after]), shocks, _variables(signals), hidden, {})

    def measured(self, paths: Floats, data: Floats, generator: np.random.Generator) -> Floats:
        return paths + np.r_[self._error_sd(data), 0.0] * generator.standard_normal(paths.shape)

    def _model(self, data: Floats) -> MarkovModel:
        return dynamics.markov_model(self._solution, self._error_sd(data), self._burn_in)


def _variables(signals: Floats) -> Floats:
    variables = signals[..., [0, 1, 2, 2]]
    variables[..., 2] = variables[..., 2].clip(min=0)
    return variables


@kernel
def _advance_and_remember(
    constants: Floats, states: Floats, shocks: Floats, next_states: Floats, signals: Floats
) -> None:
    """Each particle also carries its parent's state, and the shocks that led from there."""
    advance(constants, states, shocks, next_states, signals)
    for j in range(states.shape[1]):
        for i in range(_SIZE):
            next_states[_SIZE + i, j] = states[i, j]
        for i in range(SHOCKS):
            next_states[2 * _SIZE + i, j] = shocks[i, j]
