"""Kukacka and Sacht (2021): agents switch between rules for forecasting output and inflation."""

from collections.abc import Sequence

from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics
from boundedlab.interface.abilities import Law
from boundedlab.interface.model import Parameters
from boundedlab.models.heuristic_switching.dynamics import SwitchingDynamics
from boundedlab.models.heuristic_switching.switching import SwitchingModel
from boundedlab.models.heuristic_switching.switching_lanes import SideBySide
from boundedlab.models.new_keynesian import model as three_equations
from boundedlab.models.new_keynesian.model import SHOCK_BOUNDS, STRUCTURE, ThreeEquations

# The bounds of the paper's US estimates, and for A1 to A3 those of its simulations.
_BEHAVIOUR = {
    "baseline": {"eta": (0, 1), "iota": (0, 2), "mu": (0, 1), "gamma": (0, 10)},
    "A1": {"psi": (0, 1), "xi": (0, 2), "gamma": (0, 10)},
    "A2": {"beta": (0, 5), "delta": (0, 2), "gamma": (0, 10)},
    "A3": {"gamma": (0, 10)},
}
_MEANINGS = {
    "eta": "adaptive rule: weight of the last value",
    "iota": "trend rule: extrapolation",
    "mu": "anchor rule: weight of the anchor",
    "psi": "fundamentalists: persistence",
    "xi": "chartists: extrapolation",
}
# The US values of the paper's simulations.
_USUAL = {
    "tau": 0.371, "kappa": 0.213, "phi_y": 0.709, "phi_pi": 1.914, "eta": 0.65, "iota": 0.85,
    "mu": 0.5, "gamma": 1.0, "sigma_y": 0.543, "sigma_pi": 0.240, "sigma_r": 0.151,
}  # fmt: skip


class HeuristicSwitching(ThreeEquations):
    name = "heuristic_switching"
    description = "Heuristic switching in a New Keynesian model (Kukacka and Sacht 2021)"
    meanings = three_equations.MEANINGS | _MEANINGS
    domains = three_equations.DOMAINS | {"eta": (0, 1)}
    usual = _USUAL

    def __init__(self, rules: str = "baseline", score_lag: int = 1) -> None:
        self.kernel, self._many = SwitchingModel(rules, score_lag), SideBySide(rules, score_lag)
        self.bounds = {**STRUCTURE, **_BEHAVIOUR[rules], **SHOCK_BOUNDS}
        self.fixed = {"nu": 0.99, "chi": 0.0, "alpha": 0.0, "phi_r": 0.0, "rho": 0.0}

    def path(self, values: Parameters, shocks: Floats) -> Floats:
        return self.kernel.simulate(values, shocks)

    def dynamics(self, values: Parameters) -> Dynamics:
        return SwitchingDynamics(values, self._many.rule_sets, self.kernel.score_lag)

    def law_of(self, data: Floats) -> Law:
        return lambda values, free: self.kernel.conditional_law(values, data, free, self.given)

    def simulated_autocovariances(
        self, points: Sequence[Parameters], shocks: Floats, lags: int, burn_in: int, samples: int
    ) -> Floats:
        return self._many.autocovariances(points, shocks, lags, burn_in, samples)
