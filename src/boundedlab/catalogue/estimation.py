"""A model, a sample and an estimator, put together as a user's options ask."""

import copy
import math
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import cloudpickle

from boundedlab.catalogue.options import FitOptions
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import ConfigError, DataError
from boundedlab.fitting.estimator import Estimator
from boundedlab.fitting.far_start import far_start
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Fit
from boundedlab.interface.model import Model
from boundedlab.models.setup import ModelSetup
from boundedlab.moved import forwarded
from boundedlab.progress import silent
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

    inputs: list[Path] = field(default_factory=list)
    """The files of the data."""

    def fit(self) -> Fit:
        """If the model starts far from the data, this may settle on the option `presample`."""
        fit = self._fit()
        is_open = self.setup.checks_start and dict(self.options)["presample"] is None
        is_open &= self.options.method != "moments"
        if not (is_open and math.isfinite(fit.objective) and (far := far_start(self.problem, fit))):
            return fit
        if far.rows:
            model = copy.copy(self.problem.model)
            model.uncounted = far.rows
            counted = self.setup.terms(model, self.sample)[1]
            self.problem = replace(self.problem, model=model, counted=counted)
            self.options = self.options.model_copy(update={"presample": far.rows})
            fit = self._fit()
        return fit.adding(warnings=[far.warning])

    def _fit(self) -> Fit:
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

    def __getstate__(self) -> bytes:
        """As a worker process returns it: without what it has kept, and with its functions."""
        return bytes(cloudpickle.dumps(vars(self) | {"problem": replace(self.problem, say=silent)}))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(cloudpickle.loads(state))

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """Earlier releases had other attributes on `fit.problem`."""
            if name.startswith("_"):
                raise AttributeError(name)
            return getattr(forwarded("own_data.problem", "Problem").of(self), name)
