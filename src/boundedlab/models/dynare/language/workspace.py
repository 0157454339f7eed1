"""The values that a file assigns outside its model, in Dynare's statements and in MATLAB's.

Scalar arithmetic is evaluated. Any other result is `Unknown`, which stops the reading only if the
model turns out to need it.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

from boundedlab.models.dynare.graph import Node
from boundedlab.models.dynare.language.expressions import ExpressionParser
from boundedlab.models.dynare.language.scanner import Scanner
from boundedlab.models.dynare.mod_file import AssignedValues, ModFile, Skipped, Unknown, Value
from boundedlab.models.dynare.source import (
    MOST_NESTING,
    ModFileError,
    Place,
    SourceLine,
    refusal,
    shortened,
)

_CONSTANTS = {
    "pi": math.pi, "inf": math.inf, "Inf": math.inf, "INF": math.inf, "nan": math.nan,
    "NaN": math.nan, "eps": math.ulp(1.0), "true": 1.0, "false": 0.0,
}  # fmt: skip
# Beside those of the model block, which have derivatives.
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "floor": math.floor, "ceil": math.ceil, "fix": math.trunc, "gamma": math.gamma,
    "gammaln": math.lgamma, "log2": math.log2, "power": math.pow, "real": float,
    "mod": lambda x, y: x % y if y else x,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "norminv": lambda p, mean=0, sd=1: NormalDist(mean, sd).inv_cdf(p),
    "logncdf": lambda x, mean=0, sd=1: NormalDist(mean, sd).cdf(math.log(x)),
    "lognpdf": lambda x, mean=0, sd=1: NormalDist(mean, sd).pdf(math.log(x)) / x,
}  # fmt: skip
# Commands that show or store something, and so cannot change the model.
_HARMLESS = frozenset(
    """addpath axes axis bar beep box cd clc clear clearvars clf close colormap datatomfile dbstop
    delete diary disp display drawnow dyntable echo error fclose figure fopen format fprintf global
    grid hist histogram hold legend line mesh mkdir more num2str orient path pause pkg plot print
    printf profile rand randn rmdir rmpath rng save saveas savefig scatter set set_dynare_seed
    sgtitle sprintf subplot suptitle surf table text tic title toc warning who whos writetable
    xlabel xlim xlswrite ylabel ylim zlabel assert break continue""".split()  # noqa: SIM905
)
_RUNS_CODE = re.compile(r"\b(eval|evalc|evalin|assignin|feval|run|set_param_value)\s*\(")
_ASSIGNMENT = re.compile(r"([^=]*?[^=<>~\s])\s*+=(?!=)(.*)", re.DOTALL)
_SET_PARAMETER = re.compile(r"set_param_value\s*\(\s*['\"](\w+)['\"]\s*,(.*)\)", re.DOTALL)
_MODEL_FIELDS = re.compile(r"M_\b|Sigma_e\b|oo_\s*(\.\s*(exo_)?steady_state|$)")
_OPTION = re.compile(r"options_\.(first_obs|nobs|presample|lik_init|prefilter|loglinear|logdata)")
_OPENS = ("for", "parfor", "while", "switch", "try", "function")
_CLOSES = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")


@dataclass
class _Branch:
    """An open `if` or loop of MATLAB's."""

    state: Literal["runs", "waits", "done", "unknown"]
    source: Unknown


class Workspace:
    def __init__(self, file: ModFile, supplied: Mapping[str, float]) -> None:
        self.calibration = AssignedValues()
        self.hazards: list[Unknown] = []
        """Statements that may have changed anything."""
        self.supplied_and_used: set[str] = set()
        self._file, self._supplied = file, supplied
        self._variables: dict[str, Value] = {}
        self._branches: list[_Branch] = []
        self._sources: set[str] = set()

    @property
    def is_running(self) -> bool:
        """False inside a branch of `if` that is not taken."""
        return all(branch.state in ("runs", "unknown") for branch in self._branches)

    @property
    def is_inside_branch(self) -> bool:
        return bool(self._branches)

    def value(self, scanner: Scanner, is_matlab: bool = False) -> Value:
        """Of the expression that comes next."""
        place, first = scanner.place, scanner.next
        unknowns: list[Unknown | None] = []
        self._sources = set()

        def meaning(parser: ExpressionParser, name: str) -> Node:
            found = self._look_up(name, is_matlab)
            if found is None and (call := parser.function(name)) is not None:
                return call
            if found is None and name in _FUNCTIONS and scanner.next.text == "(":
                return parser.graph.number(_of_numbers(name, parser))
            if scanner.next.text in ("(", "."):
                found = found if isinstance(found, Unknown) else None
                _skip_subscripts(scanner)
            if isinstance(found, float):
                return parser.graph.number(found)
            unknowns.append(found)
            return parser.graph.number(math.nan)

        node = ExpressionParser(scanner, self._file.graph, meaning, is_matlab).expression()
        unknowns += [branch.source for branch in self._branches if branch.state == "unknown"]
        if unknowns:
            return unknowns[0] or Unknown(place, shortened(scanner.text_since(first)))
        return self._file.graph.numbers[node]

    def set_parameter(self, name: str, value: Value) -> None:
        if self.is_running:
            self.calibration.parameters[name] = self._variables[name] = value
            self.record_sources(name)

    def record_sources(self, name: str) -> None:
        """Notes which parameters went into the last value."""
        self._file.computed_from[name] = self._sources - {name}

    def matlab(self, statement: str, place: Place) -> None:
        source = Unknown(place, shortened(statement))
        word = found[0] if (found := re.match(r"\w+", statement)) else ""
        if self._is_control(word, statement[len(word) :], source) or not self.is_running:
            return
        call = _SET_PARAMETER.fullmatch(statement)
        if call and self._file.kinds.get(call[1]) == "parameter":
            self.calibration.parameters[call[1]] = self._of_text(call[2], source)
            self.record_sources(call[1])
            return
        # No target is long, and a search for one in a long line would be slow.
        target = _ASSIGNMENT.match(statement[:300])
        if _RUNS_CODE.search(statement) or (target and _MODEL_FIELDS.match(target[1].lstrip("["))):
            self._hazard(source)
        elif target and target[1].count("(") == target[1].count(")"):
            self._assign(target[1], statement[target.start(2) :], source)
        elif not word.isidentifier() or word in _HARMLESS or self._is_variable(word):
            self.skip(source, "MATLAB")
        else:
            self._hazard(source)

    def skip(self, source: Unknown, reason: str) -> None:
        self._file.skipped.append(Skipped(*source, reason))

    def _hazard(self, source: Unknown) -> None:
        self.hazards.append(source)
        self.skip(source, "MATLAB")

    def _is_variable(self, name: str) -> bool:
        return name in self._variables or name in ("M_", "oo_", "options_")

    def _assign(self, target: str, expression: str, source: Unknown) -> None:
        value = self._of_text(expression, source)
        if (option := _OPTION.fullmatch(target)) and not self._file.estimation_place:
            self._file.options[option[1]] = f"{value:g}" if isinstance(value, float) else expression
        elif not target.isidentifier():
            names = re.findall(r"(?<![\w.])[A-Za-z]\w*", target)
            self._variables |= dict.fromkeys(names if target[0] == "[" else names[:1], source)
            self.skip(source, "MATLAB")
        elif self._file.kinds.get(target) != "parameter":
            self._variables[target] = value
            self.record_sources(target)
            if isinstance(value, Unknown):
                self.skip(source, "MATLAB")
        elif target in self.calibration.parameters:
            self._variables[target] = value
            self.skip(source, "as in Dynare, a line of MATLAB does not change a parameter")
        else:
            self.set_parameter(target, value)

    def _look_up(self, name: str, is_matlab: bool) -> Value | None:
        kind = self._file.kinds.get(name)
        self._sources |= self._file.computed_from.get(name, set())
        if kind == "parameter":
            self._sources.add(name)
        if name in self._supplied:
            self.supplied_and_used.add(name)
            return self._supplied[name]
        if kind == "parameter" and not (is_matlab and name in self._variables):
            return self.calibration.parameters.get(name)
        if kind in ("variable", "shock", "known") and not is_matlab:
            return self.calibration.guesses.get(name, 0.0)
        if name in self._variables:
            return self._variables[name]
        return _CONSTANTS.get(name)

    def _of_text(self, text: str, source: Unknown) -> Value:
        scanner = Scanner([SourceLine(text, source.place)])
        try:
            value = self.value(scanner, is_matlab=True)
        except ModFileError:
            return source
        return value if scanner.next.kind == "end" else source

    def _is_control(self, word: str, rest: str, source: Unknown) -> bool:
        if len(self._branches) > MOST_NESTING:
            raise refusal(source.place, f"MATLAB is nested more than {MOST_NESTING} deep.")
        if word == "if":
            self._branches.append(_Branch("waits" if self.is_running else "done", source))
        elif word in _OPENS:
            self._branches.append(_Branch("unknown", source))
            self._variables |= dict.fromkeys(re.findall(r"^\W*(\w+)\s*=", rest[:300]), source)
            self.skip(source, "MATLAB")
        elif word in _CLOSES:
            del self._branches[-1:]
        elif word == "return" and self.is_running:
            self._hazard(source)
        elif word not in ("else", "elseif", "case", "otherwise", "catch"):
            return False
        if word in ("if", "elseif", "else") and self._branches:
            branch = self._branches[-1]
            if branch.state == "runs":
                branch.state = "done"
            elif branch.state == "waits":
                holds = 1.0 if word == "else" else self._of_text(rest, source)
                known: Literal["runs", "waits"] = "runs" if holds else "waits"
                branch.state = "unknown" if isinstance(holds, Unknown) else known
                # What follows the condition without a comma is a statement that went unread.
                if isinstance(holds, Unknown) and re.search(r"[^=<>~]=[^=]|set_param_value", rest):
                    self._hazard(source)
            if word == "else" and rest.strip() and not rest.strip().startswith("else"):
                self.matlab(rest.strip(), source.place)
        return True


def _of_numbers(name: str, parser: ExpressionParser) -> float:
    arguments = [parser.graph.numbers[node] for node in parser.arguments()]
    try:
        return float(_FUNCTIONS[name](*arguments))
    except (ArithmeticError, TypeError, ValueError):
        return math.nan


def _skip_subscripts(scanner: Scanner) -> None:
    """Arguments, indices and fields, as in f(x) and oo_.steady_state(2)."""
    depth = 0
    while depth or scanner.next.text in ("(", "."):
        if scanner.next.kind == "end" or scanner.next.text == ";":
            raise scanner.unexpected("')'")
        token = scanner.advance().text
        depth += (token == "(") - (token == ")")
        if token == "." and not depth:
            scanner.name()
