"""The study's tasks."""

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.forecast_race.settings import EconomyTask, Settings


def tasks(settings: Settings) -> list[Task]:
    chunks, indices = settings.chunks, tuple(settings.prices.indices)
    economies = [
        Task(
            name,
            "races:economy",
            EconomyTask(**dict(settings.macro), economy=one),
            series=(one.output, one.prices, one.rate),
            chunks=chunks,
            sensitive=True,
            stand_ins=one.stand_ins,
        )
        for name, one in settings.economies.items()
    ]
    prices = Task(
        "prices", "races:prices", settings.prices, (), (), indices, chunks, sensitive=True
    )
    return [*economies, prices]
