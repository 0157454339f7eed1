"""Tokens, read on demand, since only the first word of a statement tells Dynare from MATLAB."""

import bisect
import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from boundedlab.models.dynare.source import ModFileError, Place, SourceLine, refusal, shortened

_BLANK = re.compile(r"(?:\s+|(?://|%)[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_TOKEN = re.compile(
    r"""(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)
    |(?P<name>[A-Za-z_]\w*)
    |(?P<string>'[^']*'|"[^"\n]*")
    |(?P<tex>\$[^$]*\$)
    |(?P<sign>[<>=!~]=|&&|\|\||\.[*/^]|/\*|.)""",
    re.VERBOSE | re.ASCII | re.DOTALL,
)
# A quote that follows a value is MATLAB's transpose.
_MATLAB_PIECE = re.compile(
    r"""(?P<blank>/\*.*?(?:\*/|\Z)|(?://|%)[^\n]*|\.\.\.[^\n]*\n?)
    |(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"[^"\n]*"|\w+|.""",
    re.VERBOSE | re.DOTALL,
)
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")


class Token(NamedTuple):
    kind: str
    """number, name, string, tex, sign or, after the last, end."""
    text: str
    start: int


class Scanner:
    def __init__(self, lines: Sequence[SourceLine]) -> None:
        self._text = "\n".join(line.text for line in lines)
        self._starts = [0, *itertools.accumulate(len(line.text) + 1 for line in lines[:-1])]
        self._places = [line.place for line in lines]
        self._end = 0
        self._next: Token | None = None

    @property
    def next(self) -> Token:
        if self._next is None:
            self._next = self._token_from(self._end)
        return self._next

    @property
    def second(self) -> Token:
        return self._token_from(self.next.start + len(self.next.text))

    @property
    def place(self) -> Place:
        """Of the next token, or of the last one at the end of the file."""
        start = self._end if self.next.kind == "end" else self.next.start
        return self._places[bisect.bisect_right(self._starts, start) - 1]

    def advance(self) -> Token:
        token = self.next
        if token.text == "/*":
            raise self.refusal("this comment lacks its */.")
        if token.kind != "end":
            self._end, self._next = token.start + len(token.text), None
        return token

    def take(self, word: str) -> bool:
        """Moves past this sign or keyword, if it comes next. Keywords ignore case."""
        found = self.next.text.lower() == word
        if found:
            self.advance()
        return found

    def expect(self, word: str) -> None:
        if not self.take(word):
            raise self.unexpected(f"'{word}'")

    def name(self) -> str:
        if self.next.kind != "name":
            raise self.unexpected("a name")
        return self.advance().text

    def text_since(self, token: Token) -> str:
        return self._text[token.start : self._end]

    def options(self, opening: str = "(", closing: str = ")") -> dict[str, str]:
        """A list like (order=1, nograph), if one comes next. Quotes are taken off the values."""
        found: dict[str, str] = {}
        if not self.take(opening):
            return found
        while not self.take(closing):
            name = self.advance()
            if name.kind == "end" or name.text == ";":
                raise self.unexpected(f"'{closing}'")
            self.take("=")
            tokens = self._until((",", closing))
            texts = (one.text[1:-1] if one.kind == "string" else one.text for one in tokens)
            found[name.text.lower()] = "".join(texts)
            self.take(",")
        return found

    def skip_statement(self) -> None:
        while not self.take(";"):
            if self.advance().kind == "end":
                raise self.unexpected("';'")

    def ends_block(self, name: str, start: Place) -> bool:
        """Moves past `end;`, if it comes next."""
        while self.take(";"):
            pass
        if self.next.kind == "end":
            raise refusal(start, f"the block '{name}' lacks its 'end;'.")
        found = self.take("end")
        if found:
            self.expect(";")
        return found

    def matlab_line(self) -> list[str]:
        """The statements up to the end of the line, or of its brackets, without comments."""
        pieces, start = [], self.place
        depth, self._end, self._next = 0, self.next.start, None
        for piece in _MATLAB_PIECE.finditer(self._text, self._end):
            text, self._end = " " if piece["blank"] else piece[0], piece.end()
            if text == "\n" and depth <= 0:
                break
            # Only square and curly brackets go on over a line's end.
            depth += (text in ("[", "{")) - (text in ("]", "}"))
            pieces.append(text)
        if depth > 0:
            raise refusal(start, "a bracket on this line is never closed.")
        return _split(pieces)

    def refusal(self, message: str) -> ModFileError:
        return refusal(self.place, message)

    def unexpected(self, wanted: str) -> ModFileError:
        token = self.next
        if token.text == "/*":
            return self.refusal("this comment lacks its */.")
        found = "the end of the file" if token.kind == "end" else f"'{shortened(token.text)}'"
        if not token.text.isascii() and token.kind == "sign":
            found = f"the character {token.text!r} (U+{ord(token.text):04X})"
        return self.refusal(f"expected {wanted}, but found {found}.")

    def _until(self, stops: tuple[str, ...]) -> list[Token]:
        tokens, depth = [], 0
        while depth or self.next.text not in stops:
            if self.next.kind == "end" or (self.next.text == ";" and not depth):
                raise self.unexpected(f"'{stops[-1]}'")
            tokens.append(self.advance())
            depth += (tokens[-1].text in _OPENING) - (tokens[-1].text in _CLOSING)
        return tokens

    def _token_from(self, position: int) -> Token:
        if blank := _BLANK.match(self._text, position):
            position = blank.end()
        if found := _TOKEN.match(self._text, position):
            return Token(str(found.lastgroup), found[0], position)
        return Token("end", "", position)


def _split(pieces: Sequence[str]) -> list[str]:
    statements: list[list[str]] = [[]]
    depth = 0
    for piece in pieces:
        depth += (piece in _OPENING) - (piece in _CLOSING)
        if piece in (";", ",") and depth <= 0:
            statements.append([])
        else:
            statements[-1].append(piece)
    return [text for one in statements if (text := "".join(one).strip())]
