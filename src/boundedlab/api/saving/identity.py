"""What makes a user's model the one that was fitted: its declarations, code and simulated paths.

Saved fits hold these digests, so a change to how they are made needs a new format.
"""

import ast
import functools
import inspect
import linecache
import warnings
from collections.abc import Iterator, Mapping
from numbers import Real
from types import CodeType
from typing import Any

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.fingerprint import digest
from boundedlab.interface.model import Model, Parameters
from boundedlab.models.step.compilation import is_users

Digests = dict[str, str | None]
"""For each part, by the name that a message gives it. None where there is no source."""
_UNREAD = {"annotation", "ctx", "decorator_list", "kind", "returns", "type_comment"}
# Short, so that a chaotic model cannot magnify another processor's rounding.
_TRIALS, _TRIAL_PERIODS, _TOLERANCE = 8, 10, 1e-7


def model_digests(model: Model) -> Digests:
    declared = {
        "the parameters": [sorted(_plain(dict(one))) for one in (model.bounds, model.fixed)],
        "the variables": [list(model.variables), _plain(dict(getattr(model, "start", {})))],
        "the shocks": list(model.shocks),
        "the observed series": list(model.observed),
        "the priors": sorted([name, _prior(law)] for name, law in model.priors.items()),
    }
    walk = _Walk({part: digest(value) for part, value in declared.items()})
    walk.add("the moments", model.moments, follow=True)
    if step := getattr(model, "step", None):
        walk.add("the step function", step, follow=True)
    for kind in type(model).__mro__:
        for name, member in vars(kind).items():
            if inspect.isfunction(member) and is_users(member.__code__.co_filename):
                walk.add(f"'{name}'", member)
    return walk.digests


def function_digests(function: Any) -> Digests:
    walk = _Walk({})
    walk.add("the function", function, follow=True)
    return walk.digests


def changes(saved: Digests, found: Digests) -> list[str]:
    """A part that only one side has shows in the code that names it."""
    return [part for part, old in saved.items() if old and found.get(part) not in (None, old)]


def trial_paths(model: Model, values: Parameters) -> Floats:
    """They show a change that the source does not, or where there is no source to read."""
    shape = _TRIALS, _TRIAL_PERIODS, len(model.shocks)
    # Not from a generator, whose numbers may change with NumPy.
    waves = np.sin(np.arange(1.0, np.prod(shape) + 1) ** 2).reshape(shape)
    paths = np.full((*shape[:2], len(model.variables)), np.nan)
    for trial, size in enumerate(np.linspace(0.5, 4, _TRIALS)):
        try:
            paths[trial] = model.path(values, size * waves[trial])
        except ModelError:
            continue
    return paths


def same_paths(saved: Floats, found: Floats) -> bool:
    if saved.shape != found.shape:
        return False
    sizes = np.abs(np.nan_to_num(saved, posinf=0, neginf=0)).max(axis=1, keepdims=True)
    return np.allclose(found, saved, _TOLERANCE, _TOLERANCE * sizes + 1e-13, equal_nan=True)


class _Walk:
    """From a function to the helpers and constants that it names."""

    def __init__(self, digests: Digests) -> None:
        self.digests, self._seen = digests, set[int]()

    def add(self, part: str, value: Any, follow: bool = False) -> None:
        value = getattr(value, "py_func", value)
        if isinstance(value, functools.partial):
            self.add(f"the arguments of {part}", (value.args, value.keywords))
            self.add(part, value.func, follow)
        elif not (inspect.isfunction(value) and (follow or is_users(value.__code__.co_filename))):
            self._note(part, digest(_plain(value)))
        elif id(value) not in self._seen:
            self._seen.add(id(value))
            self._function(part, value)

    def _function(self, part: str, function: Any) -> None:
        nodes = _source(function.__code__)
        defaults = _plain((function.__defaults__, function.__kwdefaults__))
        code = [_tree([node.args, node.body]) for node in nodes]
        self._note(part, digest([code, defaults]) if nodes else None)
        used = sorted({name for code in _codes(function.__code__) for name in code.co_names})
        inner = [n for node in nodes for n in ast.walk(node) if isinstance(n, ast.Name)]
        names, scope = {n.id for n in inner}, function.__globals__
        outer = {name: scope[name] for name in used if name in scope and name in names}
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        for name, value in (outer | {name: cell.cell_contents for name, cell in cells}).items():
            self._named(name, value, used, ())

    def _named(self, name: str, value: Any, used: list[str], within: tuple[Any, ...]) -> None:
        if not (inspect.ismodule(value) and is_users(getattr(value, "__file__", None))):
            self.add(f"'{name}'", value)
        elif value not in within:
            for member in used:
                if hasattr(value, member):
                    self._named(f"{name}.{member}", getattr(value, member), used, (*within, value))

    def _note(self, part: str, found: str | None) -> None:
        # Two modules may use one name.
        while part in self.digests:
            part += " "
        self.digests[part] = found


def _source(code: CodeType) -> list[ast.FunctionDef | ast.Lambda]:
    """Nothing if it was typed at a prompt, or if its file has been edited since it ran."""
    linecache.checkcache(code.co_filename)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse("".join(linecache.getlines(code.co_filename)))
            written = compile(tree, code.co_filename, "exec", dont_inherit=True)
    except (SyntaxError, ValueError):
        return []
    if _outline(code) not in map(_outline, _codes(written)):
        return []
    return [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef | ast.Lambda)
        and getattr(node, "name", "<lambda>") == code.co_name
        and [*getattr(node, "decorator_list", []), node][0].lineno == code.co_firstlineno
    ]


def _outline(code: CodeType) -> object:
    """The instructions themselves differ with how a notebook compiles a cell."""
    constants = [one for one in code.co_consts if not isinstance(one, CodeType)]
    return code.co_name, code.co_firstlineno, code.co_names, code.co_varnames, repr(constants)


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _tree(node: Any) -> Any:
    """Unlike `ast.dump`, the same in every Python: fields are sorted, and empty ones left out."""
    if isinstance(node, list):
        return [_tree(one) for one in node if not _is_docstring(one)]
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = {n: v for n, v in ast.iter_fields(node) if n not in _UNREAD and v not in (None, [])}
    return [type(node).__name__, [[name, _tree(fields[name])] for name in sorted(fields)]]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _plain(value: Any) -> Any:
    """Numbers are rounded, since a computed one may differ between processors."""
    match value:
        case Real():
            return f"{float(value):.11e}"
        case None | str():
            return value
        case np.ndarray() | np.generic():
            return _plain(value.tolist())
        case Mapping():
            return [[str(key), _plain(one)] for key, one in value.items()]
        case tuple() | list():
            return [_plain(one) for one in value]
    # A library's function may move between its modules.
    return str(getattr(value, "__name__", type(value).__name__))


def _prior(law: Any) -> Any:
    if quantiles := getattr(law, "ppf", None) or getattr(law, "icdf", None):
        return [f"{one:.6e}" for one in quantiles([0.03, 0.3, 0.6, 0.98])]
    return _plain(law)
