"""Keeps every released name importable at its old path, by the table in legacy/forwards.txt."""

import importlib
import sys
from collections.abc import Sequence
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

_PACKAGE = Path(__file__).parent
_LINES = (_PACKAGE / "legacy" / "forwards.txt").read_text("utf-8").splitlines()
_TABLE = {row[0]: tuple(row[1:]) for row in map(str.split, _LINES) if row and row[0] != "#"}
MOVED = {old: homes for old, homes in _TABLE.items() if ":" not in old}
"""Each old module, and those that now hold its names."""
_FORWARDED = {old.partition(":")[0] for old in _TABLE}


def forwarded(module: str, name: str) -> Any:
    """What a release had under this name in this module, which is named without `boundedlab`."""
    if renamed := _TABLE.get(f"{module}:{name}"):
        return _load(renamed[0])
    if (_PACKAGE.joinpath(*module.split(".")) / f"{name}.py").is_file():
        raise AttributeError(f"'{name}' is a module of boundedlab.{module}, not yet imported")
    homes = map(_load, MOVED.get(module, ()))
    if name == "__all__" and module in MOVED:
        names = [one for home in homes for one in vars(home) if one[0] != "_"]
        places = tuple(f"{one}:" for one in (module, *MOVED[module]))
        return names + [old.partition(":")[2] for old in _TABLE if old.startswith(places)]
    for found in () if name.startswith("__") else homes:
        if hasattr(found, name):
            return getattr(found, name)
    raise AttributeError(f"module 'boundedlab.{module}' has no attribute '{name}'")


def _load(home: str) -> Any:
    """A module, or as `module:name` one thing in it."""
    module, _, name = home.partition(":")
    found = importlib.import_module(f"boundedlab.{module}")
    return getattr(found, name) if name else found


def _forward(module: ModuleType) -> None:
    vars(module)["__getattr__"] = partial(forwarded, module.__name__.partition(".")[2])


class _ForwardingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class _Forwards:
    """A file at an old path is loaded as usual, and only the names that it lacks are forwarded."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "boundedlab" or rest not in _FORWARDED:
            return None
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _ForwardingLoader(name, spec.origin)
            return spec
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        _forward(module)


def install() -> None:
    sys.meta_path.insert(0, _Forwards())
