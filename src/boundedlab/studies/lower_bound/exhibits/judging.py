"""What the verdicts on all claims share: the readings' names and votes, and numerical errors."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from boundedlab.report.claims import Finding, Reading, Reason
from boundedlab.report.text import tex
from boundedlab.studies.lower_bound.exhibits.posteriors import ABSOLUTE, PRINTED, SETUPS

STANDARD_ERRORS = 3
READINGS_SEARCHED = 95

PUBLISHED = "Published means"
PAPERS_GRID = "The paper's grid"
POINTS = {"posterior": PRINTED, "absolute": ABSOLUTE, "published": PUBLISHED}
Judged = tuple[bool | None, str]


def reading(
    name: str, judged: Judged, converged: bool, why: Reason = Reason.NUMERICAL_ERROR
) -> Reading:
    """The paper gives its errors as shares, and the inverse gamma's second number as an SD."""
    holds, evidence = judged
    if not converged:
        holds, why, evidence = None, Reason.TOO_FEW_RUNS, f"{evidence} (not converged)"
    errors, prior = SETUPS.get(name, SETUPS[PRINTED])
    searched = errors == "absolute"
    against_text = searched or prior == "freedom"
    return Reading(name, holds, evidence, why, searched, against_text, READINGS_SEARCHED * searched)


def finding(readings: Sequence[Reading], subject: str, first: str = PRINTED) -> Finding:
    """The evidence quotes the `first` reading, and that at the published means."""
    shown = [one for name in (first, PUBLISHED) for one in readings if one.name == name]
    quoted = " ".join(f"{one.name}: {one.evidence}." for one in shown)
    return Finding.across(readings, tex(subject) + f" {quoted}")


def exceeds(value: float, bar: float, error: float) -> bool | None:
    """None if the value is within numerical error of the bar, on either side."""
    return bool(value >= bar) if abs(value - bar) >= STANDARD_ERRORS * error else None


def posterior_mean(values: pd.Series, draws: pd.Series) -> tuple[float, float]:
    """The mean over resampled draws, and its standard error. Rows of one draw count as one case."""
    deviations = (values - values.mean()).groupby(draws).sum()
    return float(values.mean()), math.sqrt(np.square(deviations).sum()) / len(values)


def mostly(events: pd.Series, draws: pd.Series) -> bool | None:
    """Whether the posterior probability of an event is over a half.

    The error is that at a probability of a half, so a few draws that all agree decide nothing.
    """
    error = math.sqrt(np.square(draws.value_counts(normalize=True)).sum()) / 2
    return exceeds(float(events.mean()), 0.5, error)
