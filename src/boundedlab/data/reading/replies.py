"""What servers send: FRED's JSON and XML, its errors, and web pages in place of data."""

import html
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

from boundedlab.data.reading.cells import Cell, Row, Sheet, check_cell_count, filled_rows, quoted
from boundedlab.errors import DataError

_NOT_DATA = ", not data: "


def read_reply(text: str) -> Sheet | None:
    """The table in JSON or XML; None if the text is neither."""
    start = text.lstrip()[:2000].lower()
    if re.match(r'\{\s*["}]|\[\s*[{\]]', start):
        return _from_json(text)
    if start.startswith("<") and re.search(r"<(!doctype html|html|head|body|table|h1)\b", start):
        title = re.search(r"<title>([^<]{1,200})", text[:20_000], re.IGNORECASE)
        named = f" titled {quoted(html.unescape(title[1]).strip())}" if title else ""
        raise DataError(f"it is a web page{named}, not a data file. Save the data as CSV or xlsx.")
    if re.match(r"<(\?xml|!doctype|observations|error)\b", start):
        return _from_xml(text)
    if page := re.search(r"<(!doctype html|html|body)\b", text, re.IGNORECASE):
        line = text.count("\n", 0, page.start()) + 1
        raise DataError(f"the data break off in line {line}, where a web page starts.")
    return None


def server_message(text: str) -> str | None:
    """What an error body in JSON or XML says."""
    try:
        read_reply(text)
    except DataError as error:
        return str(error).partition(_NOT_DATA)[2] or None
    return None


def _from_json(text: str) -> Sheet:
    try:
        body = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise DataError(f"its JSON is broken or cut off ({error}).") from None
    if isinstance(body, dict) and (message := body.get("error_message") or body.get("error")):
        raise _refusal(body.get("error_code"), message)
    records = body.get("observations") if isinstance(body, dict) else body
    if not isinstance(records, list) or not all(isinstance(one, dict) for one in records):
        raise DataError("its JSON is neither a reply of FRED nor a list of records.")
    return _from_records(records, body if isinstance(body, dict) else {})


def _from_xml(text: str) -> Sheet:
    if "<!ENTITY" in text:
        raise DataError("its XML declares entities, which can expand without limit.")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise DataError(f"its XML is broken or cut off ({error}).") from None
    if root.tag == "error":
        raise _refusal(root.get("code"), root.get("message") or root.text)
    if root.tag != "observations":
        raise DataError("its XML is not a reply of FRED. Save the data as CSV or xlsx.")
    return _from_records([child.attrib for child in root], root.attrib)


def _refusal(code: object, message: object) -> DataError:
    said = "".join(filter(str.isprintable, " ".join(str(message).split())))[:400]
    return DataError(f"it holds a server's error{f' {code}' if code else ''}{_NOT_DATA}{said}")


def _from_records(records: Sequence[Mapping[str, Any]], about: Mapping[str, Any]) -> Sheet:
    if not records:
        raise DataError("it holds no observations.")
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_cell_count(len(keys) * len(records))
    rows = [Row(0, list(keys))]
    rows += [
        Row(number, [_cell(record.get(key)) for key in keys])
        for number, record in enumerate(records, start=1)
    ]
    units = about.get("units", "lin")
    notes = (
        []
        if units == "lin"
        else [f"The values are not levels: their units are {quoted(str(units))}."]
    )
    return Sheet(filled_rows(rows), notes=notes, anonymous=bool(about) and "value" in keys)


def _cell(value: object) -> Cell:
    if value is None or value != value:
        return ""
    return value if isinstance(value, float) else str(value)
