"""Programs as they were written against earlier releases."""

import sys
import types

import pytest

import boundedlab as bl

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")


def test_a_model_s_module_of_options_still_fits(prices):
    from boundedlab.own_data.built_in import brock_hommes
    from boundedlab.own_data.user_data import UserData

    options = brock_hommes.Options(fix={"b2": 0})
    outcome = brock_hommes.estimate(UserData(prices, options), options, print)
    fit = bl.estimate("brock_hommes", prices, fix={"b2": 0})
    assert (outcome.fit.parameters, outcome.fixed) == (fit.parameters, fit.fixed)
    assert fit.problem.solve().standard_errors == fit.standard_errors
    assert fit.problem.peaks[0].height == pytest.approx(fit.objective)


def test_a_study_s_own_data_file_is_found_fitted_and_loaded(example, monkeypatch, tmp_path):
    from boundedlab.own_data.method_options import MethodOptions
    from boundedlab.own_data.named_series import named_sample
    from boundedlab.own_data.problem import Problem

    model = example("garch")

    class Options(MethodOptions):
        method: str = "exact"

    def problem_on(sample, options, say):
        bounds, fixed = options.parameters(model.bounds, model.fixed, {})
        return Problem(model, options, sample, bounds, fixed, say)

    def estimate(data, options, say):
        return problem_on(named_sample(data, model.observed, {}, options, 4), options, say).solve()

    study = types.SimpleNamespace(TITLE="Mine", EXPECTS="", MEANINGS={}, Options=Options)
    study.estimate, study.problem_on = estimate, problem_on
    (tmp_path / "studies" / "mine").mkdir(parents=True)
    (tmp_path / "studies" / "mine" / "own_data.py").touch()
    monkeypatch.setattr("boundedlab.catalogue.lookup.PACKAGE", tmp_path)
    monkeypatch.setitem(sys.modules, "boundedlab.studies.mine.own_data", study)
    data = model.simulate(
        {name: 0.7 * low + 0.3 * high for name, (low, high) in model.bounds.items()}, 300
    )
    fit, direct = bl.estimate("mine", data), bl.estimate(model, data)
    assert (fit.title, fit.parameters, fit.warnings) == ("Mine", direct.parameters, direct.warnings)
    fit.save(tmp_path / "fit.zip")
    assert bl.load(tmp_path / "fit.zip").shocks().equals(direct.shocks())
