"""Requests with a deadline, a size limit and a throttle that parallel jobs share."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from http.client import responses
from pathlib import Path
from urllib.parse import urlsplit

import requests
import urllib3
from filelock import FileLock

from boundedlab.data.downloads.settings import Network
from boundedlab.data.reading.cells import MAX_FILE_BYTES
from boundedlab.data.reading.replies import server_message
from boundedlab.data.sources import DOWNLOADS
from boundedlab.errors import DataError


class TransientError(DataError):
    """A failure that another attempt may not meet."""


class UnreachableError(TransientError):
    """No server answered at all."""


@dataclass(frozen=True)
class Throttle:
    """Keeps the earliest time of the next request in a file, which all jobs see."""

    service: str
    network: Network

    def wait(self) -> None:
        while True:
            with self._lock():
                now = time.time()
                # A later time than any that was set means that the clock was put back.
                longest = max(self.network.longest_wait, self.network.interval)
                if not 0 < (delay := self._next() - now) <= longest:
                    self._path.write_text(repr(now + self.network.interval))
                    return
            time.sleep(delay)

    def hold(self, seconds: float) -> None:
        """Keep every job away from the service for a while."""
        with self._lock():
            until = time.time() + min(seconds, self.network.longest_wait)
            self._path.write_text(repr(max(until, self._next())))

    def heed(self, headers: Mapping[str, str]) -> None:
        """Hold for as long as a server that is busy asks."""
        seconds = headers.get("Retry-After") or ""
        self.hold(float(seconds) if seconds.isdecimal() else self.network.backoff)

    @property
    def _path(self) -> Path:
        return DOWNLOADS / ".throttle" / self.service

    def _lock(self) -> FileLock:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(f"{self._path}.lock")

    def _next(self) -> float:
        try:
            return float(self._path.read_text())
        except (FileNotFoundError, ValueError):
            return 0.0


@dataclass(frozen=True)
class Reply:
    content: bytes
    known_complete: bool
    """Whether the server marked the end of the body, so that a cut would have shown."""


def get(url: str, throttle: Throttle, secret: str = "") -> Reply:
    """The body of a reply with status 200. Neither it nor any error holds `secret`."""
    timeout = throttle.network.timeout
    throttle.wait()
    deadline = time.monotonic() + timeout
    # The libraries' own messages quote the address, and with it the key.
    try:
        with requests.get(url, timeout=timeout, stream=True) as response:
            body = bytearray()
            while piece := response.raw.read1(1 << 16, decode_content=True):
                body += piece
                if len(body) > MAX_FILE_BYTES:
                    raise DataError(f"the reply is larger than {MAX_FILE_BYTES // 10**6} MB.")
                if time.monotonic() > deadline:
                    raise requests.Timeout
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        raise TransientError(f"no complete reply came within {timeout:g} s.") from None
    except urllib3.exceptions.HTTPError:
        raise TransientError("the reply was cut off.") from None
    except requests.RequestException as error:
        host = urlsplit(url).hostname
        raise UnreachableError(f"{host} cannot be reached ({type(error).__name__}).") from None
    content = bytes(body).replace(secret.encode(), b"[key]") if secret else bytes(body)
    check_status(response.status_code, response.headers, content, throttle)
    framed = "Content-Length" in response.headers or "Transfer-Encoding" in response.headers
    return Reply(content, framed)


def check_status(
    status: int, headers: Mapping[str, str], content: bytes, throttle: Throttle
) -> None:
    if status == 200:
        return
    answer = f"the server answered {status} {responses.get(status, '')}".strip()
    if status in (429, 503):
        throttle.heed(headers)
    if status in (408, 429) or status >= 500:
        raise TransientError(f"{answer}.")
    said = server_message(content.decode(errors="replace"))
    raise DataError(f"{answer}: {said}" if said else f"{answer}.")


def whole_table(reply: Reply) -> bytes:
    """Where only the closing of the connection ends a body, a cut shows as an unfinished line."""
    is_workbook = reply.content.startswith((b"PK", b"\xd0\xcf"))
    if not (reply.known_complete or is_workbook or reply.content.endswith((b"\n", b"\r"))):
        raise TransientError("the reply was cut off.")
    return reply.content
