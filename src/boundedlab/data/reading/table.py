"""Dated columns from a file: the steps of reading, put together."""

import datetime
import gc
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

from boundedlab.data.reading import crsp, frequencies, panel, repeats, words
from boundedlab.data.reading.cells import Cell, Sheet, ValueLabel, listed, quoted
from boundedlab.data.reading.contents import Contents
from boundedlab.data.reading.dates import parse_dates
from boundedlab.data.reading.header import Column, NoColumnError
from boundedlab.data.reading.layout import Layout, NoTableError, find_layout, undated_layout
from boundedlab.data.reading.layouts import plain_tables
from boundedlab.data.reading.numbers import is_flagged, parse_numbers, readings
from boundedlab.data.reading.options import ReadOptions, option
from boundedlab.data.reading.sheets import read_content, read_sheets
from boundedlab.errors import DataError

_NEIGHBOURING_ROWS = 200
_NEIGHBOURING_CELLS = 60_000


@dataclass(frozen=True)
class ReadSeries:
    name: str
    values: dict[datetime.date, float]
    """Oldest first. A missing value is NaN."""
    notes: list[str]
    """What was worked out or left out on the way."""
    dated: bool = True
    """If not, the dates only number the rows."""


class ParsedTable:
    """One plain table. Only the columns that are asked for have to be sound.

    `shared` says that the options serve other files too, so that not all need to apply.
    """

    def __init__(
        self, sheet: Sheet, options: ReadOptions, undated: bool = False, shared: bool = False
    ) -> None:
        self.sheet, self.options, self.notes = sheet, options, list(sheet.notes)
        try:
            layout = find_layout(sheet, options.date_column, self.notes, options.date_numbers)
        except NoTableError:
            if not (undated and options.date_column is None and (rows := undated_layout(sheet))):
                raise
            layout = rows
        self.contents = Contents(sheet, layout, options, self.notes if shared else None)
        self.layout, self.columns = self.contents.layout, self.contents.columns

    def find(self, name: str | None) -> Column:
        return self.contents.find(name)

    def read(self, column: Column, with_times: bool = False) -> ReadSeries:
        notes, name = list(self.notes), column.name or "value"
        layout = self.layout if column.rows is None else self.layout.only(column.rows)
        layout = frequencies.finest(layout, column.position, notes)
        dates, order = parse_dates(layout.dates, self._date_options, notes, layout.forms)
        across = self.sheet.labelled.get(column.position)
        lines = [across.line if across else row.line for row in layout.body]
        with about(f"column {quoted(name)}"):
            numbers = self._numbers(layout, column, lines, order == "dmy", notes)

        keep, rows = self.options.duplicates, list(range(len(dates)))
        if with_times and keep is None and len(set(dates)) < len(dates):
            dates = repeats.moments(dates, layout, self.columns, notes) or dates
        repeated = len(dates) - len(set(dates))
        if repeated:
            notes.append(f"Rows left out because they repeat a date: {repeated}.")
        if repeated and keep and (times := repeats.times_of_day(layout, self.columns)):
            rows.sort(key=times.__getitem__)
            notes.append(f"Of each day's values, the {keep} by time of day is kept.")
        elif repeated and keep and dates[0] > dates[-1]:
            notes.append(f"The file runs newest first and has no times: its {keep} row is kept.")
        remedy = partial(self.contents.remedy_for_repeats, column)
        values = repeats.by_date(dates, numbers, lines, rows, keep, remedy)
        return ReadSeries(name, values, notes, bool(layout.date_columns))

    @property
    def _date_options(self) -> ReadOptions:
        """Under the name `quarter`, 2001-02 is no month."""
        if self.options.date_frequency or not self.layout.is_headed(words.QUARTER):
            return self.options
        return self.options.model_copy(update={"date_frequency": "quarterly"})

    def _numbers(
        self, layout: Layout, column: Column, lines: list[int], day_first: bool, notes: list[str]
    ) -> list[float]:
        cells = [row.at(column.position) for row in layout.body]
        if label := next((cell for cell in cells if isinstance(cell, ValueLabel)), None):
            notes.append(f"Stata's numbers are read, as {label.number:g} for {quoted(label)}.")
            cells = [cell.number if isinstance(cell, ValueLabel) else cell for cell in cells]
        if codes := {*self.sheet.missing, *crsp.missing_codes(column, self.columns)}:
            cells = _without_codes(cells, codes, notes)
        if flagged := sum(map(is_flagged, cells)):
            notes.append(f"Values read without their status flag: {flagged}.")
        neighbours = (
            cell
            for row in layout.body[:_NEIGHBOURING_ROWS]
            for position, cell in enumerate(row.cells)
            if position not in layout.date_columns
        )
        continental = (self.sheet.separator == ";" or day_first) and not layout.is_from_fred
        numbers = parse_numbers(
            list(zip(lines, cells, strict=True)),
            self.options,
            islice(neighbours, _NEIGHBOURING_CELLS),
            continental,
        )
        numbers = crsp.unsigned_prices(numbers, column, self.columns, notes)
        if all(map(math.isnan, numbers)):
            raise DataError("it holds no values.")
        return numbers


def _without_codes(cells: list[Cell], codes: set[str | float], notes: list[str]) -> list[Cell]:
    coded = [cell in codes or readings(cell).get("point") in codes for cell in cells]
    if any(coded):
        notes.append(f"Values that are the publisher's code for a missing one: {sum(coded)}.")
    return ["" if is_code else cell for cell, is_code in zip(cells, coded, strict=True)]


@contextmanager
def about(place: object) -> Iterator[None]:
    """Start the message of any fault in the block with its place."""
    try:
        yield
    except DataError as error:
        raise type(error)(f"{place}: {error}" if place else str(error)) from None


@contextmanager
def _no_collections() -> Iterator[None]:
    """Rows form no cycles, and searching them for some would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class DataFile:
    """The tables in a file, or in `content` if that is given. `path` names it in messages.

    `undated` also accepts a single table without dates. `shared` says that the options serve
    other files too.
    """

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        content: bytes | Sheet | None = None,
        undated: bool = False,
        shared: bool = False,
    ) -> None:
        self.path = path
        self.tables: list[ParsedTable] = []
        self._faults: list[DataError] = []
        self._numbers: dict[ParsedTable, int] = {}
        with about(path), _no_collections():
            content = read_content(path) if content is None else content
            sheets = (
                [content] if isinstance(content, Sheet) else read_sheets(content, options.encoding)
            )
            self._several = len(sheets) > 1
            for sheet in _chosen(sheets, options.sheet):
                parts: dict[int, Sheet] = {}
                with self._fault_kept(sheet):
                    parts = _parts(plain_tables(sheet, options), options.table, shared)
                alone = undated and not self._several
                for number, part in parts.items():
                    with self._fault_kept(part):
                        self.tables.append(ParsedTable(part, options, alone, shared))
                        self._numbers[self.tables[-1]] = number
            # A sheet with a faulty table says more than a cover page.
            self._faults.sort(key=lambda fault: isinstance(fault, NoTableError))
            if not self.tables:
                raise self._faults[0] if self._faults else DataError("it is empty.")

    @contextmanager
    def _fault_kept(self, sheet: Sheet) -> Iterator[None]:
        try:
            with about(self._place(sheet)):
                yield
        except DataError as fault:
            if not sheet.aside:
                self._faults.append(fault)

    @property
    def names(self) -> list[str]:
        """Of the series that hold numbers."""
        return [
            name for table in self.tables if not table.sheet.aside for name in table.contents.names
        ]

    def has(self, name: str) -> bool:
        return any(_has(table, name) for table in self.tables)

    def read(self, name: str | None = None, with_times: bool = False) -> ReadSeries:
        with about(self.path), _no_collections():
            tables = self.tables
            if name is not None and len(tables) > 1:
                tables = [table for table in tables if _has(table, name)]
                if not tables:
                    kind = "sheet" if self._several else "table"
                    raise DataError(
                        f"no {kind} has a column {quoted(name)}. They have {listed(self.names)}."
                    )
            tables = [table for table in tables if not table.sheet.aside] or tables
            if len(tables) > 1:
                raise DataError(self._which_table(tables, name))
            faults = [fault for fault in self._faults if not isinstance(fault, NoTableError)]
            if faults and (name is None or tables[0].sheet.aside or not _has(tables[0], name)):
                kind = "sheet" if self._several else "table"
                raise DataError(f"{faults[0]} Another {kind} can be chosen with {option(kind)}.")
            unnamed = name is not None and tables[0].sheet.anonymous and not self.has(name)
            with about(self._place(tables[0].sheet)):
                reading = tables[0].read(tables[0].find(None if unnamed else name), with_times)
        if unnamed:
            reading.notes.append(f"The file does not say whether it holds {quoted(str(name))}.")
        if part := tables[0].sheet.part:
            number = self._numbers[tables[0]]
            reading.notes.insert(0, f"The table is number {number}, {quoted(part)}.")
        if self._several:
            reading.notes.insert(0, f"The sheet is {quoted(tables[0].sheet.name)}.")
        return reading

    def _which_table(self, tables: Sequence[ParsedTable], name: str | None) -> str:
        sheets = dict.fromkeys(table.sheet.name for table in tables)
        if len(sheets) > 1:
            return f"several sheets hold data: {listed(sheets)}. Choose with {option('sheet')}."
        names = [one for table in tables for one in table.contents.names]
        if name is None and len(set(names)) == len(names) and all(names):
            remedy = option("series", "NAME")
            return f"several columns could be the series: {listed(names)}. Choose with {remedy}."
        titles = listed(f"{self._numbers[table]}: {table.sheet.part}" for table in tables)
        return f"several tables hold data: {titles}. Choose with {option('table', 'NUMBER')}."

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


def _parts(tables: list[Sheet], wanted: str | None, shared: bool) -> dict[int, Sheet]:
    """A sheet's tables by their number, or only the one that is wanted."""
    parts = dict(enumerate(tables, start=1))
    if wanted is None or (shared and len(parts) == 1):
        return parts
    titles = panel.matching((table.part for table in tables), wanted)
    found = [at for at in parts if str(at) == wanted] or [
        at for at in parts if parts[at].part in titles
    ]
    if not found:
        known = listed(f"{at}: {part.part}" for at, part in parts.items() if part.part)
        raise NoTableError(f"it has no table {quoted(wanted)}. It has {known or 'only one'}.")
    return {at: replace(parts[at], aside=False) for at in found}


def _has(table: ParsedTable, name: str) -> bool:
    try:
        table.find(name)
    except DataError as fault:
        return not isinstance(fault, NoColumnError)
    return True
