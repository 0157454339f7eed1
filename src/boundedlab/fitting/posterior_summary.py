"""A sampler's draws as an estimate, with a plain word on whether it converged."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from boundedlab.estimators.posterior import smc
from boundedlab.estimators.posterior.evidence import (
    LARGEST_PARETO_K,
    SMALLEST_EFFECTIVE_SIZE,
    WeightedDraws,
)
from boundedlab.interface.fit import Fit

# With fewer distinct particles than this, the population shrinks and the SDs come out too small.
DISTINCT_PER_PARAMETER = 10


class _Diagnosis(NamedTuple):
    log_evidence: float
    tried: int
    fault: str
    """Why the sampler has not converged; empty if it has."""
    statistics: dict[str, Any]
    note: str


def _importance_diagnosis(found: WeightedDraws) -> _Diagnosis:
    size, shape, draws = found.effective_size, found.pareto_k, len(found.points)
    fault = ""
    note = (
        f"The log marginal likelihood has a standard error of {found.standard_error:.2g}: "
        f"effective sample size {size:.0f} of {draws}, Pareto shape {shape:.2f}."
    )
    if not found.converged:
        fault = (
            f"the draws' effective sample size is {size:.0f} ({SMALLEST_EFFECTIVE_SIZE} needed) "
            f"and their weights' Pareto shape is {shape:.2f} (at most {LARGEST_PARETO_K}), so no "
            "number here is reliable. Use more particles, or more filter_particles"
        )
        note = ""
    statistics = {
        "stages": 0,
        "distinct_particles": int(np.count_nonzero(found.weights)),
        "log_evidence_error": found.standard_error if found.converged else np.nan,
        "effective_size": size,
        "pareto_k": shape if np.isfinite(shape) else np.nan,
    }
    return _Diagnosis(found.log_evidence, draws, fault, statistics, note)


def _tempering_diagnosis(found: smc.Population) -> _Diagnosis:
    distinct, fault = found.stages[-1]["distinct"], ""
    fewest = min(stage["effective_size"] for stage in found.stages)
    if distinct < DISTINCT_PER_PARAMETER * found.points.shape[1]:
        fault = f"only {distinct} particles are distinct, so the SDs are too small. Use more"
    elif fewest < SMALLEST_EFFECTIVE_SIZE:
        fault = (
            f"one stage left an effective sample size of {fewest:.0f}. Use the adaptive schedule"
        )
    return _Diagnosis(
        found.log_marginal_likelihood,
        sum(stage["evaluations"] for stage in found.stages),
        fault,
        {"stages": len(found.stages) - 1, "distinct_particles": distinct},
        "One run of this sampler does not show its own error. Compare two seeds.",
    )


def as_fit(
    posterior: smc.Population | WeightedDraws,
    names: Sequence[str],
    description: str,
) -> Fit:
    # A proposal outside the bounds, or without a solution, is no draw from the posterior.
    weights, points = (one[posterior.weights > 0] for one in (posterior.weights, posterior.points))
    means = weights @ points
    spreads = np.sqrt(weights @ (points - means) ** 2)
    ends = np.quantile(points, [0.05, 0.95], axis=0, weights=weights, method="inverted_cdf")
    if isinstance(posterior, WeightedDraws):
        diagnosis = _importance_diagnosis(posterior)
    else:
        diagnosis = _tempering_diagnosis(posterior)
    log_evidence, tried, fault, statistics, note = diagnosis
    failed = sum(posterior.failures.values())
    return Fit(
        dict(zip(names, means, strict=True)),
        log_evidence,
        not fault,
        tried,
        fault,
        dict(zip(names, spreads, strict=True)),
        objective_name="log marginal likelihood",
        description=description,
        statistics={
            "intervals_90": dict(zip(names, ends.T.tolist(), strict=True)),
            **statistics,
            "failures": _by_cause(posterior.failures),
        },
        notes=[
            f"The model had no solution at {failed} of {tried} points tried.",
            *filter(None, [note]),
        ],
        draws=pd.DataFrame(np.column_stack([points, weights]), columns=[*names, "weight"]),
    )


def _by_cause(failures: Mapping[str, int]) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for message, count in failures.items():
        counts[re.sub(r" in period \d+", "", message)] += count
    return dict(counts)
