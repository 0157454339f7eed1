"""What a report says of a study's inputs and settings. It names no folder of the machine."""

import csv
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

import yaml

from boundedlab.data.downloads.cache import BY_HAND, DownloadRecord, read_record
from boundedlab.data.sources import DOWNLOADS, Located, StandIn
from boundedlab.pipeline.config import load_study, shipped_sources
from boundedlab.pipeline.plan import StudyPlan
from boundedlab.pipeline.reference_inputs import references
from boundedlab.pipeline.run import VINTAGES, Run

Record = dict[str, Any]
_UNKNOWN = "Not known: the file is not one whose vintage we have recorded"


def described(plan: StudyPlan, inputs: Mapping[str, Record]) -> dict[str, Record]:
    """The jobs' records, each with its `vintage`, `addresses` and what its checksum is of."""
    located = {name: one for task in plan.tasks.values() for name, one in task.series.items()}
    series = {
        name: record | (_origin(name, located[name], record) if name in located else {})
        for name, record in inputs.items()
    }
    files = {
        f"file {n}": {"title": path.name, "sha256": sha256, "checksum_of": f"the file {path.name}"}
        for n, (path, sha256) in enumerate(_own_files(plan).items(), start=1)
    }
    return series | files


def settings_file(run: Run, study: str) -> str:
    """A config file that holds every setting of the study."""
    plan = run.studies[study]
    config: Record = {"scale": run.scale, "seed": run.seed}
    settings = _without_folders(plan.settings, plan)
    config |= {"models": {study: settings}} if plan.own else {"studies": [study], study: settings}
    if run.summary["data"] == "folder":
        return "# Add data: and the path to the data folder.\n" + _yaml(config)
    return _yaml({"data": run.data} | config)


def changed_settings(plan: StudyPlan) -> dict[str, str]:
    """By key, the settings that are not those shipped for the scale. A user's chapter has all."""
    shipped = {} if plan.own else load_study(plan.name, plan.scale).settings.model_dump(mode="json")
    changes = _differences(_without_folders(plan.settings, plan), shipped)
    return {key: _yaml([value], flow=True).strip()[1:-1] for key, value in changes}


def _origin(name: str, located: Located, read: Record) -> Record:
    source, path, sha256 = located.source, located.path, read["sha256"]
    if path is None:
        assert source.stand_in is not None
        return _stand_in(source.stand_in)
    # A user's file inherits the page of the shipped source that it replaces.
    inherited = source.is_own_file and source.page == shipped_sources().get(name, {}).get("page")
    addresses = [] if inherited else [source.page]
    vintage = _reference_vintages().get(sha256, _UNKNOWN)
    record = read_record(path) if path.is_relative_to(DOWNLOADS) else None
    if record and record.source != BY_HAND and record.sha256 == sha256:
        addresses, vintage = record.source.split(), _downloaded_vintage(record)
    reading: Record = {"column": source.column, **source.reading}
    folder = source.file.removesuffix(path.name) if source.is_own_file else ""
    return {
        "origin": read["origin"].replace(folder + path.name, path.name),
        "vintage": vintage,
        "addresses": [_without_password(one) for one in addresses if one],
        "checksum_of": f"the whole file {path.name}",
        "reading": ", ".join(f"{key} {value}" for key, value in reading.items() if value),
    }


def _stand_in(stand_in: StandIn) -> Record:
    package = "statsmodels" if stand_in.dataset == "macrodata" else "arch"
    taken = "15 December 2009, as" if stand_in.dataset == "macrodata" else "As"
    divisor = f" over column {stand_in.divided_by}" if stand_in.divided_by else ""
    return {
        "vintage": f"{taken} shipped with {package} {version(package)}",
        "addresses": [f"https://pypi.org/project/{package}/{version(package)}/"],
        "checksum_of": "the series' values, as little-endian 64-bit floats",
        "reading": f"dataset {stand_in.dataset}, column {stand_in.column}{divisor}",
    }


def _downloaded_vintage(record: DownloadRecord) -> str:
    queries = [parse_qs(urlsplit(address).query) for address in record.source.split()]
    keys = ("vintage_date", "realtime_end")
    days = sorted({day for query in queries for key in keys for day in query.get(key, [])})
    asked = f"As it stood on {' and '.join(days)}" if days else "The latest"
    return f"{asked}, downloaded on {record.date:%Y-%m-%d}"


def _without_password(address: str) -> str:
    scheme, separator, rest = address.partition("://")
    host, slash, path = rest.partition("/")
    return scheme + separator + host.rpartition("@")[2] + slash + path


@cache
def _reference_vintages() -> dict[str, str]:
    """By checksum, since nothing else shows that a file is of that vintage."""
    with VINTAGES.open(encoding="utf-8", newline="") as file:
        by_file = {row["file"]: row["vintage"] for row in csv.DictReader(file)}
    sources = shipped_sources()
    return {one.sha256: by_file[sources[name]["file"]] for (name, _), one in references().items()}


def _own_files(plan: StudyPlan) -> dict[Path, str]:
    return {path: one for task in plan.tasks.values() for path, one in task.files.items()}


def _without_folders(settings: Record, plan: StudyPlan) -> Record:
    if not plan.own:
        return settings
    data = [Path(file).name for file in settings["data"]]
    return settings | {"model": Path(settings["model"]).name, "data": data}


def _differences(ours: Record, shipped: Record, above: str = "") -> Iterator[tuple[str, object]]:
    for key, value in ours.items():
        if isinstance(value, dict) and isinstance(shipped.get(key), dict):
            yield from _differences(value, shipped[key], f"{above}{key}.")
        elif value != shipped.get(key):
            yield f"{above}{key}", value


def _yaml(value: object, flow: bool | None = None) -> str:
    width = 10**6 if flow else 80
    return yaml.safe_dump(
        value, sort_keys=False, allow_unicode=True, default_flow_style=flow, width=width
    )
