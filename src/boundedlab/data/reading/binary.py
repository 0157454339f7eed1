"""Stata, Parquet and MATLAB files. Sizes are checked before the data are unpacked."""

import io
import math
import struct
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from boundedlab.data.reading import words
from boundedlab.data.reading.cells import (
    MAX_CELLS,
    MAX_UNPACKED_BYTES,
    Sheet,
    ValueLabel,
    check_cell_count,
    check_unpacked_size,
    filled_rows,
    listed,
    quoted,
)
from boundedlab.data.reading.counted_dates import may_count_periods
from boundedlab.data.reading.frames import frame_sheet
from boundedlab.errors import DataError

_MATLAB_HEADER_BYTES = 128
_MATLAB_COMPRESSED = 15


def read_binary(kind: str, content: bytes) -> Sheet:
    notes: list[str] = []
    labels: dict[str, pd.Series] = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            if kind == "MATLAB":
                frame = _matlab(content, notes)
            else:
                frame = _stata(content, labels, notes) if kind == "Stata" else _parquet(content)
            check_cell_count(frame.size)
            check_unpacked_size(sum(_text_size(column) for _, column in frame.items()))
            check_unpacked_size(sum(map(_text_size, labels.values())))
            sheet = frame_sheet(frame.apply(_as_typed) if len(frame) else frame)
            _put_labels(sheet, labels)
    except DataError:
        raise
    except Exception as error:  # A damaged file raises errors of almost any type.
        said = "".join(filter(str.isprintable, str(error)))[:200]
        raise DataError(
            f"it is a damaged or cut-off {kind} file ({said}). Save it again."
        ) from None
    return replace(sheet, rows=filled_rows(sheet.rows), notes=notes)


def _text_size(column: pd.Series) -> int:
    """A long text that is stored once may stand in every row."""
    if column.dtype.kind in "fiubM":
        return 0
    return sum(len(value) for value in column if isinstance(value, str | bytes))


def _as_typed(column: pd.Series) -> pd.Series:
    """In single precision, 946.61 is stored as 946.6099853515625."""
    if str(column.dtype).lower() != "float32":
        return column
    single = column.to_numpy(np.float32, na_value=np.nan)
    return pd.Series(single.astype(str).astype(float), column.index)


def _stata(content: bytes, named: dict[str, pd.Series], notes: list[str]) -> pd.DataFrame:
    """The numbers. `named` gets the labels of the columns that are categories."""

    def read(labels: bool) -> pd.DataFrame:
        with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            most = MAX_CELLS // max(len(reader.variable_labels()), 1)
            try:
                return reader.read(most + 1, convert_categoricals=labels)  # type: ignore[attr-defined]
            except StopIteration:
                return pd.DataFrame()

    numbers = read(labels=False)
    try:
        labelled = read(labels=True).select_dtypes("category")
    except ValueError:  # pandas refuses value labels that repeat.
        return numbers
    others = numbers.drop(columns=labelled.columns).select_dtypes("number").columns
    has_series = any(not may_count_periods(words.word(name)) for name in others)
    for name, column in labelled.items():
        is_label = [isinstance(one, str) for one in column.cat.categories]
        if all(is_label) and (has_series or may_count_periods(words.word(str(name)))):
            named[str(name)] = column
        elif any(is_label):
            known = listed(column.cat.categories[is_label], 3)
            notes.append(f"{quoted(str(name))} is read as numbers, not as the labels {known}.")
    return numbers


def _put_labels(sheet: Sheet, labels: Mapping[str, pd.Series]) -> None:
    header, *body = sheet.rows
    for name, column in labels.items():
        at = header.cells.index(name)
        for row, text in zip(body, column, strict=True):
            if isinstance(number := row.cells[at], float):
                row.cells[at] = label = ValueLabel(str(text).strip())
                label.number = number


def _parquet(content: bytes) -> pd.DataFrame:
    from pyarrow import parquet

    about = parquet.read_metadata(io.BytesIO(content))
    check_cell_count(about.num_rows * about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    chunks = [group.column(at) for group in groups for at in range(about.num_columns)]
    check_cell_count(sum(chunk.num_values for chunk in chunks))
    columns = [about.schema.column(at) for at in range(about.num_columns)]
    fixed = about.num_rows * sum(column.length or 0 for column in columns)
    check_unpacked_size(max(fixed, sum(chunk.total_uncompressed_size for chunk in chunks)))
    # Kept as a dictionary, a repeated text takes no more room than in the file.
    texts = [column.path for column in columns if column.physical_type == "BYTE_ARRAY"]
    frame = pd.read_parquet(io.BytesIO(content), read_dictionary=texts, use_threads=False)
    nested = {column.path.partition(".")[0] for column in columns if column.max_repetition_level}
    return frame.drop(columns=[name for name in frame.columns if name in nested])


def _matlab(content: bytes, notes: list[str]) -> pd.DataFrame:
    from scipy.io import loadmat, whosmat

    if content.startswith(b"MATLAB 7.3"):
        raise DataError("it is in MATLAB's format 7.3. Save it again with save(FILE, '-v7').")
    _check_matlab_size(content)
    shapes = {name: shape for name, shape, kind in whosmat(io.BytesIO(content)) if kind != "sparse"}
    check_cell_count(sum(map(math.prod, shapes.values())))
    variables = loadmat(io.BytesIO(content), simplify_cells=True, variable_names=list(shapes))
    vectors = dict(_vectors({name: variables.get(name) for name in shapes}))
    if not vectors:
        raise DataError("it holds no vectors. Save a table or timetable with writetable, as CSV.")
    lengths = Counter(map(len, vectors.values()))
    dated = [len(one) for name, one in vectors.items() if words.word(name) in words.ANY_DATE]
    length = max(dated or lengths, key=lambda one: (lengths[one], one))
    if others := [name for name, one in vectors.items() if len(one) != length]:
        notes.append(f"Left out because they do not have {length} rows: {listed(others)}.")
    return pd.DataFrame({name: one for name, one in vectors.items() if len(one) == length})


def _check_matlab_size(content: bytes) -> None:
    """The file does not state what its compressed variables unpack to."""
    order = "<" if content[126:_MATLAB_HEADER_BYTES] == b"IM" else ">"
    at, size = _MATLAB_HEADER_BYTES, 0
    while at + 8 <= len(content):
        kind, length = struct.unpack_from(f"{order}II", content, at)
        if at + 8 + length > len(content):
            raise ValueError("a variable breaks off")
        if kind == _MATLAB_COMPRESSED:
            packed = content[at + 8 : at + 8 + length]
            size += len(zlib.decompressobj().decompress(packed, MAX_UNPACKED_BYTES + 1 - size))
            check_unpacked_size(size)
        at += 8 + length


def _vectors(variables: Mapping[str, Any], owner: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """Vectors of numbers or texts, the columns of matrices, and the same within structs."""
    structs = sum(isinstance(value, dict) for value in variables.values())
    for name, value in variables.items():
        if isinstance(value, dict):
            # A field needs its struct's name only where another could have the same.
            is_clear = structs == 1 and not value.keys() & variables.keys()
            yield from _vectors(value, owner if is_clear else f"{owner}{name}.")
        elif not isinstance(value, np.ndarray) or value.size < 2:
            continue
        elif value.ndim == 1 and (value.dtype.kind in "fiuU" or _is_texts(value)):
            yield owner + name, value
        elif value.ndim == 2 and value.dtype.kind in "fiu":
            check_cell_count(value.size)
            columns = value.T if len(value) >= len(value.T) else value
            yield from ((f"{owner}{name}_{at}", one) for at, one in enumerate(columns, start=1))


def _is_texts(value: np.ndarray) -> bool:
    return value.dtype == object and all(isinstance(one, str) for one in value)
