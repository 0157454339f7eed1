"""Errors that a user can cause. They end in one message, never in a traceback."""

import difflib
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class BoundedLabError(Exception):
    """Base class. The message names the cause and, where possible, the remedy."""


class ConfigError(BoundedLabError):
    """A setting or an argument is unknown, of the wrong type or out of range."""


class DataError(BoundedLabError):
    """A file or a series cannot be used."""


class MissingDataError(DataError):
    """A series is not among the chosen data."""


class ModelError(BoundedLabError):
    """A model has no usable solution or likelihood at the given parameters."""


class EstimateWarning(UserWarning):
    """An estimate is on a bound, did not converge, or rests on doubtful data."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or lists them all."""
    choices = sorted(known)
    close = difflib.get_close_matches(word, choices, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(choices)}."


@contextmanager
def exit_on_user_error() -> Iterator[None]:
    try:
        yield
    except BoundedLabError as error:
        print(f"error: {error}", file=sys.stderr)
        raise SystemExit(1) from None
