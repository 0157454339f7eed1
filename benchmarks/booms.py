"""How the lower bound's posterior depends on what a solver does where a boom has no solution.

    python -m benchmarks.booms results/runs/<run>/run.json

It reweights the bounded notional-rate posterior of a paper-scale run. The errors count only the
noise of the draws taken here.
"""

import argparse
import math
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import softmax

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.models.lower_bound.accuracy import equation_errors
from boundedlab.models.lower_bound.equations import Parameters
from boundedlab.models.lower_bound.model import SPLINES, Numerics
from boundedlab.models.lower_bound.spline_solver import SHRINKAGE, SplineGrid, SplineSolution, solve
from boundedlab.pipeline.run import Run
from boundedlab.results import Results
from boundedlab.studies.lower_bound.points import resampled

PARTICLES = 512
SHOWN = ["omega", "sigma_b", "h", "a_bar", "m", "m_f"]
# The independent solver's grid. It leaves no node out, and after a failure it tries smaller bounds.
PLAIN = SplineGrid(
    (11, 4, 4, 11), (21, 4, 5, 21), (-3.3, 2.2), (-2.2, 2.2), (-3.5, 3), (-2, 1.8), 1e4, 2e-6
)
SCALES = (1.0, 0.9, 0.8, 0.7, 0.6)


def on_whole(p: Parameters, grid: SplineGrid) -> SplineSolution | None:
    try:
        solution = solve(p, grid, notional=True)
    except ModelError:
        return None
    return solution if solution.shrinkage == 1 else None


def scaled(grid: SplineGrid, scale: float) -> SplineGrid:
    a, b, c, d = (
        (scale * low, scale * high)
        for low, high in (grid.preference, grid.technology, grid.output, grid.rate)
    )
    return grid._replace(preference=a, technology=b, output=c, rate=d)


def drawn_in(grid: SplineGrid, share: float) -> SplineGrid:
    """The grid of our solver's retry."""
    return grid._replace(
        preference=(grid.preference[0], share * grid.preference[1]),
        output=(grid.output[0], (1 + share) / 2 * grid.output[1]),
        boom=share**2 * grid.boom,
    )


def errors_in_sample(solution: SplineSolution, means: Floats) -> dict[str, float]:
    """Root mean square errors of the two equations at the filtered states, in per cent."""
    p = solution.economy.parameters
    (y, rate, mu, z, _, inflation, _), (last_y, last_rate, last_mu, last_z) = (
        means[1:].T,
        means[:-1, :4].T,
    )
    target = p.psi_pi * (inflation - p.pi_bar) / 100 + p.psi_y * y + p.psi_dy * (y - last_y + mu)
    shocks = [
        (mu - p.rho_a * last_mu) / p.sigma_a,
        (z - p.rho_b * last_z) / p.sigma_b,
        (rate - p.rho_r * last_rate - (1 - p.rho_r) * target) / p.sigma_r,
    ]
    euler, pricing = equation_errors(solution, means[:-1, :4].T, 100 * np.array(shocks), nodes=3)
    sizes = 100 * np.sqrt(np.mean(np.square([euler, pricing]), axis=1))
    return {"euler": sizes[0], "pricing": sizes[1]}


def at_draw(values: dict[str, float], data: Floats, seed: int) -> dict[str, float]:
    """Each other treatment's likelihood, as a ratio to ours. It is zero without a solution."""
    p, ours = Parameters(**values), solve(Parameters(**values), SPLINES, notional=True)
    filtered = Numerics().filtered(ours, data, np.random.default_rng(seed), PARTICLES, keep=True)

    def ratio(solution: SplineSolution | None) -> float:
        if solution is None:
            return 0.0
        other = Numerics().filtered(solution, data, np.random.default_rng(seed), PARTICLES)
        return math.exp(other.log_likelihood - filtered.log_likelihood)

    row = values | errors_in_sample(ours, filtered.means()) | {"kept": ours.shrinkage}
    row |= {"Ours": 1.0, "Ours, whole grid only": float(ours.shrinkage == 1)}
    last = SHRINKAGE[-1]
    furthest = ours if ours.shrinkage == last else solve(p, drawn_in(SPLINES, last), notional=True)
    row["Ours, always drawn in furthest"] = ratio(furthest)
    found = 0.0
    for scale in SCALES:
        found = found or ratio(on_whole(p, scaled(PLAIN, scale)))
        row[f"Plain grid, shrunk to {scale:.0%} at most"] = found
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    parser.add_argument("--draws", type=int, default=400)
    arguments = parser.parse_args()
    tasks = Run.model_validate_json(arguments.run.read_bytes()).studies["lower_bound"].tasks
    data = Results(tasks["sample"].outputs).table("sample").to_numpy()
    runs = [one for name, one in tasks.items() if name.startswith("bounded_notional_adaptive")]
    draws = pd.concat([Results(one.outputs).table("draws") for one in runs], ignore_index=True)
    draws["weight"] = softmax(draws["log_ratio"].to_numpy())
    chosen = resampled(draws, "bounded_notional", arguments.draws)
    table = pd.DataFrame([at_draw(values, data, row) for row, values in chosen])
    rows = {}
    for name, ratios in table.loc[:, "Ours":].items():
        rows[name] = {
            "solved": (ratios > 0).mean(),
            "change in log p(Y)": np.log(ratios.mean()),
            "error": ratios.sem() / ratios.mean(),
            "median log ratio": np.log(ratios[ratios > 0]).median(),
        } | dict(zip(SHOWN, ratios @ table[SHOWN] / ratios.sum(), strict=True))
    print(pd.DataFrame(rows).T.round(2).to_string())
    by_grid = table.groupby("kept")
    summary = by_grid[["omega", "euler", "pricing"]].median().assign(draws=by_grid.size())
    print(summary.round(3).to_string())


if __name__ == "__main__":
    main()
