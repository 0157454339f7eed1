"""Where the services are, and how patient to be with them."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat

from boundedlab.settings import Section


def _web_address(address: str) -> str:
    if not re.fullmatch(r"https?://[^\s/]+\S*", address):
        raise ValueError(f"'{address}' is not an address that starts with https:// or http://")
    return address


WebAddress = Annotated[str, AfterValidator(_web_address)]


def _has_host(address: str) -> str:
    if "{host}" not in address:
        raise ValueError("it must hold {host}, since yfinance talks to several hosts")
    return address


class Addresses(Section):
    fred_api: WebAddress
    """Used when the environment variable FRED_API_KEY is set."""
    fred_csv: WebAddress
    alfred_csv: WebAddress
    """For vintages, which `fred_csv` silently ignores."""
    yahoo: Annotated[WebAddress, AfterValidator(_has_host)]
    """Where each of yfinance's requests goes; {host} is the host that it meant."""


class Network(Section):
    addresses: Addresses
    published: dict[str, WebAddress]
    """The addresses of files that are taken as they come."""
    timeout: PositiveFloat
    """Seconds that a reply may take."""
    attempts: int = Field(ge=1, le=20)
    backoff: NonNegativeFloat
    """Seconds before the second attempt. The wait doubles with each further one."""
    longest_wait: NonNegativeFloat
    """The most seconds between two attempts, whatever a server asks for."""
    interval: NonNegativeFloat
    """The least seconds between two requests to one service, from all jobs together."""
