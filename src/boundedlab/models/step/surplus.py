"""More shocks than series, where the data still reveal the state and so no filter is needed.

That is so if the series are linear in the shocks, and the other variables depend on the shocks
only through the series. Each observation is then normal, given the earlier ones.
"""

from collections.abc import Callable

import numpy as np

from boundedlab.arrays import Floats
from boundedlab.models.step.shock_map import REACH
from boundedlab.seeds import stream

Advance = Callable[[Floats, Floats], Floats]
"""From N states and (N, M, shocks) to the next variables, (N, M, variables); NaN where unsound."""
_PROBES, _TOLERANCE = 4, 1e-8


def loadings(advance: Advance, states: Floats, shocks: int, observed: list[int]) -> Floats:
    """At each state, the series without shocks and then each shock's effect: (N, 1 + shocks, n)."""
    units = np.broadcast_to(np.eye(shocks + 1)[:, 1:], (len(states), shocks + 1, shocks))
    series = advance(states, units)[..., observed]
    series[:, 1:] -= series[:, :1]
    return series


def unseen(effects: Floats, shocks: Floats) -> Floats:
    """The part of `shocks`, (N, M, shocks), that moves no series."""
    return shocks - shocks @ effects @ np.linalg.pinv(effects)


def reveals(advance: Advance, states: Floats, count: int, observed: list[int]) -> bool | None:
    """Whether that holds at all these states; None if the step is sound at none."""
    found = loadings(advance, states, count, observed)
    if not (sound := np.isfinite(found).all(axis=(1, 2))).any():
        return None
    states, centres, effects = states[sound], found[sound, :1], found[sound, 1:]
    if (np.linalg.matrix_rank(effects) < len(observed)).all():
        return False
    shocks = stream(0, "surplus").uniform(-REACH, REACH, (len(states), _PROBES, count))
    now, again = advance(states, shocks), advance(states, shocks - unseen(effects, shocks))
    linear = now.copy()
    linear[..., observed] = centres + shocks @ effects
    # Against the size of the shocks' effect, and the rounding of a large level.
    spread = np.ptp(now, axis=1, keepdims=True)
    room = _TOLERANCE * spread + 1e-13 * np.abs(now)
    return bool((np.abs([again - now, linear - now]) <= room).all())
