"""Daily closes through yfinance."""

import json
import logging
import tempfile
from functools import cache
from typing import Any
from urllib.parse import urlsplit

import pandas as pd
import yfinance
from curl_cffi import requests as curl
from yfinance.exceptions import YFRateLimitError

from boundedlab.data.downloads.settings import Network
from boundedlab.data.downloads.transport import (
    Throttle,
    TransientError,
    UnreachableError,
    check_status,
)
from boundedlab.data.reading.cells import quoted
from boundedlab.errors import DataError

_CHART, _CRUMB = "/v8/finance/chart/", "/getcrumb"


def fetch(ticker: str, network: Network) -> tuple[pd.Series, str]:
    """The closes by the exchange's own dates, and the address that they came from.

    Every row that Yahoo lists is kept: a repeated close as it is, and a holiday without one as
    NaN. Which days count is for the calendar of a sample to say.
    """
    yfinance.config.debug.hide_exceptions = False
    _private_cache()
    logging.getLogger("yfinance").setLevel(logging.CRITICAL)
    with _Session(network) as session:
        try:
            # Unlike `download`, `history` has kept the layout of its columns.
            history = yfinance.Ticker(ticker, session=session).history(
                period="max",
                auto_adjust=False,
                actions=False,
                keepna=True,
                # Yahoo sends single precision, in which 5356.3 is 5356.2998046875.
                rounding=True,
                timeout=network.timeout,
            )
            closes: pd.Series = history["Close"]
            days = pd.DatetimeIndex(closes.index).tz_localize(None).normalize()
        except DataError:
            raise
        except YFRateLimitError:
            raise TransientError("the server answered 429 Too Many Requests.") from None
        except Exception as error:  # On a reply that it does not expect, yfinance raises anything.
            raise DataError(f"yfinance found no prices: {quoted(str(error))}.") from None
    return closes.set_axis(days), session.chart_address


@cache
def _private_cache() -> tempfile.TemporaryDirectory:
    """Parallel jobs would lock each other out of the database that yfinance keeps for the user."""
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    yfinance.set_tz_cache_location(folder.name)
    return folder


class _Session(curl.Session):
    """Takes every request of yfinance, also for its cookie and crumb, to the configured address."""

    def __init__(self, network: Network) -> None:
        super().__init__(impersonate="chrome")
        self.network, self.throttle, self.chart_address = network, Throttle("yahoo", network), ""

    def request(self, method: Any, url: str, *arguments: Any, **keywords: Any) -> Any:
        parts = urlsplit(url)
        root = self.network.addresses.yahoo.rstrip("/").replace("{host}", parts.netloc)
        address = root + parts.path + (f"?{parts.query}" if parts.query else "")
        keywords["timeout"] = self.network.timeout
        self.throttle.wait()
        if not parts.path.startswith(_CHART):
            # yfinance can do without a cookie, and knows best when.
            response = super().request(method, address, *arguments, **keywords)
            if response.status_code == 429 and parts.path.endswith(_CRUMB):
                # yfinance would keep the refusal's text as its crumb, also for the next attempt.
                self.throttle.heed(response.headers)
                raise YFRateLimitError
            return response
        self.chart_address = address
        try:
            response = super().request(method, address, *arguments, **keywords)
        except curl.exceptions.Timeout:
            raise TransientError(
                f"no complete reply came within {self.network.timeout:g} s."
            ) from None
        except curl.exceptions.IncompleteRead:
            raise TransientError("the reply was cut off.") from None
        except curl.exceptions.RequestException as error:
            host = urlsplit(address).hostname
            raise UnreachableError(f"{host} cannot be reached ({type(error).__name__}).") from None
        self._check(response)
        return response

    def _check(self, response: Any) -> None:
        """Raise before yfinance keeps a bad reply, which it would serve to the next attempt."""
        # On these it tries again with another kind of cookie, or asks for consent.
        if response.status_code in (401, 403) or "consent." in str(urlsplit(response.url).hostname):
            return
        check_status(response.status_code, response.headers, response.content, self.throttle)
        try:
            json.loads(response.content)
        except ValueError:
            is_page = response.content.lstrip().startswith(b"<")
            fault = "is a web page, not data" if is_page else "was cut off"
            raise TransientError(f"the reply {fault}.") from None
