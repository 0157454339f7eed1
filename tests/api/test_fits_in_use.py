"""A fit beside its files, in another process, and after the session has moved on."""

import pickle
import subprocess
import sys
import types

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import boundedlab as bl

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
MODEL = """import boundedlab as bl, numba, rules
half = numba.njit(lambda x: x / 2)
@bl.model(parameters={"\u03d5": (-3, 3), "s": (0.1, 5)}, variables={"y": 0}, shocks=["e"],
          observed=["y"])
def mine(p, last, shock, now):
    now.y = rules.weighted(half(p.\u03d5)) * last.y + p.s * shock.e
"""
PHI = "\u03d5"
DATA = pd.DataFrame({"y": np.sin(np.arange(60))}, pd.date_range("2000", periods=60, freq="QS"))


def written(folder, weight=1.0):
    folder.mkdir(exist_ok=True)
    (folder / "rules.py").write_text(f"W = {weight}\ndef weighted(x):\n    return W * x\n")
    (folder / "model.py").write_text(MODEL, encoding="utf-8")
    return folder / "model.py"


def test_each_model_file_has_its_own_helpers_as_they_are_now(tmp_path):
    def weight(folder, value):
        return bl.get_model(written(tmp_path / folder, value)).step.__globals__["rules"].W

    assert [weight("a", 1), weight("b", 2), weight("b", 3)] == [1, 2, 3]


def test_a_module_that_the_user_imported_neither_serves_nor_is_lost(tmp_path, monkeypatch):
    theirs = types.ModuleType("rules")
    theirs.__file__ = str(tmp_path / "rules.py")
    monkeypatch.setitem(sys.modules, "rules", theirs)
    assert bl.get_model(written(tmp_path / "a", 5)).step.__globals__["rules"].W == 5
    assert sys.modules["rules"] is theirs


def test_a_fit_keeps_the_values_that_it_was_made_with(tmp_path):
    model = bl.get_model(path := written(tmp_path))
    fit = bl.estimate(model, DATA)
    model.step.__globals__["rules"].W = 2.0
    expected = fit.parameters[PHI] / 2 * DATA["y"].iloc[-1]
    assert fit.forecast(1, draws=0)["mean"][0] == pytest.approx(expected)
    fit.save(tmp_path / "fit.zip")
    assert bl.load(tmp_path / "fit.zip", path).parameters == fit.parameters
    with pytest.raises(bl.BoundedLabError, match="has changed in: 'W'"):
        bl.load(tmp_path / "fit.zip", model)
    assert fit.with_parameters(**{"\u03c6": 0.1}).changes == {PHI: 0.1}


def test_a_fit_goes_on_in_a_process_that_cannot_import_its_model(tmp_path):
    fit = bl.estimate(written(tmp_path / "away"), DATA, progress=True)
    expected = fit.forecast(2, draws=0)["mean"][1]
    code = (
        "import pickle, sys; print(pickle.load(sys.stdin.buffer).forecast(2, draws=0)['mean'][1])"
    )
    found = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(fit))
    assert float(found) == pytest.approx(expected)


def test_a_built_in_fit_is_pickled_and_its_data_give_its_likelihood():
    from statsmodels.datasets import macrodata

    us = macrodata.load_pandas().data[["year", "quarter", "realgdp", "cpi", "tbilrate"]]
    columns = {"output": "realgdp", "prices": "cpi", "rate": "tbilrate"}
    fit = bl.estimate("animal_spirits", us, method="exact", starts=1, columns=columns)
    model = bl.get_model("animal_spirits")
    assert model.log_likelihood(fit.parameters, fit.data) == pytest.approx(fit.objective)
    assert pickle.loads(pickle.dumps(fit)).shocks().equals(fit.shocks())


def test_a_likelihood_takes_dated_rows_oldest_first(tmp_path):
    model, values = bl.get_model(written(tmp_path)), {PHI: 1.0, "s": 1.0}
    expected, backwards = model.log_likelihood(values, DATA.to_numpy()), DATA[::-1]
    column = backwards.reset_index(names="date")
    years = backwards.set_axis(range(2020, 1960, -1))
    for data in (backwards, DATA.to_period("Q")[::-1], column.astype({"date": str}), years):
        assert model.log_likelihood(values, data) == expected
    assert model.log_likelihood(values, pa.table(column)) == expected
    with pytest.warns(bl.EstimateWarning, match="absent after 2002-01-01"):
        model.log_likelihood(values, DATA.drop(DATA.index[9]))


def test_no_output_replaces_an_input(tmp_path):
    DATA.to_csv(data := tmp_path / "data.csv.zip")
    (link := tmp_path / "link").symlink_to(data)
    fit, before = bl.estimate(model := written(tmp_path), data), data.read_bytes()
    for write, path in (
        (fit.save, data),
        (fit.save, link),
        (fit.to_latex, data),
        (fit.save, model),
    ):
        with pytest.raises(bl.BoundedLabError, match="an input"):
            write(path)
    assert data.read_bytes() == before
