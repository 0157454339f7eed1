"""How far a fit, a race or a job is: one line on standard error, every few seconds."""

import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

Say = Callable[[str], None]
Item = TypeVar("Item")

SECONDS_BETWEEN_MESSAGES = 5.0


def silent(message: str) -> None:
    pass


@contextmanager
def reporting(name: str, wanted: bool) -> Iterator[Say]:
    """Every few seconds, print the latest thing said. Quick work prints nothing."""
    if not wanted:
        yield silent
        return
    latest, started, done = "preparing", time.monotonic(), threading.Event()

    def say(message: str) -> None:
        nonlocal latest
        latest = message

    def report() -> None:
        while not done.wait(SECONDS_BETWEEN_MESSAGES):
            line = f"{name}: {latest} ({time.monotonic() - started:.0f} s)"
            print(line, file=sys.stderr, flush=True)

    (reporter := threading.Thread(target=report, daemon=True)).start()
    try:
        yield say
    finally:
        done.set()
        reporter.join()


def counter(total: int, unit: str, say: Say) -> Callable[[int], None]:
    """A function to call with each amount of work that is done. It says how long is left."""
    started, done = time.monotonic(), 0

    def advance(amount: int) -> None:
        nonlocal done
        done += amount
        left = (time.monotonic() - started) / done * (total - done)
        say(f"{done} of {total} {unit}, about {left:.0f} s left")

    say(f"0 of {total} {unit}")
    return advance


def each(items: Sequence[Item], unit: str, say: Say) -> Iterator[Item]:
    advance = counter(len(items), unit, say)
    for item in items:
        yield item
        advance(1)
