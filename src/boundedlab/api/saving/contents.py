"""`fit.save`: what goes into the file."""

from typing import Any, NoReturn

import pandas as pd
import scipy

from boundedlab.api.base_estimate import BaseEstimate
from boundedlab.api.saving import identity
from boundedlab.api.saving.archive import write_archive
from boundedlab.api.saving.records import FitRecord, SampleRecord
from boundedlab.api.writing import File
from boundedlab.catalogue.estimation import Estimation
from boundedlab.errors import ConfigError
from boundedlab.interface.model import Moments

_SCIPY = "scipy.stats"


def save(fit: BaseEstimate, path: File) -> None:
    def fields(one: BaseEstimate) -> dict[str, Any]:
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


def _record(fit: BaseEstimate, estimation: Estimation) -> dict[str, Any]:
    options, model, recognised = estimation.options, estimation.problem.model, None
    if own := estimation.own_model:
        values = fit.fixed | fit.parameters
        paths, digests = identity.trial_paths(own, values), identity.model_digests(own)
        recognised = {"digests": digests, "values": values, "paths": paths}
    # Edits to a built-in model are saved as the options that would have made them.
    dumped, edits = options.model_dump(), estimation.edits
    dumped["fix"] = {
        n: v for n, v in edits.get("fixed", {}).items() if n in model.fixed
    } | options.fix
    dumped["bounds"] = {
        n: v for n, v in edits.get("bounds", {}).items() if n not in model.fixed
    } | options.bounds
    priors = edits.get("priors", {}) | getattr(options, "priors", {})
    if priors:
        dumped["priors"] = {n: _stored_prior(law) for n, law in priors.items() if n in model.bounds}
    moments = getattr(options, "moments", None)
    return {
        "options": dumped,
        "chosen": sorted(options.model_fields_set),
        "bounds": {name: tuple(ends) for name, ends in model.bounds.items()},
        "fixed": model.fixed,
        "filter_particles": model.filter_particles,
        "sample": {name: getattr(estimation.sample, name) for name in SampleRecord.model_fields},
        "own_model": recognised,
        "own_moments": _moments_digests(moments) if moments else None,
    }


def _stored_prior(law: Any) -> Any:
    if isinstance(law, tuple):
        return law
    name = law.dist.name or ""
    if type(getattr(scipy.stats, name, None)) is not type(law.dist):
        raise ConfigError("This fit cannot be saved: a prior is not one of SciPy's distributions.")
    return {_SCIPY: name, "arguments": law.args, "keywords": law.kwds}


def restored_prior(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    if not isinstance(family := getattr(scipy.stats, stored[_SCIPY]), scipy.stats.rv_continuous):
        raise TypeError("a prior is of no known family")
    return family(*stored["arguments"], **stored["keywords"])


def _moments_digests(moments: Moments) -> identity.Digests:
    absent = isinstance(moments, AbsentMoments) and moments.digests
    return absent or identity.function_digests(moments)


class AbsentMoments:
    """Stands where the user's function was, lest the usual moments be matched in its place."""

    def __init__(self, digests: identity.Digests) -> None:
        self.digests = digests

    def __call__(self, series: pd.DataFrame) -> NoReturn:
        raise ConfigError(
            "This needs your function for the moments: boundedlab.load(path, moments=...)."
        )
