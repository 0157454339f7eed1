"""One self-contained HTML page in the report's style: no script, and no file beside it."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup
from matplotlib.figure import Figure

from boundedlab.report.render import render
from boundedlab.report.styled_figure import to_svg
from boundedlab.report.table import Table
from boundedlab.report.text import Text, to_html, to_plain

_PIXELS_PER_INCH = 130


@dataclass(frozen=True)
class Caption:
    """Small print below a table or a figure."""

    text: Text


@dataclass(frozen=True)
class Caveat:
    """A paragraph that stands out, such as a warning."""

    text: Text


Block = Text | Caption | Caveat | Table | Figure
"""Bare text is a paragraph. What `block_html` has made stays as it is."""


@dataclass(frozen=True)
class PageSection:
    title: Text
    blocks: Sequence[Block]


def single_page(title: Text, sections: Sequence[PageSection], subtitle: Text = "") -> str:
    parts = [
        (one.title, [block_html(block, one.title) for block in one.blocks]) for one in sections
    ]
    return render("single_page.html", title=title, subtitle=subtitle, sections=parts)


def block_html(block: Block, subject: Text = "") -> Markup:
    """`subject` stands for a figure that has no label, to a reader who cannot see it."""
    match block:
        case Markup():
            return block
        case Table():
            return Markup(render("table.html", table=block))
        case Figure():
            # As an image, an SVG can neither run a script nor clash with another's ids.
            return Markup(
                '<img src="data:image/svg+xml;base64,{}" alt="{}" width="{:.0f}" height="{:.0f}">'
            ).format(
                base64.b64encode(to_svg(block)).decode(),
                block.get_label() or to_plain(subject),
                *block.get_size_inches() * _PIXELS_PER_INCH,
            )
        case Caption() | Caveat():
            kind = type(block).__name__.lower()
            return Markup('<p class="{}">{}</p>').format(kind, to_html(block.text))
    return Markup("<p>{}</p>").format(to_html(block))
