"""`boundedlab.estimate`."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from boundedlab.api.result import Estimate
from boundedlab.catalogue.lookup import Named, added_study, entry_of
from boundedlab.catalogue.options import read_options
from boundedlab.data.preparing.user_data import Data, UserData
from boundedlab.errors import EstimateWarning
from boundedlab.progress import Say, reporting


def estimate(model: Named, data: Data, *, progress: bool = False, **options: object) -> Estimate:
    """Estimate a model on your own series.

    `model` is a built-in name, such as "brock_hommes", a model from `get_model` or under
    `@boundedlab.model`, or the file that holds one. `data` is a DataFrame, a Series, a file or a
    list of files.
    The options are those of `boundedlab estimate MODEL --help`, as in
    `method="exact"`, `start="1985Q1"`, `fix={"tau": 0.3}` or `bounds={"gamma": (0, 20)}`.
    With `progress`, a long fit reports to standard error.

    Bad input raises a `BoundedLabError`. Each of the result's `warnings` is also issued as an
    `EstimateWarning`.
    """
    result = fit_model(model, data, options, progress)
    for warning in result.warnings:
        warnings.warn(warning, EstimateWarning, stacklevel=2)
    return result


def fit_model(name: Named, data: Data, given: Mapping[str, object], progress: bool) -> Estimate:
    if study := added_study(name):
        with reporting(str(name), progress) as say:
            return _by_study(study, str(name), data, given, say)
    entry = entry_of(name)
    options = read_options(entry.options, given)
    with reporting(entry.name, progress) as say:
        return Estimate.of(entry.on_data(data, options, say))


def _by_study(study: Any, name: str, data: Data, given: Mapping[str, object], say: Say) -> Estimate:
    options: Any = read_options(study.Options, given)
    outcome = study.estimate(user_data := UserData(data, options), options, say)
    return Estimate.from_fit(
        outcome.as_fit(),
        replace(outcome.sample, notes=[*user_data.notes, *outcome.sample.notes]),
        model=getattr(study, "NAME", name),
        method=options.method,
        seed=options.seed,
        fixed=dict(outcome.fixed),
        title=study.TITLE,
        meanings=study.MEANINGS,
        problem=outcome.problem and outcome.problem.estimation,
    )
