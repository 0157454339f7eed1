"""Algebra on matrices of a few rows, where loops beat BLAS and compile far faster."""

import math

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.jit import kernel


@kernel
def product(left: Floats, right: Floats) -> Floats:
    result = np.zeros((len(left), right.shape[1]))
    add_product(result, 1.0, left, right)
    return result


@kernel
def add_product(total: Floats, factor: float, left: Floats, right: Floats) -> None:
    """Add factor × left × right, as far as `total` has columns."""
    for i in range(len(total)):
        for k in range(len(right)):
            weight = factor * left[i, k]
            for j in range(total.shape[1]):
                total[i, j] += weight * right[k, j]


@kernel
def is_finite(matrix: Floats) -> bool:
    total = 0.0
    for i in range(len(matrix)):
        for j in range(matrix.shape[1]):
            total += matrix[i, j]
    return math.isfinite(total)


@kernel
def inverse(matrix: Floats) -> Floats:
    """Gauss-Jordan with row pivoting. A singular matrix gives non-finite entries, not an error."""
    size = len(matrix)
    work, result = matrix.copy(), np.zeros(matrix.shape)
    for i in range(size):
        result[i, i] = 1.0
    for column in range(size):
        best = column
        for row in range(column + 1, size):
            if abs(work[row, column]) > abs(work[best, column]):
                best = row
        pivot = work[best, column]
        for j in range(size):
            work[best, j], work[column, j] = work[column, j], work[best, j] / pivot
            result[best, j], result[column, j] = result[column, j], result[best, j] / pivot
        for row in range(size):
            if row != column:
                factor = work[row, column]
                for j in range(size):
                    work[row, j] -= factor * work[column, j]
                    result[row, j] -= factor * result[column, j]
    return result
