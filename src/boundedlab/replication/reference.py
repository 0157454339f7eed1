"""Reference values: their tolerances, their files, and how a run becomes one."""

import csv
import math
from collections import defaultdict
from collections.abc import Sequence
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


def expectations(item: Item, twins: Sequence[Item] = ()) -> dict[tuple[str, str], Expected]:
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

    least_share = NEARBY_TOLERANCE if by_row or item.sensitive else RELATIVE_TOLERANCE
    if item.sensitive and not twins:
        least_share = SENSITIVE_TOLERANCE

    def tolerance(row: str, column: str, value: float) -> float:
        smaller, larger = sorted([by_row[row], by_column[column]])
        share = SENSITIVE_TOLERANCE if larger else least_share
        size = abs(value) if math.isfinite(value) else 0
        return ABSOLUTE_TOLERANCE + share * size + SAFETY_FACTOR * smaller

    return {cell: Expected(value, tolerance(*cell, value)) for cell, value in kept.items()}


def read_reference(path: Path) -> Reference:
    reference: Reference = {}
    if not path.is_file():
        return reference
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *lines = filter(None, csv.reader(file))
        if header != HEADER:
            raise ValueError
        for item, settings, row, column, value, tolerance in lines:
            numbers = reference.setdefault((item, settings), {})
            numbers[row, column] = Expected(float(value), float(tolerance))
    except (ValueError, csv.Error):
        raise BoundedLabError(
            f"{path} is damaged. It must be UTF-8 with the columns {', '.join(HEADER)}, "
            "of which the last two hold numbers."
        ) from None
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
