"""A GMM estimate and its confidence sets as plain values."""

from typing import Any

import numpy as np
from scipy.special import chdtrc

from boundedlab.estimators.confidence.robust_sets import GridInference
from boundedlab.interface.fit import Box, Ranges


def estimate_row(inference: GridInference, bounds: Ranges) -> dict[str, Any]:
    fit = inference.fit
    on_bound = Box(bounds).on_bound(fit.parameters)
    restrictions = inference.statistics.moment_count - len(inference.grid)
    row = fit.row() | {"p_value": chdtrc(restrictions, fit.objective)}
    for name, variance in zip(inference.grid, np.diag(inference.covariance), strict=True):
        row |= {f"{name}_se": np.sqrt(variance), f"{name}_on_bound": name in on_bound}
    return row | {"undefined": inference.undefined}


def describe(
    inference: GridInference, name: str, alpha: float, least_distortion: float
) -> dict[str, Any]:
    """One parameter's cutoff, and the intervals and shape of each of its sets."""
    found = inference.sets(name, alpha, least_distortion)
    kinds = {"robust": found.robust, "wald": found.wald, "s": found.s, "k": found.k}
    return {"cutoff": found.cutoff} | {
        kind: {"intervals": one.intervals(name), "shape": one.shape(name)}
        for kind, one in kinds.items()
    }


def projected(inference: GridInference, alpha: float, least_distortion: float) -> dict[str, Any]:
    """By parameter, the projections of the joint sets, beside the cutoffs."""
    joint = inference.sets(None, alpha, least_distortion)
    return {"cutoff": joint.cutoff} | {
        name: {
            "cutoff": inference.sets(name, alpha, least_distortion).cutoff,
            "robust": {"intervals": joint.robust.intervals(name)},
            "wald": {"intervals": joint.wald.intervals(name)},
        }
        for name in inference.grid
    }
