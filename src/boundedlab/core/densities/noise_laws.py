"""The noise laws, at scale one."""

import math

import numpy as np

from boundedlab.arrays import Floats

HALF_WIDTHS = {"uniform": math.sqrt(3), "wide_uniform": 3.0}


def draw_noise(generator: np.random.Generator, law: str, count: int) -> Floats:
    """`normal` and `uniform` have the SD one, and `wide_uniform` covers ±3."""
    if law == "normal":
        return generator.standard_normal(count)
    return generator.uniform(-HALF_WIDTHS[law], HALF_WIDTHS[law], count)
