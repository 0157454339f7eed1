"""`boundedlab run`: Snakemake on our workflow, with its log condensed unless that is asked for."""

import argparse
import ast
import io
import subprocess
import sys
import textwrap
from collections.abc import Sequence
from contextlib import redirect_stderr
from pathlib import Path

from boundedlab.errors import BoundedLabError
from boundedlab.files import workflow_root

_KEYS = {
    "data=bundled|download|FOLDER": "default: bundled, real series that stand in for the papers'",
    "scale=quick|paper": "default: quick, the same experiments with fewer runs",
    "studies=NAME,...": "default: all",
    "run=NAME": "the folder under reports/; default: <scale>-<data>",
    "seed=N": "the root of every random stream",
}
_TARGETS = {
    "(none)": "The report: reports/<run>/index.html, and a PDF if pdflatex is installed.",
    "data": "The input files, with data=download. Also named download.",
    "filter": "The samples that the models are fitted to.",
    "estimate": "The estimates on real data.",
    "monte_carlo": "The estimators on simulated samples.",
    "rolling": "Estimates and forecasts on moving windows.",
    "robustness": "The estimates under other data and specifications.",
    "report": "The report without its PDF; the target pdf adds that.",
    "package": "A replication package of the run.",
}
_EXAMPLES = """examples:
  boundedlab run
  boundedlab run brock_hommes --cores 4
  boundedlab run estimate rolling --config studies=brock_hommes
  boundedlab run package --config data=download scale=paper

Any other option goes to Snakemake; --help-snakemake lists them.
Every config key is in {configuration}."""


def add_to(commands: argparse._SubParsersAction) -> None:
    """The parser serves the help alone: argparse cannot pass on unknown options in their order."""
    configuration = workflow_root() / "docs" / "configuration.md"
    sections = [
        _section("keys of --config", _KEYS),
        _section("targets, each across the chosen studies", _TARGETS),
        _section("targets that build one study's chapter", _studies()),
        _EXAMPLES.format(configuration=configuration).replace("%", "%%"),
    ]
    parser = commands.add_parser(
        "run",
        usage="%(prog)s [TARGET ...] [options]",
        description="Run the workflow in this folder. A run that was stopped goes on where it was.",
        epilog="\n\n".join(sections),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--config", nargs="+", metavar="KEY=VALUE", help="set the keys below")
    parser.add_argument("--configfile", nargs="+", metavar="FILE", help="settings as YAML")
    parser.add_argument("--cores", metavar="N", help="default: all")
    parser.add_argument("--profile", metavar="FOLDER", help="run on a cluster, for instance")
    parser.add_argument("-n", "--dry-run", action="store_true", help="list the jobs, and run none")
    parser.add_argument(
        "--verbose",
        action="store_true",
        help="show Snakemake's log and the jobs' messages; twice, its debugging output too",
    )


def _studies() -> dict[str, str]:
    """Each study, with the first line of its package's docstring."""
    studies = {}
    for file in sorted((workflow_root() / "config" / "studies").glob("*.yaml")):
        source = Path(__file__).parents[1] / "studies" / file.stem / "__init__.py"
        about = source.is_file() and ast.get_docstring(ast.parse(source.read_bytes()))
        studies[file.stem] = (about or "").partition("\n")[0].replace("%", "%%")
    return studies


def _section(title: str, entries: dict[str, str]) -> str:
    width = max(map(len, entries)) + 4
    lines = [
        textwrap.fill(
            text, 80, initial_indent=f"  {name:<{width - 2}}", subsequent_indent=" " * width
        )
        or f"  {name}"
        for name, text in entries.items()
    ]
    return "\n".join([f"{title}:", *lines])


def run_workflow(options: Sequence[str], in_this_process: bool = False) -> int:
    """Snakemake takes over the streams and signals of its process, so a caller gets another."""
    if sys.platform == "win32":
        raise BoundedLabError(
            "The workflow needs bash, which Windows lacks. Run `wsl --install`, and install "
            "boundedlab in that Linux. The other commands need no bash."
        )
    _check_config_files(options)
    if not in_this_process:
        return subprocess.call([sys.executable, "-m", "boundedlab", "run", *options])
    words = ["--help" if word == "--help-snakemake" else word for word in options]
    if verbose := "--verbose" in words:
        words.remove("--verbose")
    # `--cores` takes one value, so a target may follow it, and a later `--cores` wins.
    words = ["--snakefile", str(workflow_root() / "Snakefile"), "--cores", "all", *words]
    return 0 if _snakemake(words, verbose) else 1


def _check_config_files(options: Sequence[str]) -> None:
    from boundedlab.pipeline.config_files import check_file

    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", type=Path, default=[])
    for file in parser.parse_known_args(options)[0].configfile:
        # A pipe can be read only once.
        if file.is_file() or not file.exists():
            check_file(file)


def _snakemake(words: list[str], verbose: bool) -> bool:
    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception

    from boundedlab.cli.run_log import condensed_log

    try:
        with redirect_stderr(io.StringIO()) as said:
            parser, arguments = parse_args(words)
        chosen = ("dryrun", "touch", "logger", "printshellcmds", "debug", "debug_dag", "verbose")
        if verbose or arguments.quiet is not None or any(vars(arguments)[key] for key in chosen):
            sys.stderr.write(said.getvalue())
            return bool(args_to_api(arguments, parser))
        with condensed_log() as log:
            log.succeeded = bool(args_to_api(arguments, parser))
        return log.succeeded
    except SystemExit as stop:
        # Before its one line, argparse prints Snakemake's usage of a hundred.
        if stop.code == 2 and (mistake := said.getvalue().partition(": error: ")[2].strip()):
            raise BoundedLabError(f"{mistake}. See boundedlab run --help.") from None
        raise
    except Exception as error:
        print_exception(error)
        return False
