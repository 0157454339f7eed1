"""How often the race's tests part equal models: `python -m benchmarks.confidence_set [RUNS]`.

Both are at 10%. The set errs if it drops any model, and Diebold-Mariano if it rejects.
"""

import sys

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from boundedlab.arrays import Floats
from boundedlab.experiments.race.equal_losses import elimination_p_values
from boundedlab.experiments.race.league import diebold_mariano
from boundedlab.seeds import stream

DESIGNS = ((10, 1), (20, 1), (80, 1), (40, 4), (80, 4), (80, 8), (160, 8), (400, 40))
"""Forecasts and horizon. Five are the least for which the set answers."""
BURN_IN, ROTATIONS = 30, 199


def equal_losses(
    kind: str, count: int, horizon: int, models: int, generator: np.random.Generator
) -> Floats:
    def errors(shocks: Floats) -> Floats:
        """Of a random walk, where forecasts share the most."""
        return lfilter(np.ones(horizon) / horizon**0.5, 1, shocks, axis=0)[-count:]

    shape = BURN_IN + horizon + count, models
    normal = generator.standard_normal(shape)
    if kind == "squared errors":
        return errors(normal) ** 2
    if kind == "persistent":
        return errors(lfilter([1], [1, -0.5], normal, axis=0))
    if kind == "fat tails":
        return errors(generator.standard_t(3, shape))
    if kind == "skewed":
        # As for forecasts of one mean, whose variances are too small and too large.
        squares = errors(generator.standard_normal((shape[0], 1))) ** 2
        return (squares - 1) * np.arange(models) + 0.3 * errors(normal)
    return errors(normal)


def sizes(runs: int) -> pd.DataFrame:
    rows = []
    for kind in ("normal", "squared errors", "persistent", "fat tails", "skewed"):
        for count, horizon in DESIGNS:
            generator = stream(0, kind, count, horizon)
            draws = generator, ROTATIONS
            for _ in range(runs):
                losses = equal_losses(kind, count, horizon, 6, generator)
                p_values = {
                    "set of 2": elimination_p_values(losses[:, :2], horizon, *draws).min(),
                    "set of 6": elimination_p_values(losses, horizon, *draws).min(),
                    "Diebold-Mariano": diebold_mariano(losses[:, 0], losses[:, 1], horizon)[1],
                }
                rows += [(test, count, horizon, kind, p <= 0.1) for test, p in p_values.items()]
    found = pd.DataFrame(rows, columns=["test", "forecasts", "horizon", "losses", "errs"])
    return found.pivot_table("errs", ["test", "horizon", "forecasts"], "losses")


if __name__ == "__main__":
    print(sizes(int(sys.argv[1]) if sys.argv[1:] else 1500).round(3).to_string())
