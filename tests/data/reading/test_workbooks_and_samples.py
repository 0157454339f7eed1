import csv
import datetime
import subprocess
import sys

import openpyxl
import pytest

from boundedlab import read_series
from boundedlab.cli import main
from boundedlab.data.inputs import load
from boundedlab.data.sources import Source, locate
from boundedlab.errors import DataError
from boundedlab.pipeline.config import shipped_sources

DAY = datetime.datetime(2024, 1, 1)


@pytest.fixture
def workbook(tmp_path):
    def write(style="General", **sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            sheet["B2"].number_format = style
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


def test_the_sheet_follows_from_the_data_the_column_or_the_option(workbook):
    cover = [["Read me"], ["Updated", DAY]]
    assert list(read_series(workbook(cover=cover, a=[["date", "x"], [DAY, 1.5]]))) == [1.5]
    path = workbook(cover=cover, a=[["date", "x"], [DAY, 1]], b=[[None, "y"], ["2024Q1", "2,5"]])
    assert list(read_series(path, "y")) == list(read_series(path, sheet="B")) == [2.5]
    with pytest.raises(DataError, match=r"'a', 'b'\. Choose with --sheet"):
        read_series(path)
    with pytest.raises(DataError, match="no sheet has a column 'z'"):
        read_series(path, "z")


@pytest.mark.parametrize(("style", "value"), [("0.00%", 5.25), ('0.00"%"', 0.0525)])
def test_a_percentage_counts_as_it_is_shown(workbook, style, value):
    assert list(read_series(workbook(style, a=[["date", "x"], [DAY, 0.0525]]))) == [value]


def test_a_csv_file_in_one_column_is_split(workbook):
    assert list(read_series(workbook(a=[["date,x"], ["2024-01-31,1.5"]]))) == [1.5]


def test_a_cut_off_workbook_is_refused(workbook):
    path = workbook(a=[["date", "x"], [DAY, 1]])
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(DataError, match="damaged or cut-off"):
        read_series(path)


def test_read_prints_csv_and_loads_no_scientific_library(tmp_path):
    (tmp_path / "a.csv").write_text("Datum;A;B\n02.01.2024;1;1.234\n01.01.2024;2;\n")
    code = (
        "import sys, boundedlab.cli; boundedlab.cli.main(sys.argv[1:]);"
        "assert not {'numpy', 'pandas', 'openpyxl'} & set(sys.modules)"
    )
    options = ["--series", "b", "--date-order", "dmy", "--decimal", "comma"]
    command = [sys.executable, "-c", code, "read", tmp_path / "a.csv", *options]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == "date,value\n2024-01-02,1234.0\n"
    assert "1 missing" in done.stderr


def test_read_ends_a_fault_with_one_message(tmp_path, capsys):
    with pytest.raises(SystemExit, match="1"):
        main(["read", str(tmp_path)])
    assert capsys.readouterr() == ("", f"error: {tmp_path}: it cannot be opened: it is a folder.\n")


def test_a_source_carries_its_reading_options(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("date;x\n01/02/2024;1.234\n")
    source = Source(title="A", file="./a.csv", date_order="dmy", decimal="comma")
    series, record = load("a", locate(source, "bundled"))
    assert (list(series), record.first) == ([1234], "2024-02-01")


def test_every_source_in_the_data_folder_is_read(data_folder):
    for name, settings in shipped_sources().items():
        source = Source(**settings)
        _, record = load(name, locate(source, str(data_folder)))
        assert record.first <= str(source.download.starts_by), name
        assert record.last >= str(source.download.runs_to), name


def expected(folder):
    with (folder / "EXPECTED.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def summary(series):
    series = series.dropna()
    first, last = series.index[[0, -1]].strftime("%Y-%m-%d")
    return len(series), first, series.iloc[0], last, series.iloc[-1]


def test_samples_of_price_histories(data_folder):
    folder = data_folder / "formats" / "prices"
    rows = expected(folder)
    assert len(rows) >= 13
    for row in rows:
        series = read_series(folder / row["file"])
        assert series.name == row["close_column"]
        assert summary(series) == (
            int(row["valid_rows"]),
            *(row["earliest_date"], float(row["earliest_close"])),
            *(row["latest_date"], float(row["latest_close"])),
        )


def test_samples_of_macroeconomic_files(data_folder):
    folder = data_folder / "formats" / "macro"
    rows = expected(folder)
    assert len(rows) >= 19
    for row in rows:
        if row["series"] == "(error)":
            with pytest.raises(
                DataError, match=r"400, not data: Bad Request\. (The series|Invalid)"
            ):
                read_series(folder / row["file"])
            continue
        assert summary(read_series(folder / row["file"], row["series"])) == (
            int(row["valid_rows"]),
            *(row["first_date"], float(row["first_value"])),
            *(row["last_date"], float(row["last_value"])),
        )
