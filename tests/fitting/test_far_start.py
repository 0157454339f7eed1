"""Against least squares, with and without the first observation."""

import numpy as np
import pytest
from scipy.signal import lfilter

import boundedlab as bl

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")


@bl.model(
    parameters={"c": (-200, 200), "rho": (-0.99, 0.99), "rho2": 0.0, "sigma": (0.01, 50)},
    variables={"y": 0.0, "before": 0.0},
    shocks=["e"],
    observed=["y"],
)
def lags(p, last, shock, now):
    now.y = p.c + p.rho * last.y + p.rho2 * last.before + p.sigma * shock.e
    now.before = last.y


def series(*slopes, seed=0):
    return lfilter([1], [1, *-np.array(slopes)], np.random.default_rng(seed).standard_normal(120))


@pytest.mark.parametrize("mean", [100, -15])
def test_a_far_start_gives_way_to_the_first_observation(mean, tmp_path):
    y = mean + series(0.9)
    fit = bl.estimate(lags, y)
    assert fit.parameters["rho"] == pytest.approx(np.polyfit(y[:-1], y[1:], 1)[0], abs=1e-3)
    assert "presample=1" in fit.warnings[-1]
    assert np.isnan(fit.shocks()["e"].iloc[0])
    fit.save(tmp_path / "fit.zip")
    again = bl.load(tmp_path / "fit.zip", lags).intervals()
    assert list(again["low"]) == pytest.approx(list(fit.intervals()["low"]), rel=1e-3)


def test_every_row_counts_on_request():
    y = 100 + series(0.9)
    fit = bl.estimate(lags, y, presample=0)
    assert fit.parameters["rho"] == pytest.approx(np.polyfit([0, *y[:-1]], y, 1)[0], abs=1e-3)
    with pytest.raises(bl.BoundedLabError, match="'presample' leaves 0 rows"):
        bl.estimate(lags, y, presample=500)


def test_two_lags_take_two_rows():
    y = 100 + series(0.4, 0.5)
    fit = bl.estimate(lags, y, bounds={"rho2": (-1, 1)})
    exact = np.linalg.lstsq(np.column_stack([np.ones(118), y[1:-1], y[:-2]]), y[2:])[0]
    assert [fit.parameters[name] for name in ("rho", "rho2")] == pytest.approx(exact[1:], abs=1e-3)


def test_a_start_that_is_true_or_idle_is_left_alone():
    rising = [lags.simulate({"c": 10, "rho": 0.9, "sigma": 1}, 120, seed) for seed in range(5)]
    fits = [bl.estimate(lags, one, starts=2) for one in rising]
    fits.append(bl.estimate(lags, 100 + series(0.0), fix={"rho": 0}))
    assert [fit.warnings for fit in fits] == [[]] * 6


def test_a_belief_that_remembers_its_start_is_not_passed_off_as_mended():
    @bl.model(
        parameters={"gain": (0, 1), "sigma": (0.1, 50)},
        variables={"y": 0.0, "belief": 0.0},
        shocks=["e"],
        observed=["y"],
    )
    def adaptive(p, last, shock, now):
        now.belief = last.belief + p.gain * (last.y - last.belief)
        now.y = now.belief + p.sigma * shock.e

    fit = bl.estimate(adaptive, 100 + adaptive.simulate({"gain": 0.3, "sigma": 1}, 200))
    assert "bears on the fit" in fit.warnings[-1]
    assert fit.shocks()["e"].notna().all()
