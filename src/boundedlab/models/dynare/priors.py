"""The priors of `estimated_params`, with Dynare's third and fourth parameters."""

import math
from typing import Any

import scipy
from scipy import special

from boundedlab.errors import ConfigError
from boundedlab.interface.priors import distribution
from boundedlab.models.dynare.mod_file import Estimated
from boundedlab.models.dynare.source import refusal


def prior_of(name: str, row: Estimated) -> Any:
    """A SciPy distribution."""
    try:
        return _law(row.shape.removesuffix("_pdf").removesuffix("1"), *row.prior)
    except ConfigError as error:
        raise refusal(row.place, f"the prior of '{name}' is impossible. {error}") from None
    except (ArithmeticError, ValueError):
        raise refusal(row.place, f"the prior of '{name}' has no such mean and SD.") from None


def bounds_of(name: str, row: Estimated, domain: tuple[float, float]) -> tuple[float, float]:
    """Those that the file states. The support of a prior may be narrower."""
    lowers, uppers = [domain[0], row.lower], [domain[1], row.upper]
    if row.shape == "normal_pdf":
        lowers.append(row.prior[2])
    if row.shape not in ("", "beta_pdf", "uniform_pdf"):
        uppers.append(row.prior[3])
    lower = max(one for one in lowers if not math.isnan(one))
    upper = min(one for one in uppers if not math.isnan(one))
    if not lower < upper:
        raise refusal(row.place, f"the lower bound of '{name}' is not below its upper bound.")
    return lower, upper


def _law(family: str, mean: float, sd: float, third: float, fourth: float) -> Any:
    if family == "uniform" and math.isfinite(fourth - third) and third < fourth:
        return scipy.stats.uniform(third, fourth - third)
    may_be_infinite = family.startswith("inv_gamma")
    if not (math.isfinite(mean) and sd > 0 and (may_be_infinite or math.isfinite(sd))):
        raise ConfigError("It needs a mean and a positive SD.")
    if family in ("normal", "uniform"):
        return distribution(family, mean, sd)
    least = 0.0 if math.isnan(third) else third
    if not math.isfinite(least):
        raise ConfigError("Its third parameter must be finite.")
    if family == "beta":
        width = (1.0 if math.isnan(fourth) else fourth) - least
        shapes = distribution(family, (mean - least) / width, sd / width).args
        return scipy.stats.beta(*shapes, loc=least, scale=width)
    if mean <= least:
        raise ConfigError(f"Its mean must be above {least:g}.")
    if family == "weibull":
        shape = scipy.optimize.brentq(_weibull_gap, 0.02, 1e6, args=(sd / (mean - least),))
        return scipy.stats.weibull_min(shape, least, (mean - least) / math.gamma(1 + 1 / shape))
    law = distribution(family, mean - least, sd)
    return law.dist(*law.args, **law.kwds, loc=least) if least else law


def _weibull_gap(shape: float, variation: float) -> float:
    ratio = special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape)
    return float(ratio - math.log1p(variation**2))
