"""Python values and tables as strict JSON, and back without loss.

What JSON lacks is an object whose key "$" names its kind. Only the kinds below are ever made.
"""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

_KIND = "$"
_NUMERIC = re.compile(r"bool|u?int(8|16|32|64)|float(32|64)")


def encode(value: Any) -> Any:
    """Raises TypeError for what cannot be stored."""
    match value:
        case np.bool_() | np.integer() | np.floating():
            return encode(value.item())
        case float() if not math.isfinite(value):
            return {_KIND: "float", "value": repr(value)}
        case None | str() | int() | float():
            return value
        case list():
            return [encode(one) for one in value]
        case tuple():
            return {_KIND: "tuple", "items": encode(list(value))}
        case Mapping() if all(isinstance(key, str) and key != _KIND for key in value):
            return {key: encode(one) for key, one in value.items()}
        case Mapping():
            return {_KIND: "dict", "items": [encode(list(pair)) for pair in value.items()]}
        case np.ndarray():
            return {_KIND: "array", "shape": list(value.shape), **_column(value.ravel())}
        case pd.DataFrame():
            return {
                _KIND: "table",
                "index": _index(value.index),
                "names": _index(value.columns),
                "columns": [_column(column) for _, column in value.items()],
                "attrs": encode(value.attrs),
            }
    raise TypeError(f"it holds a {type(value).__name__}")


def decode(value: Any) -> Any:
    """Raises one of Python's usual errors for what `encode` cannot have made."""
    match value:
        case list():
            return [decode(one) for one in value]
        case dict() if _KIND not in value:
            return {key: decode(one) for key, one in value.items()}
        case {"$": "float", "value": "nan" | "inf" | "-inf" as text}:
            return float(text)
        case {"$": "tuple", "items": list(items)}:
            return tuple(decode(items))
        case {"$": "dict", "items": list(items)}:
            return dict(decode(items))
        case {"$": "array"}:
            return _read_column(value).to_numpy(copy=True).reshape(value["shape"])
        case {"$": "table"}:
            return _read_table(value)
        case dict():
            raise ValueError("a value is of no known kind")
    return value


def _column(values: Any) -> dict[str, Any]:
    kind, items = str(values.dtype), values.tolist()
    if kind.startswith("float") and _NUMERIC.fullmatch(kind):
        return {"type": kind, "values": [x if math.isfinite(x) else repr(x) for x in items]}
    kept = kind == "str" or _NUMERIC.fullmatch(kind)
    return {"type": kind if kept else "object", "values": encode(items)}


def _read_column(stored: dict[str, Any]) -> pd.Series:
    kind, values = stored["type"], stored["values"]
    if not isinstance(values, list):
        raise TypeError("a column is not a list")
    if _NUMERIC.fullmatch(kind):
        return pd.Series(np.array(values, dtype=kind))
    return pd.Series(decode(values), dtype={"str": "str", "object": "object"}[kind])


def _index(index: pd.Index) -> dict[str, Any]:
    stored: dict[str, Any]
    if isinstance(index, pd.RangeIndex):
        stored = {"type": "range", "start": index.start, "step": index.step}
    elif isinstance(index, pd.PeriodIndex):
        stored = {"type": "periods", "frequency": index.freqstr, "values": list(map(str, index))}
    elif isinstance(index, pd.DatetimeIndex) and index.tz is None:
        dates = np.datetime_as_string(index.to_numpy(), unit="auto").tolist()
        stored = {"type": "dates", "unit": index.unit, "frequency": index.freqstr, "values": dates}
    else:
        stored = _column(index)
    return stored | {"name": encode(index.name)}


def _read_index(stored: dict[str, Any], length: int) -> pd.Index:
    index: pd.Index
    match stored["type"]:
        case "range":
            start, step = stored["start"], stored["step"]
            index = pd.RangeIndex(start, start + length * step, step)
        case "periods":
            index = pd.PeriodIndex(stored["values"], freq=stored["frequency"])
        case "dates":
            dates = np.array(stored["values"], dtype=f"datetime64[{stored['unit']}]")
            index = pd.DatetimeIndex(dates, freq=stored["frequency"])
        case _:
            column = _read_column(stored)
            index = pd.Index(column, dtype=column.dtype)
    return index.set_names([decode(stored["name"])])


def _read_table(stored: dict[str, Any]) -> pd.DataFrame:
    columns = [_read_column(column) for column in stored["columns"]]
    if len({len(column) for column in columns}) > 1:
        raise ValueError("a table's columns differ in length")
    table = pd.DataFrame(dict(enumerate(columns)))
    table.index = _read_index(stored["index"], len(table))
    table.columns = _read_index(stored["names"], len(columns))
    table.attrs = decode(stored["attrs"])
    return table
