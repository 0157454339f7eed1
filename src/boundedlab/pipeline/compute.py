"""The job that runs one chunk of a task: `compute SPEC CHUNK THREADS`."""

import dataclasses
import gc
import pkgutil
import shutil
import sys
import time
from pathlib import Path

from boundedlab.data.inputs import load
from boundedlab.errors import DataError, exit_on_user_error
from boundedlab.fingerprint import checksum
from boundedlab.pipeline.context import Context
from boundedlab.pipeline.plan import PlannedTask
from boundedlab.pipeline.records import JOB, unmet_needs
from boundedlab.pipeline.reference_inputs import compare
from boundedlab.results import Outputs, Results, save


def compute(task: PlannedTask, chunk: int, threads: int) -> None:
    """`chunk` counts from one. A job that a download lets down stores only what it needs."""
    output = task.output(chunk)
    checkpoints = output.with_name(f"{output.name}.checkpoints")
    context = Context(
        seed=task.seed,
        name=f"{task.study} {task.name}" + (f" {chunk}/{task.chunks}" if task.chunks > 1 else ""),
        inputs={name: Results(folders) for name, folders in task.inputs.items()},
        stand_in=any(located.path is None for located in task.series.values()),
        threads=threads,
        chunk=chunk - 1,
        chunks=task.chunks,
        checkpoints=checkpoints,
    )
    checkpoints.mkdir(parents=True, exist_ok=True)
    if not (needs := unmet_needs(task)):
        try:
            outputs = _outputs(task, context)
        except DataError as error:
            if not (files := _differing_downloads(task)):
                raise
            needs = [f"Needs another copy of {' or '.join(files)}: {error}"]
    if needs:
        outputs = {JOB: {"seconds": 0.0, "inputs": {}, "needs": needs}}
    save(outputs, output)
    shutil.rmtree(checkpoints)
    context.say(f"left out. {needs[0]}" if needs else f"done in {outputs[JOB]['seconds']:.1f} s")


def _outputs(task: PlannedTask, context: Context) -> Outputs:
    started = time.monotonic()
    loaded = {name: load(name, located) for name, located in task.series.items()}
    context = dataclasses.replace(context, series={name: one for name, (one, _) in loaded.items()})
    settings = pkgutil.resolve_name(task.settings_type).model_validate(task.settings)
    for path, planned in task.files.items():
        if not path.is_file() or checksum(path) != planned:
            raise DataError(f"{path} has changed since the run began. Run it again.")
    outputs = pkgutil.resolve_name(task.function)(settings, context)
    record = {
        "seconds": time.monotonic() - started,
        "cpu_seconds": time.process_time(),
        "peak_megabytes": _peak_megabytes(),
        "inputs": {name: dataclasses.asdict(origin) for name, (_, origin) in loaded.items()},
    }
    return {**outputs, JOB: record}


def _peak_megabytes() -> float:
    """Snakemake cannot see a job that the launcher has forked, which happens on Linux only."""
    if sys.platform != "linux":
        return 0.0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _differing_downloads(task: PlannedTask) -> list[str]:
    """The files that may be at fault. Where there is none, the settings are."""
    files = [
        task.series[name].source.file
        for name, path in task.downloads.items()
        if compare(task.study, name, task.series[name], checksum(path)).differs
    ]
    return list(dict.fromkeys(files))


def main(spec: str, chunk: str, threads: str) -> None:
    gc.set_threshold(200_000, 20, 100)  # Compiling makes many objects, and little garbage.
    with exit_on_user_error():
        compute(PlannedTask.model_validate_json(Path(spec).read_bytes()), int(chunk), int(threads))


if __name__ == "__main__":
    main(*sys.argv[1:])
