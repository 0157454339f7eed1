"""Replications of five papers on estimating models of bounded rationality."""

import importlib
from typing import TYPE_CHECKING

from boundedlab import moved

if TYPE_CHECKING:
    from boundedlab.api.comparison.racing import compare
    from boundedlab.api.comparison.result import Comparison
    from boundedlab.api.estimation import estimate
    from boundedlab.api.loading import load
    from boundedlab.api.result import Estimate
    from boundedlab.catalogue.lookup import get_model
    from boundedlab.data.reader import read_series
    from boundedlab.errors import BoundedLabError, EstimateWarning
    from boundedlab.interface.model import Model
    from boundedlab.models.dynare.reading import read_mod
    from boundedlab.models.step.step_model import model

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
    "read_mod",
    "read_series",
]

# Imported on first use, since every job and command imports this package.
_HOMES = {
    "BoundedLabError": "errors",
    "Comparison": "api.comparison.result",
    "Estimate": "api.result",
    "EstimateWarning": "errors",
    "Model": "interface.model",
    "compare": "api.comparison.racing",
    "estimate": "api.estimation",
    "get_model": "catalogue.lookup",
    "load": "api.loading",
    "model": "models.step.step_model",
    "read_mod": "models.dynare.reading",
    "read_series": "data.reader",
}

moved.install()


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'boundedlab' has no attribute '{name}'")
    return getattr(importlib.import_module(f"boundedlab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
