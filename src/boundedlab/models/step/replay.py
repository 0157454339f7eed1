"""One period again in plain Python, to find the line at which it goes wrong."""

import inspect
import math
import traceback
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError, suggestion
from boundedlab.models.step.declaration import Names, Step, place
from boundedlab.models.step.loops import EXPLODED

# Beside a variable this many times the size of the data, a shock is lost to rounding.
_SWAMPS = 1e8
SEVERAL_NUMBERS = "is given several numbers, but a variable holds one"


class _FaultError(Exception):
    pass


class _Values:
    def __init__(self, label: str, names: Collection[str], values: Iterable[float]) -> None:
        vars(self).update(zip(names, values, strict=False), _label_=label, _names_=names)

    def __getattr__(self, name: str) -> float:
        if name in self._names_:  # type: ignore[operator]
            raise _FaultError(f"{self._label_}.{name} is read before it is set")
        known = vars(self)["_names_"]
        raise _FaultError(f"{self._label_}.{name} is not declared. {suggestion(name, known)}")

    def __setattr__(self, name: str, value: float) -> None:
        if np.size(value) > 1:
            raise _FaultError(f"{self._label_}.{name} {SEVERAL_NUMBERS}")
        # Python's power of a negative number is complex, where the compiled one is NaN.
        if isinstance(value, complex) or math.isnan(value):
            raise _FaultError(f"{self._label_}.{name} is not a number")
        if abs(value) >= EXPLODED:
            raise _FaultError(f"{self._label_}.{name} explodes")
        vars(self)[name] = value


def fault(
    step: Step, names: Names, files: Collection[str], *inputs: Iterable[float]
) -> tuple[str, str] | None:
    """The place and the cause, if a step from these parameters, variables and shocks has one."""
    labels = list(inspect.signature(step).parameters)
    arguments = [
        _Values(label, held, map(float, values))
        for label, (_, held), values in zip(labels, names.by_argument, [*inputs, ()], strict=True)
    ]
    try:
        with np.errstate(invalid="raise", divide="raise", over="ignore"):
            step(*arguments)
    except Exception as error:  # The user's code may raise anything.
        frames = [one for one in traceback.extract_tb(error.__traceback__) if one.filename in files]
        causes: dict[type, str] = {
            OverflowError: "a number explodes",
            ZeroDivisionError: "there is a division by zero",
            IndexError: f"an index is past the end of its array ({error})",
        }
        cause = causes.get(type(error), str(error) or type(error).__name__)
        if "math domain" in cause or "expected a" in cause:
            cause = "a function such as log or sqrt is given a value outside its domain"
        return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else place(step), cause
    unset = [name for name in names.by_argument[-1][1] if name not in vars(arguments[-1])]
    return (place(step), f"{labels[-1]}.{unset[0]} is not set") if unset else None


def check_growth(
    step: Step, start: Mapping[str, float], last: Floats, data: Floats, period: int
) -> None:
    """Long before a variable overflows, its size makes any observation impossible."""
    sizes = np.abs(last) / np.maximum(np.abs(list(start.values())), np.abs(data).max() or 1.0)
    if sizes[at := sizes.argmax()] > _SWAMPS:
        raise ModelError(
            f"{place(step)}: {list(start)[at]} explodes. It is {last[at]:.2g} before period "
            f"{period}, where no shocks give the observation."
        )
