"""Loading a located series, with the record of where it came from."""

import hashlib
import importlib
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from boundedlab.data.archives import longest
from boundedlab.data.reader import to_series
from boundedlab.data.reading.sheets import read_content
from boundedlab.data.reading.table import DataFile, about
from boundedlab.data.sources import Located, Source, StandIn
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
        with about(located.path):
            content = read_content(located.path)
        series, member = read_source(source, located.path, content)
        file = source.file.removesuffix(Path(source.file).name) + located.path.name
        origin = f"{member} in {file}" if member else file
        publisher, sha256 = source.publisher, checksum(located.path)
    else:
        assert source.stand_in is not None
        series = _bundled(source.stand_in)
        publisher, origin = "stand-in", source.stand_in.description
        sha256 = hashlib.sha256(series.to_numpy("<f8").tobytes()).hexdigest()
    dates = pd.DatetimeIndex(series.dropna().index)
    first, last = f"{dates[0]:%Y-%m-%d}", f"{dates[-1]:%Y-%m-%d}"
    record = Provenance(source.title, publisher, origin, first, last, len(dates), sha256)
    return series.rename(name), record


def read_source(source: Source, path: Path, content: bytes) -> tuple[pd.Series, str]:
    """The series in `content`, and the member of an archive that holds it, if any."""
    if source.editions:
        reading, member = longest(path, content, source.column, source)
        return to_series(reading), member
    return to_series(DataFile(path, source, content).read(source.column)), ""


def _bundled(stand_in: StandIn) -> pd.Series:
    if stand_in.dataset == "macrodata":
        table = importlib.import_module("statsmodels.datasets.macrodata").load_pandas().data
        first = f"{table['year'].iloc[0]:.0f}Q{table['quarter'].iloc[0]:.0f}"
        table.index = pd.period_range(first, periods=len(table), freq="Q").to_timestamp()
    else:
        table = importlib.import_module(f"arch.data.{stand_in.dataset}").load()
    series: pd.Series = table[stand_in.column].astype(float).rename_axis("date")
    return series / table[stand_in.divided_by] if stand_in.divided_by else series
