"""`boundedlab check`: the reproduction check."""

import argparse
from pathlib import Path
from typing import Any


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "check",
        description="Exits with 1 if a number drifted, and with 2 if some have no reference.",
    )
    parser.add_argument("run", help="the run's name, or the path to its report's folder")
    parser.add_argument("--reference", type=Path, metavar="FOLDER", help="other reference values")
    parser.add_argument(
        "--record",
        nargs="*",
        metavar="REPEAT",
        help="make this run the reference; repeats of it on other processors set the tolerances",
    )
    parser.add_argument(
        "--strict",
        action="store_true",
        help="fail on any number beyond its tolerance, even one that is sensitive to rounding",
    )
    parser.set_defaults(handler=_check)


def _check(options: argparse.Namespace) -> int:
    from boundedlab.replication.check import check
    from boundedlab.replication.reference import REFERENCE, record

    folder = options.reference or REFERENCE
    if options.record is not None:
        record(options.run, options.record, folder)
    outcome = check(options.run, folder, options.strict)
    print(outcome)
    return outcome.exit_code
