"""`--report`: all that follows a fit, on one page."""

import math
from collections.abc import Iterator
from importlib.metadata import version

import pandas as pd

from boundedlab.analysis.stability import EXPLOSIVE
from boundedlab.api.after_fit import AnalysedEstimate
from boundedlab.api.display import printed, tables
from boundedlab.api.display.future_plots import with_unit
from boundedlab.api.display.past_plots import NothingHidden
from boundedlab.api.display.plots import KINDS, draw, usual_kinds
from boundedlab.data.preparing.options import date_label
from boundedlab.errors import BoundedLabError
from boundedlab.report.single_page import (
    Block,
    Caption,
    Caveat,
    PageSection,
    block_html,
    single_page,
)
from boundedlab.report.table import Cell, Heading, Number, Rows, Table
from boundedlab.report.text import Text


def page(fit: AnalysedEstimate, level: float | None) -> str:
    sections, failed = [], dict[str, list[str]]()
    warnings: dict[Caveat, None] = {}
    for kind in usual_kinds(fit):
        blocks: list[Block] = []
        try:
            # Figures are laid out only now, which can fail too.
            for block in _blocks(fit, kind, level):
                blocks.append(block_html(block))
                if isinstance(block, Caveat) and kind != "estimates":
                    warnings[block] = None
        except NothingHidden:
            continue
        except BoundedLabError as error:
            failed.setdefault(str(error), []).append(KINDS[kind].title)
        except Exception as error:  # A long fit must not lose its page to one fault of ours.
            failed.setdefault(f"An unexpected error: {error!r}.", []).append(KINDS[kind].title)
        if blocks:
            sections.append(PageSection(KINDS[kind].title, blocks))
    if warnings:
        sections[0] = PageSection(sections[0].title, [*warnings, *sections[0].blocks])
    if failed:
        causes = [Caveat(f"{', '.join(titles)}. {cause}") for cause, titles in failed.items()]
        sections.insert(1, PageSection("What could not be shown", causes))
    subtitle = f"boundedlab {version('boundedlab')}, model {fit.model}"
    return single_page(fit.title, sections, subtitle)


def _blocks(fit: AnalysedEstimate, kind: str, level: float | None) -> Iterator[Block]:
    options = {}
    if kind == "estimates":
        options = {"intervals": level or False}
        yield from (Caption(f"{label}: {text}") for label, text in printed.facts(fit).items())
        yield from map(Caveat, fit.warnings)
        yield tables.estimates(fit, level)
        yield Caption(" ".join(tables.notes(fit, level)))
    drawing = draw(fit, kind, options)
    yield from _warnings(drawing.notes)
    yield drawing.figure
    yield _caption(drawing.notes)
    if kind == "diagnostics":
        found = fit.diagnostics()
        yield _shock_tests(found[found["kind"] == "shock"])
        yield from _warnings(found.attrs["notes"])
        yield _moments(found[found["kind"] == "moment"])
        yield _caption([*found.attrs["notes"], "A star marks the flagged ones."])
    if kind == "forecast" and drawing.table is not None:
        yield _forecasts(drawing.table)


def _warnings(notes: list[str]) -> list[Caveat]:
    return [Caveat(note) for note in notes if note.startswith(EXPLOSIVE)]


def _caption(notes: list[str]) -> Caption:
    return Caption(" ".join(note for note in notes if not note.startswith(EXPLOSIVE)))


def _shock_tests(found: pd.DataFrame) -> Table:
    rows: Rows = [
        [name, row["check"], Number(row["value"], ".2f"), *_judged(row), row["detail"]]
        for name, row in _by_name(found)
    ]
    return Table(["Shock", "Check", "Statistic", "p-value", "", ""], rows, label_columns=2)


def _moments(found: pd.DataFrame) -> Table:
    rows: Rows = []
    spreads = found[found["check"] == "SD"].set_index("name")["value"]
    for name, row in _by_name(found):
        # The data set the digits, since an explosive model's band would leave them none.
        size = 1 / 2 if "correlation" in row["check"] else spreads[row["name"]]
        numbers = [
            Number(one, _format(min(size, one) if row["check"] == "SD" else size))
            for one in row[["value", "model", "low", "high"]]
        ]
        rows.append([name, row["check"], *numbers, *_judged(row)])
    columns = ["Series", "Moment", "Data", "Model", "2.5%", "97.5%", "p-value", ""]
    return Table(columns, rows, label_columns=2)


def _by_name(found: pd.DataFrame) -> Iterator[tuple[str, pd.Series]]:
    """A name stands only in its first row."""
    for name, rows in found.groupby("name", sort=False):
        for place, (_, row) in enumerate(rows.iterrows()):
            yield "" if place else str(name), row


def _judged(row: pd.Series) -> tuple[Cell, Text]:
    return "< 0.001" if row["p_value"] < 0.001 else row["p_value"], "*" * bool(row["flagged"])


def _forecasts(found: pd.DataFrame) -> Table:
    rows: Rows = []
    level = printed.percent(found["level"].iloc[0])
    for name, own in found.groupby("variable", sort=False):
        widths = own["high"] - own["low"]
        spec = _format(widths[widths > 0].min())
        rows.append(Heading(with_unit(str(name), found.attrs["units"])))
        for label, key in {"Mean": "mean", f"{level} low": "low", f"{level} high": "high"}.items():
            rows.append([label, *(Number(value, spec) for value in own[key])])
    return Table(["", *map(date_label, own["date"])], rows)


def _format(size: float) -> str:
    """Enough decimals for three digits of a number of this size."""
    decimals = max(2 - math.floor(math.log10(size)), 0) if 0 < size < math.inf else 3
    return f",.{decimals}f" if decimals <= 8 else ".2e"
