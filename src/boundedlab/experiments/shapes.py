"""An objective along one parameter or two, with the others held."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations, product

import numpy as np
import pandas as pd

from boundedlab.errors import ModelError
from boundedlab.interface.fit import Parameters, Ranges

Height = Callable[[Parameters], float]
"""One run's objective. A run without a sample has None in its place."""


def along(height: Height | None, ranges: Ranges, points: int) -> list[tuple[str, float, float]]:
    """Parameter, value and height, which is NaN where there is none."""

    def at(point: Parameters) -> float:
        try:
            return height(point) if height else math.nan
        except ModelError:
            return math.nan

    return [
        (name, value, at({name: value}))
        for name, ends in ranges.items()
        for value in np.linspace(*ends, points)
    ]


def profiles(heights: Sequence[Height | None], ranges: Ranges, points: int) -> pd.DataFrame:
    rows = [
        (name, value, run, level)
        for run, height in enumerate(heights)
        for name, value, level in along(height, ranges, points)
    ]
    return pd.DataFrame(rows, columns=["parameter", "value", "run", "height"])


def surfaces(heights: Sequence[Height | None], ranges: Ranges, points: int) -> pd.DataFrame:
    """For each pair of parameters, the mean over the runs that have a sample."""
    usable = [height for height in heights if height]
    axes = {name: np.linspace(*ends, points) for name, ends in ranges.items()}
    places = [
        (first, second, x, y)
        for first, second in combinations(axes, 2)
        for x, y in product(axes[first], axes[second])
    ]
    totals = np.zeros(len(places))
    for height in usable:
        totals += [height({first: x, second: y}) for first, second, x, y in places]
    table = pd.DataFrame(places, columns=["first", "second", "x", "y"])
    return table.assign(height=totals / len(usable) if usable else math.nan, runs=len(usable))
