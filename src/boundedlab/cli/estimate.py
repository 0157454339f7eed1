"""`boundedlab estimate`. A model's options are the fields of its `Options`."""

import argparse
import re
import sys
import textwrap
import typing
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from boundedlab.api.estimation import fit_model
from boundedlab.api.result import Estimate
from boundedlab.catalogue.lookup import added_study, entry_of, known_models
from boundedlab.cli.outputs import check_outputs
from boundedlab.cli.pairs import pairs
from boundedlab.cli.read import add_reading_options
from boundedlab.data.reading.options import ReadOptions
from boundedlab.errors import BoundedLabError, ConfigError
from boundedlab.models.step.model_files import is_model_file, model_files
from boundedlab.progress import reporting

_SWITCHES = {
    "json": "print JSON",
    "quiet": "report no progress",
    "intervals": "add a 95%% interval for every parameter, also on a bound or weakly identified",
}
_OUTPUTS = {
    "save": ("OUT.zip", "save the fit, for boundedlab.load in Python"),
    "posterior": ("OUT.nc", "save smc's draws for ArviZ"),
    "report": ("OUT.html", "write one page with the estimates, responses, forecasts and checks"),
}
_OWN = ("command", "handler", "model", "files", "loaded", *_SWITCHES, *_OUTPUTS)
# `read` calls it that, too.
_FLAGS = {"column": ["--series", "--column"]}
_LISTS = {"exclude": "PERIOD[:PERIOD],...", "deseasonalise": "ROLE,..."}


def add_to(commands: argparse._SubParsersAction, words: Sequence[str]) -> None:
    """Only the model that `words` name is loaded, and only its options are offered."""
    parser = commands.add_parser(
        "estimate",
        description="For a model's options, and the units and filtering that it expects:\n"
        "boundedlab estimate MODEL --help",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
    )
    parser.add_argument(
        "model",
        metavar="MODEL",
        help=f"one of {', '.join(known_models())}; a file.mod; or file.py, which is run as code",
    )
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="one, or one per series"
    )
    for flag, text in _SWITCHES.items():
        parser.add_argument(f"--{flag}", action="store_true", default=False, help=text)
    for flag, (form, text) in _OUTPUTS.items():
        parser.add_argument(f"--{flag}", default=None, metavar=form, help=text)
    parser.set_defaults(handler=_estimate)
    if words[:1] == ["estimate"]:
        named = [word for word in words[1:] if word in known_models()]
        if is_model_file(first := _first_positional(words[1:])):
            named = [first]
        # With a misspelt name, its options would be reported as unknown and hide the cause.
        if name := named[:1] or [word for word in words[1:2] if not word.startswith("-")]:
            _add_model(parser, name[0])
    add_reading_options(parser)


def _first_positional(words: Sequence[str]) -> str:
    """Only a file in the model's place may be run. All its options but these take a value."""
    is_value, switches = False, [f"--{name}" for name in (*_SWITCHES, "help")]
    for word in words:
        if not (is_value or word.startswith("-")):
            return word
        is_value = not is_value and "=" not in word and word not in ("-h", *switches)
    return ""


def _add_model(parser: argparse.ArgumentParser, name: str) -> None:
    given: Any
    if study := added_study(name):
        given, options, words, meanings = (
            name,
            study.Options,
            (study.TITLE, study.EXPECTS),
            study.MEANINGS,
        )
    else:
        model = (entry := entry_of(name)).declared()
        given, options, words = (
            entry.given or name,
            entry.options,
            (model.title, entry.setup.expects),
        )
        meanings = model.meanings or dict.fromkeys([*model.bounds, *model.fixed], "")
    # A model file has now run, and must not run again.
    parser.set_defaults(loaded=(name, given, options))
    paragraphs = "\n\n".join(words).split("\n\n")
    parser.description = "\n\n".join(textwrap.fill(one, 80) for one in paragraphs)
    parser.epilog = "parameters:\n" + "\n".join(f"  {k:<21} {v}" for k, v in meanings.items())
    schema = options.model_json_schema(mode="serialization")["properties"]
    for key, field in options.model_fields.items():
        if key in ReadOptions.model_fields or field.exclude:
            continue
        keywords: dict[str, Any] = {
            "help": " ".join((field.description or "").split()).replace("%", "%%")
        }
        if field.annotation is bool:
            keywords["action"] = "store_true"
        elif key in _LISTS:
            keywords |= {"action": "append", "metavar": _LISTS[key]}
        elif typing.get_origin(field.annotation) is dict:
            form = re.search(r"\w+=[\w:]+", keywords["help"])
            keywords |= {"action": "append", "metavar": f"{form[0] if form else 'NAME=VALUE'},..."}
        else:
            keywords["metavar"] = "|".join(_choices(field.annotation)) or None
            keywords["help"] += "" if field.default is None else f" Default: {field.default}."
            if limit := re.search(r"'maximum': (\d+)", str(schema[key])):
                keywords["help"] += f" At most {int(limit[1]):,}."
        parser.add_argument(*_FLAGS.get(key, [f"--{key.replace('_', '-')}"]), dest=key, **keywords)


def _choices(annotation: object) -> list[str]:
    arguments = typing.get_args(annotation)
    if typing.get_origin(annotation) is typing.Literal:
        return list(map(str, arguments))
    return [choice for argument in arguments for choice in _choices(argument)]


def _estimate(arguments: argparse.Namespace) -> int:
    options = {
        key: pairs(key, value) if isinstance(value, list) and key not in _LISTS else value
        for key, value in vars(arguments).items()
        if key not in _OWN
    }
    name, given, kind = getattr(arguments, "loaded", (None, None, None))
    model: Any = given if name == arguments.model else arguments.model
    usual = "smc" if "priors" in options else kind.model_fields["method"].default if kind else ""
    if arguments.posterior and options.get("method", usual) != "smc":
        raise ConfigError("--posterior needs --method smc.")
    outputs = {f"--{name}": getattr(arguments, name) for name in _OUTPUTS}
    if arguments.posterior:
        # Its folders are made when it is written, so the first that is missing stands for it.
        path = Path(arguments.posterior)
        outputs["--posterior"] = str(
            next(one for one in (path, *path.parents) if one.parent.exists())
        )
    check_outputs(outputs, [*arguments.files, *model_files(arguments.model)])
    _deliver(fit_model(model, arguments.files, options, progress=not arguments.quiet), arguments)
    return 0


def _deliver(fit: Estimate, arguments: argparse.Namespace) -> None:
    """Whichever step fails or is interrupted, the estimate is still printed and saved."""
    failures = []

    def attempt(step: Callable[..., object], path: str | None, **options: bool) -> None:
        try:
            if path is not None:
                step(path, **options)
        except BoundedLabError as error:
            failures.append(str(error))

    try:
        if arguments.intervals:
            with reporting(fit.model, not arguments.quiet) as say:
                say("intervals")
                fit.intervals()
    except BoundedLabError as error:
        failures.append(f"There are no intervals. {error}")
    finally:
        intervals = bool(fit.known_intervals)
        try:
            print(fit.to_json(intervals) if arguments.json else fit.summary(intervals), flush=True)
            for warning in fit.warnings if arguments.json else ():
                print(f"warning: {warning}", file=sys.stderr)
        finally:
            attempt(fit.save, arguments.save)
            attempt(fit.to_netcdf, arguments.posterior)
    with reporting(fit.model, not arguments.quiet) as say:
        say("the page")
        attempt(fit.to_html, arguments.report, intervals=intervals)
    if failures:
        raise BoundedLabError("\n".join(failures))
