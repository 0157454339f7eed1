"""Dates in parts: a column for the year and one for the period, or the year only where it turns."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from boundedlab.data.reading import words
from boundedlab.data.reading.cells import Cell, Row, as_text
from boundedlab.data.reading.date_columns import SAMPLE_ROWS, Dating, has_numbers, written_or_year
from boundedlab.data.reading.date_forms import bare_year, written_date
from boundedlab.errors import DataError

_QUARTER = re.compile(
    r"(?:[qtk]|qtr|quart[ae][lr])0?([1-4])|([1-4])(?:st|nd|rd|th)?(?:q|qtr|quart[ae][lr])"
)
_NUMBERED = re.compile(r"\.+\d+$")  # pandas and R number a repeated name.
_ZERO_FRACTION = re.compile(r"[.,]0+(?:[eE]\+?0+)?$")
_PERIOD = frozenset(["period", "periode", "periodo", "per"])
_NAMED_QUARTERS = {
    name: f"Q{number}"
    for names in ("i ii iii iv", "janmar aprjun julsep octdec")
    for number, name in enumerate(names.split(), start=1)
}
# The BLS gives a year's mean the number after its last period.
_WHOLE_YEAR = ("m13", "q05", "s03", "a01", "annual", "annualaverage", "annualavg", "year")


@lru_cache(maxsize=1024)
def part_of_year(cell: Cell) -> str | None:
    """What to append to a year: `Q2` for II, `M02` for Feb, and nothing for the whole year."""
    name = words.word(cell)
    if quarter := _QUARTER.fullmatch(name):
        return f"Q{quarter[1] or quarter[2]}"
    if name in _WHOLE_YEAR:
        return ""
    if month := re.fullmatch(r"m(0?[1-9]|1[0-2])", name):
        return f"M{month[1]:0>2}"
    if half := re.fullmatch(r"[sh]0?([12])", name):
        return f"S{half[1]}"
    return f"M{words.MONTHS[name]:02}" if name in words.MONTHS else _NAMED_QUARTERS.get(name)


def named_parts(rows: Sequence[Row]) -> Dating | None:
    """Columns named year and quarter, month or period, and perhaps day."""
    for at, header in enumerate(rows[:SAMPLE_ROWS]):
        names = [words.word(_NUMBERED.sub("", as_text(cell))) for cell in header.cells]
        year, quarter, month, day, other = (
            next((column for column, name in enumerate(names) if name in kind), None)
            for kind in (words.YEAR, words.QUARTER, words.MONTH, words.DAY, _PERIOD)
        )
        part = next((one for one in (month, quarter, other) if one is not None), None)
        if year is None or part is None:
            continue
        if part == other and not _holds_periods(rows[at + 1 : at + 41], part):
            return None
        columns = tuple(one for one in (year, quarter, month, day, part) if one is not None)
        prefix = "M" if part == month else "Q" if part == quarter else "-"
        labels = _labels(rows[at + 1 :], year, part, prefix, day if part == month else None)
        return _dating(tuple(dict.fromkeys(columns)), at + 1, labels)
    return None


def _holds_periods(rows: Sequence[Row], column: int) -> bool:
    """A column named period may also count the rows, or name regimes."""
    cells = [row.at(column) for row in rows if row.at(column) != ""]
    if 2 * sum(part_of_year(cell) is not None for cell in cells) > len(cells):
        return True
    numbers = [int(text) for text in map(_text, cells) if re.fullmatch(r"\d\d?", text)]
    turns = any({earlier, later} in ({1, 4}, {1, 12}) for earlier, later in pairwise(numbers))
    return turns and max(numbers) <= 12


def unnamed_parts(rows: Sequence[Row]) -> Dating | None:
    """Q1 to Q4 or the names of months down a column, with years in it or just before it."""
    sample = rows[:60]
    for column in range(4):
        bare = [at for at, row in enumerate(sample) if part_of_year(row.at(column))]
        if len({part_of_year(sample[at].at(column)) for at in bare}) < 3:
            continue
        if 2 * len(bare) < sum(map(has_numbers, sample)):
            continue
        year = column - 1 if column and any(bare_year(r.at(column - 1)) for r in sample) else column
        dated = [at for at, row in enumerate(sample) if _split(row, year, column)[0]]
        if dated and not any(words.word(cell) in words.DAY for cell in sample[bare[0] - 1].cells):
            start = min(dated[0], bare[0])
            columns = tuple(dict.fromkeys((year, column)))
            return _dating(columns, start, _labels(rows[start:], year, column, "-", None))
    return None


def _dating(columns: tuple[int, ...], start: int, labels: dict[int, str]) -> Dating:
    return Dating(columns, start, lambda row: labels.get(row.line, ""), written_or_year)


def _text(cell: Cell) -> str:
    return _ZERO_FRACTION.sub("", as_text(cell))


def _split(row: Row, year: int, part: int) -> tuple[str, Cell]:
    """The year and the period, of which either may be empty."""
    if year != part:
        return _text(row.at(year)), row.at(part)
    both = re.fullmatch(r"([12]\d{3})[-:/. ]*(.*)", as_text(row.at(part)))
    return (both[1], both[2]) if both else ("", row.at(part))


def _labels(
    rows: Sequence[Row], year_column: int, part_column: int, prefix: str, day_column: int | None
) -> dict[int, str]:
    """By line. `prefix` goes before a period that is only a number."""
    split = [(row, *_split(row, year_column, part_column)) for row in rows]
    parts = [(row, year, part, _suffix(part, prefix)) for row, year, part in split]
    given = [(year, suffix) for _, year, _, suffix in parts if suffix]
    if _years_stand_below(given):
        parts, given = parts[::-1], given[::-1]
    labels, filled, last_year = {}, False, _year_before(given)
    for row, year, part, suffix in parts:
        last_year = year or last_year
        if suffix is None:
            labels[row.line] = f"{year} {as_text(part)}".strip()
        elif part == "" and not has_numbers(row, (year_column,)):
            continue  # The year has a line of its own.
        elif day_column is not None:
            labels[row.line] = f"{last_year}-{suffix[1:]}-{_text(row.at(day_column)):0>2}"
        else:
            labels[row.line] = (year if part == "" else last_year) + suffix
        filled |= bool(suffix) and not year
    if filled:
        _check_order(labels)
    return labels


def _years_stand_below(periods: Sequence[tuple[str, str]]) -> bool:
    """They do if the newest row is first, and each year is written at its first period."""
    suffixes = [suffix for _, suffix in periods]
    falling = 2 * sum(later < earlier for earlier, later in pairwise(suffixes)) > len(suffixes)
    dated = {suffix for year, suffix in periods[:-1] if year}
    return falling and bool(periods[-1][0]) and dated <= {min(suffixes)}


def _year_before(periods: Sequence[tuple[str, str]]) -> str:
    """Of the rows before the first year that is written, if they end the year before it."""
    for (_, earlier), (year, suffix) in pairwise(periods):
        if year:
            turns = suffix[1:] in ("1", "01") and earlier[1:] in ("4", "04", "12")
            return str(int(year) - 1) if turns and bare_year(year) else ""
    return ""


@lru_cache(maxsize=1024)
def _suffix(part: Cell, prefix: str) -> str | None:
    if re.fullmatch(r"\d\d?", text := _text(part)):
        return f"Q{int(text)}" if prefix == "Q" else f"{prefix}{text:0>2}"
    return "" if part == "" else part_of_year(part)


def _check_order(labels: dict[int, str]) -> None:
    """A year that was carried too far makes the dates turn back. A new series may start over."""
    dated = [(line, date) for line, label in labels.items() if (date := written_date(label))]
    direction = 0
    for (_, earlier), (line, later) in pairwise(dated):
        if earlier.numbers[0] != later.numbers[0] or earlier.span != later.span:
            continue
        step = (later.numbers > earlier.numbers) - (later.numbers < earlier.numbers)
        if step * direction < 0:
            raise DataError(
                f"line {line} is out of order if it takes its year from the rows before it. "
                "Write the year in every row."
            )
        direction = step or direction
