"""Hirose, Iiboshi, Shintani and Ueda (2022): cognitive discounting at the zero lower bound."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics
from boundedlab.core.particles.particle_filter import Filtered, Method, particle_filter
from boundedlab.errors import DataError, ModelError
from boundedlab.interface.fit import UsualRange
from boundedlab.interface.model import POSITIVE, Model, Parameters
from boundedlab.models.lower_bound import dynamics, equations, solver, spline_solver
from boundedlab.models.lower_bound.dynamics import AnySolution
from boundedlab.models.lower_bound.grid import GridShape
from boundedlab.models.lower_bound.paths import LowerBoundDynamics
from boundedlab.models.lower_bound.spline_solver import SplineGrid

VariantName = Literal[
    "bounded_notional", "bounded_nominal", "rational_notional", "rational_nominal"
]
PAPERS_GRID = GridShape(points=5, output=4.0, rate=2.0, shocks=3.0)
SPLINES = SplineGrid(
    points=(11, 4, 4, 13),
    final_points=(19, 4, 5, 19),
    preference=(-3.7, 2.2),
    technology=(-3.6, 3.0),
    output=(-4.0, 4.0),
    rate=(-2.3, 1.9),
    boom=1.5,
    tolerance=2e-6,
)
ROUGH_PARTICLES = 48
# The paper's prior; its posterior mean in the bounded notional model; our bounds; the meaning.
_PARAMETERS = {
    "m": (("beta", 0.85, 0.05), 0.856, (0.5, 1), "households' cognitive discount factor"),
    "m_f": (("beta", 0.8, 0.05), 0.838, (0.5, 1), "firms' cognitive discount factor"),
    "h": (("beta", 0.5, 0.2), 0.364, (0, 0.95), "habit persistence"),
    "a_bar": (("normal", 0.42, 0.5), 0.418, (-0.5, 1.5), "trend growth, per cent a quarter"),
    "omega": (("positive_normal", 2, 0.75), 2.245, (0.1, 6), "inverse Frisch elasticity"),
    "kappa": (("positive_normal", 0.05, 0.006), 0.046, (0.005, 0.2), "slope of the Phillips curve"),
    "pi_bar": (("normal", 0.5, 0.05), 0.492, (0, 1.5), "inflation target, per cent a quarter"),
    "rho_r": (("beta", 0.6, 0.1), 0.774, (0, 0.95), "interest-rate smoothing"),
    "psi_pi": (("positive_normal", 2, 0.5), 2.016, (1, 4), "policy response to inflation"),
    "psi_y": (("positive_normal", 0.25, 0.1), 0.232, (0, 1), "policy response to the output gap"),
    "psi_dy": (("positive_normal", 0.25, 0.1), 0.252, (0, 1), "policy response to growth"),
    "rho_a": (("beta", 0.6, 0.1), 0.443, (0, 0.95), "persistence of the technology shock"),
    "rho_b": (("beta", 0.6, 0.1), 0.688, (0, 0.98), "persistence of the preference shock"),
    "sigma_a": (("inverse_gamma", 0.5, 5), 0.415, (0.05, 3), "SD of the technology shock"),
    "sigma_b": (("inverse_gamma", 0.5, 5), 0.8, (0.05, 8), "SD of the preference shock"),
    "sigma_r": (("inverse_gamma", 0.2, 5), 0.204, (0.02, 1), "SD of the policy shock"),
}
MEANINGS = {name: row[-1] for name, row in _PARAMETERS.items()} | {
    "sigma": "risk aversion",
    "beta": "discount factor",
    "epsilon": "elasticity of substitution",
}


@dataclass(frozen=True)
class Numerics:
    """What turns parameters into a likelihood."""

    grid: SplineGrid | GridShape = SPLINES
    """Of our solver, or of the paper's, which the next two concern."""
    tolerance: float = 1e-4
    most_iterations: int = 1000
    error_shares: tuple[float, float, float] = (0.0625, 0.0625, 0.0025)
    """The measurement errors' variances: shares of the series' own, unless they are `absolute`."""
    errors: str = "relative"
    burn_in: int = 1
    filter: Method = "guided"
    inefficiency: float = 3.0

    def error_sd(self, data: Floats) -> Floats:
        unit = 1.0 if self.errors == "absolute" else data.std(axis=0, ddof=1)
        return np.sqrt(self.error_shares) * unit

    def filtered(
        self,
        solution: AnySolution,
        data: Floats,
        generator: np.random.Generator,
        particles: int,
        keep: bool = False,
    ) -> Filtered:
        return particle_filter(
            dynamics.markov_model(solution, self.error_sd(data), self.burn_in),
            data,
            generator,
            method=self.filter,
            particles=particles,
            inefficiency=self.inefficiency,
            keep=keep,
        )


def check_data(data: Floats) -> None:
    if data.ndim != 2 or data.shape[1] != 3 or not np.isfinite(data).all():
        raise DataError("Output growth, inflation and the rate are needed, with no value missing.")
    if len(data) < 2 or not np.ptp(data, axis=0).all():
        raise DataError("A series never changes, so its measurement error has no size.")


class LowerBound(Model):
    """Series are in per cent a quarter, with the bound at zero. A path has no measurement error."""

    name = "lower_bound"
    description = "Bounded rationality at the lower bound (Hirose, Iiboshi, Shintani and Ueda 2022)"
    observed = ("output_growth", "inflation", "rate")
    variables = (*observed, "notional_rate")
    shocks = ("technology", "preference", "policy")
    meanings = MEANINGS
    domains = (
        dict.fromkeys(("m", "m_f", "h", "rho_r", "rho_a", "rho_b", "beta"), (0.0, 1.0))
        | dict.fromkeys(("kappa", "sigma_a", "sigma_b", "sigma_r", "sigma"), POSITIVE)
        | {"omega": (0.0, math.inf), "epsilon": (1.001, math.inf)}
    )

    def __init__(
        self, variant: VariantName = "bounded_notional", numerics: Numerics | None = None
    ) -> None:
        self.variant, self.numerics = variant, numerics or Numerics()
        absent = () if variant.startswith("bounded") else ("m", "m_f")
        rows = {name: row for name, row in _PARAMETERS.items() if name not in absent}
        self.priors = {name: row[0] for name, row in rows.items()}
        self.usual = {name: row[1] for name, row in rows.items()}
        self.bounds = {name: UsualRange(row[2]) for name, row in rows.items()}
        self.fixed = {"sigma": 1.5, "beta": 0.998, "epsilon": 6.0}

    def solve(self, values: Parameters) -> AnySolution:
        p, notional = equations.Parameters(**values), self.variant.endswith("notional")
        if isinstance(grid := self.numerics.grid, SplineGrid):
            return spline_solver.solve(p, grid, notional=notional)
        tolerance, most = self.numerics.tolerance, self.numerics.most_iterations
        return solver.solve(p, grid, notional=notional, tolerance=tolerance, most_iterations=most)

    def rough(self) -> "LowerBound":
        """The way from the prior to the posterior needs no more than this."""
        if isinstance(grid := self.numerics.grid, SplineGrid):
            grid = grid._replace(points=(8, 3, 3, 8), final_points=(8, 3, 3, 8), tolerance=1e-5)
        rough = self.estimating(self.bounds)
        rough.numerics = replace(self.numerics, grid=grid, filter="guided")
        rough.filter_particles = min(ROUGH_PARTICLES, self.filter_particles)
        return rough

    def path(self, values: Parameters, shocks: Floats) -> Floats:
        states, signals = dynamics.simulate(self.solve(values), shocks[:, :, None])
        if dynamics.escaped(states).any():
            raise ModelError("the simulated economy explodes")
        growth, inflation, notional = signals[..., 0].T
        return np.column_stack([growth, inflation, notional.clip(min=0), notional])

    def dynamics(self, values: Parameters) -> Dynamics:
        return LowerBoundDynamics(self.solve(values), self.numerics.error_sd, self.numerics.burn_in)

    def is_filtered(self) -> bool:
        return True

    def log_densities(
        self,
        values: Parameters,
        data: Floats,
        generator: np.random.Generator | None,
        particles: int,
    ) -> Floats:
        """The filter runs through the masked rows of a masked array, but they do not count."""
        assert generator is not None
        filtered = self.numerics.filtered(self.solve(values), data, generator, particles)
        return filtered.increments[~np.ma.getmaskarray(data).any(axis=1)]

    def check_likelihood(self, values: Parameters, data: Floats) -> None:
        """The filter itself refuses what it cannot weigh."""
