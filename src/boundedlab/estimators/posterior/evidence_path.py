"""The marginal likelihood of the first t observations, for every t.

The posterior moves as observations arrive, so no one density serves all t. Batches of draws follow
it, starting from the prior, and each t weighs all of them as draws from their mixture.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import logsumexp

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.posterior.importance_density import fit_student
from boundedlab.estimators.posterior.smc import Streams, effective_size_of
from boundedlab.files import atomic
from boundedlab.interface.priors import Prior

Increments = Callable[[Floats, np.random.Generator], Floats]
"""log p(y_t | y_1, ..., y_{t-1}) for each t. Raises ModelError where the likelihood is zero."""

# One batch serves back to about this share of the periods.
_REACH = 0.8
# A fit uses this many batches' worth of the draws with most weight.
_FITTED_BATCHES = 3


@dataclass(frozen=True)
class EvidencePath:
    log_evidence: Floats
    effective_size: Floats
    draws: int
    failures: dict[str, int]


def evidence_path(
    increments: Increments,
    prior: Prior,
    periods: int,
    streams: Streams,
    *,
    batch: int,
    most_batches: int,
    effective_size: float,
    posteriors: Sequence[tuple[Floats, Floats]] = (),
    threads: int = 1,
    checkpoint: Path | None = None,
    say: Callable[[str], None] = lambda message: None,
) -> EvidencePath:
    """Each batch is fitted to the last periods that still lack `effective_size`.

    `posteriors` are weighted points that are known to be of use, like those of the whole sample.
    """
    proposals: list[Any] = []
    lines, totals, causes = (
        np.empty((0, len(prior.names))),
        np.empty((0, periods)),
        np.empty(0, str),
    )
    stored_totals, stored_causes = totals, causes
    if checkpoint and checkpoint.exists():
        with np.load(checkpoint) as stored:
            stored_totals, stored_causes = stored["totals"], stored["causes"]

    def evaluate(index: int) -> tuple[Floats, str]:
        if index < len(stored_totals):
            return stored_totals[index], stored_causes[index]
        if not np.isfinite(log_prior[index]):
            return np.full(periods, -np.inf), ""
        try:
            return np.cumsum(increments(points[index], streams("path likelihood", index))), ""
        except ModelError as error:
            return np.full(periods, -np.inf), str(error)

    waiting = [fit_student(prior.to_line(at[w > 0])[0], np.log(w[w > 0])) for at, w in posteriors]
    with ThreadPoolExecutor(threads) as pool:
        for number in range(most_batches):
            generator = streams("path", number)
            if proposals:
                new = proposals[-1].rvs(batch, generator).reshape(batch, -1)
            else:
                new = prior.to_line(prior.draw(generator, batch))[0]
            lines = np.vstack([lines, new])
            points = prior.from_line(lines)
            log_prior = prior.to_line(points)[1]
            found, why = zip(*pool.map(evaluate, range(len(totals), len(lines))), strict=True)
            totals, causes = np.vstack([totals, *found]), np.append(causes, why)
            if checkpoint and len(totals) > len(stored_totals):
                with atomic(checkpoint) as draft, draft.open("wb") as file:
                    np.savez(file, totals=totals, causes=causes)

            alive = np.isfinite(totals[:, -1])
            if alive.sum() < 2:
                raise ModelError(
                    f"Hardly any of {len(lines)} draws has a likelihood: {max(causes)}."
                )
            densities = [log_prior[alive], *(one.logpdf(lines[alive]) for one in proposals)]
            # The mixture's sum, not its mean, so that the ratios add up to the evidence.
            log_mixture = logsumexp(densities, axis=0) + np.log(batch)
            log_ratios = totals[alive].T + log_prior[alive] - log_mixture
            sizes = np.array([effective_size_of(row) for row in log_ratios])
            lacking = np.flatnonzero(sizes < effective_size)
            say(f"{len(lines)} draws serve {periods - len(lacking)} of {periods} periods")
            if not len(lacking):
                break
            if waiting:
                proposals.append(waiting.pop())
                continue
            # Backwards, since a posterior is easier to widen than to find.
            period = int(np.median(lacking[lacking >= _REACH * lacking[-1]]))
            best = np.argsort(log_ratios[period])[-_FITTED_BATCHES * batch :]
            heights = totals[alive, period] + log_prior[alive]
            proposals.append(
                fit_student(lines[alive][best], log_ratios[period, best], heights[best])
            )
    failures = dict(Counter(causes[causes != ""].tolist()))
    return EvidencePath(logsumexp(log_ratios, axis=1), sizes, len(lines), failures)
