"""The study's tasks."""

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.heuristic_switching.settings import ProfileExperiment, Settings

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

    def estimates(name: str, module: str, *after: str) -> Task:
        function, section = f"{module}:estimates", getattr(settings, name)
        return Task(name, function, section, after, chunks=chunks, sensitive=name in SENSITIVE)

    return [
        *(estimates(name, "monte_carlo") for name in SIMULATIONS),
        Task("profiles", "monte_carlo:profiles", profiles, chunks=chunks),
        Task("sample", "sample:build", sample, series=(sample.output, sample.prices, sample.rate)),
        *(estimates(name, "empirical", "sample") for name in ("us", "us_checks", "us_readings")),
    ]
