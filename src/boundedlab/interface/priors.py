"""Independent priors, each given by its family, mean and standard deviation."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np
import scipy  # Its subpackages then load at first use, which spares most fits a second.
from scipy import special

from boundedlab.arrays import Floats
from boundedlab.errors import ConfigError, suggestion

FAMILIES = (
    "beta", "gamma", "normal", "positive_normal", "uniform", "inverse_gamma", "inv_gamma",
    "inv_gamma2",
)  # fmt: skip
_NEGLIGIBLE = 1e-100
_SKEWED = ("beta", "gamma", "gengamma", "invgamma", "lognorm")
InverseGamma = Literal["sd", "variance", "freedom"]


def distribution(family: str, mean: float, sd: float) -> Any:
    """A SciPy distribution. `positive_normal` cuts off a normal with these moments at zero.

    Under `inv_gamma`, Dynare's type 1, the square is inverse gamma. Under `inv_gamma2` and
    `inverse_gamma`, the parameter itself is.
    """
    if family not in FAMILIES:
        raise ConfigError(f"No prior is named '{family}'. {suggestion(family, FAMILIES)}")
    if sd > 0:
        if family == "normal":
            return scipy.stats.norm(mean, sd)
        if family == "positive_normal":
            return scipy.stats.truncnorm(-mean / sd, np.inf, mean, sd)
        if family == "uniform":
            return scipy.stats.uniform(mean - math.sqrt(3) * sd, math.sqrt(12) * sd)
        if family == "gamma" and mean > 0:
            return scipy.stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
        if family == "inv_gamma" and mean > 0:
            return inverse_gamma(mean, sd, "variance")
        if family in ("inverse_gamma", "inv_gamma2") and mean > 0:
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
    if reading == "variance" and math.isinf(sd):
        shape, scale = 1.0, mean**2 / math.pi
    elif reading == "variance":
        square = mean**2 + sd**2

        def surplus(above_one: float) -> float:
            return float(math.sqrt(square * above_one) / special.poch(above_one + 0.5, 0.5) - mean)

        above_one = scipy.optimize.brentq(surplus, 1e-300, 1 + (mean / sd) ** 2, xtol=1e-300)
        shape, scale = 1 + above_one, square * above_one
    return scipy.stats.gengamma(shape, -2, scale=math.sqrt(scale))


def as_prior(given: Any, name: str = "") -> Any:
    """A checked prior: a SciPy distribution, or (family, mean, SD). A bare (mean, SD) is normal."""
    try:
        if isinstance(given, tuple | list) and len(given) in (2, 3):
            family, mean, sd = ("normal", *given)[-3:]
            distribution(*(given := (str(family), float(mean), float(sd))))
        elif not all(hasattr(given, one) for one in ("logpdf", "cdf", "ppf", "dist")):
            raise TypeError
        return given
    except (TypeError, ValueError):
        cause = "Give (family, mean, SD), or a distribution like scipy.stats.norm(0, 1)."
    except ConfigError as error:
        cause = str(error)
    raise ConfigError(f"The prior of '{name}': {cause}" if name else cause)


def law_of(prior: Any) -> Any:
    """Either form of a prior as a SciPy distribution."""
    return distribution(*prior) if isinstance(prior := as_prior(prior), tuple) else prior


def within(prior: Any, lower: float, upper: float) -> Any:
    """A SciPy distribution or (family, mean, SD), cut off at these bounds. None is uniform."""
    if prior is None:
        return scipy.stats.uniform(lower, upper - lower)
    whole = law_of(prior)
    is_cut = whole.cdf(lower) + whole.sf(upper) > _NEGLIGIBLE
    return _Truncated(whole, lower, upper) if is_cut else whole


class _Truncated:
    def __init__(self, whole: Any, lower: float, upper: float) -> None:
        self.dist, self._whole, self._ends = whole.dist, whole, (lower, upper)
        # In the upper tail the distribution function rounds to one, and its complement does not.
        share, self._quantile = (
            (whole.sf, whole.isf) if whole.cdf(lower) > 0.5 else (whole.cdf, whole.ppf)
        )
        self._shares = np.sort(share([lower, upper]))
        if not self._shares[1] > self._shares[0]:
            raise ConfigError(f"It gives no weight to values from {lower:g} to {upper:g}.")

    def support(self) -> tuple[float, float]:
        least, most = self._whole.support()
        return max(least, self._ends[0]), min(most, self._ends[1])

    def rvs(self, count: int, random_state: np.random.Generator) -> Floats:
        shares = random_state.uniform(self._shares[0], self._shares[1], count)
        return self._quantile(shares).clip(*self._ends)

    def logpdf(self, values: Floats) -> Floats:
        inside = (self._ends[0] <= values) & (values <= self._ends[1])
        return np.where(inside, self._whole.logpdf(values) - np.log(np.ptp(self._shares)), -np.inf)


class Prior:
    """Points are rows, with a column for each of `names`."""

    def __init__(self, marginals: Mapping[str, Any]) -> None:
        self.names, self.marginals = tuple(marginals), dict(marginals)
        self._marginals = list(marginals.values())

    @classmethod
    def flat(cls, names: Iterable[str]) -> "Prior":
        """Uniform on the unit box. Samplers work on its logits, and so cannot leave it."""
        return cls({name: scipy.stats.beta(1, 1) for name in names})

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return np.column_stack([one.rvs(count, random_state=generator) for one in self._marginals])

    def log_density(self, points: Floats) -> Floats:
        return np.sum([one.logpdf(points[:, n]) for n, one in enumerate(self._marginals)], axis=0)

    def supports(self) -> Floats:
        """(P, 2): the least and the greatest value that each parameter can take."""
        return np.array([one.support() for one in self._marginals], dtype=float)

    def to_line(self, points: Floats) -> tuple[Floats, Floats]:
        """Points mapped to the real line by logit or log, and the prior's log density there."""
        line, log_density = points.copy(), self.log_density(points)
        with np.errstate(divide="ignore", invalid="ignore"):
            for n, least, width in self._maps:
                above = points[:, n] - least
                line[:, n] = special.logit(above / width) if width else np.log(above)
                log_density += np.log(above * (1 - above / width) if width else above)
        return line, np.where(np.isfinite(log_density), log_density, -np.inf)

    def from_line(self, line: Floats) -> Floats:
        points = line.copy()
        with np.errstate(over="ignore"):
            for n, least, width in self._maps:
                above = width * special.expit(line[:, n]) if width else np.exp(line[:, n])
                points[:, n] = least + above
        return points

    @cached_property
    def _maps(self) -> list[tuple[int, float, float]]:
        """Each mapped column, its least value, and for a logit its width.

        A normal that is merely cut off is closest to normal as it stands.
        """
        return [
            (n, least, most - least if one.dist.name == "beta" else 0.0)
            for n, (one, (least, most)) in enumerate(
                zip(self._marginals, self.supports(), strict=True)
            )
            if one.dist.name in _SKEWED
        ]
