"""How a model from a .mod file meets a user's data. The file's `estimation` gives the defaults."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.data.preparing.named_series import named_sample
from boundedlab.data.preparing.options import date_label, period_label
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.errors import ConfigError, DataError
from boundedlab.interface.fit import Fit
from boundedlab.interface.priors import law_of
from boundedlab.models.dynare.model import DynareModel, Measurement
from boundedlab.models.dynare.options import Initial, ModOptions
from boundedlab.models.setup import ModelSetup

_STARTS: dict[int, Initial] = {1: "stationary", 2: "wide", 3: "stationary"}
_READ = (
    "first_obs", "nobs", "presample", "lik_init", "prefilter", "loglinear", "logdata", "order",
    "diffuse_filter",
)  # fmt: skip
_REFUSED = ("dsge_var", "endogenous_prior", "noconstant", "heteroskedastic_filter")
_LISTED, _REACH = 3, 30


def setup_of(model: DynareModel) -> ModelSetup:
    return ModelSetup(
        options=ModOptions,
        prepare=lambda data, options: _sample(model, data, options)[0],
        infer=lambda data, options: {"first_obs": _sample(model, data, options)[1]},
        build=partial(_configured, model),
        review=_reviewed,
        expects=f"The data must hold {', '.join(model.observed) or 'the series of varobs'}, and "
        "are used as they are. Values may be missing.",
    )


def _whole(model: DynareModel, key: str, otherwise: int, remedy: str = "") -> int:
    """An option of the file's `estimation`. A bare name counts as 1."""
    text = model.file.options.get(key, str(otherwise)) or "1"
    if not (text.isascii() and text.isdecimal() and len(text) < 9):
        raise ConfigError(
            f"{model.file.name} has {key}={text[:40]}, which is no whole number. Change that, or "
            f"give the option '{remedy or key}'."
        )
    return int(text)


def _is_logged_here(model: DynareModel) -> bool:
    return bool(_whole(model, "loglinear", 0) and not _whole(model, "logdata", 0))


def _sample(model: DynareModel, data: UserData, options: Any) -> tuple[Sample, int]:
    """And the number of its first row in the data."""
    model.check_observed()
    if (options.start and options.first_obs) or (options.end and options.nobs):
        raise ConfigError("Choose the sample by 'start' and 'end', or by 'first_obs' and 'nobs'.")
    read = partial(named_sample, data, model.observed, options.columns, free=0, keeps_gaps=True)
    if (
        not (options.start or options.first_obs)
        and "Q" in model.file.options.get("first_obs", "").upper()
    ):
        try:
            options = options.model_copy(
                update={"start": period_label(model.file.options["first_obs"])}
            )
        except ValueError as error:
            raise ConfigError(f"{model.file.name}, first_obs: {error}.") from None
    sample = read(options)
    if options.start:
        whole = read(options.model_copy(update={"start": None}))
        skipped, first = len(whole.table) - len(sample.table), 0
    else:
        skipped, first = 0, max(options.first_obs or _whole(model, "first_obs", 1), 1) - 1
    count = options.nobs or (0 if options.end else _whole(model, "nobs", 0))
    if first + max(count, 1) > len(sample.table):
        raise DataError(
            f"The data have {len(sample.table)} rows, too few for first_obs={first + 1}"
            + f" and nobs={count}" * bool(count)
            + ". The options of those names replace the file's."
        )
    seen = np.flatnonzero(sample.table.iloc[first:][: count or None].notna().any(axis=1))
    # Empty rows at the ends go, unless the sample was told to begin with them.
    if len(seen) and not options.start and (options.first_obs or "first_obs" in model.file.options):
        seen = np.r_[0, seen]
    sample = sample.rows(slice(first + seen[0], first + seen[-1] + 1) if len(seen) else slice(0))
    table, free = sample.table, len({*model.bounds, *options.bounds} - options.fix.keys())
    if empty := [name for name in model.observed if table[name].isna().all()]:
        raise DataError(f"{sample.columns[empty[0]]} has no value in the sample.")
    if (values := int(table.count().sum())) <= free:
        raise DataError(f"{values} observed values are too few for {free} parameters.")
    if missing := table.size - values:
        sample = replace(
            sample, notes=[*sample.notes, f"Missing values, which the filter skips: {missing}."]
        )
    if _is_logged_here(model):
        if (table <= 0).any(axis=None):
            row, column = np.argwhere((table <= 0).to_numpy())[0]
            raise DataError(
                f"loglinear takes logs of the data, but {table.columns[column]} is not positive in "
                f"{date_label(table.index[row])}. If they are logs already, add logdata."
            )
        sample = replace(sample, table=table.apply(np.log), preparation="Logs of the series.")
    return sample, int(skipped + first + seen[0] + 1)


def _configured(model: DynareModel, options: Any, sample: Sample | None) -> DynareModel:
    if sample is None:
        return model
    for key in model.file.options.keys() & _REFUSED:
        raise ConfigError(f"{model.file.name}: estimation cannot be done with {key}. Remove it.")
    if sample.table.empty and _is_logged_here(model):
        raise ConfigError("A race takes the data as they are. Give their logs, and add logdata.")
    initial = options.initial or _STARTS.get(_whole(model, "lik_init", 1, "initial"))
    if initial is None:
        raise ConfigError(f"{model.file.name}: lik_init must be 1, 2 or 3. Or give 'initial'.")
    # Only the posterior's own searches do without a box. A race, whose sample is empty, needs one.
    needs_box = options.method not in ("smc", "mode") or sample.table.empty
    other = model.estimating(_finite_bounds(model) if needs_box else model.bounds)
    other.given = _whole(model, "presample", 0) if options.presample is None else options.presample
    other.measurement = Measurement(
        initial=initial,
        first_period=options.first_obs or 1,
        is_in_logs=bool(_whole(model, "loglinear", 0)),
        is_demeaned=bool(
            _whole(model, "prefilter", 0) if options.prefilter is None else options.prefilter
        ),
    )
    return other


def _finite_bounds(model: DynareModel) -> dict[str, tuple[float, float]]:
    """An open end lies well beyond the prior's tail, or else far from the starting value."""
    found = {}
    for name, (lower, upper) in model.bounds.items():
        start = model.starting_values.get(name, model.usual.get(name, 0.0))
        size = abs(start) if start and name in model.domains else max(abs(start), 1.0)
        least, most = min(start, upper) - _REACH * size, max(start, lower) + _REACH * size
        if name in model.priors:
            law = law_of(model.priors[name])
            lower, upper = max(lower, law.support()[0]), min(upper, law.support()[1])
            low, high = np.clip(law.ppf([1e-4, 1 - 1e-4]), lower, upper)
            if low < high:
                least, most = 2 * low - high, 2 * high - low
        ends = lower if math.isfinite(lower) else least, upper if math.isfinite(upper) else most
        found[name] = float(ends[0]), float(ends[1])
    return found


def _reviewed(fit: Fit, model: DynareModel, series: Floats, options: Any) -> Fit:
    how = model.measurement
    words = f"The filter has the {how.initial.replace('_', ' ')} start"
    words += f" and a presample of {model.given}." if model.given else "."
    if how.unit_roots:
        words += f" Unit roots that start diffuse, each at the cost of one value: {how.unit_roots}."
    if how.is_demeaned:
        words += " The means of the data take the place of the steady state of the series."
    if how.is_in_logs:
        words += " All variables are in logs."
    notes = [words]
    if unused := [key for key in model.file.options if key not in _READ]:
        notes.append(f"Options of the file's estimation that have no effect: {', '.join(unused)}.")
    if skipped := model.skipped:
        more = f"; and {len(skipped) - _LISTED} more in model.skipped" * (len(skipped) > _LISTED)
        notes.append(f"Skipped: {'; '.join(map(str, skipped[:_LISTED]))}{more}.")
    return fit.adding(notes, model.notes)
