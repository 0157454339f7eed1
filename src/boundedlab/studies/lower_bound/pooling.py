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
    """
    data = context.inputs["sample"].table("sample")
    files: dict[str, Any] = {}
    draws, stages, failures = [], [], []
    for model, schedule in itertools.product(MODELS, (*SCHEDULES, "absolute", "freedom")):
        chains, evidence = [], []
        for run in range(1, 1 + (1 if schedule == "freedom" else settings.runs)):
            results = context.inputs[f"{model}_{schedule}_{run}"]
            labels: dict[str, Any] = {"model": model, "schedule": schedule, "run": run}
            draws.append(particles := results.table("draws").assign(**labels))
            for cause, count in results.value("failures").items():
                failures.append(labels | {"cause": cause, "count": count})
            chosen = equal_weights(particles["weight"].to_numpy(), len(particles))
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
