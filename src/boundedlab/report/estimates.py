"""The one table of estimates, as columns. The console loads it, so it imports no renderer."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple


class Rounded(NamedTuple):
    value: float
    spec: str


def rounded(value: float | None, error: float | None = None) -> Rounded:
    """With enough digits to tell the value from one that is half an `error` away."""
    if value is None or not (value and math.isfinite(value)):
        return Rounded(math.nan if value is None else value, ".4f")
    is_plain, size = 5e-4 <= abs(value) < 1e5, math.floor(math.log10(abs(value)))
    last = math.floor(math.log10(error / 2)) if error and 0 < error < math.inf else math.inf
    return Rounded(
        value, f".{min(max(4, -last), 12)}f" if is_plain else f".{min(max(2, size - last), 12)}e"
    )


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def no_error(fit: Mapping[str, Any], name: str) -> str:
    """What stands in place of a parameter's standard error, if it has none."""
    for key, words in (("changes", "changed"), ("fixed", "fixed"), ("on_bound", "on bound")):
        if name in fit.get(key, ()):
            return words
    return "none" if fit["standard_errors"][name] is None else ""


def _prior(prior: Mapping[str, Any] | None) -> str:
    if not prior:
        return ""
    mean, sd = (math.inf if prior[key] is None else prior[key] for key in ("mean", "sd"))
    return f"{prior['family']} ({mean:.3g}, {sd:.3g})"


def estimate_columns(fit: Mapping[str, Any]) -> dict[str, list[Rounded | str]]:
    """From the values of `Estimate.to_dict`. An interval is shown if they hold one."""
    values, errors = fit["parameters"] | fit["fixed"], dict(fit["standard_errors"])
    rows = fit.get("intervals", {}).get("parameters", {})
    for name, row in rows.items():
        if not errors[name] and None not in (row["low"], row["high"]):
            errors[name] = (row["high"] - row["low"]) / 4
    heads = {"smc": ("Mean", "SD"), "mode": ("Mode", "Std. error")}.get(
        fit["method"], ("Estimate", "Std. error")
    )
    priors = fit.get("statistics", {}).get("priors", {})
    columns: dict[str, list[Rounded | str]] = {
        "Parameter": list(values),
        **({"Prior (mean, SD)": [_prior(priors.get(name)) for name in values]} if priors else {}),
        heads[0]: [rounded(value, errors.get(name)) for name, value in values.items()],
        heads[1]: [no_error(fit, name) or rounded(errors[name]) for name in values],
    }
    for end in ("low", "high") if rows else ():
        columns[f"{percent(fit['intervals']['level'])} {end}"] = [
            rounded(rows[name][end], errors[name]) if name in rows else "" for name in values
        ]
    if any(row["identification"] for row in rows.values()):
        columns["Identification"] = [
            rows.get(name, {}).get("identification", "") for name in values
        ]
    return columns
