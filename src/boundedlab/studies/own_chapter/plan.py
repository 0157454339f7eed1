"""The chapter's tasks."""

from dataclasses import replace
from pathlib import Path

from boundedlab.catalogue.lookup import options_of
from boundedlab.models.step.model_files import model_files
from boundedlab.pipeline.tasks import Stage, Task
from boundedlab.settings import Section, validate
from boundedlab.studies.own_chapter.settings import (
    Fitting,
    MonteCarloTask,
    RobustnessTask,
    RollingTask,
    Settings,
)


def check(settings: Settings, *where: str) -> None:
    """A wrong option should show at once and with its line, without running the model's file."""
    known = options_of(settings.model)
    validate(known, _given(settings.options), *where, "options")
    for label, changes in settings.robustness.items():
        validate(known, _given(settings.options | changes), *where, "robustness", label)


def tasks(settings: Settings) -> list[Task]:
    fitting = {key: getattr(settings, key) for key in Fitting.model_fields}
    data = (Path(file).expanduser() for file in settings.data)
    files = (*model_files(settings.model), *data)
    planned = [Task("estimate", "fits:estimate", Fitting(**fitting), files=files, sensitive=True)]

    def add(stage: Stage, section: Section, chunks: int = settings.chunks) -> None:
        task = Task(stage, f"fits:{stage}", section, ("estimate",), chunks=chunks, minutes=240)
        planned.append(replace(task, stage=stage))

    if settings.monte_carlo:
        add("monte_carlo", MonteCarloTask(**fitting, design=settings.monte_carlo))
    if settings.rolling:
        add("rolling", RollingTask(**fitting, windows=settings.rolling))
    if changes := settings.robustness:
        add(
            "robustness",
            RobustnessTask(**fitting, changes=changes),
            min(settings.chunks, len(changes)),
        )
    return planned


def _given(options: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in options.items() if value is not None}
