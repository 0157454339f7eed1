"""Loading a located series, with the record of where it came from."""

import hashlib
import importlib
from dataclasses import dataclass

import pandas as pd

from boundedlab.data.catalogue import Located, StandIn
from boundedlab.data.reader import read_series
from boundedlab.fingerprint import checksum


@dataclass(frozen=True)
class Provenance:
    title: str
    publisher: str
    origin: str
    first: str
    last: str
    observations: int
    sha256: str


def load(name: str, located: Located) -> tuple[pd.Series, Provenance]:
    source = located.source
    if located.path is not None:
        series = read_series(located.path, source.column, **source.reading)
        publisher, origin, sha256 = source.publisher, source.file, checksum(located.path)
    else:
        assert source.stand_in is not None
        series = _bundled(source.stand_in)
        publisher, origin = "stand-in", source.stand_in.description
        sha256 = hashlib.sha256(series.to_numpy("<f8").tobytes()).hexdigest()
    dates = pd.DatetimeIndex(series.dropna().index)
    first, last = f"{dates[0]:%Y-%m-%d}", f"{dates[-1]:%Y-%m-%d}"
    record = Provenance(source.title, publisher, origin, first, last, len(dates), sha256)
    return series.rename(name), record


def _bundled(stand_in: StandIn) -> pd.Series:
    if stand_in.dataset == "macrodata":
        table = importlib.import_module("statsmodels.datasets.macrodata").load_pandas().data
        first = f"{table['year'].iloc[0]:.0f}Q{table['quarter'].iloc[0]:.0f}"
        table.index = pd.period_range(first, periods=len(table), freq="Q").to_timestamp()
    else:
        table = importlib.import_module(f"arch.data.{stand_in.dataset}").load()
    series: pd.Series = table[stand_in.column].astype(float).rename_axis("date")
    return series / table[stand_in.divided_by] if stand_in.divided_by else series
