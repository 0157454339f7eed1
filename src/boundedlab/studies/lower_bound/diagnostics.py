"""How accurate the solution is at a point, and how much the grid matters there."""

import math

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.core.kalman import kalman_filter
from boundedlab.errors import ModelError
from boundedlab.estimators.particle_filter import Filtered
from boundedlab.models.lower_bound.accuracy import equation_errors, linear_state_space
from boundedlab.models.lower_bound.dynamics import SHOCKS, SIGNALS, STATES, escaped, simulate
from boundedlab.studies.lower_bound.estimation import error_sd, run_filter, solve_model
from boundedlab.studies.lower_bound.points import Point
from boundedlab.studies.lower_bound.settings import Filter, Implications

PERIODS, PATHS = 100, 2000


def accuracy(
    settings: Implications,
    point: Point,
    data: Floats,
    filtered: Filtered,
    generator: np.random.Generator,
) -> pd.DataFrame:
    """Equation errors and inflation's SD at the ends of simulated paths, and the data's fit."""
    solution, p = point.solution, point.solution.economy.parameters
    shocks = generator.standard_normal((PERIODS, SHOCKS, PATHS))
    states, signals = simulate(solution, shocks)
    kept = ~escaped(states)
    euler, phillips = np.abs(equation_errors(solution, states[-2][:, kept], shocks[-1][:, kept]))
    reach = dict(zip(STATES, 100 * np.abs(filtered.means()).max(axis=0), strict=False))
    row = {
        "iterations": solution.iterations,
        "binding_share": solution.binding_share,
        "euler_mean": euler.mean(),
        "euler_max": euler.max(),
        "phillips_mean": phillips.mean(),
        "phillips_max": phillips.max(),
        "inflation_sd": signals[-1, SIGNALS.index("inflation"), kept].std(),
        "log_likelihood": filtered.log_likelihood,
        "output_reach": reach["output"],
        "rate_reach": reach["lagged_rate"],
        "technology_reach": reach["technology"] * math.sqrt(1 - p.rho_a**2) / p.sigma_a,
        "preference_reach": reach["preference"] * math.sqrt(1 - p.rho_b**2) / p.sigma_b,
    }
    try:
        linear = linear_state_space(p, error_sd(settings.specification, data))
        row["linear_log_likelihood"] = kalman_filter(linear, data).log_likelihoods.sum()
    except ModelError:
        row["linear_log_likelihood"] = math.nan
    return pd.DataFrame([row])


def other_grids(
    settings: Implications, point: Point, data: Floats, generator: np.random.Generator
) -> pd.DataFrame:
    """The log likelihood on each of the checks' grids; NaN where the model does not solve."""
    guided, rows = Filter(method="guided", particles=settings.filtering.particles), []
    for name, grid in settings.grids.items():
        spec = settings.specification.model_copy(update={"grid": grid})
        try:
            solution = solve_model(spec, point.model, point.values)
            rows.append((name, run_filter(spec, solution, data, guided, generator).log_likelihood))
        except ModelError:
            rows.append((name, math.nan))
    return pd.DataFrame(rows, columns=["grid", "log_likelihood"])
