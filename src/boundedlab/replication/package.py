"""The job that zips a run into a replication package: `package RUN_SPEC ZIP`."""

import hashlib
import os
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from boundedlab.data.sources import Located
from boundedlab.errors import exit_on_user_error
from boundedlab.files import atomic, workflow_root
from boundedlab.fingerprint import PACKAGE, checksum
from boundedlab.pipeline.plan import PlannedTask
from boundedlab.pipeline.run import Run
from boundedlab.pipeline.timings import timings
from boundedlab.replication.numbers import items, read_chapter
from boundedlab.replication.own_files import own_files
from boundedlab.replication.reference import REFERENCE, expectations, read_reference, reference_text
from boundedlab.report.documents import software
from boundedlab.report.render import render

WORKFLOW_FILES = (
    "Snakefile", "Makefile", "pyproject.toml", "LICENSE", "CITATION.cff", "rules", "config",
    "profiles", "workflow", "envs", "docs", "examples", "data/published", "data/reference",
)  # fmt: skip
RAW_DATA = "data/raw"
# Apart from results/ and reports/, so that a rebuild computes everything anew.
ORIGINAL = "original"
Contents = dict[str, Path | str]


@dataclass(frozen=True)
class PackagedFile:
    """An input, as the README lists it."""

    located: Located
    place: str
    sha256: str


def build_package(run: Run, target: Path) -> None:
    run = run.settled()
    inputs = _inputs(run)
    contents = _code() | _outputs(run) | _references(run)
    for one in inputs.values():
        if one.located.path and one.located.source.redistributable:
            contents[one.place] = one.located.path
    chapters = {name: own_files(plan) for name, plan in run.studies.items() if plan.own}
    own = [file for _, files in chapters.values() for file in files]
    contents |= {file.place: file.path for file in own if file.provided}
    models = {name: settings for name, (settings, _) in chapters.items()}
    contents["config/package.yaml"] = _settings(run, inputs, models)
    contents["README.md"] = render(
        "package.md",
        run=run,
        chapters=[read_chapter(run, study) for study in run.studies],
        inputs=inputs,
        own_files=own,
        withheld=[task for task in run.tasks if _holds_restricted_data(task)],
        software=software(),
        cores=os.cpu_count(),
        peak_megabytes=max(one.peak_megabytes for one in timings(run)),
    )
    checksums = []
    with atomic(target) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in sorted(contents.items()):
            data = content.read_bytes() if isinstance(content, Path) else content.encode()
            checksums.append(f"{hashlib.sha256(data).hexdigest()}  {name}\n")
            archive.writestr(name, data)
        archive.writestr("SHA256SUMS", "".join(checksums))


def _code() -> Contents:
    root = workflow_root()
    contents: Contents = {
        f"src/boundedlab/{file.relative_to(PACKAGE).as_posix()}": file
        for file in _files(PACKAGE)
        # In a wheel, the workflow's files lie inside the package.
        if not file.is_relative_to(PACKAGE / "workflow")
    }
    for name in WORKFLOW_FILES:
        contents |= {file.relative_to(root).as_posix(): file for file in _files(root / name)}
    return contents


def _outputs(run: Run) -> Contents:
    shared = [task for task in run.tasks if not _holds_restricted_data(task)]
    paths = [path for task in shared for path in task.outputs]
    paths += [run.exhibits(study) for study in run.studies]
    paths += [file for file in run.report.iterdir() if file.is_file()]
    return {f"{ORIGINAL}/{file.as_posix()}": file for path in paths for file in _files(path)}


def _references(run: Run) -> Contents:
    """The shipped reference values, and this run's own for settings that they do not cover."""
    references = {
        study: read_reference(REFERENCE / run.scale / f"{study}.csv") for study in run.studies
    }
    for item in items(run):
        references[item.study].setdefault((item.name, item.settings), expectations(item))
    return {
        f"data/reference/{run.scale}/{study}.csv": reference_text(reference)
        for study, reference in references.items()
    }


def _inputs(run: Run) -> dict[str, PackagedFile]:
    inputs = {}
    for task in run.tasks:
        for name, located in task.series.items():
            file = Path(located.source.file)
            within = Path("own", name, file.name) if located.source.is_own_file else file
            place = (RAW_DATA / within).as_posix()
            inputs[name] = PackagedFile(
                located, place, checksum(located.path) if located.path else ""
            )
    return inputs


def _settings(run: Run, inputs: dict[str, PackagedFile], models: dict[str, Any]) -> str:
    settings: dict[str, Any] = run.overlay | {
        "data": "bundled" if run.data == "bundled" else RAW_DATA,
        "scale": run.scale,
        "seed": run.seed,
        "run": run.name,
        "studies": [name for name in run.studies if name not in models],
    }
    settings |= {"models": models} if models else {}
    for name, one in inputs.items():
        if one.located.source.is_own_file:
            sources = settings.get("sources", {})
            settings["sources"] = sources | {name: sources[name] | {"file": f"./{one.place}"}}
    return yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)


def _holds_restricted_data(task: PlannedTask) -> bool:
    """A task that reads a series usually stores it, or something from which it follows."""
    return any(not located.source.redistributable for located in task.series.values())


def _files(path: Path) -> Iterator[Path]:
    for file in [path, *sorted(path.rglob("*"))]:
        if file.is_file() and "__pycache__" not in file.parts:
            yield file


if __name__ == "__main__":
    with exit_on_user_error():
        build_package(Run.model_validate_json(Path(sys.argv[1]).read_bytes()), Path(sys.argv[2]))
