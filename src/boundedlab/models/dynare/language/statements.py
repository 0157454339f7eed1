"""A .mod file, statement by statement."""

from collections.abc import Mapping, Sequence

from boundedlab.errors import ConfigError, suggestion
from boundedlab.models.dynare.graph import Node, Symbol, TooLargeError
from boundedlab.models.dynare.language import keywords
from boundedlab.models.dynare.language.model_blocks import ModelBlocks, declared
from boundedlab.models.dynare.language.scanner import Scanner, Token
from boundedlab.models.dynare.language.value_blocks import ValueBlocks
from boundedlab.models.dynare.language.workspace import Workspace
from boundedlab.models.dynare.mod_file import AssignedValues, ModFile, Trend, Unknown
from boundedlab.models.dynare.source import (
    MOST_VARIABLES,
    Place,
    SourceLine,
    refusal,
    shortened,
)

MATLAB_REMEDY = (
    "Write the values into the file, or supply them in Python with "
    "read_mod(..., parameters=, steady_state=)."
)
_MOST_STATEMENTS = 50_000


def read_statements(
    lines: Sequence[SourceLine],
    name: str,
    supplied: Mapping[str, float] | None,
    has_steady_state: bool,
) -> ModFile:
    """`supplied` values win over the file's. With them, or a steady state, the caller answers
    for what the file leaves to MATLAB."""
    reader = _Reader(
        lines or [SourceLine("", Place(name, 1))], name, supplied or {}, has_steady_state
    )
    try:
        reader.read()
    except TooLargeError:
        raise reader.scanner.refusal("the model is too large to read.") from None
    reader.finish(is_vouched_for=supplied is not None or has_steady_state)
    return reader.file


class _Reader:
    def __init__(
        self,
        lines: Sequence[SourceLine],
        name: str,
        supplied: Mapping[str, float],
        has_steady_state: bool,
    ) -> None:
        self.file, self.scanner = ModFile(name), Scanner(lines)
        self._workspace = Workspace(self.file, supplied)
        self._formulas = ModelBlocks(self.file, self.scanner)
        self._values = ValueBlocks(self.file, self.scanner, self._workspace)
        self._supplied, self._has_steady_state = supplied, has_steady_state
        self._in_force: tuple[AssignedValues, list[Unknown], dict[str, set[str]]] | None = None
        """At the first computation, with the hazards and the sources of values up to there."""
        self._is_settled = self._is_verbatim = False

    def read(self) -> None:
        for _ in range(_MOST_STATEMENTS):
            if self.scanner.next.kind == "end":
                return
            if not self.scanner.take(";"):
                self._statement(self.scanner.next, self.scanner.place)
        raise self.scanner.refusal(f"the file has more than {_MOST_STATEMENTS:,} statements.")

    def finish(self, is_vouched_for: bool) -> None:
        file, workspace = self.file, self._workspace
        file.calibration, hazards, file.computed_from = self._in_force or self._snapshot()
        for place, text in hazards:
            if not is_vouched_for:
                raise refusal(
                    place,
                    f"'{text}' is not Dynare's language. As MATLAB it could change the model, and "
                    f"it is never run. {MATLAB_REMEDY}",
                )
            file.notes.append(f"Line {place.line} was not run, and may set values: {text}")
        for name, value in self._supplied.items():
            if file.kinds.get(name) == "parameter":
                file.calibration.parameters[name] = value
                file.computed_from.pop(name, None)
            elif name not in workspace.supplied_and_used and not name.startswith(keywords.MOMENTS):
                hint = suggestion(name, file.names("parameter"))
                raise ConfigError(f"{file.name} has no parameter '{name}'. {hint}")

    def _snapshot(self) -> tuple[AssignedValues, list[Unknown], dict[str, set[str]]]:
        workspace = self._workspace
        return workspace.calibration.copy(), [*workspace.hazards], dict(self.file.computed_from)

    def _statement(self, first: Token, place: Place) -> None:
        scanner, word = self.scanner, first.text.lower()
        second = scanner.second.text
        if self._is_verbatim:
            if word == "end" and second == ";" and not self._workspace.is_inside_branch:
                self._is_verbatim = False
                scanner.skip_statement()
            else:
                self._matlab(place)
        elif self.file.kinds.get(first.text) == "parameter" and second == "=":
            self._assignment(first, place)
        elif self.file.kinds.get(first.text) and second == "." and not self._is_settled:
            raise scanner.refusal("priors in this form cannot be read. Use estimated_params.")
        elif word in keywords.ALL and second not in ("=", "."):
            scanner.advance()
            self._command(word, first, place)
        elif first.text == "/*" or (first.text == "@" and second == "#"):
            raise scanner.unexpected("a statement")
        else:
            self._matlab(place)

    def _matlab(self, place: Place) -> None:
        for statement in self.scanner.matlab_line():
            count = len(self.file.skipped)
            self._workspace.matlab(statement, place)
            if self._is_settled and len(self.file.skipped) == count:
                self._workspace.skip(Unknown(place, shortened(statement)), keywords.TOO_LATE)

    def _assignment(self, first: Token, place: Place) -> None:
        self.scanner.advance()
        self.scanner.expect("=")
        self._workspace.set_parameter(first.text, self._workspace.value(self.scanner))
        if self._is_settled:
            self._skip(first, place, keywords.TOO_LATE)
        self.scanner.expect(";")

    def _skip(self, first: Token, place: Place, reason: str) -> None:
        self._workspace.skip(Unknown(place, shortened(self.scanner.text_since(first))), reason)

    def _command(self, word: str, first: Token, place: Place) -> None:
        scanner, file = self.scanner, self.file
        if word in keywords.DECLARATIONS:
            self._declaration(word)
        elif word in ("varobs", "predetermined_variables"):
            while not scanner.take(";"):
                name = declared(file, scanner, "variable")
                if word == "predetermined_variables":
                    file.predetermined.add(name)
                elif name not in file.observed:
                    file.observed.append(name)
                scanner.take(",")
        elif word in keywords.REFUSED and (
            word not in keywords.SETS_VALUES or not self._is_settled
        ):
            if word == "load_params_and_steady_state":
                scanner.skip_statement()
                self._workspace.matlab(word, place)
                return
            raise refusal(place, f"'{word}' cannot be read. {keywords.REFUSED[word]}")
        elif word in keywords.BLOCKS or word in keywords.SKIPPED_BLOCKS:
            options = scanner.options()
            scanner.expect(";")
            self._block(word, options, place)
        elif word in ("stoch_simul", "estimation", "steady"):
            options = scanner.options()
            scanner.skip_statement()
            self._computation(word, options, first, place)
        else:
            scanner.skip_statement()
            self._skip(first, place, "a command that does not change the model")
            if word in keywords.OTHER_COMPUTATIONS and self._workspace.is_running:
                self._in_force = self._in_force or self._snapshot()

    def _declaration(self, word: str) -> None:
        scanner, file, kind = self.scanner, self.file, keywords.DECLARATIONS[word]
        trend = None
        if scanner.take("("):
            while not scanner.take(")"):
                option = scanner.name().lower()
                if option not in keywords.TREND_OPTIONS and option != "log":
                    raise scanner.refusal(f"{word} has no option '{option}'.")
                if option != "log":
                    scanner.expect("=")
                    trend = Trend(self._formulas.formula(), option.startswith("log_"))
                scanner.take(",")
        if kind == "trend" and trend is None:
            raise scanner.refusal(f"{word} needs its growth factor, as in (growth_factor=g).")
        while not scanner.take(";"):
            place, name = scanner.place, scanner.name()
            if name.lower() in keywords.DECLARATIONS or name.lower() == "model":
                raise refusal(place, f"a ';' is missing before '{name}'.")
            if kind and file.kinds.setdefault(name, kind) != kind:
                raise refusal(place, f"'{name}' is already declared as a {file.kinds[name]}.")
            if len(file.kinds) > 4 * MOST_VARIABLES:
                raise refusal(place, f"the file declares more than {4 * MOST_VARIABLES:,} names.")
            if scanner.next.kind == "tex":
                file.tex_names[name] = scanner.advance().text[1:-1]
            if long_name := scanner.options().get("long_name"):
                file.long_names[name] = long_name
            if trend:
                (file.growth_factors if kind == "trend" else file.deflators)[name] = trend
            scanner.take(",")

    def _block(self, word: str, options: Mapping[str, str], place: Place) -> None:
        file, scanner = self.file, self.scanner
        match word:
            case "model":
                file.is_linear |= "linear" in options
                self._formulas.model(place)
            case "steady_state_model" if not self._has_steady_state:
                self._formulas.steady_state_model(place)
            case "observation_trends":
                self._formulas.observation_trends(place)
            case "verbatim":
                self._is_verbatim = True
            case "initval" | "endval":
                self._values.initval(place, word)
            case "shocks":
                self._values.shocks(place, "overwrite" in options)
            case _ if word.startswith("estimated_params"):
                file.starts_from_calibration |= "use_calibration" in options
                if "overwrite" in options:
                    file.estimated.clear()
                self._values.estimated_params(place, word)
            case _:
                while not scanner.ends_block(word, place):
                    scanner.skip_statement()
                reason = "a block that does not change the model"
                if word == "steady_state_model":
                    reason = "the steady state is supplied"
                self._workspace.skip(Unknown(place, word), reason)
        if self._is_settled and word in ("initval", "endval", "shocks"):
            self._workspace.skip(Unknown(place, word), keywords.TOO_LATE)

    def _computation(self, word: str, options: dict[str, str], first: Token, place: Place) -> None:
        file, workspace = self.file, self._workspace
        if not workspace.is_running:
            return
        if word == "steady":
            file.checks_steady_state &= "nocheck" not in options or self._is_settled
            self._after_steady(Unknown(place, "steady"))
            return
        if word == "estimation" and not file.estimation_place:
            file.options, file.estimation_place = file.options | options, place
            if self._in_force and self._is_settled:
                self._note_changes(self._in_force[0], place)
        elif self._is_settled:
            self._skip(first, place, keywords.TOO_LATE)
        if self._is_settled:
            return
        self._in_force, self._is_settled = self._snapshot(), True
        if "partial_information" in options:
            raise refusal(place, "partial_information cannot be solved. Remove the option.")
        order = options.get("order", "2" if word == "stoch_simul" else "1")
        if order != "1" and not file.is_linear:
            file.notes.append(
                f"Dynare would solve this model to order {shortened(order)} (line {place.line}). "
                "Here it is linearised, so risk has no effect."
            )

    def _after_steady(self, source: Unknown) -> None:
        """Later assignments see the steady state, and the parameters that its block sets."""
        file, calibration = self.file, self._workspace.calibration
        if not file.steady_state_model:
            return

        def current(symbol: Symbol) -> Node:
            values = calibration.parameters if symbol.kind == "parameter" else calibration.guesses
            value = self._supplied.get(symbol.name, values.get(symbol.name))
            if value is None and symbol.kind != "parameter":
                value = 0.0
            return (
                file.graph.number(value) if isinstance(value, float) else file.graph.symbol(symbol)
            )

        nodes = file.graph.replaced(list(file.steady_state_model.values()), current)
        inputs = {one.name for one in file.graph.symbols_in(file.steady_state_model.values())}
        for name, node in zip(file.steady_state_model, nodes, strict=True):
            if file.kinds.get(name) == "variable":
                calibration.guesses[name] = file.graph.numbers.get(node, source)
            elif name in file.kinds and name not in inputs:
                calibration.parameters[name] = file.graph.numbers.get(node, source)

    def _note_changes(self, earlier: AssignedValues, place: Place) -> None:
        now = self._workspace.calibration
        changed = [
            name
            for before, after in ((earlier.parameters, now.parameters), (earlier.sds, now.sds))
            for name in after
            if before.get(name) != after[name] and name not in self.file.estimated
        ]
        if changed:
            self.file.notes.append(
                f"The file changes {', '.join(changed)} between its first stoch_simul and its "
                f"estimation (line {place.line}). The earlier values are used."
            )
