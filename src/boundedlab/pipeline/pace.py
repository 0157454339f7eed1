"""How far a run is and how long it has left, from recorded times scaled to this machine's pace."""

import csv
import statistics
import threading
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from boundedlab.files import workflow_root
from boundedlab.pipeline.run import Run

RECORDED = {
    "quick": workflow_root() / "workflow" / "quick-timings.csv",
    "paper": workflow_root() / "docs" / "paper-scale" / "timings.csv",
}
# Steps that timings.csv leaves out. Any other rule only names a target, and takes no time.
_LAST_STEPS = {"fetch": 2.0, "report": 3.0, "package": 5.0}
_TYPESETTING_A_CHAPTER = 3.0
_UNKNOWN_TASK = 10.0
# The recorded pace counts as much as this share of the work, so the first jobs do not jolt it.
_TRUST = 0.1


def expected_seconds(run: Run) -> dict[str, float]:
    """By rule, the CPU seconds of one job in the recorded run of this scale."""
    recorded = {}
    if RECORDED[run.scale].is_file():
        rows = csv.DictReader(RECORDED[run.scale].read_text(encoding="utf-8").splitlines())
        recorded = {f"{row['study']}__{row['task']}": float(row["cpu_seconds"]) for row in rows}
    usual = statistics.median(recorded.values() or [_UNKNOWN_TASK])
    chunks = {task.rule: task.chunks for task in run.tasks}
    chunks |= {f"{study}__exhibits": 1 for study in run.studies}
    steps = _LAST_STEPS | {"pdf": _TYPESETTING_A_CHAPTER * len(run.studies)}
    return steps | {rule: recorded.get(rule, usual) / count for rule, count in chunks.items()}


class _Job(NamedTuple):
    rule: str
    threads: int
    began: float


class Pace:
    """Work is in core-seconds. One thread may report jobs while another asks for the outlook."""

    def __init__(self, jobs: Mapping[str, int], seconds: Mapping[str, float], cores: int) -> None:
        """By rule, the number of `jobs` and the `seconds` that one is expected to take."""
        self.jobs, self.done = sum(jobs.values()), 0
        self.running: dict[int, _Job] = {}
        self._waiting, self._seconds, self._cores = Counter(jobs), Counter(seconds), cores
        self._total = sum(self._seconds[rule] * count for rule, count in jobs.items())
        self._spent = self._expected = _TRUST * self._total
        self._lock = threading.Lock()

    def start(self, job: int, rule: str, threads: int, now: float) -> None:
        with self._lock:
            self._waiting[rule] -= 1
            self.running[job] = _Job(rule, threads, now)
            # A cluster does not say how many cores it will give.
            self._cores = max(self._cores, sum(one.threads for one in self.running.values()))

    def finish(self, job: int, now: float) -> None:
        with self._lock:
            self.done += 1
            if one := self.running.pop(job, None):
                self._spent += (now - one.began) * one.threads
                self._expected += self._seconds[one.rule]

    def fail(self, job: int) -> None:
        with self._lock:
            self.running.pop(job, None)

    def outlook(self, now: float) -> tuple[float, float]:
        """The share of the work that is done, and the seconds left."""
        with self._lock:
            if not self._total:
                return self.done / max(self.jobs, 1), 0.0
            slowness = max(self._spent / self._expected, 1e-9)
            work = slowness * sum(self._seconds[rule] * n for rule, n in (+self._waiting).items())
            longest = 0.0
            for one in self.running.values():
                expected = slowness * self._seconds[one.rule]
                # A job that overruns is taken to be nearly done.
                rest = max(expected - (now - one.began) * one.threads, 0.1 * expected)
                work, longest = work + rest, max(longest, rest / one.threads)
            return max(1 - work / slowness / self._total, 0), max(work / self._cores, longest)


def clock_time(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def rough_time(seconds: float) -> str:
    """No finer than an estimate deserves."""
    step = 60 if seconds >= 150 else 10
    return "about " + clock_time(max(round(seconds / step), 1) * step).removesuffix(" 0 s")
