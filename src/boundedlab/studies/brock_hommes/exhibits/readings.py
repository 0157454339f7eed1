"""The ways to read the paper under which its claims are tested."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from boundedlab.report.claims import Finding, Reading, Reason
from boundedlab.report.statistics import FEWEST_RUNS, Z_95
from boundedlab.report.text import Text
from boundedlab.report.wording import capitalised
from boundedlab.studies.brock_hommes.exhibits.common import (
    PAPER_INDICES,
    Cells,
    Run,
    active_set_fits,
    needs,
    simulated_fits,
)
from boundedlab.studies.brock_hommes.exhibits.index_tables import (
    IndexCase,
    exact_estimates,
)
from boundedlab.studies.brock_hommes.exhibits.simulation_tables import (
    CRITICAL_VALUE,
    likelihood_ratios,
)

CONVERGED, IMITATED = "converged search", "the paper's search, imitated"
PER_PERIOD, SUMMED = "statistic per period", "summed statistic"
EXACT, RATIO, TRAILING = "exact ML, robust errors", "likelihood ratio", "trailing mean"
PROFILE = "profile likelihood"
NOT_RUN = Reading(IMITATED, None, "This run leaves it out.", Reason.TOO_FEW_RUNS, searched=True)
TRIED = {"active_set": 3, "simplex": 6}
"""The variants of each imitation that we tried."""

Rule = Callable[[Sequence[bool]], bool]
"""From whether each sample's estimate is significant, whether a claim holds."""


def of_grids(run: Run, read: Callable[[Run, str], Cells], names: Sequence[str]) -> Cells:
    """The cells of one grid, or of several that have the same panels and rows, joined."""
    parts = [read(run, name) for name in names]
    return {key: pd.concat(part[key] for part in parts if key in part) for key in parts[0]}


def by_search(
    run: Run,
    names: Sequence[str],
    assess: Callable[[Cells], tuple[bool, str]],
    needed: int = FEWEST_RUNS,
) -> list[Reading]:
    fits = of_grids(run, simulated_fits, names)
    runs = [len(table) // len(names) for table in fits.values()]
    converged = Reading.from_runs(CONVERGED, *assess(fits), runs, needed)
    if not run.has("active_set"):
        return [converged, NOT_RUN]
    holds, text = assess(of_grids(run, active_set_fits, names))
    imitated = Reading.from_runs(IMITATED, holds, text, [run.settings.active_set.runs], needed)
    return [converged, replace(imitated, searched=True, tried=TRIED["active_set"])]


def rejections(run: Run, fits: Cells, statistic: str, switching: bool) -> float:
    ratios = pd.concat(
        likelihood_ratios(fits[key]) / (cell.periods if statistic == PER_PERIOD else 1)
        for key, cell in run.settings.beliefs.grids["table_20"].cells().items()
        if (cell.beta > 0) == switching
    )
    return float((ratios > CRITICAL_VALUE).mean())


def on_indices(run: Run, parameter: str, rule: Rule, positive: bool = False) -> list[Reading]:
    found = exact_estimates(run, "switching_", list(PAPER_INDICES))
    readings = list(over_runs(run, [case for case, _ in found], parameter, rule, positive))
    for name, prefix in ((EXACT, "switching_"), (TRAILING, "trailing_")):
        rows = [row for _, row in exact_estimates(run, prefix, list(PAPER_INDICES))]
        pairs = [(row[parameter], row[f"{parameter}_se"]) for row in rows]
        readings.append(by_count(name, _significant(pairs, positive), rule))
    return readings


def over_runs(
    run: Run, chosen: Sequence[IndexCase], parameter: str, rule: Rule, positive: bool = False
) -> Iterator[Reading]:
    """The paper's own test, which sets the median over runs against their SD."""
    for name, read in ((CONVERGED, IndexCase.fits), (IMITATED, IndexCase.simplex_fits)):
        tables = [fits[parameter] for case in chosen if (fits := read(case, run)) is not None]
        if len(tables) < len(chosen):
            yield NOT_RUN
            continue
        pairs = [(draws.median(), draws.std()) for draws in tables]
        one = by_count(name, _significant(pairs, positive), rule)
        runs = [draws.count() for draws in tables]
        one = Reading.from_runs(name, one.holds, one.evidence, runs, reason=one.reason)
        yield replace(one, searched=True, tried=TRIED["simplex"]) if name == IMITATED else one


def _significant(pairs: Sequence[tuple[float, float]], positive: bool) -> list[bool | None]:
    """From estimates and their errors; None where an error is lacking."""
    return [
        bool((value if positive else abs(value)) > Z_95 * error) if np.isfinite(error) else None
        for value, error in pairs
    ]


def by_count(name: str, significant: Sequence[bool | None], rule: Rule) -> Reading:
    """Samples without an error leave it undecided only if they could turn it."""
    outcomes = {
        rule([fill if one is None else one for one in significant]) for fill in (True, False)
    }
    text = f"{sum(map(bool, significant))} of {len(significant)} samples significant."
    return Reading(
        name, outcomes.pop() if len(outcomes) == 1 else None, text, Reason.NUMERICAL_ERROR
    )


def overview(readings: Sequence[Reading]) -> Text:
    text: Text = ""
    for one in readings:
        found = " (found by search)" * one.searched
        text += (" " if text else "") + f"{capitalised(one.name)}{found}: " + one.evidence
    return text


def across_indices(run: Run, readings: Sequence[Reading], evidence: Text) -> Finding:
    if needs(run, "estimates", PAPER_INDICES):
        evidence += " Some of the paper's indices are missing; see Table 6."
        readings = [replace(one, holds=None, reason=Reason.STAND_IN) for one in readings]
    return Finding.across(readings, evidence)
