"""NumPy's single-precision normal draws, the very same numbers, three times as fast.

Its ziggurat (Marsaglia and Tsang, 2000) branches on each draw's sign, which no processor can
predict. Drawing would otherwise cost a simulated likelihood as much as half its search.
"""

import math

import numpy as np
from numpy.typing import NDArray

from boundedlab.jit import kernel

try:
    from numba.np.random._constants import fi_float, ki_float, wi_float, ziggurat_nor_r

    _LAYERS = ki_float, np.concatenate([wi_float, -wi_float]), fi_float, float(ziggurat_nor_r)
except ImportError:
    _LAYERS = ()  # type: ignore[assignment]

Singles = NDArray[np.float32]
_BATCH = 8192
# Words held back for a draw that is rejected. It needs them all with a chance below 1e-40.
_RESERVE = 128


def standard_normal(generator: np.random.Generator, shape: tuple[int, ...]) -> Singles:
    """As `generator.standard_normal(shape, np.float32)`, which also leaves the same state."""
    draws = np.empty(shape, np.float32)
    source, flat, done = generator.bit_generator, draws.reshape(-1), 0
    if _LAYERS and np.little_endian and isinstance(source, np.random.PCG64):
        while len(flat) - done > _BATCH:
            if source.state["has_uint32"]:
                flat[done] = generator.standard_normal(dtype=np.float32)
                done += 1
                continue
            words = source.random_raw(min(len(flat) - done, 16 * _BATCH) // 2).view(np.uint32)
            filled, used = _fill(words, flat[done:], *_LAYERS)
            source.advance((used - len(words)) // 2)
            done += filled
    generator.standard_normal(out=flat[done:], dtype=np.float32)
    return draws


@kernel
def _fill(
    words: NDArray[np.uint32],
    draws: Singles,
    limits: NDArray[np.uint32],
    widths: Singles,
    heights: Singles,
    tail: float,
) -> tuple[int, int]:
    """The numbers of draws made and of words used, of which the latter is even."""
    filled = used = 0
    while used < len(words) - _RESERVE or used & 1:
        word = words[np.uint64(used)]
        layer, size = np.uint64(word & 255), word >> 9
        draw = np.float32(size) * widths[np.uint64(word & 511)]
        used += 1
        if size >= limits[layer]:
            if layer:
                rise = (heights[int(layer) - 1] - heights[layer]) * _uniform(words[used])
                used += 1
                if not rise + heights[layer] < math.exp(-0.5 * draw * draw):
                    continue
            else:
                while True:
                    beyond = np.float32(-1 / tail) * np.log1p(-_uniform(words[used]))
                    depth = -np.log1p(-_uniform(words[used + 1]))
                    used += 2
                    if depth + depth > beyond * beyond:
                        break
                draw = np.float32(tail) + beyond
                draw = -draw if size & 256 else draw
        draws[np.uint64(filled)] = draw
        filled += 1
    return filled, used


@kernel(inline=True)
def _uniform(word: np.uint32) -> np.float32:
    return np.float32(word >> 8) * np.float32(2.0**-24)
