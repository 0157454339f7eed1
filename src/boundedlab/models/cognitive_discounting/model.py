"""Gabaix's (2019) model, as Andrade, Cordeiro and Lambais (2022) estimate it."""

import math
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics
from boundedlab.core.linear.kalman import stationary_covariance
from boundedlab.interface.abilities import Law
from boundedlab.interface.fit import usual_ranges
from boundedlab.interface.model import POSITIVE, Parameters
from boundedlab.interface.moment_conditions import MomentConditions, from_instruments
from boundedlab.models.cognitive_discounting import gabaix
from boundedlab.models.conditionally_normal import ConditionallyNormal
from boundedlab.models.linear_dynamics import LinearDynamics

SCALES = ("gamma", "sigma_d", "sigma_s", "sigma_m")
RATIONAL = {"m_bar": 1.0}
_MEANINGS = {
    "m_bar": "attention to the future; 1 is rational",
    "gamma": "risk aversion",
    "phi_pi": "policy response to inflation",
    "phi_x": "policy response to the output gap",
    "rho_i": "interest-rate smoothing",
    "rho_d": "persistence of the demand shock",
    "rho_m": "persistence of the policy shock",
    "sigma_d": "SD of the demand shock",
    "sigma_s": "SD of the supply shock",
    "sigma_m": "SD of the policy shock",
    "beta": "discount factor",
    "theta": "price stickiness",
    "phi": "inverse Frisch elasticity",
}
# The demand shock scales with 1/gamma, so its range is wide.
_BOUNDS = {
    "m_bar": (0, 1), "gamma": (0.01, 10), "phi_pi": (0, 5), "phi_x": (0, 5), "rho_i": (0, 0.99),
    "rho_d": (0, 0.99), "rho_m": (0, 0.99), "sigma_s": (0.01, 20), "sigma_m": (0.01, 20),
    "sigma_d": (0.01, 200),
}  # fmt: skip
# The paper's Table 1.
_USUAL = {
    "m_bar": 0.6799, "gamma": 1.9709, "phi_pi": 1.5058, "phi_x": 1.9672, "rho_i": 0.4623,
    "rho_d": 0.9591, "rho_m": 0.8843, "sigma_d": 0.6536, "sigma_s": 0.7443, "sigma_m": 1.0,
}  # fmt: skip


class CognitiveDiscounting(ConditionallyNormal):
    name = "cognitive_discounting"
    description = "Cognitive discounting in a New Keynesian model (Andrade, Cordeiro and Lambais)"
    meanings, usual, given, rational = _MEANINGS, _USUAL, gabaix.LAGS, RATIONAL
    domains = (
        {"m_bar": (0.0, 1.0), "phi": (0.0, math.inf)}
        | dict.fromkeys(("beta", "theta"), (0.001, 0.9999))
        | dict.fromkeys(("rho_i", "rho_d", "rho_m"), (-0.9999, 0.9999))
        | dict.fromkeys(SCALES, POSITIVE)
    )

    def __init__(self, real_rate_lag: str = "as_printed", forcing: str = "output_gap") -> None:
        """Both are readings of the paper's curves, and leave the system as it is."""
        self._real_rate_lag, self._forcing = real_rate_lag, forcing
        self.bounds, self.fixed = usual_ranges(_BOUNDS), {"beta": 0.99, "theta": 0.875, "phi": 1.0}

    def path(self, values: Parameters, shocks: Floats) -> Floats:
        return gabaix.simulate(values, shocks)

    def dynamics(self, values: Parameters) -> Dynamics:
        processes = "demand_process", "policy_process"
        return LinearDynamics(*gabaix.state_space(values)[:2], processes, values["m_bar"])

    def law_of(self, data: Floats) -> Law:
        """`data` may also be several samples, (..., T, 3)."""
        rows = gabaix.regressors(data)
        return lambda values, free: gabaix.conditional_law(values, rows, free)

    def autocovariances(self, values: Parameters, lags: int) -> Floats:
        model = gabaix.state_space(values)
        covariances = [stationary_covariance(model)]
        for _ in range(lags):
            covariances.append(model.transition @ covariances[-1])
        return np.array(covariances)[:, :3, :3]

    def scales(self) -> Collection[str]:
        return SCALES

    def margin(self, values: Parameters) -> float:
        """How far φ_π is above the least value that Gabaix's Taylor principle allows."""
        sigma, attention, kappa = gabaix.slopes(values)
        damping = values["phi_x"] + (1 - values["m_bar"]) / sigma
        return float(values["phi_pi"] - 1 + (1 - values["beta"] * attention) * damping / kappa)

    def with_margin(self, values: Parameters, margin: float) -> dict[str, float]:
        return {**values, "phi_pi": values["phi_pi"] + max(margin - self.margin(values), 0)}

    def curve_conditions(
        self,
        curve: str,
        table: pd.DataFrame,
        held: Parameters,
        hac_lags: int,
        real_rate_lag: str = "",
        forcing: str = "",
    ) -> MomentConditions:
        """Of the `is` or `phillips` curve, with the instruments of the paper's Figures 2 and 3.

        `table` may also have `natural_rate`, and a `labour_share` for which the gap otherwise
        stands in. A row that lacks a lead or a lag gives no condition.
        """
        gap, inflation = table["output_gap"], table["inflation"]
        real_rate_lag, forcing = real_rate_lag or self._real_rate_lag, forcing or self._forcing
        table = table.assign(
            natural_rate=table.get("natural_rate", 0.0), labour_share=table.get("labour_share", gap)
        )
        if curve == "is":
            real_rate = table["rate"] - inflation.shift(-1) - table["natural_rate"]
            known = real_rate if real_rate_lag == "as_printed" else real_rate.shift(1)
            series = [gap, gap.shift(-1), real_rate]
            instruments = [pd.Series(1.0, table.index), *_lags(gap, 3), *_lags(known, 3)]
        else:
            series = [inflation, inflation.shift(-1), table[forcing]]
            instruments = [*_lags(inflation, 4), *_lags(table["labour_share"], 3)]
        rows = np.column_stack([*series, *instruments])
        rows = rows[np.isfinite(rows).all(axis=1)]
        residual = gabaix.is_curve if curve == "is" else gabaix.phillips_curve
        return from_instruments(
            rows[:, len(series) :],
            rows[:, : len(series)],
            lambda points: residual({**held, **points}),
            hac_lags,
        )


def _lags(series: pd.Series, count: int) -> Iterator[pd.Series]:
    return (series.shift(lag) for lag in range(1, count + 1))
