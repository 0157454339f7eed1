"""Where the table is on a sheet: its column of dates, its header and its rows of data."""

import datetime
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from boundedlab.data.reading import counted_dates, date_columns, words
from boundedlab.data.reading.cells import Cell, Row, Sheet, as_text, quoted
from boundedlab.data.reading.date_columns import SAMPLE_ROWS, Dating, Found, has_numbers
from boundedlab.data.reading.date_forms import Written, any_date, date_number
from boundedlab.data.reading.numbers import is_missing, readings
from boundedlab.data.reading.options import DateNumbers, option
from boundedlab.data.reading.split_dates import named_parts, unnamed_parts
from boundedlab.errors import DataError

_LIKE_A_DATE = re.compile(r"\d\D+\d|\d{4}|^\d\d?\W*[^\W\d]{3}|^[^\W\d]{3}\W+\d\d$")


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
    forms: list[Written | None] = field(default_factory=list)
    """The written date in each of `dates`; None for a plain number."""

    @property
    def is_from_fred(self) -> bool:
        return self.is_headed({"observationdate"})

    def is_headed(self, names: Collection[str]) -> bool:
        """Whether the dates are in one column, under one of the names."""
        labels = (row.at(column) for row in self.above for column in self.date_columns)
        return len(self.date_columns) == 1 and any(words.word(one) in names for one in labels)

    def only(self, rows: Sequence[int]) -> "Layout":
        """With these rows of the body."""
        body, dates = [self.body[at] for at in rows], [self.dates[at] for at in rows]
        return Layout(self.above, body, dates, self.date_columns, [self.forms[at] for at in rows])


def find_layout(
    sheet: Sheet, date_column: str | None, notes: list[str], date_numbers: DateNumbers | None = None
) -> Layout:
    if not sheet.rows:
        raise NoTableError("it is empty.")
    if date_column is None:
        dating = _find_dates(sheet.rows, date_numbers, notes)
    else:
        dating = _named_dates(sheet.rows, date_column, date_numbers, notes)
    return _cut(sheet.rows, dating, notes)


def _find_dates(rows: Sequence[Row], kind: DateNumbers | None, notes: list[str]) -> Dating:
    sample = rows[:SAMPLE_ROWS]
    named = date_columns.by_name(sample)
    parts = None if named else named_parts(rows)
    if (parts := parts or unnamed_parts(rows)) and set(named) <= set(parts.columns):
        return parts
    found = _dating_rows(named, rows) or date_columns.unheaded(sample)
    if found and kind is None:
        return date_columns.single(found, rows)
    counting = counted_dates.counting_columns(rows, counted_dates.may_count_periods)
    counting = {at: start for at, start in counting.items() if at in found} or counting
    # What the user says of the numbers holds only for a column that has them.
    if found and found.keys().isdisjoint(counting):
        return date_columns.single(found, rows)
    if dating := counted_dates.counted(rows, counting, kind, notes):
        return dating
    if kind is None and (found := _dating_rows(date_columns.by_numbers(sample), rows)):
        return date_columns.single(found, rows)
    counting = counting or _first_column(rows)
    if dating := counted_dates.counted(rows, counting, kind, notes):
        return dating
    raise NoTableError(_why_no_dates(rows, counting))


def _dating_rows(found: Found, rows: Sequence[Row]) -> Found:
    return {
        at: start for at, start in found.items() if not counted_dates.counts_rows(rows, at, start)
    }


def _first_column(rows: Sequence[Row]) -> Found:
    start = next((at for at, row in enumerate(rows[:SAMPLE_ROWS]) if has_numbers(row)), 0)
    name = words.word(rows[start - 1].at(0)) if start else ""
    return counted_dates.counting_columns(rows, name.__eq__) if name else {}


def _named_dates(
    rows: Sequence[Row], name: str, kind: DateNumbers | None, notes: list[str]
) -> Dating:
    def is_name(word: str) -> bool:
        return word == (words.word(name) or "?")

    sample = rows[:SAMPLE_ROWS]
    # The year or the period alone would give many rows one date.
    parts = None if date_columns.by_name(sample) else named_parts(rows)
    if parts and any(is_name(words.word(rows[parts.start - 1].at(at))) for at in parts.columns):
        return parts
    counting = counted_dates.counting_columns(rows, is_name)
    if dating := counted_dates.counted(rows, counting, kind, notes):
        return dating
    found = date_columns.headed(sample, is_name, any_date)
    if found := _dating_rows(found, rows):
        return date_columns.single(found, rows)
    if advice := counted_dates.advice(rows, counting):
        raise NoTableError(f"its column {quoted(name)} holds plain numbers. {advice}")
    raise NoTableError(f"it has no column of dates named {quoted(name)}.")


def undated_layout(sheet: Sheet) -> Layout | None:
    """A header over numbers, and text that cannot be dates. Consecutive days stand in for those."""
    # A title is narrower than the header.
    top = list(takewhile(lambda row: not has_numbers(row), sheet.rows[:SAMPLE_ROWS]))
    widths = [len(row.cells) - row.cells.count("") for row in top]
    header, *body = sheet.rows[widths.index(max(widths)) if top else 0 :] or [Row(0, [])]
    if not body or has_numbers(header, ()) or not any(map(has_numbers, body)):
        return None
    width = max(len(row.cells) for row in body)
    if any(_may_hold_dates(header.at(at), body, at) for at in range(width)):
        return None
    body = _with_empty_rows(body, sheet)
    first = datetime.date(1000, 1, 1).toordinal()
    days = [datetime.date.fromordinal(first + at) for at in range(len(body))]
    dates: list[tuple[int, Cell]] = [(row.line, day) for row, day in zip(body, days, strict=True)]
    forms: list[Written | None] = [Written("ymd", (day.year, day.month, day.day)) for day in days]
    return Layout([header], body, dates, (), forms)


def _may_hold_dates(name: Cell, body: Sequence[Row], column: int) -> bool:
    """If so, they are written in a way that is not understood, and their order is unknown."""
    cells = [row.at(column) for row in body]
    texts = [cell for cell in cells if not (readings(cell) or is_missing(cell))]
    if texts and words.suggests_dates(words.word(name)):
        return True
    dated = [cell for cell in texts if _LIKE_A_DATE.search(as_text(cell))]
    return len(set(dated)) > 1 and 2 * len(dated) > len(texts)


def _with_empty_rows(body: list[Row], sheet: Sheet) -> list[Row]:
    """Without dates, only its place says which period a row is, so an empty one must stay."""
    width, gaps = len(body[0].cells), []
    for row, after in pairwise(body):
        breaks = sum(cell.count("\n") for cell in row.cells if isinstance(cell, str))
        gaps.append(range(row.line + breaks + 1, after.line))
    # An empty line after each row is only spacing. So is one without separators among those with.
    if all(gaps):
        return body
    spacing = sheet.blank_lines if width > 1 else ()
    added = [Row(line, [""] * width) for gap in gaps for line in gap if line not in spacing]
    return sorted([*body, *added], key=lambda row: row.line)


def _cut(rows: Sequence[Row], dating: Dating, notes: list[str]) -> Layout:
    """Keep the dated rows. Another row is left out only if it cannot be an observation."""
    columns, start, date, is_date = dating
    cells = [date(row) for row in rows[start:]]
    dated = {at: form for at, form in enumerate(map(is_date, cells), start) if form}
    if not dated:
        raise NoTableError(_why_no_dates(rows, {}))
    first, last = min(dated), max(dated)
    header = {tuple(row.cells) for row in rows[:first]}
    for at in range(min(start, max(first - 1, 0)), len(rows)):
        if at in dated:
            continue
        row = rows[at]
        if at > first and tuple(row.cells) in header:
            continue
        label = as_text(date(row))
        has_digits = any(map(str.isdigit, label))
        if not has_numbers(row, columns):
            if first < at < last and sum(not is_missing(cell) for cell in row.cells) > 1:
                raise DataError(
                    f"line {row.line} interrupts the table with {quoted(label)}. If a second "
                    "table starts there, give it a file of its own."
                )
        elif at > last and any(words.word(cell) in words.SUMMARY for cell in row.cells):
            notes.append(f"Line {row.line} is a summary, and is left out.")
        elif at > last and label and not has_digits:
            notes.append(f"Line {row.line}, {quoted(label)}, has no date and is left out.")
        elif at > first or has_digits:
            what = f"{quoted(label)} is not a date" if label else "it has values but no date"
            raise DataError(f"line {row.line}: {what}. Write dates like 2024-01-31 or 2024Q1.")
        elif at >= start:
            notes.append(f"Line {row.line} has no date, and is taken as part of the header.")
    return Layout(
        list(rows[:first]),
        [rows[at] for at in dated],
        [(rows[at].line, cells[at - start]) for at in dated],
        columns,
        [form if isinstance(form, Written) else None for form in dated.values()],
    )


def _why_no_dates(rows: Sequence[Row], counting: Found) -> str:
    beginning = quoted(", ".join(as_text(cell) for cell in rows[0].cells[:20]))
    if not any(map(has_numbers, rows[:SAMPLE_ROWS])):
        return f"it has no rows with both a date and a value. It begins with {beginning}."
    problem = (
        f"it has no column of dates, such as 2024-01-31 or 2024Q1. It begins with {beginning}."
    )
    for column, start in date_columns.headed(rows[:SAMPLE_ROWS], bool, date_number).items():
        if counted_dates.may_be_dates(rows, column, start):
            name = quoted(rows[start - 1].at(column))
            return f"{problem} If {name} holds the dates, name it with {option('date_column')}."
    return f"{problem} {counted_dates.advice(rows, counting) or 'Add such a column.'}"
