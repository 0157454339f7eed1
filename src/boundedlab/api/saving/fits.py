"""`fit.save` and `boundedlab.load`."""

from dataclasses import replace
from typing import Any, NoReturn

import pandas as pd
from pydantic import ValidationError

from boundedlab.api.estimation import Named
from boundedlab.api.result import Detached, Estimate
from boundedlab.api.saving import identity
from boundedlab.api.saving.archive import read_archive, reading, write_archive
from boundedlab.api.saving.records import FitRecord, ProblemRecord, SampleRecord, SavedContent
from boundedlab.api.writing import File
from boundedlab.catalogue import own_model
from boundedlab.catalogue.models import known_models, load_model
from boundedlab.data.preparing.restoring import Restoring
from boundedlab.data.preparing.sample import Sample
from boundedlab.errors import BoundedLabError, ConfigError
from boundedlab.fitting.problem import Problem
from boundedlab.interface.model import Moments
from boundedlab.settings import validate


def save(fit: Estimate, path: File) -> None:
    def fields(one: Estimate) -> dict[str, Any]:
        return {name: getattr(one, name) for name in FitRecord.model_fields}

    estimated = fit.original or fit
    content = {
        "fit": fields(fit),
        "original": fields(estimated) if fit.changes else None,
        "changes": fit.changes,
        "problem": _record(estimated, fit.problem) if fit.problem else None,
        "intervals": estimated.known_intervals,
    }
    if fit.detached:
        content["problem"] = fit.detached.record
    write_archive(path, content)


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
        front_end = _front_end(path, estimated.model, record, model)
        try:
            shared["problem"] = _posed(path, front_end, estimated, record, moments)
        except _CannotPose as why:
            shared["detached"] = Detached(str(why), stored["problem"])
    fit = Estimate(**dict(estimated), **shared)
    fit.known_intervals.update(content.intervals)
    if content.changes:
        return Estimate(**dict(content.fit), **shared, original=fit, changes=content.changes)
    return fit


class _CannotPose(Exception):
    """The tables can still be shown."""


def _record(fit: Estimate, problem: Problem) -> dict[str, Any]:
    options, values = problem.options, fit.fixed | fit.parameters
    recognised = None
    if isinstance(options, own_model.Options):
        paths = identity.trial_paths(problem.model, values)
        digests = identity.model_digests(problem.model)
        recognised = {"digests": digests, "values": values, "paths": paths}
    return {
        "options": options.model_dump(),
        "chosen": sorted(options.model_fields_set),
        "bounds": {name: tuple(ends) for name, ends in problem.bounds.items()},
        "fixed": problem.fixed,
        "filter_particles": problem.filter_particles,
        "sample": {name: getattr(problem.sample, name) for name in SampleRecord.model_fields},
        "own_model": recognised,
        "own_moments": _moments_digests(options.moments) if options.moments else None,
    }


def _moments_digests(moments: Moments) -> identity.Digests:
    absent = isinstance(moments, _AbsentMoments) and moments.digests
    return absent or identity.function_digests(moments)


def _checked(stored: Any) -> SavedContent:
    try:
        return SavedContent.model_validate(stored)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        state = "missing" if first["type"] == "missing" else "of the wrong type"
        cause = first.get("ctx", {}).get("error") or f"'{place}' is {state}"
        raise ValueError(cause) from None


def _front_end(path: File, name: str, record: ProblemRecord, given: Named | None) -> Any:
    """None if the model is not at hand."""
    if record.own_model is None:
        # Any other name could be that of a file, which would be run.
        found = load_model(name) if name in known_models() else None
        if given is not None and load_model(given) is not found:
            raise ConfigError(f"{path} is a fit of the built-in model {name}. Leave out 'model'.")
        return found
    if given is None:
        return None
    if not isinstance(found := load_model(given), own_model.AnyModel):
        raise ConfigError(f"{path} is a fit of your own model {name}, not of a built-in one.")
    saved = record.own_model
    parts = identity.changes(saved.digests, identity.model_digests(found.model))
    if not parts:
        with reading(path):
            paths = identity.trial_paths(found.model, saved.values)
            parts = [] if identity.same_paths(saved.paths, paths) else ["what it simulates"]
    if parts:
        raise ConfigError(
            f"This is not the model {name} as it was fitted for {path}. It has changed in: "
            f"{', '.join(map(str.strip, parts))}. Pass the earlier version, estimate again, or "
            "leave out 'model' to see the tables."
        )
    return found


def _posed(
    path: File, front_end: Any, fit: FitRecord, record: ProblemRecord, moments: Moments | None
) -> Problem:
    if record.own_model and front_end is None:
        raise _CannotPose(
            f"This needs the model {fit.model}, whose code a saved fit does not hold. Pass it or "
            "its file: boundedlab.load(path, model=...)."
        )
    cannot = f"This needs the model {fit.model}, which this boundedlab cannot set up as in {path}"
    if not hasattr(front_end, "problem_on"):
        raise _CannotPose(f"{cannot}: it has no such model. A later release may.")
    function = _moments(path, record, moments)
    try:
        with reading(path):
            options = _options(front_end.Options, record, function)
            sample = Sample(fit.data, **dict(record.sample))
            Restoring(sample.restore, sample.table)
            problem: Problem = front_end.problem_on(sample, options, lambda message: None)
            problem.model.complete(fit.fixed | fit.parameters)
            # The usual bounds may have changed since, and the model may have gained a constant.
            fixed = {n: value for n, value in problem.fixed.items() if n not in record.bounds}
            return replace(
                problem,
                bounds=record.bounds,
                fixed=fixed | record.fixed,
                filter_particles=record.filter_particles,
            )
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
    options = validate(kind, values | ({"moments": moments} if moments else {}))
    # Some methods act on whether an option was given.
    return kind.model_construct(set(record.chosen), **dict(options))


def _moments(path: File, record: ProblemRecord, given: Moments | None) -> Moments | None:
    if record.own_moments is None:
        if given is not None:
            raise ConfigError(f"The fit in {path} had no option 'moments'. Leave it out.")
        return None
    if given is None:
        return _AbsentMoments(record.own_moments)
    if identity.changes(record.own_moments, identity.function_digests(given)):
        raise ConfigError(f"The function 'moments' has changed since it was fitted for {path}.")
    return given


class _AbsentMoments:
    """Stands where the user's function was, lest the usual moments be matched in its place."""

    def __init__(self, digests: identity.Digests) -> None:
        self.digests = digests

    def __call__(self, series: pd.DataFrame) -> NoReturn:
        raise ConfigError(
            "This needs your function for the moments: boundedlab.load(path, moments=...)."
        )
