"""`boundedlab.estimate`."""

import math
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any

from boundedlab.api.result import Estimate, Outcome
from boundedlab.catalogue.models import Say, load_model
from boundedlab.data.preparing.options import Options
from boundedlab.data.preparing.user_data import Data, UserData
from boundedlab.errors import ConfigError, ModelError
from boundedlab.fitting.problem import Problem
from boundedlab.interface.model import Model
from boundedlab.settings import validate

Named = str | PathLike[str] | Model
SECONDS_BETWEEN_MESSAGES = 5.0
# Simulated moments stop a little short of a bound, so this is wider than an optimiser's margin.
NEAR_BOUND = 1e-4


class EstimateWarning(UserWarning):
    """An estimate is on a bound, did not converge, or rests on doubtful data."""


def estimate(model: Named, data: Data, *, progress: bool = False, **options: object) -> Estimate:
    """Estimate a model on your own series.

    `model` is a built-in name, such as "brock_hommes", a function under `@boundedlab.model`, or the
    file that holds one. `data` is a DataFrame, a Series, a file or a list of files.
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
    model = load_model(name)
    name = str(getattr(model, "NAME", name.name if isinstance(name, Model) else name))
    options = _options(model.Options, given)
    user_data = UserData(data, options)
    with reporting(name, progress) as say:
        try:
            outcome = model.estimate(user_data, options, say)
        except MemoryError:
            raise ConfigError(
                "There is not enough memory for this fit. Use fewer draws or particles."
            ) from None
    fit = outcome.fit
    if not math.isfinite(fit.objective):
        raise ModelError(
            f"The model cannot be fitted: {fit.message}. Check the units of the data, and any "
            "fixed values and bounds." + "".join(f"\n{one}" for one in outcome.sample.warnings)
        )
    on_bound = near_bounds(outcome)
    return Estimate(
        model=name,
        method=options.method,
        parameters={key: float(value) for key, value in fit.parameters.items()},
        standard_errors={
            key: math.nan if key in on_bound else float(outcome.standard_errors[key])
            for key in fit.parameters
        },
        fixed=dict(outcome.fixed),
        on_bound=on_bound,
        objective=float(fit.objective),
        objective_name=outcome.objective_name,
        converged=bool(fit.converged),
        sample=outcome.sample.to_dict(),
        statistics=dict(outcome.statistics),
        seed=options.seed,
        description=outcome.description,
        notes=[*user_data.notes, *outcome.sample.notes, *outcome.notes],
        warnings=[*outcome.sample.warnings, *_doubts(outcome, on_bound), *outcome.warnings],
        title=model.TITLE,
        meanings=model.MEANINGS,
        data=outcome.sample.table,
        draws=outcome.draws,
        problem=outcome.problem,
    )


def pose(name: Named, data: Data, given: Mapping[str, object]) -> Problem:
    """What `fit_model` solves, for an experiment that repeats it on other samples."""
    model: Any = load_model(name)
    options = _options(model.Options, given)
    problem: Problem = model.problem(UserData(data, options), options, lambda message: None)
    return problem


def _options(known: type[Options], given: Mapping[str, object]) -> Options:
    try:
        return validate(known, {key: value for key, value in given.items() if value is not None})
    except ConfigError as error:
        raise ConfigError(str(error).replace("config key", "The option")) from None


def near_bounds(outcome: Outcome) -> list[str]:
    def is_near(value: float, lower: float, upper: float) -> bool:
        # A positive floor far below the ceiling is that of a scale, where ratios count.
        reach = NEAR_BOUND * (upper - lower)
        return (
            value - lower <= (min(reach, lower / 100) if lower > 0 else reach)
            or upper - value <= reach
        )

    estimates = outcome.fit.parameters
    return [name for name, ends in outcome.bounds.items() if is_near(estimates[name], *ends)]


def _doubts(outcome: Outcome, on_bound: list[str]) -> Iterator[str]:
    if not outcome.fit.converged:
        yield f"The estimation did not converge: {outcome.fit.message}."
    if on_bound:
        ranges = ", ".join("{} [{:g}, {:g}]".format(n, *outcome.bounds[n]) for n in on_bound)
        yield (
            f"On a bound, and so without a standard error: {ranges}. The option 'bounds' sets "
            "others, and the intervals hold even there."
        )
    errors = outcome.standard_errors
    if lacking := [n for n in errors if n not in on_bound and not math.isfinite(errors[n])]:
        yield (
            f"No standard error for {', '.join(lacking)}: the objective is flat in some "
            "direction, so the data do not identify every parameter. The intervals show which."
        )


@contextmanager
def reporting(name: str, wanted: bool) -> Iterator[Say]:
    """Every few seconds, print the latest thing said. A quick fit prints nothing."""
    latest, started, done = "preparing", time.monotonic(), threading.Event()

    def say(message: str) -> None:
        nonlocal latest
        latest = message

    def report() -> None:
        while not done.wait(SECONDS_BETWEEN_MESSAGES):
            print(f"{name}: {latest} ({time.monotonic() - started:.0f} s)", file=sys.stderr)

    reporter = threading.Thread(target=report if wanted else None, daemon=True)
    reporter.start()
    try:
        yield say
    finally:
        done.set()
        reporter.join()
