"""`boundedlab.load`."""

import math
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from boundedlab.api.base_estimate import Detached
from boundedlab.api.result import Estimate
from boundedlab.api.saving import identity
from boundedlab.api.saving.archive import read_archive, reading
from boundedlab.api.saving.contents import AbsentMoments, restored_prior
from boundedlab.api.saving.records import FitRecord, ProblemRecord, SavedContent
from boundedlab.api.writing import File
from boundedlab.catalogue.entry import Entry
from boundedlab.catalogue.estimation import Estimation
from boundedlab.catalogue.lookup import Named, added_study, entry_of
from boundedlab.catalogue.table import ROWS
from boundedlab.data.preparing.restoring import Restoring
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import BoundedLabError, ConfigError
from boundedlab.interface.fit import UsualRange
from boundedlab.interface.model import Moments
from boundedlab.progress import silent
from boundedlab.settings import validate


def load(path: File, model: Named | None = None, *, moments: Moments | None = None) -> Estimate:
    """Open what `fit.save` or --save wrote. No code in or named by the file is run.

    For a model of your own, pass it or its file again as `model`; one that has changed is refused.
    Without it you get the tables, but no responses or forecasts. If the fit was given a function
    as its option `moments`, new intervals need that again, too.
    """
    stored = read_archive(path)
    with reading(path):
        content = _checked(stored)
    estimated = content.original or content.fit
    shared: dict[str, Any] = {}
    if record := content.problem:
        entry = _entry(path, estimated.model, record, model)
        try:
            shared["problem"] = _posed(path, entry, estimated, record, moments)
        except _CannotPose as why:
            shared["detached"] = Detached(str(why), stored["problem"])
    fit = Estimate(**dict(estimated), **shared)
    fit.known_intervals.update(content.intervals)
    if content.changes:
        return Estimate(**dict(content.fit), **shared, original=fit, changes=content.changes)
    return fit


class _CannotPose(Exception):
    """The tables can still be shown."""


def _checked(stored: Any) -> SavedContent:
    try:
        return SavedContent.model_validate(stored)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        state = "missing" if first["type"] == "missing" else "of the wrong type"
        cause = first.get("ctx", {}).get("error") or f"'{place}' is {state}"
        raise ValueError(cause) from None


def _entry(path: File, name: str, record: ProblemRecord, given: Named | None) -> Entry | None:
    """None if the model is not at hand."""
    if record.own_model is None:
        if given is not None and not (given == name or _is_built_in(entry_of(given), name)):
            raise ConfigError(f"{path} is a fit of the built-in model {name}. Leave out 'model'.")
        # Any other name could be that of a file, which would be run.
        return entry_of(name) if name in ROWS else None
    if given is None:
        return None
    if (found := entry_of(given)).given is None or (found.is_built_in and found.name != name):
        raise ConfigError(f"{path} is a fit of your own model {name}, not of a built-in one.")
    saved = record.own_model
    parts = identity.changes(saved.digests, identity.model_digests(found.given))
    if not parts:
        with reading(path):
            paths = identity.trial_paths(found.given, saved.values)
            parts = [] if identity.same_paths(saved.paths, paths) else ["what it simulates"]
    if parts:
        raise ConfigError(
            f"This is not the model {name} as it was fitted for {path}. It has changed in: "
            f"{', '.join(map(str.strip, parts))}. Pass the earlier version, estimate again, or "
            "leave out 'model' to see the tables."
        )
    return found


def _is_built_in(entry: Entry, name: str) -> bool:
    return entry.is_built_in and entry.name == name


def _posed(
    path: File, entry: Entry | None, fit: FitRecord, record: ProblemRecord, moments: Moments | None
) -> Estimation:
    if record.own_model and entry is None:
        raise _CannotPose(
            f"This needs the model {fit.model}, whose code a saved fit does not hold. Pass it or "
            "its file: boundedlab.load(path, model=...)."
        )
    cannot = f"This needs the model {fit.model}, which this boundedlab cannot set up as in {path}"
    study: Any = None if entry else added_study(fit.model)
    if not (entry or hasattr(study, "problem_on")):
        raise _CannotPose(f"{cannot}: it has no such model. A later release may.")
    function = _moments(path, record, moments)
    try:
        with reading(path):
            options = _options(entry.options if entry else study.Options, record, function)
            sample = Sample(fit.data, **dict(record.sample))
            Restoring(sample.restore, sample.table)
            found: Estimation = (
                entry.on_sample(sample, options)
                if entry
                else study.problem_on(sample, options, silent).estimation
            )
            model = found.problem.model
            model.complete(fit.fixed | fit.parameters)
            # Bounds that bind may have changed since, and the model may have gained a constant.
            kept = {
                n: ends
                for n, ends in model.bounds.items()
                if isinstance(ends, UsualRange) or math.isinf(ends[1] - ends[0])
            }
            model = model.estimating(
                {n: kept.get(n, ends) for n, ends in record.bounds.items()}, record.fixed
            )
            model.filter_particles = record.filter_particles
            return replace(found, problem=replace(found.problem, model=model))
    except BoundedLabError as error:
        raise _CannotPose(f"{cannot}. {error}") from None


def _options(kind: Any, record: ProblemRecord, moments: Moments | None) -> Any:
    """An option that the user left alone and that this release lacks is dropped."""
    known = kind.model_fields
    values = {
        name: value
        for name, value in record.options.items()
        if name in record.chosen
        or name == "method"
        or (name in known and value != known[name].get_default(call_default_factory=True))
    }
    if "priors" in values:
        values["priors"] = {name: restored_prior(one) for name, one in values["priors"].items()}
    options = validate(kind, values | ({"moments": moments} if moments else {}))
    # Some methods act on whether an option was given.
    return kind.model_construct(set(record.chosen), **dict(options))


def _moments(path: File, record: ProblemRecord, given: Moments | None) -> Moments | None:
    if record.own_moments is None:
        if given is not None:
            raise ConfigError(f"The fit in {path} had no option 'moments'. Leave it out.")
        return None
    if given is None:
        return AbsentMoments(record.own_moments)
    if identity.changes(record.own_moments, identity.function_digests(given)):
        raise ConfigError(f"The function 'moments' has changed since it was fitted for {path}.")
    return given
