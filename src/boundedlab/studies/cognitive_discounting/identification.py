"""The paper's section 3: the closed form, ranks, and the size of tests near ρ_d = ρ_m."""

import math

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.core.densities.observation_density import gaussian_density
from boundedlab.errors import ModelError
from boundedlab.estimators.confidence.identification import rank, wald_and_lm
from boundedlab.experiments.monte_carlo import Design
from boundedlab.experiments.schedule import Row, tabulate
from boundedlab.interface.fit import Box, Parameters
from boundedlab.models.cognitive_discounting import gabaix, gabaix_restricted
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.cognitive_discounting.likelihood import MODEL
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
ALPHA = 0.05
_BURN_IN = 100


def analyse(settings: IdentificationTask, context: Context) -> Outputs:
    point, size = dict(settings.calibration) | dict(settings.point), settings.size

    def tests(case: tuple[float, int]) -> Row:
        rho_m, run = case
        generator = stream(context.seed, "cognitive_discounting", "size", run)
        truth = point | {"rho_d": size.rho_d, "rho_m": rho_m}
        return {"rho_m": rho_m, "run": run} | tests_of_truth(truth, size.periods, generator)

    table = tabulate([(rho, run) for run in range(size.runs) for rho in size.rho_m], tests, context)
    if context.chunk > 0:
        return {"size": table}
    return {"size": table, "closed_form": closed_forms(point), "ranks": ranks(point)}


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
    return pd.DataFrame.from_dict({name: rank(*case) for name, case in cases.items()}, "index")


def autocovariances(parameters: Parameters, series: int = 3) -> Floats:
    return MODEL.autocovariances(parameters, AUTOCOVARIANCE_LAGS)[:, :series, :series]


def tests_of_truth(
    truth: Parameters, periods: int, generator: np.random.Generator
) -> dict[str, object]:
    """Wald and LM tests of the true point of the restricted model, on one simulated sample."""
    design = Design(MODEL, gabaix_restricted.as_full_model(truth), periods, _BURN_IN)
    data = design.sample(generator)[:, :2]
    box = Box(RESTRICTED_BOUNDS)

    def function(free: Parameters) -> tuple[Floats, Floats]:
        law = gabaix_restricted.conditional_law({**truth, **free}, data, box.names)
        return gaussian_density(law)

    return wald_and_lm(function, box, truth, ALPHA)
