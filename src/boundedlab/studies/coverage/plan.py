"""The study's tasks."""

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.coverage.settings import CoverageExperiment, Settings, example


def tasks(settings: Settings) -> list[Task]:
    planned = []
    for name, runs in settings.runs:
        are_files = name == "examples"
        models = {k: one for k, one in settings.models.items() if k.endswith(".py") == are_files}
        if runs and models:
            section = CoverageExperiment(level=settings.level, models=models, runs=runs)
            files = tuple(map(example, models)) if are_files else ()
            function = "samples:intervals"
            planned.append(
                Task(
                    name,
                    function,
                    section,
                    chunks=settings.chunks,
                    stage="monte_carlo",
                    minutes=120,
                    sensitive=True,
                    files=files,
                )
            )
    return planned
