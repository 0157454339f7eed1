"""The files that a command will write, checked before its work begins."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from boundedlab.api.writing import check_writable
from boundedlab.errors import ConfigError

# A flag whose value was forgotten takes the next word, which is often an input.
_INPUT_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".xls",
    ".xlsx",
    ".dta",
    ".parquet",
    ".py",
    ".mod",
    ".mat",
)


def check_outputs(outputs: Mapping[str, str | Path | None], inputs: Iterable[str | Path]) -> None:
    """`outputs` has each flag's path, or None."""
    taken = dict.fromkeys(inputs, "an input")
    for flag, path in outputs.items():
        if path is None:
            continue
        check_writable(path)
        for other, role in taken.items():
            if _is_same(path, other):
                raise ConfigError(f"{flag} would overwrite {path}, which is {role}.")
        if Path(path).suffix.lower() in _INPUT_SUFFIXES and Path(path).expanduser().exists():
            raise ConfigError(f"{flag} would overwrite {path}, which looks like an input.")
        taken[path] = f"the file of {flag}"


def _is_same(*paths: str | Path) -> bool:
    first, second = (os.path.realpath(os.path.expanduser(path)) for path in paths)  # noqa: PTH111
    try:
        return Path(first).samefile(second)
    except OSError:
        return first == second
