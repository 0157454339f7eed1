"""Excel workbooks, old and new. A cell shown as 5.25% counts as 5.25, as it would in a CSV file."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager

from boundedlab.data.reading.cells import (
    Cell,
    Row,
    Sheet,
    as_text,
    check_cell_count,
    date_cell,
    filled_rows,
)
from boundedlab.data.reading.text import split_text
from boundedlab.errors import DataError


def read_xlsx(content: bytes) -> list[Sheet]:
    import openpyxl

    sheets, size = [], 0
    with (
        _damage_reported(),
        closing(
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        ) as book,
    ):
        for sheet in book.worksheets:
            # Some programs state a size that leaves rows out.
            sheet.reset_dimensions()
            rows = (
                Row(line, [_cell(cell.value, cell.number_format) for cell in cells])
                for line, cells in enumerate(sheet.iter_rows(), start=1)
            )
            sheets.append(_sheet(sheet.title, rows))
            size += sum(len(row.cells) for row in sheets[-1].rows)
            check_cell_count(size)
    return sheets


def read_xls(content: bytes) -> list[Sheet]:
    import xlrd

    def convert(cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _cell(xlrd.xldate_as_datetime(cell.value, book.datemode), None)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _cell(cell.value, style and style.format_str)

    with _damage_reported():
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        return [
            _sheet(
                sheet.name,
                (Row(at + 1, [convert(one) for one in sheet.row(at)]) for at in range(sheet.nrows)),
            )
            for sheet in book.sheets()
        ]


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        # The libraries warn about styles and extensions, which do not bear on values.
        with warnings.catch_warnings(action="ignore"):
            yield
    except DataError:
        raise
    except Exception as error:  # A damaged workbook raises errors of almost any type.
        raise DataError(
            f"it is a damaged or password-protected workbook ({error}). Save it again as xlsx."
        ) from None


def _cell(value: object, number_format: str | None) -> Cell:
    if isinstance(value, datetime.date):
        return date_cell(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A quoted or escaped per cent sign is only a label.
        is_share = "%" in re.sub(r'"[^"]*"|\\.', "", number_format or "")
        return float(f"{100 * value:.15g}") if is_share else float(value)
    return "" if value is None else str(value).strip()


def _sheet(name: str, rows: Iterator[Row]) -> Sheet:
    kept = filled_rows(rows)
    if kept and all(cell == "" for row in kept for cell in row.cells[1:]):
        # A CSV file that was opened with the wrong separator, and so fills one column.
        lines = {row.line: as_text(row.cells[0]) for row in kept}
        return split_text("\n".join(lines.get(at + 1, "") for at in range(max(lines))), [], name)
    return Sheet(kept, name)
