"""Whether a fitted model explodes, which changes what its responses and decompositions mean."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, cast

import numpy as np
import pandas as pd

from boundedlab.analysis.fitted import Fitted
from boundedlab.errors import ModelError

Options = ParamSpec("Options")
Analysis = Callable[Concatenate[Fitted, Options], pd.DataFrame]

EXPLOSIVE = "Warning: the model is explosive at these parameters."
PATHS, PERIODS, _STRETCH = 32, 2000, 50
# Over 40 stretches a random walk strays 6 times as far as in one, and a quadratic trend 1,600.
_GROWTH = 1e4


def explosion_notes(fitted: Fitted) -> list[str]:
    """A warning if most paths that go on from the end of the sample grow without bound."""
    generator, observed = fitted.stream("stability"), fitted.observed
    last = fitted.histories[0]
    states, lost = np.tile(last.states[-1], (PATHS, 1)), 0
    for periods in range(_STRETCH, PERIODS + 1, _STRETCH):
        shocks = generator.standard_normal((len(states), _STRETCH, len(fitted.model.shocks)))
        try:
            paths, states = fitted.dynamics.run(states, shocks)
        except ModelError:
            # A step may read an array that ends with the periods that were asked for.
            break
        distances = np.abs(paths[..., observed] - last.variables[-1, observed])
        if periods == _STRETCH:
            reach = np.median(np.nan_to_num(distances).max(axis=1), axis=0)
            limit = _GROWTH * np.fmax(reach, np.nanstd(fitted.data[fitted.seen], axis=0))
        sound = (distances[:, -1] <= limit).all(axis=1)
        states, lost = states[sound], lost + int((~sound).sum())
        if lost > PATHS / 2:
            return [
                f"{EXPLOSIVE} Of {PATHS} paths that go on from the end of the sample, {lost} grow "
                f"without bound or break off within {periods:,} periods. So the effects of shocks "
                "need not die out, and long horizons and decompositions may show little else."
            ]
    return []


def warns_of_explosion(analysis: Analysis[Options]) -> Analysis[Options]:
    """Puts the warning first among the notes of the analysis's table."""

    @wraps(analysis)
    def warned(fitted: Fitted, *arguments: Options.args, **options: Options.kwargs) -> pd.DataFrame:
        table = analysis(fitted, *arguments, **options)
        table.attrs["notes"] = [*explosion_notes(fitted), *table.attrs["notes"]]
        return table

    return cast(Analysis[Options], warned)
