"""The estimates on an index again, as we read the paper's code.

The kernel's noise is drawn anew at every evaluation, which makes the likelihood rough, and a short
Nelder-Mead search runs from each start. We found this reading by search.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, minimize

from boundedlab.arrays import Floats
from boundedlab.core.densities.additive_noise import new_terms
from boundedlab.core.densities.noise_laws import draw_noise
from boundedlab.core.densities.tabulated_density import DensityTable, tabulate
from boundedlab.models.brock_hommes.plain_arithmetic import plain_height
from boundedlab.pipeline.context import Context
from boundedlab.results import Outputs
from boundedlab.seeds import stream
from boundedlab.studies.brock_hommes.empirical import STUDY, sample
from boundedlab.studies.brock_hommes.estimation import IndexEstimation
from boundedlab.studies.brock_hommes.settings import IndexSimplex

# A table costs more than an evaluation, so each evaluation picks one from a stock.
_TABLES = 4000


def estimates(settings: IndexSimplex, context: Context) -> Outputs:
    """For each specification, `fits_<name>`: β and the biases are in its `units`."""
    index, effort = settings.index, settings.estimates
    identity = context.seed, STUDY, index.series, "simplex"
    count = min(_TABLES, effort.runs * effort.starts * settings.evaluations)
    stocks = {}
    for law in {spec.law for spec in effort.specifications.values()}:
        generator = stream(*identity, "tables", law)
        stocks[law] = [tabulate(draw_noise(generator, law, effort.draws)) for _ in range(count)]
    outputs = {}
    for name, spec in context.progress(list(effort.specifications.items()), "specifications"):
        problem, fits = (
            IndexEstimation(spec, sample(index, spec, context)["deviation"].to_numpy()),
            [],
        )
        for run in range(effort.runs):
            generator = stream(*identity, name, run)
            loss = rough_loss(problem, settings.units[name], stocks[spec.law], generator)
            starts = problem.space.draw(generator, effort.starts)
            fits.append({"run": run} | _best(problem, loss, starts, settings.evaluations))
        outputs[f"fits_{name}"] = pd.DataFrame(fits).assign(periods=problem.periods)
    return outputs


def rough_loss(
    problem: IndexEstimation,
    unit: float,
    tables: Sequence[DensityTable],
    generator: np.random.Generator,
) -> Callable[[Floats], float]:
    """Minus the log likelihood per period in index points, for parameters of deviations / unit."""
    names, sd = problem.space.names, problem.scale / unit
    history, vector, free = problem.draw_likelihood(generator).arrays(names)
    to_standard = np.array([sd**2 if n == "beta" else 1 / sd if n[0] == "b" else 1 for n in names])
    terms, no_gradient = new_terms(0, problem.periods), np.empty(0)
    to_points = math.log(problem.scale / problem.spec.gross_rate)

    def loss(point: Floats) -> float:
        vector[free] = point * to_standard
        noise = tables[int(generator.random() * len(tables))]
        height = plain_height(history, vector, free[:0], noise, terms, no_gradient)
        return to_points - height if math.isfinite(height) else math.inf

    return loss


def _best(
    problem: IndexEstimation, loss: Callable[[Floats], float], starts: Floats, evaluations: int
) -> dict[str, float]:
    space = problem.space
    bounds = Bounds(space.lower, space.upper) if problem.spec.model.bounded else None
    # SciPy subtracts one infinite loss from another where a whole simplex is unusable.
    with np.errstate(invalid="ignore"):
        ends = [
            minimize(
                loss, start, method="Nelder-Mead", bounds=bounds, options={"maxfev": evaluations}
            )
            for start in starts
        ]
    best = min(ends, key=lambda end: float(end.fun))
    if not math.isfinite(best.fun):
        return dict.fromkeys([*space.names, "objective"], math.nan)
    return space.box.named(best.x) | {"objective": -best.fun * problem.periods}
