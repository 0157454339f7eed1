"""A race's legs on several cores, with a progress bar."""

import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from boundedlab.errors import BoundedLabError
from boundedlab.experiments.race.race import OriginBatch, Race, Rows

_USUAL_MOST_CORES = 8
# A user's model cannot be pickled, so a worker inherits the race. Only workers fill this.
_INHERITED: list[tuple[Race, list[OriginBatch]]] = []


def run_legs(race: Race, cores: int | None, progress: bool) -> list[Rows]:
    legs, results = race.legs(), {}
    # A fit to the whole sample takes about as long as this many windows.
    weights = [len(leg.origins) or 20 for leg in legs]
    form = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}, about {remaining} left"
    pause = 0.2 if sys.stderr and sys.stderr.isatty() else 10
    bar = tqdm(
        desc=f"{len(race.entrants)} models, {len(race.origins)} origins",
        total=sum(weights),
        bar_format=form,
        mininterval=pause,
        maxinterval=1e6,
        smoothing=0,
        disable=not progress,
    )
    with threadpool_limits(1), bar:
        for place, rows in _finished(race, legs, min(cores or _usual_cores(), len(legs))):
            results[place] = rows
            bar.update(weights[place])
    return [results[place] for place in range(len(legs))]


def _usual_cores() -> int:
    return min(len(os.sched_getaffinity(0)), _USUAL_MOST_CORES) if sys.platform == "linux" else 1


def _finished(race: Race, legs: list[OriginBatch], cores: int) -> Iterator[tuple[int, Rows]]:
    # Forking is safe on Linux only, and a pool's worker may not have children.
    if cores == 1 or sys.platform != "linux" or multiprocessing.current_process().daemon:
        yield from enumerate(map(race.run, legs))
        return
    # Workers inherit what this compiles, and a mistake in a model shows at once.
    trial = replace(race, design=race.design.model_copy(update={"starts": 1}))
    for entrant in race.entrants:
        trial.run(OriginBatch(entrant, (race.origins[0],)))
    pool = ProcessPoolExecutor(cores, multiprocessing.get_context("fork"), _inherit, (race, legs))
    try:
        longest_first = sorted(range(len(legs)), key=lambda place: bool(legs[place].origins))
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            places = {pool.submit(_run, place): place for place in longest_first}
        for future in as_completed(places):
            yield places[future], future.result()
    except BrokenProcessPool:
        raise BoundedLabError(
            "A worker was stopped, perhaps for lack of memory. Try fewer 'cores'."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _inherit(race: Race, legs: list[OriginBatch]) -> None:
    # Ctrl-C then ends a worker at once and without a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _INHERITED.append((race, legs))


def _run(place: int) -> Rows:
    race, legs = _INHERITED[-1]
    return race.run(legs[place])
