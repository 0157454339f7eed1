"""Jang and Sacht (2014): optimists and pessimists, after De Grauwe (2011)."""

from collections.abc import Sequence

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.densities.conditional_law import ConditionalLaw
from boundedlab.core.dynamics import Dynamics
from boundedlab.errors import ConfigError
from boundedlab.interface.abilities import Law
from boundedlab.interface.fit import UsualRange
from boundedlab.interface.model import Parameters
from boundedlab.models.heuristic_switching import heuristics
from boundedlab.models.heuristic_switching.dynamics import SwitchingDynamics
from boundedlab.models.heuristic_switching.switching import SwitchingModel
from boundedlab.models.heuristic_switching.switching_lanes import FIXED_POINT, SideBySide
from boundedlab.models.new_keynesian.model import SHOCKS, ThreeEquations

# The paper states the unit intervals and the floor of phi_pi. The rest span its intervals.
RATIONAL_BOUNDS = {
    "alpha": (0, 1), "kappa": (0, 1), "sigma_pi": (0.002, 2), "chi": (0, 1), "tau": (0, 2),
    "sigma_y": (0.002, 2), "phi_pi": (1, 4), "phi_y": (0, 2), "phi_r": (0, 1),
    "sigma_r": (0.002, 2),
} | dict.fromkeys(SHOCKS, UsualRange((0.002, 2)))  # fmt: skip
# The paper's preferred estimate.
_USUAL = {
    "alpha": 0.973, "kappa": 0.175, "sigma_pi": 0.498, "chi": 0.451, "tau": 0.322,
    "sigma_y": 0.793, "phi_pi": 1.145, "phi_y": 0.674, "phi_r": 0.677, "sigma_r": 0.256,
    "beta": 2.269, "delta": 0.488,
}  # fmt: skip
_SCORE_LAGS = {"lagged": 2, "last_forecast": 1, "fixed_point": FIXED_POINT}
_INFLATION_INTENSITIES = {"equal": 0.0, "swapped": -1.0}
_ONLY_TARGETERS = (heuristics.OPTIMIST, heuristics.PESSIMIST), (heuristics.TARGET,)


def as_switching(values: Parameters) -> dict[str, float]:
    """Equation (10) weights the latest error by 1 - ρ. That scales all fitness alike, as γ does."""
    return {**values, "gamma": values["gamma"] * (1 - values["rho"])}


class AnimalSpirits(ThreeEquations):
    name = "animal_spirits"
    description = "Animal spirits in a New Keynesian model (Jang and Sacht 2014)"
    usual = _USUAL

    def __init__(self, timing: str = "lagged", inflation_shares: str = "logit") -> None:
        self.kernel = SideBySide(
            _ONLY_TARGETERS if inflation_shares == "targeters" else "A2",
            _SCORE_LAGS[timing],
            _INFLATION_INTENSITIES.get(inflation_shares, 1.0),
        )
        self._has_law = inflation_shares == "logit" and timing != "fixed_point"
        self.bounds = {**RATIONAL_BOUNDS, "beta": (0, 10), "delta": (0, 5)}
        self.fixed = {"gamma": 1.0, "rho": 0.0, "nu": 0.99}

    def path(self, values: Parameters, shocks: Floats) -> Floats:
        return self.kernel.economy(as_switching(values), shocks).path

    def simulated_autocovariances(
        self, points: Sequence[Parameters], shocks: Floats, lags: int, burn_in: int, samples: int
    ) -> Floats:
        scaled = list(map(as_switching, points))
        return self.kernel.autocovariances(scaled, shocks, lags, burn_in, samples)

    def dynamics(self, values: Parameters) -> Dynamics:
        kernel = self.kernel
        if kernel.score_lag == FIXED_POINT:
            raise ConfigError(f"This reading of {self.name} can only be simulated from rest.")
        choice = kernel.rule_sets, kernel.score_lag, kernel.inflation_intensity
        return SwitchingDynamics(as_switching(values), *choice)

    def law_of(self, data: Floats) -> Law:
        """Beliefs follow from past data, so each quarter is normal given those before it."""
        if not self._has_law:
            raise ConfigError(f"This reading of {self.name} offers moments, but no likelihood.")
        model = SwitchingModel("A2", self.kernel.score_lag)

        def law(values: Parameters, free: Sequence[str]) -> ConditionalLaw:
            inner = list(dict.fromkeys([*free, *(["gamma"] if "rho" in free else [])]))
            found = model.conditional_law(as_switching(values), data, inner, self.given)
            chain = np.eye(len(inner), len(free))
            for name, slope in (("gamma", 1 - values["rho"]), ("rho", -values["gamma"])):
                if name in free:
                    chain[inner.index("gamma"), inner.index(name)] = slope
            return found._replace(
                shocks_jacobian=found.shocks_jacobian @ chain,
                impact_jacobian=found.impact_jacobian @ chain,
            )

        return law
