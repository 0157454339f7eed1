"""A sheet of cells, whatever kind of file it came from."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from boundedlab.errors import DataError

Cell = str | float | datetime.date
"""An empty cell is the empty string. A date with a time of day is a datetime."""

MAX_FILE_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class ValueLabel(str):
    """Stata's name for a number. It serves to select rows, and the number as a value."""

    number: float


class Labelled(NamedTuple):
    """A series that lay along a row."""

    line: int
    labels: dict[str, str]
    """By dimension, such as {"geo": "AT"}."""


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]
    """Those that are not empty."""
    name: str = ""
    separator: str | None = None
    """What separated the cells, if they were text."""
    notes: list[str] = field(default_factory=list)
    anonymous: bool = False
    """Whether it is one series whose name is not given, as in a reply of FRED."""
    part: str = ""
    """The title of this table, if it is one of several on a sheet."""
    aside: bool = False
    """Whether it is read only on request, as yearly means beside the months are."""
    labelled: Mapping[int, Labelled] = field(default_factory=dict)
    """By column, if the sheet was transposed."""
    missing: tuple[float, ...] = ()
    """The numbers that it declares to mark a missing value."""
    blank_lines: frozenset[int] = frozenset()
    """Those of a text that hold not even a separator."""


def check_cell_count(cells: int) -> None:
    if cells > MAX_CELLS:
        raise DataError(f"it has more than {MAX_CELLS:,} cells, which is the limit.")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise DataError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")


def filled_rows(rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        width = len(row.cells)
        cells += width or 1
        if cells > MAX_CELLS:
            check_cell_count(cells)
        if row.cells.count("") < width:
            kept.append(row)
    return kept


def date_cell(value: datetime.date) -> datetime.date:
    """A plain date or, unless it is midnight, the local time."""
    if isinstance(value, datetime.datetime) and value.time() != datetime.time():
        return datetime.datetime.combine(value.date(), value.timetz())
    return datetime.date(value.year, value.month, value.day)


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def quoted(cell: Cell) -> str:
    """A cell for a message: short, and with nothing that a terminal would act on."""
    text = "".join(sign if sign.isprintable() else " " for sign in as_text(cell)[:81])
    return f"'{text[:77]}...'" if len(text) > 80 else f"'{text}'"


def listed(names: Iterable[str], most: int = 12) -> str:
    every = list(names)
    more = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(quoted(name) for name in every[:most]) + more
