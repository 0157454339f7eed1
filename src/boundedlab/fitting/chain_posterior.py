"""The posterior of a model with an exact likelihood and dozens of parameters."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import Field

from boundedlab.estimators.posterior import chains
from boundedlab.fitting.estimator import not_a_flag
from boundedlab.fitting.posterior import Posterior
from boundedlab.fitting.posterior_mode import explored, prior_summaries
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Fit
from boundedlab.limits import JobCount, ParticleCount, StartCount

_MOST_DRAWS = 20_000


class ChainPosterior(Posterior):
    particles: ParticleCount = Field(default=100, ge=16, le=5000)
    """Of parameters. Each goes on as a Markov chain, until it is worth ten independent draws."""
    starts: StartCount = 5
    """Searches: from the model's starting values, and from draws of the prior."""
    threads: JobCount | None = None
    """By default one for each core, up to four, if the model is large enough to gain. The result
    does not depend on it."""
    checkpoints: Path | None = not_a_flag(None)
    """The folder from which a killed run resumes; by default in the user's cache."""

    def search(self, problem: Problem) -> Fit:
        with explored(problem, self.starts, self.threads, self.checkpoints) as found:
            posterior, unbounded, names = found.posterior, found.unbounded, problem.box.names
            sampled = chains.sample(
                unbounded.on_line(posterior),
                chains.approximation(found.modes, found.prior_draws),
                self.particles,
                problem.streams("chains"),
                problem.say,
            )
        points = unbounded.points(sampled.points)
        every = points.reshape(-1, len(names))
        kept = points[:: -math.ceil(len(every) / _MOST_DRAWS)].reshape(-1, len(names))
        size, error = float(sampled.effective_sizes.min()), sampled.standard_error
        fault, failed = "", sum(posterior.failures.values())
        notes = [f"The model had no solution at {failed} of {posterior.evaluations} points tried."]
        if sampled.converged:
            notes.append(
                f"The log marginal likelihood has a standard error of {error:.2g}. The smallest "
                f"effective sample size of a parameter is {size:.0f}."
            )
        else:
            fault = (
                f"the chains still disagree about {names[sampled.effective_sizes.argmin()]}, so no "
                "number here is reliable. The posterior may have modes far apart. Narrow the "
                "priors or the bounds"
            )
        ends = np.quantile(every, [0.05, 0.95], axis=0)
        return Fit(
            problem.box.named(every.mean(axis=0)),
            sampled.log_evidence,
            sampled.converged,
            posterior.evaluations,
            fault,
            problem.box.named(every.std(axis=0)),
            objective_name="log marginal likelihood",
            description=f"Posterior means and SDs, from {self.particles} particles that are "
            "tempered from the modes and then run on as Markov chains.",
            statistics={
                "intervals_90": dict(zip(names, ends.T.tolist(), strict=True)),
                "stages": sampled.stages,
                "distinct_particles": len(np.unique(kept, axis=0)),
                "log_evidence_error": error if sampled.converged else math.nan,
                "effective_size": min(size, len(kept)),
                "failures": dict(sorted(posterior.failures.items())),
                "priors": prior_summaries(problem),
            },
            notes=notes,
            draws=pd.DataFrame(
                np.column_stack([kept, np.full(len(kept), 1 / len(kept))]),
                columns=[*names, "weight"],
            ),
        )
