"""What the study's tables, figures and claims share."""

import math

import numpy as np
import pandas as pd

from boundedlab.report.exhibit import Evidence
from boundedlab.report.frames import where
from boundedlab.report.text import Rich, tex
from boundedlab.studies.lower_bound.settings import MODELS, Settings

Run = Evidence[Settings]

FEWEST_PARTICLES = 1000
TITLES = dict(
    zip(
        MODELS,
        ["Bounded, notional", "Bounded, nominal", "Rational, notional", "Rational, nominal"],
        strict=True,
    )
)
SOURCES = {"posterior": "Our posterior", "published": "Published means"}
SCHEDULE_TITLES = {"fixed": "The paper's schedule", "adaptive": "Adaptive schedule (ours)"}
_SYMBOLS = {
    "m": "M",
    "m_f": "M^f",
    "h": "h",
    "a_bar": r"\bar{a}",
    "pi_bar": r"\bar{\pi}",
    "psi_pi": r"\psi_\pi",
    "psi_dy": r"\psi_{\Delta y}",
}


def symbol(parameter: str) -> Rich:
    return tex("$" + _SYMBOLS.get(parameter, "\\" + parameter) + "$")


def too_coarse(run: Run) -> str:
    """Why this run's posterior allows no verdict; empty if it does."""
    if run.settings.particles >= FEWEST_PARTICLES:
        return ""
    return f"With {run.settings.particles} parameter particles, too coarse for a verdict."


def posterior_note(run: Run) -> str:
    """For the caption of whatever is drawn at our posterior."""
    points = run["implications"].table("points")
    replaced = "; ".join(TITLES[model] for model in points.loc[~points["is_mean"], "model"])
    note = f" The mean has no solution, so the nearest draw is used for: {replaced}."
    return (note if replaced else "") + f" {too_coarse(run)}".rstrip()


def summary(draws: pd.DataFrame, parameter: str) -> pd.Series:
    """The mean, the 90% interval and the mean's numerical error, from weighted runs."""
    values, weights = draws[parameter], draws["weight"]
    means = (values * weights).groupby(draws["run"]).sum()
    low, high = np.quantile(values, [0.05, 0.95], weights=weights, method="inverted_cdf")
    return pd.Series({"mean": means.mean(), "low": low, "high": high, "error": means.sem()})


def marginal_likelihoods(run: Run, schedule: str) -> pd.DataFrame:
    """log p(Y), with a row per run and a column per model."""
    stages = where(run["posteriors"].table("stages"), schedule=schedule)
    return stages.pivot_table("log_increment", "run", "model", "sum")[list(MODELS)]


def pooled_error(estimates: pd.DataFrame) -> float:
    """The standard error of a column's mean, taking the columns to be equally noisy."""
    return math.sqrt(estimates.var().mean() / len(estimates))
