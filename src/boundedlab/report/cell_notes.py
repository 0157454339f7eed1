"""What a report says about each compared number, in this run and in the recorded one."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from boundedlab.report.chapter import Chapter, Score, StoredExhibit
from boundedlab.report.recorded import Recorded
from boundedlab.report.verdicts import Cause, Verdict

GONE_AT_PAPER_SCALE = "The gap is this run's alone: in the recorded run at paper scale, it matches."
# A note on more cells than this gives their number. The scoreboard lists them.
_MOST_NAMED = 12


class CellNote(NamedTuple):
    verdict: Verdict
    cells: str
    text: str


def note_on(score: Score, past: Score | None = None) -> str:
    """A guess at the cause of a gap gives way to the fact that the full run has no such gap."""
    if score.weakness:
        return f"Weak: {score.weakness}."
    if score.verdict == Verdict.DIFFERS and past and past.verdict == Verdict.MATCHES:
        is_guess = score.cause in (Cause.SUSPECTED, Cause.UNEXPLAINED)
        return GONE_AT_PAPER_SCALE + ("" if is_guess else f" {score.note}")
    return score.note


def cell_notes(exhibit: StoredExhibit, recorded: Recorded | None) -> list[CellNote]:
    """Each distinct note with the cells that it is about, unless the caveats have said it."""
    groups: dict[tuple[Verdict, str], list[Score]] = defaultdict(list)
    for score in exhibit.scores:
        if score.note and score.note != " ".join(exhibit.caveats):
            past = recorded.score(exhibit, score) if recorded else None
            groups[score.verdict, note_on(score, past)].append(score)
    notes = [CellNote(verdict, _named(cells), text) for (verdict, text), cells in groups.items()]
    return sorted(notes, key=lambda note: note.verdict)


def cause_counts(scores: Sequence[Score]) -> str:
    """Like "3 shown, 1 unexplained"."""
    found = Counter(score.cause for score in scores)
    return ", ".join(f"{found[cause]:,} {cause}" for cause in Cause if found[cause])


def packed_scores(
    chapters: Sequence[Chapter], recorded: Mapping[str, Recorded]
) -> dict[str, object]:
    """The scoreboard for a page's scripts. Each note is stored once, to keep the page small."""
    notes: dict[str, int] = {}

    def judged(score: Score, past: Score | None = None) -> list[str | int]:
        note = notes.setdefault(note_on(score, past), len(notes))
        numbers = _figure(score.reproduced), _figure(score.tolerance)
        return [*numbers, score.verdict, score.cause, note]

    exhibits = []
    for chapter in chapters:
        for exhibit in chapter.exhibits:
            rows = []
            for score in exhibit.scores:
                past = recorded.get(chapter.name, Recorded()).score(exhibit, score)
                runs = [judged(score, past), *([judged(past)] if past else [])]
                rows.append([score.row, score.column, score.published, *runs])
            exhibits.append([chapter.name, chapter.title, exhibit.name, exhibit.label, rows])
    return {"exhibits": exhibits, "notes": list(notes)}


def _named(scores: Sequence[Score]) -> str:
    if len(scores) > _MOST_NAMED:
        return f"{len(scores):,} numbers"
    rows: dict[str, list[str]] = defaultdict(list)
    for score in scores:
        rows[score.row].append(score.column)
    return "; ".join(f"{row}: {', '.join(columns)}" for row, columns in rows.items())


def _figure(number: float) -> str:
    return "" if math.isnan(number) else f"{number:.4g}"
