"""Jinja environments for HTML, LaTeX and Markdown. All escape whatever is not marked as markup."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from boundedlab.report.cell_notes import cause_counts, cell_notes, packed_scores
from boundedlab.report.table import Heading, cell_text, published_text
from boundedlab.report.tallies import ReadingsGrid, Tally, by_group, main_claim, replication
from boundedlab.report.text import Rich, mathml, to_html, to_latex, to_plain
from boundedlab.report.verdicts import Cause, ComparedNumber, Group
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
        cell=cell_text, published=published_text, plain=to_plain, duration=_duration
    )
    environment.filters.update(
        by_group=by_group, readings_grid=ReadingsGrid.of, capitalised=capitalised, tally=Tally.of
    )
    environment.filters.update(replication=replication, main_claim=main_claim)
    environment.filters.update(cell_notes=cell_notes, cause_counts=cause_counts)
    environment.globals.update(groups=list(Group), causes=list(Cause))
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
        equation=lambda source: mathml(source, "block"), markup=Markup, scores=packed_scores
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
    """A file's name or an address, which may break across lines at its separators."""
    return Verbatim(
        r"\allowbreak{}".join(map(to_latex, re.split(r"(?<=[/_?&=])|(?<=\w\.)(?=\w)", path)))
    )


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
