"""How a case is timed and what it reports."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Race:
    case: str
    ours_seconds: float
    peer: str
    peer_seconds: float


@dataclass(frozen=True)
class Reading:
    measure: str
    value: float
    unit: str


def timed(
    call: Callable[[], Outcome], repeats: int = 3, clock: Callable[[], float] = time.process_time
) -> tuple[Outcome, float]:
    """The outcome and the least CPU time of several calls, which leaves out compilation."""
    seconds = []
    for _ in range(repeats):
        started = clock()
        outcome = call()
        seconds.append(clock() - started)
    return outcome, min(seconds)


def require_agreement(case: str, ours: float, theirs: float, tolerance: float) -> None:
    if not abs(ours - theirs) <= tolerance:
        raise SystemExit(f"{case}: ours gives {ours}, the peer {theirs}; they must agree first.")
