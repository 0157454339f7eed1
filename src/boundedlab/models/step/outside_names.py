"""The names, like `np.exp`, by which a function reaches outside itself."""

import dis
import inspect
import random
from collections.abc import Iterator
from types import CodeType
from typing import Any, NamedTuple

import numpy as np

from boundedlab.errors import ConfigError
from boundedlab.models.step.declaration import place

_GENERATORS = np.random.Generator, np.random.RandomState, random.Random


class OutsideName(NamedTuple):
    names: list[str]
    """The parts of a dotted name, as far as they lead through modules."""
    values: list[Any]
    """Of each part. A built-in or undefined name has none."""
    is_global: bool
    line: int | None


def nested_codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_codes(constant)


def outside_values(function: Any) -> Iterator[OutsideName]:
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    enclosed = {name: cell.cell_contents for name, cell in cells}
    scopes = {"LOAD_GLOBAL": function.__globals__, "LOAD_DEREF": enclosed}
    for code in nested_codes(function.__code__):
        found: OutsideName | None = None
        for one in dis.get_instructions(code):
            name, operation = one.argval, one.opname
            if found and operation == "EXTENDED_ARG":
                continue
            if found and operation in ("LOAD_ATTR", "LOAD_METHOD") and _leads_on(found, name):
                found.names.append(name)
                found.values.append(getattr(found.values[-1], name))
                continue
            if found:
                yield found
            found = None
            if (scope := scopes.get(operation)) is not None:
                line = one.positions.lineno if one.positions else None
                values = [scope[name]] if name in scope else []
                found = OutsideName([name], values, scope is not enclosed, line)


def _leads_on(found: OutsideName, name: str) -> bool:
    return any(inspect.ismodule(one) and hasattr(one, name) for one in found.values[-1:])


def refuse_random_numbers(function: Any) -> None:
    for found in outside_values(function):
        if any(map(_draws, found.values)):
            raise ConfigError(
                f"{place(function, found.line)}: {'.'.join(found.names)} draws random numbers "
                "that no seed governs and no likelihood counts. Declare one more shock and use "
                "that: a shock u gives an event of probability 0.1 by `shock.u < -1.2816`."
            )


def _draws(value: Any) -> bool:
    if inspect.ismodule(value):
        return value in (random, np.random)
    is_function = getattr(value, "__module__", None) in ("numpy.random", np.random.mtrand.__name__)
    return is_function or isinstance(getattr(value, "__self__", value), _GENERATORS)
