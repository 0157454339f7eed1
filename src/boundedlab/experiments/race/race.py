"""Models fitted again and again to the past, and scored on what came next.

An entrant is handed a `Window`, which ends at the origin, and sees an outcome only to score it.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import groupby
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from boundedlab.arrays import Booleans, Floats
from boundedlab.data.preparing.options import date_label
from boundedlab.errors import DataError, ModelError
from boundedlab.estimators.posterior.smc import Streams
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.interface.fit import Fit
from boundedlab.seeds import stream

FITS_IN_A_BATCH = 8
"""A fit starts from the one before it in its batch. Batches are fixed, whatever the cores."""
FEWEST_GIVEN, FEWEST_TO_FIT, FEWEST_FORECASTS = 4, 30, 8
TABLES = ("forecasts", "fits", "estimates", "in_sample")
Rows = dict[str, list[dict[str, Any]]]


class Window(NamedTuple):
    series: Floats
    """(T, series), less the window's own means if the race's data ask for that."""
    counted: Booleans
    """The rows that every entrant explains."""
    known: Floats
    """The same rows of `Course.known`."""


class Forecast(NamedTuple):
    """A predictive law against its outcome. All but the last have an entry for each series."""

    mean: Floats
    sd: Floats
    low: Floats
    high: Floats
    crps: Floats
    pit: Floats
    """The probability of a value below the outcome."""
    log_score: Floats
    joint_log_score: float

    def mapped(self, shift: Floats | float, slope: Floats) -> "Forecast":
        """The same for  shift + slope × the series, with positive slopes."""
        mean, low, high = (shift + slope * one for one in (self.mean, self.low, self.high))
        logs = np.log(slope)
        scores = self.log_score - logs, self.joint_log_score - logs.sum()
        return Forecast(mean, slope * self.sd, low, high, slope * self.crps, self.pit, *scores)


class MarginalLikelihood(NamedTuple):
    parameters: float
    log_marginal_likelihood: float = math.nan
    marginal_error: float = math.nan
    """Its Monte Carlo error; NaN where the sampler did not converge."""


class Entrant(Protocol):
    """Each method raises ModelError where it fails. Densities are in the data's units."""

    @property
    def name(self) -> str: ...

    @property
    def given(self) -> int:
        """The first periods, which its likelihood takes as given."""

    def fit(
        self, window: Window, starts: int, earlier: Fit | None, generator: np.random.Generator
    ) -> Fit: ...

    def forecast(
        self,
        window: Window,
        fit: Fit,
        outcomes: Mapping[int, Floats],
        design: RaceDesign,
        generator: np.random.Generator,
    ) -> dict[int, Forecast]:
        """For each horizon that has an outcome."""

    def evidence(
        self, window: Window, fit: Fit, draws: int, streams: Streams
    ) -> MarginalLikelihood: ...


@dataclass(frozen=True)
class RaceData:
    """The series to forecast. No row of them may depend on a later one."""

    table: pd.DataFrame
    excluded: Booleans | None = None
    """Rows that are neither fitted, nor forecast, nor forecast from."""
    centred: bool = False
    """Whether entrants see the series less the means of each window."""
    seasonal: tuple[str, ...] = ()
    """The series that then have a mean for each quarter of the year."""
    known: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """What else an entrant may know by each period."""


class OriginBatch(NamedTuple):
    entrant: Entrant
    origins: tuple[int, ...]
    """As rows of the race's data. None at all stands for the fit to the whole sample."""


@dataclass(frozen=True)
class Race:
    entrants: Sequence[Entrant]
    data: RaceData
    first_origin: int
    """The row from which the first forecast is made."""
    design: RaceDesign
    seed: int

    def __post_init__(self) -> None:
        labels, design = self.data.table.index, self.design
        span = f"{len(labels)} periods from {date_label(labels[0])} to {date_label(labels[-1])}"
        origins = self.origins
        fewest = min((self._counted(self._rows(one)).sum() for one in origins), default=math.inf)
        if fewest < FEWEST_TO_FIT:
            raise DataError(
                f"A window leaves {fewest} periods to fit after {self.given} lags, but needs "
                f"{FEWEST_TO_FIT}. The sample has {span}. Give a longer sample, a later "
                "'first_origin' or a longer 'window'."
            )
        if design.window and design.window > self.first_origin + 1:
            raise DataError(
                f"A window of {design.window} does not fit into the {self.first_origin + 1} "
                "periods up to the first origin. Give a shorter one, or a later 'first_origin'."
            )
        for horizon in design.horizons:
            if (count := sum(horizon in self._targets(one) for one in origins)) < FEWEST_FORECASTS:
                raise DataError(
                    f"At the horizon {horizon}, {count} forecasts could be scored, but "
                    f"{FEWEST_FORECASTS} are needed. The sample has {span}. Give a longer sample, "
                    "an earlier 'first_origin' or shorter 'horizons'."
                )

    @cached_property
    def given(self) -> int:
        return max(FEWEST_GIVEN, *(entrant.given for entrant in self.entrants))

    @cached_property
    def origins(self) -> list[int]:
        every = range(self.first_origin, len(self._series), self.design.step)
        return [
            origin
            for origin in every
            if self._kept[max(origin + 1 - self.given, 0) : origin + 1].all()
            and self._targets(origin)
        ]

    def batches(self) -> list[OriginBatch]:
        stretches = groupby(
            self.origins, lambda origin: self._fit_number(origin) // FITS_IN_A_BATCH
        )
        shares = [tuple(origins) for _, origins in stretches]
        # A whole-sample fit takes longest. These are spread out, to balance consecutive shares.
        batches = [OriginBatch(entrant, origins) for origins in shares for entrant in self.entrants]
        for n, entrant in enumerate(self.entrants):
            batches.insert(n * len(shares), OriginBatch(entrant, ()))
        return batches

    def window(self, rows: slice) -> tuple[Window, Floats]:
        """And what was taken from the series, (4, series), by row number modulo four."""
        series, kept = self._series[rows], self._kept[rows]
        quarters, means = np.arange(rows.start, rows.stop) % 4, np.zeros((4, series.shape[1]))
        if self.data.centred:
            means += series[kept].mean(axis=0)
            for n in np.flatnonzero(self.data.table.columns.isin(self.data.seasonal)):
                means[:, n] = [series[kept & (quarters == one), n].mean() for one in range(4)]
        return Window(series - means[quarters], self._counted(rows), self.data.known[rows]), means

    def run(self, batch: OriginBatch) -> Rows:
        with np.errstate(all="ignore"):
            return self._forecasts(batch) if batch.origins else self._in_sample(batch.entrant)

    def tables(self, results: Iterable[Rows]) -> dict[str, pd.DataFrame]:
        """Of the batches that were run."""
        results = list(results)
        tables = {
            name: pd.DataFrame([row for rows in results for row in rows.get(name, ())])
            for name in TABLES
        }
        for table in tables.values():
            for column in table.columns.intersection(["origin", "date"]):
                table[column] = self.data.table.index[table[column]]
        return tables

    def _forecasts(self, batch: OriginBatch) -> Rows:
        entrant, design, names = batch.entrant, self.design, list(self.data.table.columns)
        rows: Rows = {"forecasts": [], "fits": [], "estimates": []}
        earlier = None
        for _, block in groupby(batch.origins, self._fit_number):
            origins = list(block)
            window, _ = self.window(self._rows(origins[0]))
            generator = stream(self.seed, "race", entrant.name, origins[0], "starts")
            fit = _attempt(entrant, window, 1 if earlier else design.starts, earlier, generator)
            earlier = fit if math.isfinite(fit.objective) else None
            where = {"model": entrant.name, "origin": origins[0]}
            rows["fits"].append(where | _described(fit))
            rows["estimates"] += [
                where | {"parameter": name, "value": value}
                for name, value in fit.parameters.items()
            ]
            for origin in origins:
                found, failure = self._forecast(entrant, fit, origin)
                for horizon, forecast in found.items():
                    target = origin + horizon
                    *each, joint = forecast
                    rows["forecasts"] += [
                        {"model": entrant.name, "origin": origin, "horizon": horizon}
                        | {"variable": name, "date": target, "outcome": self._series[target, n]}
                        | {key: one[n] for key, one in zip(Forecast._fields, each, strict=False)}
                        | {"joint_log_score": joint, "failure": failure}
                        for n, name in enumerate(names)
                    ]
        return rows

    def _forecast(self, entrant: Entrant, fit: Fit, origin: int) -> tuple[dict[int, Forecast], str]:
        window, means = self.window(self._rows(origin))
        shifts = {horizon: means[(origin + horizon) % 4] for horizon in self._targets(origin)}
        outcomes = {ahead: self._series[origin + ahead] - one for ahead, one in shifts.items()}
        # All entrants draw the same shocks, so that less of a difference is noise.
        generator, ones = stream(self.seed, "race", origin, "paths"), np.ones(means.shape[1])
        try:
            if not math.isfinite(fit.objective):
                raise ModelError(fit.message)
            found = entrant.forecast(window, fit, outcomes, self.design, generator)
            if not all(np.isfinite(np.hstack(one)).all() for one in found.values()):
                raise ModelError("a score is not finite")
        except (ModelError, np.linalg.LinAlgError) as error:
            unknown = Forecast._make([*[np.nan * ones] * 7, np.nan])
            return dict.fromkeys(shifts, unknown), str(error) or "the fit failed"
        return {ahead: found[ahead].mapped(shift, ones) for ahead, shift in shifts.items()}, ""

    def _in_sample(self, entrant: Entrant) -> Rows:
        window, _ = self.window(slice(0, len(self._series)))
        streams = partial(stream, self.seed, "race", entrant.name, "whole sample")
        fit = _attempt(entrant, window, 2 * self.design.starts, None, streams("starts"))
        evidence = MarginalLikelihood(math.nan)
        if math.isfinite(fit.objective):
            try:
                evidence = entrant.evidence(window, fit, self.design.evidence_draws, streams)
            except (ModelError, np.linalg.LinAlgError):
                evidence = entrant.evidence(window, fit, 0, streams)
        row = {"model": entrant.name, "observations": int(window.counted.sum())}
        return {"in_sample": [row | _described(fit) | evidence._asdict()]}

    @cached_property
    def _series(self) -> Floats:
        return np.ascontiguousarray(self.data.table.to_numpy(dtype=float))

    @cached_property
    def _kept(self) -> Booleans:
        excluded = self.data.excluded
        return np.ones(len(self._series), bool) if excluded is None else ~excluded

    def _counted(self, rows: slice) -> Booleans:
        kept = self._kept[rows]
        return np.convolve(kept, np.ones(self.given + 1))[: len(kept)] > self.given

    def _rows(self, origin: int) -> slice:
        return slice(max(origin + 1 - (self.design.window or origin + 1), 0), origin + 1)

    def _targets(self, origin: int) -> list[int]:
        horizons, kept = self.design.horizons, self._kept
        return [one for one in horizons if origin + one < len(kept) and kept[origin + one]]

    def _fit_number(self, origin: int) -> int:
        return (origin - self.first_origin) // (self.design.step * self.design.refit_every)


def _attempt(
    entrant: Entrant,
    window: Window,
    starts: int,
    earlier: Fit | None,
    generator: np.random.Generator,
) -> Fit:
    try:
        return entrant.fit(window, starts, earlier, generator)
    except (ModelError, np.linalg.LinAlgError) as error:
        return Fit.failed((), str(error))


def _described(fit: Fit) -> dict[str, Any]:
    return {"log_likelihood": fit.objective, "converged": fit.converged, "message": fit.message}
