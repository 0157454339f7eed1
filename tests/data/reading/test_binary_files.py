import gzip
import io

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from boundedlab import read_series
from boundedlab.data.reading import binary, cells
from boundedlab.data.reading.options import ReadOptions
from boundedlab.data.reading.table import DataFile
from boundedlab.errors import DataError

DATES = pd.date_range("2019-07-01", periods=6, freq="QS")
VALUES = [946.61, 952.29, 961.21, 970.5, 980.25, 990.1]
FRAME = pd.DataFrame({"when": DATES, "gdp": VALUES})
YEARS = 2019.5 + np.arange(6) / 4


def stata(frame, **options):
    frame.to_stata(buffer := io.BytesIO(), write_index=False, **options)
    return buffer.getvalue()


def matlab(variables, **options):
    savemat(buffer := io.BytesIO(), variables, **options)
    return buffer.getvalue()


def read(content, column="gdp", undated=False, **options):
    return DataFile("file", ReadOptions(**options), content, undated).read(column)


@pytest.mark.parametrize(
    "write",
    [
        lambda: stata(FRAME, convert_dates={"when": "tq"}, version=114),
        lambda: stata(FRAME, convert_dates={"when": "tm"}, version=118, byteorder="big"),
        lambda: stata(FRAME.astype({"gdp": "float32"}), convert_dates={"when": "td"}, version=117),
        lambda: stata(pd.DataFrame({"qdate": range(238, 244), "gdp": VALUES})),
        lambda: gzip.compress(stata(FRAME)),
        lambda: FRAME.to_parquet(),
        lambda: FRAME.set_index("when").to_period("Q").to_parquet(),
        lambda: FRAME.set_index("when").tz_localize("Asia/Tokyo").to_parquet(),
        lambda: FRAME.assign(when=DATES.strftime("%Y-%m-%d"), tags=[[1]] * 6).to_parquet(),
        lambda: FRAME.assign(when=DATES.date).astype({"gdp": "Float32"}).to_parquet(),
        lambda: matlab({"T": YEARS, "gdp": VALUES, "beta": 0.99, "prior": [1, 2]}),
        lambda: matlab({"data": {"time": YEARS, "gdp": VALUES}}, do_compression=True),
        lambda: matlab({"dates": [day.toordinal() + 366 for day in DATES], "gdp": VALUES}),
        lambda: matlab({"q": DATES.to_period("Q").astype(str).to_numpy(object), "gdp": VALUES}),
    ],
)
def test_the_same_series_in_each_format(write, tmp_path):
    (tmp_path / "data").write_bytes(write())
    series = read_series(tmp_path / "data", "gdp")
    assert (list(series.index), list(series)) == (list(DATES), VALUES)


def test_a_panel_is_selected_by_its_value_labels():
    panel = pd.concat([FRAME.assign(country="A", gdp=0.0), FRAME.assign(country="B")])
    panel = panel.astype({"country": "category"}).reset_index(drop=True)
    for content in (stata(panel), panel.to_parquet()):
        assert list(read(content, select={"country": "B"}).values.values()) == VALUES


def test_matlab_matrices_need_no_dates_for_an_estimate():
    reading = read(matlab({"y": np.column_stack([np.ones(6), VALUES])}), "y_2", undated=True)
    assert (reading.dated, list(reading.values.values())) == (False, VALUES)


@pytest.mark.parametrize(
    ("kind", "write"),
    [
        ("Stata", lambda: stata(FRAME, version=118)),
        ("Stata", lambda: stata(FRAME, version=114)),
        ("Parquet", FRAME.to_parquet),
        ("MATLAB", lambda: matlab({"time": YEARS, "gdp": VALUES})),
    ],
)
def test_a_cut_off_file_is_refused(kind, write):
    content = write()
    for kept in (len(content) // 2, len(content) - 32 - 150 * content.startswith(b"<")):
        with pytest.raises(DataError, match=f"damaged or cut-off {kind} file"):
            read(content[:kept])


def test_matlab_s_newest_format_is_named():
    with pytest.raises(DataError, match="'-v7'"):
        read(b"MATLAB 7.3 MAT-file, Platform: GLNXA64".ljust(512))


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda: stata(pd.DataFrame({"x": np.zeros(2000)})), "more than 1,000 cells"),
        (lambda: pd.DataFrame({"x": np.zeros(2000)}).to_parquet(), "more than 1,000 cells"),
        (lambda: pd.DataFrame({"x": [[0] * 2000]}).to_parquet(), "more than 1,000 cells"),
        (lambda: matlab({"x": np.zeros(2000)}, do_compression=True), "more than 1,000 cells"),
        (lambda: matlab({"s": {"x": np.zeros(10**6)}}, do_compression=True), "limit of 1 MB"),
        (lambda: pd.DataFrame({"x": ["a" * 2 * 10**6]}).to_parquet(), "limit of 1 MB"),
        (lambda: pd.DataFrame({"x": ["a" * 5000] * 500}).to_parquet(), "limit of 1 MB"),
        (lambda: stata(pd.DataFrame({"x": ["a" * 5000] * 500}), version=118), "limit of 1 MB"),
    ],
)
def test_what_a_small_file_unpacks_to_is_limited(write, cause, monkeypatch):
    for module in (cells, binary):
        monkeypatch.setattr(module, "MAX_CELLS", 1000)
        monkeypatch.setattr(module, "MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(DataError, match=cause):
        read(write())


@pytest.mark.parametrize("others", [{}, {"gdp": 1.5}])
@pytest.mark.parametrize("labels", [{0: "2.5"}, {0: "at the bound"}, {0: "a", 1: "b", 2: "7"}])
def test_a_value_label_does_not_replace_its_number(labels, others):
    codes = [0, 1, 2, 1, 0, 2]
    frame = pd.DataFrame({"date": DATES, "rate": codes, **others})
    reading = read(stata(frame, value_labels={"rate": labels}), "rate")
    assert list(reading.values.values()) == codes
    assert "numbers" in " ".join(reading.notes)
