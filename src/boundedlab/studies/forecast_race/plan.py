"""The study's tasks."""

from functools import partial

from boundedlab.pipeline.tasks import Task
from boundedlab.studies.forecast_race.settings import EconomyTask, Settings


def tasks(settings: Settings) -> list[Task]:
    race = partial(Task, chunks=settings.chunks, stage="rolling", sensitive=True)
    economies = [
        race(
            name,
            "races:economy",
            EconomyTask(**dict(settings.macro), economy=one),
            series=(one.output, one.prices, one.rate),
            stand_ins=one.stand_ins,
        )
        for name, one in settings.economies.items()
    ]
    indices = tuple(settings.prices.indices)
    return [*economies, race("prices", "races:prices", settings.prices, optional_series=indices)]
