"""The `boundedlab` command. Each subcommand imports what is slow to load only when it runs."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from boundedlab.cli.run import run_workflow
from boundedlab.errors import exit_on_user_error

_COMMANDS = {
    "run": "replicate the papers, and write the report",
    "estimate": "estimate a model on your own data",
    "compare": "race models' forecasts on your own data",
    "simulate": "simulate a model",
    "read": "show how a file is read",
    "check": "compare a finished run with the reference values",
}


class _Version(argparse.Action):
    """Looks the version up only when asked, which saves every other command the time."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"boundedlab {version('boundedlab')}")
        parser.exit()


def _parser(words: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="boundedlab",
        description="Replicate five papers on bounded rationality, and fit their models or your "
        "own to your data.",
        epilog="For a command's options: boundedlab COMMAND --help",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMMANDS.items():
        if name not in words[:1]:
            commands.add_parser(name, help=summary)
        elif name == "estimate":
            import_module("boundedlab.cli.estimate").add_to(commands, words)
        else:
            import_module(f"boundedlab.cli.{name}").add_to(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:
        # Or the collector goes over pandas and numba again and again as they load, and at exit.
        gc.set_threshold(200_000, 20, 100)
        atexit.register(gc.freeze)
    try:
        with exit_on_user_error():
            if words[:1] == ["run"] and not {"-h", "--help"} & set(words):
                return run_workflow(words[1:], in_this_process=arguments is None)
            if words[:1] == ["run"]:
                words = ["run", "--help"]
            options = _parser(words).parse_args(words)
            status = int(options.handler(options))
            sys.stdout.flush()
            return status
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # As after `| head`. Python flushes once more on exit, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
