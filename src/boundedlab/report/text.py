"""Text for reports. A plain string is never markup; only `tex` makes mathematics."""

import re
from dataclasses import dataclass
from functools import cache

import latex2mathml.converter
import markupsafe
from pylatexenc.latex2text import LatexNodes2Text
from pylatexenc.latexencode import UnicodeToLatexEncoder


@dataclass(frozen=True)
class Maths:
    source: str


@dataclass(frozen=True)
class Rich:
    """Prose and mathematics. Add strings to it, as in `tex(r"$\\beta$ for ") + index_name`."""

    spans: tuple[str | Maths, ...]

    def __add__(self, other: "Text") -> "Rich":
        return Rich(self.spans + _spans(other))

    def __radd__(self, other: str) -> "Rich":
        return Rich((other, *self.spans))


Text = str | Rich


def tex(source: str) -> Rich:
    """Our own text, with mathematics between dollar signs. Never pass a user's text through it."""
    parts = source.split("$")
    if len(parts) % 2 == 0:
        raise ValueError(f"unbalanced $ in {source!r}")
    return Rich(tuple(Maths(part) if n % 2 else part for n, part in enumerate(parts) if part))


def to_html(text: Text) -> markupsafe.Markup:
    return markupsafe.Markup("").join(
        mathml(span.source) if isinstance(span, Maths) else span for span in _spans(text)
    )


def to_latex(text: Text) -> str:
    return "".join(
        f"${span.source}$" if isinstance(span, Maths) else _escape_latex(span)
        for span in _spans(text)
    )


def to_plain(text: Text) -> str:
    return "".join(
        _plain_maths(span.source) if isinstance(span, Maths) else span for span in _spans(text)
    )


def to_matplotlib(text: Text) -> str:
    return "".join(
        f"${span.source}$" if isinstance(span, Maths) else span.replace("$", r"\$")
        for span in _spans(text)
    )


def to_csv_field(text: Text) -> str:
    """Plain text that a spreadsheet will not run as a formula."""
    plain = to_plain(text)
    is_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+|inf)(e[-+]?\d+)?", plain, re.IGNORECASE)
    return f"'{plain}" if plain.lstrip().startswith(tuple("=+-@")) and not is_number else plain


# Where browsers would set the converter's output otherwise than TeX does.
_MATHML_REPAIRS = {
    # A bar would be in script size, and look like a dot.
    "<mover>": '<mover accent="true">',
    # The sign in "= -1" would be spaced like a subtraction.
    "&#x0003D;</mo><mo>&#x02212;": '&#x0003D;</mo><mo form="prefix">&#x02212;',
    # "log p" would run together.
    "<mi>log</mi><mi>": '<mi>log</mi><mspace width="0.17em"/><mi>',
}


@cache
def mathml(source: str, display: str = "inline") -> markupsafe.Markup:
    """MathML, which browsers typeset with no script and no network."""
    markup = latex2mathml.converter.convert(source, display=display)
    for found, repaired in _MATHML_REPAIRS.items():
        markup = markup.replace(found, repaired)
    return markupsafe.Markup(markup)


def _spans(text: Text) -> tuple[str | Maths, ...]:
    return text.spans if isinstance(text, Rich) else (text,)


@cache
def _plain_maths(source: str) -> str:
    return str(LatexNodes2Text().latex_to_text(source))


# pdflatex has no glyph for most scripts, so such a character is shown by its code point.
_ENCODER = UnicodeToLatexEncoder(
    replacement_latex_protection="braces-all",
    unknown_char_policy=lambda character: f"(U+{ord(character):04X})",
    unknown_char_warning=False,
)
_LAST_LATIN, _GREEK, _SYMBOLS = 0x17F, range(0x391, 0x3CA), range(0x2010, 0x2270)
# Within those ranges, what the encoder writes for these needs packages that we do not load.
_UNSET = "\x7fŉℋℐℒℛℬℰℱℳ⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞↜↝⇅⇵∟∬∭∯∰∱∻∾≆≋≌≙≛"
# Mathematics that was stored as plain text, as in the recorded verdicts, has these.
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar"}
_VARIANTS = {"\u03d5": r"\phi", "\u03f5": r"\epsilon", "\u03d1": r"\vartheta"}


@cache
def _escape_latex(text: str) -> str:
    def as_maths(sign: str) -> str:
        source = _VARIANTS.get(sign) or f"\\{_ACCENTS[sign[1]]}{{{sign[0]}}}"
        return f"\\ensuremath{{{source}}}"

    parts = re.split(f"([A-Za-z][{''.join(_ACCENTS)}]|[{''.join(_VARIANTS)}])", text)
    return "".join(as_maths(one) if n % 2 else _escape_prose(one) for n, one in enumerate(parts))


def _escape_prose(text: str) -> str:
    def printable(character: str) -> str:
        point = ord(character)
        known = point <= _LAST_LATIN or point in _GREEK or point in _SYMBOLS
        return character if known and character not in _UNSET else f"(U+{point:04X})"

    text = re.sub(r"\s+", " ", text).replace("\N{NON-BREAKING HYPHEN}", "-")
    escaped = str(_ENCODER.unicode_to_latex("".join(map(printable, text))))
    # After \\ or \item, a bracket or a star would be read as an argument.
    return re.sub(r"[\[\]*]", r"{\g<0>}", escaped).replace("--", "-{}-")
