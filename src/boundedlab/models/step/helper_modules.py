"""The modules beside a model file, kept apart from those of the same name beside another."""

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import cloudpickle

from boundedlab.models.step.declaration import is_users


class _Imported(NamedTuple):
    module: ModuleType
    folder: Path
    source: bytes | None


_BY_MODEL_FILES: dict[str, _Imported] = {}


@contextmanager
def importing_from(folder: Path) -> Iterator[None]:
    """Within the block, imports read that folder's modules as they are now.

    A module of the folder that the user has imported is shared, with any changes made to it.
    """
    earlier = _BY_MODEL_FILES.values()
    if any(one.folder != folder or one.source != _source(one.module) for one in earlier):
        _forget()
    hidden = {
        name: sys.modules.pop(name)
        for name, module in list(sys.modules.items())
        if (file := _users_file(module)) and _is_shadowed(name, file, folder)
    }
    before, was_quiet = set(sys.modules), sys.dont_write_bytecode
    # Bytecode is dated to the second, so it can hide a quick edit.
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = was_quiet
        new = {name: _users_file(sys.modules[name]) for name in sys.modules.keys() - before}
        own = {name for name, file in new.items() if file and file.is_relative_to(folder)}
        # A folder without __init__.py is a package without a file.
        own |= {name.partition(".")[0] for name in own} & new.keys()
        for name in own:
            _BY_MODEL_FILES[name] = _Imported(module := sys.modules[name], folder, _source(module))
            # Another process may not have the folder on its path.
            cloudpickle.register_pickle_by_value(module)
        if hidden:
            _forget()
            sys.modules.update(hidden)


def _forget() -> None:
    for name, one in _BY_MODEL_FILES.items():
        with suppress(ValueError):
            cloudpickle.unregister_pickle_by_value(one.module)
        if sys.modules.get(name) is one.module:
            del sys.modules[name]
    _BY_MODEL_FILES.clear()


def _source(module: ModuleType) -> bytes | None:
    file = _users_file(module)
    return file.read_bytes() if file and file.is_file() else None


def _users_file(module: ModuleType | None) -> Path | None:
    # Asking a lazy module for an attribute would load it.
    file = getattr(module, "__dict__", {}).get("__file__")
    return Path(file).resolve() if isinstance(file, str) and is_users(file) else None


def _is_shadowed(name: str, file: Path, folder: Path) -> bool:
    top = name.partition(".")[0]
    places = folder / f"{top}.py", folder / top / "__init__.py"
    is_same = file == places[0].resolve() or file.is_relative_to((folder / top).resolve())
    return top != "__main__" and not is_same and any(place.is_file() for place in places)
