"""Independent priors, each given by its family, mean and standard deviation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special, stats

from boundedlab.arrays import Floats
from boundedlab.errors import ConfigError, suggestion

FAMILIES = ("beta", "normal", "positive_normal", "inverse_gamma")


def distribution(family: str, mean: float, sd: float) -> Any:
    """A SciPy distribution. `positive_normal` cuts off a normal with these moments at zero."""
    if family not in FAMILIES:
        raise ConfigError(f"No prior is named '{family}'. {suggestion(family, FAMILIES)}")
    if sd > 0:
        if family == "normal":
            return stats.norm(mean, sd)
        if family == "positive_normal":
            return stats.truncnorm(-mean / sd, np.inf, mean, sd)
        if family == "inverse_gamma" and mean > 0:
            shape = 2 + (mean / sd) ** 2
            return stats.invgamma(shape, scale=mean * (shape - 1))
        if family == "beta" and (size := mean * (1 - mean) / sd**2 - 1) > 0:
            return stats.beta(mean * size, (1 - mean) * size)
    raise ConfigError(f"No {family} distribution has mean {mean:g} and SD {sd:g}.")


class Prior:
    """Points are rows, with a column for each of `names`."""

    def __init__(self, marginals: Mapping[str, Any]) -> None:
        self.names = tuple(marginals)
        self._marginals = list(marginals.values())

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
        kinds = {"beta": "logit", "invgamma": "log"}
        return [kinds.get(one.dist.name, "") for one in self._marginals]
