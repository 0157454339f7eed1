"""A study's tasks, resolved against the data at hand into jobs with their own result folders."""

import importlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self, get_args

from pydantic import BaseModel, ValidationInfo, model_validator

from boundedlab.data.downloads.cache import record_path
from boundedlab.data.sources import DOWNLOADS, Located, Source, locate
from boundedlab.errors import ConfigError, MissingDataError, suggestion
from boundedlab.fingerprint import checksum, code_digest, digest
from boundedlab.pipeline.config import (
    RunOptions,
    StudyConfig,
    our_studies,
    package_of,
    shipped_sources,
)
from boundedlab.pipeline.tasks import Stage, Task
from boundedlab.report import OTHER_SETTINGS

RESULTS = Path("results")


class PlannedTask(BaseModel):
    """All that a job needs to know, and the record of how its result came about."""

    study: str
    name: str
    key: str
    """A hash of code, settings, seed and inputs, so results of different ones never mix."""
    function: str
    settings_type: str
    settings: dict[str, Any]
    seed: int
    inputs: dict[str, list[Path]]
    series: dict[str, Located]
    optional_series: list[str] = []
    caveats: list[str]
    """Why its results cannot be compared with the paper's."""
    chunks: int
    threads: int
    memory_mb: int
    minutes: int
    sensitive: bool = False
    files: dict[Path, str] = {}
    """A user's own, with their checksums."""
    stage: Stage = "estimate"

    @model_validator(mode="after")
    def _without_failed_downloads(self, info: ValidationInfo) -> Self:
        """A job reads its plan from JSON, and by then it is known which downloads failed."""
        if info.mode == "json":
            for name, path in self.downloads.items():
                if name in self.optional_series and not path.is_file():
                    del self.series[name]
        return self

    @property
    def downloads(self) -> dict[str, Path]:
        paths = {name: one.path for name, one in self.series.items()}
        return {name: path for name, path in paths.items() if path and _is_download(path)}

    @property
    def rule(self) -> str:
        return f"{self.study}__{self.name}"

    @property
    def folder(self) -> Path:
        return RESULTS / self.study / f"{self.name}-{self.key}"

    @property
    def spec(self) -> Path:
        return self.folder / f"task-{self.chunks}.json"

    def output(self, chunk: int | str) -> Path:
        return self.folder / f"part-{chunk}-of-{self.chunks}"

    @property
    def outputs(self) -> list[Path]:
        return [self.output(chunk + 1) for chunk in range(self.chunks)]

    @property
    def input_files(self) -> list[Path]:
        earlier = [path for paths in self.inputs.values() for path in paths]
        return [*earlier, *dict.fromkeys(map(record_path, self.downloads.values()))]


class StudyPlan(BaseModel):
    name: str
    scale: str
    settings: dict[str, Any]
    tasks: dict[str, PlannedTask]
    missing: dict[str, list[str]]
    """For each task that lacks data, what it needs."""
    own: bool = False
    """Whether it is a user's chapter, and no paper's."""
    ours: bool = False
    """Whether it is a study of our own, whose data and settings stand in for no paper's."""

    @property
    def package(self) -> str:
        return package_of(self.name, self.own)


def plan_study(name: str, config: StudyConfig, options: RunOptions) -> StudyPlan:
    declare = importlib.import_module(f"{package_of(name, config.own)}.plan").tasks
    as_published = {task.name: _meaning(task) for task in declare(config.as_published)}
    shipped = shipped_sources()
    settings = config.settings.model_dump(mode="json")
    plan = StudyPlan(
        name=name,
        scale=options.scale,
        settings=settings,
        tasks={},
        missing={},
        own=config.own,
        ours=name in our_studies(),
    )
    for task in declare(config.settings):
        if not task.name.isidentifier() or task.name in {*plan.tasks, *plan.missing}:
            raise ConfigError(
                f"{name}: '{task.name}' cannot name a task. Names must be unique and consist of "
                "letters, digits and underscores."
            )
        series, needs = _find_series(task, options)
        needs += [need for earlier in task.after for need in plan.missing.get(earlier, [])]
        if needs:
            plan.missing[task.name] = _unique(needs)
            continue
        _check_stage(task, plan)
        same_sources = all(_is_shipped(one, shipped.get(key)) for key, one in series.items())
        departs = as_published.get(task.name) != _meaning(task) or not same_sources
        plan.tasks[task.name] = _plan_task(task, plan, series, options.seed, departs)
    return plan


def _check_stage(task: Task, plan: StudyPlan) -> None:
    """A stage's rules wait only for the stages that its file in rules/ names."""
    stages = get_args(Stage)
    if task.stage not in stages:
        hint = suggestion(str(task.stage), stages)
        raise ConfigError(
            f"{plan.name}: '{task.stage}' of the task {task.name} is no stage. {hint}"
        )
    readable = {"filter"} if task.stage == "filter" else {"filter", "estimate", task.stage}
    for earlier in (plan.tasks[name] for name in task.after):
        if earlier.stage not in readable:
            raise ConfigError(
                f"{plan.name}: the task {task.name} reads {earlier.name}, but its stage "
                f"{task.stage} does not come after {earlier.stage}. Change the stage of either."
            )


def _meaning(task: Task) -> object:
    return task.settings, task.series, task.optional_series, task.after


def _is_shipped(located: Located, shipped: dict[str, Any] | None) -> bool:
    def identity(source: Source) -> object:
        asked_for = _is_download(located.path) and source.download and source.download.identity
        return source.file, source.column, source.sheet, asked_for

    return shipped is not None and identity(located.source) == identity(Source(**shipped))


def _find_series(task: Task, options: RunOptions) -> tuple[dict[str, Located], list[str]]:
    found, needs = {}, []
    for name in (*task.series, *task.optional_series):
        if name not in options.sources:
            raise ConfigError(f"No source is named '{name}'. {suggestion(name, options.sources)}")
        source = options.sources[name]
        if not task.stand_ins:
            source = source.model_copy(update={"stand_in": None})
        try:
            found[name] = locate(source, options.data)
        except MissingDataError as need:
            if name in task.series:
                needs.append(str(need))
    return found, needs


def _plan_task(
    task: Task, plan: StudyPlan, series: dict[str, Located], seed: int, departs: bool
) -> PlannedTask:
    function = f"{plan.package}.{task.function}"
    model = type(task.settings)
    modules = [function.partition(":")[0], model.__module__]
    if series:
        modules.append("boundedlab.data.inputs")
    settings = task.settings.model_dump(mode="json")
    earlier = [plan.tasks[name] for name in task.after]
    contents = {name: _content(located) for name, located in series.items()}
    files = {path: checksum(path) for path in task.files}
    inputs = [[one.key for one in earlier], contents, *files.values()]
    key = digest([function, code_digest(*modules), settings, seed, *inputs])
    stand_ins = [one.source.stand_in for one in series.values() if one.path is None]
    described = "; ".join(_unique(one.description for one in stand_ins if one))
    caveats = [f"Stand-in data: {described}."] if described else []
    caveats += [OTHER_SETTINGS] if departs else []
    caveats = [] if plan.ours else caveats
    return PlannedTask(
        study=plan.name,
        name=task.name,
        key=key,
        function=function,
        settings_type=f"{model.__module__}:{model.__qualname__}",
        settings=settings,
        seed=seed,
        inputs={one.name: one.outputs for one in earlier},
        series=series,
        optional_series=[name for name in task.optional_series if name not in task.series],
        caveats=_unique([*caveats, *(caveat for one in earlier for caveat in one.caveats)]),
        stage=task.stage,
        chunks=task.chunks,
        threads=task.threads,
        memory_mb=task.memory_mb,
        minutes=task.minutes,
        sensitive=task.sensitive or any(one.sensitive for one in earlier),
        files={path: sha for one in earlier for path, sha in one.files.items()} | files,
    )


def _content(located: Located) -> object:
    known_file = located.path is not None and not _is_download(located.path)
    state = checksum(located.path) if located.path and known_file else str(located.path)
    return located.source.model_dump(mode="json"), state


def _is_download(path: Path | None) -> bool:
    return path is not None and path.is_relative_to(DOWNLOADS)


def _unique(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))
