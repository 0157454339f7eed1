"""Archives of the Area-Wide Model. The real one's layout is unknown, so these try several."""

import io
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from boundedlab.data import archives
from boundedlab.data.inputs import load, read_source
from boundedlab.data.sources import Source, locate
from boundedlab.errors import DataError, MissingDataError
from boundedlab.pipeline.config import shipped_sources

QUARTERS = pd.period_range("1970Q1", "2025Q4", freq="Q")
TABLE = pd.DataFrame({"YER": range(700, 700 + len(QUARTERS)), "STN": 4.25}, QUARTERS.astype(str))
YEARS = b"date,YER\n" + b"".join(b"%d-01-01,1\n" % year for year in range(1970, 2026))
SOURCE = Source(**shipped_sources()["awm_YER"])


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def workbook():
    with pd.ExcelWriter(content := io.BytesIO()) as writer:
        pd.DataFrame({"Code": ["YER"], "Meaning": ["GDP"]}).to_excel(writer, sheet_name="Notes")
        TABLE.iloc[::4].to_excel(writer, sheet_name="Annual")
        TABLE.to_excel(writer, sheet_name="Quarterly")
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("AWMD_Sep2026.csv", lambda: TABLE.to_csv()),
        ("AWMD/data/new.XLSX", workbook),
        ("no extension", lambda: TABLE.rename(columns=str.lower).to_csv(sep=";")),
        ("inner.zip", lambda: zipped({"table.csv": TABLE.to_csv()})),
    ],
)
def test_the_longest_series_of_that_name_is_taken(name, content):
    others = {
        "A note.pdf": b"%PDF-1.7",
        "readme.txt": "YER is real GDP.\n",
        "annual.csv": YEARS,
        "awm19up18.csv": (TABLE.iloc[:192] * 2).to_csv(),
        "model.wf1": bytes(range(256)),
        "__MACOSX/._table.csv": b"\0\5",
    }
    series, member = read_source(SOURCE, Path("a.zip"), zipped(others | {name: content()}))
    assert member == name
    assert list(series) == list(TABLE["YER"])
    assert list(series.index) == list(QUARTERS.to_timestamp())


def test_a_member_can_be_named():
    content = zipped({"annual.csv": YEARS, "table.csv": TABLE.to_csv()})
    source = SOURCE.model_copy(update={"sheet": "annual.csv"})
    assert len(read_source(source, Path("a.zip"), content)[0]) == 56


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"t.csv": TABLE[["STN"]].to_csv()}), "It holds 't.csv'. t.csv: it has no column"),
        (zipped({"a.pdf": b"%PDF"}), "It holds no tables"),
        (zipped({"t.csv": TABLE.to_csv()})[:-30], "damaged or cut-off"),
        (zipped({f"{n}.csv": "" for n in range(51)}), "limit of 50 files"),
        (zipped({f"{n}.csv": " " * 9000 for n in range(3)}), "unpacks to more than"),
        (zipped({"t.csv": " " * 10_001}), "unpacks to more than"),
        (zipped({"t.csv": TABLE.to_csv()}, zipfile.ZIP_BZIP2), "unusual method"),
    ],
    ids=["column", "documents", "cut", "members", "sum", "one", "method"],
)
def test_an_archive_that_will_not_do_is_refused_with_its_cause(content, cause, monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 10_000)
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 20_000)
    with pytest.raises(DataError, match=cause):
        read_source(SOURCE, Path("a.zip"), content)


def test_a_folder_may_hold_any_update_under_its_own_name(tmp_path):
    (tmp_path / "awm").mkdir()
    with pytest.raises(MissingDataError):
        locate(SOURCE, str(tmp_path))
    for name, content, origin in (
        ("awm19up15.csv", TABLE.to_csv().encode(), "awm/awm19up15.csv"),
        ("AWMD_Sep2026.zip", zipped({"t.csv": TABLE.to_csv()}), "t.csv in awm/AWMD_Sep2026.zip"),
        ("awm19up18.csv", TABLE.to_csv().encode(), "awm/awm19up18.csv"),
    ):
        (tmp_path / "awm" / name).write_bytes(content)
        assert load("YER", locate(SOURCE, str(tmp_path)))[1].origin == origin


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("shorter", [0, 4])
def test_the_whole_area_is_read_and_not_that_without_ireland(order, shorter):
    sheets = {"AWMD_Updated": TABLE.iloc[shorter:], "AWMD_exIreland": TABLE - 20}
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        for name, table in list(sheets.items())[::order]:
            table.to_excel(writer, sheet_name=name)
    series, member = read_source(SOURCE, Path("a.zip"), zipped({"a.xlsx": book.getvalue()}))
    assert (series.iloc[-1], member) == (TABLE["YER"].iloc[-1], "a.xlsx, sheet AWMD_Updated")
