"""Replications of five papers on estimating models of bounded rationality."""

import importlib
from typing import TYPE_CHECKING

from boundedlab import moved

if TYPE_CHECKING:
    from boundedlab.api.comparison import Comparison, compare
    from boundedlab.api.estimation import EstimateWarning, estimate
    from boundedlab.api.result import Estimate
    from boundedlab.api.saving.fits import load
    from boundedlab.catalogue.loading import get_model
    from boundedlab.data.reader import read_series
    from boundedlab.errors import BoundedLabError
    from boundedlab.interface.model import Model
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
    "read_series",
]

# Imported on first use, since every job and command imports this package.
_HOMES = {
    "BoundedLabError": "errors",
    "Comparison": "api.comparison",
    "Estimate": "api.result",
    "EstimateWarning": "api.estimation",
    "Model": "interface.model",
    "compare": "api.comparison",
    "estimate": "api.estimation",
    "get_model": "catalogue.loading",
    "load": "api.saving.fits",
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
