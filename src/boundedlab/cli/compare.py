"""`boundedlab compare`."""

import argparse
import sys
from pathlib import Path

from boundedlab.catalogue.table import ROWS
from boundedlab.cli.pairs import pairs
from boundedlab.cli.read import add_reading_options, reading_options
from boundedlab.experiments.race.design import RaceDesign

_DESCRIPTION = """\
Race models on the same data: each is fitted again at every origin, and scored on what came next.
Give quarterly levels (output, prices, rate) or ready series (output_gap, inflation, rate), as for
`estimate`. With brock_hommes or garch, give a history of prices; they are forecast one period
ahead, with a fit at every 20th origin. Your own models may observe any columns."""
# Each with the form of its value, and its help.
_OPTIONS = {
    "first_origin": ("DATE", "The last period of the first window. Default: the middle one."),
    "start": ("DATE", "The first date of the sample."),
    "end": ("DATE", "The last date of the sample."),
    "rates": ("quarterly|annual", "For ready series: the period of inflation and the rate."),
    "column": ("NAME", "The column of prices; by default the close, or the only one."),
    "average": ("N", "Prices in the trailing average of brock_hommes. Default: 61 days, or 13."),
    "method": ("exact|simulated|moments|smc", "For all but the benchmarks. Default: exact."),
    "seed": ("N", "For random starts, paths and the bootstrap. Default: 0."),
    "cores": ("N", "No result depends on it. Default: all, up to 8; off Linux, always one."),
}
_LISTS = {
    "exclude": ("PERIOD[:PERIOD],...", "Quarters neither to fit nor to forecast, like 2020."),
    "deseasonalise": ("ROLE,...", "The roles from which each window takes its seasonal means."),
}
_PAIRS = {
    "fix": ("NAME=VALUE,...", "Hold a parameter, in every model that has it."),
    "bounds": ("NAME=LOW:HIGH,...", "Estimate a parameter within bounds, likewise."),
    "priors": ("NAME=FAMILY:MEAN:SD,...", "For smc and the marginal likelihood, likewise."),
    "columns": ("ROLE=NAME,...", "Which column plays which role, if the names do not say."),
    "units": ("ROLE=UNIT,...", "What a column holds, as for `estimate`."),
    "splice": ("ROLE=DATE,...", "Join a level where its base changes; that quarter is excluded."),
}


def add_to(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("compare", description=_DESCRIPTION)
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="one, or one per series"
    )
    parser.add_argument(
        "--models",
        action="append",
        metavar="A,B,...",
        help=f"Any of {', '.join(ROWS)}; a file.mod; or file.py, which is run as code. Default: "
        "the three macroeconomic models of the output gap, their twins, random_walk, ar and bvar.",
    )
    parser.add_argument("--report", metavar="OUT.html", help="Write one self-contained page.")
    parser.add_argument("--json", action="store_true", help="Print JSON.")
    parser.add_argument("--quiet", action="store_true", help="Report no progress.")
    for key, (form, words) in (_OPTIONS | _design_options() | _LISTS | _PAIRS).items():
        action = "append" if key in _LISTS | _PAIRS else "store"
        parser.add_argument(f"--{key.replace('_', '-')}", action=action, metavar=form, help=words)
    add_reading_options(parser)
    parser.set_defaults(handler=_compare)


def _design_options() -> dict[str, tuple[str, str]]:
    return {
        key: (
            "N,..." if key == "horizons" else "N",
            f"{field.description} Default: {field.default}."
            if field.default
            else field.description or "",
        )
        for key, field in RaceDesign.model_fields.items()
    }


def _compare(arguments: argparse.Namespace) -> int:
    from boundedlab.api.comparison.racing import run_race
    from boundedlab.cli.outputs import check_outputs
    from boundedlab.models.step.model_files import model_files

    given = vars(arguments)
    options = {key: given[key] for key in (*_OPTIONS, *RaceDesign.model_fields, *_LISTS)}
    options |= {key: pairs(key, given[key]) for key in _PAIRS if given[key]}
    models = arguments.models and [
        word.strip() for words in arguments.models for word in words.split(",") if word.strip()
    ]
    files = [file for model in models or () for file in model_files(model)]
    check_outputs({"--report": arguments.report}, [*arguments.files, *files])
    options |= reading_options(arguments)
    race = run_race(models, arguments.files, options, progress=not arguments.quiet)
    try:
        print(race.to_json() if arguments.json else race, flush=True)
        for warning in race.warnings if arguments.json else ():
            print(f"warning: {warning}", file=sys.stderr)
    finally:
        if arguments.report is not None:
            race.to_html(arguments.report)
    return 0
