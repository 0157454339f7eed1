"""How a study declares its exhibits and the paper's claims."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

from matplotlib.figure import Figure

from boundedlab.errors import MissingDataError
from boundedlab.report.claims import Finding as Finding
from boundedlab.report.claims import Primary
from boundedlab.report.statistics import Statistic
from boundedlab.report.table import Table
from boundedlab.report.text import Text
from boundedlab.report.verdicts import ComparedNumber, Published, judge
from boundedlab.results import Results
from boundedlab.settings import Section

Settings = TypeVar("Settings", bound=Section)


@dataclass
class Evidence(Generic[Settings]):
    """What one exhibit or claim is built from. It records what was used, to label the outcome."""

    settings: Settings
    scale: str
    results: Mapping[str, Results]
    task_caveats: Mapping[str, Sequence[str]]
    missing: Mapping[str, Sequence[str]]
    published_files: Mapping[str, Mapping[tuple[str, str], Published]]
    exhibit: str = ""
    used: list[str] = field(default_factory=list)
    comparisons: dict[tuple[str, str], ComparedNumber] = field(default_factory=dict)
    differing: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By task and series, how an input behind the task differs from the reference."""
    disregarded: set[str] = field(default_factory=set)

    def __getitem__(self, task: str) -> Results:
        """A task's results. If it lacks data, the exhibit gets the status `needs data`."""
        if task in self.missing:
            raise MissingDataError(" ".join(self.missing[task]))
        if task not in self.used:
            self.used.append(task)
        return self.results[task]

    def has(self, task: str) -> bool:
        return task in self.results

    def disregard(self, *series: str) -> None:
        """Nothing here rests on these series, although a task that it opens reads them."""
        self.disregarded.update(series)

    def published(self, exhibit: str = "") -> Mapping[tuple[str, str], Published]:
        """The paper's numbers by row and column, for this exhibit or a named one."""
        return self.published_files.get(exhibit or self.exhibit, {})

    def caveats(self, *tasks: str) -> list[str]:
        """Why results of these tasks, or of all used so far, are not the paper's experiment."""
        texts: list[str] = []
        for task in tasks or self.used:
            inputs = self.differing.get(task, {})
            texts += self.task_caveats[task]
            texts += [text for name, text in inputs.items() if name not in self.disregarded]
        return list(dict.fromkeys(texts))

    def compare(
        self,
        row: str,
        column: str,
        ours: float | Statistic,
        *,
        cause: str = "",
        caveat: str = "",
        task: str = "",
        converged: bool = True,
    ) -> ComparedNumber:
        """Judge our number against the published one, for the scoreboard and as a table cell.

        `cause` is the note if they differ, and starts with a `Cause` and a colon, like "Shown:".
        `caveat` makes the number not comparable, as do the caveats of `task` (by default, of every
        task used so far). If `task` lacks data, pass NaN. A match from a sampler that has not
        `converged` is counted apart.
        """
        inherited = self.missing.get(task) or (self.caveats(task) if task else self.caveats())
        caveat = " ".join(filter(None, [*inherited, caveat]))
        published = self.published()[row, column]
        comparison = judge(published, ours, caveat=caveat, cause=cause, converged=converged)
        self.comparisons[row, column] = comparison
        return comparison


Part = Table | Figure


@dataclass(frozen=True)
class Content:
    """What an exhibit shows: tables or figures, and a caption that can stand alone."""

    parts: Part | Sequence[Part]
    caption: Text


@dataclass(frozen=True)
class Exhibit(Generic[Settings]):
    name: str
    """Like `table_7` or `figure_a1` for the paper's, and `extra_*` for ours."""
    title: Text
    build: Callable[[Evidence[Settings]], Content]


@dataclass(frozen=True)
class Claim(Generic[Settings]):
    statement: Text
    """One of the paper's main conclusions: one statement, in our words and in its strength."""
    assess: Callable[[Evidence[Settings]], Finding]
    source: str = ""
    """Where the paper says it, like "Section 5.2"."""
    test: Text = ""
    """The rule that decides it, with its threshold."""
    primary: Primary | None = None
    main: bool = False
    """Whether it is the paper's main result."""
    post_hoc: str = ""
    """What in its test was set after we had seen the results, as a sentence."""


@dataclass(frozen=True)
class Study(Generic[Settings]):
    """What `studies/<study>/exhibits` offers as `STUDY`."""

    title: str
    authors: str
    """Like "Kukacka and Sacht (2021)"."""
    reference: str
    """The version that we replicate."""
    account: Path
    """Model, method, data and departures, in the markup that `report.account` reads."""
    exhibits: Sequence[Exhibit[Settings]]
    claims: Sequence[Claim[Settings]]
    journal: str = ""
    """The version that a journal published later, whose numbers may be others."""
    monte_carlo: Collection[str] = ()
    """The exhibits whose published numbers come from simulated data."""
    finding: Text | Callable[[Evidence[Settings]], Text] = ""
    """Two or three short sentences that open the chapter. A function writes them from the run.
    Plain text is our reading of the recorded run at paper scale, and is labelled as recorded."""
    key_figure: str = ""
    """The exhibit whose figure follows the finding; `figure_5-2` names a second part."""

    def __post_init__(self) -> None:
        if self.key_figure.partition("-")[0] not in {"", *(one.name for one in self.exhibits)}:
            raise ValueError(f"{self.title} has no exhibit '{self.key_figure}' for its key figure.")
        if sum(claim.main for claim in self.claims) > 1:
            raise ValueError(f"{self.title} marks more than one claim as its main result.")

    def label(self, exhibit: str) -> str:
        """The paper's own number, or for one of ours its place among them."""
        extras = [one.name for one in self.exhibits if one.name.startswith("extra_")]
        if exhibit in extras:
            return f"Extra {extras.index(exhibit) + 1}"
        kind, _, number = exhibit.partition("_")
        return f"{kind.capitalize()} " + re.sub(r"^([A-Z])", r"\1.", number.upper())
