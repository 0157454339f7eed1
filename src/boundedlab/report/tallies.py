"""The counts that a report leads with, and its picture of claims by readings."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from boundedlab.report.chapter import Chapter, Score, StoredClaim, StoredReading
from boundedlab.report.claims import LIMITS_OF_THE_RUN
from boundedlab.report.recorded import Recorded
from boundedlab.report.verdicts import Cause, Group, Verdict
from boundedlab.report.wording import counted, listed


@dataclass(frozen=True)
class Tally:
    """A weak match is not among the `matches`."""

    matches: int
    weak_matches: int
    differs: int
    not_comparable: int

    @classmethod
    def of(cls, scores: Iterable[Score]) -> "Tally":
        found = Counter("weak" if score.weakness else score.verdict for score in scores)
        counts = (Verdict.MATCHES, "weak", Verdict.DIFFERS, Verdict.NOT_COMPARABLE)
        return cls(*(found[kind] for kind in counts))

    def __str__(self) -> str:
        words = ("match", "match weakly", "differ", "not comparable")
        counts = zip(vars(self).values(), words, strict=True)
        return ", ".join(f"{count:,} {word}" for count, word in counts if count)

    @property
    def judged(self) -> int:
        return self.matches + self.weak_matches + self.differs

    @property
    def total(self) -> int:
        return self.judged + self.not_comparable


def by_group(chapter: Chapter | Recorded) -> dict[Group, Tally]:
    return {group: Tally.of(s for s in chapter.scores if s.group == group) for group in Group}


def causes(chapter: Chapter | Recorded) -> dict[str, int]:
    found = Counter(score.cause for score in chapter.scores)
    return {cause.value: found[cause] for cause in Cause}


def main_claim(study: Chapter | Recorded) -> StoredClaim | None:
    return next((claim for claim in _claims(study) if claim.main), None)


def replication(study: Chapter | Recorded) -> str:
    """One sentence on whether the paper replicated; nothing if it has no main claim."""
    if (main := main_claim(study)) is None:
        return ""
    votes = [one.outcome for one in main.readings if one.role == "votes"]
    if main.outcome == "cannot tell":
        who = "This run" if main.reason in LIMITS_OF_THE_RUN else "We"
        sentence = f"{who} cannot tell whether the main result replicates ({main.reason})"
        turn, dissent = "holds", votes.count("holds")
    else:
        failure = "is not reproduced from the paper's description"
        sentence = "The main result " + ("replicates" if main.outcome == "holds" else failure)
        turn, dissent = "fails" if main.outcome == "holds" else "holds", main.disagree
    if dissent:
        sentence += f", though it {turn} under {dissent} of {counted(len(votes), 'other reading')}"
    rest = len(study.claims) - 1
    verbs = {"holds": "hold", "does not hold": "do not hold", "cannot tell": "are undecided"}
    singular = {"cannot tell": "is undecided"}
    counts = [
        f"{count} {verb if count > 1 else singular.get(outcome, outcome)}"
        for outcome, verb in verbs.items()
        if (count := study.outcomes[outcome] - (outcome == main.outcome))
    ]
    return sentence + (f"; of {counted(rest, 'other claim')}, {listed(counts)}." if rest else ".")


def _claims(study: Chapter | Recorded) -> Iterable[StoredClaim]:
    return study.claims if isinstance(study, Chapter) else study.claims.values()


def summary_row(chapter: Chapter) -> dict[str, int]:
    """A study's line of summary.csv."""
    counts = {f"claims {outcome}": count for outcome, count in chapter.outcomes.items()}
    for group, tally in by_group(chapter).items():
        counts |= {f"{group} {verdict}": count for verdict, count in vars(tally).items()}
    counts |= {f"cause {cause}": count for cause, count in causes(chapter).items()}
    return {name.lower().replace(" ", "_"): count for name, count in counts.items()}


@dataclass(frozen=True)
class ReadingsGrid:
    """Claims down, and across the readings under which any of them was tested."""

    names: list[str]
    searched: set[str]
    rows: list[tuple[StoredClaim, list[StoredReading | None]]]

    @classmethod
    def of(cls, claims: Sequence[StoredClaim]) -> "ReadingsGrid":
        readings = [one for claim in claims for one in claim.readings]
        names = list(dict.fromkeys(one.name for one in readings))
        named = [{one.name: one for one in claim.readings} for claim in claims]
        rows = [(claim, [*map(own.get, names)]) for claim, own in zip(claims, named, strict=True)]
        return cls(names, {one.name for one in readings if one.searched}, rows)
