"""The config: shipped files, the chosen scale and the user's overlay, merged and validated."""

import importlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

import pydantic
import yaml
from pydantic import NonNegativeInt, field_validator

from boundedlab.data.downloads.settings import Network
from boundedlab.data.sources import Source, in_folder
from boundedlab.errors import ConfigError, suggestion
from boundedlab.files import workflow_root
from boundedlab.pipeline.config_files import check_file
from boundedlab.settings import Section, validate

CONFIG = workflow_root() / "config"
OWN_CHAPTER = "boundedlab.studies.own_chapter"
# The names of other targets, folders under results/ and places in the report's page.
_TAKEN = (
    "all", "download", "downloads", "fetch", "filters", "findings", "more", "package", "pdf",
    "provenance", "report", "runs", "scoreboard", "scores",
)  # fmt: skip


def known_studies() -> list[str]:
    return _papers_first(sorted(path.stem for path in (CONFIG / "studies").glob("*.yaml")))


def paper_studies() -> list[str]:
    return [study for study in known_studies() if study not in our_studies()]


@cache
def our_studies() -> tuple[str, ...]:
    """Those that replicate no paper."""
    return tuple(_read(CONFIG / "ours.yaml"))


def _papers_first(studies: list[str]) -> list[str]:
    places = {study: n for n, study in enumerate(our_studies(), start=1)}
    return sorted(studies, key=lambda study: places.get(study, 0))


class RunOptions(Section):
    """The settings that are not a study's."""

    model_config = pydantic.ConfigDict(coerce_numbers_to_str=True)

    data: str = pydantic.Field(min_length=1)
    """`bundled`, `download` or a folder."""
    scale: Literal["quick", "paper"]
    seed: NonNegativeInt
    run: str | None
    """The report's folder under reports/."""
    studies: list[str]
    sources: dict[str, Source]
    downloads: Network
    models: dict[str, Any] = pydantic.Field(default_factory=dict)
    """By name, chapters on models and data of your own."""

    @field_validator("models")
    @classmethod
    def _names_are_free(cls, models: dict[str, Any]) -> dict[str, Any]:
        for name in models:
            if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name) or len(name) > 60:
                raise ValueError(
                    f"'{name}' names a folder and a target: use small letters, digits and single "
                    "underscores. The key 'title' takes any text."
                )
            if name in (*_TAKEN, *known_studies()):
                raise ValueError(f"the name '{name}' is taken. Choose another, like my_{name}.")
        return models

    @field_validator("data")
    @classmethod
    def _data_exists(cls, data: str) -> str:
        if data in ("bundled", "download"):
            return data
        folder = Path(data).expanduser()
        if not folder.is_dir():
            hint = suggestion(data, ["bundled", "download"])
            raise ValueError(f"'{data}' is not a folder. {hint}")
        return str(folder)

    @field_validator("run")
    @classmethod
    def _plain_name(cls, run: str | None) -> str | None:
        if run is not None and not re.fullmatch(r"\w[\w.-]*", run):
            raise ValueError(f"'{run}' names a folder: use letters, digits, '.', '-' and '_'.")
        return run

    @field_validator("studies", mode="before")
    @classmethod
    def _listed(cls, studies: object) -> object:
        if isinstance(studies, str):
            return studies.replace(",", " ").split() or known_studies()
        return studies or known_studies()

    @field_validator("studies")
    @classmethod
    def _known(cls, studies: list[str]) -> list[str]:
        for study in studies:
            if study not in known_studies():
                raise ValueError(f"'{study}' is unknown. {suggestion(study, known_studies())}")
        return _papers_first(list(dict.fromkeys(studies)))

    @property
    def run_name(self) -> str:
        is_folder = self.data not in ("bundled", "download")
        data = Path(self.data).resolve().name if is_folder else self.data
        return self.run or re.sub(r"[^\w.-]+", "_", f"{self.scale}-{data}")


@dataclass(frozen=True)
class StudyConfig:
    settings: Section
    as_published: Section
    """The same with only those overrides that change effort, such as runs or particles."""
    own: bool = False
    """Whether it is a user's chapter, and no paper's."""


@dataclass(frozen=True)
class Config:
    options: RunOptions
    studies: dict[str, StudyConfig]


def load_config(overlay: Mapping[str, Any]) -> Config:
    known = [*RunOptions.model_fields, *known_studies()]
    for key in overlay:
        if key not in known:
            raise ConfigError(f"config key '{key}' is unknown. {suggestion(str(key), known)}")
    defaults = _read(CONFIG / "config.yaml") | {"sources": shipped_sources()}
    general = {key: value for key, value in overlay.items() if key in RunOptions.model_fields}
    _unpin_replaced_downloads(defaults["sources"], general.get("sources"))
    options = validate(RunOptions, merge(defaults, general))
    if options.models and not general.get("studies"):
        options = options.model_copy(update={"studies": []})
    _check_data_folder(options)
    # A mistake is named even in the section of a study that this run leaves out.
    named = dict.fromkeys([*options.studies, *(key for key in overlay if key not in general)])
    studies = {name: load_study(name, options.scale, overlay.get(name)) for name in named}
    chapters = {name: _load_chapter(name, given) for name, given in options.models.items()}
    return Config(options, {name: studies[name] for name in options.studies} | chapters)


def _load_chapter(name: str, given: object) -> StudyConfig:
    settings = validate(settings_model(name, own=True), given, "models", name)
    importlib.import_module(f"{OWN_CHAPTER}.plan").check(settings, "models", name)
    return StudyConfig(settings, settings, own=True)


def load_study(name: str, scale: str = "quick", overlay: object = None) -> StudyConfig:
    if not isinstance(overlay, Mapping | None):
        raise ConfigError(f"config key '{name}' must hold settings by name, but is {overlay!r}.")
    effort = _read(CONFIG / scale / f"{name}.yaml")
    shipped = merge(_read(CONFIG / "studies" / f"{name}.yaml"), effort)
    settings = validate(settings_model(name), merge(shipped, overlay or {}), name)
    # Merging again turns strings from the command line into the numbers that they stand for.
    more_effort = _restrict(settings.model_dump(mode="json"), effort)
    try:
        papers = validate(settings_model(name), merge(shipped, more_effort), name)
    except ConfigError:  # The effort names something that only the overlay defines.
        papers = validate(settings_model(name), shipped, name)
    return StudyConfig(settings, papers)


def package_of(study: str, own: bool = False) -> str:
    """Which holds its `settings`, `plan` and `exhibits`."""
    return OWN_CHAPTER if own else f"boundedlab.studies.{study}"


def settings_model(study: str, own: bool = False) -> type[Section]:
    model: type[Section] = importlib.import_module(f"{package_of(study, own)}.settings").Settings
    return model


def shipped_sources() -> dict[str, Any]:
    files = sorted((CONFIG / "sources").glob("*.yaml"))
    return {name: source for file in files for name, source in _read(file).items()}


def shipped_files(scale: object) -> dict[Path, str]:
    """The workflow's own config files, each with the key that its settings lie under."""
    files = {CONFIG / "config.yaml": ""} | dict.fromkeys(CONFIG.glob("sources/*.yaml"), "sources")
    for folder in ("studies", "paper" if scale == "paper" else "quick"):
        files |= {file: file.stem for file in (CONFIG / folder).glob("*.yaml")}
    return files


def merge(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings merge key by key; any other value of the overlay replaces the base's."""
    merged = dict(base)
    for key, value in overlay.items():
        nested = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = merge(merged[key], value) if nested else value
    return merged


def schema() -> str:
    """The JSON schema of a user's config file, in which every key is optional."""
    sections: dict[str, Any] = {name: (settings_model(name), ...) for name in known_studies()}
    chapter: Any = settings_model("", own=True)
    sections["models"] = dict[str, chapter], ...
    whole = pydantic.create_model("boundedlab", __base__=RunOptions, **sections).model_json_schema()
    for section in (whole, *whole["$defs"].values()):
        section.pop("required", None)
    return json.dumps(whole, indent=1) + "\n"


def _unpin_replaced_downloads(shipped: dict[str, Any], overlay: object) -> None:
    """A shipped vintage or second address belongs to the shipped series, not to a user's."""
    for name, source in overlay.items() if isinstance(overlay, Mapping) else ():
        theirs = source.get("download") if isinstance(source, Mapping) else None
        if isinstance(theirs, Mapping) and (ours := shipped.get(name, {}).get("download")):
            for service, detail in (("fred", "vintage"), ("published", "otherwise")):
                if theirs.get(service, ours.get(service)) != ours.get(service):
                    ours = {key: value for key, value in ours.items() if key != detail}
            shipped[name] = shipped[name] | {"download": ours}


def _restrict(values: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _restrict(values[key], inner) if isinstance(inner, Mapping) else values[key]
        for key, inner in keys.items()
        if key in values
    }


def _check_data_folder(options: RunOptions) -> None:
    if options.data in ("bundled", "download"):
        return
    if not any(in_folder(source, Path(options.data)) for source in options.sources.values()):
        raise ConfigError(
            f"config key 'data': the folder '{options.data}' holds none of the input files, "
            "such as fred/FEDFUNDS.csv. See docs/data.md for its layout."
        )


def _read(path: Path) -> dict[str, Any]:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        return yaml.load(path.read_bytes(), loader) or {}
    except (yaml.YAMLError, ValueError) as error:
        check_file(path)
        raise ConfigError(f"{path} is not valid YAML: {error}") from None
