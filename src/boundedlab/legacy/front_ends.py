"""Each model's module of options and fitting, as a view of its entry in the catalogue."""

from functools import cache
from importlib import import_module
from typing import Any, Protocol

from boundedlab.catalogue.entry import Entry
from boundedlab.catalogue.lookup import added_study, entry_of, get_model
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.legacy.options import with_parameters
from boundedlab.legacy.problem import Outcome, Problem
from boundedlab.progress import Say

BUILT_IN = (
    "animal_spirits", "brock_hommes", "cognitive_discounting", "heuristic_switching", "lower_bound",
)  # fmt: skip


class Model(Protocol):
    TITLE: str
    EXPECTS: str
    MEANINGS: dict[str, str]
    Options: Any

    def estimate(self, data: UserData, options: Any, say: Say) -> Outcome: ...


class AnyModel:
    def __init__(self, model: Any) -> None:
        self._entry: Entry = entry_of(model)
        self.model = self._entry.given or get_model(model)
        self.NAME = self.STUDY = self._entry.name
        self.TITLE, self.EXPECTS = self.model.title, self._entry.setup.expects
        self.MEANINGS = dict.fromkeys([*self.model.bounds, *self.model.fixed], "") | dict(
            self.model.meanings
        )
        self.Options = with_parameters(self._entry.options)

    def problem(self, data: UserData, options: Any, say: Say) -> Problem:
        return Problem.of(self._entry.on_data(data, options, say))

    def problem_on(self, sample: Sample, options: Any, say: Say) -> Problem:
        return Problem.of(self._entry.on_sample(sample, options, say))

    def estimate(self, data: UserData, options: Any, say: Say) -> Outcome:
        return self.problem(data, options, say).solve()


class _BuiltIn(AnyModel):
    def problem_on(self, found: Sample, options: Any, say: Say) -> Problem:
        return super().problem_on(found, options, say)


def load_model(name: Any) -> Any:
    if name in BUILT_IN:
        return import_module(f"boundedlab.own_data.built_in.{name}")
    return added_study(name) or AnyModel(name)


def built_in(name: str) -> Any:
    return get_model(name)


@cache
def __getattr__(name: str) -> _BuiltIn:
    if name not in BUILT_IN:
        raise AttributeError(name)
    return _BuiltIn(name)
