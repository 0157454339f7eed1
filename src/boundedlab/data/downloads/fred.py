"""A FRED series, through fredapi if there is a key and as CSV if not."""

import datetime
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode
from xml.etree import ElementTree

import fredapi
import pandas as pd

from boundedlab.data.downloads.settings import Network
from boundedlab.data.downloads.transport import Throttle, TransientError, get, whole_table
from boundedlab.data.reader import to_series
from boundedlab.data.reading.cells import listed
from boundedlab.data.reading.options import ReadOptions
from boundedlab.data.reading.replies import read_reply
from boundedlab.data.reading.table import DataFile, about
from boundedlab.errors import DataError

KEY_VARIABLE = "FRED_API_KEY"
_OBSERVATION = r"[12]\d{3}-\d\d-\d\d (\.|-?\d*\.?\d+([eE][+-]?\d+)?)"


def csv_address(series: str, vintage: datetime.date | None, network: Network) -> str:
    if vintage is None:
        return f"{network.addresses.fred_csv}?{urlencode({'id': series})}"
    return f"{network.addresses.alfred_csv}?{urlencode({'id': series, 'vintage_date': vintage})}"


def fetch(series: str, vintage: datetime.date | None, network: Network) -> tuple[pd.Series, str]:
    """The values, and the address that they came from."""
    throttle = Throttle("fred", network)
    if key := os.environ.get(KEY_VARIABLE, "").strip():
        client = _Client(key, vintage, throttle)
        day = {"realtime_start": vintage, "realtime_end": vintage} if vintage else {}
        with _advising(f"The request used the key in {KEY_VARIABLE}."):
            return client.get_series(series, **day), client.address
    address = csv_address(series, vintage, network)
    with _advising(f"FRED can hang without a key; set {KEY_VARIABLE} to a free one."):
        content = whole_table(get(address, throttle))
    file = DataFile(Path("the reply"), ReadOptions(), content)
    return to_series(file.read(_column(file.names, series, vintage))), address


@contextmanager
def _advising(advice: str) -> Iterator[None]:
    try:
        yield
    except TransientError as error:
        raise TransientError(f"{error} {advice}") from None


def _column(names: list[str], series: str, vintage: datetime.date | None) -> str:
    """The column's name is the only sign that the server heeded the vintage."""
    if vintage is None:
        return series
    dated = [name for name in names if re.fullmatch(rf"{series}_\d{{8}}", name, re.IGNORECASE)]
    in_time = [name for name in dated if name[-8:] <= f"{vintage:%Y%m%d}"]
    if not in_time:
        raise DataError(f"the reply holds {listed(names)}, not the vintage of {vintage}.")
    return max(in_time)


class _Client(fredapi.Fred):  # type: ignore[misc]
    """Makes the request for fredapi, which has no timeout and lets the key out in errors."""

    def __init__(self, key: str, vintage: datetime.date | None, throttle: Throttle) -> None:
        if not re.fullmatch(r"[A-Za-z0-9]+", key):
            raise DataError(f"{KEY_VARIABLE} must hold only letters and digits.")
        super().__init__(api_key=key)
        self.root_url = throttle.network.addresses.fred_api.rstrip("/")
        self.vintage, self.throttle, self.address = vintage, throttle, ""

    def _Fred__fetch_data(self, url: str) -> list[ElementTree.Element]:
        self.address = url
        content = get(f"{url}&api_key={self.api_key}", self.throttle, self.api_key).content
        with about("the reply"):
            text = content.decode(errors="replace")
            if read_reply(text) is None or not text.lstrip().startswith("<"):
                raise DataError("it is not FRED's XML.")
            root = ElementTree.fromstring(text.lstrip())
            if root.get("count", str(len(root))) != str(len(root)):
                raise DataError(f"it holds {len(root)} of {root.get('count')} observations.")
            return self._in_force(root)

    def _in_force(self, root: ElementTree.Element) -> list[ElementTree.Element]:
        """Of several revisions of one date fredapi keeps the last listed, so list them in order."""
        known_by = str(self.vintage or datetime.date.max)
        known = [one for one in root if one.get("realtime_start", "") <= known_by]
        for one in known:
            if not re.fullmatch(
                _OBSERVATION,
                f"{one.get('date')} {one.get('value')}",
            ):
                raise DataError("an observation lacks its date or its value.")
        if not known:
            raise DataError(f"it holds nothing that was known on {known_by}.")
        return sorted(known, key=lambda one: one.get("realtime_start", ""))
