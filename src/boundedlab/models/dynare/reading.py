"""`boundedlab.read_mod`."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from boundedlab.errors import ConfigError, suggestion
from boundedlab.interface.model import check_domain
from boundedlab.interface.priors import as_prior, law_of
from boundedlab.models.dynare.calibration import EVERYWHERE
from boundedlab.models.dynare.graph import TooLargeError
from boundedlab.models.dynare.language.macros import expand
from boundedlab.models.dynare.language.statements import read_statements
from boundedlab.models.dynare.mod_file import ModFile
from boundedlab.models.dynare.model import DynareModel
from boundedlab.models.dynare.source import (
    ModFileError,
    is_mod_path,
    read_text,
    split_lines,
)
from boundedlab.models.dynare.steady_state import SteadyStateFunction


def read_mod(
    path_or_text: "str | os.PathLike[str]",
    defines: Mapping[str, Any] | None = None,
    parameters: Mapping[str, float] | None = None,
    steady_state: Mapping[str, float] | SteadyStateFunction | None = None,
    observed: Sequence[str] | None = None,
    priors: Mapping[str, Any] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
) -> DynareModel:
    """A model in Dynare's language, from a file or a string. Nothing in it is run.

    `defines` sets macro variables, and `parameters` sets values; both win over the file's own.
    `steady_state` holds values from which the search starts, or is a function from a dict of the
    parameters to a dict of the variables, and of any parameters that it sets. `observed` replaces
    `varobs`. A parameter in `priors` or `bounds` is estimated, beside those of `estimated_params`.

    The model's `skipped` lists the statements that had no effect, and `notes` what to beware of.
    """
    if not isinstance(path_or_text, str | os.PathLike):
        raise ConfigError(f"read_mod takes a path or a model's text, not {path_or_text!r}.")
    text, path = os.fspath(path_or_text), None
    if not isinstance(path_or_text, str) or is_mod_path(text) or not set(text) & set(";\n"):
        path = Path(text).expanduser()
        text = read_text(path)
    name = path.name if path else "model.mod"
    if path and steady_state is None:
        _refuse_steady_state_file(path)
    lines = expand(split_lines(text, name), path and path.parent, _dict("defines", defines))
    supplied = _numbers("parameters", parameters)
    file = read_statements(
        lines, name, None if parameters is None else supplied, steady_state is not None
    )
    if observed is not None:
        file.observed = _observed(file, [observed] if isinstance(observed, str) else observed)
    if steady_state is not None and not callable(steady_state):
        _add_guesses(file, _numbers("steady_state", steady_state))
    priors, bounds = _dict("priors", priors), _dict("bounds", bounds)
    try:
        function = steady_state if callable(steady_state) else None
        model = DynareModel(file, supplied, function, [*map(str, priors), *map(str, bounds)])
    except TooLargeError:
        raise ModFileError(f"{name} is too large to differentiate.") from None
    for one in {**priors, **bounds}:
        if one in model.derived:
            raise ConfigError(f"'{one}' cannot be estimated: the steady state sets it.")
        if file.kinds.get(one) == "parameter" and one not in model.usual:
            _give_first_value(model, one, priors.get(one), bounds.get(one))
    freed = {one: model.domains.get(one, EVERYWHERE) for one in priors if one in model.fixed}
    for one, ends in bounds.items():
        freed[one] = _checked_bounds(model, one, ends)
    return model.estimating({**model.bounds, **freed}).replace(priors=priors)


def _checked_bounds(model: DynareModel, name: str, ends: Any) -> tuple[float, float]:
    """Unlike those of `Model.replace`, they may be infinite."""
    if name not in model.bounds and name not in model.fixed:
        hint = suggestion(str(name), [*model.bounds, *model.fixed])
        raise ConfigError(f"{model.file.name} has no parameter '{name}'. {hint}")
    pair = list(ends) if isinstance(ends, Iterable) else []
    if not (len(pair) == 2 and all(isinstance(end, Real) for end in pair) and pair[0] < pair[1]):
        raise ConfigError(f"'{name}' needs two bounds, the lower one first, but is given {ends!r}.")
    check_domain(name, pair[0], pair[1], model.domains)
    return float(pair[0]), float(pair[1])


def _refuse_steady_state_file(path: Path) -> None:
    if (program := path.with_name(f"{path.stem}_steadystate.m")).exists():
        raise ModFileError(
            f"Dynare would run {program.name}, which gives the steady state of {path.name} and may "
            "set parameters. MATLAB is never run. Write a steady_state_model block, or supply a "
            "function in Python with read_mod(..., steady_state=)."
        )


def _dict(argument: str, given: Any) -> dict[Any, Any]:
    if not isinstance(given, Mapping | pd.Series | None):
        raise ConfigError(f"'{argument}' takes a dict by name, not {given!r}.")
    return {} if given is None else dict(given)


def _numbers(argument: str, given: Any) -> dict[str, float]:
    for name, value in (found := _dict(argument, given)).items():
        if not (isinstance(value, Real) and math.isfinite(value)):
            raise ConfigError(f"'{name}' must be a finite number, but is {value!r}.")
    return {str(name): float(value) for name, value in found.items()}


def _observed(file: ModFile, names: Sequence[str]) -> list[str]:
    for name in names:
        if file.kinds.get(name) != "variable":
            hint = suggestion(str(name), file.names("variable"))
            raise ConfigError(f"{file.name} has no variable '{name}' to observe. {hint}")
    return list(dict.fromkeys(names))


def _add_guesses(file: ModFile, guesses: Mapping[str, float]) -> None:
    known = file.names("variable", "shock", "known")
    for name in guesses.keys() - set(known):
        raise ConfigError(f"{file.name} has no variable '{name}'. {suggestion(name, known)}")
    kept = {name: one for name, one in file.calibration.guesses.items() if isinstance(one, float)}
    file.calibration.guesses = {**kept, **guesses}


def _give_first_value(model: DynareModel, name: str, prior: Any, ends: Any) -> None:
    """For a parameter that the file leaves without one, and the caller wants estimated."""
    try:
        value = float(sum(ends) / 2 if prior is None else law_of(as_prior(prior, name)).median())
    except TypeError:
        value = math.nan
    if not math.isfinite(value):
        raise ConfigError(f"'{name}' has no value to start from. Give one in `parameters`.")
    model.usual = {**model.usual, name: value}
    if name not in model.bounds:
        model.fixed = {**model.fixed, name: value}
