"""Generalised impulse responses: what one more SD of a shock changes, as all shocks go on."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.arrays import Floats
from boundedlab.core.dynamics import Dynamics
from boundedlab.errors import ModelError

MOST_PERIODS = 1000
BURN_IN = 200
_MOST_STEPS, _MOST_VALUES = 400_000, 16_000_000


def path_count(wanted: int, periods: int, width: int = 1) -> int:
    """Fewer for long paths, and for those of many variables or shocks, to bound the memory."""
    steps = min(_MOST_STEPS, _MOST_VALUES // width)
    return min(wanted, max(steps // periods // 2 * 2, 2))


def mirrored(generator: np.random.Generator, paths: int, periods: int, shocks: int) -> Floats:
    """Standard normal, in pairs of opposite sign, which make a linear model's mean exact."""
    half = generator.standard_normal(((paths + 1) // 2, periods, shocks))
    return np.stack([half, -half], axis=1).reshape(-1, periods, shocks)


def differences(dynamics: Dynamics, states: Floats, shocks: Floats, size: float = 1.0) -> Floats:
    """Each path with an impulse less the same without: (paths, shocks, variables, periods).

    Paths that explode with any impulse or with none are left out.
    """
    paths, periods, count = shocks.shape
    struck = np.repeat(shocks[:, None], count + 1, axis=1)
    struck[:, 1:, 0] += size * np.eye(count)
    found = dynamics.run(np.repeat(states, count + 1, axis=0), struck.reshape(-1, periods, count))
    outcomes = found[0].reshape(paths, count + 1, periods, -1)
    sound = np.isfinite(outcomes[:, :, -1]).all(axis=(1, 2))
    if not sound.any():
        raise ModelError("the simulated economy explodes")
    return (outcomes[sound, 1:] - outcomes[sound, :1]).swapaxes(2, 3)


def tidy(axes: Mapping[str, Collection[Any]], **columns: Floats) -> pd.DataFrame:
    """A row for each entry of arrays whose axes have these names and labels."""
    rows = pd.MultiIndex.from_product([pd.Index(one) for one in axes.values()], names=list(axes))
    return pd.DataFrame({name: one.ravel() for name, one in columns.items()}, rows).reset_index()


def band(draws: Floats, level: float) -> Floats:
    """The ends of the central range along the first axis. A new draw has that chance in it."""
    return np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0, method="weibull")


def lost_paths(lost: int, total: int) -> list[str]:
    return [f"{lost:,} of {total:,} simulated paths explode and are left out."] if lost else []
