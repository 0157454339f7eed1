"""Each publisher's layout in small, with the ways in which its files vary."""

import csv
import datetime
import math
import re
import shlex

import openpyxl
import pytest

from boundedlab import read_series
from boundedlab.cli import main
from boundedlab.data.preparing.user_data import UserData
from boundedlab.data.reading.options import ReadOptions
from boundedlab.data.reading.table import DataFile
from boundedlab.errors import DataError


def read(text, column=None, **options):
    reading = DataFile("file", ReadOptions(**options), text.encode()).read(column)
    return {str(date): value for date, value in reading.values.items() if not math.isnan(value)}


def lines(*rows):
    return "\n".join(rows) + "\n"


def numbered(header, *labels, after=""):
    return lines(header, *(f"{label},{n}{after}" for n, label in enumerate(labels, start=1)))


def periods(start, months, values):
    year, month = map(int, start.split("-"))
    counts = (12 * year + month - 1 + months * n for n in range(len(values)))
    return {f"{n // 12}-{n % 12 + 1:02}-01": v for n, v in zip(counts, values, strict=True)}


QUARTERS = periods("2019-07", 3, [1, 2, 3, 4, 5, 6])
MONTHS = periods("2019-10", 1, [1, 2, 3, 4, 5, 6])
YEAR_AND_QUARTER = [(2019, 3), (2019, 4), (2020, 1), (2020, 2), (2020, 3), (2020, 4)]
YEAR_AND_MONTH = [(2019, 10), (2019, 11), (2019, 12), (2020, 1), (2020, 2), (2020, 3)]


@pytest.mark.parametrize(
    "text",
    [
        *(
            numbered("period,x", *(form.format(*one) for one in YEAR_AND_QUARTER))
            for form in ("{}-0{}", "{}0{}", "{}/0{}", "{}.0{}", "0{1}/{0}", "{}_0{}", "{}Q0{}")
        ),
        *(
            numbered(header, *(form.format(*one) for one in YEAR_AND_QUARTER))
            for header, form in [
                ("Year,Period,x", "{},0{}"),
                ("Year,Period,x", "{},Q0{}"),
                ("Year,Quarter,x", "{},0{}"),
                ("Date,,x", "{},Q{}"),
            ]
        ),
        numbered("Year,Quarter,x", "2019,3", ",4", "2020,1", ",2", ",3", ",4"),
        numbered(",,x", "2019,III", ",IV", "2020,I", ",II", ",III", ",IV"),
        numbered("Period,x", "2019 Q3", "Q4", "2020 Q1", "Q2", "Q3", "Q4"),
        numbered("Period,x", "2019,\nQ3", "Q4", "2020,\nQ1", "Q2", "Q3", "Q4"),
        lines("Year,Qtr,x", ",Q4,6", ",Q3,5", ",Q2,4", "2020,Q1,3", ",Q4,2", "2019,Q3,1"),
        lines("Year,Qtr,x", "2020,Q4,6", ",Q3,5", ",Q2,4", ",Q1,3", "2019,Q4,2", ",Q3,1"),
        numbered("Year,Quarter,x", ",Jul-Sep", ",Oct-Dec", "2020,Jan-Mar", ",2", ",3", ",4"),
        numbered("qdate,x", *range(238, 244)),
        numbered("year,qdate,x", *(f"{1960 + n // 4},{n}" for n in range(238, 244))),
        numbered("quarter,x", 193, 194, 201, 202, 203, 204),
        numbered("t,x", 2019.5, 2019.75, 2020, 2020.25, 2020.5, 2020.75),
        numbered("date,x", 737607, 737699, 737791, 737882, 737973, 738065),
        numbered("date,x", 18078, 18170, 18262, 18353, 18444, 18536),
        lines("x,2019Q3,2019Q4,2020Q1,2020Q2,2020Q3,2020Q4", "gdp,1,2,3,4,5,6"),
        lines("date;2020Q4;2020Q3;2020Q2;2020Q1;2019Q4;2019Q3", "gdp;6,0;5,0;4,0;3,0;2,0;1,0"),
        lines("Table 1", "Line,,2019,,2020,,,", ",,Q3,Q4,Q1,Q2,Q3,Q4", "1,GDP,1,2,3,4,5,6"),
        lines("Year,Q1,Q2,Q3,Q4,Annual", "2019,,,1,2,", "2020,3,4,5,6,4.5"),
        lines(
            "unit,geo\\time\t2020Q4 \t2020Q3 \t2020Q2 \t2020Q1 \t2019Q4 \t2019Q3 \t2019Q2 ",
            "I15,AT\t6 p\t5 ep\t4 b\t3 @C\t2 (p)\t1 \t: c",
        ),
        numbered(
            "DATE,TIME PERIOD,x",
            *(f"{y}-{3 * q:02}-30,{y}Q{q}" for y, q in YEAR_AND_QUARTER),
        ),
        numbered(
            "REF_AREA,Reference area,TIME_PERIOD,Time period,OBS_VALUE,Observation value,UNIT_MULT",
            *(f"AUT,Austria,{y}-Q{q}," for y, q in YEAR_AND_QUARTER),
            after=",,6",
        ),
        numbered(
            "LOCATION,Updated,TIME,Time,Value,PowerCode",
            *(f"AUT,2021-03-17,{y}-Q{q},Q{q}-{y}" for y, q in YEAR_AND_QUARTER),
            after=",6",
        ),
    ],
)
def test_quarters(text):
    assert read(text) == QUARTERS


@pytest.mark.parametrize(
    "text",
    [
        numbered("Date,x", "2019.1", "2019.11", "2019.12", "2020.01", "2020.02", "2020.03"),
        numbered("Year,Month,x", "2019,Oct", ",Nov", ",Dec", "2020,Jan", ",Feb", ",Mar"),
        numbered("mdate,x", *range(717, 723)),
        numbered(",x", *(f"{y}{m:02}" for y, m in YEAR_AND_MONTH)),
        numbered("DATE,TIME PERIOD,x", *(f"28/{m}/{y},{y}M{m}" for y, m in YEAR_AND_MONTH)),
        numbered("Title\n\n   x", *(f"{y}{m:02}" for y, m in YEAR_AND_MONTH)).replace(",", "  "),
        lines(
            "series_id   \tyear\tperiod\t value\tfootnote_codes",
            *(f"CU1  \t2019\tM{m}\t  {m - 9}\t" for m in (10, 11, 12)),
            "CU1  \t2019\tM13\t  99\t",
            *(f"CU1  \t2020\tM0{m}\t  {m + 3}\tP" for m in (1, 2, 3)),
        ),
        lines(
            "Series Id:,CU1",
            "",
            "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Annual,HALF1",
            "2019,,,,,,,,,,1,2,3,99,99",
            "2020,4,5,6(P),,,,,,,,,,,",
        ),
        numbered(
            "A title\n2019,99\n2019 Q4,99\n2020 Q1,99",
            *("2019 OCT", "2019 NOV", "2019 DEC", "2020 JAN", "2020 FEB", "2020 MAR"),
        ),
    ],
)  # fmt: skip
def test_months(text):
    assert read(text) == MONTHS


def test_january_to_april():
    assert read(numbered("month,x", "2020-01", "2020-02", "2020-03", "2020-04")) == periods(
        "2020-01", 1, [1, 2, 3, 4]
    )
    assert read(numbered("quarter,x", "2020-01", "2020-02")) == periods("2020-01", 3, [1, 2])
    labels = [f"{year}-0{month}" for year in (2020, 2021) for month in (1, 2, 3, 4)]
    assert list(read(numbered("date,x", *labels), date_frequency="monthly"))[1] == "2020-02-01"
    converted = numbered("date,x", *(f"{label}-01" for label in labels))
    assert read(converted, date_frequency="quarterly") == periods("2020-01", 3, range(1, 9))


ONS = lines(
    '"Title","Prices","Output"',
    '"CDID","AB12","CD34"',
    '"Release date","20-01-2021","12-02-2021"',
    '"Important notes","",""',
    '"2020","10","20"',
    '"2020 Q1","11","21"',
    '"2020 Q2","12","22"',
    '"2020 JAN","13",""',
    '"2020 FEB","14",""',
)


def test_mixed_frequencies_give_each_column_s_shortest_period_or_the_one_asked_for():
    assert read(ONS, "AB12") == periods("2020-01", 1, [13, 14])
    assert read(ONS, "Output") == periods("2020-01", 3, [21, 22])
    assert read(ONS, "Prices", date_frequency="quarterly") == periods("2020-01", 3, [11, 12])
    assert read(ONS, "Prices", date_frequency="annual") == {"2020-01-01": 10}
    grid = lines("Year,Q1,Q2,Q3,Q4,Annual", "2019,1,2,3,4,2.5")
    assert read(grid, "Annual") == {"2019-01-01": 2.5}
    bls = numbered("Year,Period,Value", "2019,M11", "2019,M12", "2019,M13")
    assert read(bls, date_column="Year") == periods("2019-11", 1, [1, 2])
    assert read(numbered("date,x", "2020Q1", "2020-04-01")) == periods("2020-01", 3, [1, 2])


FRENCH = lines(
    "Made from the 202001 database, with thanks.",
    "Missing data are indicated by -99.99 or -999.",
    *("", "  Value weighted -- Monthly", ",Lo,Hi", "201911,  -99.99,  2.0", "201912,  3.0,  4.0"),
    *("", "  Equal weighted -- Monthly", ",Lo,Hi", "201911,  5.0,  6.0", "201912,  7.0,  8.0"),
    *("", "  Value weighted -- Annual", ",Lo,Hi", "  2018,  9.0,  10.0", "  2019,  11.0,  12.0"),
    *("", "Copyright 2020"),
)


def test_tables_under_one_another():
    assert read(FRENCH, "Lo", table=1) == {"2019-12-01": 3}
    assert read(FRENCH, "Hi", table="equal weighted monthly") == periods("2019-11", 1, [6, 8])
    assert read(FRENCH, "Hi", date_frequency="annual") == periods("2018-01", 12, [10, 12])
    pages = lines("2019", "date,x", "2019-12-01,1", "Next year", "date,x", "2020-01-01,2")
    assert read(pages) == periods("2019-12", 1, [1, 2])


@pytest.mark.parametrize(
    "header",
    ["Date,GDP,Date,CPI", "date_gdp,GDP,date_cpi,CPI", ",GDP,,CPI", "Quarter,GDP,Month (2),CPI"],
)
@pytest.mark.parametrize(
    "rows",
    [
        ["2019-07-01,1,2019-10-01,1", "2019-10-01,2,2019-11-01,2", ",,2019-12-01,3"],
        ["2019Q3,1,2019-12,3", "2019Q4,2,2019-11,2", ",,2019-10,1"],
    ],
)
def test_each_series_has_its_own_dates(header, rows):
    assert read(lines(header, *rows), "GDP") == periods("2019-07", 3, [1, 2])
    assert read(lines(header, *rows), "CPI") == periods("2019-10", 1, [1, 2, 3])


@pytest.mark.parametrize(
    "text",
    [
        lines("Year,Quarter,a,Year.1,Quarter.1,b", "2001,1,7,2020,1,1", "2001,2,8,2020,2,2"),
        lines("Year,Quarter,b,Date,a", "2020,1,1,2001-05-01,7", "2020,2,2,2001-06-01,8"),
        lines("mdate,a,qdate,b", "600,7,240,1", "601,8,241,2"),
    ],
)
def test_side_by_side_with_dates_in_parts_or_counted(text):
    assert read(text, "b") == periods("2020-01", 3, [1, 2])


def test_side_by_side_under_tickers_or_with_the_dates_to_the_right():
    tickers = lines(
        *("AAA Index,,,BBB Index,", "Date,PX_LAST,,Date,PX_LAST"),
        *("43831,1,,43862,3", "43862,2,,43891,4"),
    )
    assert read(tickers, "BBB Index") == periods("2020-02", 1, [3, 4])
    right = lines("a,Date,b,Date", "1,2020Q1,3,2021Q1", "2,2020Q2,4,2021Q2")
    assert read(right, "a") == periods("2020-01", 3, [1, 2])
    assert read(right, "b") == periods("2021-01", 3, [3, 4])


@pytest.mark.parametrize(
    "text",
    [
        lines("date,a,release_date,b", "2020Q1,7,2020-04-28,1", "2020Q2,8,2020-07-28,2"),
        lines("date,a,meeting,b", "2020Q1,7,2020-04-28,1", "2020Q2,8,2020-07-28,2"),
        lines("Date,a,Date Fraction,b", "2020.01,7,2020.04,1", "2020.04,8,2020.29,2"),
        lines("date,a,year,b", "2020-01-01,7,2020,1", "2020-04-01,8,2020,2"),
        lines("date,a,quarter,b", "2020-01-01,7,2020Q1,1", "2020-04-01,8,2020Q2,2"),
        lines("date,b,2020-05-01,2020-08-01,2020-11-01", "2020Q1,1,7,7,7", "2020Q2,2,,8,8"),
    ],
)
def test_other_dates_in_a_table_do_not_make_it_another_layout(text):
    assert read(text, "b") == periods("2020-01", 3, [1, 2])


LONG = lines(
    "DATAFLOW,LAST UPDATE,unit: Unit,geo: Country,TIME_PERIOD: Time,OBS_VALUE: Value,OBS_FLAG",
    *(
        f"E:N(1.0),17/03/23 23:00:00,{unit},{geo},2020-Q{quarter},{value + quarter},{'p' * quarter}"
        for unit, geo, value in [
            ("EUR: Euro", "AT: Austria", 0),
            ("EUR: Euro", "BE: Belgium", 10),
            ("PC: Per cent", "BE: Belgium", 20),
        ]
        for quarter in (1, 2)
    ),
)
WIDE = lines(
    "unit,geo\\TIME_PERIOD\t2020-Q1 \t2020-Q2 \t2020-Q3 ",
    *("EUR,AT\t1 \t2 p\t: ", "EUR,BE\t11 \t12 \t: ", "PC,BE\t21 \t22 \t: "),
)
BANK = lines(
    "Country Name,Country Code,2019 [YR2019],2020 [YR2020],2021 [YR2021]",
    *('"Korea, Rep.",KOR,1,2,..', "Peru,PER,3,4,5", "Nauru,NRU,..,..,..", ",,,,", "Last Updated"),
)
PANEL = lines(
    "permno,date,open,close",
    *(f"{firm},2020-0{month}-01,9,{firm + month}" for month in (1, 2) for firm in (10, 20)),
)


@pytest.mark.parametrize("text", [LONG, WIDE])
def test_one_series_is_picked_by_its_labels(text):
    assert read(text, "AT") == read(text, select={"geo": "at"}) == periods("2020-01", 3, [1, 2])
    belgium = read(text, select={"geo": "BE", "unit": "PC"})
    assert belgium == read(text, "PC", select={"geo": "BE"}) == periods("2020-01", 3, [21, 22])
    with pytest.raises(DataError, match=r"3 series, which differ in 'unit.* and 'geo"):
        read(text, duplicates="last")
    with pytest.raises(DataError, match=r"no row has 'FR' for 'geo'. It has 'AT"):
        read(text, select={"geo": "FR"})
    with pytest.raises(DataError, match="no column 'goe' to select by"):
        read(text, select={"goe": "AT"})


def test_other_tables_of_many_series():
    assert read(LONG, select={"Country": "Austria"}) == periods("2020-01", 3, [1, 2])
    assert read(BANK, "KOR") == read(BANK, "Korea, Rep.") == periods("2019-01", 12, [1, 2])
    assert read(PANEL, select={"permno": 20}) == periods("2020-01", 1, [21, 22])
    revised = lines(
        "date,release,x", *(f"2020Q{q},{r},{q}{len(r)}" for q in "12" for r in ("a", "bb"))
    )
    assert read(revised, duplicates="last") == periods("2020-01", 3, [12, 22])


@pytest.mark.parametrize(
    ("header", "late", "early"),
    [
        ("time", "2020-01-02 16:00:00", "2020-01-02 09:30:00"),
        ("date", "1/2/2020 1:00 PM", "1/2/2020 12:30 AM"),
        ("date", "2020-01-02T01:10:00-05:00", "2020-01-02T01:50:00-04:00"),
        ("date,time", "2020-01-02,16:00", "2020-01-02,9:30"),
        ("<DATE>,<TIME>", "20200102,160000", "20200102,93000"),
        ("Datum,Uhrzeit", "2020-01-02,16.00.00", "2020-01-02,09.30.00"),
        ("date", "20200102 16:00:00", "20200102 09:30:00"),
        ("date", "43832.75", "43832.25"),
        ("timestamp", "1578009599999999999", "1577923200000000000"),
        ("open_time", "1577980800000000", "1577957400000"),
    ],
)
def test_first_and_last_go_by_the_time_of_day(header, late, early):
    text = lines(f"{header},close", f"{late},2", f"{early},1")
    for keep, value in (("first", 1), ("last", 2)):
        assert read(text, duplicates=keep, date_order="mdy") == {"2020-01-02": value}


def test_a_workbook_keeps_its_times_and_shiller_s_header(tmp_path):
    def saved(*rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    hours = ([datetime.datetime(2020, 1, 2, hour), hour] for hour in (16, 9))
    assert list(read_series(saved(["date", "x"], *hours), duplicates="last")) == [16]
    shiller = saved(
        [None, "Comp.", "Date", "Real"],
        ["Date", "P", "Fraction", "Price"],
        [1871.09, 1, 1871.7083, 5],
        [1871.1, 2, 1871.7917, 6],
        [None, "October's is of its first day"],
    )
    assert list(read_series(shiller, "P").index.month) == [9, 10]
    eurostat = saved(
        ["Last updated:", "17/03/2023 23:00"],
        ["TIME", "2020-Q1", None, "2020-Q2", None, "2020-Q3"],
        ["GEO (Labels)"],
        ["Austria", 1, "p", 2, None, ":"],
        ["Belgium", 3, None, 4, "b", 5],
        [":", "not available"],
    )
    assert list(read_series(eurostat, select={"geo": "Belgium"})) == [3, 4, 5]


def test_candles_without_a_header():
    day = "1577923200000,1,4,0.5,2,9,1578009599999,9,9,9,9,0"
    assert read(lines(day)) == {"2020-01-02": 2}


@pytest.mark.parametrize("zero", ["1899-12-30", "1960-01-01", "1970-01-01"])
@pytest.mark.parametrize("monday", ["1975-03-03", "2012-03-05"])
def test_weekends_show_from_when_days_are_counted(zero, monday):
    zero, monday = map(datetime.date.fromisoformat, (zero, monday))
    days = [monday + datetime.timedelta(n) for n in (2, 3, 4, 7, 8, 9)]
    assert list(read(numbered("date,x", *((day - zero).days for day in days)))) == list(
        map(str, days)
    )


def test_row_numbers_are_no_dates():
    rows = [f"{1801 + n},2020010{n + 1}" for n in range(5)]
    for name in ("day", "obs", "time", ""):
        assert list(read(numbered(f"{name},traded,close", *rows)))[-1] == "2020-01-05"
    counted = numbered("obs,x", *range(1001, 1007)).encode()
    assert not DataFile("file", ReadOptions(), counted, undated=True).read().dated


def test_crsp_s_codes():
    rows = ["1,20200102,-10.5,C", "1,20200103,0,-99.0", "1,20200106,10.25,-0.02"]
    text = lines("PERMNO,date,PRC,RET", *rows)
    assert read(text, "prc") == {"2020-01-02": 10.5, "2020-01-06": 10.25}
    assert read(text, "ret") == {"2020-01-06": -0.02}
    for name, prices in (("close", [20, 18, -37, 10, 14]), ("prc", [0.3, -0.1, 0.5, -0.4, 0.2])):
        text = lines(f"date,{name}", *(f"2020-04-0{n + 1},{one}" for n, one in enumerate(prices)))
        assert list(read(text).values()) == prices


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (numbered("ym,x", *range(1307, 1313), 1401), "no column of dates"),
        (numbered("day,x", *range(1001, 1007)), "If 'day' only numbers the rows"),
        (numbered("Year,Quarter,x", "2019,3", ",4", ",1", ",2"), "line 4 is out of order"),
        (lines("date,close", *(f"200{n},{(-1) ** n * 10.5}" for n in range(6))), "CRSP"),
        (lines("date,country,x", "2019,A,1", "2020,B,2"), "2 series, which differ in 'country'"),
        (lines("c,2019,2020,2021", "Korea, Rep.,1,2,3"), "line 2 has 5 cells"),
        (lines("c,2019,2020,2021", "A,1,2,3", "B,1,2"), "line 3 has 3 cells"),
        (lines("c,2019,2020,2021", "A,1,oops,3"), "line 2 holds 'oops'"),
        (lines("date,x", "2020Q1,1.5 bn", "2020Q2,900 m"), "not a number"),
    ],
)
def test_refusals_name_their_cause(text, cause):
    with pytest.raises(DataError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "start", "first"),
    [
        (LONG, [], "2020-01-01,1.0"),
        (WIDE, [], "2020-01-01,1.0"),
        (BANK, [], "2019-01-01,1.0"),
        (PANEL, [], "2020-01-01,11.0"),
        (FRENCH, ["--series", "Hi"], "2019-11-01,2.0"),
        (numbered("quarter,x", *range(160, 166)), [], "2000-01-01,1.0"),
        (numbered("t,x", *range(160, 166)), [], "2000-01-01,1.0"),
        (numbered("t,x", *range(-4, 2)), ["--date-column", "t"], "1959-01-01,1.0"),
        (numbered("date,x", 19057, 19064, 19071), [], "1952-03-04,1.0"),
        (
            numbered("date,x", *(f"202{y}-0{m}-01" for y in "01" for m in "1234")),
            [],
            "2020-01-01,1.0",
        ),
    ],
)
def test_the_advice_in_a_refusal_works(text, start, first, tmp_path, capsys):
    (tmp_path / "a.csv").write_text(text)
    command = ["read", str(tmp_path / "a.csv"), *start]
    with pytest.raises(SystemExit):
        main(command)
    advice = re.search(r"(--[a-z].*?) \((?:'|select=)", capsys.readouterr().err)[1]
    main(command + shlex.split(re.sub(r"\|.*", "", advice).replace("NUMBER", "1")))
    assert capsys.readouterr().out.split()[1] == first


def test_one_selection_serves_the_files_of_an_estimate(tmp_path):
    rows = (
        f"{geo},{item},2020Q{q},{len(geo + item)}"
        for geo in ("A", "BB")
        for item in ("gdp", "prices")
        for q in "12"
    )
    (tmp_path / "long.csv").write_text(lines("geo,item,date,value", *rows))
    (tmp_path / "rate.csv").write_text(numbered("date,rate", "2020Q1", "2020Q2"))
    data = UserData(
        [tmp_path / "long.csv", tmp_path / "rate.csv"], ReadOptions(select={"geo": "BB"})
    )
    assert data.names == ["gdp", "prices", "rate"]
    assert [list(data.series(name)) for name in data.names] == [[5, 5], [8, 8], [1, 2]]
    assert data.notes == ["A table without a column 'geo' is read whole."]


def test_samples_of_layouts(data_folder, capsys):
    folder = data_folder / "formats" / "layouts"
    with (folder / "EXPECTED.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) >= 21
    for row in rows:
        main(["read", str(folder / row["file"]), *row["options"].split()])
        printed = capsys.readouterr().out.split()[1:]
        assert (len(printed), printed[0], printed[-1]) == (
            int(row["valid_rows"]),
            f"{row['first_date']},{float(row['first_value'])}",
            f"{row['last_date']},{float(row['last_value'])}",
        ), row["file"]
