"""An exact log posterior at many points at once: on threads, and remembered across a kill."""

import contextlib
import hashlib
import json
import math
import os
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import platformdirs
from scipy import special
from threadpoolctl import threadpool_limits

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError

Heights = Callable[[Floats], Floats]
"""From rows of parameters to log densities, which are minus infinity where there is none."""
SECONDS_BEFORE_CHECKPOINT = 3.0
# A quicker likelihood is mostly Python, which only one thread at a time can run.
_SECONDS_FOR_THREADS = 2.5e-4
_MOST_THREADS = 4


class Unbounded:
    """A map from the real line onto each parameter's range: a logistic, an exponential or none."""

    def __init__(self, ranges: Floats) -> None:
        lower, upper = ranges.T
        self._both = np.isfinite(lower) & np.isfinite(upper)
        self._one = np.isfinite(lower) ^ np.isfinite(upper)
        self._end = np.where(np.isfinite(lower), lower, np.where(self._one, upper, 0))
        self._width = np.where(self._both, upper - lower, np.where(np.isfinite(upper), -1, 1))

    def points(self, line: Floats) -> Floats:
        shares = np.where(self._one, np.exp(line.clip(max=700)), line)
        return self._end + self._width * np.where(self._both, special.expit(line), shares)

    def line(self, points: Floats) -> Floats:
        shares = (points - self._end) / self._width
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.where(self._one, np.log(shares), shares)
            return np.where(self._both, special.logit(shares), logs)

    def log_slopes(self, line: Floats) -> Floats:
        logistic = special.log_expit(line) + special.log_expit(-line)
        return np.log(np.abs(self._width)) + np.where(self._both, logistic, self._one * line)

    def slopes(self, line: Floats) -> Floats:
        return np.sign(self._width) * np.exp(self.log_slopes(line))

    def on_line(self, heights: Heights) -> Heights:
        return lambda line: heights(self.points(line)) + self.log_slopes(line).sum(axis=1)


class LogPosterior:
    """`log_likelihood` raises ModelError where it is zero. No value depends on `threads`."""

    def __init__(
        self, log_likelihood: Callable[[Floats], float], log_prior: Heights, threads: int | None
    ) -> None:
        self.failures: Counter[str] = Counter()
        self.evaluations = 0
        self._log_likelihood, self._log_prior, self._threads = log_likelihood, log_prior, threads
        self._pool: ThreadPoolExecutor | None = None
        self._file: Path | None = None
        self._stored: dict[str, tuple[list[float], dict[str, int]]] = {}
        self._unsaved: list[str] = []
        self._saving_from = math.inf

    @contextlib.contextmanager
    def running(self, probes: Floats, folder: Path | None = None) -> Iterator[Floats]:
        """Yields the values at `probes`, which tell this posterior from any other.

        Inside, each batch is also written to a file that they name, until the block ends well.
        A search or a sampler with the same seed then finds its batches there.
        """
        self._attempt(probes[0])
        with threadpool_limits(1), contextlib.ExitStack() as stack:
            started = time.thread_time()
            heights = self(probes)
            is_slow = time.thread_time() - started > _SECONDS_FOR_THREADS * len(probes)
            self._threads = self._threads or (min(_cores(), _MOST_THREADS) if is_slow else 1)
            if self._threads > 1:
                self._pool = stack.enter_context(ThreadPoolExecutor(self._threads))
            folder = folder or platformdirs.user_cache_path("boundedlab") / "checkpoints"
            self._open(file := folder / f"{_digest(np.append(probes, heights))}.jsonl")
            try:
                yield heights
            finally:
                self._pool = self._file = None
        with contextlib.suppress(OSError):
            file.unlink()

    def __call__(self, points: Floats) -> Floats:
        if (key := _digest(points)) in self._stored:
            stored, failures = self._stored[key]
            heights = np.array(stored)
        else:
            heights, failures = self._computed(points)
            self._save(json.dumps([key, heights.tolist(), failures]))
        self.evaluations += len(points)
        self.failures.update(failures)
        return heights

    def _computed(self, points: Floats) -> tuple[Floats, dict[str, int]]:
        with np.errstate(all="ignore"):
            heights = self._log_prior(points)
        heights[~(possible := np.isfinite(heights))] = -np.inf
        if self._pool and possible.sum() > 1:
            parts = np.array_split(points[possible], 2 * (self._threads or 1))
            outcomes = [one for part in self._pool.map(self._attempts, parts) for one in part]
        else:
            outcomes = self._attempts(points[possible])
        heights[possible] += [-math.inf if isinstance(one, str) else one for one in outcomes]
        return heights, Counter(one for one in outcomes if isinstance(one, str))

    def _attempts(self, points: Floats) -> list[float | str]:
        with np.errstate(all="ignore"):
            return [self._attempt(point) for point in points]

    def _attempt(self, point: Floats) -> float | str:
        try:
            value = self._log_likelihood(point)
        except ModelError as error:
            return str(error).split(":")[0]
        return value if math.isfinite(value) else "the likelihood is not finite"

    def _open(self, file: Path) -> None:
        self._file, self._saving_from = file, time.monotonic() + SECONDS_BEFORE_CHECKPOINT
        with contextlib.suppress(OSError):
            for line in file.read_bytes().splitlines():
                # A kill may have cut a line short.
                with contextlib.suppress(ValueError, TypeError):
                    key, heights, failures = json.loads(line)
                    self._stored[key] = heights, failures

    def _save(self, line: str) -> None:
        if not self._file:
            return
        self._unsaved.append(f"\n{line}")
        if time.monotonic() >= self._saving_from:
            # A full disk should cost the checkpoint, and not the fit.
            with contextlib.suppress(OSError):
                self._file.parent.mkdir(parents=True, exist_ok=True)
                with self._file.open("a", encoding="utf-8") as file:
                    file.write("".join(self._unsaved))
            self._unsaved.clear()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _digest(numbers: Floats) -> str:
    return hashlib.sha256(numbers.tobytes()).hexdigest()[:24]
