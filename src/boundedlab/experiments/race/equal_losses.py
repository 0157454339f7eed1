"""The model confidence set of Hansen, Lunde and Nason (2011), with a test that suits few forecasts.

The mean of the losses and their slowest cosine waves are nearly independent and normal, with one
covariance if the models are equally good (Müller 2007; Lazarus, Lewis, Stock and Watson 2018).
Their law is then the same after any rotation, which gives the law of the largest t statistic for
any number of models. A block bootstrap takes the variance as known, and drops too many.
"""

import numpy as np
from scipy.fft import dct

from boundedlab.arrays import Floats

FORECASTS_PER_OVERLAP = 10
"""With fewer, skewed losses make the set drop an equal model too often."""
ROTATIONS = 9999


def elimination_p_values(
    losses: Floats, overlap: int, generator: np.random.Generator, rotations: int = ROTATIONS
) -> Floats:
    """For each column of (forecasts, models). `overlap` forecasts in a row share a shock."""
    count, models = losses.shape
    waves = max(3, int(min(0.4 * count / overlap, 0.5 * count ** (2 / 3))))
    weights = dct(losses - losses.mean(axis=1, keepdims=True), norm="ortho", axis=0)[: waves + 1]
    model, rival = np.nonzero(~np.eye(models, dtype=bool))
    # A pair's t statistic rises with the first entry of its direction.
    directions = _of_unit_length(weights[:, model] - weights[:, rival])
    rotated = _of_unit_length(generator.standard_normal((waves + 1, rotations))).T @ directions
    # Harvey, Leybourne and Newbold (1997) shrink t by about overlap / count. Skew needs more.
    first = directions[0] * (1 - 1.5 * overlap / count)
    found = first / np.sqrt(first**2 + (directions[1:] ** 2).sum(axis=0) + np.finfo(float).tiny)
    p_values, left, highest = np.ones(models), np.ones(len(model), bool), 0.0
    while left.any():
        pair = np.flatnonzero(left)[found[left].argmax()]
        as_large = (rotated[:, left].max(axis=1) >= found[pair]).sum()
        p_values[model[pair]] = highest = max(highest, (1 + as_large) / (1 + rotations))
        left &= (model != model[pair]) & (rival != model[pair])
    return p_values


def _of_unit_length(columns: Floats) -> Floats:
    lengths = np.linalg.norm(columns, axis=0)
    return columns / np.where(lengths > 0, lengths, 1.0)
