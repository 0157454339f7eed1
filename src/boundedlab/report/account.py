"""A study's account: blocks set apart by blank lines, with mathematics between dollar signs.

A block is a `## heading`, a `$$ equation $$`, a list of `- items` or a paragraph.
"""

import re
from dataclasses import dataclass
from typing import Literal

from boundedlab.report.text import Rich, tex


@dataclass(frozen=True)
class Passage:
    kind: Literal["heading", "equation", "list", "paragraph"]
    items: tuple[Rich, ...] = ()
    equation: str = ""


def parse_account(source: str) -> list[Passage]:
    return [_block(text.strip()) for text in re.split(r"\n\s*\n", source) if text.strip()]


def _block(text: str) -> Passage:
    if text.startswith("$$"):
        return Passage("equation", equation=" ".join(text.strip("$").split()))
    if text.startswith("## "):
        return Passage("heading", (_prose(text[3:]),))
    if text.startswith("- "):
        return Passage("list", tuple(map(_prose, re.split(r"^- ", text, flags=re.MULTILINE)[1:])))
    return Passage("paragraph", (_prose(text),))


def _prose(text: str) -> Rich:
    return tex(" ".join(text.split()))
