import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2
from statsmodels.stats.sandwich_covariance import S_hac_simple

from boundedlab.core.linear.batched_cholesky import factorise, solve
from boundedlab.errors import ConfigError, DataError, ModelError
from boundedlab.estimators.confidence.robust_sets import GridSet, combination_cdf, infer_on_grid
from boundedlab.estimators.moments import gmm
from boundedlab.interface.moment_conditions import from_estimates, from_function, from_instruments

GRID = {"a": np.linspace(0.1, 1.5, 29), "b": np.linspace(0.5, 5, 46)}


def coefficients(point):
    return 1, -point["a"], -point["a"] / point["b"]


def linear_sample(seed, size=200, strength=1.0):
    """Instruments and series with a = 0.8 and b = 2."""
    generator = np.random.default_rng(seed)
    instruments, errors = generator.normal(size=(size, 4)), generator.normal(size=(size, 3))
    regressors = (
        strength * (instruments[:, :2] + instruments[:, 2:]) + errors[:, 1:] + errors[:, :1]
    )
    return instruments, np.column_stack([regressors @ [0.8, 0.4] + errors[:, 0], regressors])


@given(st.integers(0, 10**6), st.integers(1, 8), st.integers(1, 40))
def test_batched_solutions_are_lapacks(seed, size, count):
    generator = np.random.default_rng(seed)
    roots, right = generator.normal(size=(count, size, 12)), generator.normal(size=(size, 2, count))
    matrices = roots @ roots.swapaxes(1, 2)
    ours = solve(factorise(np.ascontiguousarray(matrices.T)), right)
    theirs = np.linalg.solve(matrices, right.transpose(2, 0, 1))
    np.testing.assert_allclose(ours.transpose(2, 0, 1), theirs, atol=1e-9)


@given(st.integers(0, 10**6), st.floats(0.1, 2), st.floats(0.2, 5), st.integers(0, 4))
def test_statistics_are_the_textbook_ones(seed, a, b, lags):
    z, series = linear_sample(seed)
    residuals = series @ np.array([[1, -a, -a / b], [0, -1, -1 / b], [0, 0, a / b**2]]).T
    stacked = np.hstack([z * residual[:, None] for residual in residuals.T])
    means = stacked.mean(axis=0)
    joint = S_hac_simple(stacked - means, lags) / len(z) ** 2
    g, weight = means[:4], np.linalg.inv(joint[:4, :4])
    d = (means[4:] - joint[4:, :4] @ weight @ g).reshape(2, 4).T
    bread = np.linalg.inv(d.T @ weight @ d)
    step = bread @ d.T @ weight @ g
    expected = [g @ weight @ g, g @ weight @ d @ step, *(step**2 / np.diag(bread))]
    for conditions in (
        from_instruments(z, series, coefficients, lags),
        from_function(lambda point: z * (series @ coefficients(point))[:, None], lags),
    ):
        s, k, k_each, _ = gmm.statistics(conditions, {"a": np.array([a]), "b": np.array([b])})
        np.testing.assert_allclose([*s, *k, *k_each[:, 0]], expected, rtol=1e-5, atol=1e-7)


def test_an_exactly_identified_estimate_is_the_instrumental_variables_one():
    z, series = linear_sample(1)
    z, y, x = z[:, :2], series[:, 0], series[:, 1:]
    conditions = from_instruments(z, series, lambda p: (1, -p["a"], -p["b"]), lags=0)
    found = infer_on_grid(conditions, {"a": np.linspace(-2, 2, 21), "b": np.linspace(-2, 2, 21)})
    bread = np.linalg.inv(z.T @ x)
    estimate = bread @ z.T @ y
    terms = z * (y - x @ estimate)[:, None]
    assert found.fit.converged
    np.testing.assert_allclose(list(found.fit.parameters.values()), estimate, atol=1e-6)
    np.testing.assert_allclose(found.covariance, bread @ terms.T @ terms @ bread.T, rtol=1e-5)
    np.testing.assert_allclose(found.statistics.k, found.statistics.s, rtol=1e-7)


def test_the_estimate_minimises_s_and_is_near_the_truth():
    found = infer_on_grid(from_instruments(*linear_sample(2, 5000), coefficients, 2), GRID)
    assert found.fit.parameters == pytest.approx({"a": 0.8, "b": 2}, rel=0.08)
    assert found.fit.objective <= found.statistics.s.min()
    assert found.sets().cutoff == 0.05


@pytest.mark.parametrize(("moments", "tested"), [(2, 1), (7, 1), (7, 2), (3, 3)])
@pytest.mark.parametrize("a", [0, 1e-9, 0.2, 5])
def test_the_law_of_the_combination_against_simulation(moments, tested, a):
    squares = np.random.default_rng(3).normal(size=(moments, 100_000)) ** 2
    draws = squares[:tested].sum(axis=0) + a * squares.sum(axis=0)
    limit = np.quantile(draws, 0.9)
    assert combination_cdf(limit, a, moments, tested) == pytest.approx(0.9, abs=0.004)


@pytest.mark.parametrize("parameter", [None, "a"])
def test_the_cutoff_is_the_least_distortion_that_fits_the_wald_set(parameter):
    z, series = linear_sample(4, strength=0.2)
    conditions = from_instruments(z, series, lambda p: (1, -p["a"], -p["b"]), 0)
    found = infer_on_grid(conditions, dict.fromkeys("ab", np.linspace(-3, 3, 61)))
    sets = found.sets(parameter)
    assert sets.cutoff > 0.06
    for change, fits in ((1e-4, True), (-1e-4, False)):
        outside = found.preliminary(sets.cutoff + change, parameter).accepted & ~sets.wald.accepted
        assert outside.any() != fits


def test_sets_on_part_of_the_grid_are_those_of_a_shorter_grid():
    conditions = from_instruments(*linear_sample(5), coefficients, 0)
    part = infer_on_grid(conditions, GRID).up_to("b", 2.05)
    short = infer_on_grid(conditions, GRID | {"b": GRID["b"][:16]}, {"b": (0.5, 5)})
    assert part.sets("a").robust.accepted.any()
    np.testing.assert_array_equal(part.sets("a").robust.accepted, short.sets("a").robust.accepted)
    assert part.sets().cutoff == pytest.approx(short.sets().cutoff, abs=1e-5)


def test_the_published_mroz_results(data_folder):
    """Sun's (2018) example for `twostepweakiv`: hours on the log wage, by minimum distance."""
    women = pd.read_csv(data_folder / "reference" / "mroz.csv").query("inlf == 1").assign(one=1.0)
    controls = women[["one", "nwifeinc", "educ", "age", "kidslt6", "kidsge6"]].to_numpy()
    table = women[["hours", "lwage", "exper", "expersq", "fatheduc", "motheduc"]].to_numpy()
    table = table - controls @ np.linalg.lstsq(controls, table)[0]
    outcomes, z = table[:, :2], table[:, 2:]
    estimates = np.linalg.lstsq(z, outcomes)[0]
    influence = (z @ np.linalg.inv(z.T @ z))[:, :, None] * (outcomes - z @ estimates)[:, None]
    influence = influence.reshape(len(z), -1)
    conditions = from_estimates(estimates, influence.T @ influence, lambda p: (1, -p["wage"]))
    found = infer_on_grid(conditions, {"wage": np.arange(-1000, 8001, 10)}, weight=z.T @ z)
    sets = found.sets()
    reach = np.sqrt(chi2.isf(0.05, 1) * found.covariance[0, 0])
    wald = found.fit.parameters["wage"] + np.array([-reach, reach])
    assert found.fit.converged
    assert wald == pytest.approx([350.552, 2180.1], abs=0.05)
    assert sets.k.intervals("wage") == [(-840, -680), (710, 4070)]
    assert sets.s.intervals("wage") == [(770, 6930)]
    # The published critical value is simulated; ours, by quadrature, ends one step earlier.
    assert sets.robust.intervals("wage") == [(750, pytest.approx(4100, abs=10))]
    assert sets.cutoff == pytest.approx(0.33, abs=0.01)


@pytest.mark.parametrize(
    ("accepted", "intervals", "shape"),
    [
        ([0, 0, 0, 0], [], "empty"),
        ([0, 1, 1, 0], [(1, 2)], "inside the grid"),
        ([1, 1, 0, 0], [(0, 1)], "reaches the lower edge"),
        ([0, 1, 0, 1], [(1, 1), (3, 3)], "disjoint, reaches the upper edge"),
        ([1, 1, 1, 1], [(0, 3)], "reaches both edges"),
    ],
)
def test_projections_and_their_shapes(accepted, intervals, shape):
    mask = np.array([accepted, [0] * 4], dtype=bool)
    found = GridSet({"other": np.arange(2.0), "x": np.arange(4.0)}, mask)
    assert (found.intervals("x"), found.shape("x")) == (intervals, shape)


def test_a_parameter_that_drops_out_is_not_rejected():
    z, series = linear_sample(6)
    conditions = from_instruments(z, series, lambda p: (1, -p["a"], -0.4 + 0 * p["b"]), 0)
    found = infer_on_grid(conditions, GRID)
    assert found.undefined == 29 * 46
    assert found.sets("b").robust.intervals("b") == [(0.5, 5)]


def test_bad_input_is_named():
    z, series = linear_sample(7)
    conditions = from_instruments(z, series, coefficients, 0)
    with pytest.raises(ModelError, match="combination of the others"):
        infer_on_grid(from_instruments(z[:, [0, 1, 1]], series, coefficients, 0), GRID)
    with pytest.raises(ConfigError, match="at least 2 moments"):
        infer_on_grid(from_instruments(z[:, :1], series, coefficients, 0), GRID)
    with pytest.raises(ConfigError, match="2 series, but 3 coefficients"):
        infer_on_grid(from_instruments(z, series[:, :2], coefficients, 0), GRID)
    with pytest.raises(ConfigError, match="rising order"):
        infer_on_grid(conditions, GRID | {"a": [1, 0]})
    with pytest.raises(ConfigError, match="no parameter 'c'"):
        infer_on_grid(conditions, GRID).sets("c")
    with pytest.raises(ConfigError, match="alpha"):
        infer_on_grid(conditions, GRID).sets(alpha=5)
    with pytest.raises(DataError, match="a row per observation"):
        infer_on_grid(from_function(lambda point: z.mean(axis=0), 0), GRID)
    series[3, 1] = np.nan
    with pytest.raises(DataError, match="Row 3"):
        from_instruments(z, series, coefficients, 0)
