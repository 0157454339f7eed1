"""The study's tasks."""

from functools import partial

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.cognitive_discounting.settings import (
    ChartTask,
    IdentificationTask,
    ProfilesTask,
    SetsTask,
    Settings,
    SimulatedTask,
    SystemTask,
)

# The series that only some definitions need.
FURTHER_SERIES = {
    "cbo": ("GDPPOT",),
    "cbo_2019": ("GDPC1_2019", "GDPPOT_2019"),
    "cpi": ("CPIAUCSL",),
    "laubach_williams": ("natural_rate",),
}


def tasks(settings: Settings) -> list[Task]:
    calibration, point = settings.calibration, settings.published_point
    baseline, sets, chunks = settings.baseline, settings.score_sets, settings.chunks
    chosen = set(dict(baseline).values()).union(*dict(settings.chart.choices).values())
    further = [name for key, names in FURTHER_SERIES.items() if key in chosen for name in names]
    identification = IdentificationTask(calibration=calibration, point=point, size=settings.size)
    simulated = SimulatedTask(
        calibration=calibration, point=point, design=settings.simulated, sets=sets
    )
    system = SystemTask(
        calibration=calibration,
        baseline=baseline,
        likelihood=settings.likelihood,
        sets=sets,
    )
    curves = SetsTask(
        calibration=calibration,
        baseline=baseline,
        gmm=settings.gmm,
        published_phillips=settings.published_phillips,
    )
    grid = settings.gmm.grid
    gamma = grid.gamma.model_copy(update={"points": settings.chart.gamma_points})
    chart = ChartTask(
        calibration=calibration,
        baseline=baseline,
        gmm=settings.gmm.model_copy(update={"grid": grid.model_copy(update={"gamma": gamma})}),
        choices=settings.chart.choices,
        likelihood=settings.likelihood.model_copy(update={"starts": settings.chart.starts}),
        least_gamma=settings.chart.least_gamma,
        most_definitions=settings.chart.most_definitions,
    )
    profiles = ProfilesTask(
        calibration=calibration,
        baseline=baseline,
        bounds=settings.likelihood.bounds,
        least_gamma=settings.chart.least_gamma,
        effort=settings.profiles,
        sets=sets,
    )
    simulation, check = partial(Task, stage="monte_carlo"), partial(Task, stage="robustness")
    return [
        simulation("identification", "identification:analyse", identification, chunks=chunks),
        simulation("weak_instruments", "weak_instruments:coverage", settings.weak_instruments),
        simulation("simulated", "simulated:sets", simulated, chunks=chunks),
        Task(
            "sample",
            "sample:build",
            settings.sample,
            series=("GDPC1", "GDPDEF", "FEDFUNDS"),
            optional_series=("PRS85006173", *further),
            stage="filter",
        ),
        # Searches end on ridges of the likelihood.
        Task("system", "system:estimates", system, after=("sample",), sensitive=True),
        Task("curves", "curves:sets", curves, after=("sample",)),
        check("chart", "chart:estimates", chart, after=("sample", "system"), chunks=chunks),
        check("profiles", "profiles:trace", profiles, after=("sample", "chart")),
    ]
