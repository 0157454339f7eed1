"""`boundedlab simulate`."""

import argparse
import sys

from boundedlab.catalogue.lookup import get_model
from boundedlab.catalogue.table import ROWS
from boundedlab.cli.pairs import pairs
from boundedlab.errors import ConfigError


def add_to(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "simulate",
        description="Print a simulation as CSV, with a column for each variable.",
    )
    parser.add_argument(
        "model",
        metavar="MODEL",
        help=f"one of {', '.join(ROWS)}; or file.py[:name], which is run as code",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE,...",
        help="for a file, every parameter that has bounds; a built-in model has its paper's values",
    )
    parser.add_argument(
        "--periods", type=int, default=1000, help="default: 1000; at most 1,000,000"
    )
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.set_defaults(handler=_simulate)


def _simulate(arguments: argparse.Namespace) -> int:
    values = {}
    for name, text in pairs("set", arguments.set).items():
        try:
            values[name] = float(str(text))
        except ValueError:
            raise ConfigError(f"--set takes numbers, but {name} is given '{text}'.") from None
    path = get_model(arguments.model).simulate(values, arguments.periods, arguments.seed)
    path.to_csv(sys.stdout, index=False, lineterminator="\n")
    return 0
