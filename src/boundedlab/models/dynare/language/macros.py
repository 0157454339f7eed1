"""The macro processor: @#define, @#if, @#for, @#include and @{...}."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

from boundedlab.errors import ConfigError, suggestion
from boundedlab.models.dynare.language.macro_expressions import (
    MacroError,
    MacroEvaluator,
    MacroParser,
    Tree,
    as_text,
)
from boundedlab.models.dynare.source import (
    MOST_CHARACTERS,
    MOST_NESTING,
    ModFileError,
    Place,
    SourceLine,
    read_text,
    refusal,
    shortened,
    split_lines,
)

_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)(.*)")
_CLOSING = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_SIMPLE = ("define", "include", "includepath", "echo", "echomacrovars", "error", "line")


@dataclass
class _Directive:
    word: str
    rest: str
    place: Place
    body: list["SourceLine | _Directive"] = field(default_factory=list)
    others: list["_Directive"] = field(default_factory=list)
    """The branches after an `if`."""


def expand(
    lines: Sequence[SourceLine], folder: Path | None, defines: Mapping[str, Any]
) -> list[SourceLine]:
    """The lines with their macros expanded.

    `defines` win over the file's own @#define. Without a `folder`, nothing can be included.
    """
    expander = _Expander(folder, {name: _given(name, one) for name, one in defines.items()})
    expander.run(_parse(lines))
    if unused := set(defines) - expander.mentioned:
        name = min(unused, key=str)
        hint = suggestion(str(name), expander.mentioned) if expander.mentioned else "It has none."
        raise ConfigError(f"{lines[0].place.file} has no macro variable '{name}'. {hint}")
    return expander.lines


def included_files(path: Path) -> list[Path]:
    expander = _Expander(path.parent, {})
    with suppress(ModFileError):  # Reading the model says what is wrong.
        expander.run(_parse(split_lines(read_text(path), path.name)))
    return list(dict.fromkeys(expander.included))


def _given(name: str, value: Any) -> Any:
    if isinstance(value, bool | str):
        return value
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, list | tuple | range):
        return [_given(name, one) for one in value]
    raise ConfigError(f"The macro variable '{name}' must be a number, a string or a list of them.")


def _parse(lines: Sequence[SourceLine]) -> list[SourceLine | _Directive]:
    top: list[SourceLine | _Directive] = []
    opened: list[_Directive] = []
    remaining = iter(lines)
    for line in remaining:
        body = (opened[-1].others or opened)[-1].body if opened else top
        if not (found := _DIRECTIVE.match(line.text)):
            body.append(line)
            continue
        pieces = [found[2].rstrip()]
        while pieces[-1].endswith("\\\\"):
            pieces[-1:] = pieces[-1][:-2], next(remaining, line._replace(text="")).text.rstrip()
        one = _Directive(found[1].lower(), " ".join(pieces), line.place)
        inside = _CLOSING[opened[-1].word] if opened else ""
        if one.word in _SIMPLE:
            body.append(one)
        elif one.word in _CLOSING:
            body.append(one)
            opened.append(one)
            if len(opened) > MOST_NESTING:
                raise refusal(one.place, f"macros are nested more than {MOST_NESTING} deep.")
        elif one.word in ("else", "elseif") and inside == "endif":
            opened[-1].others.append(one)
        elif inside and one.word == inside:
            opened.pop()
        elif one.word in ("else", "elseif", "endif", "endfor"):
            raise refusal(one.place, f"this @#{one.word} belongs to no @#if or @#for.")
        else:
            hint = suggestion(one.word, [*_SIMPLE, *_CLOSING, *_CLOSING.values(), "else"])
            raise refusal(one.place, f"there is no directive @#{shortened(one.word)}. {hint}")
    if opened:
        last = opened[-1]
        raise refusal(last.place, f"this @#{last.word} lacks its @#{_CLOSING[last.word]}.")
    return top


@contextmanager
def _at(place: Place) -> Iterator[None]:
    try:
        yield
    except MacroError as error:
        raise refusal(place, f"{error}.") from None


class _Expander:
    def __init__(self, folder: Path | None, defines: dict[str, Any]) -> None:
        self.lines: list[SourceLine] = []
        self.included: list[Path] = []
        self.mentioned: set[str] = set()
        self._folders = [folder] if folder else []
        self._defines, self._names = defines, dict(defines)
        self._evaluator = MacroEvaluator()
        self._characters = self._depth = 0

    def run(self, body: Sequence[SourceLine | _Directive]) -> None:
        self._depth += 1
        for one in body:
            with _at(one.place):
                if self._depth > MOST_NESTING:
                    raise MacroError(f"macros and files are nested more than {MOST_NESTING} deep")
                if isinstance(one, SourceLine):
                    self._evaluator.spend(3 * (self._depth > 1))
                    self.lines.append(one._replace(text=self._interpolated(one.text)))
                else:
                    self._obey(one)
        self._depth -= 1

    def _interpolated(self, text: str) -> str:
        first, *others = text.split("@{")
        pieces = [self._counted(first)]
        for piece in others:
            inside, closing, rest = piece.partition("}")
            if not closing:
                raise MacroError("this @{ lacks its }")
            pieces.append(self._counted(as_text(self._value(inside)) + rest))
        return "".join(pieces)

    def _counted(self, text: str) -> str:
        self._characters += len(text) + 1
        if self._characters > MOST_CHARACTERS + 1:
            raise MacroError(f"the macros expand to more than {MOST_CHARACTERS:,} characters")
        return text

    def _parser(self, text: str) -> MacroParser:
        self._evaluator.spend(5 + len(text) // 2)
        self.mentioned.update(re.findall(r"[A-Za-z_]\w*", text))
        return MacroParser(text)

    def _value(self, text: str) -> Any:
        return self._evaluator.value(_whole(self._parser(text)), self._names)

    def _obey(self, directive: _Directive) -> None:
        match directive.word:
            case "define":
                self._define(self._parser(directive.rest))
            case "for":
                self._loop(self._parser(directive.rest), directive.body)
            case "if" | "ifdef" | "ifndef":
                for branch in (directive, *directive.others):
                    with _at(branch.place):
                        holds = self._holds(branch)
                    if holds:
                        self.run(branch.body)
                        break
            case "include":
                self._include(as_text(self._value(directive.rest)))
            case "includepath" if self._folders:
                self._folders.append(self._folders[0] / as_text(self._value(directive.rest)))
            case "error":
                words = shortened(as_text(self._value(directive.rest)))
                raise MacroError(f"the file stops with the message '{words}'")
            case _:
                self._evaluator.spend(5)

    def _define(self, parser: MacroParser) -> None:
        name = parser.name()
        if parser.is_finished():
            tree: Tree = ("value", True)
        elif parser.take("="):
            tree = _whole(parser)
        else:
            targets = parser.names()
            parser.expect("=")
            self._evaluator.functions[name] = targets, _whole(parser)
            return
        if name not in self._defines:
            self._names[name] = self._evaluator.value(tree, self._names)

    def _holds(self, branch: _Directive) -> bool:
        if branch.word == "else":
            return True
        parser = self._parser(branch.rest)
        if branch.word in ("ifdef", "ifndef"):
            return (parser.name() in self._names) == (branch.word == "ifdef")
        return self._evaluator.is_true(_whole(parser), self._names)

    def _loop(self, parser: MacroParser, body: Sequence[SourceLine | _Directive]) -> None:
        targets = parser.names()
        parser.expect("in")
        source = parser.expression()
        condition = parser.expression() if parser.take("when") else ("value", True)
        parser.finish()
        for binding in self._evaluator.bindings(targets, source, self._names):
            self._evaluator.spend(5)
            self._names.update(binding)
            if self._evaluator.is_true(condition, self._names):
                self.run(body)

    def _include(self, name: str) -> None:
        if not self._folders:
            raise MacroError("a model that is given as text cannot include files. Give its path")
        self._evaluator.spend(1000 + 50 * len(self._folders))
        paths = [folder / name.replace("\\", "/") for folder in self._folders]
        try:
            path = next((one for one in paths if one.exists()), paths[0])
            text = read_text(path)
        except (ModFileError, OSError) as error:
            raise MacroError(str(error).removesuffix(".")) from None
        self._evaluator.spend(len(text) // 4)
        self.included.append(path)
        self.run(_parse(split_lines(text, name)))


def _whole(parser: MacroParser) -> Tree:
    tree = parser.expression()
    parser.take(";")
    parser.finish()
    return tree
