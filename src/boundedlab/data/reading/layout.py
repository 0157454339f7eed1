"""Where the table is on a sheet: its column of dates, its header and its rows of data."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from boundedlab.data.reading import words
from boundedlab.data.reading.cells import Cell, Row, Sheet, as_text, listed, quoted
from boundedlab.data.reading.date_forms import date_number, written_date
from boundedlab.data.reading.numbers import is_missing, readings
from boundedlab.data.reading.options import option
from boundedlab.errors import DataError

_SAMPLE_ROWS = 400
_LETTER = re.compile(r"[^\W\d]")
IsDate = Callable[[Cell], object]


class NoTableError(DataError):
    """A sheet has no dated rows at all, as a cover page has none."""


@dataclass(frozen=True)
class Layout:
    above: list[Row]
    """All rows before the data: preamble and header."""
    body: list[Row]
    dates: list[tuple[int, Cell]]
    """The line and date of each row of the body."""
    date_columns: tuple[int, ...]
    """One, or those of year, quarter, month and day; none in a table without dates."""

    @property
    def is_from_fred(self) -> bool:
        labels = (row.at(column) for row in self.above for column in self.date_columns)
        return any(_word(label) == "observationdate" for label in labels)


def find_layout(sheet: Sheet, date_column: str | None, notes: list[str]) -> Layout:
    rows = sheet.rows
    if not rows:
        raise NoTableError("it is empty.")
    sample = rows[:_SAMPLE_ROWS]
    if date_column is not None:
        found = _headed(sample, frozenset([_word(date_column) or "?"]), _is_any_date)
        if not found:
            raise NoTableError(f"it has no column of dates named {quoted(date_column)}.")
    else:
        found = _headed(sample, words.DATE, _is_any_date)
        found = found or _headed(sample, words.ANY_DATE, written_date)
        if not found and (split := _split_dates(rows, notes)):
            return split
        found = found or _unheaded(sample) or _headed(sample, words.ANY_DATE, date_number)
    if not found:
        raise NoTableError(_why_no_dates(sample))
    column, start = _only(found, rows)
    # Under a column of written dates, a bare number is more likely a slip than a date.
    is_date = _is_any_date if _has_dates(rows, start, column, date_number) else written_date
    return _cut(rows, start, (column,), lambda row: row.at(column), is_date, notes)


def undated_layout(sheet: Sheet) -> Layout | None:
    """A header over nothing but numbers. Consecutive days stand in for the dates."""
    header, *body = sheet.rows or [Row(0, [])]
    cells = (cell for row in body for cell in row.cells)
    if not body or _has_numbers(header, ()) or not all(readings(c) or is_missing(c) for c in cells):
        return None
    first = datetime.date(1000, 1, 1).toordinal()
    days = (datetime.date.fromordinal(first + at) for at in range(len(body)))
    return Layout([header], body, list(zip((row.line for row in body), days, strict=True)), ())


def _is_any_date(cell: Cell) -> object:
    return written_date(cell) or date_number(cell)


def _word(cell: Cell) -> str:
    # Most cells are numbers, and folding them all would take longer than reading them.
    is_word = isinstance(cell, str) and _LETTER.search(cell[:80])
    return words.fold(words.without_unit(str(cell)[:80])) if is_word else ""


def _has_dates(rows: Sequence[Row], start: int, column: int, is_date: IsDate) -> bool:
    """Whether dates prevail in the rows from `start` on, leaving room for footnotes."""
    cells = [row.at(column) for row in rows[start : start + 40] if len(row.cells) > 1]
    others = [cell for cell in cells if any(map(str.isdigit, as_text(cell)[:80]))]
    return 2 * sum(bool(is_date(cell)) for cell in others) > len(others)


def _headed(rows: Sequence[Row], names: frozenset[str], is_date: IsDate) -> dict[int, int]:
    """For each column of dates under one of the names, the row after that name."""
    found: dict[int, int] = {}
    for at, row in enumerate(rows):
        if found and any(is_date(row.at(column)) for column in found):
            break
        for column, cell in enumerate(row.cells):
            if _word(cell) not in names or len(row.cells) < 2:
                continue
            # In a preamble, `Date` is followed by one.
            if not written_date(row.at(column + 1)) and _has_dates(rows, at + 1, column, is_date):
                found[column] = at + 1
    return found


def _unheaded(rows: Sequence[Row]) -> dict[int, int]:
    """For each column that is full of dates, the row of the first."""
    counts: Counter[int] = Counter()
    starts: dict[int, int] = {}
    for at, row in enumerate(rows):
        dated = [column for column, cell in enumerate(row.cells) if written_date(cell)]
        if dated and any(readings(cell) or is_missing(cell) for cell in row.cells):
            counts.update(dated)
            for column in dated:
                starts.setdefault(column, at)
    most = max(counts.values(), default=0)
    with_numbers = sum(_has_numbers(row, ()) for row in rows)
    if 4 * most < with_numbers or _runs_across(rows):
        return {}
    return {column: starts[column] for column, count in counts.items() if 2 * count > most}


def _runs_across(rows: Sequence[Row]) -> bool:
    counts = [sum(bool(written_date(cell)) for cell in row.cells[:40]) for row in rows[:40]]
    return max(counts) > 3 and sum(count > 3 for count in counts) == 1


def _only(found: dict[int, int], rows: Sequence[Row]) -> tuple[int, int]:
    (column, start), *others = found.items()
    for other, _ in others:
        if any(written_date(row.at(other)) != written_date(row.at(column)) for row in rows[start:]):
            names = [as_text(rows[at - 1].at(one)) if at else "" for one, at in found.items()]
            remedy = f"Choose with {option('date_column')}."
            if len(set(names)) < len(names):
                remedy = "Keep one, or give each its own name."
            raise DataError(f"it has several columns of dates: {listed(names)}. {remedy}")
    return column, start


def _split_dates(rows: Sequence[Row], notes: list[str]) -> Layout | None:
    """The table of a sheet with one column for the year and another for the quarter or month."""
    for header in rows[:_SAMPLE_ROWS]:
        names = [_word(cell) for cell in header.cells]
        year, quarter, month, day = (
            next((column for column, name in enumerate(names) if name in kind), None)
            for kind in (words.YEAR, words.QUARTER, words.MONTH, words.DAY)
        )
        if year is not None and (quarter is not None or month is not None):
            break
    else:
        return None
    parts = [
        one for one in ((year, quarter) if month is None else (year, month, day)) if one is not None
    ]

    def date(row: Row) -> Cell:
        texts = [as_text(row.at(column)).removesuffix(".0") for column in parts]
        if month is None:
            return "Q".join(text.lstrip("Qq") for text in texts) if any(texts) else ""
        return "-".join(text.zfill(2) for text in texts) if all(texts) else "".join(texts)

    columns = tuple(column for column in (year, quarter, month, day) if column is not None)
    return _cut(rows, rows.index(header) + 1, columns, date, written_date, notes)


def _has_numbers(row: Row, date_columns: tuple[int, ...]) -> bool:
    return any(readings(cell) for at, cell in enumerate(row.cells) if at not in date_columns)


def _cut(
    rows: Sequence[Row],
    start: int,
    columns: tuple[int, ...],
    date: Callable[[Row], Cell],
    is_date: IsDate,
    notes: list[str],
) -> Layout:
    """Keep the dated rows. Another row is left out only if it cannot be an observation."""
    dated = {at for at in range(start, len(rows)) if is_date(date(rows[at]))}
    if not dated:
        raise NoTableError(_why_no_dates(rows))
    first, last = min(dated), max(dated)
    header = {tuple(row.cells) for row in rows[:first]}
    for at in range(min(start, max(first - 1, 0)), len(rows)):
        row = rows[at]
        if at in dated or (at > first and tuple(row.cells) in header):
            continue
        label = as_text(date(row))
        has_digits = any(map(str.isdigit, label))
        if not _has_numbers(row, columns):
            if first < at < last and sum(not is_missing(cell) for cell in row.cells) > 1:
                raise DataError(
                    f"line {row.line} interrupts the table with {quoted(label)}. If a second "
                    "table starts there, give it a file of its own."
                )
        elif at > last and any(_word(cell) in words.SUMMARY for cell in row.cells):
            notes.append(f"Line {row.line} is a summary, and is left out.")
        elif at > last and label and not has_digits:
            notes.append(f"Line {row.line}, {quoted(label)}, has no date and is left out.")
        elif at > first or has_digits:
            what = f"{quoted(label)} is not a date" if label else "it has values but no date"
            raise DataError(f"line {row.line}: {what}. Write dates like 2024-01-31 or 2024Q1.")
        elif at >= start:
            notes.append(f"Line {row.line} has no date, and is taken as part of the header.")
    body = [rows[at] for at in range(first, last + 1) if at in dated]
    return Layout(list(rows[:first]), body, [(row.line, date(row)) for row in body], columns)


def _why_no_dates(rows: Sequence[Row]) -> str:
    beginning = quoted(", ".join(as_text(cell) for cell in rows[0].cells[:20]))
    if _runs_across(rows):
        return "its dates run along a row. Transpose it, so that they run down a column."
    if not any(_has_numbers(row, ()) for row in rows):
        return f"it has no rows with both a date and a value. It begins with {beginning}."
    return (
        f"it has no column of dates, such as 2024-01-31 or 2024Q1. It begins with {beginning}. "
        f"If the dates are plain numbers, name their column with {option('date_column')}."
    )
