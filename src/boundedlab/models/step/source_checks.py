"""Mistakes that show in a step function's source, on whichever branch they lie."""

import ast
import inspect
from collections.abc import Iterable

from boundedlab.errors import ConfigError, suggestion
from boundedlab.models.step.declaration import Names, Step, place
from boundedlab.models.step.numba_errors import POWER


def check_source(step: Step, names: Names) -> None:
    """A function typed at a prompt may have no source. Its mistakes then show when it runs."""
    try:
        lines, first = inspect.getsourcelines(step)
        # The guard lets an indented function parse, whatever its strings hold.
        guard = "if True:\n" if lines[0][0].isspace() else "\n"
        tree = ast.increment_lineno(ast.parse(guard + "".join(lines)), first - 2)
    except (OSError, SyntaxError):
        return
    if function := next((n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef)), None):
        _SourceWalk(step, names).check(function)
        for node in ast.walk(function):
            # Between whole numbers it compiles, and 10^-3 is -9.
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor):
                exponent = node.right.operand if isinstance(node.right, ast.UnaryOp) else node.right
                if isinstance(exponent, ast.Constant) and exponent.value not in (0, 1):
                    raise ConfigError(f"{place(step, node.lineno)}: {POWER}")


class _SourceWalk:
    """Follows which variables are set for certain. None stands for code that is not reached."""

    def __init__(self, step: Step, names: Names) -> None:
        self._step, self._variables = step, names.by_argument[-1][1]
        arguments = step.__code__.co_varnames[:4]
        self._holds, self._now = dict(zip(arguments, names.by_argument, strict=True)), arguments[3]
        self._ever_set: set[str] = set()
        self._exits: list[tuple[int, set[str]]] = []

    def check(self, function: ast.FunctionDef) -> None:
        if (known := self._block(function.body, set())) is not None:
            self._exits.append((function.lineno, known))
        for line, known in self._exits:
            for name in self._variables:
                if name not in known:
                    how = "is not set on every path" if name in self._ever_set else "is never set"
                    raise self._error(
                        line,
                        f"{self._now}.{name} {how}. Every variable needs a value in every period.",
                    )

    def _block(self, body: Iterable[ast.stmt], known: set[str] | None) -> set[str] | None:
        for statement in body:
            if known is not None:
                known = self._statement(statement, set(known))
        return known

    def _statement(self, node: ast.stmt, known: set[str]) -> set[str] | None:
        if isinstance(node, ast.If):
            self._visit(node.test, known)
            ends = [self._block(branch, known) for branch in (node.body, node.orelse)]
            reached = [end for end in ends if end is not None]
            return set.intersection(*reached) if reached else None
        if isinstance(node, ast.For | ast.While):
            self._visit(node.iter if isinstance(node, ast.For) else node.test, known)
            # A loop gets the benefit of the doubt: it is taken to run.
            return self._block([*node.body, *node.orelse], known) or known
        if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign) and node.value:
            self._visit(node.value, known)
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                self._visit(target, known, also_read=isinstance(node, ast.AugAssign))
            return known
        self._visit(node, known)
        if isinstance(node, ast.Return):
            self._exits.append((node.lineno, known))
        return None if isinstance(node, ast.Return | ast.Raise) else known

    def _visit(self, node: ast.AST, known: set[str], also_read: bool = False) -> None:
        if isinstance(node, ast.Name) and node.id == self._now:
            # It is handed to a helper, which may set anything.
            known.update(self._variables)
        elif (
            isinstance(node, ast.Attribute)
            and isinstance(node.value, ast.Name)
            and node.value.id in self._holds
        ):
            self._use(node, node.value.id, known, also_read)
        else:
            for child in ast.iter_child_nodes(node):
                self._visit(child, known)

    def _use(self, node: ast.Attribute, owner: str, known: set[str], also_read: bool) -> None:
        (kind, declared), name, line = self._holds[owner], node.attr, node.lineno
        is_set = isinstance(node.ctx, ast.Store)
        if name not in declared:
            others = [f"{one}.{name}" for one, (_, held) in self._holds.items() if name in held]
            hint = f"Did you mean {' or '.join(others)}?" if others else suggestion(name, declared)
            raise self._error(line, f"{owner}.{name} is not a declared {kind}. {hint}")
        if is_set and owner != self._now:
            raise self._error(line, f"{owner}.{name} cannot be set. Only {self._now} takes values.")
        if owner == self._now and (also_read or not is_set) and name not in known:
            last = list(self._holds)[1]
            raise self._error(
                line, f"{owner}.{name} is read before it is set. Did you mean {last}.{name}?"
            )
        if is_set:
            known.add(name)
            self._ever_set.add(name)

    def _error(self, line: int, message: str) -> ConfigError:
        return ConfigError(f"{place(self._step, line)}: {message}")
