"""The job that builds a study's exhibits: `present RUN_SPEC STUDY THREADS [EXHIBIT...]`.

Naming exhibits builds only those, which is quicker while one is being written.
"""

import importlib
import multiprocessing
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any

from boundedlab.errors import exit_on_user_error
from boundedlab.files import atomic, workflow_root
from boundedlab.pipeline.config import settings_model
from boundedlab.pipeline.plan import StudyPlan
from boundedlab.pipeline.provenance import changed_settings, described, settings_file
from boundedlab.pipeline.records import job_record, settled
from boundedlab.pipeline.reference_inputs import caveats_by_task, compared
from boundedlab.pipeline.run import Run
from boundedlab.report.account import parse_account
from boundedlab.report.build import assess_claim, build_exhibit, build_opening
from boundedlab.report.chapter import FILE_NAME, SETTINGS_FILE, Chapter, StoredExhibit
from boundedlab.report.documents import document
from boundedlab.report.exhibit import Evidence, Study
from boundedlab.report.verdicts import Published, read_published
from boundedlab.results import Results

Differing = Mapping[str, Mapping[str, str]]


def present(run: Run, name: str, threads: int, only: Sequence[str] = ()) -> None:
    plan = settled(run.studies[name])
    study = _study(plan)
    if orphans := _published(name).keys() - {exhibit.name for exhibit in study.exhibits}:
        raise ValueError(f"{name} has published numbers but no exhibit for {sorted(orphans)}")
    chosen = [n for n, exhibit in enumerate(study.exhibits) if not only or exhibit.name in only]
    jobs = {task.name: list(map(job_record, task.outputs)) for task in plan.tasks.values()}
    read = {key: one for parts in jobs.values() for key, one in parts[0]["inputs"].items()}
    inputs = compared(plan, read)
    differing = caveats_by_task(plan, inputs)
    with atomic(run.exhibits(name)) as folder:
        folder.mkdir()
        build = partial(_build, plan, differing, folder)
        if threads > 1:
            # Forking saves each worker the imports, but is safe on Linux only.
            start = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
            with ProcessPoolExecutor(threads, start) as pool:
                exhibits = list(pool.map(build, chosen))
        else:
            exhibits = list(map(build, chosen))
        chapter = Chapter(
            name=name,
            title=study.title,
            authors=study.authors,
            reference=study.reference,
            journal=study.journal,
            account=parse_account(study.account.read_text(encoding="utf-8")),
            claims=[assess_claim(claim, _evidence(plan, differing)) for claim in study.claims],
            exhibits=exhibits,
            inputs=described(plan, inputs),
            settings=settings_file(run, name),
            changed_settings=changed_settings(plan),
            own=plan.own,
            ours=plan.ours,
            opening=build_opening(study, _evidence(plan, differing)),
            seconds={task: sum(part["seconds"] for part in parts) for task, parts in jobs.items()},
        )
        (folder / SETTINGS_FILE).write_text(chapter.settings, encoding="utf-8")
        (folder / FILE_NAME).write_text(chapter.model_dump_json(), encoding="utf-8")
        page = document("report.html", [chapter], run.summary, "../")
        (folder / "index.html").write_text(page, encoding="utf-8")
    verdicts = ", ".join(f"{count} {verdict}" for verdict, count in chapter.counts.items())
    judged = f"; verdicts: {verdicts}" if chapter.is_paper else ""
    print(f"{name}: {len(exhibits)} exhibits{judged}")
    for one in inputs.values():
        if one["differs"]:
            print(f"{name}: {one['title']}. {one['reference']}")


def _study(plan: StudyPlan) -> Study[Any]:
    module = importlib.import_module(f"{plan.package}.exhibits")
    study: Study[Any] = module.study(_evidence(plan, {})) if plan.own else module.STUDY
    return study


@cache
def _published(study: str) -> dict[str, dict[tuple[str, str], Published]]:
    files = (workflow_root() / "data" / "published" / study).glob("*.csv")
    return {file.stem: read_published(file) for file in files}


def _evidence(plan: StudyPlan, differing: Differing, exhibit: str = "") -> Evidence[Any]:
    return Evidence(
        settings=settings_model(plan.name, plan.own).model_validate(plan.settings),
        scale=plan.scale,
        results={name: Results(task.outputs) for name, task in plan.tasks.items()},
        task_caveats={name: task.caveats for name, task in plan.tasks.items()},
        missing=plan.missing,
        published_files=_published(plan.name),
        exhibit=exhibit,
        differing=differing,
    )


def _build(plan: StudyPlan, differing: Differing, folder: Path, position: int) -> StoredExhibit:
    study = _study(plan)
    exhibit = study.exhibits[position]
    label, evidence = study.label(exhibit.name), _evidence(plan, differing, exhibit.name)
    return build_exhibit(exhibit, label, evidence, folder, exhibit.name in study.monte_carlo)


if __name__ == "__main__":
    with exit_on_user_error():
        spec, name, threads, *only = sys.argv[1:]
        present(Run.model_validate_json(Path(spec).read_bytes()), name, int(threads), only)
