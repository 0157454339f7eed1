"""What the study's tables and figures share."""

from collections.abc import Iterable
from typing import get_args

import pandas as pd

from boundedlab.report.exhibit import Evidence
from boundedlab.report.frames import by_cell
from boundedlab.studies.heuristic_switching.settings import (
    Cell,
    ParameterName,
    Settings,
    Specification,
)

Run = Evidence[Settings]

QUANTILES = {"median": 0.5, "2.5%": 0.025, "97.5%": 0.975}
ORDER = get_args(ParameterName)


def estimated(specs: Iterable[Specification]) -> list[ParameterName]:
    """The parameters that any of the specifications estimates, in the paper's order."""
    names = {name for spec in specs for name in spec.bounds}
    return [name for name in ORDER if name in names]


def fits(run: Run, task: str) -> dict[str, pd.DataFrame]:
    return by_cell(run[task].table("fits"))


def substitutes(cells: Iterable[Cell]) -> str:
    notes = dict.fromkeys(cell.substitute for cell in cells if cell.substitute)
    return " Substitute parameters. " + " ".join(notes) if notes else ""


def model_name(spec: Specification) -> str:
    return "Rational" if spec.model == "rational" else "Switching"
