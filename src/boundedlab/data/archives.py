"""Finding a series in a publisher's zip archive, whatever its members are called."""

import io
import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from boundedlab.data.reading.cells import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, listed, quoted
from boundedlab.data.reading.options import ReadOptions
from boundedlab.data.reading.table import DataFile, ReadSeries, about
from boundedlab.errors import DataError

MAX_MEMBERS = 50
_DOCUMENTS = (".pdf", ".doc", ".docx", ".rtf", ".htm", ".html", ".md", ".png", ".jpg")
# A member may be encrypted, or packed by a method that this Python lacks.
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)
_LEAVES_OUT = re.compile(r"(?<![A-Za-z])(?i:ex|excl|excluding|without)(?![a-z])|(?i:ireland)")


class _Candidate(NamedTuple):
    reading: ReadSeries
    member: str
    sheet: str

    @property
    def length(self) -> int:
        return sum(not math.isnan(value) for value in self.reading.values.values())

    @property
    def is_whole(self) -> bool:
        """The Area-Wide Model also comes without Ireland, under the same names of columns."""
        return not _LEAVES_OUT.search(f"{self.member} {self.sheet}")


def longest(
    path: Path, content: bytes, column: str | None, options: ReadOptions
) -> tuple[ReadSeries, str]:
    """The column from the table that has most of it, and the member that holds that table.

    Length prefers quarters to years, and a later update to an earlier one. A table whose name says
    that it leaves something out comes last. A file that is no archive is its own only member, and
    has no name.
    """
    with about(path):
        members = _members(content)
    if members is None:
        return DataFile(path, options, content).read(column), ""
    if options.sheet in members:
        members = {options.sheet: members[options.sheet]}
        options = options.model_copy(update={"sheet": None})
    found: list[_Candidate] = []
    faults: list[str] = []
    for name, member in sorted(members.items()):
        found += _readings(name, member, column, options, faults)
    if not found:
        holds = listed(members) if members else "no tables"
        raise DataError(
            f"{path}: no member of the archive gives {quoted(column or 'a series')}. "
            f"It holds {holds}. {' '.join(faults[:2])}".strip()
        )
    best = max(found, key=lambda one: (one.is_whole, one.length))
    rivals = [one for one in found if one.member == best.member and 2 * one.length > best.length]
    is_in_doubt = best.sheet and (len(rivals) > 1 or not best.is_whole)
    return best.reading, f"{best.member}, sheet {best.sheet}" if is_in_doubt else best.member


def _members(content: bytes) -> dict[str, bytes] | None:
    """Those that may hold a table, read into memory. None for anything but an archive."""
    if not content.startswith(b"PK"):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
                return None
            members = [one for one in archive.infolist() if _may_be_table(one)]
            if len(members) > MAX_MEMBERS:
                raise DataError(f"the archive holds more than the limit of {MAX_MEMBERS} files.")
            sizes = [one.file_size for one in members]
            if sum(sizes) > MAX_UNPACKED_BYTES or max(sizes, default=0) > MAX_FILE_BYTES:
                raise DataError(
                    f"the archive unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} "
                    f"MB, or {MAX_FILE_BYTES // 10**6} MB for one file."
                )
            return {one.filename: _unpack(archive, one) for one in members}
    except _DAMAGE as error:
        raise DataError(f"it is a damaged or cut-off archive ({error}).") from None


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only deflate is unpacked a piece at a time, so that a size which lies costs no memory.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise DataError(f"{quoted(member.filename)} is packed by an unusual method. Unpack it.")
    with archive.open(member) as file:
        return file.read(member.file_size)


def _may_be_table(member: zipfile.ZipInfo) -> bool:
    name = PurePosixPath(member.filename)
    is_hidden = name.name.startswith((".", "~$")) or "__MACOSX" in name.parts
    return not (member.is_dir() or is_hidden or name.suffix.lower() in _DOCUMENTS)


def _readings(
    name: str, content: bytes, column: str | None, options: ReadOptions, faults: list[str]
) -> Iterator[_Candidate]:
    """One for each of the member's sheets that has the column. `faults` gets the others'."""
    try:
        file = DataFile(Path(name), options, content)
    except DataError as fault:
        faults.append(str(fault))
        return
    for table in file.tables:
        try:
            with about(name):
                yield _Candidate(table.read(table.find(column)), name, table.sheet.name)
        except DataError as fault:
            # A table with a fault says more than a file without one.
            faults.insert(0, str(fault))
