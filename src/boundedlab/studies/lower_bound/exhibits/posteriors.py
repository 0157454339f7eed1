"""Our posteriors under each reading of the paper, from the stored importance draws."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from boundedlab.estimators.posterior.evidence import WeightedDraws
from boundedlab.interface.priors import InverseGamma, inverse_gamma
from boundedlab.report.frames import where
from boundedlab.studies.lower_bound.estimation import weighted
from boundedlab.studies.lower_bound.exhibits.common import Run
from boundedlab.studies.lower_bound.settings import (
    NOTIONAL_MODELS,
    ErrorReading,
    ModelName,
    estimated,
)


class Setup(NamedTuple):
    errors: ErrorReading
    inverse_gamma: InverseGamma


PRINTED, ABSOLUTE = "As printed", "Absolute errors"
SETUPS = {
    PRINTED: Setup("relative", "sd"),
    "Prior on the variance": Setup("relative", "variance"),
    "Prior with 5 d.f.": Setup("relative", "freedom"),
    ABSOLUTE: Setup("absolute", "sd"),
    "Absolute, prior on variance": Setup("absolute", "variance"),
    "Absolute, prior with 5 d.f.": Setup("absolute", "freedom"),
}


def posterior(run: Run, model: ModelName, reading: str = PRINTED) -> WeightedDraws:
    """Where it has no run of its own, another form of the inverse gamma changes the weights."""
    errors, form = SETUPS[reading]
    labels = {"model": model, "schedule": "absolute" if errors == "absolute" else "adaptive"}
    if form == "freedom" and (errors == "absolute" or run.settings.importance.extra_batches):
        labels["schedule"], form = "freedom" if errors == "absolute" else "relative_freedom", "sd"
    draws, failures = (
        where(run["posteriors"].table(one), **labels) for one in ("draws", "failures")
    )
    counts = {str(cause): int(n) for cause, n in failures.groupby("cause")["count"].sum().items()}
    change = np.zeros(len(draws))
    for name in estimated(model):
        if (prior := run.settings.priors[name]).family == "inverse_gamma" and form != "sd":
            change += inverse_gamma(prior.mean, prior.sd, form).logpdf(draws[name])
            change -= inverse_gamma(prior.mean, prior.sd, "sd").logpdf(draws[name])
    return weighted(draws, model, counts).reweighted(change)


def check_posterior(run: Run, check: str, model: ModelName) -> WeightedDraws:
    results = run[f"check_{check}_{model}"]
    return weighted(results.table("draws"), model, results.value("failures"))


def usable_checks(run: Run) -> dict[str, list[WeightedDraws]]:
    """By label, the notional-rate posteriors of each check whose data are as good as the rest."""
    found = {}
    for name in run.settings.checks_to_run:
        tasks = [f"check_{name}_{model}" for model in NOTIONAL_MODELS]
        if not run.has(tasks[0]) or set(run.caveats(tasks[0])) - set(run.caveats("posteriors")):
            continue
        if not any(run[task].value("error") for task in tasks):
            fits = [check_posterior(run, name, model) for model in NOTIONAL_MODELS]
            found[run.settings.checks[name].label] = fits
    return found


def summary(found: WeightedDraws, model: ModelName) -> pd.DataFrame:
    """By parameter: the mean, the 90% interval and the mean's numerical error."""
    low, high = found.quantiles([0.05, 0.95])
    columns = {"mean": found.means, "low": low, "high": high, "error": found.mean_errors}
    return pd.DataFrame(columns, estimated(model))


def log_bayes_factor(first: WeightedDraws, second: WeightedDraws) -> tuple[float, float]:
    """With its standard error."""
    error = math.hypot(first.standard_error, second.standard_error)
    return first.log_evidence - second.log_evidence, error


def bayes_path(run: Run, errors: ErrorReading) -> pd.DataFrame:
    """Bounded against rational under the notional rule, with the data up to each quarter."""
    paths = run[f"paths_{errors}"].table("paths")
    bounded, rational = (one.set_index("quarter") for _, one in paths.groupby("model"))
    sizes = np.array([bounded["effective_size"], rational["effective_size"]])
    return pd.DataFrame(
        {
            "log_factor": bounded["log_evidence"] - rational["log_evidence"],
            "error": np.sqrt(np.sum(1 / sizes, axis=0)),
            "settled": sizes.min(axis=0) >= run.settings.paths.effective_size,
        }
    )
