"""The marginal likelihood of the notional-rate models, as the quarters arrive."""

from functools import partial

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.estimators.posterior.evidence_path import EvidencePath, evidence_path
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.lower_bound import estimation
from boundedlab.studies.lower_bound.settings import (
    NOTIONAL_MODELS,
    ModelName,
    PathExperiment,
    estimated,
)


def compute(settings: PathExperiment, context: Context) -> Outputs:
    sample, tables = context.inputs["sample"].table("sample"), []
    for model in NOTIONAL_MODELS:
        path = _path(settings, model, sample.to_numpy(), context)
        columns = {"log_evidence": path.log_evidence, "effective_size": path.effective_size}
        counts = {"draws": path.draws, "failures": sum(path.failures.values())}
        tables.append(pd.DataFrame({"model": model, "quarter": sample.index} | columns | counts))
    return {"paths": pd.concat(tables, ignore_index=True)}


def _path(
    settings: PathExperiment, model: ModelName, data: Floats, context: Context
) -> EvidencePath:
    spec, names = settings.specification, estimated(model)

    def increments(point: Floats, generator: np.random.Generator) -> Floats:
        solution = estimation.solve_model(spec, model, dict(zip(names, point, strict=True)))
        return estimation.run_filter(spec, solution, data, settings.filter, generator).increments

    return evidence_path(
        increments,
        estimation.prior_of(settings.priors, model),
        len(data),
        partial(stream, context.seed, "lower_bound", model, spec.errors),
        **dict(settings.paths),
        posteriors=[estimation.cloud(estimation.stored_draws(context, model), model)],
        threads=context.threads,
        checkpoint=context.checkpoints and context.checkpoints / f"{model}.npz",
        say=context.say,
    )
