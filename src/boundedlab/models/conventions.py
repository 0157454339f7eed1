"""What the models have in common: named parameters, exact derivatives and divergence."""

from collections.abc import Collection

from boundedlab.errors import ConfigError, suggestion

DIVERGED = 1e6
"""A simulated value beyond this counts as divergence."""

COMPLEX_STEP = 1e-30
"""An imaginary step gives a derivative exact to rounding, from equations written only once."""


def require_names(given: Collection[str], known: Collection[str], needed: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise ConfigError(f"'{name}' is not a parameter. {suggestion(name, known)}")
    if missing := [name for name in needed if name not in given]:
        raise ConfigError(f"The model needs a value for {', '.join(missing)}.")
