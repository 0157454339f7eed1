"""The files that a command will write, checked before its work begins."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from boundedlab.api.writing import check_writable, is_same_file, looks_like_input
from boundedlab.errors import ConfigError


def check_outputs(outputs: Mapping[str, str | Path | None], inputs: Iterable[str | Path]) -> None:
    """`outputs` has each flag's path, or None."""
    taken = dict.fromkeys(inputs, "an input")
    for flag, path in outputs.items():
        if path is None:
            continue
        check_writable(path)
        for other, role in taken.items():
            if is_same_file(path, other):
                raise ConfigError(f"{flag} would overwrite {path}, which is {role}.")
        # A flag whose value was forgotten takes the next word, which is often an input.
        if looks_like_input(path):
            raise ConfigError(f"{flag} would overwrite {path}, which looks like an input.")
        taken[path] = f"the file of {flag}"
