"""What a run finds about the models' fit and their discount factors."""

import math
from collections.abc import Sequence

import numpy as np

from boundedlab.estimators.posterior.evidence import WeightedDraws
from boundedlab.report.claims import Finding, Reason
from boundedlab.report.wording import listed, signed
from boundedlab.studies.lower_bound.exhibits.common import Run
from boundedlab.studies.lower_bound.exhibits.judging import (
    STANDARD_ERRORS,
    Judged,
    finding,
    reading,
)
from boundedlab.studies.lower_bound.exhibits.posteriors import (
    ABSOLUTE,
    PRINTED,
    SETUPS,
    bayes_path,
    log_bayes_factor,
    posterior,
    summary,
    usable_checks,
)
from boundedlab.studies.lower_bound.settings import MODELS, NOTIONAL_MODELS, ModelName

# What the grid may add to a difference of two log marginal likelihoods. Most of it is the
# treatment of booms in which the model has no solution; see `extra_accuracy`.
GRID_ERROR = 2.0
DISCOUNT = 0.85


def _positive(value: float, error: float) -> bool | None:
    return value > 0 if abs(value) > STANDARD_ERRORS * error + GRID_ERROR else None


def fits_better(pairs: Sequence[tuple[ModelName, ModelName]], subject: str, run: Run) -> Finding:
    """The checks estimate the notional-rate models alone, and so speak for that pair."""
    by_reading: dict[str, list[Sequence[WeightedDraws]]] = {
        name: [[posterior(run, model, name) for model in pair] for pair in pairs] for name in SETUPS
    }
    if NOTIONAL_MODELS in pairs:
        by_reading |= {name: [pair] for name, pair in usable_checks(run).items()}
    readings = []
    for name, fits in by_reading.items():
        factors = [log_bayes_factor(*pair) for pair in fits]
        signs = [_positive(*factor) for factor in factors]
        holds = False if False in signs else None if None in signs else True
        evidence = listed(signed(value) for value, _ in factors)
        evidence += ", under the notional rule alone" if len(fits) < len(pairs) else ""
        converged = all(one.converged for pair in fits for one in pair)
        readings.append(reading(name, (holds, evidence), converged))
    return finding(readings, subject)


def better_at_the_bound(run: Run) -> Finding:
    at_bound = np.flatnonzero(run["sample"].table("sample")["rate"] == 0)
    if not len(at_bound) or at_bound[0] == 0:
        return Finding(None, "The sample does not enter a spell at the bound.", Reason.STAND_IN)
    readings = []
    for name in (PRINTED, ABSOLUTE):
        ends = bayes_path(run, SETUPS[name].errors).iloc[[at_bound[0] - 1, at_bound[-1]]]
        gain = float(ends["log_factor"].diff().iloc[1])
        judged = _positive(gain, math.hypot(*ends["error"])), signed(gain)
        readings.append(reading(name, judged, bool(ends["settled"].all())))
    return finding(readings, "What the quarters at the bound add to the log Bayes factor.")


def discount(parameter: str, run: Run) -> Finding:
    def judged(found: WeightedDraws) -> Judged:
        mean, low, high, _ = summary(found, MODELS[0]).T[parameter]
        return bool(low <= DISCOUNT <= high), f"{mean:.2f} ({low:.2f} to {high:.2f})"

    fits = {name: posterior(run, MODELS[0], name) for name in SETUPS}
    fits |= {name: pair[0] for name, pair in usable_checks(run).items()}
    readings = [reading(name, judged(one), one.converged) for name, one in fits.items()]
    prior = run.settings.priors["m" if parameter == "m" else "m_f"]
    subject = (
        f"Posterior mean and 90% interval; the prior has mean {prior.mean:g} and SD {prior.sd:g}."
    )
    return finding(readings, subject)
