"""What a run finds about one of a paper's claims, under each reading of the paper."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal, Self

from boundedlab.report.statistics import FEWEST_RUNS
from boundedlab.report.text import Text
from boundedlab.report.wording import counted

Outcome = Literal["holds", "does not hold", "cannot tell"]
Role = Literal["primary", "votes", "abstains", "no vote"]


class Reason(StrEnum):
    """Why a run cannot tell."""

    READING = "depends on a reading"
    NOT_IDENTIFIED = "not identified"
    NUMERICAL_ERROR = "within numerical error"
    STAND_IN = "stand-in data"
    """Also a series that is missing, or differs from the reference."""
    TOO_FEW_RUNS = "too few runs"
    OTHER_SETTINGS = "other settings"


# A larger or better supplied run removes these, so they say nothing about the paper.
LIMITS_OF_THE_RUN = (Reason.STAND_IN, Reason.OTHER_SETTINGS, Reason.TOO_FEW_RUNS)


def outcome_of(holds: bool | None) -> Outcome:
    if holds is None:
        return "cannot tell"
    return "holds" if holds else "does not hold"


@dataclass(frozen=True)
class Primary:
    """The reading that decides a claim: the paper as printed, or our baseline if it is silent."""

    name: str
    basis: Text
    """Where the paper's text says so."""


@dataclass(frozen=True)
class Reading:
    """A claim's test under one way to read the paper: its data, a bound, its optimiser."""

    name: str
    """Short, and the same wherever claims share the reading."""
    holds: bool | None
    """False only if the claim fails by more than numerical error."""
    evidence: Text = ""
    reason: Reason | None = None
    """Needed if `holds` is None, and ignored otherwise."""
    searched: bool = False
    """Whether we found it by searching for what reproduces the paper. Then it has no vote."""
    against_text: bool = False
    """Whether it contradicts the paper's text. Then it has no vote."""
    tried: int = 0
    """Among how many the search found it."""

    def __post_init__(self) -> None:
        if self.holds is None and self.reason is None:
            raise ValueError(f"The reading '{self.name}' cannot tell, but gives no reason.")

    def role(self, primary: str) -> Role:
        if self.name == primary:
            return "primary"
        if self.searched or self.against_text:
            return "no vote"
        return "abstains" if self.holds is None else "votes"

    @classmethod
    def from_runs(
        cls,
        name: str,
        holds: bool | None,
        evidence: Text,
        runs: Iterable[int],
        needed: int = FEWEST_RUNS,
        *,
        reason: Reason | None = None,
        searched: bool = False,
        against_text: bool = False,
        tried: int = 0,
    ) -> Self:
        """Undecided if any experiment behind it has too few `runs`."""
        if min(runs) < needed:
            holds, reason = None, Reason.TOO_FEW_RUNS
        return cls(name, holds, evidence, reason, searched, against_text, tried)


@dataclass(frozen=True)
class Finding:
    holds: bool | None
    """None if this run cannot tell."""
    evidence: Text
    """The numbers that decide it, computed from this run."""
    reason: Reason | None = None
    readings: Sequence[Reading] = ()

    @classmethod
    def from_runs(
        cls, holds: bool, evidence: Text, runs: Iterable[int], needed: int = FEWEST_RUNS
    ) -> Self:
        """Undecided if any experiment behind it has too few `runs`."""
        if (fewest := min(runs)) < needed:
            noisy = f" With {counted(fewest, 'run')}, that is too noisy to decide."
            return cls(None, evidence + noisy, Reason.TOO_FEW_RUNS)
        return cls(bool(holds), evidence)

    def decided_by(self, primary: str) -> Self:
        """With the outcome of that reading. A finding without readings is itself the primary."""
        if not self.readings:
            return self
        chosen = [one for one in self.readings if one.name == primary]
        if not chosen or chosen[0].searched or chosen[0].against_text:
            raise ValueError(f"The primary reading '{primary}' is not among those with a vote.")
        return replace(self, holds=chosen[0].holds, reason=chosen[0].reason)

    @classmethod
    def across(cls, readings: Iterable[Reading], evidence: Text) -> Self:
        """The claim's primary reading decides. If it names none, all readings must agree."""
        readings = tuple(readings)
        if len({one.name for one in readings}) < max(len(readings), 1):
            raise ValueError("A finding needs readings, each with a name of its own.")
        decided = {bool(one.holds) for one in readings if one.holds is not None}
        reasons = [one.reason for one in readings if one.holds is None]
        limits = [reason for reason in LIMITS_OF_THE_RUN if reason in reasons]
        if len(decided) == 1 and not reasons:
            return cls(decided.pop(), evidence, None, readings)
        if limits and len(decided) < 2:
            return cls(None, evidence, limits[0], readings)
        only_noise = len(decided) < 2 and set(reasons) == {Reason.NUMERICAL_ERROR}
        reason = Reason.READING if True in decided and not only_noise else reasons[0]
        return cls(None, evidence, reason, readings)
