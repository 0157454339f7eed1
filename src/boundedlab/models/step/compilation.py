"""Compiling a step function with its helpers and loops, into a cache that follows its code."""

import hashlib
import inspect
import math
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError, UnsupportedBytecodeError

import boundedlab.models.step.scalar_functions  # noqa: F401
from boundedlab.errors import ConfigError
from boundedlab.jit import cache_folder, enable_cache
from boundedlab.models.step import loops
from boundedlab.models.step.declaration import Names, Step, in_code
from boundedlab.models.step.declaration import is_users as is_users
from boundedlab.models.step.interrupts import Interruptible
from boundedlab.models.step.numba_errors import explained
from boundedlab.models.step.snapshot import Elementwise, Snapshot

_ENTRIES = ("simulate", "run_ahead", "draw_ahead", "invert", "project", "filter_particles")
# A NaN is traced to its line afterwards, so no operation needs to raise.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


class Compiled:
    """Numbers that the functions take from outside are fixed when this is made."""

    def __init__(self, step: Step, names: Names) -> None:
        self.snapshot = Snapshot(step)
        self.key = hashlib.sha256(repr((names, self.snapshot.key)).encode()).hexdigest()[:16]
        self.files = {function.__code__.co_filename for function in self.snapshot.functions}
        self._named, self.is_tried = 0, False
        try:
            compiled_step = Snapshot(self.snapshot.step, self._jit_users, _vectorize).step
        except NumbaError as error:
            raise ConfigError(explained(str(error), step, self.files)) from None
        scope = vars(loops) | _constants(names) | {"step": compiled_step}
        for name, function in vars(loops).items():
            if inspect.isfunction(function) and function.__module__ == loops.__name__:
                copy = FunctionType(function.__code__, scope, None, function.__defaults__)
                # Counting references to arrays costs more than a step, and the loops make none.
                counts = function is loops.filter_particles
                scope[name] = self._jit(copy, forceinline=name in loops.INLINED, _nrt=counts)
        self._entries = {name: scope[name] for name in _ENTRIES}
        if self.snapshot.is_fully_known and not numba.config.DISABLE_JIT:
            for compiled in self._entries.values():
                enable_cache(compiled, cache_folder(__name__) / self.key)

    def run(self, loop: str, *arguments: Any) -> Any:
        try:
            return self._entries[loop](*arguments)
        except (NumbaError, UnsupportedBytecodeError) as error:
            raise ConfigError(explained(str(error), self.snapshot.step, self.files)) from None

    def _jit_users(self, function: Any) -> Any:
        options = {"boundscheck": True, "pipeline_class": Interruptible}
        return self._jit(function, forceinline=True, _nrt=True, **options)

    def _jit(self, function: Any, **options: Any) -> Any:
        # Cached code is linked by name, so two models must share none.
        self._named += 1
        function.__qualname__ += f"_{self.key}_{self._named}"
        function.__module__ = loops.__name__
        return numba.njit(**_OPTIONS, **options)(function)


class SharedCode:
    """What the copies of a model compile once, and again when an outside value has changed."""

    def __init__(self, step: Step, names: Names) -> None:
        self._step, self._names = step, names
        self._compiled: Compiled | None = None

    def current(self) -> Compiled:
        old = self._compiled
        if old is not None and old.snapshot.is_current():
            return old
        self._compiled = Compiled(self._step, self._names)
        return self._compiled


def _vectorize(helper: Elementwise) -> Any:
    given = [helper.signatures] if helper.signatures else []
    return numba.vectorize(*given, boundscheck=True)(helper.function)


def _constants(names: Names) -> dict[str, Any]:
    layouts = {
        key: np.dtype([(in_code(name), float) for name in getattr(names, f"{key.lower()}s")])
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
