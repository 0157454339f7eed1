"""The study's settings; their values are in config/studies/cognitive_discounting.yaml."""

from typing import Annotated, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    Field,
    PositiveFloat,
    model_validator,
)

from boundedlab.limits import (
    BurnIn,
    DrawCount,
    JobCount,
    LagCount,
    PeriodCount,
    PointCount,
    RunCount,
    SmallCount,
    StartCount,
    StepCount,
)
from boundedlab.settings import Interval, QuarterSpan, Section

ParameterName = Literal[
    "m_bar", "gamma", "phi_pi", "phi_x", "rho_i", "rho_d", "rho_m", "sigma_d", "sigma_s", "sigma_m"
]  # fmt: skip
ESTIMATED: tuple[ParameterName, ...] = get_args(ParameterName)
SCALES = ("gamma", "sigma_d", "sigma_s", "sigma_m")


def _usable(bounds: dict[ParameterName, Interval]) -> dict[ParameterName, Interval]:
    for name in ESTIMATED:
        if name not in bounds:
            raise ValueError(f"'{name}' has no bounds")
        lower, upper = bounds[name]
        if name in SCALES and lower <= 0:
            raise ValueError(f"the lower bound of '{name}' must be above 0")
        if name.startswith("rho") and not -1 < lower < upper < 1:
            raise ValueError(f"the bounds of '{name}' must lie strictly between -1 and 1")
        if name == "m_bar" and not 0 <= lower < upper <= 1:
            raise ValueError("the bounds of 'm_bar' must lie between 0 and 1")
    return bounds


Bounds = Annotated[dict[ParameterName, Interval], AfterValidator(_usable)]
Share = Annotated[float, Field(gt=0, lt=1)]
Persistence = Annotated[float, Field(gt=-1, lt=1)]

Gap = Literal["cbo", "cbo_2019", "hp"]
Prices = Literal["deflator", "cpi", "deflator_year"]
Rates = Literal["quarterly", "annual", "mixed"]
Trend = Literal["linear", "mean", "hp", "none"]
NaturalRate = Literal["laubach_williams", "constant"]
RealRateLag = Literal["as_printed", "predetermined"]
Forcing = Literal["output_gap", "labour_share"]
Restriction = Literal["wide", "least_gamma", "unit_sigma_m"]


class Calibration(Section):
    beta: Share
    theta: Share
    phi: float = Field(ge=0)


class ParameterPoint(Section):
    m_bar: float = Field(gt=0, le=1)
    gamma: PositiveFloat
    phi_pi: float
    phi_x: float
    rho_i: Persistence
    rho_d: Persistence
    rho_m: Persistence
    sigma_d: PositiveFloat
    sigma_s: PositiveFloat
    sigma_m: PositiveFloat


class CurvePoint(Section):
    m_bar: float = Field(gt=0, le=1)
    gamma: PositiveFloat


class Definition(Section):
    """One reading of the paper's description of its data."""

    gap: Gap
    prices: Prices
    """`deflator_year` is the change on a year before; the others are changes on the quarter."""
    rates: Rates
    """Per cent a quarter or a year; `mixed` has inflation a quarter and interest a year."""
    trend: Trend
    """What is removed from every series."""
    natural_rate: NaturalRate
    real_rate_lag: RealRateLag
    """As printed, the IS curve's instruments include i(t-1) - π(t), which is unknown at t-1."""
    forcing: Forcing
    """What drives inflation in the single-equation Phillips curve."""


class Specification(Definition):
    """A definition of the data, and the space in which the system is estimated on it."""

    bounds: Restriction = "wide"


class Choices(Section):
    """The specification chart runs every combination that makes sense."""

    gap: list[Gap] = Field(min_length=1)
    prices: list[Prices] = Field(min_length=1)
    rates: list[Rates] = Field(min_length=1)
    trend: list[Trend] = Field(min_length=1)
    natural_rate: list[NaturalRate] = Field(min_length=1)
    real_rate_lag: list[RealRateLag] = Field(min_length=1)
    forcing: list[Forcing] = Field(min_length=1)
    bounds: list[Restriction] = Field(default=["wide"], min_length=1)
    """Those of `likelihood`; with γ at least `least_gamma`; or with σ_m held at 1."""


class SampleSettings(Section):
    span: QuarterSpan
    smoothing: PositiveFloat


class LikelihoodSettings(Section):
    bounds: Bounds
    starts: StartCount


class ScoreSets(Section):
    alpha: Share
    draws: DrawCount
    """Uniform draws for each group of parameters."""
    starts: StartCount
    """Searches for each end of a set."""
    iterations: StepCount
    """The limit for each search. An end errs inwards if it is too low."""


class Simulated(Section):
    """The design of Table 2."""

    bounds: Bounds
    periods: PeriodCount = Field(ge=30)
    burn_in: BurnIn
    samples: RunCount
    """Samples on which the ends of the sets are found."""
    coverage_runs: RunCount


class GmmAxis(Section):
    first: float
    last: float
    points: PointCount = Field(ge=2)

    @model_validator(mode="after")
    def _rises_from_above_zero(self) -> Self:
        if not 0 < self.first < self.last:
            raise ValueError("'first' must be above 0 and below 'last'")
        return self


class GmmGrid(Section):
    m_bar: GmmAxis
    gamma: GmmAxis


class Gmm(Section):
    grid: GmmGrid
    hac_lags: LagCount
    least_distortion: float = Field(ge=0, lt=0.9)
    short_grid_gamma: PositiveFloat
    """Where the paper's appendix ends the grid for γ."""

    @model_validator(mode="after")
    def _grids_are_usable(self) -> Self:
        if self.grid.m_bar.last > 1:
            raise ValueError("the grid for m_bar cannot pass 1")
        if self.short_grid_gamma <= self.grid.gamma.first:
            raise ValueError("short_grid_gamma must be above the first point of the grid for gamma")
        return self


class Size(Section):
    """The Monte Carlo on tests in the restricted model."""

    rho_d: Persistence
    rho_m: list[Persistence] = Field(min_length=1)
    periods: PeriodCount = Field(ge=30)
    runs: RunCount

    @model_validator(mode="after")
    def _persistences_differ(self) -> Self:
        if max(self.rho_m) >= self.rho_d:
            raise ValueError("every rho_m must be below rho_d")
        return self


class WeakInstruments(Section):
    """The Monte Carlo on the coverage of GMM sets in a linear model."""

    concentrations: list[Annotated[float, Field(ge=0)]] = Field(min_length=1)
    instruments: SmallCount
    endogeneity: Persistence
    observations: PeriodCount = Field(ge=100)
    runs: RunCount


class Chart(Section):
    choices: Choices
    starts: StartCount
    """Random starts on each definition, besides the baseline's highest peaks."""
    gamma_points: PointCount = Field(ge=2)
    least_gamma: PositiveFloat = 0.5
    most_definitions: PointCount = 1000
    """For each estimate. The named readings come first."""


class ProfileEffort(Section):
    points: PointCount = Field(ge=2)
    starts: SmallCount
    """Searches at each point. With two or more, its neighbours also give starts."""


class Settings(Section):
    calibration: Calibration
    published_point: ParameterPoint
    """An input: the paper's Table 1, from which the simulations draw."""
    published_phillips: CurvePoint = CurvePoint(m_bar=0.393, gamma=7.944)
    """An input: the paper's estimate of the Phillips curve, around which Wald sets are drawn."""
    sample: SampleSettings
    baseline: Definition
    likelihood: LikelihoodSettings
    score_sets: ScoreSets
    simulated: Simulated
    gmm: Gmm
    size: Size
    weak_instruments: WeakInstruments
    chart: Chart
    profiles: ProfileEffort = ProfileEffort(points=3, starts=1)
    chunks: JobCount
    """Jobs for each of the three longest experiments."""


# What each task reads.


class IdentificationTask(Section):
    calibration: Calibration
    point: ParameterPoint
    size: Size


class SimulatedTask(Section):
    calibration: Calibration
    point: ParameterPoint
    design: Simulated
    sets: ScoreSets


class SystemTask(Section):
    calibration: Calibration
    baseline: Definition
    likelihood: LikelihoodSettings
    sets: ScoreSets


class CurvesTask(Section):
    calibration: Calibration
    baseline: Definition
    gmm: Gmm


class SetsTask(CurvesTask):
    published_phillips: CurvePoint


class ChartTask(CurvesTask):
    choices: Choices
    likelihood: LikelihoodSettings
    least_gamma: PositiveFloat = 0.5
    most_definitions: PointCount = 1000


class ProfilesTask(Section):
    calibration: Calibration
    baseline: Definition
    bounds: Bounds
    least_gamma: PositiveFloat
    effort: ProfileEffort
    sets: ScoreSets
