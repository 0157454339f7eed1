"""Expressions as a list of operations, which one kernel evaluates for every model."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from boundedlab.arrays import Floats, Integers
from boundedlab.jit import kernel


class Operation(IntEnum):
    NUMBER, SYMBOL, ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, LESS, EQUAL, MAX, MIN = range(11)
    NEGATE, EXP, LOG, SQRT, ABS, SIGN, SIN, COS, ASIN, ATAN, ERFC = range(11, 22)


# The same on plain numbers, for the values that a file assigns.
ON_NUMBERS: dict[Operation, Callable[..., float]] = {
    Operation.ADD: np.add, Operation.SUBTRACT: np.subtract, Operation.MULTIPLY: np.multiply,
    Operation.DIVIDE: np.divide, Operation.POWER: np.power, Operation.LESS: np.less,
    Operation.EQUAL: np.equal, Operation.MAX: np.maximum, Operation.MIN: np.minimum,
    Operation.NEGATE: np.negative, Operation.EXP: np.exp, Operation.LOG: np.log,
    Operation.SQRT: np.sqrt, Operation.ABS: abs, Operation.SIGN: np.sign, Operation.SIN: np.sin,
    Operation.COS: np.cos, Operation.ASIN: np.arcsin, Operation.ATAN: np.arctan,
    Operation.ERFC: math.erfc,
}  # fmt: skip


class Tape(NamedTuple):
    steps: Integers
    """(N, 3): an operation and its two arguments, which are earlier steps or an input's place."""
    numbers: Floats
    """(N,): the value of each step that is a number."""
    outputs: Integers

    def __call__(self, inputs: Floats) -> Floats:
        return _evaluate(self.steps, self.numbers, self.outputs, inputs)


@kernel
def _evaluate(steps: Integers, numbers: Floats, outputs: Integers, inputs: Floats) -> Floats:
    values = numbers.copy()
    for n in range(len(steps)):
        operation = steps[n, 0]
        if operation == Operation.SYMBOL:
            values[n] = inputs[steps[n, 1]]
        elif operation != Operation.NUMBER:
            values[n] = _apply(operation, values[steps[n, 1]], values[steps[n, 2]])
    found = np.empty(len(outputs))
    for n in range(len(outputs)):
        found[n] = values[outputs[n]]
    return found


@kernel(inline=True)
def _apply(operation: int, a: float, b: float) -> float:
    if operation == Operation.MULTIPLY:
        return a * b
    if operation == Operation.ADD:
        return a + b
    if operation == Operation.SUBTRACT:
        return a - b
    if operation == Operation.DIVIDE:
        return a / b
    if operation == Operation.NEGATE:
        return -a
    if operation == Operation.POWER:
        return a**b
    if operation == Operation.EXP:
        return math.exp(a)
    if operation == Operation.LOG:
        return math.log(a)
    if operation == Operation.SQRT:
        return math.sqrt(a)
    if operation == Operation.LESS:
        return 1.0 * (a < b)
    if operation == Operation.EQUAL:
        return 1.0 * (a == b)
    if operation == Operation.MAX:
        return np.maximum(a, b)
    if operation == Operation.MIN:
        return np.minimum(a, b)
    if operation == Operation.ABS:
        return abs(a)
    if operation == Operation.SIGN:
        return np.sign(a)
    if operation == Operation.SIN:
        return math.sin(a)
    if operation == Operation.COS:
        return math.cos(a)
    if operation == Operation.ASIN:
        return math.asin(a)
    if operation == Operation.ATAN:
        return math.atan(a)
    return math.erfc(a)
