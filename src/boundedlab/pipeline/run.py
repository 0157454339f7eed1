"""One run of the workflow: what the rule files ask about paths, tasks and fingerprints."""

import os
import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout
from pydantic import BaseModel, Field

from boundedlab.data.downloads.cache import PLAN, Downloads, plan_downloads
from boundedlab.errors import BoundedLabError, exit_on_user_error
from boundedlab.files import workflow_root, write_text
from boundedlab.fingerprint import PACKAGE, checksum, code_digest, digest
from boundedlab.pipeline.config import load_config, shipped_files
from boundedlab.pipeline.config_files import with_places
from boundedlab.pipeline.plan import RESULTS, PlannedTask, StudyPlan, plan_study
from boundedlab.pipeline.records import settled
from boundedlab.report.page_names import page_names

FORMAT = 1
"""The layout of what a run stores: its spec, its results and its chapters."""
FINGERPRINTS = workflow_root() / "data" / "reference" / "fingerprints.csv"
VINTAGES = FINGERPRINTS.with_name("vintages.csv")
RECORDED_VERDICTS = [
    workflow_root() / "docs" / "paper-scale" / name
    for name in ("claims.csv", "readings.csv", "scoreboard.csv")
]


class Run(BaseModel):
    format: int = FORMAT
    name: str
    data: str
    scale: str
    seed: int
    studies: dict[str, StudyPlan]
    overlay: dict[str, Any]
    """What the user set."""
    downloads: Downloads | None = Field(None, exclude=True)
    """Kept out of the run's spec: download jobs read one of their own, the same for all runs."""

    @property
    def tasks(self) -> list[PlannedTask]:
        return [task for study in self.studies.values() for task in study.tasks.values()]

    @property
    def report(self) -> Path:
        return Path("reports") / self.name

    @property
    def pages(self) -> list[Path]:
        return [self.report / name for name in page_names(self.studies, self.has_papers)]

    @property
    def spec(self) -> Path:
        return RESULTS / "runs" / self.name / "run.json"

    @property
    def summary(self) -> dict[str, object]:
        """What a report says about the run. It leaves out the path to the data folder."""
        data = self.data if self.data in ("bundled", "download") else "folder"
        return {"name": self.name, "scale": self.scale, "data": data, "seed": self.seed}

    def log(self, step: str) -> Path:
        return self.spec.with_name(f"{step}.log")

    def benchmark(self, step: str) -> Path:
        return self.spec.with_name(f"{step}.tsv")

    def exhibits(self, study: str) -> Path:
        return self.report / study

    def results(self, study: str) -> list[Path]:
        return [path for task in self.studies[study].tasks.values() for path in task.outputs]

    def fingerprint(self, study: str | None = None) -> str:
        """Changes when a study's exhibits, or with no study the report, would change."""
        files = sorted((PACKAGE / "report" / "templates").iterdir())
        files += [file for file in RECORDED_VERDICTS if file.is_file()]
        if study is None:
            modules, content = ["boundedlab.pipeline.publish"], [*self.studies]
        else:
            package = self.studies[study].package
            modules = ["boundedlab.pipeline.present", f"{package}.exhibits"]
            content = [self.studies[study].model_dump_json()]
            files += sorted((workflow_root() / "data" / "published" / study).glob("*.csv"))
            files += sorted(PACKAGE.parent.joinpath(*package.split(".")).glob("*.md"))
            files += [FINGERPRINTS, VINTAGES]
        checksums = [(file.name, checksum(file)) for file in files]
        return digest([code_digest(*modules), content, checksums, self.summary])

    def settled(self, home: Path = Path()) -> Self:
        """Without the tasks that a download let down. `home` is the folder that it ran in."""
        studies = {name: settled(plan, home) for name, plan in self.studies.items()}
        return self.model_copy(update={"studies": studies})

    def shortfalls(self) -> str:
        """What the downloads left undone, for the end of a run, where it will be seen."""
        text = self.downloads.failures() if self.downloads else ""
        for name, plan in self.settled().studies.items():
            lacking = [task for task in plan.missing if task in self.studies[name].tasks]
            if needs := dict.fromkeys(need for task in lacking for need in plan.missing[task]):
                text += f"{name} is incomplete, and its exhibits say where. {' '.join(needs)}\n"
        return text

    def begin(self) -> FileLock:
        """Claim the folder and write what the jobs will read. Keep the lock until the run ends."""
        RESULTS.mkdir(exist_ok=True)
        # Unlike Snakemake's own lock, this one goes with the process, so a killed run resumes.
        lock = FileLock(RESULTS / "run.lock", timeout=0, thread_local=False)
        with exit_on_user_error():
            try:
                lock.acquire()
            except Timeout:
                raise BoundedLabError("Another run is at work in this folder.") from None
        self.write_specs()
        return lock

    def write_specs(self) -> None:
        write_text(self.spec, self.model_dump_json(indent=1))
        if self.downloads and self.downloads.files:
            write_text(PLAN, self.downloads.model_dump_json(indent=1))
        for task in self.tasks:
            write_text(task.spec, task.model_dump_json(indent=1))

    @property
    def has_papers(self) -> bool:
        return any(not (plan.own or plan.ours) for plan in self.studies.values())

    @property
    def has_tex(self) -> bool:
        return shutil.which("pdflatex") is not None


def prepare(
    overlay: Mapping[str, Any],
    files: Sequence[Path] = (),
    command_line: Mapping[str, Any] | None = None,
) -> Run:
    """Validate the config and plan every job. A mistake ends the process with its message.

    The overlay came from `files` and the `command_line`, where a mistake is looked up.
    """
    # Jobs must import the very code that was fingerprinted. Paths go through the environment,
    # since in a rule's params they would rerun it whenever the folder moves.
    os.environ["BOUNDEDLAB_PYTHON"] = sys.executable
    paths = [str(PACKAGE.parent), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    if not (PACKAGE / "workflow").is_dir():
        os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(filter(None, paths)))
    shipped = shipped_files(overlay.get("scale"))
    with exit_on_user_error(), with_places(files, command_line or {}, shipped):
        config = load_config(overlay)
        options = config.options
        studies = {name: plan_study(name, one, options) for name, one in config.studies.items()}
        needs = _needed_downloads(studies.values())
        downloads = plan_downloads(needs, options.sources.values(), options.downloads)
    return Run(
        name=options.run_name,
        data=options.data,
        scale=options.scale,
        seed=options.seed,
        studies=studies,
        overlay=dict(overlay),
        downloads=downloads,
    )


def _needed_downloads(studies: Iterable[StudyPlan]) -> dict[Path, bool]:
    """Each file to download, and whether some task cannot do without it."""
    needs: dict[Path, bool] = {}
    for task in (task for study in studies for task in study.tasks.values()):
        for name, path in task.downloads.items():
            needs[path] = needs.get(path, False) or name not in task.optional_series
    return needs
