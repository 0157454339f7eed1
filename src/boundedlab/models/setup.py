"""How a model that goes by a name meets a user's data. Each has one in its folder's setup.py."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from boundedlab.arrays import Booleans, Floats
from boundedlab.data.preparing.options import SampleOptions
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.interface.fit import Fit
from boundedlab.interface.model import Model


def counted_terms(model: Model, sample: Sample) -> tuple[Floats, Booleans | None]:
    """The observed series, and which terms of the likelihood count, unless all do."""
    table, names = sample.table, set(model.observed)
    series = model.as_array(table if names <= set(table) else table.to_numpy())
    counted = sample.counted(model.given)
    counted[: model.uncounted] = False
    return series, None if counted.all() else counted


@dataclass(frozen=True, kw_only=True)
class ModelSetup:
    options: type[SampleOptions]
    """Those of its data and its variants."""
    prepare: Callable[[UserData, Any], Sample]
    build: Callable[[Any, Sample | None], Model]
    """The variant that the options choose. `get_model` has no sample to give."""
    expects: str
    """The series, their units and their filtering."""
    infer: Callable[[UserData, Any], dict[str, Any]] = lambda data, options: {}
    """Values for the options whose default depends on the data."""
    terms: Callable[[Model, Sample], tuple[Floats, Booleans | None]] = counted_terms
    review: Callable[[Fit, Any, Floats, Any], Fit] = lambda fit, model, series, options: fit
    """Adds what only this model can say of a fit."""
    checks_start: bool = False
    """Whether a start far from the data is looked for, unless the option `presample` is set."""
    annual_rates: bool = False
    """Whether it takes inflation and the rate in per cent a year, which a race has to know."""
