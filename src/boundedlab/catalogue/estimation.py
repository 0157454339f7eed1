"""A model, a sample and an estimator, put together as a user's options ask."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from boundedlab import moved
from boundedlab.catalogue.options import FitOptions
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import ConfigError, DataError
from boundedlab.fitting.estimator import Estimator
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Fit
from boundedlab.interface.model import Model
from boundedlab.models.setup import ModelSetup
from boundedlab.seeds import stream


@dataclass
class Estimation:
    name: str
    """The model's, in the catalogue if it is from there."""
    purpose: str
    """Names its random streams."""
    setup: ModelSetup
    options: FitOptions
    sample: Sample
    problem: Problem
    estimator: Estimator
    warnings: list[str] = field(default_factory=list)
    given: Model | None = None
    """The object that the user passed, which may have been edited since."""
    own_model: Model | None = None
    """A copy of that, unless the catalogue and `edits` can make it again."""
    edits: dict[str, Any] = field(default_factory=dict)
    """To the `bounds`, `fixed` and `priors` of the catalogue's model."""

    left_out: list[str] = field(default_factory=list)
    """Parameters to which this estimator gives no value."""

    def fit(self) -> Fit:
        try:
            fit = self.estimator.fit(self.problem)
        except MemoryError:
            raise ConfigError(
                "There is not enough memory for this fit. Use fewer draws or particles."
            ) from None
        if math.isfinite(fit.objective):
            fit = self.setup.review(fit, self.problem.model, self.problem.series, self.options)
        return fit.adding(warnings=self.warnings)

    def on(self, sample: Sample, seed: int) -> Self:
        """The same model and estimator on other data."""
        model = self.problem.model
        if len(sample.table) - model.given <= len(model.bounds):
            raise DataError(
                f"{len(sample.table)} observations are too few for {len(model.bounds)} parameters."
            )
        series, counted = self.setup.terms(model, sample)
        problem = Problem(
            model,
            series,
            partial(stream, seed, self.purpose),
            counted,
            sample=sample,
            say=self.problem.say,
        )
        options = self.options.model_copy(update={"seed": seed})
        return replace(self, options=options, sample=sample, problem=problem)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """Earlier releases had other attributes on `fit.problem`."""
            if name.startswith("_"):
                raise AttributeError(name)
            return getattr(moved.forwarded("own_data.problem", "Problem").of(self), name)
