"""The expressions of the macro language: numbers, truth values, strings, arrays and tuples."""

import itertools
import math
import operator
import re
from collections.abc import Callable
from typing import Any, NoReturn

from boundedlab.models.dynare.source import MOST_NESTING, shortened

MOST_ITEMS = 100_000
MOST_STEPS = 1_000_000
_TOKEN = re.compile(
    r'\s*(?://.*|((?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?|[A-Za-z_]\w*|"[^"]*"|&&|\|\||[<>=!]=|\S))',
    re.ASCII,
)
_BINDING = {
    "||": 1, "&&": 2, "==": 3, "!=": 3, "<": 4, ">": 4, "<=": 4, ">=": 4, "in": 5, ":": 6,
    "|": 7, "&": 8, "+": 9, "-": 9, "*": 10, "/": 10, "^": 12,
}  # fmt: skip
_UNARY = 11
_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, ">": operator.gt, "<=": operator.le,
    ">=": operator.ge, "+": operator.add, "-": operator.sub, "*": operator.mul,
    "/": operator.truediv, "^": math.pow,
}  # fmt: skip
_OF_NUMBERS = (
    "exp", "log", "log10", "sqrt", "cbrt", "sin", "cos", "tan", "asin", "acos", "atan", "erf",
    "erfc", "gamma", "lgamma", "floor", "ceil", "trunc",
)  # fmt: skip
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in _OF_NUMBERS},
    "ln": math.log, "abs": abs, "min": min, "max": max, "sum": sum, "length": len,
    "mod": math.fmod, "sign": lambda x: (x > 0) - (x < 0), "isempty": lambda x: not len(x),
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "isboolean": lambda x: isinstance(x, bool), "isreal": lambda x: isinstance(x, float),
    "isstring": lambda x: isinstance(x, str), "isarray": lambda x: isinstance(x, list),
    "istuple": lambda x: isinstance(x, tuple),
}  # fmt: skip
_CASTS = ("bool", "real", "string")

Tree = tuple[Any, ...]
"""The kind of an expression, and its parts."""
Names = dict[str, Any]


class MacroError(Exception):
    """The expander adds the line."""


class MacroParser:
    def __init__(self, text: str) -> None:
        self._tokens = [one for one in _TOKEN.findall(text.strip()) if one][::-1]
        self._depth = 0

    def take(self, wanted: str) -> bool:
        found = self._tokens[-1:] == [wanted]
        if found:
            self._tokens.pop()
        return found

    def expect(self, wanted: str) -> None:
        if not self.take(wanted):
            self._unexpected(f"'{wanted}'")

    def finish(self) -> None:
        if self._tokens:
            self._unexpected("the end of the line")

    def is_finished(self) -> bool:
        return not self._tokens

    def name(self) -> str:
        if not (self._tokens and self._tokens[-1].isidentifier()):
            self._unexpected("a name")
        return self._tokens.pop()

    def names(self) -> list[str]:
        """One name, or several in brackets."""
        if not self.take("("):
            return [self.name()]
        found = [self.name()]
        while self.take(","):
            found.append(self.name())
        self.expect(")")
        return found

    def expression(self, least: int = 0) -> Tree:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise MacroError(f"the expression is nested more than {MOST_NESTING} deep")
        left = self._operand()
        while self._tokens and _BINDING.get(self._tokens[-1], 0) > least:
            sign = self._tokens.pop()
            left = (sign, left, self.expression(_BINDING[sign]))
            if sign == ":" and self.take(":"):
                left = (*left, self.expression(_BINDING[sign]))
        self._depth -= 1
        return left

    def _operand(self) -> Tree:
        token = self._tokens[-1] if self._tokens else ""
        if token in ("-", "+", "!"):
            return (f"unary {self._tokens.pop()}", self.expression(_UNARY))
        found: Tree
        if self.take("("):
            if self._tokens[-2:-1] == [")"] and self._tokens[-1] in _CASTS:
                kind, _ = self._tokens.pop(), self._tokens.pop()
                return ("cast", kind, self.expression(_UNARY))
            items = self._items(")")
            found = items[0] if len(items) == 1 else ("tuple", *items)
        elif self.take("["):
            found = self._array()
        elif re.match(r"\.?[0-9]", token):
            found = ("value", float(self._tokens.pop().lower().replace("d", "e")))
        elif len(token) > 1 and token[0] == '"':
            found = ("value", self._tokens.pop()[1:-1])
        elif token in ("true", "false"):
            found = ("value", self._tokens.pop() == "true")
        elif token.isidentifier():
            self._tokens.pop()
            found = ("call", token, *self._items(")")) if self.take("(") else ("name", token)
        else:
            self._unexpected("a value")
        while self.take("["):
            items = self._items("]")
            found = ("index", found, items[0] if len(items) == 1 else ("array", *items))
        return found

    def _array(self) -> Tree:
        if self.take("]"):
            return ("array",)
        first = self.expression()
        if self.take("for"):
            names = self.names()
            self.expect("in")
            source = self.expression()
        elif first[0] == "in" and first[1][0] == "name" and self._tokens[-1:] == ["when"]:
            first, names, source = first[1], [first[1][1]], first[2]
        elif self.take(","):
            return ("array", first, *self._items("]"))
        else:
            self.expect("]")
            return ("array", first)
        condition = self.expression() if self.take("when") else ("value", True)
        self.expect("]")
        return ("for", first, names, source, condition)

    def _items(self, closing: str) -> list[Tree]:
        items = []
        while not self.take(closing):
            items.append(self.expression())
            if self._tokens[-1:] != [closing]:
                self.expect(",")
        return items

    def _unexpected(self, wanted: str) -> NoReturn:
        found = f"'{shortened(self._tokens[-1])}'" if self._tokens else "nothing"
        raise MacroError(f"expected {wanted}, but found {found}")


class MacroEvaluator:
    """Counts its steps, so that no file can keep it busy."""

    def __init__(self) -> None:
        self.functions: dict[str, tuple[list[str], Tree]] = {}
        self._steps = self._depth = 0

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise MacroError(f"the macros take more than {MOST_STEPS:,} steps")

    def value(self, tree: Tree, names: Names) -> Any:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise MacroError(f"the expression is nested more than {MOST_NESTING} deep")
        try:
            found = self._value(tree[0], tree[1:], names)
        except (ArithmeticError, TypeError, ValueError):
            word = tree[1] if tree[0] in ("call", "cast") else tree[0].split()[-1]
            raise MacroError(f"'{word}' cannot be applied to these values") from None
        self._depth -= 1
        self.spend(1 + self._size(found) // 10)
        return float(found) if type(found) is int else found

    def is_true(self, tree: Tree, names: Names) -> bool:
        if not isinstance(found := self.value(tree, names), bool | float):
            raise MacroError("a condition must be true, false or a number")
        return bool(found)

    def bindings(self, targets: list[str], source: Tree, names: Names) -> list[Names]:
        if not isinstance(items := self.value(source, names), list):
            raise MacroError("a loop needs an array or a range, like 1:4")
        if len(targets) == 1:
            return [{targets[0]: item} for item in items]
        if any(not isinstance(item, tuple) or len(item) != len(targets) for item in items):
            raise MacroError(f"each item must be a tuple of {len(targets)} values")
        return [dict(zip(targets, item, strict=True)) for item in items]

    def _size(self, value: Any, depth: int = 0) -> int:
        if not isinstance(value, list | tuple):
            return len(value) if isinstance(value, str) else 1
        if depth > 10:
            raise MacroError("arrays are nested more than 10 deep")
        size = 1
        for item in value:
            size += self._size(item, depth + 1)
            _check_size(size // 3)
        return size

    def _value(self, kind: str, parts: Tree, names: Names) -> Any:
        match kind:
            case "value":
                return parts[0]
            case "name" if parts[0] in names:
                return names[parts[0]]
            case "name":
                raise MacroError(
                    f"the macro variable '{parts[0]}' is not defined. Add @#define, or pass it in "
                    "`defines`"
                )
            case "&&" | "||":
                return (all if kind == "&&" else any)(self.is_true(one, names) for one in parts)
            case "call":
                return self._call(parts[0], parts[1:], names)
            case "cast":
                casts: dict[str, Any] = {"bool": bool, "real": float, "string": as_text}
                return casts[parts[0]](self.value(parts[1], names))
            case "for":
                bindings = self.bindings(parts[1], parts[2], names)
                scopes = (self._scope(names, one) for one in bindings)
                return [self.value(parts[0], one) for one in scopes if self.is_true(parts[3], one)]
        values = [self.value(one, names) for one in parts]
        match kind:
            case "array":
                return values
            case "tuple":
                return tuple(values)
            case "unary -" | "unary +":
                return -values[0] if kind[-1] == "-" else +values[0]
            case "unary !":
                return not values[0]
            case "index":
                return _indexed(*values)
            case ":":
                step = values[1] if len(values) == 3 else 1.0
                count = _check_size(math.floor((values[-1] - values[0]) / step + 1e-10) + 1)
                return [values[0] + n * step for n in range(count)]
            case "in":
                return values[0] in values[1]
        if isinstance(values[0], list) and kind in "-|&*^":
            return self._of_arrays(kind, *values)
        if kind == "*" and not all(isinstance(one, float | bool) for one in values):
            raise TypeError
        if kind not in _OPERATIONS:
            raise TypeError
        return _OPERATIONS[kind](*values)

    def _scope(self, names: Names, more: Names) -> Names:
        self.spend(len(names) // 50)
        return names | more

    def _call(self, name: str, arguments: Tree, names: Names) -> Any:
        if name == "defined" and len(arguments) == 1 and arguments[0][0] == "name":
            return arguments[0][1] in names
        values = [self.value(one, names) for one in arguments]
        if name in self.functions:
            targets, body = self.functions[name]
            return self.value(body, self._scope(names, dict(zip(targets, values, strict=True))))
        if name not in _FUNCTIONS:
            raise MacroError(f"there is no macro function '{name}'")
        return _FUNCTIONS[name](*values)

    def _of_arrays(self, sign: str, left: list[Any], right: Any) -> list[Any]:
        if sign == "^":
            found = left
            for _ in range(_check_size(int(right)) - 1):
                found = self._of_arrays("*", found, left)
            return found
        if not isinstance(right, list):
            raise TypeError
        self.spend(1 + self._size(left) * self._size(right) // 10)
        if sign == "*":
            _check_size(len(left) * len(right))
            sides = [[x if isinstance(x, tuple) else (x,) for x in side] for side in (left, right)]
            return [first + second for first, second in itertools.product(*sides)]
        if sign == "|":
            return left + [one for one in right if one not in left]
        return [one for one in left if (one in right) == (sign == "&")]


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        items = ", ".join(map(as_text, value))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    return value if isinstance(value, str) else f"{value:.15g}"


def _indexed(whole: Any, places: Any) -> Any:
    several = places if isinstance(places, list) else [places]
    if any(place != int(place) or not 1 <= place <= len(whole) for place in several):
        raise MacroError(f"an index must be a whole number from 1 to {len(whole)}")
    items = [whole[int(place) - 1] for place in several]
    if isinstance(whole, str):
        return "".join(items)
    return items if isinstance(places, list) else items[0]


def _check_size(count: int) -> int:
    if count > MOST_ITEMS:
        raise MacroError(f"an array has more than {MOST_ITEMS:,} items")
    return count
