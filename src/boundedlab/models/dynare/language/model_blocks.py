"""The blocks that hold formulas: `model`, `steady_state_model` and `observation_trends`."""

from collections.abc import Collection

from boundedlab.errors import suggestion
from boundedlab.models.dynare.graph import Kind, Node, Symbol
from boundedlab.models.dynare.language.expressions import ARGUMENTS, ExpressionParser
from boundedlab.models.dynare.language.scanner import Scanner
from boundedlab.models.dynare.mod_file import Equation, ModFile
from boundedlab.models.dynare.source import ModFileError, Place, refusal

STEADY_STATE_REMEDY = "In Python, read_mod(..., steady_state=) takes values or a function instead."
_KINDS: dict[str, Kind] = {
    "variable": "variable", "shock": "shock", "known": "steady", "trend": "trend",
    "parameter": "parameter",
}  # fmt: skip


class ModelBlocks:
    def __init__(self, file: ModFile, scanner: Scanner) -> None:
        self._file, self._scanner, self._graph = file, scanner, file.graph
        self._locals: dict[str, Node] = {}
        self._count = 0

    def formula(self) -> Node:
        """The next expression, in the model's variables."""
        return ExpressionParser(self._scanner, self._graph, self._in_model).expression()

    def model(self, start: Place) -> None:
        scanner = self._scanner
        while not scanner.ends_block("model", start):
            if scanner.take("#"):
                self._local()
                continue
            tags: dict[str, str] = {}
            while scanner.next.text == "[":
                tags |= scanner.options("[", "]")
            if "bind" in tags or "relax" in tags:
                raise scanner.refusal(
                    "regimes of OccBin cannot be read. Keep only the equations of the regime that "
                    "holds at the steady state."
                )
            place, residual = scanner.place, self.formula()
            if scanner.take("="):
                residual = self._graph.subtract(residual, self.formula())
            scanner.expect(";")
            self._count += "static" not in tags
            self._file.equations.append(Equation(residual, self._count, tags, place))

    def steady_state_model(self, start: Place) -> None:
        scanner, file = self._scanner, self._file
        known = file.steady_state_model = file.steady_state_model or {}

        def meaning(parser: ExpressionParser, name: str) -> Node:
            kind = file.kinds.get(name)
            if name in known:
                return known[name]
            if kind in ("parameter", "shock", "known"):
                return self._graph.symbol(Symbol(_KINDS[kind], name))
            if kind:
                raise scanner.refusal(f"'{name}' is used before the block gives it a value.")
            if (call := parser.function(name)) is None:
                raise self._undeclared(name, known, STEADY_STATE_REMEDY)
            return call

        while not scanner.ends_block("steady_state_model", start):
            if scanner.next.text == "[":
                raise scanner.refusal(f"this calls a MATLAB function. {STEADY_STATE_REMEDY}")
            name = scanner.name()
            if file.kinds.get(name) in ("shock", "known", "trend"):
                raise scanner.refusal(f"'{name}' is exogenous. Give its value in initval.")
            scanner.expect("=")
            known[name] = ExpressionParser(scanner, self._graph, meaning).expression()
            scanner.expect(";")

    def observation_trends(self, start: Place) -> None:
        scanner = self._scanner
        while not scanner.ends_block("observation_trends", start):
            place, name = scanner.place, declared(self._file, scanner, "variable")
            slope = self._file.observation_trends[name] = self.formula()
            if any(one.kind != "parameter" for one in self._graph.symbols_in([slope])):
                raise refusal(place, f"the trend of '{name}' may depend on parameters only.")
            scanner.expect(";")

    def _local(self) -> None:
        place, name = self._scanner.place, self._scanner.name()
        if name in self._file.kinds or name in self._locals:
            raise refusal(place, f"'{name}' already has a meaning. Give the local another name.")
        self._scanner.expect("=")
        self._locals[name] = self.formula()
        self._scanner.expect(";")

    def _in_model(self, parser: ExpressionParser, name: str) -> Node:
        graph = self._graph
        if name in self._locals:
            return graph.shifted(self._locals[name], parser.date())
        if name in self._file.kinds:
            kind = _KINDS[self._file.kinds[name]]
            return graph.shifted(graph.symbol(Symbol(kind, name)), parser.date())
        match name.lower():
            case "steady_state":
                return graph.at_steady_state(parser.bracketed())
            case "diff":
                inside = parser.bracketed()
                return graph.subtract(inside, graph.shifted(inside, -1))
            case "expectation":
                return self._expectation(parser.date(), parser.bracketed())
        if (call := parser.function(name)) is None:
            raise self._undeclared(name, self._locals, "Write it out in the file.")
        return call

    def _expectation(self, date: int, inside: Node) -> Node:
        """A new variable holds the forecast, less its steady state."""
        graph, name = self._graph, f"expectation {len(self._file.expectations) + 1}"
        if date > 0:
            raise self._scanner.refusal("EXPECTATION cannot use information from the future.")
        level = graph.at_steady_state(inside)
        forecast = graph.subtract(graph.shifted(inside, -date), level)
        residual = graph.subtract(graph.symbol(Symbol("variable", name)), forecast)
        self._file.expectations[name] = Equation(residual, self._count + 1, {}, self._scanner.place)
        return graph.add(level, graph.symbol(Symbol("variable", name, date)))

    def _undeclared(self, name: str, others: Collection[str], remedy: str) -> ModFileError:
        known = [*self._file.kinds, *others, *ARGUMENTS]
        hint = suggestion(name, known)
        hint = hint if hint.startswith("Did") else "Declare it with var, varexo or parameters."
        if self._scanner.next.text in ("(", "."):
            hint += f" A function of MATLAB's cannot be run. {remedy}"
        return self._scanner.refusal(f"'{name}' is not declared. {hint}")


def declared(file: ModFile, scanner: Scanner, *kinds: str) -> str:
    """The next name, which must be of one of these kinds."""
    place, name = scanner.place, scanner.name()
    if file.kinds.get(name) not in kinds:
        hint = suggestion(name, file.names(*kinds)) if file.names(*kinds) else ""
        words = " or ".join(kind for kind in kinds if kind != "known")
        raise refusal(place, f"'{name}' is not declared as a {words}. {hint}".strip())
    return name
