"""A `Model` whose series need no preparation, as `estimate` and the command see it."""

from typing import Literal

from pydantic import Field

from boundedlab.api.result import Outcome
from boundedlab.catalogue.models import Say
from boundedlab.data.preparing.named_series import named_sample
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.fitting.method_options import MethodOptions
from boundedlab.fitting.problem import Problem
from boundedlab.interface.model import PARTICLES, Model
from boundedlab.limits import ParticleCount


class Options(MethodOptions):
    method: Literal["exact", "simulated", "moments", "smc"] = "exact"
    """The likelihood, a kernel estimate of it, simulated moments, or the posterior."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The column of each observed variable that has another name, as VARIABLE=COLUMN."""
    filter_particles: ParticleCount = Field(default=PARTICLES, ge=2)
    """For a model with more shocks than series."""


class AnyModel:
    def __init__(self, model: Model) -> None:
        self.model, self.NAME, self.Options = model, model.name, Options
        self.TITLE = model.description.strip().partition("\n")[0] or f"The model {model.name}"
        self.EXPECTS = f"The data are used as they are, and must hold {', '.join(model.observed)}."
        self.MEANINGS = {n: model.meanings.get(n, "") for n in [*model.bounds, *model.fixed]}

    def problem(self, data: UserData, options: Options, say: Say) -> Problem:
        model = self.model
        bounds, _ = options.parameters(model.bounds, model.fixed, model.domains)
        sample = named_sample(data, model.observed, options.columns, options, len(bounds))
        say("compiling")
        return self.problem_on(sample, options, say)

    def problem_on(self, sample: Sample, options: Options, say: Say) -> Problem:
        model = self.model
        bounds, fixed = options.parameters(model.bounds, model.fixed, model.domains)
        return Problem(model, options, sample, bounds, fixed, say, options.filter_particles)

    def estimate(self, data: UserData, options: Options, say: Say) -> Outcome:
        return self.problem(data, options, say).solve()
