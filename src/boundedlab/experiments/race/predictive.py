"""A model's predictive law at given parameters, scored against an outcome.

- A linear model's law is normal, in closed form.
- If the shocks enter linearly, the last period is normal given the path before it, and the law is
  a mixture of normals. Few paths come near an outcome in the tail, so more are steered towards it
  and weighted (multiple importance sampling, Veach and Guibas 1995).
- Otherwise the density is a kernel estimate, which is rough in the tails.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri
from scipy.stats import energy_distance

from boundedlab.arrays import Floats
from boundedlab.core.densities.kernel_density import silverman_factor
from boundedlab.errors import ModelError
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.experiments.race.race import Forecast
from boundedlab.interface.abilities import HasConditionalLaw, HasDynamics, require
from boundedlab.interface.model import Model, Parameters

MOST_EXPLOSIONS = 0.01
"""Of a forecast's paths. With more, it has failed."""
NORMAL_SHARE = 0.1
"""A kernel estimate is mixed with this much of the draws' normal law, to give it tails."""
_NORMAL_QUANTILES = ndtri((np.arange(1000) + 0.5) / 1000)
_STEERING_ROUNDS, _STEERED_SHARE = 2, 0.15


class Normals(NamedTuple):
    means: Floats
    """(N, series); NaN for a path that has exploded."""
    covariances: Floats
    """(N, series, series), or one for all."""

    def log_densities(self, outcome: Floats, chosen: list[int]) -> Floats:
        covariances = self.covariances[:, chosen][:, :, chosen]
        errors = outcome[chosen] - self.means[:, chosen]
        squares = (errors[:, None] @ np.linalg.inv(covariances) @ errors[..., None])[:, 0, 0]
        logs = -(squares + np.linalg.slogdet(2 * math.pi * covariances)[1]) / 2
        return np.where(np.isnan(logs), -np.inf, logs)


def crps(ensemble: Floats, outcome: float) -> float:
    """The continuous ranked probability score is half the squared energy distance."""
    return float(energy_distance(ensemble, [outcome]) ** 2 / 2)


def normal_forecast(mean: Floats, covariance: Floats, outcome: Floats, level: float) -> Forecast:
    sd = np.sqrt(covariance.diagonal())
    if not (np.isfinite(mean + sd).all() and sd.all()):
        raise ModelError("the forecast is not finite, or has no variance")
    errors, reach = (outcome - mean) / sd, ndtri((1 + level) / 2) * sd
    ranked = sd * [crps(_NORMAL_QUANTILES, error) for error in errors]
    logs = -(errors**2 + np.log(2 * math.pi * sd**2)) / 2
    joint = Normals(mean[None], covariance[None]).log_densities(outcome, list(range(len(sd))))[0]
    return Forecast(mean, sd, mean - reach, mean + reach, ranked, ndtr(errors), logs, joint)


class Predictive:
    def __init__(
        self,
        model: Model,
        values: Parameters,
        data: Floats,
        design: RaceDesign,
        generator: np.random.Generator,
    ) -> None:
        self._dynamics, self._design = require(model, HasDynamics).dynamics(values), design
        self._places = [model.variables.index(name) for name in model.observed]
        self._shocks, self._generator = len(model.shocks), generator
        self._same_covariance = issubclass(type(model), HasConditionalLaw)
        self._exact = self._dynamics.predicted(data, max(design.horizons))
        count = design.draws if self._dynamics.is_filtered and not self._exact else 1
        self._states = self._dynamics.latest(data, generator, count)
        everything = list(range(len(self._places)))
        self._subsets = [*([one] for one in everything), *[everything] * (len(everything) > 1)]

    def scored(self, outcomes: Mapping[int, Floats]) -> dict[int, Forecast]:
        return {horizon: self._scored(horizon, outcome) for horizon, outcome in outcomes.items()}

    def _scored(self, horizon: int, outcome: Floats) -> Forecast:
        level = self._design.level
        if len(self._states) == 1:
            if self._dynamics.is_linear:
                means, covariances = self._exact or self._linear
                return normal_forecast(means[horizon - 1], covariances[horizon - 1], outcome, level)
            if horizon == 1 and (law := self._next(self._states)):
                return normal_forecast(law.means[0], law.covariances[0], outcome, level)
        shocks, paths = self._paths
        draws = paths[:, horizon - 1]
        draws = draws[np.isfinite(draws).all(axis=1)]
        if len(draws) < (1 - MOST_EXPLOSIONS) * len(paths):
            raise ModelError(f"over {MOST_EXPLOSIONS:.0%} of the forecast's paths explode")
        logs = self._mixture(shocks[:, : horizon - 1], outcome) or self._kernel(draws, outcome)
        low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
        ranked = np.array(list(map(crps, draws.T, outcome)))
        spread = draws.std(axis=0), low, high, ranked, (draws < outcome).mean(axis=0)
        return Forecast(draws.mean(axis=0), *spread, np.array(logs[: len(outcome)]), logs[-1])

    @cached_property
    def _linear(self) -> Normals:
        """A row for each period ahead."""
        shocks = np.zeros((1 + self._shocks, max(self._design.horizons), self._shocks))
        shocks[1:, 0] = np.eye(self._shocks)
        paths = self._run(shocks)[0]
        responses = paths[1:] - paths[0]
        return Normals(paths[0], np.einsum("khi,khj->hij", responses, responses).cumsum(axis=0))

    @cached_property
    def _paths(self) -> tuple[Floats, Floats]:
        """From antithetic shocks, which are returned first."""
        shape = self._design.draws // 2, max(self._design.horizons), self._shocks
        shocks = self._generator.standard_normal(shape)
        shocks = np.vstack([shocks, -shocks])
        return shocks, self._run(shocks)[0]

    def _run(self, shocks: Floats) -> tuple[Floats, Floats]:
        states = self._states[np.arange(len(shocks)) % len(self._states)]
        if not shocks.size:
            return shocks, states
        paths, states = self._dynamics.run(states, np.ascontiguousarray(shocks))
        return paths[..., self._places], states

    def _next(self, states: Floats) -> Normals | None:
        """The law of the period after each state; None unless it is normal."""

        def after(states: Floats, shocks: Floats) -> Floats:
            repeated = np.repeat(states, len(shocks), axis=0)
            paths = self._dynamics.run(repeated, np.tile(shocks, (len(states), 1))[:, None])[0]
            return paths[:, 0, self._places].reshape(len(states), len(shocks), -1)

        size = self._shocks
        trials = np.array([[-2.3], [3.1]]) * np.cos(np.arange(size))
        probes = np.vstack([np.zeros(size), np.eye(size), trials])
        found = after(self._states[:1] if self._same_covariance else states, probes)
        moves = found[:, 1:] - found[:, :1]
        impacts, sound = moves[:, :size], np.isfinite(moves.sum(axis=(1, 2)))
        covariances = impacts.swapaxes(1, 2) @ impacts
        covariances[~sound] = np.eye(len(self._places))
        sd = np.sqrt(covariances.diagonal(axis1=1, axis2=2))[:, None]
        correlations = covariances / sd / sd.swapaxes(1, 2)
        is_curved = (np.abs(trials @ impacts - moves[:, size:]) > 1e-6 * sd).any()
        if is_curved or not (sound.any() and (np.linalg.det(correlations) > 1e-12).all()):
            return None
        if self._same_covariance:
            return Normals(after(states, probes[:1])[:, 0], covariances)
        return Normals(np.where(sound[:, None], found[:, 0], np.nan), covariances)

    def _mixture(self, earlier: Floats, outcome: Floats) -> list[float] | None:
        """The log density of each subset of the series, given the shocks before the last."""
        if not (law := self._next(self._run(earlier)[1])):
            return None
        shocks, laws = [earlier.reshape(len(earlier), -1)], [law]
        size, count = shocks[0].shape[1], int(_STEERED_SHARE * len(earlier))
        proposals = [(np.zeros(size), np.eye(size))]
        for turn in range(_STEERING_ROUNDS * len(self._subsets) if size else 0):
            # A later round draws its straight line through the paths that the last one steered.
            source = max(turn + 1 - len(self._subsets), 0)
            chosen = self._subsets[turn % len(self._subsets)]
            centre, root = _steered(shocks[source], laws[source], outcome, chosen)
            drawn = centre + self._generator.standard_normal((count, size)) @ np.linalg.inv(root)
            if not (law := self._next(self._run(drawn.reshape(count, -1, self._shocks))[1])):
                return None
            proposals.append((centre, root))
            shocks.append(drawn)
            laws.append(law)
        every = np.vstack(shocks)
        heights = np.array(
            [
                np.log(root.diagonal()).sum() - (((every - centre) @ root) ** 2).sum(axis=1) / 2
                for centre, root in proposals
            ]
        )
        counts = np.array([[len(one)] for one in shocks])
        weights = heights[0] - logsumexp(heights + np.log(counts), axis=0)
        means, covariances = map(np.vstack, zip(*laws, strict=True))
        law = Normals(means, covariances[:1] if self._same_covariance else covariances)
        return [logsumexp(weights + law.log_densities(outcome, one)) for one in self._subsets]

    def _kernel(self, draws: Floats, outcome: Floats) -> list[float]:
        mean, covariance = draws.mean(axis=0), np.atleast_2d(np.cov(draws.T))[None]
        logs = []
        for chosen in self._subsets:
            # Shrinking the draws keeps their variance.
            width = silverman_factor(len(draws), len(chosen))
            kernels = Normals(
                mean + math.sqrt(1 - width**2) * (draws - mean), width**2 * covariance
            )
            near = logsumexp(kernels.log_densities(outcome, chosen)) - math.log(len(draws))
            far = Normals(mean[None], covariance).log_densities(outcome, chosen)[0]
            logs.append(logsumexp([near, far], b=[1 - NORMAL_SHARE, NORMAL_SHARE]))
        return logs


def _steered(
    shocks: Floats, law: Normals, outcome: Floats, chosen: list[int]
) -> tuple[Floats, Floats]:
    """The shocks' mean given the outcome, and a root of their precision, were the model linear."""
    sound, size = np.isfinite(law.means).all(axis=1), shocks.shape[1]
    if sound.sum() < 2 * (size + 1):
        return np.zeros(size), np.eye(size)
    terms, means = np.c_[np.ones(len(shocks)), shocks][sound], law.means[sound][:, chosen]
    coefficients = np.linalg.solve(terms.T @ terms, terms.T @ means)
    errors, slopes = means - terms @ coefficients, coefficients[1:]
    noise = law.covariances.mean(axis=0)[chosen][:, chosen] + errors.T @ errors / len(errors)
    gains = slopes @ np.linalg.inv(noise)
    precision = np.eye(size) + gains @ slopes.T
    centre = np.linalg.solve(precision, gains @ (outcome[chosen] - coefficients[0]))
    return centre, np.linalg.cholesky(precision)
