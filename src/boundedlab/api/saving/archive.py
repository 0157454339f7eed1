"""The zip file: `format.json`, which says what it is, and `fit.json`."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

from boundedlab.api.saving.values import decode, encode
from boundedlab.api.writing import File, write
from boundedlab.errors import ConfigError, DataError

FORMAT = 1
"""Raise it when an earlier release would misread a file, and keep reading every earlier one."""
MOST_BYTES = 200 * 10**6
_KIND = "boundedlab fit"
_HEAD, _BODY = "format.json", "fit.json"
_FAULTS = (
    ArithmeticError, AttributeError, EOFError, LookupError, OSError, RuntimeError, TypeError,
    ValueError, zipfile.BadZipFile, zlib.error,
)  # fmt: skip


def write_archive(path: File, content: dict[str, Any]) -> None:
    head = {"kind": _KIND, "format": FORMAT, "written_by": version("boundedlab")}
    try:
        body = json.dumps(encode(content), allow_nan=False)
    except TypeError as error:
        raise ConfigError(f"This fit cannot be saved: {error}.") from None
    if len(body) > MOST_BYTES:
        raise ConfigError(f"This fit cannot be saved: it takes over {MOST_BYTES // 10**6} MB.")
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in {_HEAD: json.dumps(head), _BODY: body}.items():
            # Without a date, the same fit gives the same bytes.
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, text, zipfile.ZIP_DEFLATED)
    write(path, buffer.getvalue())


def read_archive(path: File) -> Any:
    if not isinstance(path, str | PathLike):
        raise ConfigError(f"The name of a saved fit is needed, not {type(path).__name__}.")
    whole = _bytes(path)
    foreign = DataError(f"{path} is not a saved fit, as `fit.save` and --save write them.")
    if not whole.startswith(b"PK"):
        raise foreign
    with reading(path), zipfile.ZipFile(io.BytesIO(whole)) as archive:
        # A folder that was unpacked and zipped again has its name before each file's.
        heads = [name for name in archive.namelist() if name.rpartition("/")[2] == _HEAD]
        head = _member(archive, heads[0], path) if len(heads) == 1 else None
        if not isinstance(head, dict) or head.get("kind") != _KIND:
            raise foreign
        if type(found := head["format"]) is not int or found < 1:
            raise ValueError("its format is not a whole number")
        if found > FORMAT:
            raise DataError(
                f"{path} was saved in format {found} by a later boundedlab, and this one reads "
                f"formats up to {FORMAT}. Upgrade boundedlab."
            )
        return decode(_member(archive, heads[0].removesuffix(_HEAD) + _BODY, path))


@contextmanager
def reading(path: File) -> Iterator[None]:
    """Whatever goes wrong in here is the file's fault."""
    try:
        yield
    except _FAULTS as error:
        cause = str(error).partition("\n")[0].removesuffix(".")[:200]
        if isinstance(error, KeyError):
            cause = f"it lacks {cause}" if " " not in cause else "a part is missing"
        elif cause == "File is not a zip file":
            cause = "its end is missing"
        raise DataError(f"{path} is damaged ({cause}). Copy it or save the fit again.") from None


def _bytes(path: File) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as file:
            # In pieces, since a single read sets aside all that it is asked for.
            pieces = [file.read(10**6) for _ in range(MOST_BYTES // 10**6 + 1)]
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DataError(f"{path} cannot be read: {cause}.") from None
    _check_size(sum(map(len, pieces)), path)
    return b"".join(pieces)


def _member(archive: zipfile.ZipFile, name: str, path: File) -> Any:
    member = archive.getinfo(name)
    _check_size(member.file_size, path)
    # Only these are unpacked no further than is asked.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("its compression is not deflate")
    with archive.open(member) as file:
        return json.loads(file.read(member.file_size + 1))


def _check_size(size: int, path: File) -> None:
    if size > MOST_BYTES:
        raise DataError(f"{path} holds over {MOST_BYTES // 10**6} MB, which no saved fit does.")
