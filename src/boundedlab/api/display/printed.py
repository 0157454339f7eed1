"""An estimate as plain text, and the words that its other forms share."""

import math
import textwrap
from collections.abc import Callable

from boundedlab.api.base_estimate import BaseEstimate
from boundedlab.report import estimates
from boundedlab.report.estimates import percent as percent

_WIDTH = 96
_WORDS = ("Parameter", "Prior (mean, SD)", "Identification")


def printed(fit: BaseEstimate, level: float | None) -> str:
    """With intervals, if they are given a `level`."""
    foot = [
        verdict(fit),
        *(_paragraph("Note", note) for note in fit.notes + interval_notes(fit, level)),
        *(_paragraph("Warning", warning) for warning in fit.warnings),
    ]
    head = [fit.title, *(_paragraph(label, text) for label, text in facts(fit, repr).items())]
    return "\n\n".join("\n".join(lines) for lines in (head, _rows(fit, level), foot))


def facts(fit: BaseEstimate, quote: Callable[[str], str] = "“{}”".format) -> dict[str, str]:
    sample = fit.sample
    return {
        "Method": f"{fit.method}. {fit.description}",
        "Columns": ", ".join(f"{role} = {quote(name)}" for role, name in sample["columns"].items()),
        "Data": sample["preparation"],
        "Sample": f"{sample['start']} to {sample['end']}, {sample['observations']} observations",
    }


def verdict(fit: BaseEstimate) -> str:
    if fit.changes:
        return f"Changed after the fit, so without an objective; seed {fit.seed}."
    name, state = fit.objective_name, "converged" if fit.converged else "NOT CONVERGED"
    return f"{name[:1].upper()}{name[1:]} {fit.objective:.3f}; {state}; seed {fit.seed}."


def no_error(fit: BaseEstimate, name: str) -> str:
    return estimates.no_error(fit.to_dict(), name)


def interval_notes(fit: BaseEstimate, level: float | None) -> list[str]:
    if level is None:
        return []
    found = fit.intervals(level)
    methods = {
        str(method): list(rows.index) for method, rows in found.groupby("method", sort=False)
    }
    uses = [f"{method} for {', '.join(names)}" for method, names in methods.items()]
    first = f"The {percent(level)} intervals: {'; '.join(uses if len(uses) > 1 else methods)}."
    return [first, *found.attrs.get("notes", [])]


def _rows(fit: BaseEstimate, level: float | None) -> list[str]:
    columns = estimates.estimate_columns(fit.to_dict(level or False))
    texts = [
        _aligned("<", [head, *map(str, cells)])
        if head in _WORDS
        else _aligned(">", [head, *map(_text, cells)], 10)
        for head, cells in columns.items()
    ]
    meanings = ["", *(fit.meanings.get(str(name), "") for name in columns["Parameter"])]
    return ["  ".join(row).rstrip() for row in zip(*texts, meanings, strict=True)]


def _aligned(side: str, cells: list[str], least: int = 0) -> list[str]:
    width = max(least, *map(len, cells))
    return [f"{cell:{side}{width}}" for cell in cells]


def _text(cell: estimates.Rounded | str) -> str:
    return cell if isinstance(cell, str) else "none" if math.isnan(cell.value) else format(*cell)


def _paragraph(label: str, text: str) -> str:
    # Flags and dates stay whole, so that they can be copied.
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=f"{label + ':':<9}",
        subsequent_indent=" " * 9,
        break_on_hyphens=False,
        break_long_words=False,
    )
