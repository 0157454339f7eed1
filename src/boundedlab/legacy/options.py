"""Classes of options from when each model declared its estimators' options too."""

from collections.abc import Mapping
from typing import Any

from boundedlab.catalogue.lookup import OwnModelOptions
from boundedlab.catalogue.options import FitOptions, joined
from boundedlab.data.preparing import adjustments, macro, price_deviations
from boundedlab.data.preparing.options import SampleOptions
from boundedlab.errors import ConfigError, suggestion
from boundedlab.fitting.methods import GENERAL
from boundedlab.interface.fit import Ranges
from boundedlab.interface.model import check_domain


class Options(FitOptions):
    def parameters(
        self, free: Ranges, fixed: Mapping[str, float], domains: Ranges
    ) -> tuple[dict[str, tuple[float, float]], dict[str, float]]:
        """A model's usual bounds and fixed values, with `fix` and `bounds` laid over them.

        `domains` are the values that make sense at all.
        """
        known = [*free, *fixed]
        given = {name: (value, value) for name, value in self.fix.items()} | self.bounds
        for name, (lower, upper) in given.items():
            if name not in known:
                raise ConfigError(
                    f"This model has no parameter '{name}'. {suggestion(name, known)}"
                )
            check_domain(name, lower, upper, domains)
        bounds = {
            name: ends for name, ends in {**free, **self.bounds}.items() if name not in self.fix
        }
        if not bounds:
            raise ConfigError("Every parameter is fixed, so there is nothing to estimate.")
        return bounds, {n: value for n, value in {**fixed, **self.fix}.items() if n not in bounds}


class RemedyOptions(adjustments.AdjustmentOptions, Options):
    pass


class MacroOptions(macro.MacroOptions, RemedyOptions):
    pass


class PriceOptions(price_deviations.PriceOptions, RemedyOptions):
    pass


def with_parameters(kind: Any) -> Any:
    """A class of today's options, with the method `parameters`."""
    return type("Options", (kind, Options), {"__module__": __name__})


MethodOptions = with_parameters(joined(SampleOptions, GENERAL, {}, {}))
OwnOptions = with_parameters(joined(OwnModelOptions, GENERAL, {}, {}))
ScoredOptions = with_parameters(
    joined(macro.MacroOptions, GENERAL, {"starts": 20, "draws": 2000}, {})
)
