"""The study's settings; their values are in config/studies/animal_spirits.yaml."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    Field,
    PositiveFloat,
    field_validator,
    model_validator,
)

from boundedlab.limits import BurnIn, JobCount, PeriodCount, RunCount, SmallCount, StartCount
from boundedlab.settings import Interval, Quarter, QuarterSpan, Section

ParameterName = Literal[
    "alpha", "kappa", "sigma_pi", "chi", "tau", "sigma_y", "phi_pi", "phi_y", "phi_r", "sigma_r",
    "beta", "delta", "rho", "gamma",
]  # fmt: skip
PARAMETERS: tuple[ParameterName, ...] = get_args(ParameterName)
BEHAVIOURAL = ("beta", "delta", "rho", "gamma")
FEWEST_QUARTERS = 40


def _check_range(name: str, *values: float) -> None:
    if min(values) < 0:
        raise ValueError(f"'{name}' cannot be negative, but is given {min(values):g}")
    if max(values) > 1 and name in ("alpha", "chi", "phi_r", "rho"):
        raise ValueError(f"'{name}' cannot exceed 1, but is given {max(values):g}")


class SampleSettings(Section):
    span: QuarterSpan
    output: str
    prices: str
    rate: str
    """In per cent a year."""
    seasonal_adjustment: Literal["stl", "none"] = "stl"
    """Of inflation."""
    smoothing: PositiveFloat = 1600
    filter_from: Quarter | None = None
    """Where the HP filter starts, if before the span."""
    label: str = ""

    @model_validator(mode="after")
    def _filter_covers_span(self) -> Self:
        if self.filter_from and self.filter_from > self.span.start:
            raise ValueError(f"filter_from {self.filter_from} is after the start {self.span.start}")
        return self

    @property
    def series(self) -> tuple[str, str, str]:
        return self.output, self.prices, self.rate


Timing = Literal["lagged", "last_forecast", "fixed_point"]
InflationShares = Literal["logit", "equal", "swapped", "targeters"]
Simulation = Literal["one_path", "samples"]


class Specification(Section):
    expectations: Literal["rational", "bounded"]
    fixed: dict[ParameterName, float] = Field(default={})
    """Every other parameter of the model is estimated."""
    bounds: dict[ParameterName, Interval] = Field(default={})
    """In place of the estimator's."""
    nu: float = Field(default=0.99, gt=0, le=1)
    timing: Timing = "lagged"
    """The shares of t score the forecast made in t-2 against t-1 (`lagged`), that made in t-1
    against t-1 (`last_forecast`), or that made in t-1 against t itself (`fixed_point`)."""
    inflation_shares: InflationShares = "logit"
    """`swapped` gives each inflation rule the other's share; `targeters` has no extrapolators."""
    simulation: Simulation = "one_path"
    """Moments of the whole simulation, or their mean over `samples` as long as the data."""
    label: str = ""

    @model_validator(mode="after")
    def _fixed_values_fit_the_model(self) -> Self:
        for name, value in self.fixed.items():
            if name in BEHAVIOURAL and self.expectations == "rational":
                raise ValueError(f"the rational model has no parameter '{name}'")
            _check_range(name, value)
        for name, ends in self.bounds.items():
            _check_range(name, *ends)
        if not self.free:
            raise ValueError("every parameter is fixed, so there is nothing to estimate")
        return self

    @property
    def free(self) -> list[ParameterName]:
        absent = BEHAVIOURAL if self.expectations == "rational" else ()
        return [name for name in PARAMETERS if name not in (*absent, *self.fixed)]

    def with_memory(self) -> Self:
        fixed = {name: value for name, value in self.fixed.items() if name != "rho"}
        return self.model_copy(update={"fixed": fixed})


class EstimatorSettings(Section):
    bounds: dict[ParameterName, Interval] = Field(min_length=len(PARAMETERS))
    lags: int = Field(default=8, ge=1, le=16)
    hac_lags: int = Field(default=5, ge=0, le=16)
    simulation_size: SmallCount = 10
    """S: the length of the simulation, in sample lengths."""
    burn_in: BurnIn = 200
    initial: dict[ParameterName, float] = Field(min_length=len(PARAMETERS))
    """The first starting point."""
    starts: StartCount = 5
    """Further ones, drawn at random, for simulated moments."""
    rational_starts: StartCount = 2
    steps: tuple[Annotated[float, Field(gt=0, lt=0.5)], ...] = Field(
        default=(0.05, 0.02, 0.005, 0.001), min_length=1
    )
    """Finite-difference steps for simulated moments, as shares of each parameter's range."""

    @field_validator("bounds")
    @classmethod
    def _admissible(cls, bounds: dict[ParameterName, Interval]) -> dict[ParameterName, Interval]:
        for name, ends in bounds.items():
            _check_range(name, *ends)
        return bounds

    @property
    def moments(self) -> int:
        return 9 * self.lags + 6


class FitExperiment(Section):
    """Specifications to fit, and how often."""

    cells: dict[str, Specification]
    estimator: EstimatorSettings
    runs: RunCount


class AcrossSamples(FitExperiment):
    samples: dict[str, SampleSettings]


class Readings(FitExperiment):
    point: dict[ParameterName, float]


class ReadingVariant(Section):
    """All the columns of Table 1 again, on other data, with another model or by another search."""

    label: str
    sample: SampleSettings
    inflation_shares: InflationShares = "logit"
    simulation: Simulation = "one_path"
    search: Literal["full", "from_initial", "from_published"] = "full"
    """Table 1's search, or one local descent from `estimator.initial` or `published_points`."""
    repeats: tuple[Literal["memory", "bootstrap"], ...] = ()
    """Further experiments to run under it."""

    def applied_to(self, spec: Specification) -> Specification:
        changes = {"inflation_shares": self.inflation_shares, "simulation": self.simulation}
        return spec.model_copy(update=changes)


class ModelSearch(Section):
    """Every combination of these is evaluated at the published estimates."""

    sample: SampleSettings
    timing: tuple[Timing, ...] = Field(min_length=1)
    inflation_shares: tuple[InflationShares, ...] = Field(min_length=1)
    simulation: tuple[Simulation, ...] = Field(min_length=1)


class Variants(FitExperiment):
    variants: dict[str, ReadingVariant]
    data_search: dict[str, SampleSettings]
    model_search: ModelSearch | None
    points: dict[str, dict[ParameterName, float]]
    rational: str
    bounded: str
    memory: list[str]
    memory_runs: RunCount
    bootstrap_runs: RunCount

    @property
    def samples(self) -> list[SampleSettings]:
        found = [*(one.sample for one in self.variants.values()), *self.data_search.values()]
        return [*found, self.model_search.sample] if self.model_search else found


class Truth(Section):
    """One Monte Carlo experiment."""

    column: str
    """The column of Table 1 whose published estimate is the truth."""
    periods: PeriodCount = Field(ge=FEWEST_QUARTERS)


class Recovery(FitExperiment):
    truths: dict[str, Truth]
    points: dict[str, dict[ParameterName, float]]


class Runs(Section):
    """Seeds for each simulated fit, or samples for the bootstrap and the Monte Carlo."""

    estimates: RunCount
    memory: RunCount
    us: RunCount
    data_choices: RunCount
    readings: RunCount
    bootstrap: RunCount
    recovery: RunCount
    variants: RunCount = 2


def _each(entries: Any, change: Callable[[dict[str, Any]], dict[str, Any]]) -> Any:
    """What is malformed passes through, for validation to name."""
    if not isinstance(entries, dict):
        return entries
    return {name: change(one) if isinstance(one, dict) else one for name, one in entries.items()}


def _varied(sample: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """If the span is moved to start before the early filter, the filter starts with the span."""
    whole = sample | changes
    start = whole["span"].get("start") if isinstance(whole.get("span"), dict) else None
    early = whole.get("filter_from")
    if isinstance(start, str) and isinstance(early, str) and start < early:
        return whole | {"filter_from": None}
    return whole


def _with_sample(sample: dict[str, Any], owner: dict[str, Any]) -> dict[str, Any]:
    changes = owner.get("sample", {})
    return owner | {"sample": _varied(sample, changes)} if isinstance(changes, dict) else owner


class Settings(Section):
    sample: SampleSettings
    estimator: EstimatorSettings
    columns: dict[str, Specification]
    """Of Table 1."""
    rational: str
    """The column that figures and claims take as the rational model."""
    bounded: str
    """The same for the bounded model."""
    published_points: dict[str, dict[ParameterName, float]]
    """Inputs, by column: the paper's estimates, which the further experiments start from."""
    memory: list[str] = Field(min_length=1)
    """Columns to estimate again with ρ free."""
    us_samples: dict[str, SampleSettings] = Field(min_length=1)
    us_columns: list[str] = Field(min_length=1)
    """The bounded models to set against the rational one on US data."""
    data_choices: dict[str, SampleSettings] = Field(min_length=1)
    readings: dict[str, Specification] = Field(min_length=1)
    recovery: dict[str, Truth] = Field(min_length=1)
    variants: dict[str, ReadingVariant] = Field(default={})
    data_search: dict[str, SampleSettings] = Field(default={})
    """Samples on which the rational model is evaluated at its published estimate, and fitted."""
    model_search: ModelSearch | None = None
    us_deflator: str = "GDPDEF"
    """The prices with which the US check is repeated."""
    runs: Runs
    chunks: JobCount
    """Jobs per experiment."""

    @model_validator(mode="before")
    @classmethod
    def _choices_vary_the_sample(cls, values: Any) -> Any:
        """A data choice states only what it changes, so it follows the sample to another span."""
        sample = values.get("sample")
        if not isinstance(sample, dict):
            return values
        whole = {
            "data_choices": _each(values.get("data_choices"), lambda one: sample | one),
            "data_search": _each(values.get("data_search"), partial(_varied, sample)),
            "variants": _each(values.get("variants"), partial(_with_sample, sample)),
        }
        if isinstance(values.get("model_search"), dict):
            whole["model_search"] = _with_sample(sample, values["model_search"])
        return values | {key: one for key, one in whole.items() if key in values}

    @model_validator(mode="after")
    def _names_refer_to_columns(self) -> Self:
        bounded = [self.bounded, *self.memory, *self.us_columns]
        simulated = [self.bounded, *(truth.column for truth in self.recovery.values())]
        for name in (self.rational, *bounded, *simulated):
            if name not in self.columns:
                raise ValueError(f"'{name}' is not among the columns: {', '.join(self.columns)}")
        for name, kind in [(self.rational, "rational"), *((name, "bounded") for name in bounded)]:
            if self.columns[name].expectations != kind:
                raise ValueError(f"the column '{name}' must have {kind} expectations")
        for name in simulated:
            given = self.published_points.get(name, {})
            if absent := [one for one in self.columns[name].free if one not in given]:
                raise ValueError(f"published_points.{name} lacks '{absent[0]}'")
        return self
