"""The parameters of a file as a model has them: with the SDs and correlations, and checked."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from boundedlab.errors import ConfigError, suggestion
from boundedlab.models.dynare.language.statements import MATLAB_REMEDY
from boundedlab.models.dynare.mod_file import ModFile, Unknown, Value, correlation_name, sd_name
from boundedlab.models.dynare.priors import bounds_of, prior_of
from boundedlab.models.dynare.source import ModFileError, refusal

EVERYWHERE = -math.inf, math.inf


class FileParameters(NamedTuple):
    values: dict[str, float]
    """In force at the first computation."""
    starts: dict[str, float]
    """From which a search sets out."""
    bounds: dict[str, tuple[float, float]]
    priors: dict[str, Any]
    domains: dict[str, tuple[float, float]]
    pairs: dict[str, tuple[str, str]]
    """The two shocks, or observed series, of each correlation."""


def file_parameters(
    file: ModFile,
    needed: Collection[str],
    derived: Collection[str],
    supplied: Mapping[str, float],
    named: Collection[str],
) -> FileParameters:
    """The steady state sets the `derived` ones. `named` are those that the caller mentions."""
    calibration, groups = file.calibration, (file.names("shock"), file.observed)
    sds = {sd_name(one): one for group in groups for one in group}
    if clash := sorted(sds.keys() & needed):
        raise ModFileError(
            f"{file.name}: '{clash[0]}' is the name that the SD of {sds[clash[0]]} has here. Give "
            "the parameter another name."
        )
    found: dict[str, Value] = {
        name: calibration.parameters[name]
        for name in file.names("parameter")
        if name in calibration.parameters and name not in derived
    }
    found |= {name: calibration.sds[one] for name, one in sds.items() if one in calibration.sds}
    pairs = {}
    for pair, value in (calibration.correlations | calibration.covariances).items():
        if any(set(pair) <= set(group) for group in groups):
            if pair in calibration.covariances:
                value = _correlation(file, pair, value)
            pairs[correlation_name(*pair)], found[correlation_name(*pair)] = pair, value
    for name in (*file.estimated, *supplied, *named):
        if name not in file.kinds and name not in pairs and (new := pair_named(name, groups)):
            if correlation_name(*new[::-1]) in pairs:
                found[name] = found.pop(correlation_name(*new[::-1]), 0.0)
                del pairs[correlation_name(*new[::-1])]
            pairs[name] = new
    domains = dict.fromkeys(sds, (0.0, math.inf)) | dict.fromkeys(pairs, (-1.0, 1.0))
    for name, value in supplied.items():
        if name in derived:
            raise ConfigError(f"'{name}' cannot be given a value: the steady state sets it.")
        if name in domains:
            found[name] = value
        elif name.startswith(("stderr_", "corr_")) and name not in file.kinds:
            raise ConfigError(f"{file.name} has no parameter '{name}'. {suggestion(name, domains)}")
    starts, bounds, priors = {}, {}, {}
    for name, row in file.estimated.items():
        if name in derived:
            raise refusal(row.place, f"'{name}' cannot be estimated: the steady state sets it.")
        if name not in domains and name not in file.kinds:
            raise refusal(row.place, f"'{name}' is about a series that is not in varobs.")
        bounds[name], mean = bounds_of(name, row, domains.get(name, EVERYWHERE)), math.nan
        if row.shape:
            priors[name] = prior_of(name, row)
            mean = row.prior[0] if math.isfinite(row.prior[0]) else sum(row.prior[2:]) / 2
        own = value if isinstance(value := found.get(name, math.nan), float) else math.nan
        order = [row.start, own, mean] if file.starts_from_calibration else [row.start, mean, own]
        order = [supplied.get(name, math.nan), *order]
        if usable := [one for one in order if math.isfinite(one)]:
            starts[name] = usable[0]
            found[name] = own if math.isfinite(own) else usable[0]
    found = dict.fromkeys(domains, 0.0) | found
    values = {}
    for name in (*file.names("parameter"), *domains):
        is_needed = name in domains or name in needed
        if isinstance(known := found.get(name), Unknown) and is_needed:
            raise needs_matlab(name, known)
        if isinstance(known, float) and math.isfinite(known):
            values[name] = known
        elif known is not None and is_needed:
            raise ModFileError(f"{file.name} gives '{name}' a value that is no finite real number.")
    return FileParameters(values, values | starts, bounds, priors, domains, pairs)


def needs_matlab(name: str, source: Unknown) -> ModFileError:
    return refusal(
        source.place,
        f"'{name}' depends on '{source.text}', which uses a name that has no value there, or needs "
        f"MATLAB. {MATLAB_REMEDY}",
    )


def pair_named(name: str, groups: Sequence[Sequence[str]]) -> tuple[str, str] | None:
    """The two members of one group that a name like corr_e_u stands for."""
    for group in groups:
        for first in group:
            start = correlation_name(first, "")
            if name.startswith(start) and (second := name[len(start) :]) in set(group) - {first}:
                return first, second
    return None


def _correlation(file: ModFile, pair: tuple[str, str], covariance: Value) -> Value:
    first, second = (file.calibration.sds.get(one, 0.0) for one in pair)
    if not (
        isinstance(covariance, float) and isinstance(first, float) and isinstance(second, float)
    ):
        return next(one for one in (covariance, first, second) if isinstance(one, Unknown))
    if abs(covariance) > first * second * (1 + 1e-12):
        names = " and ".join(pair)
        raise ModFileError(f"{file.name}: the covariance of {names} exceeds their SDs' product.")
    return min(max(covariance / (first * second), -1.0), 1.0) if first * second else 0.0
