"""Figures for a user's session, which keep the report's style and leave Matplotlib's alone."""

import io
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.text import Text

from boundedlab.report.figures import STYLE
from boundedlab.report.layout import PAGE_WIDTH

# The second font has scripts that the first lacks.
_FONTS = [STYLE["font.family"], "DejaVu Sans"]


def styled() -> AbstractContextManager[Any]:
    """Build a `StyledFigure` within this."""
    # Whether letters stay editable in an SVG is the caller's choice.
    own = {"font.family": _FONTS, "svg.fonttype": mpl.rcParams["svg.fonttype"]}
    return mpl.style.context(["default", STYLE, own])


class StyledFigure(Figure):
    """It shows in a notebook without pyplot."""

    notes: Sequence[str] = ()
    """Sentences for its caption."""

    @classmethod
    def page_wide(cls, height: float) -> "StyledFigure":
        return cls(figsize=(PAGE_WIDTH, height), layout="constrained")

    def draw(self, renderer: Any) -> None:
        # Ticks are made only now.
        with styled():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        self.savefig(file := io.BytesIO(), format="png")
        return file.getvalue(), {"width": round(self.get_figwidth() * 110)}


def to_svg(figure: Figure) -> bytes:
    """Letters are outlines, unless our fonts lack some: then the browser sets them."""
    letters = {letter for text in figure.findobj(Text) for letter in text.get_text()}
    fonts = [get_font(findfont(family)) for family in _FONTS]
    known = all(any(font.get_char_index(ord(one)) for font in fonts) for one in letters - {"\n"})
    with styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        mpl.rcParams["svg.fonttype"] = "path" if known else "none"
        # Left on, the layout would draw the figure twice.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        Figure.savefig(figure, file := io.BytesIO(), format="svg", metadata={"Date": None})
        figure.set_layout_engine(engine)
    return file.getvalue()
