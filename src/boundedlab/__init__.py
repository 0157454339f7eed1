"""Replications of five papers on estimating models of bounded rationality."""

import importlib
from typing import TYPE_CHECKING

from boundedlab import moved

if TYPE_CHECKING:
    from boundedlab.data.reader import read_series
    from boundedlab.errors import BoundedLabError
    from boundedlab.models.interface import Model
    from boundedlab.models.loading import get_model
    from boundedlab.models.step.step_model import model
    from boundedlab.own_data.api import EstimateWarning, estimate
    from boundedlab.own_data.comparison import Comparison, compare
    from boundedlab.own_data.result import Estimate
    from boundedlab.own_data.saving.fits import load

__all__ = [
    "BoundedLabError",
    "Comparison",
    "Estimate",
    "EstimateWarning",
    "Model",
    "compare",
    "estimate",
    "get_model",
    "load",
    "model",
    "read_series",
]

# Imported on first use, since every job and command imports this package.
_HOMES = {
    "BoundedLabError": "errors",
    "Comparison": "own_data.comparison",
    "Estimate": "own_data.result",
    "EstimateWarning": "own_data.api",
    "Model": "models.interface",
    "compare": "own_data.comparison",
    "estimate": "own_data.api",
    "get_model": "models.loading",
    "load": "own_data.saving.fits",
    "model": "models.step.step_model",
    "read_series": "data.reader",
}

moved.install()


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'boundedlab' has no attribute '{name}'")
    return getattr(importlib.import_module(f"boundedlab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
