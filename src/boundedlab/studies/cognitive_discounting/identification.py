"""The paper's section 3: the closed form, ranks, and the size of tests near ρ_d = ρ_m."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.core.kalman import stationary_covariance
from boundedlab.errors import ModelError
from boundedlab.estimators.densities import gaussian_density
from boundedlab.estimators.fit import Box, Parameters
from boundedlab.estimators.likelihood import maximise
from boundedlab.estimators.score_sets import critical_value, lm_statistic
from boundedlab.models import gabaix, gabaix_restricted
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.cognitive_discounting.settings import ESTIMATED, IdentificationTask

CALIBRATED = ("beta", "theta", "phi")
# Wide, so that the bounds seldom decide a test.
RESTRICTED_BOUNDS = {
    "m_bar": (0.01, 1.0),
    "gamma": (0.01, 20.0),
    "rho_d": (-0.99, 0.999),
    "rho_m": (-0.99, 0.999),
    "sigma_d": (0.01, 10.0),
    "sigma_m": (0.01, 10.0),
}
AUTOCOVARIANCE_LAGS = 8
# Relative to the largest singular value. The differences are accurate to about 1e-10.
RANK_TOLERANCE = 1e-8
ALPHA = 0.05
_BURN_IN = 100


def analyse(settings: IdentificationTask, context: Context) -> Outputs:
    point, size = dict(settings.calibration) | dict(settings.point), settings.size
    cells = [(rho_m, run) for run in range(size.runs) for rho_m in size.rho_m]
    rows = []
    for rho_m, run in context.progress(context.share(cells)):
        generator = stream(context.seed, "cognitive_discounting", "size", run)
        truth = point | {"rho_d": size.rho_d, "rho_m": rho_m}
        rows.append({"rho_m": rho_m, "run": run} | tests_of_truth(truth, size.periods, generator))
    if context.chunk > 0:
        return {"size": pd.DataFrame(rows)}
    return {"size": pd.DataFrame(rows), "closed_form": closed_forms(point), "ranks": ranks(point)}


def closed_forms(point: Parameters) -> pd.DataFrame:
    """Responses of x and π to η_d and η_m: the paper's (7), ours, and the solver's."""
    sigma, attention, kappa = gabaix.slopes(point)
    forward, rho = point["beta"] * attention, np.array([point["rho_d"], point["rho_m"]])
    gap = np.array([1, -sigma]) * forward / (forward + sigma * kappa - rho * point["m_bar"])
    # Equation (7) also omits κ from one entry, which its appendix and (9) have.
    printed = np.array([gap, gap * np.array([1, kappa]) / (1 - rho * forward)])

    def solved(**changes: float) -> Floats:
        unit = gabaix_restricted.as_full_model(point) | {"sigma_d": 1.0, "sigma_m": 1.0} | changes
        try:
            return gabaix.state_space(unit).impact[:2, [0, 2]]
        except ModelError:
            return np.full((2, 2), math.nan)

    forms = {
        "printed": printed,
        "solver_stated_rule": solved(phi_pi=1 / sigma),
        "derived": gabaix_restricted.responses(point),
        "solver": solved(),
    }
    index = pd.Index(["x_d", "x_m", "pi_d", "pi_m"])
    return pd.DataFrame({name: form.ravel() for name, form in forms.items()}, index)


def ranks(point: Parameters) -> pd.DataFrame:
    def restricted(parameters: Parameters) -> Floats:
        return autocovariances(gabaix_restricted.as_full_model(parameters), series=2)

    six, equal = tuple(RESTRICTED_BOUNDS), {**point, "rho_m": point["rho_d"]}
    cases = {
        "restricted": (restricted, point, (*six, *CALIBRATED)),
        "restricted_calibrated": (restricted, point, six),
        "restricted_equal": (restricted, equal, (*six, *CALIBRATED)),
        "full": (autocovariances, point, (*ESTIMATED, *CALIBRATED)),
        "full_calibrated": (autocovariances, point, ESTIMATED),
        "full_calibrated_equal": (autocovariances, equal, ESTIMATED),
    }
    return pd.DataFrame.from_dict({name: _rank(*case) for name, case in cases.items()}, "index")


def autocovariances(parameters: Parameters, series: int = 3) -> Floats:
    model = gabaix.state_space(parameters)
    covariances = [stationary_covariance(model)]
    for _ in range(AUTOCOVARIANCE_LAGS):
        covariances.append(model.transition @ covariances[-1])
    return np.array(covariances)[:, :series, :series]


def _rank(
    moments: Callable[[Parameters], Floats], point: Parameters, free: Sequence[str]
) -> dict[str, float]:
    def moved(name: str, step: float) -> Floats:
        return moments({**point, name: point[name] + step})

    # Five-point differences; each column is scaled to length one, so units do not matter.
    weights = {2e-4: -1, 1e-4: 8, -1e-4: -8, -2e-4: 1}
    spreads = np.sqrt(np.diag(moments(point)[0]))
    slopes = np.array([sum(w * moved(name, h) for h, w in weights.items()) for name in free])
    jacobian = (slopes / np.outer(spreads, spreads)).reshape(len(free), -1)
    values = np.linalg.svd(jacobian / np.linalg.norm(jacobian, axis=1)[:, None], compute_uv=False)
    values /= values[0]
    rank = int((values > RANK_TOLERANCE).sum())
    dropped = values[rank] if rank < len(free) else math.nan
    return {"parameters": len(free), "rank": rank, "kept": values[rank - 1], "dropped": dropped}


def tests_of_truth(
    truth: Parameters, periods: int, generator: np.random.Generator
) -> dict[str, object]:
    """Wald and LM tests of the true point of the restricted model, on one simulated sample."""
    shocks = generator.standard_normal((_BURN_IN + periods, 3))
    data = gabaix.simulate(gabaix_restricted.as_full_model(truth), shocks)[_BURN_IN:, :2]
    box = Box(RESTRICTED_BOUNDS)

    def function(free: Parameters) -> tuple[Floats, Floats]:
        law = gabaix_restricted.conditional_law({**truth, **free}, data, box.names)
        return gaussian_density(law)

    # Starting at the truth favours the Wald test.
    fit, wald = maximise(function, box, [truth]), math.nan
    if math.isfinite(fit.objective):
        error = box.vector(fit.parameters) - box.vector(truth)
        wald = float(np.square(function(fit.parameters)[1] @ error).sum())
    return {
        "wald": wald,
        "lm": float(lm_statistic(function(truth)[1])),
        "limit": critical_value(box, ALPHA),
        "converged": fit.converged,
        "on_bound": bool(box.on_bound(fit.parameters)),
        "evaluations": fit.evaluations,
    }
