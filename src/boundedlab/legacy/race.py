"""The race's earlier names and arguments."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from boundedlab.api.comparison import entries as current
from boundedlab.api.comparison.options import ComparisonOptions
from boundedlab.api.comparison.workers import run_batches
from boundedlab.arrays import Floats
from boundedlab.catalogue.entrants import entrant
from boundedlab.catalogue.lookup import entry_of
from boundedlab.experiments.race import race as running
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.experiments.race.entrants import ModelEntrant
from boundedlab.fitting.closed_form import ClosedForm
from boundedlab.fitting.maximum_likelihood import MaximumLikelihood
from boundedlab.interface.fit import Parameters, Ranges
from boundedlab.interface.model import Model
from boundedlab.report.table import Number


class Likely(ModelEntrant):
    _kind: Any = MaximumLikelihood
    bounds_for: Callable[[Floats], Ranges] | None
    held: Parameters

    def __init__(
        self,
        name: str,
        model: Model,
        bounds_for: Callable[[Floats], Ranges] | None = None,
        held: Parameters | None = None,
        scale: Sequence[float] | None = None,
        order: Sequence[int] | None = None,
        nests: Parameters | None = None,
    ) -> None:
        model = model.replace(fix=held)
        model.rational = nests or {}
        super().__init__(name, model, self._kind(), scale, order)
        vars(self).update(bounds_for=bounds_for, held=held or {}, nests=nests or {})

    def _suited(self, series: Floats) -> Model:
        bounds = self.bounds_for(series) if self.bounds_for else self.model.bounds
        return self.model.estimating({n: ends for n, ends in bounds.items() if n not in self.held})


class Regressed(Likely):
    _kind = ClosedForm


class Race(running.Race):
    def __init__(
        self,
        entrants: Sequence[running.Entrant],
        course: running.RaceData,
        first_origin: int,
        design: RaceDesign,
        seed: int,
    ) -> None:
        super().__init__(entrants, course, first_origin, design, seed)

    @property
    def course(self) -> running.RaceData:
        return self.data

    def legs(self) -> list[running.OriginBatch]:
        return self.batches()

    def run(self, leg: running.OriginBatch) -> running.Rows:
        return super().run(leg)


def run_legs(race: running.Race, cores: int | None, progress: bool) -> list[running.Rows]:
    plain = running.Race(race.entrants, race.data, race.first_origin, race.design, race.seed)
    return run_batches(plain, cores, progress)


def named(name: str, observed: Sequence[str], lags: int, are_changes: bool = False) -> Any:
    return entrant(name, entry_of(name), observed, {"lags": lags, "changes": are_changes})


Entries = Mapping[str, Model | None]


def read_entries(models: Iterable[Any] | None) -> Entries:
    return {name: entry.given for name, entry in current.read_entries(models).items()}


def common_series(entries: Entries) -> tuple[str, ...] | None:
    return current.common_series(_entries(entries))


def entrants(
    entries: Entries, series: tuple[str, ...] | None, design: RaceDesign, gross_rate: float
) -> list[running.Entrant]:
    return current.entrants(
        _entries(entries), series, ComparisonOptions(**dict(design)), gross_rate
    )


def _entries(entries: Entries) -> current.Entries:
    return {name: entry_of(model or name) for name, model in entries.items()}


def starred(row: pd.Series, horizon: int, spec: str = ".2f") -> Number:
    """A row's log score, with a star if the model is in the confidence set."""
    return Number(row[f"log_score_{horizon}"], spec, "* {}" if row[f"in_set_{horizon}"] else "{}")
