"""The study's settings; their values are in config/studies/heuristic_switching.yaml."""

from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from boundedlab.limits import (
    DrawCount,
    JobCount,
    LagCount,
    PeriodCount,
    PointCount,
    RunCount,
    SmallCount,
    StartCount,
)
from boundedlab.settings import Interval, QuarterSpan, Section

ParameterName = Literal[
    "chi", "alpha", "tau", "kappa", "phi_y", "phi_pi", "phi_r", "nu",
    "eta", "iota", "mu", "psi", "xi", "beta", "delta", "gamma", "rho",
    "sigma_y", "sigma_pi", "sigma_r",
]  # fmt: skip


class EstimatorSettings(Section):
    method: Literal["simulated", "exact", "smoothed", "moments"] = "simulated"
    """`smoothed` is the diagonal kernel without its simulation noise."""
    bandwidth: Literal["diagonal", "full"] = "diagonal"
    bandwidth_scale: PositiveFloat = 1.0
    floor: NonNegativeFloat = 1e-32
    """The least density that a period can have; 0 for no floor."""
    starts: StartCount = 1
    moment_lags: SmallCount = 8
    hac_lags: LagCount = 5
    simulation_size: SmallCount = 10
    """For moments: the length of the simulation, in sample lengths."""
    search: Literal["gradient", "barrier", "evolution"] = "gradient"
    """Ours, or one like the authors': `barrier` for a likelihood, `evolution` for moments."""
    draws: DrawCount | None = Field(default=None, ge=10)
    """Kernel draws, in place of the experiment's."""
    outer_product_errors: bool = False
    """For the exact likelihood on US data: also give standard errors from the scores alone."""

    @model_validator(mode="after")
    def _search_suits_the_method(self) -> Self:
        if self.search == ("barrier" if self.method == "moments" else "evolution"):
            raise ValueError(f"the method '{self.method}' cannot use the search '{self.search}'")
        return self


class Specification(Section):
    model: Literal["baseline", "A1", "A2", "A3", "rational"]
    """A set of forecasting rules, or the hybrid rational model."""
    score_lag: int = Field(default=1, ge=1, le=2)
    """1 scores F(t-1) against x(t-1), as the authors' code does; 2 scores F(t-2), as printed."""
    values: dict[ParameterName, float]
    """Inputs: the fixed parameters and, in a simulation, the true values of the rest."""
    bounds: dict[ParameterName, Interval] = Field(min_length=1)
    """The parameters to estimate."""
    estimator: EstimatorSettings = EstimatorSettings()
    label: str = ""

    @model_validator(mode="after")
    def _moments_need_a_switching_model(self) -> Self:
        if self.model == "rational" and self.estimator.method == "moments":
            raise ValueError("the method 'moments' is for the switching models only")
        return self


class Cell(Specification):
    """One Monte Carlo experiment."""

    periods: PeriodCount = Field(default=500, ge=30)
    sample: str | None = None
    """Cells with the same value here estimate on the same simulated shocks."""
    assumed: dict[ParameterName, float] = Field(default_factory=dict)
    """Values that the estimator takes for fixed parameters in place of the true ones."""
    substitute: str = ""
    """Says what stands in for values that the paper does not print."""

    @model_validator(mode="after")
    def _estimated_parameters_have_true_values(self) -> Self:
        if unknown := [name for name in self.bounds if name not in self.values]:
            raise ValueError(f"'{unknown[0]}' has bounds but no true value under 'values'")
        return self


class Runs(Section):
    usual: RunCount
    long: RunCount
    """For samples of more than 1,000 periods."""

    def at(self, periods: int) -> int:
        return self.long if periods > 1000 else self.usual


class MonteCarlo(Section):
    cells: dict[str, Cell]
    runs: Runs
    draws: DrawCount = Field(ge=10)


class ProfileExperiment(MonteCarlo):
    points: PointCount = Field(ge=3)


class SampleSettings(Section):
    span: QuarterSpan
    output: str
    prices: str
    rate: str
    smoothing: PositiveFloat


class Empirical(Section):
    columns: dict[str, Specification]
    runs: RunCount
    draws: DrawCount = Field(ge=10)


class BoundIntervals(Section):
    columns: dict[str, dict[str, Specification]]
    """By the task that estimates them."""


class Settings(Section):
    baseline: MonteCarlo
    parametrisations: MonteCarlo
    heuristics: MonteCarlo
    memory: MonteCarlo
    moments: MonteCarlo
    bias: MonteCarlo
    profile_runs: Runs
    profile_points: PointCount = Field(ge=3)
    sample: SampleSettings
    us: Empirical
    us_checks: Empirical
    us_readings: Empirical = Empirical(columns={}, runs=1, draws=10)
    moment_readings: MonteCarlo = MonteCarlo(cells={}, runs=Runs(usual=1, long=1), draws=10)
    chunks: JobCount
    """Jobs per experiment."""
