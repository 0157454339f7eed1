"""An estimate as plain text, and the words that its other forms share."""

import math
import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from boundedlab.api.result import Estimate

_WIDTH = 96


def printed(fit: "Estimate", level: float | None) -> str:
    """With intervals, if they are given a `level`."""
    foot = [
        verdict(fit),
        *(_paragraph("Note", note) for note in fit.notes + interval_notes(fit, level)),
        *(_paragraph("Warning", warning) for warning in fit.warnings),
    ]
    head = [fit.title, *(_paragraph(label, text) for label, text in facts(fit, repr).items())]
    return "\n\n".join("\n".join(lines) for lines in (head, _rows(fit, level), foot))


def facts(fit: "Estimate", quote: Callable[[str], str] = "“{}”".format) -> dict[str, str]:
    sample = fit.sample
    return {
        "Method": f"{fit.method}. {fit.description}",
        "Columns": ", ".join(f"{role} = {quote(name)}" for role, name in sample["columns"].items()),
        "Data": sample["preparation"],
        "Sample": f"{sample['start']} to {sample['end']}, {sample['observations']} observations",
    }


def verdict(fit: "Estimate") -> str:
    if fit.changes:
        return f"Changed after the fit, so without an objective; seed {fit.seed}."
    name, state = fit.objective_name, "converged" if fit.converged else "NOT CONVERGED"
    return f"{name[:1].upper()}{name[1:]} {fit.objective:.3f}; {state}; seed {fit.seed}."


def no_error(fit: "Estimate", name: str) -> str:
    """What stands in place of a parameter's standard error, if it has none."""
    if name in fit.changes:
        return "changed"
    if name in fit.fixed:
        return "fixed"
    if name in fit.on_bound:
        return "on bound"
    return "" if math.isfinite(fit.standard_errors[name]) else "none"


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def interval_notes(fit: "Estimate", level: float | None) -> list[str]:
    if level is None:
        return []
    found = fit.intervals(level)
    methods = {
        str(method): list(rows.index) for method, rows in found.groupby("method", sort=False)
    }
    uses = [f"{method} for {', '.join(names)}" for method, names in methods.items()]
    first = f"The {percent(level)} intervals: {'; '.join(uses if len(uses) > 1 else methods)}."
    return [first, *found.attrs.get("notes", [])]


def _rows(fit: "Estimate", level: float | None) -> list[str]:
    values = fit.parameters | fit.fixed
    errors = [no_error(fit, name) or _number(fit.standard_errors[name]) for name in values]
    columns = [
        _aligned("<", ["Parameter", *values]),
        _aligned(">", ["Estimate", *map(_number, values.values())], 11),
        _aligned(">", ["Std. error", *errors], 11),
    ]
    if level is not None:
        columns += _interval_columns(fit.intervals(level), list(values), percent(level))
    meanings = [f" {text}" for text in ("", *(fit.meanings.get(name, "") for name in values))]
    return [" ".join(row).rstrip() for row in zip(*columns, meanings, strict=True)]


def _interval_columns(found: pd.DataFrame, names: list[str], level: str) -> list[list[str]]:
    columns = []
    for end in ("low", "high"):
        cells = [_number(found[end][name]) if name in found.index else "" for name in names]
        columns.append(_aligned(">", [f"{level} {end}", *cells], 9))
    if found["identification"].ne("").any():
        flags = [f" {found['identification'].get(name, '')}" for name in names]
        columns.append(_aligned("<", [" Identification", *flags]))
    return columns


def _aligned(side: str, cells: list[str], least: int = 0) -> list[str]:
    width = max(least, *map(len, cells))
    return [f"{cell:{side}{width}}" for cell in cells]


def _number(value: float) -> str:
    if not math.isfinite(value):
        return "none" if math.isnan(value) else str(value)
    return f"{value:.4f}" if value == 0 or 5e-4 <= abs(value) < 1e5 else f"{value:.1e}"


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
