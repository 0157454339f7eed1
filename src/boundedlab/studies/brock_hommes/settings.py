"""The study's settings; their values are in config/studies/brock_hommes.yaml."""

import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveFloat,
    SerializerFunctionWrapHandler,
    StringConstraints,
    field_validator,
    model_serializer,
    model_validator,
)

from boundedlab.errors import suggestion
from boundedlab.limits import (
    MOST_RUNS,
    DrawCount,
    JobCount,
    PeriodCount,
    PointCount,
    RunCount,
    SmallCount,
    StartCount,
    StepCount,
)
from boundedlab.settings import DateSpan, Interval, Section

Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z]\w*$")]
Law = Literal["normal", "uniform", "wide_uniform"]
"""At scale s, `normal` and `uniform` have the SD s, and `wide_uniform` covers ±3s."""


class Cell(Section):
    """One Monte Carlo experiment, or the part of one that a grid's panel or row sets."""

    beta: NonNegativeFloat = 0.0
    types: SmallCount = Field(default=5, ge=2)
    trends: list[float] | None = None
    """The true g_2, g_3 and so on. Without them, each run draws its own."""
    biases: list[float] | None = None
    trend_sd: NonNegativeFloat = 0.4
    bias_sd: NonNegativeFloat = 0.3
    fixed_beliefs: bool = False
    """Draw the beliefs once for the whole grid."""
    gross_rate: PositiveFloat = 1.0001
    law: Law = "normal"
    scale: PositiveFloat = 1.0
    assumed_law: Law | None = None
    """What the estimator draws from, if not the true law."""
    assumed_scale: PositiveFloat | None = None
    periods: PeriodCount = Field(default=5000, ge=10)
    burn_in: PeriodCount = Field(default=100, ge=3)
    draws: DrawCount = Field(default=1000, ge=10)
    beta_bounds: Interval = (-1.0, 3.0)
    """In multiples of the true β. The one start is uniform within the bounds."""
    zero_beta_bounds: Interval = (-0.5, 0.5)
    unbounded_starts: Interval | None = None
    """If given, β starts in this range and has no bounds."""
    beliefs: Literal["known", "symmetric", "signed"] = "known"
    """Estimated beliefs lie within ±`belief_reach` times the truth, or on its side of zero."""
    belief_reach: float = Field(default=3.0, gt=1)
    test_switching: bool = False
    """Also fit β = 0, for a likelihood-ratio test."""

    @property
    def has_like_chartists(self) -> bool:
        """Whether bounds at zero meet trends of one sign. The paper's example has opposite ones."""
        return self.beliefs == "signed" and len({trend > 0 for trend in self.trends or []}) == 1

    @model_serializer(mode="wrap")
    def _only_what_is_set(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        # Otherwise a stored row's defaults would override its panel.
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}


class CellGrid(Section):
    """A cell for each panel and row. A row's settings override its panel's, and those `common`."""

    common: Cell = Cell()
    panels: dict[str, Cell] = Field(min_length=1)
    rows: dict[str, Cell] = Field(min_length=1)
    most_runs: RunCount | None = None

    def cells(self) -> dict[tuple[str, str], Cell]:
        return {
            (panel_name, row_name): self.common.model_copy(update=_given(panel) | _given(row))
            for panel_name, panel in self.panels.items()
            for row_name, row in self.rows.items()
        }

    @model_validator(mode="after")
    def _beliefs_fit_types(self) -> Self:
        for (panel, row), cell in self.cells().items():
            where, given = f"panel '{panel}', row '{row}'", (cell.trends, cell.biases)
            if any(values is not None and len(values) != cell.types - 1 for values in given):
                raise ValueError(f"{where} needs {cell.types - 1} trends and as many biases")
            if cell.beliefs != "known" and not all(values and all(values) for values in given):
                raise ValueError(f"{where} estimates beliefs, so needs non-zero trends and biases")
            if cell.test_switching and cell.beliefs == "known":
                raise ValueError(f"{where} can test for switching only if it estimates beliefs")
        return self


def _given(cell: Cell) -> dict[str, Any]:
    return {name: getattr(cell, name) for name in cell.model_fields_set}


class MonteCarlo(Section):
    grids: dict[Name, CellGrid]
    runs: RunCount


class EarlyStopping(Section):
    panels: dict[Name, list[str]]
    """By grid, the panels to fit again with SciPy's SLSQP."""
    runs: RunCount
    other_runs: int = Field(ge=0, le=MOST_RUNS)
    """For every other panel of `beta` and `beliefs`; 0 leaves them out."""


class ActiveSet(Section):
    """Every cell of `beta` and `beliefs` again, with a search like that of MATLAB's fmincon."""

    runs: int = Field(default=0, ge=0, le=MOST_RUNS)
    """0 leaves it out."""
    estimates: RunCount = 200
    """A cell that loses many runs gets more, if eight times as many would give this number."""


class Refits(Section):
    grids: dict[Name, CellGrid]
    effort: ActiveSet


class Resolution(Section):
    """How many runs, and how many values of each parameter, a picture of the likelihood takes."""

    runs: RunCount
    points: PointCount = Field(ge=3)


class Shapes(Section):
    profiles: dict[Name, CellGrid]
    surfaces: dict[Name, CellGrid]
    profile: Resolution
    surface: Resolution


class Index(Section):
    series: str
    """Its name under `sources`."""
    label: str
    end: datetime.date | None = None
    observations: PeriodCount | None = Field(default=None, ge=30)
    """Rows up to `end`; all if empty."""
    calendar: str = "as given"
    """Or `weekdays`, or `weekdays until YYYY-MM-DD`: a holiday repeats the previous close."""

    @field_validator("calendar")
    @classmethod
    def _calendar_exists(cls, calendar: str) -> str:
        if calendar.startswith("weekdays until "):
            datetime.date.fromisoformat(calendar.removeprefix("weekdays until "))
        elif calendar not in ("as given", "weekdays"):
            raise ValueError("use 'as given', 'weekdays' or 'weekdays until YYYY-MM-DD'")
        return calendar


class MarketSettings(Section):
    """What is estimated on data, in units of the series' SD. Other beliefs are zero."""

    types: SmallCount = Field(default=2, ge=2)
    starts: dict[str, Interval]
    """The free parameters and the box of their starts. `fraction` for `beta` fixes the shares."""
    bounded: tuple[str, ...] = ()
    """The parameters that must stay in that box."""

    @model_validator(mode="after")
    def _parameters_exist(self) -> Self:
        beliefs = [f"{letter}{h}" for h in range(2, self.types + 1) for letter in "gb"]
        known = ["fraction" if "fraction" in self.starts else "beta", *beliefs, "noise_intensity"]
        for name in self.starts:
            if name not in known:
                raise ValueError(f"this model has no parameter '{name}'. {suggestion(name, known)}")
        if self.starts.get("noise_intensity", (0, 0))[0] <= 0:
            raise ValueError("'starts' needs a positive range for noise_intensity")
        if unknown := [name for name in self.bounded if name not in self.starts]:
            raise ValueError(f"'{unknown[0]}' is bounded, but has no range under 'starts'")
        return self


class Specification(Section):
    """One estimation on an index."""

    model: MarketSettings
    window: PeriodCount = Field(ge=2)
    centred: bool = True
    frequency: Literal["daily", "weekly", "monthly"] = "daily"
    observations: PeriodCount | None = Field(default=None, ge=30)
    """In place of the index's own."""
    gross_rate: PositiveFloat = 1.0001
    memory: SmallCount = 1
    """Each run draws each type's memory uniformly from 1 to this."""
    law: Literal["normal", "uniform"] = "normal"
    most_runs: RunCount | None = None
    exact: bool = False
    """Also estimate by exact Gaussian ML, and test β = 0."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.centred and self.window % 2 == 0:
            raise ValueError(f"a centred window has an odd number of rows, not {self.window}")
        if self.exact and ("beta" not in self.model.starts or self.memory > 1):
            raise ValueError("'exact' needs a model with beta and without random memory")
        return self


class Estimates(Section):
    specifications: dict[Name, Specification]
    runs: RunCount
    draws: DrawCount = Field(ge=10)
    starts: StartCount


class Rolling(Estimates):
    length: PeriodCount = Field(ge=30)
    step: PeriodCount
    discard: PeriodCount = Field(ge=3)
    """Observations at the start of each window that serve as lags only."""

    @model_validator(mode="after")
    def _leaves_observations(self) -> Self:
        if self.length - self.discard < 20:
            raise ValueError("'length' must exceed 'discard' by at least 20")
        return self


class Simplex(Section):
    """Estimates on the indices again, by Nelder-Mead, with new kernel draws at each evaluation."""

    runs: int = Field(default=0, ge=0, le=MOST_RUNS)
    """0 leaves it out."""
    evaluations: StepCount = 50
    """From each start."""
    units: dict[Name, dict[Name, PositiveFloat]] = Field(default_factory=dict)
    """By index and specification, the index points in one unit of the data. Only these are run."""


class IndexShapes(Section):
    profiles: list[Name]
    """Names of specifications under `estimates`."""
    surface_of: Name
    ridge_of: Name
    ranges: dict[str, Interval]
    draws: DrawCount = Field(ge=10)
    profile: Resolution
    surface: Resolution


class IndexEstimates(Section):
    index: Index
    estimates: Estimates


class IndexSimplex(Section):
    index: Index
    estimates: Estimates
    evaluations: StepCount
    units: dict[Name, PositiveFloat]


class IndexRolling(Section):
    index: Index
    rolling: Rolling


class IndexPictures(Section):
    index: Index
    specifications: dict[Name, Specification]
    shapes: IndexShapes
    estimates_task: str


class Chunks(Section):
    """Jobs per task."""

    beta: JobCount
    other: JobCount


class Settings(Section):
    beta: MonteCarlo
    beliefs: MonteCarlo
    sizes: MonteCarlo
    early_stopping: EarlyStopping
    active_set: ActiveSet = ActiveSet()
    shapes: Shapes
    drop_underflows: bool
    """Count a run as failed if plain floating point, without logarithms, would break on it."""
    indices: dict[Name, Index]
    estimates: Estimates
    rolling: Rolling
    main_index: str
    """The index of `checks` and `index_shapes`."""
    checks: Estimates
    simplex: Simplex = Simplex()
    index_shapes: IndexShapes
    crashes: dict[str, datetime.date]
    recessions: list[DateSpan]
    chunks: Chunks

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        if self.main_index not in self.indices:
            hint = suggestion(self.main_index, self.indices)
            raise ValueError(f"main_index '{self.main_index}' is not among the indices. {hint}")
        grids = self.beta.grids | self.beliefs.grids
        if twice := sorted(
            (self.beta.grids.keys() & self.beliefs.grids) | (grids.keys() & self.sizes.grids)
        ):
            raise ValueError(f"two grids are named '{twice[0]}'")
        for grid, panels in self.early_stopping.panels.items():
            if grid not in grids or not panels or set(panels) - grids[grid].panels.keys():
                raise ValueError(f"early_stopping: no grid '{grid}' has the panels {panels}")
        shapes, known = self.index_shapes, self.estimates.specifications
        for name in (*shapes.profiles, shapes.surface_of, shapes.ridge_of):
            if name not in known:
                raise ValueError(f"index_shapes: '{name}' is unknown. {suggestion(name, known)}")
            if lacking := known[name].model.starts.keys() - shapes.ranges.keys():
                raise ValueError(f"index_shapes.ranges lacks '{min(lacking)}'")
        if "fraction" not in known[shapes.ridge_of].model.starts:
            raise ValueError("index_shapes.ridge_of must name a model with a fraction")
        return self

    @model_validator(mode="after")
    def _units_are_of_estimates(self) -> Self:
        specifications = [*self.estimates.specifications, *self.checks.specifications]
        names = [(index, list(self.indices)) for index in self.simplex.units]
        names += [(name, specifications) for units in self.simplex.units.values() for name in units]
        for name, choices in names:
            if name not in choices:
                raise ValueError(f"simplex: '{name}' is unknown. {suggestion(name, choices)}")
        return self
