"""The Brock-Hommes model on a user's price history."""

from typing import Literal

from pydantic import PositiveFloat

from boundedlab.arrays import Floats
from boundedlab.data.preparing.price_deviations import (
    GROSS_RATES,
    PriceOptions,
    deviations_sample,
    frequency_of,
)
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import UserData
from boundedlab.interface.fit import Fit
from boundedlab.models.brock_hommes.likelihood import NOISE
from boundedlab.models.brock_hommes.market import Market
from boundedlab.models.brock_hommes.model import BrockHommes, scale_of
from boundedlab.models.setup import ModelSetup

EXPECTS = (
    "Give a history of prices, not of returns or logs, as a finance site exports it. The close is "
    "used unless another column is named.\n\n"
    "The model explains the price less its moving average, which stands for the fundamental "
    "value. These deviations are divided by their SD, so beta, the biases and the noise intensity "
    "do not depend on the currency. A column named deviation, as a simulation has it, is used as "
    "it is."
)
_NOISE = {NOISE: (0.4, 0.9)}
# The paper's free parameters, with the box of their starts.
STARTS = {
    "two_types": {"beta": (-0.5, 0.5), "g2": (1.3, 2.3), "b2": (-0.2, 0.2)} | _NOISE,
    "fraction": {"fraction": (0.3, 0.9), "g2": (1.5, 2.5), "b2": (-0.2, 0.2)} | _NOISE,
    "three_types": {"beta": (-0.5, 0.5), "g2": (1.8, 2.8), "g3": (-0.5, 0)} | _NOISE,
}
BOUNDED = {"three_types": ("g2", "g3")}


class Options(PriceOptions):
    gross_rate: PositiveFloat | None = None
    """The risk-free return per period; by default 1.0001 a day."""
    variant: Literal["two_types", "three_types", "fraction"] = "two_types"
    """Fundamentalists and trend followers; also contrarians; or two types in fixed shares."""


def _prepare(data: UserData, options: Options) -> Sample:
    found, _ = deviations_sample(data, options)
    if "price" in found.table and not options.trailing:
        found.notes.append(
            "A centred average uses later prices, so the fit says nothing about forecasting. The "
            "option 'trailing' avoids that."
        )
    return found


def _build(options: Options, sample: Sample | None) -> BrockHommes:
    starts, rate = STARTS[options.variant], options.gross_rate or Market().gross_rate
    model = BrockHommes(Market(3 if "g3" in starts else 2, rate, "fraction" in starts))
    model.starts = starts
    if sample and "price" in sample.table:
        model.scale = scale_of(sample.table["deviation"].to_numpy())
    return model.replace(
        fix={name: 0.0 for name in model.bounds if name not in starts},
        bounds={name: starts[name] for name in BOUNDED.get(options.variant, ())},
    )


def _review(fit: Fit, model: BrockHommes, series: Floats, options: Options) -> Fit:
    return fit.adding(deviation_sd=model.scale, gross_rate=model.market.gross_rate)


MARKET = ModelSetup(
    options=Options,
    prepare=_prepare,
    build=_build,
    expects=EXPECTS,
    infer=lambda data, options: {"gross_rate": GROSS_RATES[frequency_of(data, options)]},
    review=_review,
)
