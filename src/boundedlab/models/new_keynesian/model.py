"""The parameters of the three-equation block, and its model under rational expectations."""

import math
from types import MappingProxyType
from typing import Self

from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics
from boundedlab.interface.abilities import Law
from boundedlab.interface.fit import UsualRange
from boundedlab.interface.model import POSITIVE, Parameters
from boundedlab.models.conditionally_normal import ConditionallyNormal
from boundedlab.models.linear_dynamics import LinearDynamics
from boundedlab.models.new_keynesian import rational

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
# The bounds of Kukacka and Sacht's US estimates.
STRUCTURE = {"tau": (0, 1), "kappa": (0, 1), "phi_y": (0, 1), "phi_pi": (0, 3)}
SHOCK_BOUNDS = dict.fromkeys(SHOCKS, UsualRange((0.003, 3.0)))
INERTIA = dict.fromkeys(("chi", "alpha", "phi_r"), (0, 1))


class ThreeEquations(ConditionallyNormal):
    meanings, domains, given = MEANINGS, DOMAINS, 3
    other_names = MappingProxyType({"inflation": "inflation_gap", "rate": "rate_gap"})

    def suited_to(self, data: Floats) -> Self:
        """With room for the SDs of the shocks, whatever the size of the series."""
        upper = float(f"{3 * data.std(axis=0, ddof=1).max():.1g}")
        usual = [name for name in SHOCKS if isinstance(self.bounds.get(name), UsualRange)]
        return self.estimating({**self.bounds, **dict.fromkeys(usual, (upper / 1000, upper))})


class Rational(ThreeEquations):
    name, description = "rational", "The hybrid New Keynesian model under rational expectations"
    kernel = rational

    def __init__(self) -> None:
        self.bounds, self.fixed = {**STRUCTURE, **INERTIA, **SHOCK_BOUNDS}, {"nu": 0.99}

    def path(self, values: Parameters, shocks: Floats) -> Floats:
        return rational.simulate(values, shocks)

    def dynamics(self, values: Parameters) -> Dynamics:
        return LinearDynamics(*rational.reduced_form(values))

    def law_of(self, data: Floats) -> Law:
        return lambda values, free: rational.conditional_law(values, data, free, self.given)

    def margin(self, values: Parameters) -> float:
        """The Taylor principle: lasting inflation must raise the real rate.

        It is a weighted mean of φ_π - 1 and φ_y. Determinacy also needs τ > 0 and φ_r < 1.
        """
        kappa, alpha, nu = values["kappa"], values["alpha"], values["nu"]
        trade_off = (1 - nu) * (1 - alpha) / (1 + alpha * nu)
        response = kappa * (values["phi_pi"] - 1) + trade_off * values["phi_y"]
        return response / (kappa + trade_off + 1e-6)

    def autocovariances(self, values: Parameters, lags: int) -> Floats:
        return rational.autocovariances(values, lags)
