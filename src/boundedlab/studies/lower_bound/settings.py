"""The study's settings; their values are in config/studies/lower_bound.yaml."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveFloat,
    ValidationInfo,
    field_validator,
    model_validator,
)

from boundedlab.errors import suggestion
from boundedlab.limits import (
    BurnIn,
    DrawCount,
    JobCount,
    ParticleCount,
    PeriodCount,
    PointCount,
    RunCount,
    StepCount,
)
from boundedlab.settings import Interval, Quarter, QuarterSpan, Section

ParameterName = Literal[
    "m", "m_f", "h", "a_bar", "omega", "kappa", "pi_bar", "rho_r", "psi_pi", "psi_y", "psi_dy",
    "rho_a", "rho_b", "sigma_a", "sigma_b", "sigma_r",
]  # fmt: skip
ModelName = Literal["bounded_notional", "bounded_nominal", "rational_notional", "rational_nominal"]
ScheduleName = Literal["fixed", "adaptive"]
ErrorReading = Literal["relative", "absolute"]
PriorReading = Literal["sd", "variance", "freedom"]
FilterName = Literal["bootstrap", "tempered", "guided"]
StateParticles = Annotated[ParticleCount, Field(ge=2)]
ParameterParticles = Annotated[ParticleCount, Field(ge=16)]

PARAMETERS: tuple[ParameterName, ...] = get_args(ParameterName)
MODELS: tuple[ModelName, ...] = get_args(ModelName)
SCHEDULES: tuple[ScheduleName, ...] = get_args(ScheduleName)
ERROR_READINGS: tuple[ErrorReading, ...] = get_args(ErrorReading)
NOTIONAL_MODELS: tuple[ModelName, ...] = ("bounded_notional", "rational_notional")


def estimated(model: ModelName) -> list[ParameterName]:
    """Rational expectations fix M and M^f at one."""
    return [name for name in PARAMETERS if model.startswith("bounded") or name not in ("m", "m_f")]


class SampleSettings(Section):
    span: QuarterSpan
    output: str
    population: str | None
    """Divides output; empty if that is per head already."""
    prices: str
    rate: str
    zero_below: NonNegativeFloat
    """Rates up to this, in per cent a quarter, count as zero."""


class Marginal(Section):
    family: Literal["beta", "normal", "positive_normal", "inverse_gamma"]
    mean: float
    sd: PositiveFloat


class Calibration(Section):
    sigma: PositiveFloat
    beta: float = Field(gt=0, le=1)
    epsilon: float = Field(gt=1)


class GridSettings(Section):
    points: int = Field(ge=2, le=15)
    """Per state; there are five states."""
    output: PositiveFloat
    """Half-width for lagged output, in per cent."""
    rate: PositiveFloat
    """Half-width for the lagged rate, in per cent a quarter."""
    shocks: PositiveFloat
    """Half-width for the shocks, in unconditional SDs."""


SplinePoints = Annotated[int, Field(ge=2, le=61)]


class Splines(Section):
    """The grid of our solver."""

    points: tuple[SplinePoints, SplinePoints, SplinePoints, SplinePoints]
    """For preferences, technology, lagged output and the rule's intercept."""
    final_points: tuple[SplinePoints, SplinePoints, SplinePoints, SplinePoints]
    """The same for the last step."""
    preference: Interval
    """In unconditional SDs."""
    technology: Interval
    """In unconditional SDs."""
    output: Interval
    """In per cent."""
    rate: Interval
    """The lagged rate less its steady state, in per cent a quarter."""
    boom: PositiveFloat
    """Nodes are left out where changing prices would cost this many per cent of output."""
    tolerance: PositiveFloat

    @model_validator(mode="after")
    def _holds_the_steady_state(self) -> Self:
        for name in ("preference", "technology", "output", "rate"):
            if not getattr(self, name)[0] < 0 < getattr(self, name)[1]:
                raise ValueError(f"{name} must run from below zero to above it")
        return self


def _our_splines() -> Splines:
    from boundedlab.models.lower_bound.model import SPLINES

    return Splines(**SPLINES._asdict())


class Specification(Section):
    """What turns parameters into a likelihood, the filter aside."""

    calibration: Calibration
    grid: GridSettings
    tolerance: PositiveFloat
    most_iterations: StepCount
    error_shares: tuple[PositiveFloat, PositiveFloat, PositiveFloat]
    """Measurement-error variances as shares of those of growth, inflation and the rate."""
    burn_in: BurnIn
    """Unobserved quarters between the ergodic mean and the state before the sample."""


class NumericalVariant(Specification):
    """A specification under one reading of the paper, and with either solver."""

    splines: Splines | None = None
    """Empty for the paper's solver, on `grid`."""
    errors: ErrorReading = "relative"
    """`absolute` takes `error_shares` for the variances themselves."""

    @classmethod
    def of(cls, spec: Specification, **changes: Any) -> Self:
        return cls(**dict(spec) | changes)


class Filter(Section):
    method: FilterName
    particles: StateParticles
    inefficiency: float = Field(default=3.0, gt=1)
    """The tempered filter's r*."""


class Fixed(Section):
    stages: StepCount
    curvature: PositiveFloat
    mutations: StepCount


class Adaptive(Section):
    kept_share: float = Field(gt=0, lt=1)
    """Of the effective sample size, at each step towards the posterior."""
    mutations: StepCount
    """The least rounds in which the importance density is fitted again."""


class Importance(Section):
    step_draws: ParameterParticles
    """For each step from the prior towards the posterior."""
    most_steps: StepCount
    round_draws: ParameterParticles
    most_rounds: StepCount
    draws: ParameterParticles
    """The final ones, which alone enter the results."""
    guided_particles: StateParticles
    """The least for the guided filter, whose noise goes straight into the weights."""
    extra_batches: int = Field(default=0, ge=0, le=100)
    """How often an estimate that has not converged may take as many final draws again."""


class Paths(Section):
    """For the marginal likelihood of each first part of the sample."""

    batch: ParameterParticles
    most_batches: StepCount
    effective_size: PositiveFloat


class SamplerRun(Section):
    """One run of the sampler."""

    model: ModelName
    specification: NumericalVariant
    priors: dict[ParameterName, Marginal]
    filter: Filter
    particles: ParameterParticles
    schedule: Fixed | Adaptive
    run: int = 1
    importance: Importance | None = None
    """With it, the adaptive schedule ends in as many importance draws as there are `particles`."""
    inverse_gamma: PriorReading = "sd"
    is_last: bool = True
    """Whether no later run adds draws from the same posterior."""

    @field_validator("specification", mode="before")
    @classmethod
    def _as_variant(cls, spec: Any) -> Any:
        return NumericalVariant.of(spec) if type(spec) is Specification else spec


class PathExperiment(Section):
    specification: NumericalVariant
    priors: dict[ParameterName, Marginal]
    filter: Filter
    paths: Paths


class Pooling(Section):
    runs: RunCount


class Check(Section):
    """The notional-rate models estimated again, on other data or on a grid of the paper's."""

    label: str
    grid: GridSettings | None = None
    sample: SampleSettings | None = None


class PosteriorExperiment(Section):
    """What every experiment at given parameters needs."""

    specification: Specification
    splines: Splines = Field(default_factory=_our_splines)
    published_means: dict[ModelName, dict[ParameterName, float]]


class Filtering(Section):
    particles: StateParticles
    draws: DrawCount
    """From the posterior, for filtered means."""


class Spells(Section):
    draws: DrawCount
    paths: RunCount
    periods: PeriodCount = Field(ge=20)


class News(Section):
    size: float
    """In per cent a quarter."""
    dates: list[Quarter] = Field(min_length=1)
    horizon: PeriodCount = Field(ge=2)
    draws: DrawCount = 4
    """From each posterior, for the verdicts."""


class Regions(Section):
    psi_pi: Interval
    psi_y: Interval
    points: tuple[Annotated[PointCount, Field(ge=2)], Annotated[PointCount, Field(ge=2)]]
    discounts: list[Annotated[float, Field(gt=0, le=1)]] = Field(min_length=1)
    """The values that M and M^f take in turn."""
    draws: DrawCount = 8
    """From each posterior, for the verdicts. Each tries a few cells of the plane."""


class FilterComparison(Section):
    bootstrap: StateParticles
    tempered: StateParticles
    runs: RunCount = Field(ge=2)
    ladder: list[StateParticles] = Field(min_length=1)
    """Sizes of the guided filter to try against the tempered one."""
    ladder_runs: RunCount = Field(ge=2)


class Implications(PosteriorExperiment):
    priors: dict[ParameterName, Marginal] = Field(default_factory=dict)
    filtering: Filtering
    spells: Spells
    news: News
    grids: dict[str, GridSettings]


class RegionExperiment(PosteriorExperiment):
    regions: Regions
    papers_posterior: str | None = None
    """The task that estimates the bounded notional-rate model with the paper's solver."""


class FilterExperiment(PosteriorExperiment):
    comparison: FilterComparison
    filter_particles: dict[FilterName, StateParticles]


class Settings(Section):
    sample: SampleSettings
    specification: Specification
    splines: Splines = Field(default_factory=_our_splines)
    priors: dict[ParameterName, Marginal]
    filter: FilterName
    filter_particles: dict[FilterName, StateParticles]
    particles: ParameterParticles
    """Of the paper's sampler."""
    fixed: Fixed
    adaptive: Adaptive
    importance: Importance = Importance(
        step_draws=460,
        most_steps=20,
        round_draws=600,
        most_rounds=8,
        draws=2800,
        guided_particles=512,
    )
    paths: Paths = Paths(batch=400, most_batches=24, effective_size=30)
    runs: RunCount
    """Independent runs of the sampler, for each model and schedule."""
    checks: dict[str, Check]
    checks_to_run: list[str]
    """Names from `checks`. Each costs two more estimations."""
    check_particles: ParameterParticles
    """The final importance draws of a check; on a grid of the paper's, three times as many."""
    published_means: dict[ModelName, dict[ParameterName, float]]
    """Inputs: the figures are drawn at these too. No estimation reads them."""
    filtering: Filtering
    spells: Spells
    news: News
    regions: Regions
    comparison: FilterComparison
    threads: JobCount
    """For one job. A local run uses no more than its cores."""

    def filter_for(self, schedule: ScheduleName, method: FilterName | None = None) -> Filter:
        method = method or self.filter
        least = self.importance.guided_particles * ((schedule, method) == ("adaptive", "guided"))
        return Filter(method=method, particles=max(self.filter_particles[method], least))

    @property
    def papers_check(self) -> str | None:
        """The check that is run with the paper's solver on its own grid and sample, if any."""
        for name in self.checks_to_run:
            if self.checks[name].grid == self.specification.grid and not self.checks[name].sample:
                return name
        return None

    @field_validator("checks", mode="before")
    @classmethod
    def _checks_vary_the_sample(cls, checks: Any, info: ValidationInfo) -> Any:
        """A check states only what it changes, so it follows the sample to another span."""
        if "sample" not in info.data or not isinstance(checks, dict):
            return checks
        sample = info.data["sample"].model_dump()
        return {
            name: one | {"sample": sample | one["sample"]}
            if isinstance(one, dict) and isinstance(one.get("sample"), dict)
            else one
            for name, one in checks.items()
        }

    @model_validator(mode="after")
    def _checks_are_defined(self) -> Self:
        if unknown := [name for name in self.checks_to_run if name not in self.checks]:
            hint = suggestion(unknown[0], self.checks)
            raise ValueError(f"checks_to_run holds the unknown '{unknown[0]}'. {hint}")
        return self

    @model_validator(mode="after")
    def _news_falls_in_the_sample(self) -> Self:
        span = self.sample.span
        if outside := [date for date in self.news.dates if not span.start < date <= span.end]:
            raise ValueError(
                f"news.dates holds {outside[0]}, but must lie after {span.start} and by {span.end}"
            )
        return self
