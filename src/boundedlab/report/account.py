"""A study's account: blocks set apart by blank lines, with mathematics between dollar signs.

A block is a `## heading`, a `$$ equation $$`, a list of `- items` or a paragraph.
"""

import re
from dataclasses import dataclass
from typing import Literal

from boundedlab.report.text import Rich, tex


@dataclass(frozen=True)
class Block:
    kind: Literal["heading", "equation", "list", "paragraph"]
    items: tuple[Rich, ...] = ()
    equation: str = ""


def parse_account(source: str) -> list[Block]:
    return [_block(text.strip()) for text in re.split(r"\n\s*\n", source) if text.strip()]


def _block(text: str) -> Block:
    if text.startswith("$$"):
        return Block("equation", equation=" ".join(text.strip("$").split()))
    if text.startswith("## "):
        return Block("heading", (_prose(text[3:]),))
    if text.startswith("- "):
        return Block("list", tuple(map(_prose, re.split(r"^- ", text, flags=re.MULTILINE)[1:])))
    return Block("paragraph", (_prose(text),))


def _prose(text: str) -> Rich:
    return tex(" ".join(text.split()))
