"""Jinja environments for HTML and LaTeX. Both escape whatever is not marked as markup."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from boundedlab.report.chapter import Score
from boundedlab.report.table import Cell, Heading, Table, cell_text, published_text
from boundedlab.report.text import Rich, mathml, to_html, to_latex, to_plain
from boundedlab.report.verdicts import Comparison, Verdict

TEMPLATES = Path(__file__).parent / "templates"
LINES_PER_PAGE = 44


class Latex(str):
    """A string that is LaTeX already."""


def render(template: str, **values: Any) -> str:
    environment = _latex() if template.endswith(".tex") else _html()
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
        cell=cell_text, published=published_text, plain=to_plain, notes=_notes, short=_short
    )
    environment.tests.update(
        comparison=lambda cell: isinstance(cell, Comparison),
        heading=lambda row: isinstance(row, Heading),
    )
    return environment


@cache
def _html() -> jinja2.Environment:
    environment = _environment(
        autoescape=True, finalize=lambda value: to_html(value) if isinstance(value, Rich) else value
    )
    environment.filters.update(equation=lambda source: mathml(source, "block"), markup=Markup)
    return environment


@cache
def _latex() -> jinja2.Environment:
    def escape(value: object) -> str:
        if isinstance(value, Latex):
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
    environment.filters.update(markup=Latex, pages=_pages)
    return environment


def _pages(table: Table) -> Iterator[Sequence[Sequence[Cell] | Heading]]:
    """The rows in blocks that fit on a page, so that each block can be scaled to its width."""
    most = LINES_PER_PAGE // 2 if table.stacked else LINES_PER_PAGE
    rows = list(table.rows)
    while rows:
        size = math.ceil(len(rows) / math.ceil(len(rows) / most))
        # Break before a panel's heading if one is near, and never right after one.
        headings = [n for n, row in enumerate(rows[: most + 1]) if isinstance(row, Heading)]
        if len(rows) > most and headings and headings[-1] >= size // 2:
            size = headings[-1]
        yield rows[:size]
        rows = rows[size:]


def _notes(scores: Sequence[Score]) -> list[tuple[Verdict, int, str]]:
    """Each distinct note, with its verdict and the number of cells that it covers."""
    counted = Counter((score.verdict, score.note) for score in scores if score.note)
    return [(verdict, count, note) for (verdict, note), count in sorted(counted.items())]


def _short(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.4g}"
