"""What each step of a run cost, from the benchmark files that Snakemake writes."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from boundedlab.pipeline.records import job_records
from boundedlab.pipeline.run import Run
from boundedlab.report.table import csv_text


class Timing(NamedTuple):
    study: str
    task: str
    jobs: int
    seconds: float
    """Wall time, summed over the jobs."""
    peak_megabytes: float
    """Of the largest job."""
    cpu_seconds: float = 0.0
    """What a busy machine does not inflate. For a task, its jobs count it themselves."""


def timings(run: Run) -> Iterator[Timing]:
    for study, plan in run.studies.items():
        for task in plan.tasks.values():
            found = _timing(study, task.name, (path.with_suffix(".tsv") for path in task.outputs))
            # Snakemake misses up to half a minute of a job's CPU time, and all of a forked job.
            records = job_records(task.outputs)
            counted = sum(one.get("cpu_seconds", 0) for one in records)
            peaks = [one.get("peak_megabytes", 0) for one in records]
            yield found._replace(
                cpu_seconds=max(counted, found.cpu_seconds),
                peak_megabytes=max([found.peak_megabytes, *peaks]),
            )
        yield _timing(study, "exhibits", [run.benchmark(study)])


def timings_csv(run: Run) -> str:
    lines = [
        [study, task, str(jobs), f"{seconds:.1f}", f"{megabytes:.0f}", f"{cpu:.1f}"]
        for study, task, jobs, seconds, megabytes, cpu in timings(run)
    ]
    return csv_text([Timing._fields, *lines])


def _timing(study: str, task: str, files: Iterable[Path]) -> Timing:
    texts = [file.read_text() for file in files if file.is_file()]
    rows = [row for text in texts for row in csv.DictReader(text.splitlines(), delimiter="\t")]

    def column(name: str) -> list[float]:
        # A job that ends before the first reading has "NA" for its memory and CPU time.
        return [float(row[name]) for row in rows if row[name][:1].isdigit()]

    peak = max(column("max_rss"), default=0)
    return Timing(study, task, len(rows), sum(column("s")), peak, sum(column("cpu_time")))
