"""Jinja environments for HTML, LaTeX and Markdown. All escape whatever is not marked as markup."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from boundedlab.report.chapter import Chapter, Score, StoredExhibit
from boundedlab.report.recorded import Recorded
from boundedlab.report.table import Heading, cell_text, published_text
from boundedlab.report.tallies import ReadingsGrid, Tally, by_group, main_claim, replication
from boundedlab.report.text import Rich, mathml, to_html, to_latex, to_plain
from boundedlab.report.verdicts import ComparedNumber, Group, Verdict
from boundedlab.report.wording import capitalised

TEMPLATES = Path(__file__).parent / "templates"


class Verbatim(str):
    """A string that is LaTeX or Markdown already."""


def render(template: str, **values: Any) -> str:
    environment = {".html": _html, ".tex": _latex, ".md": _markdown}[Path(template).suffix]()
    return environment.get_template(template).render(**values)


def _environment(**options: Any) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **options,
    )
    environment.filters.update(
        cell=cell_text, published=published_text, plain=to_plain, notes=_notes, duration=_duration
    )
    environment.filters.update(
        by_group=by_group, readings_grid=ReadingsGrid.of, capitalised=capitalised, tally=Tally.of
    )
    environment.filters.update(replication=replication, main_claim=main_claim)
    environment.globals.update(groups=list(Group))
    environment.tests.update(
        comparison=lambda cell: isinstance(cell, ComparedNumber),
        heading=lambda row: isinstance(row, Heading),
    )
    return environment


@cache
def _html() -> jinja2.Environment:
    environment = _environment(
        autoescape=True, finalize=lambda value: to_html(value) if isinstance(value, Rich) else value
    )
    environment.filters.update(
        equation=lambda source: mathml(source, "block"), markup=Markup, scores=_packed_scores
    )
    return environment


@cache
def _markdown() -> jinja2.Environment:
    def escape(value: object) -> str:
        if isinstance(value, Verbatim):
            return value
        # An underscore inside a word is no markup.
        return re.sub(r"[\\`*\[\]<>|$]|\b_|_\b", r"\\\g<0>", re.sub(r"\s+", " ", str(value)))

    environment = _environment(finalize=escape)
    environment.filters.update(markup=Verbatim)
    return environment


@cache
def _latex() -> jinja2.Environment:
    def escape(value: object) -> str:
        if isinstance(value, Verbatim):
            return value
        return to_latex(value if isinstance(value, Rich) else str(value))

    # The default delimiters are LaTeX's braces.
    environment = _environment(
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        finalize=escape,
    )
    environment.filters.update(markup=Verbatim, breakable=_breakable)
    return environment


def _breakable(path: str) -> Verbatim:
    """A file's name, which may break across lines at its separators."""
    return Verbatim(r"\allowbreak{}".join(map(to_latex, re.split(r"(?<=[/_])", path))))


def _notes(scores: Sequence[Score]) -> list[tuple[Verdict, int, str]]:
    """Each distinct note, with its verdict and the number of cells that it covers."""
    counted = Counter((score.verdict, score.note) for score in scores if score.note)
    return [(verdict, count, note) for (verdict, note), count in sorted(counted.items())]


def _packed_scores(
    chapters: Sequence[Chapter], recorded: Mapping[str, Recorded]
) -> dict[str, object]:
    """The scoreboard for the page's script. Each note is stored once, to keep the page small."""
    notes: dict[str, int] = {}

    def figure(number: float) -> str:
        return "" if math.isnan(number) else f"{number:.4g}"

    def pack(study: str, exhibit: StoredExhibit, score: Score) -> list[str | int]:
        cells = [score.row, score.column, score.published]
        cells += [figure(score.reproduced), figure(score.tolerance), score.verdict]
        if recorded:
            past = recorded.get(study, Recorded()).score(exhibit, score)
            words = [past.verdict, figure(past.reproduced)] if past else []
            cells.append(": ".join(filter(None, words)))
        text = f"Weak: {score.weakness}." if score.weakness else score.note
        return [*cells, notes.setdefault(text, len(notes))]

    exhibits = []
    for chapter in chapters:
        for exhibit in chapter.exhibits:
            rows = [pack(chapter.name, exhibit, score) for score in exhibit.scores]
            exhibits.append([chapter.name, chapter.title, exhibit.name, exhibit.label, rows])
    return {"exhibits": exhibits, "notes": list(notes)}


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
