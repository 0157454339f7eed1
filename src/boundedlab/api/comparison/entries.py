"""From the models that a user names to entrants, and to the series that they can all forecast."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from boundedlab.api.comparison.options import ComparisonOptions
from boundedlab.catalogue.entrants import entrant, explains_prices
from boundedlab.catalogue.entry import Entry
from boundedlab.catalogue.lookup import Named, entry_of
from boundedlab.catalogue.table import ROWS
from boundedlab.errors import ConfigError, suggestion
from boundedlab.experiments.race import names
from boundedlab.experiments.race.race import Entrant
from boundedlab.models.benchmarks.setup import RETURN
from boundedlab.models.step.model_files import is_model_file

Models = Named | Iterable[Named] | Mapping[str, Named] | None
Entries = Mapping[str, Entry]
"""By the name in the tables."""


def read_entries(models: Models) -> Entries:
    if isinstance(models, str):
        models = [word.strip() for word in models.split(",") if word.strip()]
    if isinstance(models, Mapping):
        entries = {str(label): entry_of(one) for label, one in models.items()}
    else:
        entries = _by_name(
            list(models) if isinstance(models, Iterable) else [models] if models else names.MACRO
        )
    if len(entries) < 2:
        raise ConfigError("A race needs at least two models. Add a benchmark, such as random_walk.")
    return entries


def _by_name(given: Iterable[Named]) -> dict[str, Entry]:
    found, entries = [(word, entry_of(word)) for word in given], dict[str, Entry]()
    labels = [entry.given.name if entry.given else entry.name for _, entry in found]
    for name, (word, entry) in zip(labels, found, strict=True):
        if is_model_file(word) and (Counter(labels)[name] > 1 or name in ROWS):
            name = str(word)
        if name in entries:
            raise ConfigError(
                f"Two of the models are named '{name}'. Enter each once, or give a dict of labels "
                "and models."
            )
        entries[name] = entry
    return entries


def is_benchmark(entry: Entry, *kinds: str) -> bool:
    return entry.is_built_in and entry.name in (kinds or names.BENCHMARKS)


def common_series(entries: Entries) -> tuple[str, ...] | None:
    """None stands for a history of prices."""
    demands = {
        name: None if explains_prices(entry) else entry.declared().observed
        for name, entry in entries.items()
        if not is_benchmark(entry)
    }
    has_bvar, has_garch = (
        any(is_benchmark(one, kind) for one in entries.values()) for kind in ("bvar", "garch")
    )
    (first, series), *others = (demands or {"": None if has_garch else names.MACRO_SERIES}).items()
    for name, other in others:
        if set(other or ()) != set(series or ()):
            raise ConfigError(
                f"All models must forecast the same series, but {first} observes {_words(series)} "
                f"and {name} observes {_words(other)}. Race them apart."
            )
    if series is None and has_bvar:
        raise ConfigError("bvar is for several series or for levels. On prices, use ar.")
    if series and len(series) > 1 and has_garch:
        raise ConfigError(f"garch explains one series, but {first} observes {_words(series)}.")
    return names.MACRO_SERIES if set(series or ()) == set(names.MACRO_SERIES) else series


def entrants(
    entries: Entries, series: tuple[str, ...] | None, options: ComparisonOptions, gross_rate: float
) -> list[Entrant]:
    """A fixed value, bounds or a prior go to each model with that parameter, except benchmarks
    where another model has it. The `method` is for all but the benchmarks."""
    shared = {"lags": options.lags, "changes": series is None, "gross_rate": gross_rate}
    given: dict[str, dict[str, Any]] = {
        name: shared | ({} if is_benchmark(entry) else {"method": options.method})
        for name, entry in entries.items()
    }
    if options.method != "exact" and all(map(is_benchmark, entries.values())):
        raise ConfigError("The option 'method' has no effect on a race of benchmarks alone.")
    models = {name: entry.declared() for name, entry in entries.items()}
    known = {name: {*model.bounds, *model.fixed} for name, model in models.items()}
    for key in ("fix", "bounds", "priors"):
        for parameter, value in getattr(options, key).items():
            if not (owners := [name for name in entries if parameter in known[name]]):
                hint = suggestion(parameter, set().union(*known.values()))
                raise ConfigError(f"No model in the race has a parameter '{parameter}'. {hint}")
            for name in [one for one in owners if not is_benchmark(entries[one])] or owners:
                given[name].setdefault(key, {})[parameter] = value
    return [
        entrant(name, entry, series or [RETURN], given[name]) for name, entry in entries.items()
    ]


def _words(series: tuple[str, ...] | None) -> str:
    return ", ".join(series) if series else "a history of prices"
