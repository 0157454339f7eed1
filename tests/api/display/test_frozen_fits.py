"""Files that a release saved, which every later one must open. Never remake them.

`1-built-in.zip` is a fit to statsmodels' US data, with phi_pi changed afterwards. `1-own.zip` is a
posterior of `sticky.py` on a simulation. Each `.json` has what that release read from its file.
"""

import json

import numpy as np
import pytest
from api.display.conftest import HERE, MODEL, us_levels

import boundedlab as bl

SAVED = HERE / "saved"


@pytest.mark.parametrize("name", ["1-built-in", "1-own"])
def test_the_tables_are_those_that_were_saved(name):
    fit = bl.load(SAVED / f"{name}.zip")
    found = (fit.original or fit).to_dict(intervals=True)
    expected = json.loads((SAVED / f"{name}.json").read_text("utf-8"))
    assert {key: found[key] for key in expected} == expected


def test_a_built_in_fit_goes_on():
    changed = bl.load(SAVED / "1-built-in.zip")
    fit, problem = changed.original, changed.problem
    assert changed.changes == {"phi_pi": 2.0}
    assert (problem.options.rules, problem.options.exclude) == ("A1", ("2001Q3",))
    assert problem.likelihood()(fit.parameters)[0].sum() == pytest.approx(fit.objective, abs=1e-6)
    past, levels = fit.observations().dropna(), us_levels()
    np.testing.assert_allclose(past[["output", "rate"]], levels.loc[past.index].iloc[:, ::2])
    ahead = changed.forecast(1, draws=0).set_index("variable")
    assert str(ahead["date"]["output"]) == "2007Q1"
    assert ahead["mean"]["output"] == pytest.approx(levels["realgdp"]["2007Q1"], rel=0.02)


def test_a_users_model_is_still_recognised(tmp_path):
    fit = bl.load(SAVED / "1-own.zip", model=MODEL)
    rho, last = fit.parameters["ρ"], fit.data.iloc[-1, 0]
    ahead = fit.forecast(1).set_index("variable")["mean"]["y"]
    assert ahead == pytest.approx(rho * 4 * np.tanh(last / 4), abs=1e-6)
    assert np.average(fit.draws["ρ"], weights=fit.draws["weight"]) == pytest.approx(rho)
    # Only the digests can see a branch that is never taken.
    source = MODEL.read_text("utf-8").replace("return C", "return 0.0 if value > 1e9 else C")
    (tmp_path / "model.py").write_text(source, "utf-8")
    with pytest.raises(bl.BoundedLabError, match="changed in: 'squashed'"):
        bl.load(SAVED / "1-own.zip", model=tmp_path / "model.py")
