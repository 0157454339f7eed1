"""A run's inputs against the series behind the committed verdicts.

`reference_inputs FOLDER` records the fingerprints of a data folder as the reference.
"""

import csv
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from boundedlab.data.fingerprints import QUARTERS, Fingerprint, Span
from boundedlab.data.inputs import load
from boundedlab.data.sources import Located
from boundedlab.errors import ConfigError, DataError, exit_on_user_error
from boundedlab.files import write_text
from boundedlab.fingerprint import checksum
from boundedlab.pipeline.config import load_config
from boundedlab.pipeline.plan import StudyPlan, plan_study
from boundedlab.pipeline.run import FINGERPRINTS

SPANS = FINGERPRINTS.with_name("spans.yaml")
WHOLE_FILE = ""
"""In place of a study: all of the reference series, for a study that does not usually read it."""
HEADER = ["series", "study", *Span.model_fields, *Fingerprint.model_fields, "sha256"]


@dataclass(frozen=True)
class Reference:
    span: Span
    fingerprint: Fingerprint
    sha256: str


@dataclass(frozen=True)
class Likeness:
    """How an input stands to its reference series."""

    words: str
    differs: bool = False


def compare(study: str, name: str, located: Located, sha256: str) -> Likeness:
    """`sha256` is that of the file as the jobs read it."""
    if located.path is None:
        return Likeness("A stand-in.")
    reference = references().get((name, study)) or references().get((name, WHOLE_FILE))
    if reference is None:
        return Likeness("No reference is recorded.")
    if sha256 == reference.sha256:
        return Likeness("The reference file.")
    if not located.path.is_file() or checksum(located.path) != sha256:
        return Likeness("Cannot be compared with the reference: the file has since changed.", True)
    expected, span = reference.fingerprint, reference.span
    try:
        found = Fingerprint.of(span.of(load(name, located)[0])).differences(expected)
    except DataError as error:
        return Likeness(f"Cannot be compared with the reference: {error}", True)
    unit = "quarterly means" if span.calendar == QUARTERS else "days"
    where = f"the {unit} of {expected.first} to {expected.last}"
    if found:
        return Likeness(f"Differs from the reference in {where}: {'; '.join(found)}.", True)
    return Likeness(f"Agrees with the reference in {where}.")


def compared(plan: StudyPlan, inputs: Mapping[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The jobs' records of their inputs, with `reference` in words and whether each `differs`."""
    located = {name: one for task in plan.tasks.values() for name, one in task.series.items()}
    records = {}
    for name, record in inputs.items():
        likeness = Likeness("Cannot be compared with the reference: the file is gone.", True)
        if plan.ours:
            likeness = Likeness("No verdict rests on it.")
            if name in located and located[name].path is None:
                record = record | {"publisher": "Bundled"}
        elif name in located:
            likeness = compare(plan.name, name, located[name], record["sha256"])
        records[name] = record | {"reference": likeness.words, "differs": likeness.differs}
    return records


def caveats_by_task(
    plan: StudyPlan, inputs: Mapping[str, dict[str, Any]]
) -> dict[str, dict[str, str]]:
    """For each task, what to say of each differing series that it or an earlier task reads."""
    notes = {
        name: f"Stand-in data: {one['title']}. {one['reference']}"
        for name, one in inputs.items()
        if one["differs"]
    }
    found: dict[str, dict[str, str]] = {}
    for name, task in plan.tasks.items():
        found[name] = {series: notes[series] for series in task.series if series in notes}
        for earlier in task.inputs:
            found[name] |= found[earlier]
    return found


@cache
def references() -> dict[tuple[str, str], Reference]:
    """By series and study."""
    with FINGERPRINTS.open(encoding="utf-8", newline="") as file:
        return {
            (row["series"], row["study"]): Reference(
                Span.model_validate(row), Fingerprint.model_validate(row), row["sha256"]
            )
            for row in csv.DictReader(file)
        }


def recorded(folder: str) -> str:
    """The text of FINGERPRINTS for a data folder, which must hold every shipped source."""
    return "".join(",".join(row) + "\n" for row in [HEADER, *_rows(folder)])


def _rows(folder: str) -> Iterator[list[str]]:
    config = load_config({"data": folder, "scale": "paper"})
    spans = yaml.safe_load(SPANS.read_bytes())
    plans = [plan_study(name, one, config.options) for name, one in config.studies.items()]
    for name, source in config.options.sources.items():
        series, origin = load(name, Located(source, Path(config.options.data, source.file)))
        wanted = {WHOLE_FILE: Span.covering(series)}
        for plan in plans:
            if not plan.ours and any(name in task.series for task in plan.tasks.values()):
                of_study = spans.get(plan.name, {})
                if not (given := of_study.get(name) or of_study.get("other")):
                    raise ConfigError(f"{SPANS} gives no span for {name} in {plan.name}.")
                wanted[plan.name] = Span(**{key: str(value) for key, value in given.items()})
        for study, span in wanted.items():
            facts = dict(Fingerprint.of(span.of(series))).values()
            rounded = [f"{fact:.8g}" if isinstance(fact, float) else str(fact) for fact in facts]
            yield [name, study, *dict(span).values(), *rounded, origin.sha256]


if __name__ == "__main__":
    with exit_on_user_error():
        if len(sys.argv) != 2:
            raise ConfigError("Name the data folder whose series are to be the reference.")
        write_text(FINGERPRINTS, recorded(sys.argv[1]))
        print(f"Recorded {FINGERPRINTS}.")
