"""What `estimate` makes of a user's tables, options and mistakes."""

import json
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from boundedlab import BoundedLabError, estimate, progress
from boundedlab.catalogue.lookup import entry_of, known_models
from boundedlab.cli import main
from boundedlab.data.preparing.user_data import UserData
from boundedlab.data.reading.options import ReadOptions
from boundedlab.pipeline.config import paper_studies

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
SWITCHING = "heuristic_switching"


def sample(data, model=SWITCHING, **options):
    entry = entry_of(model)
    return entry.setup.prepare(UserData(data, ReadOptions()), entry.options(**options))


@pytest.fixture
def ready(levels):
    return sample(levels).table


def test_importing_the_package_loads_nothing_else():
    code = "import sys, boundedlab; assert not {'numpy', 'pydantic'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("model", paper_studies())
def test_every_study_has_a_model_that_says_what_it_expects(model, capsys):
    assert model in known_models()
    with pytest.raises(SystemExit, match="0"):
        main(["estimate", model, "--help"])
    assert " ".join(entry_of(model).setup.expects.split()[:8]) in capsys.readouterr().out


def test_levels_are_prepared_as_in_the_paper(levels):
    table = sample(levels, start="1970", end="1999-12-31").table
    inflation = 100 * np.log(levels["cpi"]).diff().loc["1970":"1999"]
    np.testing.assert_allclose(table["inflation"], inflation - inflation.mean())
    cycle, _ = hpfilter(100 * np.log(levels["realgdp"].loc["1970":"1999"]), 1600)
    # The one-sided and the two-sided filter agree at the end of the sample.
    assert table["output_gap"].iloc[-1] == pytest.approx(cycle.iloc[-1])
    gaps = sample(levels, "animal_spirits", start="1970", end="1999").table
    np.testing.assert_allclose(gaps["output_gap"], cycle, atol=1e-6)


def test_optional_series_enter_where_they_are_named(levels):
    levels = levels.assign(other=levels["realgdp"] * np.exp(np.sin(np.arange(len(levels))) / 100))
    per_head = sample(levels, "lower_bound", columns={"population": "other"}).table
    np.testing.assert_allclose(per_head["output_growth"], -np.diff(np.sin(np.arange(len(levels)))))
    gap = sample(levels, "cognitive_discounting", columns={"potential": "other"}).table
    np.testing.assert_allclose(gap["output_gap"], -np.sin(np.arange(1, len(levels))), atol=0.05)


def test_ready_series_are_changed_only_on_request(ready):
    np.testing.assert_array_equal(sample(ready).table, ready)
    annual = ready * [1, 4, 4] + [0, 3, 5]
    assert "mean zero" in sample(annual).warnings[0]
    converted = sample(annual, rates="annual", detrend="mean")
    np.testing.assert_allclose(converted.table, ready - ready.mean(), atol=1e-12)
    assert converted.warnings == []


def test_every_form_of_one_table_gives_one_sample(levels, ready, tmp_path):
    dated = levels.to_timestamp()
    levels.to_csv(tmp_path / "all.csv", sep=";", decimal=",")
    dated.to_excel(tmp_path / "all.xlsx")
    for name, series in dated.resample("MS").ffill().items():
        last = pd.Series(series.iloc[-1], pd.to_datetime(["2009-08-01", "2009-09-01"]), name=name)
        pd.concat([series, last]).to_csv(tmp_path / f"{name}.csv")
    for data in (
        levels.iloc[::-1, ::-1],
        dated.tz_localize("Asia/Tokyo"),
        levels.to_timestamp(how="end"),
        levels.set_axis(levels.index.astype(str)),
        dated.rename_axis("Date").reset_index(),
        levels.assign(year=levels.index.year, quarter=levels.index.quarter).reset_index(drop=True),
        levels.convert_dtypes(),
        tmp_path / "all.csv",
        str(tmp_path / "all.xlsx"),
        [tmp_path / f"{name}.csv" for name in levels],
    ):
        pd.testing.assert_frame_equal(sample(data).table, ready, atol=1e-9)


def test_a_file_without_dates_serves_only_as_ready_series(levels, ready, tmp_path):
    ready.to_csv(tmp_path / "ready.csv", index=False)
    found = sample(tmp_path / "ready.csv")
    np.testing.assert_array_equal(found.table, ready)
    assert "no dates" in found.warnings[0]
    with pytest.raises(BoundedLabError, match="no dates"):
        sample(levels.reset_index(drop=True))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t.assign(realgdp=t["realgdp"].pct_change()), "growth rates"),
        (lambda t: t.assign(cpi=5 + 400 * t["cpi"].pct_change().abs()), "like a growth rate"),
        (lambda t: t.groupby(t.index.year).mean(), "quarterly or finer"),
        (lambda t: t.drop(t.index[50]), "lacks 1971Q3.*'start' and 'end'"),
        (lambda t: t.iloc[:20], "19 quarters; at least 30"),
        (lambda t: t.assign(tbilrate=2), "2 throughout"),
        (lambda t: t.set_axis(["a", "b", "c"], axis=1), "--columns output=NAME,prices=NAME"),
        (lambda t: t.rename(columns={"cpi": "inflation"}), "do not say which is output_gap"),
        (lambda t: t.assign(hicp=t["cpi"]), "could be prices: 'cpi', 'hicp'"),
        (lambda t: t.set_axis(["y", "pi", "r"], axis=1), "looks like a level"),
        (lambda t: t.replace(t["cpi"].iloc[0], np.inf), "not a number"),
        (lambda t: t.to_numpy(), "no names"),
        (lambda t: t.iloc[:0], "empty"),
    ],
)
def test_mistakes_in_a_table_are_named(levels, change, cause):
    with pytest.raises(BoundedLabError, match=cause):
        estimate(SWITCHING, change(levels))


def test_doubtful_units_are_warned_of(levels):
    assert sample(levels).warnings == []
    doubtful = levels.assign(realgdp=np.log(levels["realgdp"]), tbilrate=levels["tbilrate"] / 100)
    logs, shares = sample(doubtful).warnings
    assert "not a logarithm" in logs
    assert "5, not 0.05" in shares


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda p: p.mask(p.index == "2004-06-01", 0), "0 at 2004-06-01.*--missing"),
        (lambda p: p.pct_change(), "hold returns"),
        (lambda p: p.resample("YS").last(), "about every 365 days"),
        (lambda p: p.iloc[:70], "10 deviations.*shorter window"),
        (lambda p: p * 0 + 0.1, "does not deviate"),
    ],
)
def test_mistakes_in_prices_are_named(prices, change, cause):
    with pytest.raises(BoundedLabError, match=cause):
        estimate("brock_hommes", change(prices))


def test_splits_gaps_and_the_frequency_of_prices_are_noticed(prices):
    split = prices.where(prices.index < "2005-03-01", prices / 2).drop(prices.loc["2004-06"].index)
    jump, gap = estimate("brock_hommes", split, method="exact").warnings
    assert "2005-03-01" in jump
    assert "after 2004-05-28" in gap
    weekly = estimate("brock_hommes", prices.resample("W").last(), method="exact")
    thinned = estimate("brock_hommes", prices, method="exact", frequency="weekly")
    assert weekly.parameters == thinned.parameters
    assert weekly.statistics["gross_rate"] == 1.0005


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("heuristic_swiching --method exact", "Did you mean 'heuristic_switching'"),
        (f"{SWITCHING} --method exakt", "Did you mean 'exact'"),
        (f"{SWITCHING} --fix kapa=0.1", "Did you mean 'kappa'"),
        (f"{SWITCHING} --fix sigma_y=0", "must be above 0"),
        (f"{SWITCHING} --fix tau=nan", "finite"),
        (f"{SWITCHING} --fix tau", "NAME=VALUE"),
        (f"{SWITCHING} --bounds tau=2:1", "not below"),
        (f"{SWITCHING} --fix tau=1 --bounds tau=0:2", "both fixed"),
        (f"{SWITCHING} --start 01/02/1980", "not a date"),
        (f"{SWITCHING} --start 1990 --end 1980", "after the end"),
        (f"{SWITCHING} --start 1950", "covers only 1959Q1"),
        (f"{SWITCHING} --columns prices=realgdp,output=realgdp", "two roles"),
        (f"{SWITCHING} --columns output=realgdp,inflation=cpi", "cannot be mixed"),
        (f"{SWITCHING} --detrend hp", "data are levels"),
        (f"{SWITCHING} --rules rational --fix phi_pi=0,phi_y=0 --starts 1", "cannot be fitted"),
        ("cognitive_discounting --method gmm --fix m_bar=1", "no more and no fewer"),
        ("lower_bound --priors h=2:1", "No beta distribution"),
        ("brock_hommes", "Choose with --series"),
        ("brock_hommes --series cpi", "about every 9. days"),
    ],
)
def test_the_command_ends_a_mistake_with_one_message(levels, tmp_path, capsys, words, cause):
    levels.to_csv(tmp_path / "us.csv")
    model, *options = words.split()
    with pytest.raises(SystemExit, match="1"):
        main(["estimate", model, str(tmp_path / "us.csv"), *options])
    printed = capsys.readouterr()
    assert printed.out == ""
    assert pd.Series([printed.err]).str.contains(f"^error: .*{cause}").item(), printed.err


def test_json_holds_what_python_gives(prices, tmp_path, capsys):
    prices.to_csv(tmp_path / "prices.csv")
    words = "--method exact --window 21 --trailing --start 2004 --fix b2=0 --seed 3 --json"
    assert main(["estimate", "brock_hommes", str(tmp_path / "prices.csv"), *words.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    options = {"method": "exact", "window": 21, "trailing": True, "start": 2004, "seed": 3}
    assert printed == estimate("brock_hommes", prices, fix={"b2": 0}, **options).to_dict()
    assert list(printed["standard_errors"]) == ["beta", "g2", "noise_intensity"]
    assert (printed["sample"]["start"], printed["converged"]) == ("2004-01-02", True)


def test_a_long_fit_reports_its_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_MESSAGES", 0.001)
    reported, deadline = "", time.monotonic() + 30
    with progress.reporting("model", True) as say:
        say("stage 2")
        while "stage 2" not in reported and time.monotonic() < deadline:
            reported += capsys.readouterr().err
            time.sleep(0.01)
    assert "model: stage 2 (" in reported
