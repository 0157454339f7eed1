"""A column of dates. The order of day and month, and the century, hold for all its rows."""

import datetime
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from boundedlab.data.reading.cells import Cell, quoted
from boundedlab.data.reading.date_forms import Written, date_number, written_date
from boundedlab.data.reading.options import DateOrder, ReadOptions, option
from boundedlab.errors import DataError

Triple = tuple[int, int, int]
Cells = Sequence[tuple[int, Cell]]

_POSITIONS: dict[DateOrder, Triple] = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_YEARS_OF_PROJECTIONS = 15
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_UNIX_EPOCH = datetime.date(1970, 1, 1)


def parse_dates(
    cells: Cells, options: ReadOptions, notes: list[str]
) -> tuple[list[datetime.date], DateOrder | None]:
    """The dates of (line, cell) pairs, and their order if that had to be settled."""
    forms = [written_date(cell) for _, cell in cells]
    if bare := [at for at, form in enumerate(forms) if form is None]:
        for at, triple in zip(bare, _from_numbers([cells[at] for at in bare], notes), strict=True):
            forms[at] = Written("ymd", triple)
    written = [form for form in forms if form]
    unordered = [at for at, one in enumerate(written) if one.form == "unordered"]
    order = None
    if unordered:
        numbers = [written[at].numbers for at in unordered]
        order = options.date_order or _order(numbers, [cells[at] for at in unordered])
        notes.append(f"Dates are read {_ORDER_NAMES[order]}.")
    triples = _triples(written, order)
    if any(year < 100 for year, _, _ in triples):
        triples = _with_century(triples, options.century)
        years = dict.fromkeys([str(min(triples)[0]), str(max(triples)[0])])
        notes.append(f"Two-digit years are read as {' to '.join(years)}.")

    dates = []
    for (line, cell), triple in zip(cells, triples, strict=True):
        if not _exists(triple):
            how = f" when read {_ORDER_NAMES[order]}" if order else ""
            raise DataError(f"{quoted(cell)} in line {line} is not a date{how}.")
        dates.append(datetime.date(*triple))
    if (0 < len(unordered) < len(cells) or 0 < len(bare) < len(cells)) and not _sorted(dates):
        line, cell = cells[(unordered or bare)[0]]
        raise DataError(
            f"the dates are out of order, and only some are written like {quoted(cell)} in line "
            f"{line}. A spreadsheet may have swapped day and month in the others. Write them all "
            "like 2024-01-31."
        )
    return dates, order


def _triples(written: Sequence[Written], order: DateOrder | None) -> list[Triple]:
    subperiods = [one.numbers for one in written if one.form == "subperiod"]
    quarterly = all(part <= 4 for _, part, _ in subperiods)
    triples = []
    for form, numbers in written:
        if form == "unordered" and order:
            numbers = _arrange(numbers, order)
        elif form == "subperiod" and quarterly:
            numbers = (numbers[0], 3 * numbers[1] - 2, 1)
        triples.append(numbers)
    return triples


def _arrange(numbers: Triple, order: DateOrder) -> Triple:
    year, month, day = _POSITIONS[order]
    return numbers[year], numbers[month], numbers[day]


def _exists(triple: Triple) -> bool:
    year, month, day = triple
    try:
        datetime.date(year if year >= 100 else 2000 + year, month, day)
    except ValueError:
        return False
    return True


def _sorted(values: Sequence[Any]) -> bool:
    """Oldest or newest first."""
    return all(a <= b for a, b in pairwise(values)) or all(a >= b for a, b in pairwise(values))


def _order(numbers: Sequence[Triple], cells: Cells) -> DateOrder:
    read = {order: [_arrange(one, order) for one in numbers] for order in _POSITIONS}
    faults = {
        order: [at for at, one in enumerate(read[order]) if not _exists(one)] for order in read
    }
    possible = {order: _with_century(read[order], None) for order in read if not faults[order]}
    if not possible:
        (line, cell), (other_line, other) = cells[faults["mdy"][0]], cells[faults["dmy"][0]]
        if nowhere := sorted(set(faults["dmy"]) & set(faults["mdy"])):
            line, cell = cells[nowhere[0]]
            raise DataError(f"{quoted(cell)} in line {line} is not a date.")
        raise DataError(
            f"{quoted(cell)} in line {line} has the day first, but {quoted(other)} in line "
            f"{other_line} the month. Write all dates in one way."
        )
    # Many dates with two-digit years can also be read year first, but then fall out of order.
    if "ymd" in possible and len(possible) > 1:
        if not _sorted(possible["ymd"]):
            del possible["ymd"]
        elif not any(_sorted(possible[order]) for order in possible if order != "ymd"):
            return "ymd"
    first, *others = possible
    if all(possible[order] == possible[first] for order in others):
        return first
    # The first of every month, year after year, is not 1 to 12 January of every year.
    monthly = [order for order, triples in possible.items() if _is_monthly(triples)]
    if len(monthly) == 1:
        return monthly[0]
    rows = zip(*possible.values(), strict=True)
    at = next(at for at, choices in enumerate(rows) if len(set(choices)) > 1)
    meanings = " or ".join(
        f"{datetime.date(*triples[at])} ({_ORDER_NAMES[order]})"
        for order, triples in possible.items()
    )
    raise DataError(
        f"{quoted(cells[at][1])} in line {cells[at][0]} can be {meanings}, and no other date "
        f"settles it. Choose with {option('date_order', '|'.join(possible))}."
    )


def _is_monthly(triples: Sequence[Triple]) -> bool:
    years, months, days = (set(part) for part in zip(*triples, strict=True))
    return len(days) == 1 and len(months) > 1 and len(years) > 1


def _with_century(triples: Sequence[Triple], century: int | None) -> list[Triple]:
    """Two-digit years run on from row to row, and end as late as they plausibly can."""
    if all(year >= 100 for year, _, _ in triples):
        return list(triples)
    this_year = datetime.date.today().year
    years = [triples[0][0] % 100]
    for year, _, _ in triples[1:]:
        years.append(years[-1] + (year - years[-1] + 50) % 100 - 50)
    if not _sorted(years):
        years = [this_year - (this_year - year) % 100 for year, _, _ in triples]
    shifts = [one[0] - year for one, year in zip(triples, years, strict=True) if one[0] >= 100]
    if shifts:
        shift = shifts[0]
    elif century is not None:
        shift = century - min(years) // 100 * 100
    else:
        room = min(this_year - min(years), this_year + _YEARS_OF_PROJECTIONS - max(years))
        shift = room // 100 * 100
    return [
        (written if written >= 100 else year + shift, month, day)
        for year, (written, month, day) in zip(years, triples, strict=True)
    ]


def _from_numbers(cells: Cells, notes: list[str]) -> list[Triple]:
    numbers = [date_number(cell) or 0.0 for _, cell in cells]
    low, high = min(numbers), max(numbers)
    whole = [int(number) for number in numbers]
    if low >= 1600 and high < 2200:
        return _from_years(numbers, cells)
    if low >= 1600_01_01 and high < 2200_00_00:
        return [(number // 10000, number // 100 % 100, number % 100) for number in whole]
    if low >= 1600_01 and high < 2200_00:
        return [(number // 100, number % 100, 1) for number in whole]
    if low >= 1600_1 and high < 2200_0 and {number % 10 for number in whole} == {1, 2, 3, 4}:
        notes.append(f"{whole[0]} is read as {whole[0] // 10}Q{whole[0] % 10}.")
        return [(number // 10, 3 * (number % 10) - 2, 1) for number in whole]
    if low >= 1000 and high < 80_000:
        kind = "the day numbers of a spreadsheet"
        dates = [_SPREADSHEET_EPOCH + datetime.timedelta(days) for days in whole]
    elif (low >= 1e8 and high < 5e9) or (low >= 1e11 and high < 5e12):
        kind, per_day = "Unix times, in UTC", 86_400 if high < 5e9 else 86_400_000
        dates = [_UNIX_EPOCH + datetime.timedelta(ticks // per_day) for ticks in whole]
    else:
        middle = sorted(numbers)[len(numbers) // 2]
        line, cell = cells[numbers.index(low if middle - low > high - middle else high)]
        raise DataError(f"{quoted(cell)} in line {line} is not a date. Write it like 2024-01-31.")
    notes.append(f"Dates are read as {kind}: {whole[0]} is {dates[0]}.")
    return [(date.year, date.month, date.day) for date in dates]


def _from_years(numbers: Sequence[float], cells: Cells) -> list[Triple]:
    """1970 and 1970.25 as fractions of a year; 1970.1 to 1970.4 as quarters."""
    if {round(number % 1, 6) for number in numbers} == {0.1, 0.2, 0.3, 0.4}:
        return [(int(number), 3 * round(number % 1 * 10) - 2, 1) for number in numbers]
    for number, (line, cell) in zip(numbers, cells, strict=True):
        if abs(number * 12 - round(number * 12)) > 0.05:
            raise DataError(
                f"{quoted(cell)} in line {line} is not the start of a month or quarter. "
                "Write dates like 1970Q2 or 1970-04."
            )
    months = [round(number * 12) for number in numbers]
    return [(month // 12, month % 12 + 1, 1) for month in months]
