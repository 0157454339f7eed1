"""How accurate the solution is at a point, and how much the grid matters there."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.core.linear.kalman import kalman_filter
from boundedlab.core.particles.particle_filter import Filtered
from boundedlab.errors import ModelError
from boundedlab.estimators.posterior.importance_density import fit_student
from boundedlab.models.lower_bound.accuracy import (
    along_paths,
    covered,
    linear_state_space,
)
from boundedlab.models.lower_bound.dynamics import (
    SHOCKS,
    STATES,
    AnySolution,
)
from boundedlab.models.lower_bound.spline_solver import SHRINKAGE, SplineSolution
from boundedlab.studies.lower_bound.estimation import (
    cloud,
    error_sd,
    prior_of,
    run_filter,
    solve_model,
)
from boundedlab.studies.lower_bound.points import PosteriorPoint
from boundedlab.studies.lower_bound.settings import Filter, Implications, NumericalVariant, Splines

PERIODS, PATHS = 100, 2000
# The checks of the solver get this many times the particles and draws of the figures.
PRECISION = 4
RANGES = ("preference", "technology", "output", "rate")


def accuracy(
    settings: Implications,
    point: PosteriorPoint,
    data: Floats,
    filtered: Filtered,
    generator: np.random.Generator,
    solutions: Sequence[AnySolution] = (),
) -> pd.DataFrame:
    """Equation errors and inflation's SD at the ends of simulated paths, and the data's fit."""
    p = point.solution.economy.parameters
    row = along_paths(point.solution, generator.standard_normal((PERIODS, SHOCKS, PATHS))) | {
        "log_likelihood": filtered.log_likelihood,
        "covered": covered(point.solution, filtered.means()[:, : len(STATES)]).mean(),
    }
    if kept_shares := [one.shrinkage for one in solutions if isinstance(one, SplineSolution)]:
        row["drawn_in"] = np.mean(np.less(kept_shares, 1))
        row["drawn_in_most"] = np.mean(np.equal(kept_shares, SHRINKAGE[-1]))
        whole = [
            one.economy.parameters
            for one, kept in zip(solutions, kept_shares, strict=True)
            if kept == 1
        ]
        for name in ("m", "m_f", "omega"):
            row[f"{name}_on_whole_grid"] = pd.Series([getattr(one, name) for one in whole]).mean()
    try:
        linear = linear_state_space(p, error_sd(point.spec(settings), data))
        row["linear_log_likelihood"] = kalman_filter(linear, data).log_likelihoods.sum()
    except ModelError:
        row["linear_log_likelihood"] = math.nan
    return pd.DataFrame([row])


def solved_shares(
    settings: Implications, point: PosteriorPoint, generator: np.random.Generator
) -> dict[str, float]:
    """Of draws from a normal with the posterior's moments, under our solver and the paper's.

    The posterior's own draws would not do, since those without a solution have no weight.
    """
    if point.source != "posterior" or point.draws is None:
        return {}
    prior = prior_of(settings.priors, point.model)
    points, weights = cloud(point.draws[point.draws["weight"] > 0], point.model)
    fit = fit_student(prior.to_line(points)[0], np.log(weights))
    count = PRECISION * settings.filtering.draws
    drawn = prior.from_line(generator.multivariate_normal(fit.loc, fit.shape, count))
    drawn = drawn[np.isfinite(prior.log_density(drawn))]

    def solves(spec: NumericalVariant, values: Floats) -> bool:
        try:
            solve_model(spec, point.model, dict(zip(prior.names, values, strict=True)))
        except ModelError:
            return False
        return True

    specs = {
        "solved": point.spec(settings),
        "solved_by_paper": NumericalVariant.of(settings.specification),
    }
    return {
        name: sum(solves(spec, one) for one in drawn) / max(len(drawn), 1)
        for name, spec in specs.items()
    }


def refined(grid: Splines) -> Splines:
    """With every step halved, and a tighter tolerance."""
    halved = {
        key: tuple(2 * n - 1 for n in getattr(grid, key)) for key in ("points", "final_points")
    }
    return grid.model_copy(update=halved | {"tolerance": grid.tolerance / 10})


def other_grids(
    settings: Implications, point: PosteriorPoint, data: Floats, generator: np.random.Generator
) -> pd.DataFrame:
    """The log likelihood under other solvers and readings; NaN where the model does not solve."""
    ours = NumericalVariant.of(point.spec(settings), splines=settings.splines)
    finer = refined(settings.splines)
    wider = {key: tuple(1.25 * end for end in getattr(finer, key)) for key in RANGES}
    variants = {
        "splines": ours,
        "refined": NumericalVariant.of(ours, splines=finer),
        "widened": NumericalVariant.of(ours, splines=finer.model_copy(update=wider)),
        "other_errors": NumericalVariant.of(
            ours, errors="relative" if ours.errors == "absolute" else "absolute"
        ),
    }
    rows = []
    checks = {
        f"check_{name}": NumericalVariant.of(ours, splines=None, grid=grid)
        for name, grid in settings.grids.items()
    }
    for name, spec in (variants | checks).items():
        particles = settings.filtering.particles * (PRECISION if name in variants else 1)
        guided = Filter(method="guided", particles=particles)
        try:
            solution = solve_model(spec, point.model, point.values)
            rows.append((name, run_filter(spec, solution, data, guided, generator).log_likelihood))
        except ModelError:
            rows.append((name, math.nan))
    return pd.DataFrame(rows, columns=["grid", "log_likelihood"])
