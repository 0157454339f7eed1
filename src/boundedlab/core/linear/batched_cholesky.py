"""Many small positive definite systems at once. The last axis runs over the systems.

LAPACK solves one system at a time; here each vector instruction works on several.
"""

import math

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.jit import kernel

# A pivot this small, relative to its diagonal entry, is rounding error.
_SINGULAR = 1e-12


@kernel
def factorise(matrices: Floats) -> Floats:
    """Cholesky factors of (n, n, G) matrices, with the diagonal inverted. NaN where singular."""
    size, _, count = matrices.shape
    factors = np.empty(matrices.shape)
    for i in range(size):
        for j in range(i + 1):
            entry, original, scale = factors[i, j], matrices[i, j], factors[j, j]
            for g in range(count):
                entry[g] = original[g]
            for k in range(j):
                _subtract_product(entry, factors[i, k], factors[j, k])
            if j < i:
                for g in range(count):
                    entry[g] *= scale[g]
            else:
                for g in range(count):
                    pivot = entry[g] if entry[g] > _SINGULAR * original[g] else math.nan
                    entry[g] = 1 / math.sqrt(pivot)
    return factors


@kernel
def solve(factors: Floats, right_sides: Floats) -> Floats:
    """The solutions for (n, m, G) right sides, given the result of `factorise`."""
    size, columns, count = right_sides.shape
    solutions = right_sides.copy()
    for column in range(columns):
        for i in range(size):
            entry, scale = solutions[i, column], factors[i, i]
            for k in range(i):
                _subtract_product(entry, factors[i, k], solutions[k, column])
            for g in range(count):
                entry[g] *= scale[g]
        for i in range(size - 1, -1, -1):
            entry, scale = solutions[i, column], factors[i, i]
            for k in range(i + 1, size):
                _subtract_product(entry, factors[k, i], solutions[k, column])
            for g in range(count):
                entry[g] *= scale[g]
    return solutions


@kernel(inline=True)
def _subtract_product(target: Floats, left: Floats, right: Floats) -> None:
    for g in range(len(target)):
        target[g] -= left[g] * right[g]
