"""The marginal likelihood of any model by importance sampling, with an error that can be checked.

A sampler's own estimate is biased downwards when its particles mix poorly, and repeats share that
bias. Independent draws from a density fitted to the particles do not, and their weights show when
the fit is too poor. The likelihood may be an unbiased estimate, as from a particle filter.
"""

import json
import math
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from scipy.special import logsumexp, softmax

from boundedlab.arrays import Floats
from boundedlab.errors import ModelError
from boundedlab.estimators.posterior.importance_density import fit_student, outgrown, refitted
from boundedlab.estimators.posterior.smc import LogLikelihood, Streams, attempt, effective_size_of
from boundedlab.files import write_text
from boundedlab.interface.priors import Prior

# Vehtari, Simpson, Gelman, Yao and Gabry (2024): beyond this, no feasible sample is reliable.
LARGEST_PARETO_K = 0.7
SMALLEST_EFFECTIVE_SIZE = 100
_BATCH = 100


@dataclass(frozen=True)
class WeightedDraws:
    """Independent draws, whose weights make them a sample from the posterior."""

    points: Floats
    log_likelihoods: Floats
    """Minus infinity where it failed, or the prior excludes the point."""
    log_ratios: Floats
    """Likelihood times prior, over the density that the point was drawn from."""
    failures: dict[str, int]
    """Among these draws, by cause. Each counts as a likelihood of zero."""
    covered: bool = True
    """False if the posterior is wider, in some direction, than the density of the draws."""

    @property
    def weights(self) -> Floats:
        return softmax(self.log_ratios)

    @property
    def log_evidence(self) -> float:
        return float(logsumexp(self.log_ratios)) - math.log(len(self.log_ratios))

    @property
    def effective_size(self) -> float:
        return effective_size_of(self.log_ratios)

    @property
    def standard_error(self) -> float:
        """Of `log_evidence`, by the delta method. It is too small unless `converged`."""
        return math.sqrt(max(1 / self.effective_size - 1 / len(self.log_ratios), 0))

    @property
    def pareto_k(self) -> float:
        return pareto_k(self.log_ratios)

    @property
    def converged(self) -> bool:
        enough = self.effective_size >= SMALLEST_EFFECTIVE_SIZE
        return self.covered and enough and self.pareto_k <= LARGEST_PARETO_K

    @property
    def means(self) -> Floats:
        return np.average(self.points, axis=0, weights=self.weights)

    @property
    def mean_errors(self) -> Floats:
        """The numerical standard errors of `means`."""
        return np.linalg.norm(self.weights[:, None] * (self.points - self.means), axis=0)

    def quantiles(self, levels: list[float]) -> Floats:
        return np.quantile(self.points, levels, axis=0, weights=self.weights, method="inverted_cdf")

    def reweighted(self, log_ratio: Floats) -> Self:
        """The same draws for another prior or likelihood: `log_ratio` is the new less the old."""
        alive = np.isfinite(self.log_ratios)
        log_ratios = np.full(len(alive), -np.inf)
        log_ratios[alive] = self.log_ratios[alive] + log_ratio[alive]
        return replace(self, log_ratios=log_ratios)


def importance_sample(
    log_likelihood: LogLikelihood,
    prior: Prior,
    points: Floats,
    weights: Floats,
    draws: int,
    streams: Streams,
    *,
    log_likelihoods: Floats | None = None,
    rounds: int = 2,
    most_rounds: int = 8,
    round_draws: int | None = None,
    threads: int = 1,
    checkpoint: Path | None = None,
    say: Callable[[str], None] = lambda message: None,
) -> WeightedDraws:
    """Finish a sampler: `points` and `weights` are a rough posterior, perhaps of a cheaper model.

    A Student t is fitted to them, better if their `log_likelihoods` are given, and again after each
    of `rounds` rounds of `round_draws` (half of `draws` by default). While the fit rests on few
    draws or keeps widening, more rounds follow, up to `most_rounds`. Only the last `draws` enter
    the result, which keeps the evidence unbiased. It depends neither on `threads` nor on resuming
    from the file `checkpoint`.
    """
    line, log_prior = prior.to_line(points)
    usable = np.isfinite(log_prior) & (weights > 0)
    known = None if log_likelihoods is None else (log_likelihoods + log_prior)[usable]
    proposals = [fit_student(line[usable], np.log(weights[usable]), known)]
    lines: list[Floats] = []
    log_posteriors: list[Floats] = []

    def draw(size: int, label: str) -> WeightedDraws:
        line = proposals[-1].rvs(size, streams("importance", len(lines))).reshape(size, -1)
        points = prior.from_line(line)
        log_prior = prior.to_line(points)[1]
        values, failures = evaluations.of(points, np.isfinite(log_prior))
        if not np.isfinite(values).any():
            cause = max(failures, key=failures.__getitem__, default="the prior excludes them")
            raise ModelError(f"None of {size} draws near the posterior is usable: {cause}.")
        lines.append(line)
        log_posteriors.append(values + log_prior)
        log_ratios = log_posteriors[-1] - proposals[-1].logpdf(line)
        covered = not outgrown(proposals[-1], line, log_ratios).any()
        found = WeightedDraws(points, values, log_ratios, failures, covered)
        say(
            f"importance sampling, {label}: log evidence {found.log_evidence:.2f}, "
            f"effective size {found.effective_size:.0f} of {size}"
        )
        return found

    with ThreadPoolExecutor(threads) as pool:
        evaluations = Evaluations(log_likelihood, streams, pool, checkpoint, say)
        for number in range(1, max(rounds, most_rounds if rounds else 0) + 1):
            draw(round_draws or max(draws // 2, 1), f"round {number}")
            # All rounds so far are draws from the mixture of their densities.
            line = np.vstack(lines)
            log_mixture = logsumexp([np.atleast_1d(one.logpdf(line)) for one in proposals], axis=0)
            heights = np.hstack(log_posteriors)
            proposal, settled = refitted(proposals[-1], line, heights - log_mixture, heights)
            proposals.append(proposal)
            if number >= rounds and settled:
                break
        return draw(draws, "final draws")


def pareto_k(log_ratios: Floats) -> float:
    """The shape of the weights' tail, by Zhang and Stephens (2009). Their variance needs k < ½."""
    count = math.ceil(min(len(log_ratios) / 5, 3 * math.sqrt(len(log_ratios))))
    largest = np.exp(np.sort(log_ratios)[-count - 1 :] - log_ratios.max())
    excess = largest[largest > largest[0]] - largest[0]
    if (count := len(excess)) < 5:
        return math.inf
    quartile, nodes = excess[int(count / 4 + 0.5) - 1], 30 + math.isqrt(count)
    rates = 1 / excess[-1] + (1 - np.sqrt(nodes / (np.arange(nodes) + 0.5))) / (3 * quartile)
    shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
    rate = rates @ softmax(count * (np.log(-rates / shapes) - shapes - 1))
    # Vehtari and others' weak prior: ten draws' worth of a half.
    return float((np.log1p(-rate * excess).sum() + 5) / (count + 10))


class Evaluations:
    """Every likelihood so far, in order. The points follow from them, so they are all to keep."""

    def __init__(
        self,
        log_likelihood: LogLikelihood,
        streams: Streams,
        pool: ThreadPoolExecutor,
        checkpoint: Path | None,
        say: Callable[[str], None],
    ) -> None:
        self._log_likelihood, self._streams, self._pool = log_likelihood, streams, pool
        self._checkpoint, self._say = checkpoint, say
        self._outcomes: list[float | str | None] = []
        self._used = 0
        if checkpoint and checkpoint.exists():
            self._outcomes = json.loads(checkpoint.read_bytes())
            say(f"resuming after {len(self._outcomes)} importance draws")

    def of(self, points: Floats, wanted: np.ndarray) -> tuple[Floats, dict[str, int]]:
        first, self._used = self._used, self._used + len(points)

        def one(index: int) -> float | str | None:
            if not wanted[index - first]:
                return None
            generator = self._streams("importance likelihood", index)
            return attempt(self._log_likelihood, points[index - first], generator)

        while (done := len(self._outcomes)) < self._used:
            self._outcomes += self._pool.map(one, range(done, min(done + _BATCH, self._used)))
            if self._checkpoint:
                write_text(self._checkpoint, json.dumps(self._outcomes))
            if len(self._outcomes) // (5 * _BATCH) > done // (5 * _BATCH):
                self._say(
                    f"importance sampling: {len(self._outcomes) - first} of {len(points)} draws"
                )
        outcomes = self._outcomes[first : self._used]
        values = np.array([one if isinstance(one, float) else -np.inf for one in outcomes])
        return values, dict(Counter(one for one in outcomes if isinstance(one, str)))
