"""A study as it stands in a report: what its exhibits job stores for the report job."""

from collections import Counter
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict

from boundedlab.report.account import Passage
from boundedlab.report.claims import Outcome as Outcome
from boundedlab.report.claims import Reason, Role
from boundedlab.report.text import Rich
from boundedlab.report.verdicts import Cause, Group, Verdict, Weakness

FILE_NAME = "chapter.json"
SETTINGS_FILE = "settings.yaml"


class Stored(BaseModel):
    model_config = ConfigDict(ser_json_inf_nan="constants")


class Score(Stored):
    row: str
    column: str
    published: str
    reproduced: float
    tolerance: float
    verdict: Verdict
    note: str
    group: Group = Group.ESTIMATE
    weakness: Weakness | None = None

    @property
    def cause(self) -> str:
        """A `Cause`, or nothing if it does not differ."""
        if self.verdict != Verdict.DIFFERS:
            return ""
        word = self.note.partition(":")[0].lower()
        return word if word in list(Cause) else Cause.UNEXPLAINED.value


class StoredPart(Stored):
    kind: Literal["table", "figure"]
    stem: str
    html: str = ""
    is_long: bool = False
    inches: tuple[float, float] = (0, 0)

    @property
    def file(self) -> str:
        return f"{self.stem}.csv" if self.kind == "table" else f"{self.stem}.pdf"


class StoredExhibit(Stored):
    name: str
    label: str
    title: Rich | str
    status: Literal["built", "needs data"]
    caption: Rich | str
    parts: list[StoredPart]
    caveats: list[str]
    tasks: list[str]
    program: str
    scores: list[Score]

    @property
    def figures(self) -> list[StoredPart]:
        return [part for part in self.parts if part.kind == "figure"]

    @property
    def counts(self) -> dict[Verdict, int]:
        counted = Counter(score.verdict for score in self.scores)
        return {verdict: counted[verdict] for verdict in Verdict}

    @property
    def weak_matches(self) -> int:
        return sum(score.weakness is not None for score in self.scores)


class StoredReading(Stored):
    name: str
    outcome: Outcome
    reason: Reason | None
    evidence: Rich | str
    searched: bool
    role: Role = "votes"
    against_text: bool = False
    tried: int = 0

    @property
    def remark(self) -> str:
        """Why it has no vote."""
        among = f" among at least {self.tried:,}" if self.tried else ""
        remarks = {f"found by search{among}": self.searched, "not as printed": self.against_text}
        return "; ".join(remark for remark, applies in remarks.items() if applies)


class StoredClaim(Stored):
    statement: Rich | str
    outcome: Outcome
    evidence: Rich | str
    reason: Reason | None = None
    source: str = ""
    test: Rich | str = ""
    readings: list[StoredReading] = []
    primary: str = ""
    basis: Rich | str = ""
    agree: int = 0
    """Other readings that vote, and have the primary one's outcome. None do if it cannot tell."""
    disagree: int = 0
    main: bool = False
    post_hoc: str = ""

    @property
    def robustness(self) -> str:
        """Like "2 agree, 1 disagrees"; nothing if there is no outcome to agree with."""
        if self.outcome == "cannot tell" or not self.primary:
            return ""
        votes = {"agree": self.agree, "disagree": self.disagree}
        words = [f"{count} {verb}{'s' * (count == 1)}" for verb, count in votes.items() if count]
        return ", ".join(words) or "no other vote"


class Opening(Stored):
    """What a chapter says first."""

    finding: Rich | str = ""
    recorded: bool = False
    """Whether the finding is that of the recorded run at paper scale, and not of this one."""
    key_figure: str = ""


class Chapter(Stored):
    name: str
    title: str
    authors: str
    reference: str
    journal: str = ""
    account: list[Passage]
    claims: list[StoredClaim]
    exhibits: list[StoredExhibit]
    inputs: dict[str, dict[str, Any]]
    seconds: dict[str, float]
    """Run time by task, summed over its chunks."""
    own: bool = False
    """Whether it is on a user's model, with no paper to judge."""
    ours: bool = False
    """Whether it is a study of our own, likewise."""
    opening: Opening = Opening()
    settings: str = ""
    """A config file that holds all of the study's settings."""
    changed_settings: dict[str, str] = {}

    @property
    def is_paper(self) -> bool:
        return not (self.own or self.ours)

    @property
    def key_figure(self) -> StoredPart | None:
        """The one named, or its exhibit's first, or if that lacks data the chapter's first."""
        if not (stem := self.opening.key_figure):
            return None
        own = [one for one in self.exhibits if one.name == stem.partition("-")[0]]
        figures = [part for exhibit in (*own, *self.exhibits) for part in exhibit.figures]
        return min(figures, key=lambda part: part.stem != stem, default=None)

    @property
    def key_exhibit(self) -> StoredExhibit | None:
        figure = self.key_figure
        return next((one for one in self.exhibits if figure in one.parts), None)

    @property
    def total_seconds(self) -> float:
        return sum(self.seconds.values())

    @property
    def scores(self) -> list[Score]:
        return [score for exhibit in self.exhibits for score in exhibit.scores]

    @property
    def outcomes(self) -> dict[str, int]:
        counted = Counter(claim.outcome for claim in self.claims)
        return {outcome: counted[outcome] for outcome in get_args(Outcome)}

    @property
    def counts(self) -> dict[Verdict, int]:
        return {verdict: sum(one.counts[verdict] for one in self.exhibits) for verdict in Verdict}
