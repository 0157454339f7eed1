import pandas as pd
import pytest
from scipy.stats import chi2

from boundedlab.estimators.moments import matching as moments
from boundedlab.models.new_keynesian import rational
from boundedlab.pipeline.config import load_study


@pytest.mark.full
@pytest.mark.workflow
def test_the_study_runs_on_stand_ins_and_says_so(workflow, tmp_path):
    runs = dict.fromkeys(load_study("animal_spirits").settings.runs.model_dump(), 1)
    study = {"runs": runs | {"estimates": 2}, "estimator": {"steps": [0.02], "simulation_size": 3}}
    # The bundled data have no GDP deflator, so only this variant has its series.
    prices = {"prices": "awm_HICP"}
    study["variants"] = {"targeters": {"sample": prices}}
    study["model_search"] = {"sample": prices, "timing": ["lagged"], "simulation": ["samples"]}
    workflow(tmp_path, {"studies": "animal_spirits", "animal_spirits": study}, "--cores", "1")
    report = tmp_path / "reports/quick-bundled"
    status = pd.read_csv(report / "exhibits.csv").set_index("exhibit")["status"]
    assert status[status != "built"].to_dict() == {"extra_table_1_deflator": "needs data"}
    assert set(pd.read_csv(report / "claims.csv")["outcome"]) == {"cannot tell"}
    scores = pd.read_csv(report / "scoreboard.csv").set_index(["column", "row"]).sort_index()
    assert len(scores) == 312
    assert set(scores["verdict"]) == {"not comparable"}
    assert scores["note"].str.contains("US series .* in place of the euro area's").all()

    results = tmp_path / "results/animal_spirits"
    gaps = pd.read_parquet(next(results.glob("sample-*/part-*/sample.parquet")))
    assert (str(gaps.index[0]), str(gaps.index[-1])) == ("1975Q1", "2009Q3")
    ours = scores["reproduced"]["rational"]
    assert ours["p"] == pytest.approx(chi2.sf(ours["J"], 68), rel=1e-5)
    names = load_study("animal_spirits").settings.columns["rational"].free
    implied = rational.autocovariances(ours[names].to_dict(), 8)[moments.distinct(8, 3)]
    target = moments.sample_target(gaps.to_numpy(), 8, 5)
    assert ours["J"] == pytest.approx(moments.j_statistic(implied, target), rel=1e-5)

    fits = pd.read_parquet(next(results.glob("estimates-*/part-*/fits.parquet")))
    sigma = fits.loc[fits["cell"] == "hybrid_1", "sigma_y"]
    upper = scores["reproduced"]["hybrid_1", "sigma_y upper"]
    assert upper == pytest.approx(sigma.mean() + 1.96 * sigma.std(), rel=1e-5)
