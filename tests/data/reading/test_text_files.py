import csv
import datetime
import gzip
import io
import math
import zipfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab import read_series
from boundedlab.data.reading.cells import MAX_FILE_BYTES
from boundedlab.data.reading.options import ReadOptions
from boundedlab.data.reading.table import DataFile
from boundedlab.errors import ConfigError, DataError

PLAIN = "Date,Open,Close\n2024-01-30,1.5,1234.5\n2024-01-31,2.5,987.25\n"
VALUES = {"2024-01-30": 1234.5, "2024-01-31": 987.25}


def read(content, column=None, **options):
    content = content.encode() if isinstance(content, str) else content
    reading = DataFile("file", ReadOptions(**options), content).read(column)
    return {str(date): value for date, value in reading.values.items() if not math.isnan(value)}


def dates(*labels, header="date", **options):
    rows = "".join(f"{label};{n}\n" for n, label in enumerate(labels))
    found = read(f"{header};x\n{rows}", **options)
    return sorted(found, key=found.get)


def numbers(*cells, **options):
    rows = "".join(f"{2000 + n}Q1\t{cell}\n" for n, cell in enumerate(cells))
    return list(read(f"date\tx\n{rows}", **options).values())


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            member = zipfile.ZipInfo(f"{name}.csv")
            archive.writestr(member, text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n\n", "\n,,\n")),
        *(PLAIN.replace(",", separator) for separator in (";", "\t", "|", ", ", "   ")),
        PLAIN.upper().strip(),
        "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
        'My prices\nExported,2025-03-01\nDate,2025-03-01\n"Two\nlines"\n\n' + PLAIN,
        PLAIN + "Total,4,2221.75\nSource: a bank\n",
        PLAIN + PLAIN,
        PLAIN.replace("Close\n", "Close\n,EUR,EUR\n"),
        ",Prices,\n" + PLAIN,
        "Price,Close,Open\nTicker,X,X\nDate,,\n2024-01-30,1234.5,1\n2024-01-31,987.25,2\n",
        "Close,Adj Close,Date\n987.25,1,2024-01-31\n1234.5,2,2024-01-30\n",
        ",date,x\n0,2024-01-30,1234.5\n1,2024-01-31,987.25\n",
        '"","X.Open","X.Close"\n"2024-01-30",1,1234.5\n"2024-01-31",2,987.25\n',
        "<TICKER>,<DATE>,<OPEN>,<CLOSE>\nX,20240130,1,1234.5\nX,20240131,2,987.25\n",
        "KEY,TIME_PERIOD,OBS_VALUE,DECIMALS\nA,2024-01-30,1234.5,2\nA,2024-01-31,987.25,2\n",
        "year,month,day,x\n2024,1,30,1234.5\n2024,1,31,987.25\n",
        "2024-01-30,1234.5\n2024-01-31,987.25\n",
        "| Date | Close |\n|---|---|\n| 2024-01-30 | 1234.5 |\n| 2024-01-31 | 987.25 |\n",
        '"Date,Close"\n"2024-01-30,""1,234.5"""\n"2024-01-31,987.25"\n',
        '[{"date": "2024-01-30", "close": 1234.5}, {"date": "2024-01-31", "close": 987.25}]',
        gzip.compress(PLAIN.encode(), mtime=0),
        zipped(readme="Nothing but words", daily=PLAIN),
    ],
)
def test_the_same_table_in_many_forms(content):
    assert read(content) == VALUES


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Datum;Eröffnung;Schlusskurs", "cp1252"),
        ("Date;Ouverture;Clôture", "mac_roman"),
        ("Fecha;Apertura;Último", "cp1252"),
        ("Data;Otwarcie;Zamknięcie", "cp1250"),
        ("Дата;Откр.;Цена", "cp1251"),
        ("Tarih;Açılış;Kapanış", "cp1254"),
        ("日付;始値;終値", "cp932"),
        ("日期;开盘;收盘", "gbk"),
        ("날짜;시가;종가", "cp949"),
    ],
)
def test_close_columns_in_other_languages_and_code_pages(header, encoding):
    assert (
        read(f"{header}\n30.01.2024;1,5;1.234,5\n31.01.2024;2;987,25\n".encode(encoding)) == VALUES
    )


@pytest.mark.parametrize(
    ("label", "date"),
    [
        *((one, "1994-03-14") for one in (
            "1994/3/14", "14.03.1994", "3/14/94", "14-Mar-94", "Mar 14, 1994", "14mar1994",
            "14. März 1994", "14 de marzo de 1994", "Monday, March 14th, 1994", "1994年3月14日",
            "1994-03-14 23:30:00-05:00", "1994-03-14T00:00:00Z", "3/14/1994 4:00 PM", "19940314",
            "34407", "763603200",
        )),
        *((one, "1994-04-01") for one in (
            "1994Q2", "1994-q2", "Q2 1994", "2Q94", "1994 T2", "1994:2", "1994-II", "1994.25",
            "1994-04", "1994M04", "Apr-94", "April 1994", "1994 Apr", "04/1994", "199404",
        )),
    ],
)  # fmt: skip
def test_ways_to_write_a_date(label, date):
    assert dates(label) == [date]


def test_quarters_in_columns_of_their_own_or_as_digits():
    assert read("year,quarter,gdp\n1970,4,1\n1971,1,2\n") == {"1970-10-01": 1, "1971-01-01": 2}
    for separator in ("", ".", ":0"):
        assert dates(*(f"1970{separator}{n}" for n in "1234"))[1:] == [
            "1970-04-01", "1970-07-01", "1970-10-01"
        ]  # fmt: skip


def test_the_order_of_day_and_month_is_settled_by_the_whole_column():
    assert dates("01/02/2024", "13/02/2024")[0] == "2024-02-01"
    assert dates("01/02/2024", "01/13/2024")[0] == "2024-01-02"
    assert dates("11/1/2023", "12/1/2023", "1/1/2024")[0] == "2023-11-01"
    assert dates("1/11/2023", "1/12/2023", "1/1/2024")[0] == "2023-11-01"
    assert dates("01/02/2024", "02/02/2024", date_order="mdy")[0] == "2024-01-02"


def test_two_digit_years_run_on_across_centuries():
    labels = [f"1/31/{year % 100:02}" for year in range(1913, 2021)]
    assert dates(*labels) == [f"{year}-01-31" for year in range(1913, 2021)]
    assert dates(*labels[::-1])[0] == "2020-01-31"
    assert dates("1/31/19", "1/31/20", century=1900) == ["1919-01-31", "1920-01-31"]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (
            ["1,234.5", "$2", "-$3.5", "(4.25)", "5 %", "−6", "1e3"],
            [1234.5, 2, -3.5, -4.25, 5, -6, 1e3],
        ),
        (["1.234,5", "2,25 €", "1\xa0000", "1.000"], [1234.5, 2.25, 1000, 1000]),
        (["1'234.5", "12,34,567.5", "１２.５"], [1234.5, 1234567.5, 12.5]),
        (["2 182,681", "0,27-"], [2182.681, -0.27]),
        (["2 182,681"], [2182.681]),
        (["1.234", "0.123"], [1.234, 0.123]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1", ".", "", "NA", "null", "#N/A", "-", ":", "n.a.", "2"], [1, 2]),
    ],
)
def test_ways_to_write_numbers(cells, values):
    assert numbers(*cells) == values


def test_another_column_can_settle_the_decimal_mark():
    assert read('Data,Último,Abertura,Var%\n14.08.2023,119.380,119.509,"-0,11%"\n') == {
        "2023-08-14": 119380
    }
    assert read("observation_date;CPI\n2024-01-01;309.698\n") == {"2024-01-01": 309.698}


def test_options_settle_what_the_file_does_not():
    assert numbers("1,234", decimal="comma") == [1.234]
    assert numbers("1,234", decimal="point") == [1234]
    assert numbers("-999.0", "2", missing=-999) == [2]
    twice = "date,x\n2024-01-31,1\n2024-01-31,2\n"
    assert [read(twice, duplicates=one)["2024-01-31"] for one in ("first", "last")] == [1, 2]
    assert read("from,to,x\n2024-01-01,2024-01-31,1\n", date_column="TO") == {"2024-01-31": 1}
    assert read("date,Τιμή,x\n2024Q1,1,2\n".encode("cp1253"), "τιμή", encoding="cp1253") == {
        "2024-01-01": 1
    }
    assert read(zipped(a=PLAIN, b="date,x\n2024Q1,1\n"), sheet="a.csv") == VALUES


def test_columns_are_found_by_any_of_their_names():
    text = "Title:  Prices\nSeries ID:  CPI\n\nDATE        VALUE\n2024-01-01   1.5\n"
    assert read(text, "CPI") == read(text, "value") == {"2024-01-01": 1.5}
    table = ",One,,Two,\nDate,r,g,r,g\n2024Q1,1,2,3,4\n"
    assert [read(table, name)["2024-01-01"] for name in ("one g", "Two r")] == [2, 3]
    tickers = "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n2024-01-31,1,2,3,4\n"
    assert [read(tickers, name)["2024-01-31"] for name in ("B", "Open A")] == [2, 3]
    assert read("DATE,GDP_20190829,CPI_20190829\n2019-01-01,1,2\n", "cpi") == {"2019-01-01": 2}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,x\n01/02/2024,1\n02/02/2024,2\n", r"2024-02-01 .* or 2024-01-02 .*--date-order"),
        ("date,x\n13/01/2024,1\n01/14/2024,2\n", "line 2 has the day first, but .* line 3"),
        ("date,x\n2024-01-31,1\n2024-02-30,2\n", "'2024-02-30' in line 3 is not a date"),
        ("date,x\n2024-11-01,1\n2024-12-01,2\n13/01/2024,3\n", "swapped day and month"),
        (
            "date,x\n2O24-01-29,1\n2024-01-30,1\n2024-01-31,1\n",
            "line 2: '2O24-01-29' is not a date",
        ),
        ("date,x\n2024-01-30,1\n,2\n2024-02-01,3\n", "line 3: it has values but no date"),
        (
            "date,x\n2024-01-31,1\n2024-01-31,2\n",
            "two values: 1 in line 2 and 2 in line 3.*--duplicates",
        ),
        ("date,gdp,price\n2024Q1,1,2\n", "'gdp', 'price'. Choose with --series"),
        ("date,Close,Close\n2024Q1,1,2\n", "its own name"),
        ("2024Q1,1,2\n2024Q2,1,2\n", "no header"),
        ("from,to,x\n2024-01-01,2024-01-31,1\n", "--date-column"),
        ("date;x\n31.01.2024;1.234\n", r"1\.234 with a decimal point and 1234 .*--decimal"),
        ("date\tx\n2024Q1\t998\n2024Q2\t1.002\n", "--decimal"),
        ('date,x\n2024Q1,"1,234"\n', "--decimal"),
        ("date;x\n2024Q1;1.5\n2024Q2;1,5\n", "line 2 needs a decimal point, but '1,5' in line 3"),
        ("date,x\n2024Q1,1,234.5\n", "line 2 has 3 cells, but the header has 2"),
        (PLAIN + "2024-02-01,3", "line 4 has 2 cells.*cut off"),
        *(
            (f"date,x\n2024Q1,{cell}\n", "line 2 holds .* not a number")
            for cell in ("inf", "#DIV/0!", "12¹", "1e999", "1 2")
        ),
        ("date,Open,Close\n2024Q1,1,\n", "'Close': it holds no values"),
        ('date,x,note\n2024Q1,1,"a\n2024Q2,2,b\n2024Q3,3,c\n', "line 2 opens a quotation mark"),
        ("date,gdp\n2024Q1,1\n\ndate,cpi\n2024Q2,2\n", "line 4 interrupts the table"),
        ("a,b\n1,2\n3,4\n", "no column of dates"),
        ("date,x\n", "no rows"),
        ("", "empty"),
        ("<!DOCTYPE html><html><title>Sign in</title></html>", "web page titled 'Sign in'"),
        (PLAIN + "<html>502</html>", "break off in line 4"),
        (
            '{"error_code": 400, "error_message": "No such series."}',
            "400, not data: No such series",
        ),
        ('<?xml version="1.0"?><error code="400" message="No such\nseries." />', "No such series"),
        ('{"observations": [{"date": "2024', "cut off"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "neither text nor"),
        (zipped(a=PLAIN)[:40], "damaged"),
        (zipped(a=PLAIN, b=PLAIN), "'a.csv', 'b.csv'. Choose with --sheet"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(content, cause):
    with pytest.raises(DataError, match=cause):
        read(content)


def test_the_size_limit_holds_for_files_and_for_what_they_unpack_to(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(DataError, match="limit of 20 MB"):
        read_series(tmp_path / "large.csv")
    for packed in (
        gzip.compress(bytes(MAX_FILE_BYTES + 1), 1),
        zipped(a=bytes(MAX_FILE_BYTES + 1)),
    ):
        with pytest.raises(DataError, match="limit of 20 MB"):
            read(packed)


def test_the_series_is_sorted_and_keeps_its_gaps(tmp_path):
    (tmp_path / "a.csv").write_text("date,x\n2024Q3,3\n2024Q2,.\n2024Q1,1\n")
    series = read_series(tmp_path / "a.csv")
    assert list(series.index) == list(pd.date_range("2024", periods=3, freq="QS"))
    assert series.fillna(-1).tolist() == [1, -1, 3]
    with pytest.raises(DataError, match=r"no column 'xx'\. Did you mean 'x'"):
        read_series(tmp_path / "a.csv", "xx")
    with pytest.raises(ConfigError, match="Did you mean 'decimal'"):
        read_series(tmp_path / "a.csv", decimals="comma")
    with pytest.raises(DataError, match="no such file"):
        read_series(tmp_path / "b.csv")


@given(
    table=st.dictionaries(
        st.dates(datetime.date(1950, 1, 1), datetime.date(2020, 1, 1)),
        st.integers(-(10**9), 10**9),
        min_size=1,
        max_size=8,
    ),
    form=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%b %d, %Y"]),
    marks=st.sampled_from([",.", ".,", " ,", "'."]),
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_file_is_read_as_it_was_written(table, form, marks, separator, encoding):
    writer = csv.writer(text := io.StringIO(), delimiter=separator)
    writer.writerow(["Date", "Close"])
    for date, cents in table.items():
        number = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
        writer.writerow([date.strftime(form), number])
    content = text.getvalue().encode(encoding)
    is_ambiguous = form[:2] in ("%d", "%m") and all(date.day <= 12 for date in table)
    options = {"date_order": "dmy" if form[1] == "d" else "mdy"} if is_ambiguous else {}
    assert read(content, **options) == {str(date): cents / 100 for date, cents in table.items()}


@given(
    st.lists(st.sampled_from([*',;"\n\t .-', "date", "x", "1", "2024", "2024Q1", "1/2/03", "year"]))
)
def test_any_text_gives_values_or_a_message(pieces):
    try:
        outcome = read("".join(pieces))
    except DataError as error:
        outcome = str(error).removeprefix("file: ")
    assert outcome
