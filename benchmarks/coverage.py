"""How often stated errors cover the truth: `python -m benchmarks.coverage [CASE...]`.

The default method has a chapter of the report. These are the other methods, and a wrong model.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import boundedlab as bl
from boundedlab.arrays import Floats
from boundedlab.estimators.posterior.evidence import importance_sample
from boundedlab.estimators.posterior.normal_approximation import climb
from boundedlab.estimators.posterior.peak_evidence import around_peak
from boundedlab.interface.fit import Box, Parameters
from boundedlab.interface.priors import Prior
from boundedlab.seeds import stream

# The lower-bound model's number of parameters, and the noise of its filter.
SIZE, NOISE, RUNS = 16, 0.6, 100
TRUTH = {"mu": 0.3, "rho": 0.5, "sigma": 1.0}
Row = tuple[str, int, int, float, float]


@bl.model(
    parameters={"mu": (-3, 3), "rho": (-0.95, 0.95), "sigma": (0.1, 3)},
    variables={"x": 0.6},
    shocks=["e"],
    observed=["x"],
)
def autoregression(p: Any, last: Any, shock: Any, now: Any) -> None:
    now.x = p.mu + p.rho * last.x + p.sigma * shock.e


@bl.model(
    parameters={"level": (0.05, 3), "noise": (0.05, 3)},
    variables={"y": 0.0, "state": 0.0},
    shocks=["u", "v"],
    observed=["y"],
)
def local_level(p: Any, last: Any, shock: Any, now: Any) -> None:
    now.state = last.state + p.level * shock.u
    now.y = now.state + p.noise * shock.v


def evidence() -> Iterator[Row]:
    """A regression with a normal prior, from the prior to the evidence, with a noisy likelihood."""
    x = stream(0, "x").standard_normal((60, SIZE)) + 0.5
    y = x @ stream(0, "slopes").standard_normal(SIZE) + stream(0, "y").standard_normal(60)
    truth = stats.multivariate_normal(cov=x @ x.T + np.eye(60)).logpdf(y)
    prior, constant = Prior({str(n): stats.norm() for n in range(SIZE)}), 30 * np.log(2 * np.pi)

    def noisy(point: Floats, generator: np.random.Generator) -> float:
        gaps = y - x @ point
        return -gaps @ gaps / 2 - constant + NOISE * generator.standard_normal() - NOISE**2 / 2

    found = []
    for run in range(RUNS):
        start = prior.draw(stream(run, "prior"), 1000), np.ones(1000)
        pilot = climb(noisy, prior, *start, 460, partial(stream, run, "rough"))
        effort = {"most_rounds": 3, "round_draws": 600}
        found.append(importance_sample(noisy, prior, *pilot, 2800, partial(stream, run), **effort))
    covers = [abs(one.log_evidence - truth) < 1.96 * one.standard_error for one in found]
    yield "log evidence", RUNS, sum(one.converged for one in found), np.mean(covers), np.nan


def peak_evidence() -> Iterator[Row]:
    """The race's marginal likelihood, for ten normal factors of which three peak on a bound."""
    box, sds = (
        Box({str(n): (0 if n < 3 else -1, 1) for n in range(10)}),
        np.geomspace(0.01, 0.2, 10),
    )
    truth = np.log(np.sqrt(2 * np.pi) * sds / 2).sum()

    def height(point: Parameters, generator: np.random.Generator) -> float:
        return -float(np.square(box.vector(point) / sds).sum()) / 2

    peak = dict.fromkeys(box.names, 0.0)
    found = [
        around_peak(height, box, peak, None, 4000, partial(stream, run), {}) for run in range(RUNS)
    ]
    covers = [abs(one.log_evidence - truth) < 1.96 * one.standard_error for one in found]
    yield "log evidence", RUNS, sum(one.converged for one in found), np.mean(covers), np.nan


def fits(
    model: Any,
    truth: dict[str, float],
    periods: int,
    runs: int,
    /,
    fat: bool = False,
    **options: Any,
) -> Iterator[Row]:
    """`fat` shocks are Laplace. A fit without a standard error does not cover by it."""
    model = bl.get_model(model) if isinstance(model, str) else model
    values, tables = model.complete(truth), []
    for run in range(runs):
        generator, shape = stream(run, "coverage"), (periods, len(model.shocks))
        shocks = generator.laplace(0, 0.5**0.5, shape) if fat else generator.normal(size=shape)
        data = pd.DataFrame(model.observed_path(values, shocks), columns=model.observed)
        fit = bl.estimate(model, data, seed=run, **options)
        tables.append(fit.to_frame().join(fit.intervals()).assign(converged=fit.converged))
    for name, one in pd.concat(tables).groupby("parameter", sort=False):
        by_error = (one["estimate"] - values[name]).abs() < 1.96 * one["standard_error"]
        inside = (one["low"] <= values[name]) & (values[name] <= one["high"])
        yield name, runs, one["converged"].sum(), by_error.mean(), inside.mean()


_AR = partial(fits, autoregression, TRUTH, 300, starts=1)
CASES: dict[str, Callable[[], Iterator[Row]]] = {
    "evidence": evidence,
    "peak_evidence": peak_evidence,
    "fat_tails": partial(_AR, 300, fat=True),
    "moments": partial(_AR, 200, method="moments"),
    "simulated": partial(_AR, 100, method="simulated"),
    "smc": partial(_AR, 100, method="smc", particles=200),
    "filter": partial(fits, local_level, {"level": 0.5, "noise": 1}, 80, 100, filter_particles=100),
    "market_simulated": partial(fits, "brock_hommes", {}, 2500, 100, runs=10),
    "switching_simulated": partial(fits, "heuristic_switching", {}, 200, 100, draws=2000),
    "spirits_moments": partial(fits, "animal_spirits", {}, 200, 100, method="moments", starts=2),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", bl.EstimateWarning)
    for case in sys.argv[1:] or CASES:
        columns = [case, "runs", "converged", "by standard error", "by interval"]
        print(pd.DataFrame(CASES[case](), columns=columns).to_string(index=False), flush=True)
