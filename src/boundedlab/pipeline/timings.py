"""What each step of a run cost, from the benchmark files that Snakemake writes."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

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


def timings(run: Run) -> Iterator[Timing]:
    for study, plan in run.studies.items():
        for task in plan.tasks.values():
            yield _timing(study, task.name, (path.with_suffix(".tsv") for path in task.outputs))
        yield _timing(study, "exhibits", [run.benchmark(study)])


def timings_csv(run: Run) -> str:
    lines = [
        [one.study, one.task, str(one.jobs), f"{one.seconds:.1f}", f"{one.peak_megabytes:.0f}"]
        for one in timings(run)
    ]
    return csv_text([Timing._fields, *lines])


def _timing(study: str, task: str, files: Iterable[Path]) -> Timing:
    texts = [file.read_text() for file in files if file.is_file()]
    rows = [row for text in texts for row in csv.DictReader(text.splitlines(), delimiter="\t")]
    # A job that ends before the first reading has "NA" for its memory.
    sizes = [float(row["max_rss"]) for row in rows if row["max_rss"][:1].isdigit()]
    return Timing(study, task, len(rows), sum(float(r["s"]) for r in rows), max(sizes, default=0))
