"""`boundedlab read`, and the reading options that it shares with `estimate`."""

import argparse
import math
import sys
from pathlib import Path
from typing import Any

_READING: dict[str, dict[str, Any]] = {
    "sheet": {"metavar": "NAME", "help": "the sheet of a workbook, or the file in a zip archive"},
    "date_column": {"metavar": "NAME", "help": "the column of dates"},
    "date_order": {"choices": ["dmy", "mdy", "ymd"], "help": "for dates like 01/02/03"},
    "century": {
        "type": int,
        "choices": range(1600, 2101, 100),
        "metavar": "YEAR",
        "help": "the century of the earliest two-digit year, such as 1900",
    },
    "decimal": {"choices": ["point", "comma"], "help": "the decimal mark"},
    "missing": {"metavar": "MARK", "help": "a further mark of a missing value, such as -999"},
    "duplicates": {"choices": ["first", "last"], "help": "which row counts for a repeated date"},
    "encoding": {"metavar": "NAME", "help": "the code page, such as cp1250"},
}


def add_to(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "read",
        help="show how a file is read",
        description="Print a file's series as CSV (date,value), oldest first and without missing "
        "values. What was worked out on the way goes to standard error.",
    )
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--series", metavar="NAME", help="the column (default: the close, or the only one)"
    )
    add_reading_options(parser)
    parser.set_defaults(handler=_read)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file (only where it is ambiguous)")
    for name, keywords in _READING.items():
        group.add_argument(f"--{name.replace('_', '-')}", **keywords)


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name in _READING if (value := getattr(options, name)) is not None}


def _read(options: argparse.Namespace) -> int:
    from boundedlab.data.reading.cells import quoted
    from boundedlab.data.reading.options import ReadOptions
    from boundedlab.data.reading.table import DataFile

    reading = DataFile(options.file, ReadOptions(**reading_options(options))).read(options.series)
    values = {date: value for date, value in reading.values.items() if not math.isnan(value)}
    print("date,value", *(f"{date},{value!r}" for date, value in values.items()), sep="\n")
    missing = len(reading.values) - len(values)
    summary = (
        f"Column {quoted(reading.name)}: {len(values)} values from {min(values)} to {max(values)}"
        + (f", and {missing} missing." if missing else ".")
    )
    print(summary, *reading.notes, sep="\n", file=sys.stderr)
    return 0
