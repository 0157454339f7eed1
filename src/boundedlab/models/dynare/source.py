"""The text of a .mod file, the place of each line in it, and the limits on its size."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from boundedlab.errors import ConfigError

MOST_CHARACTERS = 2_000_000
"""Before and after macros are expanded."""
MOST_NESTING = 100
MOST_VARIABLES = 2500
"""With those that long leads and lags add."""
MOST_PERIODS_APART = 1000
_QUOTED = 60


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"


class SourceLine(NamedTuple):
    text: str
    place: Place


class ModFileError(ConfigError):
    """Something in a .mod file cannot be read."""


def is_mod_path(text: str) -> bool:
    return text.lower().endswith((".mod", ".dyn")) and "\n" not in text


def refusal(place: Place, message: str) -> ModFileError:
    return ModFileError(f"{place}: {message}")


def shortened(text: str) -> str:
    """A piece of the file, fit for one line of a message."""
    words = "".join(one for one in " ".join(text[: 9 * _QUOTED].split()) if one.isprintable())
    return words if len(words) <= _QUOTED else words[: _QUOTED - 3] + "..."


def read_text(path: Path) -> str:
    try:
        if path.exists() and not path.is_file():
            raise ModFileError(f"{path} is not a file.")
        with path.open("rb") as file:
            content = file.read(4 * MOST_CHARACTERS + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModFileError(f"The model file {path} cannot be read: {cause}.") from None
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        # Older editors on Windows. Only comments and labels go beyond ASCII.
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def split_lines(text: str, file: str) -> list[SourceLine]:
    if len(text) > MOST_CHARACTERS:
        raise ModFileError(f"{file} has more than {MOST_CHARACTERS:,} characters.")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise ModFileError(f"{file} is not a text file. Save it as UTF-8.")
    lines = re.split(r"\r\n|\r|\n", text)
    return [SourceLine(line, Place(file, number)) for number, line in enumerate(lines, 1)]
