"""The five built-in models behind the one interface."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import boundedlab as bl
from boundedlab.cli import main
from boundedlab.core.linear.kalman import kalman_filter
from boundedlab.data import observables
from boundedlab.estimators.likelihood.analytic_scores import scored
from boundedlab.estimators.moments.covariance_matching import CovarianceMatching
from boundedlab.interface.fit import Box
from boundedlab.models.animal_spirits import setup as animal_spirits
from boundedlab.models.brock_hommes import setup as brock_hommes
from boundedlab.models.brock_hommes.market import Market
from boundedlab.models.brock_hommes.model import BrockHommes
from boundedlab.models.cognitive_discounting import gabaix
from boundedlab.models.cognitive_discounting import setup as cognitive_discounting
from boundedlab.models.lower_bound import setup as lower_bound
from boundedlab.models.lower_bound.model import PAPERS_GRID, Numerics
from boundedlab.pipeline.config import load_study
from boundedlab.pipeline.context import Context
from boundedlab.settings import QuarterSpan
from boundedlab.studies.cognitive_discounting import sample
from boundedlab.studies.lower_bound.estimation import numerics_of
from boundedlab.studies.lower_bound.settings import NumericalVariant

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")
# One parameter of each that a few hundred periods pin down.
SHARP = {
    "animal_spirits": "phi_r",
    "brock_hommes": "noise_intensity",
    "cognitive_discounting": "sigma_s",
    "heuristic_switching": "sigma_y",
    "lower_bound": "sigma_a",
}


BUILT_IN = list(SHARP)


def all_but_one(name):
    model = bl.get_model(name)
    return {key: model.usual[key] for key in model.bounds if key != SHARP[name]}


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_likelihood_is_highest_near_the_values_of_a_simulation(name):
    model, key = bl.get_model(name), SHARP[name]
    data = model.simulate({}, periods=200, seed=1)
    assert list(data) == list(model.variables)
    low, true, high = (
        model.log_likelihood({key: k * model.usual[key]}, data) for k in (0.6, 1, 1.4)
    )
    assert true > max(low, high) + 5


def test_a_missing_ability_is_named():
    model = bl.get_model("lower_bound")
    with pytest.raises(bl.BoundedLabError, match="lower_bound does not offer draws of the next"):
        bl.estimate(model, model.simulate({}, periods=50), method="simulated")
    with pytest.raises(bl.BoundedLabError, match="does not offer a normal law"):
        scored(model, np.zeros((9, 3)), {}, [])
    with pytest.raises(bl.BoundedLabError, match="does not offer autocovariances"):
        CovarianceMatching(model, Box({}), {}).implied(9, np.random.default_rng(0))


def test_cognitive_discounting_has_the_kalman_filter_s_likelihood_after_two_quarters():
    model = bl.get_model("cognitive_discounting")
    data, system = model.simulate({}, periods=60), gabaix.state_space(model.complete({}))
    terms = kalman_filter(system, data.to_numpy()).log_likelihoods
    assert model.log_likelihood({}, data) == pytest.approx(terms[2:].sum())


def test_a_market_without_switching_has_the_likelihood_of_an_autoregression():
    model = BrockHommes(Market(3, gross_rate=1.01), scale=20)
    values = {"beta": 0, "g2": 1.8, "b2": 0.3, "g3": -0.6, "b3": 0, "noise_intensity": 0.5}
    x = model.simulate(values, periods=300)["deviation"].to_numpy()
    terms = norm.logpdf(x[3:], (0.4 * x[2:-1] + 0.1 * 20) / 1.01, 0.5 * 20 / 1.01)
    assert model.log_likelihood(values, x) == pytest.approx(terms.sum())
    # Not being one of the five as they come, it is fitted like a user's model.
    held = {name: value for name, value in values.items() if name != "g2"}
    fit = bl.estimate(model, x, method="simulated", fix=held, starts=1)
    assert fit.parameters["g2"] == pytest.approx(1.8, abs=0.4)


def test_the_command_simulates_a_built_in_model(capsys):
    assert (
        main(["simulate", "lower_bound", "--set", "sigma_b=3,rho_b=0.85", "--periods", "400"]) == 0
    )
    path = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert path["rate"].min() == 0 > path["notional_rate"].min()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["heuristic_swiching"], "Did you mean 'heuristic_switching'"),
        (["animal_spirits", "--set", "sigma_y=-1"], "'sigma_y' must be above 0"),
        (["cognitive_discounting", "--set", "m_bar=1,phi_pi=0.9,phi_x=0"], "indetermina"),
        (["brock_hommes", "--set", "g2=4"], "diverges"),
    ],
)
def test_a_simulation_that_cannot_be_says_why(words, message, capsys):
    with pytest.raises(SystemExit, match="1"):
        main(["simulate", *words])
    assert message in capsys.readouterr().err


def test_fitting_loads_neither_the_studies_nor_the_pipeline():
    code = f"""
import sys, warnings
import boundedlab as bl
warnings.simplefilter("ignore")
for name, fix in { ({name: all_but_one(name) for name in BUILT_IN})!r}.items():
    effort = dict(schedule="fixed", particles=16, filter_particles=8) if "lower" in name else {{}}
    bl.estimate(name, bl.get_model(name).simulate({{}}, 60), fix=fix, starts=1, **effort)
layers = "boundedlab.studies", "boundedlab.pipeline", "snakemake"
assert not (loaded := [name for name in sys.modules if name.startswith(layers)]), loaded
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_defaults_of_estimate_are_the_settings_of_the_studies():
    study = {name: load_study(name, "paper").settings for name in BUILT_IN}
    one, model = study["cognitive_discounting"], bl.get_model("cognitive_discounting")
    assert (model.bounds, model.fixed) == (one.likelihood.bounds, dict(one.calibration))
    assert {name: tuple(dict(a).values()) for name, a in one.gmm.grid} == cognitive_discounting.GRID
    one, model = study["animal_spirits"], bl.get_model("animal_spirits")
    assert one.estimator.initial == animal_spirits.INITIAL
    assert all(one.estimator.bounds[name][1] == ends[1] for name, ends in model.bounds.items())
    one = study["brock_hommes"]
    specifications = one.estimates.specifications | one.checks.specifications
    for variant, starts in brock_hommes.STARTS.items():
        theirs = specifications[f"{variant}_61".replace("two_types", "switching")].model
        assert (theirs.starts, theirs.bounded) == (starts, brock_hommes.BOUNDED.get(variant, ()))
    one, model = study["lower_bound"], bl.get_model("lower_bound")
    assert model.priors == {name: tuple(dict(law).values()) for name, law in one.priors.items()}
    assert model.fixed == dict(one.specification.calibration)
    assert (
        numerics_of(NumericalVariant.of(one.specification, splines=one.splines)) == model.numerics
    )
    assert numerics_of(one.specification) == Numerics(PAPERS_GRID)
    assert one.filter_particles == lower_bound.FILTER_PARTICLES
    assert one.importance.guided_particles == lower_bound.GUIDED_FOR_WEIGHTS


@pytest.mark.parametrize("optional", [[], ["potential", "natural_rate", "labour_share"]])
def test_a_user_s_levels_are_prepared_like_the_baseline_of_cognitive_discounting(optional):
    sources = {"output": "GDPC1", "prices": "GDPDEF", "rate": "FEDFUNDS", "potential": "GDPPOT"}
    sources |= {"natural_rate": "natural_rate", "labour_share": "PRS85006173"}
    quarters, draw = pd.period_range("1990Q1", "2009Q4", freq="Q"), np.random.default_rng(0).normal
    roles = ["output", "prices", "rate", *optional]
    series = {role: pd.Series(np.exp(draw(0.01, 0.01, 80).cumsum()), quarters) for role in roles}
    span = QuarterSpan(start="1991Q1", end="2009Q4")
    settings = load_study("cognitive_discounting").settings
    named = {sources[role]: one.to_timestamp() for role, one in series.items()}
    built = sample.build(
        settings.sample.model_copy(update={"span": span}), Context(0, series=named)
    )
    definition = sample.nearest(settings.baseline, built["ingredients"].columns)
    expected = sample.observables(built["ingredients"], definition)
    pd.testing.assert_frame_equal(observables.less_linear_trends(series, span), expected)
