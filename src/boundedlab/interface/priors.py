"""Independent priors, each given by its family, mean and standard deviation."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
import scipy  # Its subpackages then load at first use, which spares most fits a second.
from scipy import special

from boundedlab.arrays import Floats
from boundedlab.errors import ConfigError, suggestion

FAMILIES = ("beta", "normal", "positive_normal", "inverse_gamma")
InverseGamma = Literal["sd", "variance", "freedom"]


def distribution(family: str, mean: float, sd: float) -> Any:
    """A SciPy distribution. `positive_normal` cuts off a normal with these moments at zero."""
    if family not in FAMILIES:
        raise ConfigError(f"No prior is named '{family}'. {suggestion(family, FAMILIES)}")
    if sd > 0:
        if family == "normal":
            return scipy.stats.norm(mean, sd)
        if family == "positive_normal":
            return scipy.stats.truncnorm(-mean / sd, np.inf, mean, sd)
        if family == "inverse_gamma" and mean > 0:
            shape = 2 + (mean / sd) ** 2
            return scipy.stats.invgamma(shape, scale=mean * (shape - 1))
        if family == "beta" and (size := mean * (1 - mean) / sd**2 - 1) > 0:
            return scipy.stats.beta(mean * size, (1 - mean) * size)
    raise ConfigError(f"No {family} distribution has mean {mean:g} and SD {sd:g}.")


def inverse_gamma(mean: float, sd: float, reading: InverseGamma) -> Any:
    """The law of a shock's SD σ, under each convention for "inverse gamma (mean, SD)".

    sd: σ is inverse gamma, with these moments. variance: σ² is, and σ has these moments, as in
    Dynare. freedom: the two are s and ν in Herbst and Schorfheide's (2015) σ^(-ν-1) exp(-ν s²/2σ²).
    """
    own = distribution("inverse_gamma", mean, sd)
    if reading == "sd":
        return own
    shape, scale = sd / 2, sd / 2 * mean**2
    if reading == "variance":
        square = mean**2 + sd**2

        def surplus(above_one: float) -> float:
            return float(math.sqrt(square * above_one) / special.poch(above_one + 0.5, 0.5) - mean)

        above_one = scipy.optimize.brentq(surplus, 1e-300, 1 + (mean / sd) ** 2, xtol=1e-300)
        shape, scale = 1 + above_one, square * above_one
    return scipy.stats.gengamma(shape, -2, scale=math.sqrt(scale))


def within(prior: Any, lower: float, upper: float) -> Any:
    """A SciPy distribution or (family, mean, SD), cut off at these bounds. None is uniform."""
    if prior is None:
        return scipy.stats.uniform(lower, upper - lower)
    if isinstance(prior, tuple | list) and len(prior) == 3:
        prior = distribution(*prior)
    if not all(hasattr(prior, name) for name in ("logpdf", "cdf", "ppf", "dist")):
        raise ConfigError("Give (family, mean, SD), or a distribution like scipy.stats.norm(0, 1).")
    return _Truncated(prior, lower, upper)


class _Truncated:
    def __init__(self, whole: Any, lower: float, upper: float) -> None:
        self.dist, self._whole, self._ends = whole.dist, whole, (lower, upper)
        self._shares = whole.cdf([lower, upper])
        if not self._shares[1] > self._shares[0]:
            raise ConfigError(f"It gives no weight to values from {lower:g} to {upper:g}.")

    def rvs(self, count: int, random_state: np.random.Generator) -> Floats:
        return self._whole.ppf(random_state.uniform(self._shares[0], self._shares[1], count))

    def logpdf(self, values: Floats) -> Floats:
        inside = (self._ends[0] <= values) & (values <= self._ends[1])
        return np.where(inside, self._whole.logpdf(values) - np.log(np.ptp(self._shares)), -np.inf)


class Prior:
    """Points are rows, with a column for each of `names`."""

    def __init__(self, marginals: Mapping[str, Any]) -> None:
        self.names = tuple(marginals)
        self._marginals = list(marginals.values())

    @classmethod
    def flat(cls, names: Iterable[str]) -> "Prior":
        """Uniform on the unit box. Samplers work on its logits, and so cannot leave it."""
        return cls({name: scipy.stats.beta(1, 1) for name in names})

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return np.column_stack([one.rvs(count, random_state=generator) for one in self._marginals])

    def log_density(self, points: Floats) -> Floats:
        return np.sum([one.logpdf(points[:, n]) for n, one in enumerate(self._marginals)], axis=0)

    def to_line(self, points: Floats) -> tuple[Floats, Floats]:
        """Points mapped to the real line by logit or log, and the prior's log density there."""
        line, log_density = points.copy(), self.log_density(points)
        with np.errstate(divide="ignore", invalid="ignore"):
            for n, kind in enumerate(self._maps()):
                if kind:
                    slope = points[:, n] * (1 - points[:, n] if kind == "logit" else 1)
                    line[:, n] = (special.logit if kind == "logit" else np.log)(points[:, n])
                    log_density += np.log(slope)
        return line, np.where(np.isfinite(log_density), log_density, -np.inf)

    def from_line(self, line: Floats) -> Floats:
        points = line.copy()
        with np.errstate(over="ignore"):
            for n, kind in enumerate(self._maps()):
                if kind:
                    points[:, n] = (special.expit if kind == "logit" else np.exp)(line[:, n])
        return points

    def _maps(self) -> list[str]:
        # A normal that is merely cut off is closest to normal as it stands.
        kinds = {"beta": "logit", "invgamma": "log", "gengamma": "log"}
        return [kinds.get(one.dist.name, "") for one in self._marginals]
