"""The ways to write one date. What only a whole column can settle is left to `dates`."""

import datetime
import re
import unicodedata
from typing import Literal, NamedTuple

from boundedlab.data.reading.cells import Cell
from boundedlab.data.reading.words import MONTHS, fold


class Written(NamedTuple):
    """Three numbers. A year below 100 lacks its century."""

    form: Literal["ymd", "unordered", "subperiod"]
    """Year, month and day; 01/02/03 as it stands; or the year and a month or quarter, as 1970:2."""
    numbers: tuple[int, int, int]


_LONGEST = 64
_CLOCK = re.compile(
    r"(?:t|,? |, ?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?"
    r"(?:z|[a-z]{3,4})? ?(?:[+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR = r"(?P<year>[12]\d{3})"
_ANY_YEAR = r"'?(?P<year>[12]\d{3}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_NAME = r"(?P<name>[^\W\d_]{3,12})"
_GAP = r"(?: de |[-/., ]{0,2})"
_FORMS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/.年년] ?(?P<month>\d\d?)[-/.月월] ?(?P<day>\d\d?)[.日일]?",
        rf"{_YEAR}(?:[-/ ]?m|[-/](?=\d\d)|年)(?P<month>\d\d?)月?",
        rf"(?P<month>\d\d?)[-/]{_YEAR}",
        rf"{_ANY_YEAR}[-:/._ ]{{0,3}}[qtk](?P<quarter>[1-4])",
        rf"[qtk](?P<quarter>[1-4])[-:/._ ]{{0,3}}{_ANY_YEAR}",
        rf"(?P<quarter>[1-4])(?:st|nd|rd|th|\.)? ?(?:[qt]|quarter|quartal)[-/ ]?{_ANY_YEAR}",
        rf"{_YEAR}[-:/. ](?P<roman>i{{1,3}}|iv)",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}[-/, ]{{1,2}}{_ANY_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}(?:{_GAP}{_DAY})?",
        rf"{_NAME}{_GAP}{_YEAR}",
        rf"{_NAME}\.?(?:-| ?')(?P<year>\d\d)",
    )
]
_UNORDERED = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?([12]\d{3}|\d\d)\.?")
_SUBPERIOD = re.compile(r"([12]\d{3})(?::(\d\d?)|[-/ ](\d))")
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}


def written_date(cell: Cell) -> Written | None:
    """The date that a cell shows by its form alone. A time of day and its zone are dropped."""
    if isinstance(cell, datetime.date):
        return Written("ymd", (cell.year, cell.month, cell.day))
    if not isinstance(cell, str) or not 4 <= len(cell) <= _LONGEST:
        return None
    text = " ".join(unicodedata.normalize("NFKC", cell).lower().split()).removeprefix("'")
    text = _CLOCK.sub("", _WEEKDAY.sub("", text)).replace("–", "-")
    if parts := _UNORDERED.fullmatch(text):
        return Written("unordered", (int(parts[1]), int(parts[2]), int(parts[3])))
    for form in _FORMS:
        if (parts := form.fullmatch(text)) and (month := _month(parts.groupdict())) is not None:
            day = int(parts.groupdict().get("day") or 1)
            return Written("ymd", (int(parts["year"]), month, day))
    if parts := _SUBPERIOD.fullmatch(text):
        return Written("subperiod", (int(parts[1]), int(parts[2] or parts[3]), 1))
    return None


def _month(parts: dict[str, str]) -> int | None:
    if "name" in parts:
        return MONTHS.get(fold(parts["name"]))
    if "month" in parts:
        return int(parts["month"])
    return 3 * (_ROMAN[parts["roman"]] if "roman" in parts else int(parts["quarter"])) - 2


def date_number(cell: Cell) -> float | None:
    """A plain number that is a date if its column says so: 1970, 1970.25, 19700131 or 25569."""
    if isinstance(cell, str) and re.fullmatch(r"\d{4,13}(?:[.,]\d{1,12})?", cell):
        return float(cell.replace(",", "."))
    return cell if isinstance(cell, float) and 1000 <= cell < 1e13 else None
