import numpy as np
import pytest

from boundedlab.core.simd import single_normals
from boundedlab.core.simd.single_normals import standard_normal


@pytest.mark.parametrize("shape", [(0,), (5, 3), (8193,), (7, 3, 1001), (1000, 3, 2000)])
@pytest.mark.parametrize("earlier", [0, 1])
@pytest.mark.parametrize("source", [np.random.PCG64, np.random.MT19937])
def test_draws_and_state_are_numpys(shape, earlier, source):
    ours, numpys = (np.random.Generator(source(len(shape))) for _ in range(2))
    for generator in (ours, numpys):
        generator.random(earlier, dtype=np.float32)
    expected = numpys.standard_normal(shape, np.float32)
    assert np.array_equal(standard_normal(ours, shape), expected)
    assert np.array_equal(ours.random(5, np.float32), numpys.random(5, np.float32))


def test_numba_still_has_the_tables():
    assert single_normals._LAYERS
