import numpy as np
import pandas as pd
import pytest

from boundedlab.data.calendar import on_calendar
from boundedlab.data.reader import read_series
from boundedlab.errors import ConfigError, DataError
from boundedlab.files import workflow_root
from boundedlab.pipeline.config import load_study
from boundedlab.pipeline.context import Context
from boundedlab.report.verdicts import Verdict, judge, read_published
from boundedlab.studies.brock_hommes import early_stopping, empirical, monte_carlo
from boundedlab.studies.brock_hommes.estimation import IndexEstimation, exact_inference
from boundedlab.studies.brock_hommes.exhibits.index_tables import describe, random_walk_trend
from boundedlab.studies.brock_hommes.settings import CellGrid, IndexRolling, MonteCarlo

SETTINGS = load_study("brock_hommes").settings
SPECS = SETTINGS.estimates.specifications
PUBLISHED = workflow_root() / "data" / "published" / "brock_hommes"


def run_cells(rows, runs, **context):
    grid = CellGrid(panels={"a": {}}, rows=rows)
    settings = MonteCarlo(grids={"grid": grid}, runs=runs)
    return monte_carlo.estimates(settings, Context(seed=1, **context))["grid"]


def index_sample(folder, name, spec, source="indices"):
    prices = read_series(folder / source / f"{name}.csv")
    rows = empirical.sample(SETTINGS.indices[name], spec, Context(1, series={name: prices}))
    return rows["deviation"].to_numpy()


def test_rows_override_panels_also_after_being_stored():
    grid = CellGrid(
        common={"scale": 2, "beta": 1}, panels={"a": {"scale": 3}}, rows={"r": {"beta": 5}}
    )
    cell = CellGrid.model_validate_json(grid.model_dump_json()).cells()["a", "r"]
    assert (cell.scale, cell.beta) == (3, 5)


def test_results_do_not_depend_on_chunks_or_the_number_of_runs():
    rows = {str(beta): {"beta": beta, "periods": 200} for beta in (0, 1, 3)}
    whole = run_cells(rows, 5)
    parts = [run_cells(rows, 3, chunk=chunk, chunks=2) for chunk in range(2)]
    expected = whole[whole["run"] < 3].reset_index(drop=True)
    pd.testing.assert_frame_equal(pd.concat(parts, ignore_index=True), expected, check_exact=True)


def test_every_run_is_kept_with_what_became_of_it():
    rows = {
        "explosive": {"types": 2, "trends": [3], "biases": [0]},
        "narrow": {"beta": 1, "assumed_scale": 0.1, "periods": 500},
        "plain": {"beta": 1, "periods": 500},
    }
    fits = run_cells(rows, 4).groupby("row", sort=False)
    assert fits["diverged"].sum().tolist() == [4, 0, 0]
    assert fits["underflow"].sum().tolist() == [0, 4, 0]
    assert fits["beta"].count().tolist() == [0, 4, 4]


def test_slsqp_fits_the_same_series_and_parts_from_us_where_the_likelihood_is_flat():
    rows = {"sharp": {"beta": 1, "types": 2, "trends": [0.8], "biases": [0.6]}}
    rows["flat"] = {"beta": 1, "trend_sd": 0.1, "bias_sd": 0.1, "scale": 0.1}
    settings = MonteCarlo(grids={"grid": CellGrid(panels={"a": {}}, rows=rows)}, runs=10)
    early = early_stopping.estimates(settings, Context(seed=1))["fits"]
    gaps = (early["beta"] - run_cells(rows, 10)["beta"]).abs().groupby(early["row"]).median()
    assert gaps["sharp"] < 0.01
    assert gaps["flat"] > 0.3


def test_the_summed_likelihood_ratio_has_its_size_and_power():
    cell = {"types": 2, "trends": [0.8], "biases": [0.6], "periods": 1000}
    cell |= {"beliefs": "symmetric", "test_switching": True}
    fits = run_cells({"null": cell, "switching": cell | {"beta": 0.5}}, 300)
    rejects = (2 * (fits["objective"] - fits["static_objective"]) > 3.841).groupby(fits["row"])
    assert 0.015 < rejects.mean()["null"] < 0.1
    assert rejects.mean()["switching"] > 0.95


@pytest.mark.parametrize("name", ["switching_61", "trailing_61"])
def test_a_random_walk_gives_the_trend_that_its_moving_average_implies(name):
    spec, generator = SPECS[name], np.random.default_rng(0)
    walk = pd.Series(generator.standard_normal(60_000).cumsum())
    x = (walk - walk.rolling(spec.window, center=spec.centred).mean()).dropna().to_numpy()
    found = IndexEstimation(spec, x).fit_holding({"beta": 0.0}, generator, 1)
    assert found.parameters["g2"] == pytest.approx(random_walk_trend(spec), abs=0.012)


def test_a_window_of_constant_prices_is_counted_as_failed():
    steps = np.concatenate([np.zeros(320), np.random.default_rng(0).integers(-9, 10, 280)])
    prices = pd.Series(1000 + steps.cumsum(), pd.bdate_range("2000-01-03", periods=600))
    rolling = {"runs": 3, "specifications": {"short": SPECS["switching_61"]}}
    settings = IndexRolling(
        index={"series": "own", "label": "Own"}, rolling=SETTINGS.rolling.model_copy(update=rolling)
    )
    table = empirical.rolling(settings, Context(1, series={"own": prices}))["short"]
    assert table["date"].tolist() == prices.index[30 + 239 : -30 : 40].tolist()
    assert table["failed"].tolist() == [3, 0, 0, 0, 0, 0, 0, 0]
    with pytest.raises(DataError, match="fewer than one rolling window"):
        empirical.rolling(settings, Context(1, series={"own": prices[:250]}))


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"early_stopping": {"panels": {"table_10": ["z"]}}}, "no grid 'table_10' has"),
        ({"indices": {"dax": {"calendar": "Xetra"}}}, "use 'as given', 'weekdays' or"),
        ({"simplex": {"units": {"dax": {"switching_60": 1}}}}, "Did you mean 'switching_61'"),
        ({"main_index": "sp50"}, "Did you mean 'sp500'"),
        ({"beliefs": {"grids": {"table_20": {"common": {"types": 3}}}}}, "needs 2 trends"),
        ({"estimates": {"specifications": {"switching_61": {"window": 60}}}}, "odd number"),
        (
            {
                "rolling": {
                    "specifications": {"switching_61": {"model": {"starts": {"g3": [0, 1]}}}}
                }
            },
            "no parameter 'g3'",
        ),
    ],
)
def test_bad_settings_are_named(overlay, message):
    with pytest.raises(ConfigError, match=message):
        load_study("brock_hommes", overlay=overlay)


@pytest.mark.parametrize(
    ("index", "source"),
    [
        *((index, "indices") for index in ("sp500", "nasdaq", "dax", "ftse", "nikkei")),
        ("ftse", "other/yahoo_today"),  # has no holidays
    ],
)
@pytest.mark.parametrize("window", [61, 241])
def test_table_6_matches_to_every_digit(data_folder, index, source, window):
    if not (data_folder / source).is_dir():
        pytest.skip(f"the data folder has no {source}")
    published = read_published(PUBLISHED / "table_6.csv")
    ours = describe(index_sample(data_folder, index, SPECS[f"switching_{window}"], source))
    verdicts = [judge(published[f"{index} {window}", k], v).verdict for k, v in ours.items()]
    assert verdicts == [Verdict.MATCHES] * 11


@pytest.mark.parametrize("index", ["ftse", "hsi"])
def test_a_calendar_leaves_the_reference_file_as_it_is(data_folder, index):
    prices = read_series(data_folder / "indices" / f"{index}.csv")
    assert on_calendar(prices, SETTINGS.indices[index].calendar).equals(prices)


@pytest.mark.parametrize(
    ("window", "expected"), [(61, (1.748, 0.488, -3.979, 1.0)), (241, (1.926, 0.274, -4.006, 9.3))]
)
def test_exact_estimates_agree_with_an_independent_calculation(data_folder, window, expected):
    spec = SPECS[f"switching_{window}"]
    problem = IndexEstimation(spec, index_sample(data_folder, "sp500", spec))
    row = exact_inference(problem, np.random.default_rng(0), 8)
    ours = row["g2"], row["noise_intensity"], row["objective"] / problem.periods
    assert ours == pytest.approx(expected[:3], abs=5e-4)
    assert row["likelihood_ratio"] == pytest.approx(expected[3], abs=0.05)
