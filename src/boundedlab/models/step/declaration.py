"""The names of a step model, as its decorator declares them."""

import inspect
import keyword
import math
import sys
import sysconfig
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from boundedlab.errors import ConfigError, suggestion

Step = Callable[[Any, Any, Any, Any], None]
"""(p, last, shock, now): it sets every variable of `now`."""
MOST_NAMES = 1000
"""Of parameters, of variables and of shocks. Each kind is a tuple, which numba limits."""
_LIBRARIES = tuple({sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib")})


class Names(NamedTuple):
    parameters: tuple[str, ...]
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    observed: tuple[str, ...]

    @property
    def by_argument(self) -> tuple[tuple[str, tuple[str, ...]], ...]:
        """What each of the step's four arguments holds, as its code spells the names."""
        parameters, variables, shocks = (tuple(map(in_code, one)) for one in self[:3])
        held = "variable", variables
        return ("parameter", parameters), held, ("shock", shocks), held


class Declaration(NamedTuple):
    names: Names
    bounds: dict[str, tuple[float, float]]
    fixed: dict[str, float]
    start: tuple[float, ...]


def in_code(name: str) -> str:
    """Python reads the variants of a letter, like the two forms of phi, as one."""
    return unicodedata.normalize("NFKC", name)


def is_users(file: str | None) -> bool:
    """A library's functions are left to numba, which has its own versions of many."""
    ours = sys.modules["boundedlab"].__path__[0]
    return file is not None and not file.startswith((*_LIBRARIES, ours, "<frozen"))


def place(step: Step, line: int | None = None) -> str:
    return f"{step.__code__.co_filename}, line {line or step.__code__.co_firstlineno}"


def declare(
    step: Step, parameters: object, variables: object, shocks: object, observed: object
) -> Declaration:
    if not inspect.isfunction(step):
        raise ConfigError(f"@model takes a plain Python function, not {type(step).__name__}.")
    try:
        kinds = {one.kind for one in inspect.signature(step).parameters.values()}
        if step.__code__.co_argcount != 4 or len(kinds) > 1:
            raise ValueError("the function must take four arguments: p, last, shock and now")
        return _declaration(parameters, variables, shocks, observed)
    except ValueError as fault:
        raise ConfigError(
            f"{place(step)}: {str(fault).removesuffix('.')}.".replace("?.", "?")
        ) from None


def _declaration(parameters: Any, variables: Any, shocks: Any, observed: Any) -> Declaration:
    names = Names(
        _names("parameters", parameters, Mapping),
        _names("variables", variables, Mapping),
        _names("shocks", shocks, Sequence),
        _names("observed", observed, Sequence),
    )
    spelt = {in_code(name): name for name in names.variables}
    names = names._replace(observed=tuple(spelt.get(in_code(one), one) for one in names.observed))
    for name in names.observed:
        if name not in names.variables:
            hint = suggestion(name, names.variables)
            raise ValueError(f"'{name}' is observed, but is not among the variables. {hint}")
    for name, value in variables.items():
        if not _is_number(value):
            raise ValueError(f"the variable '{name}' must start from a number, not {value!r}")
    fixed = {name: float(value) for name, value in parameters.items() if _is_number(value)}
    bounds = {name: _bounds(name, ends) for name, ends in parameters.items() if name not in fixed}
    return Declaration(names, bounds, fixed, tuple(map(float, variables.values())))


def _names(role: str, given: Any, kind: type) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, kind) or not given:
        form = 'a dict, as in {"x": 0.0}' if kind is Mapping else 'a list, as in ["x"]'
        raise ValueError(f"'{role}' must be {form}, with at least one name")
    names: tuple[Any, ...] = tuple(given)  # type: ignore[arg-type]
    if len(names) > MOST_NAMES:
        raise ValueError(f"'{role}' has {len(names):,} names, and the limit is {MOST_NAMES:,}")
    seen: dict[str, str] = {}
    for name in names:
        if not (isinstance(name, str) and name.isidentifier()) or keyword.iskeyword(name):
            raise ValueError(f"{name!r} in '{role}' cannot be a name in Python")
        if (other := seen.get(in_code(name))) is not None:
            why = "" if other == name else f", since Python reads it as '{other}'"
            raise ValueError(f"'{name}' is in '{role}' twice{why}")
        seen[in_code(name)] = name
    return names


def _bounds(name: str, ends: Any) -> tuple[float, float]:
    if not (isinstance(ends, tuple | list) and len(ends) == 2 and all(map(_is_number, ends))):
        raise ValueError(f"'{name}' must be a number or a pair of finite bounds, not {ends!r}")
    if ends[0] >= ends[1]:
        raise ValueError(f"the lower bound of '{name}' is not below its upper bound")
    return float(ends[0]), float(ends[1])


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)
