"""NumPy functions that work on one number in Python, and that numba offers only for arrays."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload


def _clip(a: Any, a_min: Any, a_max: Any) -> Any:
    if not isinstance(a, types.Number):
        return None

    def clip(a: Any, a_min: Any, a_max: Any) -> Any:
        raised = a if a_min is None else np.maximum(a, a_min)
        return raised if a_max is None else np.minimum(raised, a_max)

    return clip


overload(np.clip)(_clip)
