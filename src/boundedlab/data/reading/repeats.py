"""One value for each date, where a file has several."""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from boundedlab.data.reading import words
from boundedlab.data.reading.cells import Cell, as_text
from boundedlab.data.reading.date_forms import date_number, time_of_day, written_date
from boundedlab.data.reading.date_numbers import unix_seconds
from boundedlab.data.reading.header import Column
from boundedlab.data.reading.layout import Layout
from boundedlab.data.reading.numbers import readings
from boundedlab.errors import DataError

_SECONDS_A_DAY = 86_400
_OFFSET = re.compile(r"(?<=:\d\d) ?[+-]\d\d:?\d\d$")


def times_of_day(layout: Layout, columns: Sequence[Column]) -> list[tuple[float, ...]] | None:
    """For each row, what orders it within its day: the time in its date, or in a column."""
    clocks = [[_time_in_date(cell) for _, cell in layout.dates]]
    for column in sorted(columns, key=lambda one: words.word(one.label) == "minute"):
        first = layout.body[0].at(column.position)
        is_named = words.word(column.label) in words.TIME_OF_DAY
        if is_named or (time_of_day(first) is not None and not written_date(first)):
            clocks.append([_time(row.at(column.position)) for row in layout.body])
    clocks = [times for times in clocks if min(times) < max(times)]
    return list(zip(*clocks, strict=True)) or None


def moments(
    dates: Sequence[datetime.date], layout: Layout, columns: Sequence[Column], notes: list[str]
) -> list[datetime.date] | None:
    """The dates with their times of day, if those are written beside them or in one column."""
    choices = [_in_one_zone([cell for _, cell in layout.dates])]
    choices += [
        [row.at(column.position) for row in layout.body]
        for column in columns
        if time_of_day(first := layout.body[0].at(column.position)) is not None
        and not written_date(first)
    ]
    for cells in choices:
        versions = [
            [
                datetime.datetime.combine(date, datetime.time()) + datetime.timedelta(seconds=time)
                for date, time in zip(dates, map(clock, cells), strict=True)
            ]
            for clock in (_local_time, _time_in_date)
        ]
        if len(set(versions[1])) > len(set(dates)):
            # Round the clock, local time jumps in summer. Opening hours jump in UTC.
            local, universal = (len({b - a for a, b in pairwise(one)}) for one in versions)
            if is_universal := universal < local:
                notes.append("The clocks change within the data, so times are in UTC.")
            return list(versions[is_universal])
    return None


def _in_one_zone(cells: list[Cell]) -> list[Cell]:
    """Midnight is read as a plain date, and has lost its zone."""
    zone = next((cell.tzinfo for cell in cells if isinstance(cell, datetime.datetime)), None)
    midnight = datetime.time(tzinfo=zone)
    return [
        datetime.datetime.combine(cell, midnight) if type(cell) is datetime.date else cell
        for cell in cells
    ]


def _local_time(cell: Cell) -> float:
    if isinstance(cell, datetime.datetime):
        return _time_in_date(cell.replace(tzinfo=None))
    return _time_in_date(_OFFSET.sub("", cell) if isinstance(cell, str) else cell)


def _time_in_date(cell: Cell) -> float:
    if (time := time_of_day(cell)) is not None:
        return time
    number = date_number(cell) or 0.0
    if number >= 1e8:
        return unix_seconds(number) % _SECONDS_A_DAY
    return round(number % 1 * _SECONDS_A_DAY) * (number > 2200)


def _time(cell: Cell) -> float:
    """Some write 160000, and others 16.00.00."""
    if numbers := readings(cell):
        return next(iter(numbers.values()))
    return time_of_day(cell) or time_of_day(as_text(cell).replace(".", ":")) or 0.0


def by_date(
    dates: Sequence[datetime.date],
    numbers: Sequence[float],
    lines: Sequence[int],
    order: Sequence[int],
    keep: str | None,
    remedy: Callable[[], str],
) -> dict[datetime.date, float]:
    """Oldest first. `keep` is the first or last of a date's values, with the rows in `order`."""
    values: dict[datetime.date, float] = {}
    rows: dict[datetime.date, int] = {}
    for at in order:
        date, number = dates[at], numbers[at]
        earlier = values.get(date, math.nan)
        if math.isnan(earlier):
            values[date], rows[date] = number, at
        elif math.isnan(number) or number == earlier:
            continue
        elif keep == "last":
            values[date] = number
        elif keep is None:
            raise DataError(
                f"{date} has two values: {earlier:.12g} in line {lines[rows[date]]} and "
                f"{number:.12g} in line {lines[at]}. {remedy()}"
            )
    return dict(sorted(values.items()))
