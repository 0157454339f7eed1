"""A copy of a step function, with its helpers and the values that they take from outside.

numba fixes those values when it compiles, and keeps the code for later processes. So a snapshot
has a key that covers all of them, and can tell whether any has changed since.
"""

import enum
import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import partial
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.np.ufunc.dufunc import DUFunc

from boundedlab.models.step.declaration import is_users
from boundedlab.models.step.outside_names import nested_codes, outside_values, refuse_random_numbers

_PLAIN = bool, int, float, complex, str, bytes, type(None), np.dtype, numba.types.Type, np.ufunc


class Elementwise:
    """A helper under `numba.vectorize`, before it is compiled."""

    def __init__(self, function: Any, signatures: list[Any], name: str) -> None:
        self.function, self.signatures, self.__name__ = function, signatures, name

    def __call__(self, *arguments: Any) -> Any:
        return np.vectorize(self.function)(*arguments)[()]


class Snapshot:
    """`wrap` makes what stands for each function of the user's, and gets an unfinished copy.

    `vectorize` does the same for an `Elementwise`, once that is finished.
    """

    def __init__(
        self,
        step: Any,
        wrap: Callable[[Any], Any] = lambda function: function,
        vectorize: Callable[[Elementwise], Any] = lambda helper: helper,
    ) -> None:
        self._wrap, self._vectorize = wrap, vectorize
        self._copies: dict[Any, tuple[Any, Any]] = {}
        self._facts: list[object] = []
        self._watched: list[tuple[Callable[[], Any], Any]] = []
        self._arrays: list[tuple[np.ndarray, bytes]] = []
        self.is_fully_known = True
        """If not, the key could miss an edit."""
        self.step = self._copy(step)[1]
        self.key = hashlib.sha256(repr(self._facts).encode()).hexdigest()
        self.functions = [copy for copy, _ in self._copies.values()]

    def is_current(self) -> bool:
        for read, value in self._watched:
            if read() is not value:
                return False
        return not self._arrays or all(one.tobytes() == kept for one, kept in self._arrays)

    def _copy(self, function: Any) -> tuple[Any, Any]:
        """The plain copy, in a scope of its own, and what stands for it."""
        if function in self._copies:
            self._facts.append(list(self._copies).index(function))
            return self._copies[function]
        refuse_random_numbers(function)
        outer, code = function.__globals__, self._attribute(function, "__code__")
        scope = {name: outer[name] for name in ("__name__", "__builtins__") if name in outer}
        cells = tuple(CellType() for _ in function.__closure__ or ())
        defaults = self._bound(self._attribute(function, "__defaults__"), [])
        copy = FunctionType(code, scope, function.__name__, defaults, cells)
        copy.__kwdefaults__ = function.__kwdefaults__
        self._copies[function] = copy, self._wrap(copy)
        codes = list(nested_codes(code))
        used = list(dict.fromkeys(name for one in codes for name in one.co_names))
        self._facts += [function.__name__, *map(_code_facts, codes)]
        named = list(outside_values(function))
        for name in dict.fromkeys(one.names[0] for one in named if one.is_global):
            self._watched.append((partial(outer.get, name), outer.get(name)))
            if name in outer:
                scope[name] = self._bound(outer[name], used)
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self._bound(self._attribute(original, "cell_contents"), used)
        for one in named:
            # A library is not copied, but an upgrade may change it.
            if len(one.values) > 1 and not _is_users_module(one.values[-2]):
                self._bound(one.values[-1], used)
        return self._copies[function]

    def _attribute(self, owner: Any, name: str) -> Any:
        self._watched.append((partial(getattr, owner, name, None), getattr(owner, name, None)))
        return getattr(owner, name)

    def _bound(self, value: Any, used: list[str], within: tuple[ModuleType, ...] = ()) -> Any:
        if isinstance(value, DUFunc | Elementwise):
            helper = _elementwise(value)
            self._facts.append(str(helper.signatures))
            copy = self._copy(helper.function)[0]
            return self._vectorize(Elementwise(copy, helper.signatures, helper.__name__))
        if _is_users_module(value):
            # Under the same name, a pickle would only refer to the original.
            module = ModuleType(f"{value.__name__}, as it was")
            module.__file__ = value.__file__
            for name in used if value not in within else ():
                if hasattr(value, name):
                    member = self._bound(self._attribute(value, name), used, (*within, value))
                    setattr(module, name, member)
                    self._facts.append(name)
            return module
        function = value if inspect.ismodule(value) else getattr(value, "py_func", value)
        if inspect.isfunction(function) and is_users(function.__code__.co_filename):
            return self._copy(function)[1]
        if inspect.isfunction(function) and function is not value:
            # A library's kernel keeps its own options, and is copied only for the key.
            self._copy(function)
        elif isinstance(value, np.ndarray):
            self._arrays.append((value, content := value.tobytes()))
            self._facts += [value.shape, str(value.dtype), hashlib.sha256(content).hexdigest()]
            return value.copy("K")
        elif isinstance(value, tuple):
            self._facts += [getattr(value, "_fields", ()), len(value)]
            return tuple.__new__(type(value), [self._bound(one, used, within) for one in value])
        else:
            self._facts.append(self._described(value))
        return value

    def _described(self, value: Any) -> object:
        if isinstance(value, enum.Enum):
            return value.name, self._described(type(value))
        if isinstance(value, enum.EnumType):
            members: Any = value.__members__
            return [(name, self._bound(one.value, [])) for name, one in members.items()]
        if isinstance(value, np.generic):
            return str(value.dtype), value.tobytes()
        if isinstance(value, _PLAIN) or inspect.ismodule(value):
            return repr(value)
        if isinstance(value, type) and issubclass(value, tuple | BaseException):
            return value.__name__, *(
                getattr(value, one, 0) for one in ("_fields", "_field_defaults")
            )
        home, name = (str(getattr(value, one, "")) for one in ("__module__", "__name__"))
        module = None if home == "__main__" else sys.modules.get(home)
        if getattr(module, name, None) is value and not _is_users_module(module):
            return home, name
        self.is_fully_known = False
        return id(value)


def _is_users_module(value: Any) -> bool:
    return inspect.ismodule(value) and is_users(getattr(value, "__file__", None))


def _elementwise(helper: Any) -> Elementwise:
    if isinstance(helper, Elementwise):
        return helper
    # numba has no public way to the function, or to whether its types were given.
    compiled = helper._dispatcher
    given = [one.signature for one in compiled.overloads.values()] if helper._frozen else []
    return Elementwise(compiled.py_func, given, helper.__name__)


def _code_facts(code: CodeType) -> object:
    constants = [one for one in code.co_consts if not isinstance(one, CodeType)]
    return code.co_code, code.co_names, code.co_varnames, code.co_freevars, constants
