"""Arithmetic, as it stands in equations, in assignments and in lines of MATLAB."""

import math
from collections.abc import Callable

from boundedlab.models.dynare.graph import ONE, ZERO, Graph, Node
from boundedlab.models.dynare.language.scanner import Scanner
from boundedlab.models.dynare.source import MOST_NESTING, MOST_PERIODS_APART
from boundedlab.models.dynare.tape import Operation

_BINDING = {"==": 3, "!=": 3, "<": 4, ">": 4, "<=": 4, ">=": 4, "+": 5, "-": 5, "*": 6, "/": 6}
_MATLAB_BINDING = _BINDING | {"||": 1, "|": 1, "&&": 2, "&": 2, "~=": 3, ".*": 6, "./": 6}
_UNARY = 6
_PLAIN = {
    "+": Operation.ADD, "-": Operation.SUBTRACT, "*": Operation.MULTIPLY, "/": Operation.DIVIDE,
    ".*": Operation.MULTIPLY, "./": Operation.DIVIDE, "<": Operation.LESS, "==": Operation.EQUAL,
    "exp": Operation.EXP, "log": Operation.LOG, "ln": Operation.LOG, "sqrt": Operation.SQRT,
    "abs": Operation.ABS, "sign": Operation.SIGN, "sin": Operation.SIN, "cos": Operation.COS,
    "asin": Operation.ASIN, "atan": Operation.ATAN, "erfc": Operation.ERFC, "max": Operation.MAX,
    "min": Operation.MIN,
}  # fmt: skip
_COMPOSED = ("log10", "cbrt", "tan", "acos", "sinh", "cosh", "tanh", "erf")
ARGUMENTS = (
    dict.fromkeys((*filter(str.isalpha, _PLAIN), *_COMPOSED), (1,))
    | {"max": (2,), "min": (2,), "normcdf": (1, 3), "normpdf": (1, 3)}
)  # fmt: skip
"""How many each function takes."""


class ExpressionParser:
    """`meaning` gives the expression for a name that was just read, and may read on."""

    def __init__(
        self,
        scanner: Scanner,
        graph: Graph,
        meaning: Callable[["ExpressionParser", str], Node],
        is_matlab: bool = False,
    ) -> None:
        self.scanner, self.graph, self._meaning = scanner, graph, meaning
        self._is_matlab, self._depth = is_matlab, 0
        self._binding = _MATLAB_BINDING if is_matlab else _BINDING

    def expression(self, least: int = 0) -> Node:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise self.scanner.refusal(f"the expression is nested more than {MOST_NESTING} deep.")
        left = self._signed()
        while self._binding.get(self.scanner.next.text, 0) > least:
            sign = self.scanner.advance().text
            left = self._combined(sign, left, self.expression(self._binding[sign]))
        self._depth -= 1
        return left

    def bracketed(self) -> Node:
        self.scanner.expect("(")
        found = self.expression()
        self.scanner.expect(")")
        return found

    def arguments(self) -> list[Node]:
        self.scanner.expect("(")
        found = [self.expression()]
        while self.scanner.take(","):
            found.append(self.expression())
        self.scanner.expect(")")
        return found

    def date(self) -> int:
        """A lead or a lag, like (+1), if one comes next."""
        if self.scanner.next.text != "(":
            return 0
        value = self.graph.numbers.get(self.bracketed(), math.nan)
        if not (abs(value) <= MOST_PERIODS_APART and value == int(value)):
            raise self.scanner.refusal(
                f"a lead or a lag must be a whole number up to {MOST_PERIODS_APART}, as in x(-1). "
                "For a product, write *."
            )
        return int(value)

    def _signed(self) -> Node:
        if self.scanner.take("-"):
            return self.graph.apply(Operation.NEGATE, self.expression(_UNARY))
        if self.scanner.take("+"):
            return self.expression(_UNARY)
        if self._is_matlab and self.scanner.take("~"):
            return self._is_zero(self.expression(_UNARY))
        found, powers = self._operand(), 0
        while self.scanner.take("^") or (self._is_matlab and self.scanner.take(".^")):
            if powers and not self._is_matlab:
                raise self.scanner.refusal("a^b^c is ambiguous. Write (a^b)^c or a^(b^c).")
            is_negative = False
            while self.scanner.next.text in ("+", "-"):
                is_negative ^= self.scanner.advance().text == "-"
            exponent = self._operand()
            if is_negative:
                exponent = self.graph.apply(Operation.NEGATE, exponent)
            found, powers = self.graph.apply(Operation.POWER, found, exponent), powers + 1
        return found

    def _operand(self) -> Node:
        scanner = self.scanner
        if scanner.next.kind == "number":
            return self.graph.number(float(scanner.advance().text.lower().replace("d", "e")))
        if scanner.next.text == "(":
            return self.bracketed()
        if scanner.next.kind != "name":
            raise scanner.unexpected("a number, a name or '('")
        return self._meaning(self, scanner.advance().text)

    def function(self, name: str) -> Node | None:
        """The call of the function whose name was just read, if it is one."""
        name, scanner = name.lower(), self.scanner
        if name not in ARGUMENTS or scanner.next.text != "(":
            return None
        arguments = self.arguments()
        if len(arguments) not in ARGUMENTS[name]:
            counts = " or ".join(map(str, ARGUMENTS[name]))
            raise scanner.refusal(f"{name} takes {counts} arguments, not {len(arguments)}.")
        return _call(self.graph, name, *arguments)

    def _combined(self, sign: str, a: Node, b: Node) -> Node:
        graph = self.graph
        match sign:
            case ">":
                return graph.apply(Operation.LESS, b, a)
            case "<=" | ">=" | "!=" | "~=":
                opposite = {"<": ">", ">": "<"}.get(sign[0], "==")
                return graph.subtract(ONE, self._combined(opposite, a, b))
            case "&&" | "&":
                return self._is_zero(graph.add(self._is_zero(a), self._is_zero(b)))
            case "||" | "|":
                return self._is_zero(graph.multiply(self._is_zero(a), self._is_zero(b)))
        return graph.apply(_PLAIN[sign], a, b)

    def _is_zero(self, node: Node) -> Node:
        return self.graph.apply(Operation.EQUAL, node, ZERO)


def _call(graph: Graph, name: str, x: Node, *others: Node) -> Node:
    if name in _PLAIN:
        return graph.apply(_PLAIN[name], x, *others)

    def of(function: str, argument: Node = x) -> Node:
        return _call(graph, function, argument)

    def times(factor: float, node: Node) -> Node:
        return graph.multiply(graph.number(factor), node)

    match name:
        case "log10":
            return times(1 / math.log(10), of("log"))
        case "cbrt":
            root = graph.apply(Operation.POWER, of("abs"), graph.number(1 / 3))
            return graph.multiply(of("sign"), root)
        case "tan" | "tanh":
            return graph.divide(of(name.replace("tan", "sin")), of(name.replace("tan", "cos")))
        case "acos":
            return graph.subtract(graph.number(math.pi / 2), of("asin"))
        case "sinh" | "cosh":
            mirrored = times(-1.0 if name == "sinh" else 1.0, of("exp", times(-1.0, x)))
            return times(0.5, graph.add(of("exp"), mirrored))
        case "erf":
            return graph.subtract(ONE, of("erfc"))
    mean, sd = others or (ZERO, ONE)
    standard = graph.divide(graph.subtract(x, mean), sd)
    if name == "normcdf":
        return times(0.5, of("erfc", times(-math.sqrt(0.5), standard)))
    bell = of("exp", times(-0.5, graph.multiply(standard, standard)))
    return graph.divide(times((2 * math.pi) ** -0.5, bell), sd)
