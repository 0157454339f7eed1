import numpy as np
import pandas as pd
import pytest

pytestmark = [pytest.mark.workflow, pytest.mark.full]


def test_bundled_run_with_an_index_of_the_users(workflow, tmp_path):
    walk = 5000 + np.random.default_rng(0).standard_normal(3000).cumsum()
    dates = pd.bdate_range("2001-01-01", periods=len(walk), name="date")
    pd.Series(walk, dates, name="close").to_csv(tmp_path / "own.csv")
    pictures = {"profile": {"runs": 1, "points": 5}, "surface": {"runs": 1, "points": 3}}
    study = {task: {"runs": 1} for task in ("beta", "beliefs", "sizes", "checks", "rolling")} | {
        "estimates": {"runs": 2},
        "early_stopping": {"runs": 1, "other_runs": 1},
        "active_set": {"runs": 1},
        "simplex": {"runs": 2, "evaluations": 8},
        "shapes": pictures,
        "index_shapes": pictures,
        "indices": {"own": {"series": "own", "label": "Own $ & <b>"}},
    }
    sources = {"own": {"title": "Own index", "file": str(tmp_path / "own.csv")}}
    config = {"studies": "brock_hommes", "sources": sources, "brock_hommes": study}
    workflow(tmp_path, config, "--cores", "1")

    report = tmp_path / "reports" / "quick-bundled"
    status = pd.read_csv(report / "exhibits.csv").set_index("exhibit")["status"]
    assert (~status.index.str.startswith("extra_")).sum() == 54
    without_data = [f"figure_{number}" for number in (*range(16, 24), *range(29, 34))]
    assert status.index[status == "needs data"].tolist() == without_data

    scores = pd.read_csv(report / "scoreboard.csv").set_index(["exhibit", "row", "column"])
    assert "indices/dax.csv" in scores.loc[("table_7", "dax 61", "g2 median"), "note"]
    stand_in = scores.loc[("table_7", "sp500 61", "g2 median")]
    assert stand_in["verdict"] == "not comparable"
    assert 1.6 < stand_in["reproduced"] < 1.85
    precise = scores.loc[("table_20", "(0.8, 0.6) beta=3", "beta mean"), "reproduced"]
    assert precise == pytest.approx(3, abs=0.3)
    assert scores.loc[("table_20", "(1.2, 0.9) beta=10", "no estimate"), "reproduced"] == 100

    claims = pd.read_csv(report / "claims.csv")
    assert set(claims["reason"]) == {"too few runs", "stand-in data"}

    exact = pd.read_csv(next(report.rglob("extra_exact.csv")), index_col=0)
    own = exact.loc["Own $ & <b>, 61"]
    assert own["g_2 Estimate"] == pytest.approx(2 * (1 - 6 / 62), abs=4 * own["g_2 SE"])

    # Table 10 has ten panels, of which three are shown in full; the rest have a task of their own.
    (others,) = tmp_path.glob("results/brock_hommes/early_stopping_others-*/*/fits.parquet")
    assert set(pd.read_parquet(others).query("grid == 'table_10'")["panel"]) == set("abcdefg")
