"""The study's tasks."""

from functools import partial

from boundedlab.pipeline.tasks import Stage, Task
from boundedlab.studies.heuristic_switching.settings import (
    BoundIntervals,
    ProfileExperiment,
    Settings,
)

SIMULATIONS = (
    "baseline",
    "parametrisations",
    "heuristics",
    "memory",
    "moments",
    "bias",
    "moment_readings",
)
# Their objectives have many local optima.
SENSITIVE = ("moments", "moment_readings", "us", "us_checks", "us_readings")


def tasks(settings: Settings) -> list[Task]:
    sample, chunks = settings.sample, settings.chunks
    profiles = ProfileExperiment(
        cells=settings.baseline.cells,
        draws=settings.baseline.draws,
        runs=settings.profile_runs,
        points=settings.profile_points,
    )

    def estimates(name: str, stage: Stage) -> Task:
        on_data = stage != "monte_carlo"
        module, after = ("empirical", ("sample",)) if on_data else ("monte_carlo", ())
        task = partial(Task, chunks=chunks, stage=stage, sensitive=name in SENSITIVE)
        return task(name, f"{module}:estimates", getattr(settings, name), after)

    exact = {
        task: {
            name: spec
            for name, spec in getattr(settings, task).columns.items()
            if spec.estimator.method == "exact"
            and not spec.estimator.floor
            and spec.model != "rational"
        }
        for task in ("us_checks", "us_readings")
    }
    on_bounds = BoundIntervals(columns=exact), ("sample", *exact)
    series = (sample.output, sample.prices, sample.rate)
    return [
        *(estimates(name, "monte_carlo") for name in SIMULATIONS),
        Task("profiles", "monte_carlo:profiles", profiles, chunks=chunks, stage="monte_carlo"),
        Task("sample", "sample:build", sample, series=series, stage="filter"),
        estimates("us", "estimate"),
        estimates("us_checks", "robustness"),
        estimates("us_readings", "robustness"),
        Task("us_intervals", "intervals:on_bounds", *on_bounds, stage="robustness"),
    ]
