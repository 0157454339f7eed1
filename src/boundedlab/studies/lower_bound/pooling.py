"""The samplers' runs in one table, and as files for ArviZ with one chain per run."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from boundedlab.estimators.posterior.inference_data import equal_weights, to_netcdf
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.studies.lower_bound.settings import MODELS, SCHEDULES, Pooling, estimated


def pool(settings: Pooling, context: Context) -> Outputs:
    """`absolute` is the adaptive schedule under that reading of the measurement errors.

    `freedom` is the same, with the inverse gamma's second number read as degrees of freedom.
    `relative_freedom` has that prior and the printed errors; a small run lacks it.
    """
    data = context.inputs["sample"].table("sample")
    files: dict[str, Any] = {}
    draws, stages, failures = [], [], []
    schedules = (*SCHEDULES, "absolute", "freedom", "relative_freedom")
    for model, schedule in itertools.product(MODELS, schedules):
        names = [f"{model}_{schedule}_{run + 1}" for run in range(settings.runs)]
        runs = [context.inputs[name] for name in names if name in context.inputs]
        if not runs:
            continue
        # A run may have taken extra draws, but ArviZ needs chains of one length.
        chains, evidence, length = [], [], len(runs[0].table("draws"))
        for run, results in enumerate(runs, start=1):
            labels: dict[str, Any] = {"model": model, "schedule": schedule, "run": run}
            draws.append(particles := results.table("draws").assign(**labels))
            for cause, count in results.value("failures").items():
                failures.append(labels | {"cause": cause, "count": count})
            chosen = equal_weights(particles["weight"].to_numpy(), length)
            chains.append(particles[estimated(model)].iloc[chosen])
            if schedule == "fixed":
                stages.append(results.table("stages").assign(**labels))
                evidence.append(stages[-1]["log_increment"].sum())
            else:
                evidence.append(logsumexp(particles["log_ratio"]) - np.log(len(particles)))
        files[f"{model}_{schedule}.nc"] = to_netcdf(chains, evidence, data)
    return files | {
        "draws": pd.concat(draws, ignore_index=True),
        "stages": pd.concat(stages, ignore_index=True),
        "failures": pd.DataFrame(failures, columns=["model", "schedule", "run", "cause", "count"]),
    }
