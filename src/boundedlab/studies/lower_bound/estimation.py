"""The likelihood and the posterior of one of the four models."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from boundedlab.arrays import Floats
from boundedlab.core.particles.particle_filter import Filtered
from boundedlab.errors import ModelError
from boundedlab.estimators.posterior import smc
from boundedlab.estimators.posterior.evidence import WeightedDraws
from boundedlab.estimators.posterior.extra_draws import until_converged
from boundedlab.estimators.posterior.sampler import Effort, summed
from boundedlab.fitting.posterior import CostlyPosterior
from boundedlab.fitting.problem import Problem
from boundedlab.interface.priors import InverseGamma, Prior, distribution, inverse_gamma
from boundedlab.models.lower_bound.dynamics import AnySolution
from boundedlab.models.lower_bound.grid import GridShape
from boundedlab.models.lower_bound.model import LowerBound, Numerics, check_data
from boundedlab.models.lower_bound.spline_solver import SplineGrid
from boundedlab.pipeline.context import Context
from boundedlab.progress import silent
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.lower_bound.settings import (
    Adaptive,
    Filter,
    Fixed,
    Marginal,
    ModelName,
    NumericalVariant,
    ParameterName,
    SamplerRun,
    Specification,
    estimated,
)

Values = Mapping[str, float]
Cloud = tuple[Floats, Floats]
"""Points and their weights."""
# An extra batch draws as a later run would, and must share its random numbers with none.
_RUNS_APART = 1_000_000


def numerics_of(spec: Specification, choice: Filter | None = None) -> Numerics:
    one = spec if isinstance(spec, NumericalVariant) else NumericalVariant.of(spec)
    grid = SplineGrid(**dict(one.splines)) if one.splines else GridShape(**dict(one.grid))
    rules = one.tolerance, one.most_iterations, one.error_shares, one.errors, one.burn_in
    return Numerics(grid, *rules, *((choice.method, choice.inefficiency) if choice else ()))


def solve_model(spec: Specification, model: ModelName, values: Values) -> AnySolution:
    return LowerBound(model, numerics_of(spec)).solve({**values, **dict(spec.calibration)})


def error_sd(spec: Specification, data: Floats) -> Floats:
    return numerics_of(spec).error_sd(data)


def run_filter(
    spec: Specification,
    solution: AnySolution,
    data: Floats,
    choice: Filter,
    generator: np.random.Generator,
    keep: bool = False,
) -> Filtered:
    return numerics_of(spec, choice).filtered(solution, data, generator, choice.particles, keep)


def likelihood_of(
    spec: Specification,
    model: ModelName,
    data: Floats,
    choice: Filter,
    free: Sequence[str],
    held: Values,
) -> smc.LogLikelihood:
    values = {**held, **dict(spec.calibration)}
    return summed(
        LowerBound(model, numerics_of(spec, choice)), data, free, values, choice.particles
    )


def schedule_of(settings: Fixed | Adaptive) -> smc.FixedSchedule | smc.AdaptiveSchedule:
    kind = smc.FixedSchedule if isinstance(settings, Fixed) else smc.AdaptiveSchedule
    return kind(**dict(settings))


def prior_of(
    priors: Mapping[ParameterName, Marginal], model: ModelName, reading: InverseGamma = "sd"
) -> Prior:
    def law(one: Marginal) -> Any:
        if one.family == "inverse_gamma":
            return inverse_gamma(one.mean, one.sd, reading)
        return distribution(**dict(one))

    return Prior({name: law(priors[name]) for name in estimated(model)})


def sample_posterior(
    settings: SamplerRun,
    data: Floats,
    seed: int,
    *,
    start: WeightedDraws | None = None,
    **options: Any,
) -> smc.Population | WeightedDraws:
    """By tempering or, with `importance`, by our sampler. `options` are those of `Sampler`."""
    check_data(data)
    spec, name, schedule = settings.specification, settings.model, schedule_of(settings.schedule)
    model = LowerBound(name, numerics_of(spec, settings.filter))
    model = model.estimating(
        {one: model.bounds[one] for one in estimated(name)}, dict(spec.calibration)
    )
    model.priors = prior_of(settings.priors, name, settings.inverse_gamma).marginals
    model.filter_particles, say = settings.filter.particles, options.pop("say", silent)
    options.setdefault("threads", 1)
    if isinstance(schedule, smc.FixedSchedule) or not (one := settings.importance):
        options["stages"] = schedule
    else:
        # A later run starts from the first one's draws of the same posterior.
        rounds = 0 if settings.run > 1 else schedule.mutations, one.round_draws, one.most_rounds
        options["effort"] = Effort(one.step_draws, one.most_steps, schedule.kept_share, *rounds)
    estimator = CostlyPosterior(particles=settings.particles, run=settings.run, **options)
    streams = partial(stream, seed, "lower_bound")
    return estimator.sample(Problem(estimator.adapted(model), data, streams, say=say), start)


def stored_draws(context: Context, prefix: str) -> pd.DataFrame:
    """The importance draws of the earlier tasks whose names start so, as one weighted sample."""
    tables = [one.table("draws") for name, one in context.inputs.items() if name.startswith(prefix)]
    draws = pd.concat(tables, ignore_index=True)
    return draws.assign(weight=softmax(draws["log_ratio"].to_numpy()))


def weighted(
    draws: pd.DataFrame, model: ModelName, failures: dict[str, int] | None = None
) -> WeightedDraws:
    values, ratios = draws[["log_likelihood", "log_ratio"]].to_numpy().T
    return WeightedDraws(draws[estimated(model)].to_numpy(), values, ratios, failures or {})


def cloud(draws: pd.DataFrame, model: ModelName) -> Cloud:
    return draws[estimated(model)].to_numpy(), draws["weight"].to_numpy()


def posterior(settings: SamplerRun, context: Context) -> Outputs:
    """The first earlier task has the sample. Any others are runs of this model to start from."""
    sample, *earlier = context.inputs.values()
    model = settings.model

    def draw(batch: int, start: WeightedDraws | None) -> Any:
        return sample_posterior(
            settings.model_copy(update={"run": settings.run + batch * _RUNS_APART}),
            sample.table("sample").to_numpy(),
            context.seed,
            start=start,
            threads=context.threads,
            checkpoint=context.checkpoints and context.checkpoints / f"smc{batch or ''}.npz",
            say=context.say,
        )

    start = weighted(stored_draws(context, model), model) if earlier else None
    found = draw(0, start)
    if settings.importance and settings.is_last:
        before = start if settings.run > 1 else None
        found = until_converged(draw, found, before, settings.importance.extra_batches)
    draws = pd.DataFrame(found.points, columns=estimated(model))
    draws = draws.assign(weight=found.weights, log_likelihood=found.log_likelihoods)
    if isinstance(found, WeightedDraws):
        return {"draws": draws.assign(log_ratio=found.log_ratios), "failures": found.failures}
    return {"draws": draws, "stages": pd.DataFrame(found.stages), "failures": found.failures}


def check(settings: SamplerRun, context: Context) -> Outputs:
    """Another grid may solve none of the draws. That is a finding, and must not end the run."""
    try:
        return {**posterior(settings, context), "error": ""}
    except ModelError as error:
        return {"error": str(error)}
