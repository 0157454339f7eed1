"""A table as data, and its cells as text."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from numbers import Integral, Real
from operator import itemgetter
from typing import Any

from boundedlab.report.estimates import Rounded, estimate_columns
from boundedlab.report.text import Rich, Text, tex, to_csv_field, to_plain
from boundedlab.report.verdicts import ComparedNumber

DEFAULT_DECIMALS = 3
LARGEST_PLAIN_NUMBER = 1e7
LINES_OF_A_SHORT_TABLE, LINES_KEPT_TOGETHER = 40, 26


@dataclass(frozen=True)
class Number:
    """A number with its own format, such as `Number(x, ".1e")` or `Number(se, ".2f", "({})")`."""

    value: float
    spec: str = f".{DEFAULT_DECIMALS}f"
    frame: str = "{}"


Cell = Text | Number | ComparedNumber | float | int | None


@dataclass(frozen=True)
class Heading:
    """A row that spans the table and names the panel below it."""

    text: Text


Rows = list[Sequence[Cell] | Heading]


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

    def __post_init__(self) -> None:
        widths = {len(row) for row in self.rows if not isinstance(row, Heading)}
        widths |= {len(self.groups)} - {0}
        if widths - {len(self.columns)}:
            raise ValueError(f"{len(self.columns)} columns, but rows of {sorted(widths)} cells")

    @cached_property
    def compared(self) -> list[bool]:
        """For each column, whether it holds published numbers."""
        body = [row for row in self.rows if not isinstance(row, Heading)]
        places = range(len(self.columns))
        return [any(isinstance(row[n], ComparedNumber) for row in body) for n in places]

    @cached_property
    def widths(self) -> list[int]:
        """Published numbers beside ours get a printed column of their own, so that both align."""
        return [2 if has and not self.stacked else 1 for has in self.compared]

    @property
    def headings(self) -> list[tuple[Text, int]]:
        return list(zip(self.columns, self.widths, strict=True))

    @property
    def spans(self) -> list[tuple[Text, int, int]]:
        """Each group's heading, first printed column (from one) and width."""
        spans, first = [], 1
        for heading, members in groupby(zip(self.groups, self.widths, strict=True), itemgetter(0)):
            width = sum(width for _, width in members)
            spans.append((heading, first, width))
            first += width
        return spans

    @property
    def is_long(self) -> bool:
        """Whether it may run over several pages."""
        return self._lines(len(self.rows)) > LINES_OF_A_SHORT_TABLE

    def opens_block(self, n: int) -> bool:
        """Whether row n starts a panel, or has a label after rows that share an earlier one."""
        row, before = self.rows[n], self.rows[n - 1]
        if n == 0 or isinstance(row, Heading) or isinstance(before, Heading):
            return n > 0 and isinstance(row, Heading)
        return bool(self.label_columns and row[0] and not before[0])

    def may_break_after(self, n: int) -> bool:
        """A page ends between blocks, and inside one only if that is long."""
        starts = self._block_starts
        first, after = max(s for s in starts if s <= n), min(s for s in starts if s > n)
        if self._lines(after - first) > LINES_KEPT_TOGETHER:
            return first + 2 <= n < after - 3 or n == after - 1
        return n == after - 1

    @cached_property
    def _block_starts(self) -> list[int]:
        return [0, *filter(self.opens_block, range(len(self.rows))), len(self.rows)]

    def _lines(self, rows: int) -> int:
        return 2 * rows if self.stacked else rows


def estimates_table(fit: Mapping[str, Any], meanings: Mapping[str, str]) -> Table:
    """From the values of `Estimate.to_dict`."""
    columns = estimate_columns(fit)
    labels = {"Parameter": columns.pop("Parameter")}
    if any(words := [meanings.get(str(name), "") for name in labels["Parameter"]]):
        labels["Meaning"] = list(words)
    rows = [
        [Number(*cell) if isinstance(cell, Rounded) else cell for cell in row]
        for row in zip(*labels.values(), *columns.values(), strict=True)
    ]
    return Table([*labels, *columns], rows, label_columns=len(labels))


def cell_text(cell: Cell) -> Text:
    """What a cell shows; for a comparison, our number."""
    match cell:
        case None:
            return ""
        case ComparedNumber():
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


def published_text(comparison: ComparedNumber) -> str:
    return f"{comparison.published.value:f}".replace("-", "\N{MINUS SIGN}")


def _number(value: float, spec: str) -> Text:
    if math.isnan(value):
        return "\N{EN DASH}"
    if math.isinf(value):
        return tex(r"$\infty$" if value > 0 else r"$-\infty$")
    text = format(
        value, ".2e" if spec.endswith("f") and abs(value) >= LARGEST_PLAIN_NUMBER else spec
    )
    digits, _, exponent = text.partition("e")
    if exponent:
        return tex(rf"${digits} \times 10^{{{int(exponent)}}}$") if value else "0"
    if not text.strip("-0.%"):
        text = text.lstrip("-")
    return text.replace("-", "\N{MINUS SIGN}")


def to_csv(table: Table) -> str:
    """Numbers at full precision. After a compared column come the published value and verdict."""
    has_panels, compared = any(isinstance(row, Heading) for row in table.rows), table.compared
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
            if isinstance(cell, ComparedNumber):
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
        case ComparedNumber():
            return csv_number(cell.reproduced)
        case Number():
            return csv_number(cell.value)
        case Real():
            return csv_number(float(cell))
    return to_csv_field(cell_text(cell))
