"""The job that runs one chunk of a task: `compute SPEC CHUNK THREADS`."""

import dataclasses
import pkgutil
import shutil
import sys
import time
from pathlib import Path

from boundedlab.data.inputs import load
from boundedlab.errors import exit_on_user_error
from boundedlab.pipeline.context import Context
from boundedlab.pipeline.plan import PlannedTask
from boundedlab.results import Results, save


def compute(task: PlannedTask, chunk: int, threads: int) -> None:
    """`chunk` counts from one."""
    started = time.monotonic()
    loaded = {name: load(name, located) for name, located in task.series.items()}
    output = task.output(chunk)
    checkpoints = output.with_name(f"{output.name}.checkpoints")
    checkpoints.mkdir(parents=True, exist_ok=True)
    context = Context(
        seed=task.seed,
        name=f"{task.study} {task.name}" + (f" {chunk}/{task.chunks}" if task.chunks > 1 else ""),
        inputs={name: Results(folders) for name, folders in task.inputs.items()},
        series={name: series for name, (series, _) in loaded.items()},
        stand_in=any(located.path is None for located in task.series.values()),
        threads=threads,
        chunk=chunk - 1,
        chunks=task.chunks,
        checkpoints=checkpoints,
    )
    settings = pkgutil.resolve_name(task.settings_type).model_validate(task.settings)
    outputs = pkgutil.resolve_name(task.function)(settings, context)
    record = {
        "seconds": time.monotonic() - started,
        "inputs": {name: dataclasses.asdict(origin) for name, (_, origin) in loaded.items()},
    }
    save({**outputs, "_job": record}, output)
    shutil.rmtree(checkpoints)
    context.say(f"done in {record['seconds']:.1f} s")


if __name__ == "__main__":
    with exit_on_user_error():
        spec, chunk, threads = sys.argv[1:]
        compute(PlannedTask.model_validate_json(Path(spec).read_bytes()), int(chunk), int(threads))
