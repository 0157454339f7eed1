"""Compiling a step function with its helpers and loops, into a cache that follows its code."""

import hashlib
import inspect
import math
import re
import sys
import sysconfig
from collections.abc import Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError, UnsupportedBytecodeError

from boundedlab.errors import ConfigError
from boundedlab.jit import cache_folder, enable_cache
from boundedlab.models.step import loops
from boundedlab.models.step.declaration import Names, Step, place

_LIBRARIES = tuple({sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib")})
_ENTRIES = ("simulate", "run_ahead", "draw_ahead", "invert", "project", "filter_particles")


class Compiled:
    """Numbers that the functions take from outside are fixed when this is made."""

    def __init__(self, step: Step, names: Names) -> None:
        self._step = step
        self._copies: dict[Any, Any] = {}
        self._facts: list[object] = [names]
        scope = vars(loops) | _constants(names) | {"step": self._copy(step)}
        self.key = hashlib.sha256(repr(self._facts).encode()).hexdigest()[:16]
        self.files = {function.__code__.co_filename for function in self._copies}
        for name, function in vars(loops).items():
            if inspect.isfunction(function) and function.__module__ == loops.__name__:
                scope[name] = self._jit(function, scope, inline=name in loops.INLINED)
        # Cached code is linked by name, so two models must share none.
        for number, compiled in enumerate(self._copies.values()):
            compiled.py_func.__qualname__ += f"_{self.key}_{number}"
            compiled.py_func.__module__ = loops.__name__
        self._entries = {name: scope[name] for name in _ENTRIES}
        if not numba.config.DISABLE_JIT:
            for compiled in self._entries.values():
                enable_cache(compiled, cache_folder(__name__) / self.key)

    def run(self, loop: str, *arguments: Any) -> Any:
        try:
            return self._entries[loop](*arguments)
        except (NumbaError, UnsupportedBytecodeError) as error:
            raise ConfigError(self._explained(str(error))) from None

    def _explained(self, message: str) -> str:
        """numba's first cause, and the last of the user's lines that it names."""
        message = re.sub(r"\x1b\[[\d;]*m", "", message)
        places = re.findall(r'(?:File "|at )([^"\n]+?)(?:", line | \()(\d+)', message)
        ends = {name.rpartition("/")[2]: name for name in self.files}
        known = [
            (ends[end], line) for name, line in places if (end := name.rpartition("/")[2]) in ends
        ]
        where = "{}, line {}".format(*known[0]) if known else place(self._step)
        causes = [one.strip() for one in message.splitlines() if not one.startswith("Failed in")]
        cause = re.sub(r"Record\([^)]*\)", "record", next(filter(None, causes), "")).rstrip(" .:")
        return (
            f"{where}: numba cannot compile this: {cause}. A step can use numbers, if and for, "
            "math, most of NumPy, and functions of your own that keep to those."
        )

    def _jit(self, function: Any, scope: dict[str, Any], inline: bool, cells: Any = None) -> Any:
        copy = FunctionType(function.__code__, scope, None, function.__defaults__, cells)
        # A NaN is traced to its line afterwards, so no operation needs to raise.
        options = {"nogil": True, "error_model": "numpy", "forceinline": inline}
        # Counting references to arrays would cost more than a step, and the loops make none.
        counts = function.__module__ != loops.__name__ or function is loops.filter_particles
        compiled = numba.njit(**options, _nrt=counts)(copy)
        compiled.py_func = copy
        self._copies[function] = compiled
        return compiled

    def _copy(self, function: Any) -> Any:
        """Compiled, in a scope of its own where the helpers that it names are compiled too."""
        if function in self._copies:
            return self._copies[function]
        scope = dict(function.__globals__)
        cells = tuple(CellType() for _ in function.__closure__ or ())
        compiled = self._jit(function, scope, inline=True, cells=cells)
        codes = list(_codes(function.__code__))
        used = list(dict.fromkeys(name for code in codes for name in code.co_names))
        self._facts += [function.__defaults__, *map(_code_facts, codes)]
        scope |= {name: self._bound(scope[name], used) for name in used if name in scope}
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self._bound(original.cell_contents, used)
        return compiled

    def _bound(self, value: Any, used: list[str], within: tuple[ModuleType, ...] = ()) -> Any:
        function = getattr(value, "py_func", value)
        if inspect.isfunction(function) and is_users(function.__code__.co_filename):
            self._facts.append(function.__name__)
            return self._copy(function)
        if inspect.ismodule(value) and is_users(getattr(value, "__file__", None)):
            module = ModuleType(value.__name__)
            for name in used if value not in within else ():
                if hasattr(value, name):
                    setattr(module, name, self._bound(getattr(value, name), used, (*within, value)))
            return module
        self._facts.append(_value_facts(function))
        return value


def _constants(names: Names) -> dict[str, Any]:
    layouts = {
        key: np.dtype([(name, float) for name in getattr(names, f"{key.lower()}s")])
        for key in ("PARAMETER", "VARIABLE", "SHOCK")
    }
    return {
        **{f"{key}S": layout for key, layout in layouts.items()},
        **{f"{key}_COUNT": len(layout.names or ()) for key, layout in layouts.items()},
        "SERIES_COUNT": len(names.observed),
        "OBSERVED": tuple(map(names.variables.index, names.observed)),
        "IN_ORDER": tuple(range(len(names.shocks))),
        "UNSET": (math.nan,) * len(names.variables),
    }


def is_users(file: str | None) -> bool:
    """A library's functions are left to numba, which has its own versions of many."""
    ours = sys.modules["boundedlab"].__path__[0]
    return file is not None and not file.startswith((*_LIBRARIES, ours, "<frozen"))


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _code_facts(code: CodeType) -> object:
    constants = [one for one in code.co_consts if not isinstance(one, CodeType)]
    return code.co_code, code.co_names, code.co_varnames, constants


def _value_facts(value: Any) -> object:
    if isinstance(value, np.ndarray):
        return value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_value_facts(one) for one in value]
    if callable(value) and hasattr(value, "__qualname__"):
        return getattr(value, "__module__", ""), value.__qualname__
    return repr(value)
