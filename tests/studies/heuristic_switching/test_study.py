import numpy as np
import pandas as pd
import pytest

from boundedlab.data.reader import read_series
from boundedlab.errors import DataError
from boundedlab.pipeline.config import load_study
from boundedlab.pipeline.context import Context
from boundedlab.settings import QuarterSpan
from boundedlab.studies.heuristic_switching import estimation, monte_carlo, sample
from boundedlab.studies.heuristic_switching.settings import EstimatorSettings, MonteCarlo, Runs

SETTINGS = load_study("heuristic_switching").settings
SWITCHING = SETTINGS.baseline.cells["switching_500"]


def experiment(cell, runs, **context):
    settings = MonteCarlo(cells={"cell": cell}, runs=Runs(usual=runs, long=runs), draws=1000)
    return monte_carlo.estimates(settings, Context(seed=1, **context))["fits"]


@pytest.mark.parametrize(
    "cell",
    [
        SWITCHING,
        SETTINGS.baseline.cells["rational_500"],
        SETTINGS.memory.cells["memory_high"],
        *(SETTINGS.heuristics.cells[name] for name in ("A1_us", "A2_us", "A3_us")),
    ],
    ids=["switching", "rational", "memory", "A1", "A2", "A3"],
)
def test_exact_likelihood_recovers_the_parameters_of_a_long_sample(cell):
    exact = EstimatorSettings(method="exact", floor=0, starts=2)
    fits = experiment(cell.model_copy(update={"periods": 30_000, "estimator": exact}), 1)
    for name, (low, high) in cell.bounds.items():
        assert fits[name].item() == pytest.approx(cell.values[name], abs=0.04 * (high - low)), name


def test_only_the_diagonal_kernel_biases_tau():
    full = SWITCHING.model_copy(update={"estimator": EstimatorSettings(bandwidth="full")})
    # The estimates' SD is 0.04, so a median of 15 has a standard error of 0.013.
    assert experiment(SWITCHING, 15)["tau"].median() == pytest.approx(0.47, abs=0.04)
    assert experiment(full, 15)["tau"].median() == pytest.approx(0.371, abs=0.04)


def test_moments_recover_the_structural_parameters():
    fits = experiment(SETTINGS.moments.cells["moments_500"], 7)
    names = ["tau", "kappa", "phi_y", "phi_pi"]
    np.testing.assert_allclose(fits[names].median(), [SWITCHING.values[n] for n in names], rtol=0.2)


def test_chunks_do_not_change_results():
    cell = SWITCHING.model_copy(update={"periods": 60})
    parts = [experiment(cell, 4, chunk=chunk, chunks=3) for chunk in range(3)]
    pd.testing.assert_frame_equal(
        pd.concat(parts, ignore_index=True), experiment(cell, 4), check_exact=True
    )


def test_a_diverged_sample_stays_in_the_results_as_a_failure():
    explosive = SWITCHING.model_copy(update={"values": SWITCHING.values | {"iota": 9, "gamma": 0}})
    fits = experiment(explosive, 2)
    assert fits["message"].tolist() == ["no sample: the simulated economy diverges"] * 2
    assert not fits["converged"].any()


@pytest.fixture
def fred(data_folder):
    files = {
        "GDPC1_2019": "vintages/GDPC1_2019-08-29",
        "CPIAUCSL": "CPIAUCSL",
        "FEDFUNDS": "FEDFUNDS",
    }
    series = {
        name: read_series(data_folder / "fred" / f"{file}.csv").rename(name)
        for name, file in files.items()
    }
    return Context(seed=0, series=series)


def test_sample_from_fred_is_close_to_the_authors_file(fred, data_folder):
    theirs = pd.read_csv(data_folder / "authors" / "kukacka_sacht_us.csv").to_numpy()
    gaps = np.abs(sample.build(SETTINGS.sample, fred)["sample"].to_numpy() - theirs)
    assert gaps[:, 0].max() < 1e-4
    assert gaps.max() < 0.11
    assert np.median(gaps, axis=0).max() < 0.01


def test_a_span_before_the_data_is_refused(fred):
    early = SETTINGS.sample.model_copy(update={"span": QuarterSpan(start="1950Q1", end="2019Q2")})
    with pytest.raises(DataError, match=r"FEDFUNDS is needed from 1950Q1.*only 1954Q3"):
        sample.build(early, fred)


def test_exact_rational_fit_on_the_authors_file_is_their_last_column(data_folder):
    data = pd.read_csv(data_folder / "authors" / "kukacka_sacht_us.csv").to_numpy()
    fit = estimation.fit(SETTINGS.us.columns["rational_exact"], data, 10, np.random.default_rng(0))
    published = {
        "chi": 1,
        "alpha": 0.81,
        "tau": 0.04,
        "kappa": 0,
        "phi_y": 0.79,
        "phi_pi": 1.51,
        "phi_r": 0.93,
    }
    assert fit.parameters == pytest.approx(published, abs=0.02)


def test_an_estimators_own_draws_replace_the_experiments():
    data, point = np.random.default_rng(0).standard_normal((40, 3)), {"gamma": 1.0}
    own = SWITCHING.model_copy(update={"estimator": EstimatorSettings(draws=50)})
    replaced, plain = (
        estimation.log_likelihood(spec, data, draws, np.random.default_rng(1))(point)[0]
        for spec, draws in ((own, 1000), (SWITCHING, 50))
    )
    np.testing.assert_array_equal(replaced, plain)
