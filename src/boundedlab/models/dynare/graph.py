"""Expressions that share their common parts, and their exact derivatives.

An expression is the number of its node. A node's arguments have lower numbers, so nothing here
recurses, however long an equation is.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from boundedlab.models.dynare.tape import ON_NUMBERS, Operation, Tape

Node = int
Kind = Literal["variable", "shock", "trend", "parameter", "steady"]
ZERO, ONE = 0, 1
MOST_STEPS = 1_500_000
_DATED = ("variable", "shock", "trend")


class Symbol(NamedTuple):
    kind: Kind
    """`steady` is the steady state of a variable or a shock."""
    name: str
    date: int = 0


class TooLargeError(Exception):
    """The expressions take too long to build."""


class Graph:
    def __init__(self) -> None:
        self.numbers: dict[Node, float] = {}
        self.symbols: dict[Node, Symbol] = {}
        self._nodes: list[tuple[Operation, Node, Node]] = []
        self._known: dict[object, Node] = {}
        self._moves: list[bool] = []
        self._steps = 0
        self.number(0.0)
        self.number(1.0)

    def number(self, value: float) -> Node:
        node = self._node(value, (Operation.NUMBER, ZERO, ZERO), moves=False)
        self.numbers.setdefault(node, value)
        return node

    def symbol(self, symbol: Symbol) -> Node:
        node = self._node(symbol, (Operation.SYMBOL, ZERO, ZERO), symbol.kind != "parameter")
        self.symbols[node] = symbol
        return node

    def apply(self, operation: Operation, a: Node, b: Node = ZERO) -> Node:
        if a in self.numbers and b in self.numbers:
            arguments = [self.numbers[a], self.numbers[b]][: 1 + (operation < Operation.NEGATE)]
            with np.errstate(all="ignore"):
                return self.number(float(ON_NUMBERS[operation](*arguments)))
        match operation:
            case Operation.ADD if ZERO in (a, b):
                return a or b
            case Operation.SUBTRACT if b in (ZERO, a):
                return ZERO if b else a
            case Operation.MULTIPLY | Operation.DIVIDE if a == ZERO:
                return ZERO
            case Operation.MULTIPLY if b == ZERO or a == ONE:
                return b
            case Operation.MULTIPLY | Operation.DIVIDE | Operation.POWER if b == ONE:
                return a
            case Operation.POWER if b == ZERO:
                return ONE
        parts = operation, a, b
        return self._node(parts, parts, self._moves[a] or self._moves[b])

    def add(self, a: Node, b: Node) -> Node:
        return self.apply(Operation.ADD, a, b)

    def subtract(self, a: Node, b: Node) -> Node:
        return self.apply(Operation.SUBTRACT, a, b)

    def multiply(self, a: Node, b: Node) -> Node:
        return self.apply(Operation.MULTIPLY, a, b)

    def divide(self, a: Node, b: Node) -> Node:
        return self.apply(Operation.DIVIDE, a, b)

    def symbols_in(self, roots: Iterable[Node]) -> list[Symbol]:
        return [self.symbols[node] for node in self._below(roots) if node in self.symbols]

    def operations_on_variables(self, root: Node) -> set[Operation]:
        return {self._nodes[node][0] for node in self._below([root], only_moving=True)}

    def replaced(self, roots: Sequence[Node], change: Callable[[Symbol], Node]) -> list[Node]:
        """With another expression in place of each symbol."""
        new = {ZERO: ZERO}
        for node in self._below(roots):
            operation, a, b = self._nodes[node]
            if operation == Operation.SYMBOL:
                new[node] = change(self.symbols[node])
            else:
                new[node] = node if node in self.numbers else self.apply(operation, new[a], new[b])
        return [new[root] for root in roots]

    def shifted(self, root: Node, periods: int) -> Node:
        def shift(one: Symbol) -> Node:
            return self.symbol(one._replace(date=one.date + periods * (one.kind in _DATED)))

        return self.replaced([root], shift)[0] if periods else root

    def at_steady_state(self, root: Node) -> Node:
        def settle(one: Symbol) -> Node:
            is_dated = one.kind in ("variable", "shock")
            return self.symbol(Symbol("steady", one.name) if is_dated else one)

        return self.replaced([root], settle)[0]

    def derivatives(self, root: Node) -> dict[Symbol, Node]:
        """By each symbol that is no parameter, in one sweep from the top."""
        slopes, found = {root: ONE}, {}
        for node in reversed(self._below([root], only_moving=True)):
            slope = slopes.get(node, ZERO)
            if node in self.symbols:
                found[self.symbols[node]] = slope
                continue
            for argument, partial in self._partials(node):
                term = self.multiply(slope, partial)
                slopes[argument] = self.add(slopes.get(argument, ZERO), term)
        return {symbol: slope for symbol, slope in found.items() if slope != ZERO}

    def tape(self, roots: Sequence[Node], place: Callable[[Symbol], int]) -> Tape:
        """`place` says where each symbol's value is among the inputs."""
        nodes = self._below([ZERO, *roots])
        position = {node: n for n, node in enumerate(nodes)}
        steps = np.zeros((len(nodes), 3), np.int64)
        for n, node in enumerate(nodes):
            operation, a, b = self._nodes[node]
            first = place(self.symbols[node]) if node in self.symbols else position[a]
            steps[n] = operation, first, position[b]
        numbers = np.array([self.numbers.get(node, 0.0) for node in nodes])
        return Tape(steps, numbers, np.array([position[root] for root in roots], np.int64))

    def _partials(self, node: Node) -> Iterator[tuple[Node, Node]]:
        operation, a, b = self._nodes[node]
        if self._moves[a]:
            yield a, self._by_first(operation, node, a, b)
        if self._moves[b]:
            yield b, self._by_second(operation, node, a, b)

    def _by_first(self, operation: Operation, node: Node, a: Node, b: Node) -> Node:
        match operation:
            case Operation.ADD | Operation.SUBTRACT:
                return ONE
            case Operation.NEGATE:
                return self.number(-1.0)
            case Operation.MULTIPLY:
                return b
            case Operation.DIVIDE:
                return self.divide(ONE, b)
            case Operation.POWER:
                return self.multiply(b, self.apply(operation, a, self.subtract(b, ONE)))
            case Operation.MAX:
                return self.apply(Operation.LESS, b, a)
            case Operation.MIN:
                return self.apply(Operation.LESS, a, b)
            case Operation.EXP:
                return node
            case Operation.LOG:
                return self.divide(ONE, a)
            case Operation.SQRT:
                return self.divide(self.number(0.5), node)
            case Operation.ABS:
                return self.apply(Operation.SIGN, a)
            case Operation.SIN:
                return self.apply(Operation.COS, a)
            case Operation.COS:
                return self.apply(Operation.NEGATE, self.apply(Operation.SIN, a))
            case Operation.ASIN:
                return self.divide(ONE, self.apply(Operation.COS, node))
            case Operation.ATAN:
                return self.divide(ONE, self.add(ONE, self.multiply(a, a)))
            case Operation.ERFC:
                bell = self.apply(Operation.EXP, self.apply(Operation.NEGATE, self.multiply(a, a)))
                return self.multiply(self.number(-2 / math.sqrt(math.pi)), bell)
        return ZERO

    def _by_second(self, operation: Operation, node: Node, a: Node, b: Node) -> Node:
        match operation:
            case Operation.ADD:
                return ONE
            case Operation.SUBTRACT:
                return self.number(-1.0)
            case Operation.MULTIPLY:
                return a
            case Operation.DIVIDE:
                return self.apply(Operation.NEGATE, self.divide(node, b))
            case Operation.POWER:
                return self.multiply(node, self.apply(Operation.LOG, a))
            case Operation.MAX | Operation.MIN:
                return self.subtract(ONE, self._by_first(operation, node, a, b))
        return ZERO

    def _node(self, key: object, parts: tuple[Operation, Node, Node], moves: bool) -> Node:
        self._spend(1)
        if key not in self._known:
            self._known[key] = len(self._nodes)
            self._nodes.append(parts)
            self._moves.append(moves)
        return self._known[key]

    def _below(self, roots: Iterable[Node], only_moving: bool = False) -> list[Node]:
        """The nodes that these rest on, themselves included, in the order of evaluation."""
        seen, waiting = set(), list(roots)
        while waiting:
            node = waiting.pop()
            if node not in seen and (self._moves[node] or not only_moving):
                seen.add(node)
                waiting += self._nodes[node][1:]
        self._spend(len(seen) // 2)
        return sorted(seen)

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise TooLargeError
