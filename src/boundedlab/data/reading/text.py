"""Text files: their encoding, and what separates their cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from boundedlab.data.reading import words
from boundedlab.data.reading.cells import Row, Sheet, filled_rows
from boundedlab.data.reading.date_forms import date_number, period, written_date
from boundedlab.data.reading.options import option
from boundedlab.errors import DataError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1254",
    "mac_roman",
    "cp932",
    "gbk",
    "cp950",
    "cp949",
)
# Of two that both yield dates the earlier wins, since commas and spaces also occur inside cells.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS = 400
_SAMPLE_CELLS = 20
_PADDING = " \t\n\xa0\u202f\u3000\u200b\u200e\u200f\ufeff\x1a"


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise DataError(f"'{encoding}' is not the name of an encoding.") from None
    except UnicodeError:
        if encoding:
            raise DataError(f"it is not valid {encoding}. See {option('encoding')}.") from None
        # Digits are the same in every code page, so a wrong guess can only garble a name.
        page = max(_CODE_PAGES, key=lambda page: _known_words(content[:4000], page))
        notes.append(f"The file is not UTF-8, and is read as {page}.")
        text = content.decode(page, errors="replace")
    if "\0" in text:
        raise DataError("it is neither text nor a known kind of data file. Save it as CSV or xlsx.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:200]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[zeros::2].count(0) > len(start) / 4 and 0 not in start[others::2]:
            return encoding
    return None


def _known_words(start: bytes, page: str) -> int:
    cells = re.split(r'[,;|\t\r\n"]', start.decode(page, errors="replace"))
    found = {words.fold(cell) for cell in cells if not cell.isascii() and "\ufffd" not in cell}
    return len(found & (words.DATE | words.CLOSE | words.LAST | words.TRADING))


def split_text(text: str, notes: list[str], name: str = "") -> Sheet:
    separator = _separator(text)
    if separator is None:
        # A spreadsheet that expected another separator saves each line as one quoted cell.
        unwrapped = re.sub(r'(?m)^"(.*)";*$', lambda line: line[1].replace('""', '"'), text)
        if separator := _separator(unwrapped):
            text = unwrapped
    separator = separator or max(_SEPARATORS[:-1], key=text.count)
    blank: set[int] = set()

    def rows() -> Iterator[Row]:
        for row in _rows(text, separator):
            if len(row.cells) < 2 and not any(row.cells):
                blank.add(row.line)
            yield row

    filled = filled_rows(rows())
    return Sheet(filled, name, separator, notes, blank_lines=frozenset(blank))


def _separator(text: str) -> str | None:
    for is_date in (written_date, date_number):
        scores = dict.fromkeys(_SEPARATORS, 0)
        for separator in _SEPARATORS:
            try:
                for _, cells in islice(_rows(text, separator), _SAMPLE_ROWS):
                    ends = cells[:_SAMPLE_CELLS] + cells[_SAMPLE_CELLS:][-1:]
                    scores[separator] += len(cells) > 1 and any(map(is_date, ends))
            except DataError:
                continue  # With the right separator, the fault is met again and reported.
        lines = min(text.count("\n"), _SAMPLE_ROWS)
        # A date or two in a preamble say nothing about the table.
        best = max(scores.values())
        if best <= 2 and (across := [one for one in _SEPARATORS[:-1] if _has_dated_row(text, one)]):
            return across[0]
        if best > (2 if is_date is written_date and lines > 20 else 0):
            return next(one for one in _SEPARATORS if 2 * scores[one] > best)
    return None


def _has_dated_row(text: str, separator: str) -> bool:
    """Whether one of the first lines, split at the separator, has periods towards its end."""
    lines = text[:200_000].split("\n", 20)[:20]
    ends = ([cell.strip(_PADDING + '"') for cell in line.split(separator)[-8:]] for line in lines)
    return any(sum(map(bool, map(period, cells))) > 3 for cells in ends)


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text, newline="\n")
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line, has_formulas = 1, '="' in text
    try:
        for fields in reader:
            if reader.line_num > line and _swallows_rows(fields, separator):
                raise csv.Error
            cells: list[Any] = [field.strip(_PADDING) for field in fields]
            yield Row(line, list(map(_unwrap, cells)) if has_formulas else cells)
            line = reader.line_num + 1
    except csv.Error:
        raise DataError(
            f"line {line} opens a quotation mark that it does not close, or is far too long."
        ) from None


def _unwrap(cell: str) -> str:
    """Exports write ="1.5" to keep a spreadsheet from converting it."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _swallows_rows(fields: list[str], separator: str) -> bool:
    later_lines = (line for field in fields for line in field.split("\n")[1:])
    return any(
        separator in line and written_date(piece.strip(' "'))
        for line in later_lines
        for piece in line.split(separator)
    )
