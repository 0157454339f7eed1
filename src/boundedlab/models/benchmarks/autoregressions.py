"""x_t = c + A_1 x_{t-1} + ... + A_p x_{t-p} + impact z_t, under three sets of restrictions.

All have the conjugate Minnesota prior of Kadiyala and Karlsson (1997), centred on a random walk,
and so a marginal likelihood in closed form. Only `BayesianVar` is also estimated by it.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy.special import multigammaln

from boundedlab.arrays import Booleans, Floats
from boundedlab.core.dynamics import Dynamics, History
from boundedlab.errors import ConfigError, ModelError
from boundedlab.interface.abilities import ClosedFormFit
from boundedlab.interface.fit import UsualRange
from boundedlab.interface.model import Model, Parameters
from boundedlab.models.linear_dynamics import LinearDynamics

TIGHTNESS = 0.2
"""The prior SD of a series' coefficient on its own first lag. It falls as one over the lag."""
CONSTANT_SD = 10.0
"""In SDs of the equation's error."""
# Of a usual range on either side of the estimate, in standard errors.
_REACH = 10


class Regression(NamedTuple):
    coefficients: Floats
    """(regressors, series); the lags come first, and the constant last."""
    covariance: Floats
    parameters: float
    """Their number; under shrinkage, the effective one."""
    log_evidence: float
    errors: Floats | None = None
    """The coefficients' standard errors, or posterior SDs; zero for one that is restricted."""


def regressors(data: Floats, lags: int) -> Floats:
    """A row for each period after the first `lags`, and one for the period after the last."""
    columns = [data[lags - lag : len(data) + 1 - lag] for lag in range(1, lags + 1)]
    return np.hstack([*columns, np.ones((len(data) + 1 - lags, 1))])


def conjugate(
    outcomes: Floats,
    terms: Floats,
    prior_mean: Floats,
    prior_sd: Floats,
    variances: Floats,
    mix: Floats | None = None,
) -> Regression:
    """Posterior means. The errors' covariance is inverse Wishart, with `variances` as its mean.

    Coefficients depart from `prior_mean` by `mix` times independent normals with `prior_sd`.
    """
    root = np.diag(prior_sd) if mix is None else mix * prior_sd
    (count, size), scaled = outcomes.shape, terms @ root
    freedom, surprises = size + 2, outcomes - terms @ prior_mean
    precision = np.eye(len(prior_sd)) + scaled.T @ scaled
    moves = np.linalg.solve(precision, scaled.T @ surprises)
    errors = surprises - scaled @ moves
    squares = np.diag(variances) + errors.T @ errors + moves.T @ moves
    log_evidence = (
        multigammaln((freedom + count) / 2, size)
        - multigammaln(freedom / 2, size)
        - size * (count * math.log(math.pi) + np.linalg.slogdet(precision)[1]) / 2
        + (freedom * np.log(variances).sum() - (freedom + count) * np.linalg.slogdet(squares)[1])
        / 2
    )
    effective = size * (len(precision) - np.linalg.inv(precision).trace()) + size * (size + 1) / 2
    coefficients = prior_mean + root @ moves
    covariance = squares / (count + 1)
    spreads = np.outer(
        np.sqrt((root @ np.linalg.inv(precision) @ root.T).diagonal()),
        np.sqrt(covariance.diagonal()),
    )
    return Regression(coefficients, covariance, effective, float(log_evidence), spreads)


def minnesota(outcomes: Floats, terms: Floats, variances: Floats) -> Regression:
    size = len(variances)
    lags = 1 + np.arange((terms.shape[1] - 1) // size)
    prior_sd = np.append(TIGHTNESS / np.outer(lags, np.sqrt(variances)), CONSTANT_SD)
    # The constant's prior is for lags at their means, or a series' level would shrink its slopes.
    mix = np.eye(len(prior_sd))
    mix[-1, :-1] = -terms[:, :-1].mean(axis=0)
    return conjugate(outcomes, terms, np.eye(len(prior_sd), size), prior_sd, variances, mix)


class _Companion(LinearDynamics):
    def history(self, data: Floats, generator: np.random.Generator) -> History:
        size = data.shape[1]
        lags = (len(self.rest) - 1) // size
        states = np.vstack([np.full((lags, len(self.rest)), np.nan), regressors(data, lags)])
        errors = data - states[:-1] @ self.transition[:size].T
        return History(states, errors @ np.linalg.inv(self.impact[:size]).T, data, {}, {})


class Autoregression(Model):
    method: str
    """How the closed form estimates it, as a sentence."""

    def __init__(self, observed: Sequence[str], lags: int) -> None:
        self.variables = self.observed = self.shocks = tuple(observed)
        terms = [f"{name}(-{lag})" for lag in range(1, lags + 1) for name in observed]
        terms += ["constant", *(f"shock to {name}" for name in observed)]
        self._names = [f"{name}: {term}" for term in terms for name in observed]
        self.given, self.fixed = lags, {}
        self.bounds = dict.fromkeys(self._names, UsualRange((-math.inf, math.inf)))
        self._restricted: dict[str, float] = {}

    @abstractmethod
    def _regress(self, outcomes: Floats, terms: Floats) -> Regression: ...

    def estimate(self, data: Floats, counted: Booleans) -> tuple[dict[str, float], Regression]:
        """`counted` marks the rows of `data` to explain."""
        kept = counted[self.given :]
        outcomes, terms = data[self.given :][kept], regressors(data, self.given)[:-1][kept]
        try:
            found = self._regress(outcomes, terms)
            impact = np.linalg.cholesky(found.covariance)
        except np.linalg.LinAlgError:
            raise ModelError("the errors have a singular covariance") from None
        numbers = np.vstack([found.coefficients, impact.T]).ravel().tolist()
        return dict(zip(self._names, numbers, strict=True)), found

    def is_unrestricted(self) -> bool:
        return not self.fixed and all(isinstance(ends, UsualRange) for ends in self.bounds.values())

    def closed_form(self, data: Floats, counted: Booleans) -> ClosedFormFit:
        values, found = self.estimate(data, counted)
        # By Bartlett's decomposition of a Wishart matrix.
        squares = np.linalg.cholesky(found.covariance) ** 2
        later = squares[:, ::-1].cumsum(axis=1)[:, ::-1] - squares / 2
        of_impact = np.sqrt(later * (squares > 0) / counted[self.given :].sum())
        of_lags = np.zeros_like(found.coefficients) if found.errors is None else found.errors
        errors = dict(
            zip(self._names, np.vstack([of_lags, of_impact.T]).ravel().tolist(), strict=True)
        )
        return ClosedFormFit(values, errors, found.parameters, found.log_evidence, self.method)

    def suited_to(self, data: Floats) -> Self:
        """Without the coefficients that it restricts, and with ranges around the others."""
        values, errors, *_ = self.closed_form(data, np.ones(len(data), bool))
        bounds, restricted = dict(self.bounds), dict(self._restricted)
        for name in [n for n, ends in bounds.items() if isinstance(ends, UsualRange)]:
            if reach := _REACH * errors[name]:
                bounds[name] = UsualRange((values[name] - reach, values[name] + reach))
            else:
                restricted[name], _ = values[name], bounds.pop(name)
        other = self.estimating(bounds)
        other._restricted = restricted
        return other

    def _table(self, values: Parameters) -> Floats:
        values = {**self._restricted, **values}
        return np.array([values[name] for name in self._names]).reshape(-1, len(self.observed))

    def dynamics(self, values: Parameters) -> Dynamics:
        size, table = len(self.observed), self._table(values)
        states = len(table) - size
        transition, impact = np.eye(states, k=-size), np.zeros((states, size))
        transition[:size], impact[:size] = table[:-size].T, table[-size:].T
        transition[-1] = np.eye(states)[-1]
        dynamics = _Companion(transition, impact)
        dynamics.rest[-1] = 1
        return dynamics

    def path(self, values: Parameters, shocks: Floats) -> Floats:
        return self.dynamics(values).from_rest(shocks[None])[0][0]

    def is_filtered(self) -> bool:
        return False

    def log_densities(
        self,
        values: Parameters,
        data: Floats,
        generator: np.random.Generator | None = None,
        particles: int = 0,
    ) -> Floats:
        size, table = len(self.observed), self._table(values)
        errors = data[self.given :] - regressors(data, self.given)[:-1] @ table[:-size]
        shocks = errors @ np.linalg.inv(table[-size:])
        squares = (shocks**2 + math.log(2 * math.pi)).sum(axis=1)
        return -squares / 2 - np.linalg.slogdet(table[-size:])[1]

    def check_likelihood(self, values: Parameters, data: Floats) -> None:
        """The shocks enter linearly, so there is nothing to find."""


class RandomWalk(Autoregression):
    """Without drift, and with independent errors. Of `changes`, it forecasts zero."""

    name, description = "random_walk", "A random walk"
    method = "The SD of each series' changes."

    def __init__(self, observed: Sequence[str], changes: bool = False) -> None:
        super().__init__(observed, 1)
        self._carried = float(not changes)

    def _regress(self, outcomes: Floats, terms: Floats) -> Regression:
        size = outcomes.shape[1]
        coefficients = self._carried * np.eye(size + 1, size)
        errors = outcomes - terms @ coefficients
        variances, none = _variances(errors, outcomes), np.empty((len(errors), 0))
        log_evidence = sum(
            conjugate(
                errors[:, [n]], none, np.empty((0, 1)), np.empty(0), variances[[n]]
            ).log_evidence
            for n in range(size)
        )
        return Regression(coefficients, np.diag(variances), size, log_evidence)


class OwnLags(Autoregression):
    """Each series on a constant and its own lags, by least squares, with independent errors."""

    name, description = "ar", "An autoregression for each series"
    method = "Least squares, with its usual standard errors."

    def _regress(self, outcomes: Floats, terms: Floats) -> Regression:
        size = outcomes.shape[1]
        coefficients, variances = _own_lags(outcomes, terms)
        log_evidence = sum(
            minnesota(outcomes[:, [n]], terms[:, _own(n, size, terms)], variances[[n]]).log_evidence
            for n in range(size)
        )
        errors, freedom = np.zeros_like(coefficients), len(terms) - self.given - 1
        for n in range(size):
            inverse = _inverse(terms[:, (own := _own(n, size, terms))])
            errors[own, n] = np.linalg.norm(inverse, axis=1) * math.sqrt(
                variances[n] * len(terms) / freedom
            )
        count = size * (self.given + 2)
        return Regression(coefficients, np.diag(variances), count, log_evidence, errors)


class BayesianVar(Autoregression):
    """At the posterior mean. The prior's scales are the error variances of `OwnLags`."""

    name, description = "bvar", "A Bayesian VAR"
    method = "Posterior means and SDs under a Minnesota prior."

    def is_unrestricted(self) -> bool:
        if not super().is_unrestricted():
            raise ConfigError(
                "bvar takes no fixed values or bounds, since a search within them would lose its "
                "Minnesota prior. Use ar, or a model of your own."
            )
        return True

    def _regress(self, outcomes: Floats, terms: Floats) -> Regression:
        return minnesota(outcomes, terms, _own_lags(outcomes, terms)[1])


def _own(series: int, size: int, terms: Floats) -> list[int]:
    constant = terms.shape[1] - 1
    return [*range(series, constant, size), constant]


def _own_lags(outcomes: Floats, terms: Floats) -> tuple[Floats, Floats]:
    size = outcomes.shape[1]
    coefficients = np.zeros((terms.shape[1], size))
    for n in range(size):
        own = _own(n, size, terms)
        coefficients[own, n] = _inverse(terms[:, own]) @ outcomes[:, n]
    return coefficients, _variances(outcomes - terms @ coefficients, outcomes)


def _inverse(terms: Floats) -> Floats:
    """Of unit columns, or a series in dollars would make the constant look like rounding."""
    sizes = np.linalg.norm(terms, axis=0)
    sizes[sizes == 0] = 1
    return np.linalg.pinv(terms / sizes) / sizes[:, None]


def _variances(errors: Floats, outcomes: Floats) -> Floats:
    variances = (errors**2).mean(axis=0)
    if not (variances > 1e-20 * (outcomes**2).mean(axis=0)).all():
        raise ModelError("a series follows from its past without error")
    return variances
