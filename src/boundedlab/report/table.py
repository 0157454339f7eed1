"""A table as data, and its cells as text."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from numbers import Integral, Real

from boundedlab.report.text import Rich, Text, tex, to_csv_field, to_plain
from boundedlab.report.verdicts import Comparison

DEFAULT_DECIMALS = 3
LARGEST_PLAIN_NUMBER = 1e7


@dataclass(frozen=True)
class Number:
    """A number with its own format, such as `Number(x, ".1e")` or `Number(se, ".2f", "({})")`."""

    value: float
    spec: str = f".{DEFAULT_DECIMALS}f"
    frame: str = "{}"


Cell = Text | Number | Comparison | float | int | None


@dataclass(frozen=True)
class Heading:
    """A row that spans the table and names the panel below it."""

    text: Text


@dataclass(frozen=True)
class Table:
    columns: Sequence[Text]
    rows: Sequence[Sequence[Cell] | Heading]
    groups: Sequence[Text] = ()
    """A heading above each column. Equal neighbours merge; use "" for none."""
    label_columns: int = 1
    """How many columns at the left hold labels, which are aligned left."""
    stacked: bool = False
    """Put published values below ours, not beside them, to keep a wide table narrow."""
    wrap: bool = False
    """The cells are sentences, which may take several lines."""

    def __post_init__(self) -> None:
        widths = {len(row) for row in self.rows if not isinstance(row, Heading)}
        widths |= {len(self.groups)} - {0}
        if widths - {len(self.columns)}:
            raise ValueError(f"{len(self.columns)} columns, but rows of {sorted(widths)} cells")

    @property
    def spans(self) -> list[tuple[Text, int, int]]:
        """Each group's heading, first column (from one) and width."""
        spans, first = [], 1
        for heading, members in groupby(self.groups):
            width = len(list(members))
            spans.append((heading, first, width))
            first += width
        return spans

    @property
    def comparisons(self) -> list[Comparison]:
        cells = (cell for row in self.rows if not isinstance(row, Heading) for cell in row)
        return [cell for cell in cells if isinstance(cell, Comparison)]


def cell_text(cell: Cell) -> Text:
    """What a cell shows; for a comparison, our number."""
    match cell:
        case None:
            return ""
        case Comparison():
            return _number(cell.reproduced, f".{min(max(cell.published.decimals, 0), 8)}f")
        case Number():
            before, _, after = cell.frame.partition("{}")
            text = _number(cell.value, cell.spec)
            return text if math.isnan(cell.value) else before + text + after
        case Integral():
            return _number(cell, ",d")
        case Real():
            return _number(cell, f".{DEFAULT_DECIMALS}f")
    assert isinstance(cell, str | Rich), f"a table cannot hold {cell!r}"
    return cell


def published_text(comparison: Comparison) -> str:
    return f"{comparison.published.value:f}".replace("-", "\N{MINUS SIGN}")


def _number(value: float, spec: str) -> Text:
    if math.isnan(value):
        return "\N{EN DASH}"
    if math.isinf(value):
        return tex(r"$\infty$" if value > 0 else r"$-\infty$")
    text = format(
        value, ".2e" if spec.endswith("f") and abs(value) >= LARGEST_PLAIN_NUMBER else spec
    )
    if not text.strip("-0.%"):
        text = text.lstrip("-")
    return text.replace("-", "\N{MINUS SIGN}")


def to_csv(table: Table) -> str:
    """Numbers at full precision. After a compared column come the published value and verdict."""
    body = [row for row in table.rows if not isinstance(row, Heading)]
    has_panels = len(body) < len(table.rows)
    compared = [
        any(isinstance(row[n], Comparison) for row in body) for n in range(len(table.columns))
    ]
    header = ["panel"] if has_panels else []
    for n, column in enumerate(table.columns):
        name = f"{to_plain(table.groups[n]) if table.groups else ''} {to_plain(column)}".strip()
        header += [name, f"{name} published", f"{name} verdict"] if compared[n] else [name]
    lines, panel = [[to_csv_field(name) for name in header]], []
    for row in table.rows:
        if isinstance(row, Heading):
            panel = [to_csv_field(row.text)]
            continue
        line = list(panel or [""] * has_panels)
        for cell, has_verdicts in zip(row, compared, strict=True):
            line.append(_csv_value(cell))
            if isinstance(cell, Comparison):
                line += [f"{cell.published.value:f}", cell.verdict]
            elif has_verdicts:
                line += ["", ""]
        lines.append(line)
    return csv_text(lines)


def csv_text(lines: Sequence[Sequence[str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(lines)
    return buffer.getvalue()


def csv_number(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.10g}"


def _csv_value(cell: Cell) -> str:
    match cell:
        case Comparison():
            return csv_number(cell.reproduced)
        case Number():
            return csv_number(cell.value)
        case Real():
            return csv_number(float(cell))
    return to_csv_field(cell_text(cell))
