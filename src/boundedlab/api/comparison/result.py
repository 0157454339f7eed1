"""The outcome of a race: as tables, text, JSON and a page."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from boundedlab.api.writing import File, write
from boundedlab.data.preparing.options import date_label
from boundedlab.experiments.race import tables
from boundedlab.experiments.race.league import League
from boundedlab.experiments.race.winners import winners
from boundedlab.report.table import Heading, Table, cell_text
from boundedlab.report.text import to_plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH = 96


@dataclass(frozen=True, repr=False)
class Comparison:
    league: League
    data: pd.DataFrame
    """The series that were forecast."""
    sample: dict[str, Any]
    design: dict[str, Any]
    notes: list[str]
    warnings: list[str]
    inputs: Sequence[File] = ()
    """The files of the data, which no output may replace."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for each model, best first: out of sample by horizon, and then in sample."""
        return self.league.table

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """A row for each model, origin, horizon and series. A failed one has a `failure`."""
        return _by_model(self.league.forecasts)

    @property
    def scores(self) -> pd.DataFrame:
        """The RMSE, log score, CRPS and the fan's coverage, by model, horizon and series."""
        return self.league.scores

    @property
    def tests(self) -> pd.DataFrame:
        """Diebold-Mariano tests of every pair. A negative statistic favours `model`."""
        return self.league.tests

    @cached_property
    def fits(self) -> pd.DataFrame:
        """Each window's log likelihood, and whether its search converged."""
        return _by_model(self.league.fits)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """By model, origin and parameter."""
        return _by_model(self.league.estimates)

    def facts(self) -> dict[str, str]:
        sample, design = self.sample, self.design
        window = f"the latest {design['window']} periods" if design["window"] else "all the past"
        every, step = design["refit_every"], design["step"]
        return {
            "Columns": ", ".join(f"{role} = {name!r}" for role, name in sample["columns"].items()),
            "Data": sample["preparation"],
            "Sample": f"{sample['start']} to {sample['end']}, {sample['observations']} periods",
            "Origins": f"{design['first_origin']} to {design['last_origin']}, "
            f"{'every period' if step == 1 else f'one period in {step}'} (step = {step}). "
            f"Each model is fitted to {window} at "
            f"{'each' if every == 1 else f'one in {every}'} of them; seed {self.league.seed}.",
        }

    def plot(self, horizon: int | None = None) -> "Figure":
        """Cumulative log scores against a benchmark, by default at the shortest horizon."""
        from boundedlab.api.comparison.page import cumulative_figure

        return cumulative_figure(self.league, horizon)

    def to_html(self, path: File | None = None) -> str:
        """One self-contained page, which is also written to `path` if that is given."""
        from boundedlab.api.comparison.page import page

        text = page(self.league, self.facts(), self.notes, self.warnings)
        if path is not None:
            write(path, text, self.inputs)
        return text

    def to_dict(self) -> dict[str, Any]:
        frames = {"table": self.table.reset_index(), "scores": self.scores, "tests": self.tests}
        frames |= {"forecasts": self.forecasts, "fits": self.fits}
        words = {key: getattr(self, key) for key in ("sample", "design", "notes", "warnings")}
        return words | {"seed": self.league.seed} | {k: _records(v) for k, v in frames.items()}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def __repr__(self) -> str:
        alone = {"": self.league}
        parts = {
            "Out of sample": (tables.league_table(alone), tables.league_note(self.league)),
            "Differences": (tables.differences_table(alone), tables.DIFFERENCES_NOTE),
            "In sample": (tables.in_sample_table(alone), tables.IN_SAMPLE_NOTE),
        }
        blocks = [[_wrapped(f"{label}: {text}") for label, text in self.facts().items()]]
        blocks.append(["Who won", *map(_wrapped, winners(self.league))])
        for title, (table, note) in parts.items():
            blocks.append([title, *_lines(table), textwrap.fill(note, _WIDTH)])
        foot = [f"Note: {one}" for one in self.notes] + [f"Warning: {one}" for one in self.warnings]
        blocks.append(list(map(_wrapped, foot)))
        return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def _by_model(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("model", kind="stable", ignore_index=True) if len(table) else table


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    dates = {name: table[name].map(date_label) for name in ("origin", "date") if name in table}
    return json.loads(table.assign(**dates).to_json(orient="records", double_precision=15))


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ")


def _lines(table: Table) -> list[str]:
    groups = zip(["", *table.groups], table.groups, strict=False)
    rows = [["" if group == before else group for before, group in groups], table.columns]
    rows += [list(map(cell_text, row)) for row in table.rows if not isinstance(row, Heading)]
    plain = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--")
    texts = [[to_plain(cell).translate(plain) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if n < table.label_columns else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in texts
    ]
