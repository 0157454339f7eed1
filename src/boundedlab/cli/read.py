"""`boundedlab read`, and the reading options that it shares with `estimate`."""

import argparse
import math
import re
import sys
from pathlib import Path
from typing import Any


class _Labels(argparse.Action):
    """Gathers NAME=LABEL pairs from one use of an option or several."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        pairs = dict(getattr(namespace, self.dest, None) or {})
        # A label may hold commas, so only one before `name=` separates.
        for pair in re.split(r",\s*(?=\w+=)", values):
            name, equals, label = (part.strip() for part in pair.partition("="))
            if not (name and equals) or name in pairs:
                raise argparse.ArgumentError(self, f"takes NAME=LABEL, each name once: '{pair}'")
            pairs[name] = label
        setattr(namespace, self.dest, pairs)


_DATE_NUMBERS = "spreadsheet days-1960 days-1970 matlab stata-quarters stata-months yyq"
_READING: dict[str, dict[str, Any]] = {
    "sheet": {"metavar": "NAME", "help": "the sheet of a workbook, or the file in a zip archive"},
    "table": {"metavar": "NAME", "help": "the number or title of one of a sheet's tables"},
    "select": {
        "action": _Labels,
        "metavar": "NAME=LABEL",
        "help": "one country, unit or other label of a table of many series, such as geo=AT",
    },
    "date_frequency": {
        "choices": ["annual", "quarterly", "monthly"],
        "help": "which rows count where they are mixed",
    },
    "date_column": {"metavar": "NAME", "help": "the column of dates"},
    "date_order": {"choices": ["dmy", "mdy", "ymd"], "help": "for dates like 01/02/03"},
    "date_numbers": {
        "choices": _DATE_NUMBERS.split(),
        "metavar": "KIND",
        "help": f"what plain numbers count: {_DATE_NUMBERS.replace(' ', ', ')}",
    },
    "century": {
        "type": int,
        "choices": range(1600, 2101, 100),
        "metavar": "YEAR",
        "help": "the century of the earliest two-digit year, such as 1900",
    },
    "decimal": {"choices": ["point", "comma"], "help": "the decimal mark"},
    "missing": {"metavar": "MARK", "help": "a further mark of a missing value, such as -999"},
    "duplicates": {
        "choices": ["first", "last"],
        "help": "which value counts for a repeated date: by time of day, or else by row",
    },
    "encoding": {"metavar": "NAME", "help": "the code page, such as cp1250"},
}


def add_to(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "read",
        description="Print a file's series as CSV (date,value), oldest first and without missing "
        "values. What was worked out on the way goes to standard error.",
    )
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--series", metavar="NAME", help="a column or label (default: the close, or the only one)"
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
