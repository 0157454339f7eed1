"""The object that is given is the one that is fitted, and no edit leaks."""

import pickle

import pytest
from scipy import stats

import boundedlab as bl

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
SWITCHING = "heuristic_switching"


@pytest.fixture
def by_option(levels):
    return bl.estimate(
        SWITCHING, levels, starts=2, fix={"phi_r": 0.8}, bounds={"sigma_y": (0.003, 3.0)}
    )


def edited():
    model = bl.get_model(SWITCHING)
    model.fixed["phi_r"], model.bounds["sigma_y"] = 0.8, (0.003, 3.0)
    return model


def replaced():
    return bl.get_model(SWITCHING).replace(fix={"phi_r": 0.8}, bounds={"sigma_y": (0.003, 3.0)})


@pytest.mark.parametrize("make", [edited, replaced])
def test_an_edit_is_fitted_saved_and_does_not_leak(make, levels, by_option, tmp_path):
    fit = bl.estimate(model := make(), levels, starts=2)
    assert (fit.fixed, fit.parameters) == (by_option.fixed, by_option.parameters)
    assert bl.get_model(SWITCHING).fixed["phi_r"] == 0
    model.fixed["phi_r"] = 0.1
    assert fit.shocks().equals(by_option.shocks())
    fit.save(tmp_path / "fit.zip")
    assert bl.load(tmp_path / "fit.zip").shocks().equals(by_option.shocks())


def test_no_mapping_is_shared_between_two_models():
    one = bl.get_model(SWITCHING)
    for key in ("bounds", "fixed", "priors", "usual", "meanings", "domains"):
        getattr(one, key)["new"] = 1
        assert "new" not in getattr(bl.get_model(SWITCHING), key)


def test_other_attributes_count_too(levels):
    model = bl.get_model(SWITCHING)
    model.given = 20
    assert len(bl.estimate(model, levels, starts=1).shocks()) == len(levels) - 1 - 20


def test_replace_leaves_the_model_as_it_was(example):
    model = example("learning")
    first, *rest = before = list(model.bounds)
    other = model.replace(fix={first: model.bounds[first][1]}, priors={rest[0]: stats.norm(0, 1)})
    assert (list(model.bounds), dict(model.priors)) == (before, {})
    assert (list(other.bounds), list(other.priors)) == (rest, rest[:1])
    assert first in other.replace(bounds={first: (0.1, 0.2)}).bounds


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fix": {"phir": 1}}, "no parameter 'phir'. Did you mean 'phi_r'"),
        ({"fix": {"phi_r": 2}}, "between 0 and 1"),
        ({"fix": {"tau": "a"}}, "needs a finite number"),
        ({"fix": ["tau"]}, "takes a dict"),
        ({"bounds": {"tau": (1, 0)}}, "the lower one first"),
        ({"fix": {"tau": 1}, "bounds": {"tau": (0, 1)}}, "both fixed and given bounds"),
        ({"priors": {"nu": ("normal", 1, 1)}}, "'nu' is not estimated"),
        ({"priors": {"tau": ("betta", 0.5, 0.1)}}, "Did you mean 'beta'"),
    ],
)
def test_a_bad_change_is_named(changes, message):
    with pytest.raises(bl.BoundedLabError, match=message):
        bl.get_model(SWITCHING).replace(**changes)


def test_a_prior_means_the_same_in_every_form_and_place(prices, tmp_path):
    model, options = bl.get_model("brock_hommes"), {"fix": {"b2": 0, "g2": 1.6}, "particles": 30}
    fits = [
        bl.estimate(model, prices, priors={"beta": ("normal", 1, 0.001)}, **options),
        bl.estimate(model, prices, priors={"beta": stats.norm(1, 0.001)}, **options),
        bl.estimate(
            model.replace(priors={"beta": stats.norm(1, 0.001)}), prices, method="smc", **options
        ),
    ]
    assert fits[0].parameters["beta"] == pytest.approx(1, abs=0.05)
    assert fits[0].parameters == fits[1].parameters == fits[2].parameters
    fits[2].save(tmp_path / "fit.zip")
    assert bl.load(tmp_path / "fit.zip").intervals().equals(fits[0].intervals())


@pytest.mark.parametrize("option", [{"particles": 50}, {"lags": 2}, {"priors": {"beta": (0, 1)}}])
def test_an_option_without_effect_is_named(prices, option):
    fit = bl.estimate("brock_hommes", prices, method="exact", **option)
    assert f"The option '{next(iter(option))}' has no effect" in " ".join(fit.warnings)
    assert "no effect" not in " ".join(bl.estimate("brock_hommes", prices, starts=2).warnings)


def test_a_model_that_was_pickled_has_no_edits(prices):
    model = pickle.loads(pickle.dumps(bl.get_model("brock_hommes")))
    assert bl.estimate(model, prices).parameters == bl.estimate("brock_hommes", prices).parameters
