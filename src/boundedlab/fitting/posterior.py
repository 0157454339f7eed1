"""The posterior and the marginal likelihood, by tempering and importance sampling."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field, InstanceOf

from boundedlab.arrays import Floats
from boundedlab.estimators.posterior.credible import credible_intervals
from boundedlab.estimators.posterior.evidence import WeightedDraws
from boundedlab.estimators.posterior.sampler import Effort, Sampler
from boundedlab.estimators.posterior.smc import AdaptiveSchedule, FixedSchedule, Population
from boundedlab.fitting.estimator import Estimator, not_a_flag
from boundedlab.fitting.intervals import KEPT_OF_PRIOR, Intervals, resampled
from boundedlab.fitting.posterior_summary import as_fit
from boundedlab.fitting.problem import Problem
from boundedlab.interface.abilities import HasRoughVersion, require
from boundedlab.interface.fit import Fit, Ranges, UsualRange
from boundedlab.interface.model import Model
from boundedlab.limits import JobCount, ParticleCount

PARTICLES = {"adaptive": 4000, "fixed": 300}
PAPERS_SCHEDULE = FixedSchedule(stages=10, curvature=2.0, mutations=1)


class Posterior(Estimator):
    method, summary = "smc", "the posterior"
    uses_priors = True

    particles: ParticleCount = Field(default=1000, ge=16)
    """Of parameters. Four times as many importance draws follow."""

    def search(self, problem: Problem) -> Fit:
        problem.promising_starts(1)
        sampler = Sampler(problem.at_vector, problem.prior(), problem.streams, say=problem.say)
        posterior = sampler.temper_and_weigh(self.particles, 4 * self.particles)
        problem.check(problem.box.named(posterior.points[posterior.log_ratios.argmax()]))
        words = (
            f"Posterior means and SDs, from sequential Monte Carlo with {self.particles} particles "
            f"and then {4 * self.particles} importance draws."
        )
        return as_fit(posterior, problem.box.names, words)

    def binding_bounds(self, problem: Problem) -> Ranges:
        return {}

    def find_intervals(self, problem: Problem, fit: Fit, level: float) -> Intervals:
        prior, box = problem.prior().draw(problem.streams("prior intervals"), 20_000), problem.box
        limits = np.column_stack([prior.min(axis=0), prior.max(axis=0)])
        bounds = np.column_stack([box.lower, box.upper])
        limits = np.where(abs(limits - bounds) < box.width[:, None] / 500, bounds, limits)
        ends = credible_intervals(*_weighted(fit), limits, level)
        before = credible_intervals(prior, np.ones(len(prior)), limits, level)
        kept = np.ptp(ends, axis=1) / np.ptp(before, axis=1)
        found = Intervals(ends, "posterior", kept > KEPT_OF_PRIOR[0], kept > KEPT_OF_PRIOR[1])
        return found.noting_one_sided(box.names, limits)

    def draw_vectors(self, problem: Problem, fit: Fit, count: int) -> list[Floats]:
        return resampled(*_weighted(fit), count, problem.streams("parameter draws"))


class CostlyPosterior(Posterior):
    """For a likelihood that takes long: the tempering of Hirose, Iiboshi, Shintani and Ueda (2022),
    or importance sampling from where a rough version of the model leads."""

    particles: ParticleCount | None = Field(default=None, ge=16)  # type: ignore[assignment]
    """Of parameters: 4000 by default, or 300 on the fixed schedule. The paper has 1200."""
    schedule: Literal["fixed", "adaptive"] = "adaptive"
    """`fixed` is the paper's grid and its ten stages, which do not converge on US data."""
    threads: JobCount | None = None
    """By default one for each core. The result does not depend on it."""
    stages: InstanceOf[FixedSchedule] | InstanceOf[AdaptiveSchedule] | None = not_a_flag(None)
    """Temper on these, whatever the `schedule`."""
    effort: InstanceOf[Effort] | None = not_a_flag(None)
    run: int = not_a_flag(1)
    checkpoint: Path | None = not_a_flag(None)

    def adapted(self, model: Model) -> Model:
        """A prior takes the place of a usual range. Only bounds that were chosen cut it off."""
        everywhere = -np.inf, np.inf
        return model.estimating(
            {
                name: model.domains.get(name, everywhere)
                if isinstance(ends, UsualRange) and name in model.priors
                else ends
                for name, ends in model.bounds.items()
            }
        )

    def sample(
        self, problem: Problem, start: WeightedDraws | None = None
    ) -> Population | WeightedDraws:
        """A `start` holds draws of the same posterior, which spare the way there."""
        model, count = require(problem.model, HasRoughVersion), self._count
        stages = self.stages or (PAPERS_SCHEDULE if self.schedule == "fixed" else None)
        label = type(stages).__name__ if stages else AdaptiveSchedule.__name__
        sampler = Sampler(
            problem.at_vector,
            problem.prior(),
            partial(problem.streams, getattr(model, "variant", ""), label, self.run),
            self.threads or os.cpu_count() or 1,
            self.checkpoint,
            problem.say,
        )
        if stages:
            return sampler.temper(count, stages)
        effort = self.effort or Effort(
            step_draws=max(2 * len(problem.box.names) ** 2, 32),
            most_steps=20,
            kept_share=0.7,
            rounds=2,
            round_draws=max(count // 5, 16),
            most_rounds=8,
        )
        rough = replace(problem, model=model.rough())
        return sampler.climb_and_weigh(rough.at_vector, count, effort, start)

    def search(self, problem: Problem) -> Fit:
        problem.say("drawing from the prior")
        kind = "importance draws" if self.schedule == "adaptive" else "particles"
        words = f"Posterior means and SDs, from {self._count} {kind}."
        return as_fit(self.sample(problem), problem.box.names, words)

    @property
    def _count(self) -> int:
        return self.particles or PARTICLES[self.schedule]


def _weighted(fit: Fit) -> tuple[Floats, Floats]:
    assert fit.draws is not None
    return fit.draws.iloc[:, :-1].to_numpy(), fit.draws.iloc[:, -1].to_numpy()
