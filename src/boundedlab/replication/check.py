"""The reproduction check: a run's numbers against reference values from the same settings."""

import csv
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from boundedlab.errors import BoundedLabError
from boundedlab.files import workflow_root, write_text
from boundedlab.replication.numbers import Item, items, open_run
from boundedlab.report.table import csv_text

REFERENCE = workflow_root() / "data" / "reference"
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-3, 1e-5
NEARBY_TOLERANCE, SENSITIVE_TOLERANCE, SAFETY_FACTOR = 0.01, 0.1, 5
MERE_ROUNDING = 1e-5
HEADER = ["item", "settings", "row", "column", "value", "tolerance"]


class Expected(NamedTuple):
    value: float
    tolerance: float


Reference = dict[tuple[str, str], dict[tuple[str, str], Expected]]
"""By item and settings, then by row and column."""


@dataclass
class Outcome:
    compared: int = 0
    drifted: list[str] = field(default_factory=list)
    unreferenced: list[str] = field(default_factory=list)

    @property
    def exit_code(self) -> int:
        return 1 if self.drifted else 2 if self.unreferenced or not self.compared else 0

    def __str__(self) -> str:
        lines = [f"drifted: {line}" for line in self.drifted]
        lines += [f"no reference for these settings and data: {name}" for name in self.unreferenced]
        lines.append(
            f"{self.compared:,} numbers compared, {len(self.drifted):,} drifted; "
            f"{len(self.unreferenced)} tables or tasks have no reference."
        )
        return "\n".join(lines)


def check(name: str, folder: Path = REFERENCE) -> Outcome:
    run, home = open_run(name)
    references = {
        study: read_reference(folder / run.scale / f"{study}.csv") for study in run.studies
    }
    outcome = Outcome()
    for item in items(run, home):
        expected = references[item.study].get((item.name, item.settings))
        if expected is None and item.numbers:
            outcome.unreferenced.append(f"{item.study} {item.name}")
        for (row, column), (value, tolerance) in (expected or {}).items():
            ours = item.numbers.get((row, column), math.nan)
            outcome.compared += 1
            if not (ours == value or abs(ours - value) <= tolerance):
                outcome.drifted.append(
                    f"{item.study} {item.name}, {row}, {column}: {ours:.6g}, "
                    f"expected {value:.6g} ± {tolerance:.2g}"
                )
    return outcome


def record(name: str, elsewhere: Sequence[str] = (), folder: Path = REFERENCE) -> None:
    """Make a run the reference for its settings. `elsewhere` are repeats on other processors."""
    run, home = open_run(name)
    repeats = [{_identity(item): item for item in items(*open_run(other))} for other in elsewhere]
    found = list(items(run, home))
    for other, repeat in zip(elsewhere, repeats, strict=True):
        if not any(_identity(item) in repeat for item in found):
            raise BoundedLabError(f"'{other}' is no repeat of '{name}': its settings differ.")
    for study in run.studies:
        path = folder / run.scale / f"{study}.csv"
        reference = read_reference(path)
        for item in (item for item in found if item.study == study):
            twins = [repeat[_identity(item)] for repeat in repeats if _identity(item) in repeat]
            reference[item.name, item.settings] = expectations(item, twins)
        write_text(path, reference_text(reference))


def expectations(item: Item, twins: Iterable[Item] = ()) -> dict[tuple[str, str], Expected]:
    """Tolerances that allow for rounding, and for the gaps seen between processors.

    Chaotic dynamics, resampling and flat objectives blow rounding up to the size of Monte Carlo
    error. One repeat can agree by chance, so a number also borrows from its row and column.
    """
    by_row: dict[str, float] = defaultdict(float)
    by_column: dict[str, float] = defaultdict(float)
    kept = dict(item.numbers)
    for twin in twins:
        for (row, column), value in item.numbers.items():
            other = twin.numbers.get((row, column), math.nan)
            if math.isclose(other, value, rel_tol=MERE_ROUNDING, abs_tol=1e-9):
                continue
            if math.isfinite(gap := abs(other - value)):
                by_row[row], by_column[column] = max(by_row[row], gap), max(by_column[column], gap)
            else:
                # Whether it exists at all depends on the processor.
                kept.pop((row, column), None)

    least_share = NEARBY_TOLERANCE if by_row else RELATIVE_TOLERANCE

    def tolerance(row: str, column: str, value: float) -> float:
        smaller, larger = sorted([by_row[row], by_column[column]])
        share = SENSITIVE_TOLERANCE if larger else least_share
        size = abs(value) if math.isfinite(value) else 0
        return ABSOLUTE_TOLERANCE + share * size + SAFETY_FACTOR * smaller

    return {cell: Expected(value, tolerance(*cell, value)) for cell, value in kept.items()}


def read_reference(path: Path) -> Reference:
    reference: Reference = {}
    if path.is_file():
        with path.open(encoding="utf-8", newline="") as file:
            for item, settings, row, column, value, tolerance in list(csv.reader(file))[1:]:
                numbers = reference.setdefault((item, settings), {})
                numbers[row, column] = Expected(float(value), float(tolerance))
    return reference


def reference_text(reference: Reference) -> str:
    lines = [
        [*item, *cell, f"{value:.6g}", f"{tolerance:.2g}"]
        for item, numbers in sorted(reference.items())
        for cell, (value, tolerance) in numbers.items()
    ]
    return csv_text([HEADER, *lines])


def _identity(item: Item) -> tuple[str, str, str]:
    return item.study, item.name, item.settings
