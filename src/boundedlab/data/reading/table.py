"""Dated columns from a file: the steps of reading, put together."""

import datetime
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from boundedlab.data.reading import header
from boundedlab.data.reading.cells import Sheet, listed, quoted
from boundedlab.data.reading.dates import parse_dates
from boundedlab.data.reading.layout import NoTableError, find_layout, undated_layout
from boundedlab.data.reading.numbers import parse_numbers
from boundedlab.data.reading.options import ReadOptions, option
from boundedlab.data.reading.sheets import read_content, read_sheets
from boundedlab.errors import DataError

_NEIGHBOURING_ROWS = 200


@dataclass(frozen=True)
class Reading:
    name: str
    values: dict[datetime.date, float]
    """Oldest first. A missing value is NaN."""
    notes: list[str]
    """What was worked out or left out on the way."""
    dated: bool = True
    """If not, the dates only number the rows."""


class Table:
    """The table on one sheet. Only the columns that are asked for have to be sound."""

    def __init__(self, sheet: Sheet, options: ReadOptions, undated: bool = False) -> None:
        self.sheet, self.options, self.notes = sheet, options, list(sheet.notes)
        try:
            self.layout = find_layout(sheet, options.date_column, self.notes)
        except NoTableError:
            if not (undated and options.date_column is None and (rows := undated_layout(sheet))):
                raise
            self.layout = rows
        self.columns = header.find_columns(self.layout, sheet.separator)

    def find(self, name: str | None) -> header.Column:
        return header.obvious(self.columns) if name is None else header.named(self.columns, name)

    def read(self, column: header.Column) -> Reading:
        notes, body = list(self.notes), self.layout.body
        dates, order = parse_dates(self.layout.dates, self.options, notes)
        name = column.name or "value"
        neighbours = (
            cell
            for row in body[:_NEIGHBOURING_ROWS]
            for position, cell in enumerate(row.cells)
            if position not in self.layout.date_columns
        )
        cells = [(row.line, row.at(column.position)) for row in body]
        with about(f"column {quoted(name)}"):
            habits = self.sheet.separator == ";" or order == "dmy"
            continental = habits and not self.layout.is_from_fred
            numbers = parse_numbers(cells, self.options, neighbours, continental)
            if all(map(math.isnan, numbers)):
                raise DataError("it holds no values.")
        return Reading(
            name, self._by_date(dates, numbers, notes), notes, bool(self.layout.date_columns)
        )

    def _by_date(
        self, dates: Sequence[datetime.date], numbers: Sequence[float], notes: list[str]
    ) -> dict[datetime.date, float]:
        values: dict[datetime.date, float] = {}
        lines: dict[datetime.date, int] = {}
        for row, date, number in zip(self.layout.body, dates, numbers, strict=True):
            earlier = values.get(date, math.nan)
            conflict = not (math.isnan(earlier) or math.isnan(number) or earlier == number)
            if conflict and self.options.duplicates is None:
                raise DataError(
                    f"{date} has two values: {earlier:.12g} in line {lines[date]} and "
                    f"{number:.12g} in line {row.line}. If they are revisions or times of day, "
                    f"choose with {option('duplicates', 'first|last')}; if they belong to "
                    "different series, give each its own column."
                )
            if math.isnan(earlier) or (conflict and self.options.duplicates == "last"):
                values[date], lines[date] = number, row.line
        if repeats := len(dates) - len(values):
            notes.append(f"Rows left out because they repeat a date: {repeats}.")
        return dict(sorted(values.items()))


@contextmanager
def about(place: object) -> Iterator[None]:
    """Start the message of any fault in the block with its place."""
    try:
        yield
    except DataError as error:
        raise type(error)(f"{place}: {error}" if place else str(error)) from None


class DataFile:
    """The tables in a file, or in `content` if that is given. `path` names it in messages.

    `undated` also accepts a single table without dates.
    """

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        content: bytes | Sheet | None = None,
        undated: bool = False,
    ) -> None:
        self.path = path
        self.tables: list[Table] = []
        self._faults: list[DataError] = []
        with about(path):
            content = read_content(path) if content is None else content
            sheets = (
                [content] if isinstance(content, Sheet) else read_sheets(content, options.encoding)
            )
            self._several = len(sheets) > 1
            for sheet in _chosen(sheets, options.sheet):
                try:
                    with about(self._place(sheet)):
                        self.tables.append(Table(sheet, options, undated and not self._several))
                except DataError as fault:
                    self._faults.append(fault)
            # A sheet with a faulty table says more than a cover page.
            self._faults.sort(key=lambda fault: isinstance(fault, NoTableError))
            if not self.tables:
                raise self._faults[0] if self._faults else DataError("it is empty.")

    @property
    def names(self) -> list[str]:
        """Of the columns that hold numbers."""
        return [one.name for table in self.tables for one in table.columns if one.numeric]

    def has(self, name: str) -> bool:
        return any(_has(table, name) for table in self.tables)

    def read(self, name: str | None = None) -> Reading:
        with about(self.path):
            tables = self.tables
            if name is not None and len(tables) > 1:
                tables = [table for table in tables if _has(table, name)]
                if not tables:
                    raise DataError(
                        f"no sheet has a column {quoted(name)}. They have {listed(self.names)}."
                    )
            if len(tables) > 1:
                sheets = listed(table.sheet.name for table in tables)
                raise DataError(
                    f"several sheets hold data: {sheets}. Choose with {option('sheet')}."
                )
            faults = [fault for fault in self._faults if not isinstance(fault, NoTableError)]
            if faults and (name is None or not _has(tables[0], name)):
                raise DataError(f"{faults[0]} Another sheet can be chosen with {option('sheet')}.")
            unnamed = name is not None and tables[0].sheet.anonymous and not self.has(name)
            with about(self._place(tables[0].sheet)):
                reading = tables[0].read(tables[0].find(None if unnamed else name))
        if unnamed:
            reading.notes.append(f"The file does not say whether it holds {quoted(str(name))}.")
        if self._several:
            reading.notes.insert(0, f"The sheet is {quoted(tables[0].sheet.name)}.")
        return reading

    def _place(self, sheet: Sheet) -> str:
        return f"sheet {quoted(sheet.name)}" if self._several else ""


def _chosen(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None:
        return [sheet for sheet in sheets if sheet.rows]
    found = [sheet for sheet in sheets if sheet.name.strip().casefold() == name.strip().casefold()]
    if not found:
        names = [sheet.name for sheet in sheets if sheet.name]
        known = f"It has {listed(names)}." if names else "It is not a workbook."
        raise DataError(f"it has no sheet {quoted(name)}. {known}")
    return found


def _has(table: Table, name: str) -> bool:
    try:
        table.find(name)
    except DataError as fault:
        return not isinstance(fault, header.NoColumnError)
    return True
