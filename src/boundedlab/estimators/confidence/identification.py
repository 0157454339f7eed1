"""Whether moments identify parameters, and Wald and LM tests of a point."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.estimators.confidence.score_sets import critical_value, lm_statistic
from boundedlab.estimators.likelihood.maximum import LogLikelihood, maximise
from boundedlab.interface.fit import Box, Parameters

# Relative to the largest singular value. The differences are accurate to about 1e-10.
RANK_TOLERANCE = 1e-8


def rank(
    autocovariances: Callable[[Parameters], Floats], point: Parameters, free: Sequence[str]
) -> dict[str, float]:
    """Of their Jacobian, with the singular values on either side of the cut."""

    def moved(name: str, step: float) -> Floats:
        return autocovariances({**point, name: point[name] + step})

    # Five-point differences; each column is scaled to length one, so units do not matter.
    weights = {2e-4: -1, 1e-4: 8, -1e-4: -8, -2e-4: 1}
    spreads = np.sqrt(np.diag(autocovariances(point)[0]))
    slopes = np.array([sum(w * moved(name, h) for h, w in weights.items()) for name in free])
    jacobian = (slopes / np.outer(spreads, spreads)).reshape(len(free), -1)
    values = np.linalg.svd(jacobian / np.linalg.norm(jacobian, axis=1)[:, None], compute_uv=False)
    values /= values[0]
    kept = int((values > RANK_TOLERANCE).sum())
    dropped = values[kept] if kept < len(free) else math.nan
    return {"parameters": len(free), "rank": kept, "kept": values[kept - 1], "dropped": dropped}


def wald_and_lm(
    log_likelihood: LogLikelihood, box: Box, point: Parameters, alpha: float
) -> dict[str, object]:
    """The search starts at the tested point, which favours the Wald test."""
    fit, wald = maximise(log_likelihood, box, [point]), math.nan
    if math.isfinite(fit.objective):
        error = box.vector(fit.parameters) - box.vector(point)
        wald = float(np.square(log_likelihood(fit.parameters)[1] @ error).sum())
    return {
        "wald": wald,
        "lm": float(lm_statistic(log_likelihood(point)[1])),
        "limit": critical_value(box, alpha),
        "converged": fit.converged,
        "on_bound": bool(box.on_bound(fit.parameters)),
        "evaluations": fit.evaluations,
    }
