"""The rows of a user's own model: each is one period, and none is lost without a word."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from boundedlab.data.preparing.named_series import named_sample
from boundedlab.data.preparing.options import SampleOptions
from boundedlab.data.preparing.user_data import UserData
from boundedlab.errors import DataError

VALUES = np.sin(np.arange(100.0)).round(4)
FRAME = pd.DataFrame({"y": VALUES, "other": 1.5})


def sample(data, **given):
    options = SampleOptions(**given)
    return named_sample(UserData(data, options), ["y"], {}, options, 2)


def dated(frequency, start="2020-01-01", **more):
    return FRAME.set_axis(pd.date_range(start, periods=100, freq=frequency, name="date", **more))


@pytest.mark.parametrize("frequency", ["YS", "QS", "BME", "W", "B", "D", "h"])
def test_absent_rows_are_refused_unless_the_sample_avoids_them(frequency):
    whole = dated(frequency, "1990-01-01")
    data = whole.drop(whole.index[40:52])
    with pytest.raises(DataError, match=f"12 absent periods after {whole.index[39].date()}"):
        sample(data)
    assert not sample(data, start=str(whole.index[75].date())).warnings


def test_holidays_get_a_note_and_uneven_dates_a_warning():
    days = dated("B")
    assert "holidays: 2" in sample(days.drop(days.index[[9, 50]])).notes[0]
    steps = np.random.default_rng(0).integers(35, 57, 100).cumsum()
    meetings = FRAME.set_axis(pd.Timestamp("2000") + pd.to_timedelta(steps, "D"))
    assert "uneven" in sample(meetings).warnings[0]


def test_rows_dropped_from_a_frame_without_dates_get_a_warning():
    assert "skip from 6 to 8" in UserData(FRAME.drop(7), SampleOptions()).doubts[0]
    assert not UserData(FRAME.iloc[::2], SampleOptions()).doubts


@pytest.mark.parametrize("columns", [["y"], ["y", "other"]])
@pytest.mark.parametrize("kind", ["csv", "excel", "parquet", "stata"])
def test_an_empty_row_without_dates_is_a_gap(tmp_path, kind, columns):
    data, path = FRAME[columns].copy(), tmp_path / "data.xlsx"
    data.iloc[28] = np.nan
    getattr(data, f"to_{kind}")(path, **{"write_index" if kind == "stata" else "index": False})
    with pytest.raises(DataError, match="y is missing for row 29"):
        sample(path)


def test_blank_lines_between_rows_of_several_columns_are_only_spacing(tmp_path):
    text = FRAME.to_csv(index=False)
    for spaced in (
        text.replace("\n", "\n\n"),
        text.replace("1.5\n", "1.5\n\n", 3),
        f"A title\n{text}",
    ):
        (path := tmp_path / "data.csv").write_text(spaced)
        assert list(sample(path).table["y"]) == list(VALUES)


def test_text_beside_undated_numbers_matters_only_if_it_may_be_dates():
    labels = {"country": "US", "name": [f"obs{n}" for n in range(100)], "flag": True}
    assert list(sample(FRAME.assign(**labels)).table["y"]) == list(VALUES)
    with pytest.raises(DataError, match="dates"):
        sample(FRAME.assign(when=[f"{n} of {2000 + n} AUC" for n in range(100)]))
    with pytest.raises(DataError, match=r"column 'y'.*oops"):
        sample(FRAME.assign(y=[*VALUES[:50], "oops", *VALUES[51:]]))


def test_times_of_day_are_kept_however_they_are_written(tmp_path):
    hours = dated("h")
    apart = FRAME.assign(date=hours.index.date, time=hours.index.strftime("%H:%M"))
    hours.to_csv(tmp_path / "one.csv")
    apart.to_csv(tmp_path / "two.csv", index=False)
    unix = FRAME.assign(date=hours.index.as_unit("s").astype(int))
    serial = FRAME.assign(date=43831 + np.arange(100) / 24)
    for data in (hours, hours[::-1], tmp_path / "one.csv", tmp_path / "two.csv", unix, serial):
        assert sample(data).table["y"].to_dict() == hours["y"].to_dict()
    assert len(sample(hours, end="2020-01-02").table) == 48
    assert len(sample(hours, duplicates="last").table) == 5


def test_a_change_of_the_clocks_is_neither_a_gap_nor_a_repeat(tmp_path):
    for start in ("2020-03-27", "2020-10-23"):
        hours = dated("h", start, tz="Europe/Berlin")
        hours.to_csv(path := tmp_path / "hours.csv")
        for data in (hours, path):
            assert list(sample(data).table.index) == list(hours.index.tz_convert(None))


def test_arrow_tables_and_single_columns_are_taken():
    for data in (pa.table(FRAME), VALUES[:, None]):
        assert list(sample(data).table["y"]) == list(VALUES)
    with pytest.raises(DataError, match="no names"):
        sample(FRAME.to_numpy())


def test_polars_is_taken_with_its_dates():
    polars = pytest.importorskip("polars")
    frame = polars.from_pandas(dated("QS").reset_index())
    assert sample(frame).table["y"].to_dict() == dated("QS")["y"].to_dict()
    assert list(sample(frame["y"]).table["y"]) == list(VALUES)
