"""Flags that take NAME=VALUE,..."""

import re
from collections.abc import Sequence

from boundedlab.errors import ConfigError


def pairs(key: str, texts: Sequence[str]) -> dict[str, object]:
    found: dict[str, object] = {}
    # A column's name may hold commas, so only one before `name=` separates.
    for pair in (part for text in texts for part in re.split(r",\s*(?=\w+=)", text)):
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or name in found:
            raise ConfigError(f"--{key} takes NAME=VALUE, each name once, but is given '{pair}'.")
        is_range = key not in ("fix", "set", "columns", "units", "splice")
        if is_range and value.count(":") not in (1, 1 + (key == "priors")):
            raise ConfigError(
                f"--{key} takes two numbers, as in {name}=0:1, but is given '{pair}'."
            )
        found[name] = value.split(":") if is_range else value
    return found
