"""The study's tasks."""

from functools import partial

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.heuristic_switching.settings import Profiles, Settings

SIMULATIONS = ("baseline", "parametrisations", "heuristics", "memory", "moments", "bias")


def tasks(settings: Settings) -> list[Task]:
    sample, chunks = settings.sample, settings.chunks
    profiles = Profiles(
        cells=settings.baseline.cells,
        draws=settings.baseline.draws,
        runs=settings.profile_runs,
        points=settings.profile_points,
    )
    # Moments, and the likelihood of the US data, have many local optima.
    on_data = partial(Task, after=("sample",), chunks=chunks, sensitive=True)
    simulation = partial(Task, function="monte_carlo:estimates", chunks=chunks)
    return [
        *(
            simulation(name, settings=getattr(settings, name), sensitive=name == "moments")
            for name in SIMULATIONS
        ),
        Task("profiles", "monte_carlo:profiles", profiles, chunks=chunks),
        Task("sample", "sample:build", sample, series=(sample.output, sample.prices, sample.rate)),
        on_data("us", "empirical:estimates", settings.us),
        on_data("us_checks", "empirical:estimates", settings.us_checks),
    ]
