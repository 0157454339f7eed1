"""What users are told and allowed about the parameters of the three-equation block."""

import math

import pandas as pd

from boundedlab.own_data.options import POSITIVE

SHOCKS = ("sigma_y", "sigma_pi", "sigma_r")
MEANINGS = {
    "chi": "habit formation",
    "alpha": "price indexation",
    "tau": "response of output to the real rate",
    "kappa": "slope of the Phillips curve",
    "phi_y": "policy response to the output gap",
    "phi_pi": "policy response to inflation",
    "phi_r": "interest-rate smoothing",
    "nu": "discount factor",
    "gamma": "intensity of choice",
    "rho": "memory in fitness",
    "beta": "divergence of beliefs",
    "delta": "its rise with volatility",
    "sigma_y": "SD of the demand shock",
    "sigma_pi": "SD of the cost-push shock",
    "sigma_r": "SD of the policy shock",
}
DOMAINS = (
    dict.fromkeys(MEANINGS, (0.0, math.inf))
    | dict.fromkeys(("chi", "alpha", "phi_r", "rho"), (0.0, 1.0))
    | dict.fromkeys(SHOCKS, POSITIVE)
    | {"nu": (0.5, 1.0)}
)


def shock_bounds(table: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """Room for the SDs of the shocks, whatever the size of the series."""
    upper = float(f"{3 * table.std().max():.1g}")
    return dict.fromkeys(SHOCKS, (upper / 1000, upper))
