"""`boundedlab.get_model`."""

import ast
import os
import re
import sys
import traceback
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from boundedlab.errors import BoundedLabError, ConfigError, suggestion

if TYPE_CHECKING:
    from boundedlab.interface.model import Model

BUILT_IN = (
    "animal_spirits", "brock_hommes", "cognitive_discounting", "heuristic_switching", "lower_bound",
)  # fmt: skip
_FILE = re.compile(r"(.+\.py)(?::(\w+))?", re.DOTALL)


def is_model_file(name: object) -> bool:
    return isinstance(name, str | os.PathLike) and bool(_FILE.fullmatch(os.fspath(name)))


def get_model(name: "str | os.PathLike[str]") -> "Model":
    """A built-in model by its name, the model in "file.py", or one of several by "file.py:name".

    A file is run as code.
    """
    from boundedlab.interface.model import Model

    if name in BUILT_IN:
        return built_in(str(name))
    if not (isinstance(name, str | os.PathLike) and (found := _FILE.fullmatch(os.fspath(name)))):
        raise ConfigError(
            f"'{name}' is no model file, like file.py or file.py:name, and no built-in model. "
            + suggestion(str(name), BUILT_IN)
        )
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


@cache
def built_in(name: str) -> "Model":
    """Each is imported on demand, since its kernels take a while to load."""
    match name:
        case "animal_spirits":
            from boundedlab.models.animal_spirits.model import AnimalSpirits

            return AnimalSpirits()
        case "brock_hommes":
            from boundedlab.models.brock_hommes.model import BrockHommes

            return BrockHommes()
        case "cognitive_discounting":
            from boundedlab.models.cognitive_discounting.model import CognitiveDiscounting

            return CognitiveDiscounting()
        case "heuristic_switching":
            from boundedlab.models.heuristic_switching.model import HeuristicSwitching

            return HeuristicSwitching()
    from boundedlab.models.lower_bound.model import LowerBound

    return LowerBound()


def model_files(name: str) -> list[Path]:
    """A model's file, and the modules beside it that it imports, however indirectly.

    Nothing is run. A built-in model has none.
    """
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
    sys.path.insert(0, folder := str(path.resolve().parent))
    try:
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
    finally:
        sys.path.remove(folder)
    return scope
