"""Periods that are left out have no say in a fit."""

import numpy as np
import pytest

from boundedlab import estimate
from boundedlab.catalogue.lookup import set_up
from boundedlab.estimators.moments.matching import sample_target
from boundedlab.estimators.posterior.sampler import summed
from boundedlab.pipeline.config import load_study
from boundedlab.studies.heuristic_switching import estimation
from boundedlab.studies.heuristic_switching.settings import EstimatorSettings, Specification
from boundedlab.studies.lower_bound import estimation as lower_bound
from boundedlab.studies.lower_bound.settings import Filter

pytestmark = pytest.mark.filterwarnings("ignore::boundedlab.EstimateWarning")


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("heuristic_switching", {"method": "simulated", "starts": 1, "draws": 20}),
        ("animal_spirits", {"method": "exact", "starts": 1}),
        ("animal_spirits", {"method": "moments", "expectations": "rational", "starts": 1}),
        ("cognitive_discounting", {"starts": 1, "fix": {"m_bar": 0.8}}),
        ("cognitive_discounting", {"method": "gmm"}),
    ],
)
def test_a_fit_does_not_depend_on_what_is_left_out(levels, model, options):
    sound = levels.loc["1984":"2005"]
    slump = sound.copy()
    slump.loc["1995Q2":"1995Q3"] *= [0.85, 1.1, 9]
    fits = [estimate(model, one, exclude="1995Q2:1995Q3", **options) for one in (sound, slump)]
    assert fits[0].to_dict() == fits[1].to_dict()
    assert fits[0].sample["observations"] == len(sound) - 3
    # The stand-ins for those quarters do not count either.
    ready = fits[0].data.iloc[:, :3].set_axis(["output_gap", "inflation", "rate"], axis=1)
    assert estimate(model, ready, **options).objective != pytest.approx(fits[0].objective, abs=0.01)


def test_the_likelihood_loses_the_quarters_and_those_that_have_them_as_lags(levels):
    fit = estimate("heuristic_switching", levels, method="exact", starts=1, exclude="1980Q2")
    spec = Specification(
        model="baseline",
        values=fit.fixed,
        bounds=dict.fromkeys(fit.parameters, (0, 99)),
        estimator=EstimatorSettings(method="exact", floor=0),
    )
    terms, _ = estimation.log_likelihood(spec, fit.data.to_numpy(), 10, None)(fit.parameters)
    quarters = fit.data.index[3:]
    kept = (quarters < "1980Q2") | (quarters > "1981Q2")
    assert fit.objective == pytest.approx(terms[kept].sum())


def test_leaving_out_the_last_quarters_ends_the_sample(levels):
    options = {"method": "exact", "starts": 1}
    left_out = estimate("heuristic_switching", levels, exclude="2008:2010", **options)
    assert (
        left_out.parameters
        == estimate("heuristic_switching", levels, end=2007, **options).parameters
    )


def test_moments_average_over_the_pairs_that_remain(shocks):
    mask = np.zeros(shocks.shape, bool)
    mask[300:900] = True
    target = sample_target(np.ma.masked_array(np.where(mask, 99, shocks), mask), 1, 0)
    x = np.where(mask, np.nan, shocks)[:, 0]
    x -= np.nanmean(x)
    assert target.moments[0] == pytest.approx(np.nanmean(x**2))
    assert target.moments[6] == pytest.approx(np.nanmean(x[1:] * x[:-1]), rel=0.01)
    assert target.standard_errors[0] == pytest.approx(np.nanstd(x**2) / np.sqrt(600))


def test_the_likelihood_of_prices_loses_the_days_left_out(prices):
    fit = estimate("brock_hommes", prices, method="exact", exclude="2005Q1", fix={"beta": 0})
    x, days, rate = fit.data["deviation"].to_numpy(), fit.data.index, 1.0001
    p, scale = fit.parameters, fit.statistics["deviation_sd"]
    # With no switching, half of the traders follow the trend.
    noise = rate * x[3:] - (p["g2"] * x[2:-1] + p["b2"] * scale) / 2
    sd = p["noise_intensity"] * scale
    terms = np.log(rate / sd) - (noise / sd) ** 2 / 2 - np.log(2 * np.pi) / 2
    kept = (days[3:] < "2005") | (days[3:] > "2005-04-05")
    assert fit.objective == pytest.approx(terms[kept].sum())


def test_the_particle_likelihood_loses_the_quarters_left_out(levels):
    settings, model = load_study("lower_bound").settings, "bounded_notional"
    spec, choice = settings.specification, Filter(method="guided", particles=16)
    options = {"start": 1990, "end": 2005, "exclude": "1991Q1", "schedule": "fixed"}
    problem, values = (
        set_up("lower_bound", levels, options).problem,
        settings.published_means[model],
    )
    data, given = problem.series, (problem.model.fixed | values, 16)
    height = summed(problem.model, data, [], *given)([], np.random.default_rng(0))
    solution = lower_bound.solve_model(spec, model, values)
    terms = lower_bound.run_filter(
        spec, solution, data, choice, np.random.default_rng(0)
    ).increments
    assert height == pytest.approx(terms[:4].sum() + terms[8:].sum())
