"""From the models that a user names to entrants, and to the series that they can all forecast."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping

from boundedlab.catalogue import entrants as field
from boundedlab.catalogue.loading import BUILT_IN, built_in, get_model, is_model_file
from boundedlab.errors import ConfigError, suggestion
from boundedlab.experiments.race import names
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.experiments.race.entrants import ModelEntrant
from boundedlab.experiments.race.prices import RETURN, MarketEntrant
from boundedlab.experiments.race.race import Entrant
from boundedlab.interface.abilities import HasDynamics, HasLikelihood, require
from boundedlab.interface.model import Model

Named = str | os.PathLike[str] | Model
Entries = Mapping[str, Model | None]
"""By the name in the tables: a user's model, or None for one of ours."""


def read_entries(models: Named | Iterable[Named] | None) -> Entries:
    if models is None:
        return dict.fromkeys(names.MACRO)
    if isinstance(models, str):
        models = [word.strip() for word in models.split(",") if word.strip()]
    given = list(models) if isinstance(models, Iterable) else [models]
    found = list(map(_resolved, given))
    counts = Counter(one if isinstance(one, str) else one.name for one in found)
    entries: dict[str, Model | None] = {}
    for word, one in zip(given, found, strict=True):
        name = one if isinstance(one, str) else one.name
        if is_model_file(word) and (counts[name] > 1 or name in names.KNOWN):
            name = str(word)
        if name in entries:
            raise ConfigError(f"Two of the models are named '{name}'. Enter each once.")
        entries[name] = None if isinstance(one, str) else one
    if len(entries) < 2:
        raise ConfigError("A race needs at least two models. Add a benchmark, such as random_walk.")
    return entries


def _resolved(word: Named) -> str | Model:
    one = get_model(word) if not isinstance(word, Model) and is_model_file(word) else word
    if isinstance(one, Model):
        if not (one.name in BUILT_IN and one is built_in(one.name)):
            require(one, HasLikelihood)
            require(one, HasDynamics)
            return one
        one = one.name
    if one == "lower_bound":
        raise ConfigError(
            "lower_bound cannot enter a race. It observes output growth where the others observe "
            "the gap, and its particle filter would take minutes for each window."
        )
    if callable(one):
        raise ConfigError("A function becomes a model through @boundedlab.model(...).")
    if not isinstance(one, str) or one not in names.KNOWN:
        raise ConfigError(f"No model is named '{one}'. {suggestion(str(one), names.KNOWN)}")
    return one


def common_series(entries: Entries) -> tuple[str, ...] | None:
    """None stands for a history of prices."""
    demands: dict[str, tuple[str, ...] | None] = {}
    for name, model in entries.items():
        if model or name in names.STRUCTURAL:
            demands[name] = model.observed if model else names.MACRO_SERIES
        elif name == "brock_hommes":
            demands[name] = None
    if not demands:
        demands = {"garch": None} if "garch" in entries else {"": names.MACRO_SERIES}
    (first, series), *others = demands.items()
    for name, other in others:
        if set(other or ()) != set(series or ()):
            raise ConfigError(
                f"All models must forecast the same series, but {first} observes {_words(series)} "
                f"and {name} observes {_words(other)}. Race them apart."
            )
    if series is None and "bvar" in entries:
        raise ConfigError("bvar is for several series or for levels. On prices, use ar.")
    if series and len(series) > 1 and "garch" in entries and not entries["garch"]:
        raise ConfigError(f"garch explains one series, but {first} observes {_words(series)}.")
    return names.MACRO_SERIES if set(series or ()) == set(names.MACRO_SERIES) else series


def entrants(
    entries: Entries, series: tuple[str, ...] | None, design: RaceDesign, gross_rate: float
) -> list[Entrant]:
    def entrant(name: str, model: Model | None) -> Entrant:
        if model and series:
            return ModelEntrant(name, model, order=[series.index(one) for one in model.observed])
        if name == "brock_hommes":
            return MarketEntrant(gross_rate)
        return field.named(name, series or [RETURN], design.lags, are_changes=series is None)

    return [entrant(*entry) for entry in entries.items()]


def _words(series: tuple[str, ...] | None) -> str:
    return ", ".join(series) if series else "a history of prices"
