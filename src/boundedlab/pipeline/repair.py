"""Results that a full disk or a broken copy has cut short are computed again, and only those.

A note on the damage becomes an input of the job, and being new, makes Snakemake rerun it. The
result comes out as before, so the tasks after it can stand.
"""

import os
import sys
import time
from collections.abc import Iterable, Mapping
from pathlib import Path

from boundedlab.files import write_text
from boundedlab.pipeline.plan import PlannedTask
from boundedlab.result_sizes import damage


def note_damage(tasks: Iterable[PlannedTask]) -> dict[Path, float]:
    """The outputs to redo, with their dates."""
    damaged = {}
    for task in tasks:
        for output in task.outputs:
            if fault := damage(output):
                again = f"The task {task.rule} is recomputed."
                print(f"warning: {fault} {again}", file=sys.stderr)
                write_text(_note(output), f"{time.ctime()}: {fault}\n")
                damaged[output] = _dated(output).stat().st_mtime
    return damaged


def damage_notes(output: Path) -> list[Path]:
    return [_note(output)] if _note(output).exists() else []


def restore_dates(damaged: Mapping[Path, float]) -> None:
    """Give each new result the date of the old, or the next run would redo what follows it."""
    for output, date in damaged.items():
        if output.is_dir() and not damage(output):
            os.utime(_dated(output), (date, date))
            os.utime(_note(output), (date - 1, date - 1))


def _note(output: Path) -> Path:
    return output.with_name(f"{output.name}.damaged")


def _dated(output: Path) -> Path:
    """What Snakemake dates a folder by."""
    stamp = output / ".snakemake_timestamp"
    return stamp if stamp.exists() else output
