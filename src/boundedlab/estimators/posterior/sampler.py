"""The posterior of any model that has a likelihood: a way there, and then importance sampling."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.posterior import smc
from boundedlab.estimators.posterior.evidence import WeightedDraws, importance_sample
from boundedlab.estimators.posterior.normal_approximation import climb
from boundedlab.interface.abilities import HasLikelihood, require
from boundedlab.interface.fit import Parameters
from boundedlab.interface.priors import Prior


def summed(
    model: object, data: Floats, free: Sequence[str], held: Parameters, particles: int
) -> smc.LogLikelihood:
    """The log likelihood at a vector of the `free` parameters."""
    densities = require(model, HasLikelihood).log_densities

    def log_likelihood(point: Floats, generator: np.random.Generator) -> float:
        values = {**held, **dict(zip(free, point, strict=True))}
        return float(densities(values, data, generator, particles).sum())

    return log_likelihood


class Effort(NamedTuple):
    step_draws: int
    """For each step from the prior towards the posterior."""
    most_steps: int
    kept_share: float
    """Of the effective sample size, at each such step."""
    rounds: int
    """The least times that the importance density is fitted again."""
    round_draws: int
    most_rounds: int


@dataclass(frozen=True)
class Sampler:
    log_likelihood: smc.LogLikelihood
    prior: Prior
    streams: smc.Streams
    threads: int = 1
    checkpoint: Path | None = None
    """A killed run resumes from this file and those that are written beside it."""
    say: Callable[[str], None] = lambda message: None

    def temper(
        self, particles: int, schedule: smc.FixedSchedule | smc.AdaptiveSchedule
    ) -> smc.Population:
        given = self.log_likelihood, self.prior, particles, schedule, self.streams
        return smc.sample(*given, **self._options())

    def temper_and_weigh(self, particles: int, draws: int) -> WeightedDraws:
        """For a cheap likelihood, which may have several peaks."""
        pilot = self.temper(particles, smc.AdaptiveSchedule(mutations=3))
        return self._weigh(pilot.points, pilot.weights, draws, rounds=1, round_draws=particles)

    def climb_and_weigh(
        self,
        rough: smc.LogLikelihood,
        draws: int,
        effort: Effort,
        start: WeightedDraws | None = None,
    ) -> WeightedDraws:
        """For a costly likelihood. Without a `start`, a `rough` one leads there from the prior."""
        if start:
            pilot = start.points, start.weights
        else:
            pilot = climb(
                rough,
                self.prior,
                self.prior.draw(self.streams("prior"), 1000),
                np.ones(1000),
                effort.step_draws,
                partial(self.streams, "rough"),
                most_steps=effort.most_steps,
                kept_share=effort.kept_share,
                **self._options("climb"),
            )
        return self._weigh(
            *pilot,
            draws,
            log_likelihoods=start.log_likelihoods if start else None,
            rounds=effort.rounds,
            most_rounds=effort.most_rounds,
            round_draws=effort.round_draws,
        )

    def _weigh(self, points: Floats, weights: Floats, draws: int, **rounds: Any) -> WeightedDraws:
        options = rounds | self._options("importance")
        return importance_sample(
            self.log_likelihood, self.prior, points, weights, draws, self.streams, **options
        )

    def _options(self, step: str = "") -> dict[str, Any]:
        checkpoint = self.checkpoint
        if checkpoint and step:
            checkpoint = checkpoint.with_name(f"{checkpoint.stem}.{step}.json")
        return {"threads": self.threads, "checkpoint": checkpoint, "say": self.say}
