"""Steps that the solver and the filter take on matrices of tens to thousands of rows."""

import math

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.jit import kernel

_NEGLIGIBLE = 1e-100


@kernel(fast=True)
def add_to(total: Floats, term: Floats) -> None:
    for i in range(len(total)):
        for j in range(total.shape[1]):
            total[i, j] += term[i, j]


@kernel(fast=True)
def flushed_size(matrix: Floats) -> float:
    """The sum of absolute values. Tiny entries become zero, before they turn subnormal and slow."""
    size = 0.0
    for i in range(len(matrix)):
        for j in range(matrix.shape[1]):
            size += abs(matrix[i, j])
            matrix[i, j] = 0.0 if abs(matrix[i, j]) < _NEGLIGIBLE else matrix[i, j]
    return size


@kernel(fast=True)
def eliminate(work: Floats) -> float:
    """Turns the B of [A, B] into A⁻¹ B, and returns log |det A|.

    It skips zeros, which fill most of a model's matrices. A singular A gives no finite result.
    """
    (size, width), log_determinant = work.shape, 0.0
    # Unsigned indices cannot wrap around, which lets the loops vectorise.
    first, last = np.uint64(size), np.uint64(width)
    for column in range(size):
        best = column
        for row in range(column + 1, size):
            if abs(work[row, column]) > abs(work[best, column]):
                best = row
        inverse = 1 / work[best, column]
        log_determinant -= math.log(abs(inverse))
        for j in range(np.uint64(column), last):
            entry = work[best, j]
            work[best, j] = work[column, j]
            work[column, j] = entry * inverse
        for row in range(column + 1, size):
            factor = work[row, column]
            if factor != 0:
                for j in range(np.uint64(column), last):
                    work[row, j] -= factor * work[column, j]
    for column in range(size - 1, 0, -1):
        for row in range(column):
            factor = work[row, column]
            if factor != 0:
                for j in range(first, last):
                    work[row, j] -= factor * work[column, j]
    return log_determinant
