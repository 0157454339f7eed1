"""Hashes of settings, files and code, which decide when a stored result is out of date."""

import ast
import hashlib
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent


def digest(value: object) -> str:
    """A short hash of a JSON value. The order of keys counts, since it can order results."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def code_digest(*modules: str) -> str:
    """A hash of the modules and of all that they import from this package, however indirectly.

    Comments, docstrings and layout do not count.
    """
    return digest([(name, _parse(name)[0]) for name in sorted(import_closure(*modules))])


def import_closure(*modules: str) -> set[str]:
    found: set[str] = set()
    waiting = list(modules)
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting.extend(_parse(name)[1])
    return found


def _source(module: str) -> Path | None:
    top, *parts = module.split(".")
    if top != PACKAGE.name:
        return None
    stem = PACKAGE.joinpath(*parts)
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


@cache
def _parse(module: str) -> tuple[str, frozenset[str]]:
    """The hash of one module's code, and the modules of this package that it imports."""
    path = _source(module)
    if path is None:
        raise ModuleNotFoundError(f"{module} is not a module of {PACKAGE.name}")
    tree = ast.parse(path.read_bytes())
    names: set[str] = set()
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            # Relative imports would escape this, so ruff bans them.
            names.add(node.module)
            names.update(f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [line for line in node.body if not _is_docstring(line)]
    return digest(ast.unparse(tree)), frozenset(name for name in names if _source(name))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, without the expressions, which are most of a tree and hold no import."""
    yield node
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, field, ()):
            yield from _statements(child)


def _is_docstring(line: ast.stmt) -> bool:
    return isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant)
