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
        help=f"one of {', '.join(ROWS)}; a file.mod; or file.py[:name], which is run as code",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE,...",
        help="for file.py, every parameter that has bounds; other models have values of their own",
    )
    parser.add_argument(
        "--periods", type=int, help="default: 1000, or 20 for responses; at most 1,000,000"
    )
    parser.add_argument(
        "--responses", action="store_true", help="print the impulse responses instead"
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
    model = get_model(arguments.model)
    compute, usual = (
        (model.impulse_responses, 20) if arguments.responses else (model.simulate, 1000)
    )
    table = compute(
        values, usual if arguments.periods is None else arguments.periods, arguments.seed
    )
    for note in table.attrs.get("notes", ()):
        print(f"note: {note}", file=sys.stderr)
    table.to_csv(sys.stdout, index=False, lineterminator="\n")
    return 0
