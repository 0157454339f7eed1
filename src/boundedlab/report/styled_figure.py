"""Figures for a user's session, which keep the report's style and leave Matplotlib's alone."""

import io
import warnings
from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.figure import Figure

from boundedlab.report.figures import STYLE
from boundedlab.report.layout import PAGE_WIDTH

# The second font has scripts that the first lacks.
_STYLE = STYLE | {"font.family": [STYLE["font.family"], "DejaVu Sans"]}


def styled() -> AbstractContextManager[Any]:
    """Build a `StyledFigure` within this."""
    return mpl.style.context(["default", _STYLE])


class StyledFigure(Figure):
    """It shows in a notebook without pyplot."""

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
    for letters in ("path", "none"):
        with styled(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            mpl.rcParams["svg.fonttype"] = letters
            Figure.savefig(figure, file := io.BytesIO(), format="svg", metadata={"Date": None})
        if not any("missing from font" in str(warning.message) for warning in caught):
            break
    return file.getvalue()
