"""The verdicts of the recorded run at paper scale, which a smaller run shows beside its own."""

import csv
import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import get_args

from boundedlab.files import workflow_root
from boundedlab.report.chapter import Chapter, Score, StoredClaim, StoredExhibit, StoredReading
from boundedlab.report.claims import Outcome
from boundedlab.report.text import to_csv_field

FOLDER = workflow_root() / "docs" / "paper-scale"


@dataclass
class Recorded:
    """Of one study. Claims and numbers go by their text in the CSV files."""

    claims: dict[str, StoredClaim] = field(default_factory=dict)
    numbers: dict[str, dict[tuple[str, str], Score]] = field(default_factory=dict)

    @property
    def scores(self) -> list[Score]:
        return [score for exhibit in self.numbers.values() for score in exhibit.values()]

    @property
    def outcomes(self) -> dict[str, int]:
        counted = Counter(claim.outcome for claim in self.claims.values())
        return {outcome: counted[outcome] for outcome in get_args(Outcome)}

    def claim(self, claim: StoredClaim) -> StoredClaim | None:
        return self.claims.get(to_csv_field(claim.statement))

    def exhibit(self, exhibit: StoredExhibit) -> list[Score]:
        return list(self.numbers.get(exhibit.name, {}).values())

    def score(self, exhibit: StoredExhibit, score: Score) -> Score | None:
        cell = to_csv_field(score.row), to_csv_field(score.column)
        return self.numbers.get(exhibit.name, {}).get(cell)


def recorded_beside(papers: list[Chapter], run: Mapping[str, object]) -> dict[str, Recorded]:
    """By study. A run at paper scale on the papers' data stands alone."""
    if not papers or (run["scale"] == "paper" and run["data"] != "bundled"):
        return {}
    studies = read_recorded(FOLDER)
    return {chapter.name: studies[chapter.name] for chapter in papers if chapter.name in studies}


@cache
def read_recorded(folder: Path) -> dict[str, Recorded]:
    studies: dict[str, Recorded] = defaultdict(Recorded)
    for row in _rows(folder / "claims.csv"):
        claim = row | {"statement": row["claim"], "reason": row["reason"] or None}
        claim["primary"] = row.get("primary_reading", "")
        studies[row["study"]].claims[row["claim"]] = StoredClaim.model_validate(claim)
    for row in _rows(folder / "readings.csv"):
        names = {"name": row["reading"], "searched": row["found_by_search"]}
        blanks = {"reason": row["reason"] or None, "tried": row.get("tried") or 0}
        reading = StoredReading.model_validate(row | names | blanks)
        studies[row["study"]].claims[row["claim"]].readings.append(reading)
    for row in _rows(folder / "scoreboard.csv"):
        numbers = {key: row[key] or math.nan for key in ("reproduced", "tolerance")}
        score = Score.model_validate(row | numbers | {"weakness": row["weak"] or None})
        studies[row["study"]].numbers.setdefault(row["exhibit"], {})[score.row, score.column] = (
            score
        )
    return dict(studies)


def _rows(file: Path) -> list[dict[str, str]]:
    if not file.is_file():
        return []
    with file.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))
