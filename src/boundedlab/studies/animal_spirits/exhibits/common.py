"""What the study's tables, figures and claims share."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from boundedlab.estimators.moments import matching as moments
from boundedlab.report import statistics
from boundedlab.report.exhibit import Evidence
from boundedlab.report.frames import by_cell, where
from boundedlab.report.statistics import Z_95, Statistic
from boundedlab.report.text import Text, tex
from boundedlab.report.wording import outcomes
from boundedlab.studies.animal_spirits.settings import (
    PARAMETERS,
    ParameterName,
    Settings,
    Specification,
)

Run = Evidence[Settings]


def estimated(specs: Iterable[Specification]) -> list[ParameterName]:
    free = {name for spec in specs for name in spec.free}
    return sorted(free, key=PARAMETERS.index)


def fits(run: Run, task: str, sample: str = "") -> dict[str, pd.DataFrame]:
    """A task's fits by cell, on one sample if it has several."""
    table = run[task].table("fits")
    return by_cell(where(table, sample=sample) if sample else table)


def kind(spec: Specification) -> str:
    if spec.expectations == "rational":
        return "Rational"
    return "Pure" if spec.fixed.get("alpha") == spec.fixed.get("chi") == 0 else "Hybrid"


def intensity(spec: Specification) -> Text:
    if spec.expectations == "rational":
        return ""
    gamma = spec.fixed.get("gamma")
    return tex(r"$\gamma$ free" if gamma is None else rf"$\gamma = {gamma:g}$")


def title(spec: Specification) -> Text:
    return kind(spec) if spec.expectations == "rational" else f"{kind(spec)}, " + intensity(spec)


def average(spec: Specification, draws: pd.Series) -> float | Statistic:
    """The estimate: the rational model's only one, or the mean over seeds."""
    return float(draws.iloc[0]) if spec.expectations == "rational" else statistics.mean(draws)


def interval_end(
    run: Run, spec: Specification, rows: pd.DataFrame, name: ParameterName, side: int
) -> float | Statistic:
    """The lower (side -1) or upper (+1) end of the paper's 95% interval, cut to what is allowed."""
    floor = (run.settings.estimator.bounds | spec.bounds)[name][0]
    ceiling = 1.0 if name in ("alpha", "chi", "phi_r", "rho") else math.inf
    if spec.expectations == "rational":
        row = rows.iloc[0]
        end = row[name] + side * Z_95 * row.get(f"{name}_se", math.nan)
        return float(np.clip(end, floor, ceiling))
    draws = rows[name].dropna()
    spread, deviations = draws.std(), draws - draws.mean()
    # The delta method for mean ± 1.96 SD, which allows for skewed estimates.
    influence = deviations + (side * Z_95 * deviations**2 / (2 * spread) if spread else 0.0)
    end = float(np.clip(draws.mean() + side * Z_95 * spread, floor, ceiling))
    return Statistic(end, statistics.mean(influence).standard_error, len(draws))


def nominal_p(run: Run, spec: Specification, rows: pd.DataFrame) -> float:
    return moments.j_test(rows["objective"].mean(), run.settings.estimator.moments, len(spec.free))


def bootstrap_p(samples: pd.DataFrame) -> float:
    return moments.bootstrap_p_value(0.0, (samples["objective"] - samples["observed"]).to_numpy())


def outcome(run: Run, task: str) -> str:
    return outcomes(run[task].table("fits"))
