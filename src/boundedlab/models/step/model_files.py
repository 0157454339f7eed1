"""Models in Python files, and the files that they depend on."""

import ast
import os
import re
import traceback
from pathlib import Path
from typing import Any

from boundedlab.errors import BoundedLabError, ConfigError, suggestion
from boundedlab.interface.model import Model
from boundedlab.models.dynare.language.macros import included_files
from boundedlab.models.dynare.source import is_mod_path
from boundedlab.models.step.helper_modules import importing_from

_FILE = re.compile(r"(.+\.py)(?::(\w+))?", re.DOTALL)


def is_model_file(name: object) -> bool:
    return isinstance(name, str | os.PathLike) and bool(
        _FILE.fullmatch(os.fspath(name)) or is_mod_path(os.fspath(name))
    )


def read_model_file(name: "str | os.PathLike[str]") -> Model:
    """The model in "file.py", or one of several by "file.py:name". The file is run as code."""
    found = _FILE.fullmatch(os.fspath(name))
    assert found
    path, wanted = Path(found[1]).expanduser(), found[2]
    models = {key: value for key, value in _run(path).items() if isinstance(value, Model)}
    if not models:
        raise ConfigError(f"{path} defines no model. Put @boundedlab.model(...) on a function.")
    if wanted and wanted not in models:
        raise ConfigError(f"{path} has no model '{wanted}'. {suggestion(wanted, models)}")
    if not wanted and len(set(models.values())) > 1:
        choices = " or ".join(f"{path}:{key}" for key in models)
        raise ConfigError(f"{path} defines several models. Choose {choices}.")
    return models[wanted or next(iter(models))]


def model_files(name: str) -> list[Path]:
    """A model's file, and the modules beside it that it imports or includes, however indirectly.

    Nothing is run. A built-in model has none.
    """
    if is_mod_path(name):
        path = Path(name).expanduser()
        return [path, *included_files(path)]
    files = [Path(found[1]).expanduser()] if (found := _FILE.fullmatch(name)) else []
    for file in files:
        for module in _imports(file):
            parts = module.split(".")
            for depth in range(1, len(parts) + 1):
                for folder in (files[0].parent, file.parent):
                    stem = folder.joinpath(*parts[:depth])
                    near = stem / "__init__.py", stem.with_name(f"{stem.name}.py")
                    files += [one for one in near if one.is_file() and one not in files]
    return files


def _imports(file: Path) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (OSError, SyntaxError, ValueError):
        return []  # Loading the model says what is wrong.
    return [
        ".".join(filter(None, [getattr(node, "module", None), alias.name]))
        for node in nodes
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    ]


def _run(path: Path) -> dict[str, Any]:
    """Like a script, the file may import the modules beside it."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise ConfigError(f"The model file {path} cannot be read: {error.strerror}.") from None
    scope: dict[str, Any] = {"__name__": f"<model file {path.stem}>", "__file__": str(path)}
    try:
        with importing_from(path.resolve().parent):
            exec(compile(source, str(path), "exec"), scope)
    except BoundedLabError:
        raise
    except Exception as error:  # The user's code may raise anything.
        lines = [
            one.lineno
            for one in traceback.extract_tb(error.__traceback__)
            if one.filename == str(path)
        ]
        cause = error.msg if isinstance(error, SyntaxError) else str(error)
        line = lines[-1] if lines else getattr(error, "lineno", None) or 1
        raise ConfigError(f"{path}, line {line}: {type(error).__name__}: {cause}") from None
    return scope
