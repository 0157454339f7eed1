import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import boundedlab as bl
from boundedlab.catalogue.entrants import entrant
from boundedlab.catalogue.lookup import entry_of
from boundedlab.cli import main
from boundedlab.errors import BoundedLabError, ModelError
from boundedlab.experiments.race.design import RaceDesign
from boundedlab.experiments.race.league import League
from boundedlab.experiments.race.names import MACRO, MACRO_SERIES
from boundedlab.experiments.race.race import Race, RaceData
from boundedlab.experiments.race.tables import failures
from boundedlab.files import workflow_root
from boundedlab.pipeline.config import load_config
from boundedlab.pipeline.context import Context
from boundedlab.pipeline.plan import plan_study
from boundedlab.studies.forecast_race import races

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
EXAMPLES = workflow_root() / "examples"
CHEAP = {"starts": 1, "draws": 200, "evidence_draws": 0, "progress": False, "cores": 1}
LAW = ["model", "origin", "horizon", "variable", "mean", "sd", "low", "high"]


@pytest.mark.parametrize(
    ("models", "options"),
    [
        (MACRO, {"refit_every": 6}),
        (["ar", "bvar"], {"deseasonalise": "output,prices", "window": 60}),
        (["ar", "bvar"], {"exclude": "1979Q3"}),
        (["ar", "bvar"], {"splice": {"output": "1980Q1", "prices": "1980Q1"}}),
    ],
)
def test_later_quarters_change_no_earlier_forecast(levels, models, options):
    altered = levels.copy()
    altered.loc["1981Q3":] *= np.linspace(1.03, 1.2, 10)[:, None]
    given = CHEAP | options | {"first_origin": "1978Q4", "horizons": [1, 4]}
    before, after = (bl.compare(models, one, **given).forecasts for one in (levels, altered))
    known, earlier = before["date"] < "1981Q3", before["origin"] < "1981Q3"
    assert known.any()
    assert before["failure"].eq("").all()
    pd.testing.assert_frame_equal(before[earlier][LAW], after[earlier][LAW], check_exact=True)
    pd.testing.assert_frame_equal(before[known], after[known], check_exact=True)
    assert (before[~earlier]["mean"] != after[~earlier]["mean"]).mean() > 0.9


def test_later_prices_change_no_earlier_forecast(closes):
    altered = closes * np.where(np.arange(len(closes)) < 680, 1, 1.05)
    given = CHEAP | {"first_origin": closes.index[-50], "refit_every": 10}
    models = ["brock_hommes", "garch", "random_walk", "ar"]
    before, after = (bl.compare(models, one, **given).forecasts for one in (closes, altered))
    earlier = before["origin"] < closes.index[680]
    pd.testing.assert_frame_equal(before[earlier][LAW], after[earlier][LAW], check_exact=True)
    assert (before[~earlier]["sd"] != after[~earlier]["sd"]).mean() > 0.5


def test_cognitive_discounting_fits_no_worse_than_the_twin_that_it_nests(data_folder):
    """Its highest peak lies on the edge of determinacy, where few random starts lead."""
    twins = ["cognitive_discounting", "cognitive_discounting_rational"]
    files = [data_folder / f"fred/{name}.csv" for name in ("GDPC1", "GDPDEF", "FEDFUNDS")]
    sample = {"start": 1960, "end": 2007, "horizons": [1], "step": 10}
    race = bl.compare(twins, files, refit_every=4, draws=200, evidence_draws=0, cores=1, **sample)
    heights = race.fits.pivot(index="origin", columns="model", values="log_likelihood")
    assert (heights[twins[0]] > heights[twins[1]] - 0.01).all()


def test_cores_and_the_order_of_models_change_nothing(levels):
    models = ["heuristic_switching", str(EXAMPLES / "learning.py"), "ar"]
    given = CHEAP | {"first_origin": "1980Q4", "horizons": [1, 2]}
    one = bl.compare(models, levels, **given)
    two = bl.compare(models[::-1], levels, **given | {"cores": 2})
    pd.testing.assert_frame_equal(one.forecasts, two.forecasts, check_exact=True)
    pd.testing.assert_frame_equal(one.table, two.table, check_exact=True)


def test_the_true_model_wins_and_all_are_scored_in_the_same_units():
    """Animal spirits is fitted at annual rates, which must not show in its scores."""
    model = bl.get_model("animal_spirits")
    data = model.simulate({}, 300, seed=1) / [1, 4, 4]
    given = CHEAP | {"horizons": 1, "refit_every": 200, "starts": 4}
    race = bl.compare([model, "cognitive_discounting", "random_walk", "bvar"], data, **given)
    table = race.table
    assert table["in_set_1"]["animal_spirits"]
    assert not table["in_set_1"][["cognitive_discounting", "random_walk"]].any()
    assert table["bic"].idxmin() == "animal_spirits"
    assert table["observations"].eq(296).all()
    centred = ((data - data.mean()) * [1, 4, 4]).to_numpy()
    truth = model.log_densities(model.complete({}), centred)[1:].sum() + 296 * np.log(16)
    assert 0 < table["log_likelihood"]["animal_spirits"] - truth < 20
    coverage = race.scores.query("model == 'animal_spirits'")["coverage"]
    assert coverage.between(0.82, 0.97).all()
    test = race.tests.query("model == 'animal_spirits' and rival == 'random_walk'").iloc[0]
    assert test["statistic"] < 0
    assert test["p_value"] < 0.01


@bl.model(
    parameters={"a": (0.01, 9), "b": (0.01, 9), "c": (0.01, 9)},
    variables=dict.fromkeys(MACRO_SERIES, 0.0),
    shocks=["u", "v", "w"],
    observed=["rate", "output_gap", "inflation"],
)
def walks(p, last, shock, now):
    now.output_gap = last.output_gap + p.a * shock.u
    now.inflation = last.inflation + p.b * shock.v
    now.rate = last.rate + p.c * shock.w


def test_a_users_random_walk_in_another_order_ties_with_the_benchmark(levels):
    race = bl.compare([walks, "random_walk"], levels, first_origin="1980Q4", horizons=1, **CHEAP)
    theirs, ours = (race.forecasts.query("model == @name") for name in ("walks", "random_walk"))
    for column in ("mean", "sd", "crps", "joint_log_score"):
        assert theirs[column].to_numpy() == pytest.approx(ours[column].to_numpy(), rel=0.01)


def test_a_model_gains_nothing_by_failing_when_it_is_hard(generator):
    table = pd.DataFrame(generator.standard_normal((90, 3)), columns=MACRO_SERIES)
    table.iloc[70] += 8
    honest = entrant("ar", entry_of("ar"), MACRO_SERIES, {})

    class Shirker(type(honest)):
        def fit(self, window, *rest):
            if len(window.series) == 70:
                raise ModelError("too hard")
            return super().fit(window, *rest)

    shirker = Shirker("shirker", honest.model)
    race = Race([honest, shirker], RaceData(table), 59, RaceDesign(horizons=1), 0)
    league = League(**race.tables(map(race.run, race.batches())), level=0.9, seed=0)
    assert league.table["failed"].to_dict() == {"ar": 0, "shirker": 1}
    assert league.table["log_score_1"]["shirker"] <= league.table["log_score_1"]["ar"]
    assert league.scores.groupby("variable")["rmse"].nunique().eq(1).all()
    assert failures(league) == [
        "shirker gave no forecast in 1 of 30 windows, first from 69: too hard."
    ]


def test_a_model_that_always_fails_is_shown_but_not_ranked(levels):
    @bl.model(
        parameters={"a": (0, 1)},
        variables=dict.fromkeys(MACRO_SERIES, 0.0),
        shocks=["u", "v", "w"],
        observed=MACRO_SERIES,
    )
    def broken(p, last, shock, now):
        now.output_gap = np.log(-p.a - 1) + shock.u
        now.inflation, now.rate = shock.v, shock.w

    given = CHEAP | {"first_origin": "1981Q4", "horizons": 1, "refit_every": 8}
    race = bl.compare([broken, "ar"], levels, **given)
    assert list(race.table.index) == ["ar", "broken"]
    assert race.table.loc["broken", ["failed", "in_set_1"]].tolist() == [8, False]
    assert "broken gave no forecast in 8 of 8" in race.to_html()
    assert json.loads(race.to_json())["table"][1]["log_score_1"] is None
    assert "broken" in str(race)


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        (["ar"], {}, "at least two"),
        (["ar", "ar"], {}, "Enter each once"),
        (["ar", "bvra"], {}, "Did you mean 'bvar'"),
        (["animal_spirits", "lower_bound"], {}, "observes output_growth"),
        (["ar", "animal_spirits"], {"fix": {"taw": 1}}, "parameter 'taw'. Did you mean 'tau'"),
        (["animal_spirits", "brock_hommes"], {}, "same series.*a history of prices"),
        (["animal_spirits", EXAMPLES / "garch.py"], {}, "same series.*observes r"),
        (["animal_spirits", "garch"], {}, "garch explains one series"),
        (["ar", "bvar"], {"end": "1969Q4"}, "periods to fit.*44 periods|43 periods.*longer sample"),
        (["ar", "bvar"], {"first_origin": "1982Q1"}, "7 forecasts could be scored"),
        (["ar", "bvar"], {"first_origin": "1999Q4"}, "within the sample, 1959Q2 to 1983Q4"),
        (["ar", "bvar"], {"first_origin": "soon"}, "is not a date"),
        (["ar", "bvar"], {"first_origin": "1972Q1", "window": 70}, "does not fit"),
        (["ar", "bvar"], {"horizons": [0]}, "horizons"),
        (["ar", "bvar"], {"horizon": 4}, "Did you mean 'horizons'"),
        (["ar", "bvar"], {"detrend": "hp"}, "look ahead"),
        (["ar", "garch"], {"horizons": 4}, "one period ahead"),
    ],
)
def test_a_mistake_is_named(levels, models, options, message):
    with pytest.raises(BoundedLabError, match=message):
        bl.compare(models, levels, **options)


def test_the_command_prints_json_and_writes_a_page(levels, tmp_path, capsys):
    levels.rename_axis("date").to_csv(data := tmp_path / "<b>.csv")
    words = ["--models", "ar,bvar", "--horizons", "1,2", "--exclude", "1975Q1", "--cores", "1"]
    assert main(["compare", str(data), *words, "--json", "--report", str(tmp_path / "a.html")]) == 0
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    assert {row["model"] for row in found["table"]} == {"ar", "bvar"}
    assert "1975Q1" not in {row[key] for row in found["forecasts"] for key in ("origin", "date")}
    assert "revised vintage" in (tmp_path / "a.html").read_text()


def test_bundled_data_serve_the_us_without_a_label_and_never_the_euro_area():
    config = load_config({"studies": "forecast_race,lower_bound"})
    assert list(config.studies) == ["lower_bound", "forecast_race"]
    plan = plan_study("forecast_race", config.studies["forecast_race"], config.options)
    assert {name: task.caveats for name, task in plan.tasks.items()} == {"us": [], "prices": []}
    assert list(plan.missing) == ["euro_area"]


def test_chunks_change_nothing(closes):
    overlay = {"prices": {"days": 40, "design": {"window": 300, "refit_every": 3}}}
    config = load_config({"studies": "forecast_race", "forecast_race": overlay})
    settings, context = (
        config.studies["forecast_race"].settings.prices,
        Context(1, series={"sp500": closes}),
    )
    whole = races.prices(settings, context)["forecasts"]
    parts = [races.prices(settings, replace(context, chunk=n, chunks=3)) for n in range(3)]
    joined = pd.concat([part["forecasts"] for part in parts], ignore_index=True)
    assert whole["date"].nunique() == 40
    pd.testing.assert_frame_equal(whole, joined, check_exact=True)


def test_options_and_edits_reach_the_models_that_have_them(levels):
    model = bl.get_model("heuristic_switching")
    models = {"plain": model, "smooth": model.replace(fix={"phi_r": 0.8}), "ar": "ar"}
    options = {"fix": {"eta": 0.5}, "bounds": {"gamma": (3, 4)}, "starts": 2, "refit_every": 100}
    race = bl.compare(models, levels, horizons=[1], draws=200, evidence_draws=0, cores=1, **options)
    values = race.estimates.set_index(["parameter", "model"])["value"]
    assert "eta" not in values
    assert values["gamma"].between(3, 4).tolist() == [True, True]
    heights = race.fits.set_index("model")["log_likelihood"]
    assert heights["smooth"] > heights["plain"] + 5


def test_another_method_is_scored_by_the_likelihood_at_its_estimate(closes):
    def fits(**options):
        design = {"refit_every": 1000, "first_origin": "2001-08", "evidence_draws": 0, "cores": 1}
        race = bl.compare(
            ["brock_hommes", "random_walk"], closes, fix={"beta": 0, "b2": 0}, **design, **options
        )
        return race.fits.set_index("model")["log_likelihood"]

    exact, posterior = fits(), fits(method="smc")
    assert exact["random_walk"] == posterior["random_walk"]
    assert 0 < exact["brock_hommes"] - posterior["brock_hommes"] < 0.2


def test_the_lower_bound_can_be_raced(levels):
    model = bl.get_model("lower_bound")
    fix = {name: value for name, value in model.usual.items() if name != "sigma_a"}
    model = model.replace(fix=fix, bounds={"sigma_a": (0.2, 0.8)})
    model.filter_particles, model.numerics = 16, model.rough().numerics
    design = {"refit_every": 100, "first_origin": 52, "evidence_draws": 0, "draws": 200}
    race = bl.compare(
        [model, "ar"], model.simulate({"sigma_a": 0.4}, 60), horizons=[1], cores=1, **design
    )
    assert list(race.data) == ["output_growth", "inflation", "rate"]
    assert race.forecasts["failure"].eq("").all()
