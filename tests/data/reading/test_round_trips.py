"""A known series, written in any layout, is read back or refused. It is never read otherwise."""

import csv
import datetime
import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab import read_series
from boundedlab.data.reading.options import ReadOptions
from boundedlab.data.reading.table import DataFile
from boundedlab.errors import DataError

OTHER = "7.5"


def label(day):
    return f"{day.year}-Q{quarter(day)}"


def quarter(day):
    return (day.month + 2) // 3


def dated_by(name, date):
    return lambda rows: [[name, "x"], *([date(day), value] for day, value in rows)]


def counted_from(*zero):
    return dated_by("date", lambda day: (day - datetime.date(*zero)).days)


def long(rows):
    cells = (
        [geo, label(day), value if geo == "x" else OTHER] for day, value in rows for geo in "ax"
    )
    return [["geo", "TIME_PERIOD", "OBS_VALUE"], *cells]


def wide(rows):
    return [
        ["unit,geo\\TIME_PERIOD", *(label(day) for day, _ in rows)],
        ["EUR,a", *[OTHER] * len(rows)],
        ["EUR,x", *(f"{value} p" for _, value in rows)],
    ]


def side_by_side(rows):
    cells = ([f"{1900 + n}-01-01", OTHER, label(day), value] for n, (day, value) in enumerate(rows))
    return [["Date", "a", "Date", "x"], *cells]


def with_years(rows):
    years = dict.fromkeys(day.year for day, _ in rows)
    return [["date", "x"], *([year, OTHER] for year in years), *dated_by("", label)(rows)[1:]]


def over_annual_table(rows):
    months = dated_by("", lambda day: f"{day:%Y%m}")(rows)
    return [*months, [], ["Annual"], ["", "x"], [1990, OTHER], [1991, OTHER]]


def year_on_first_quarter(rows):
    first = min(rows)[0]
    cells = (
        [day.year if day.month == 1 or day == first else "", f"Q{quarter(day)}", value]
        for day, value in rows
    )
    return [["Year", "Quarter", "x"], *cells]


def year_and_period(rows):
    means = ([year, "Q05", OTHER] for year in {day.year for day, _ in rows})
    cells = ([day.year, f"Q0{quarter(day)}", value] for day, value in rows)
    return [["Year", "Period", "x"], *cells, *means]


ALWAYS_READ = {
    "long": long,
    "wide": wide,
    "side_by_side": side_by_side,
    "with_years": with_years,
    "over_annual_table": over_annual_table,
    "year_and_period": year_and_period,
    "01_to_04": dated_by("period", lambda day: f"{day.year}-0{quarter(day)}"),
    "year_dot_month": dated_by("Date", lambda day: f"{day.year + day.month / 100:.6g}"),
    "microseconds": dated_by(
        "open_time", lambda day: (day - datetime.date(1970, 1, 1)).days * 86_400 * 10**6
    ),
}
READ_OR_REFUSED = {
    "year_on_first_quarter": year_on_first_quarter,
    "stata": dated_by("qdate", lambda day: 4 * (day.year - 1960) + quarter(day) - 1),
    "yyq": dated_by("quarter", lambda day: f"{day:%y}{quarter(day)}"),
    "spreadsheet_days": counted_from(1899, 12, 30),
    "days_since_1960": counted_from(1960, 1, 1),
    "days_since_1970": counted_from(1970, 1, 1),
}


@pytest.mark.parametrize("layout", ALWAYS_READ | READ_OR_REFUSED)
@given(
    first=st.integers(4 * 1976, 4 * 2018),
    cents=st.lists(st.integers(-(10**7), 10**7), min_size=5, max_size=14),
    newest_first=st.booleans(),
    separator=st.sampled_from(",;\t"),
    title=st.sampled_from([[], [["A title"], []]]),
)
def test_a_series_comes_back(layout, first, cents, newest_first, separator, title):
    days = [datetime.date(n // 4, n % 4 * 3 + 1, 1) for n in range(first, first + len(cents))]
    rows = [(day, f"{one / 100:.2f}") for day, one in zip(days, cents, strict=True)]
    table = (ALWAYS_READ | READ_OR_REFUSED)[layout](rows[::-1] if newest_first else rows)
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(title + table)
    try:
        reading = DataFile("file", ReadOptions(), text.getvalue().encode()).read("x")
    except DataError:
        if layout in ALWAYS_READ:
            raise
        return
    values = {day: value for day, value in reading.values.items() if not math.isnan(value)}
    assert values == {day: float(value) for day, value in rows}


@pytest.mark.parametrize("form", ["{},0;{},0;{},5", "{}.0,{}.0E+00,{}.5", "{}.00,{}.00,{}.5"])
def test_a_year_and_quarter_that_were_saved_as_floats(form, tmp_path):
    header = "year;quarter;x" if ";" in form else "year,quarter,x"
    rows = [form.format(1990 + n // 4, 1 + n % 4, n) for n in range(12)]
    (file := tmp_path / "floats.csv").write_text("\n".join([header, *rows]))
    series = read_series(file)
    assert (str(series.index[5])[:7], series.iloc[5]) == ("1991-04", 5.5)
