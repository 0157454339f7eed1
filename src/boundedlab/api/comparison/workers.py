"""A race's batches on several cores."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from multiprocessing.connection import Connection

from threadpoolctl import threadpool_limits

from boundedlab.errors import BoundedLabError
from boundedlab.experiments.race.race import OriginBatch, Race, Rows
from boundedlab.progress import counter, reporting

_USUAL_MOST_CORES = 8
# A worker inherits the race, and with it the compiled code. Only workers fill this.
_INHERITED: list[tuple[Race, list[OriginBatch]]] = []


def run_batches(race: Race, cores: int | None, progress: bool) -> list[Rows]:
    batches, results = race.batches(), {}
    # A fit to the whole sample takes about as long as this many windows.
    weights = [len(batch.origins) or 20 for batch in batches]
    name = f"{len(race.entrants)} models, {len(race.origins)} origins"
    with threadpool_limits(1), reporting(name, progress) as say:
        advance = counter(sum(weights), "steps", say)
        for place, rows in _finished(race, batches, min(cores or _usual_cores(), len(batches))):
            results[place] = rows
            advance(weights[place])
    return [results[place] for place in range(len(batches))]


def _usual_cores() -> int:
    return min(len(os.sched_getaffinity(0)), _USUAL_MOST_CORES) if sys.platform == "linux" else 1


def _finished(race: Race, batches: list[OriginBatch], cores: int) -> Iterator[tuple[int, Rows]]:
    # Forking is safe on Linux only, and a pool's worker may not have children.
    if cores == 1 or sys.platform != "linux" or multiprocessing.current_process().daemon:
        yield from enumerate(map(race.run, batches))
        return
    # Workers inherit what this compiles, and a mistake in a model shows at once.
    trial = replace(race, design=race.design.model_copy(update={"starts": 1}))
    for entrant in race.entrants:
        trial.run(OriginBatch(entrant, (race.origins[0],)))
    # Only this process keeps the pipe open, so its end by any signal ends the workers too.
    listening, kept_open = multiprocessing.Pipe(duplex=False)
    inherited = race, batches, listening, kept_open
    pool = ProcessPoolExecutor(cores, multiprocessing.get_context("fork"), _inherit, inherited)
    try:
        longest_first = sorted(range(len(batches)), key=lambda place: bool(batches[place].origins))
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            places = {pool.submit(_run, place): place for place in longest_first}
        for future in as_completed(places):
            yield places[future], future.result()
    except BrokenProcessPool:
        raise BoundedLabError(
            "A worker was stopped, perhaps for lack of memory. Try fewer 'cores'."
        ) from None
    except BaseException:
        kept_open.close()
        raise
    finally:
        with listening, kept_open:
            pool.shutdown(cancel_futures=True)


def _inherit(
    race: Race, batches: list[OriginBatch], listening: Connection, kept_open: Connection
) -> None:
    # Ctrl-C then ends a worker at once and without a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _INHERITED.append((race, batches))
    kept_open.close()
    threading.Thread(target=_end_with, args=[listening], daemon=True).start()


def _end_with(pipe: Connection) -> None:
    pipe.poll(None)
    os._exit(1)


def _run(place: int) -> Rows:
    race, batches = _INHERITED[-1]
    return race.run(batches[place])
