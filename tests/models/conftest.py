import numpy as np
import pytest


@pytest.fixture
def check_law():
    """A model's conditional law must invert its simulation, with finite-difference derivatives."""

    def check(model, values, shocks):
        data = model.simulate(values, shocks)
        law = model.conditional_law(values, data, tuple(values), 3)
        np.testing.assert_allclose(law.shocks, shocks[3:], atol=1e-8)
        nudged = shocks.copy()
        nudged[-1] += [1, 2, 3]
        response = model.simulate(values, nudged)[-1] - data[-1]
        np.testing.assert_allclose(response, law.impact @ [1, 2, 3], atol=1e-10)
        for n, name in enumerate(values):
            above, below = (
                model.conditional_law(values | {name: values[name] + step}, data, (), 3)
                for step in (1e-6, -1e-6)
            )
            for field in ("shocks", "impact"):
                numerical = (getattr(above, field) - getattr(below, field)) / 2e-6
                analytic = getattr(law, f"{field}_jacobian")[..., n]
                np.testing.assert_allclose(analytic, numerical, atol=1e-6, err_msg=name)

    return check
