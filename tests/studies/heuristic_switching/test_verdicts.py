"""Claims and causes on made-up fits, whose right verdict is known."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from boundedlab.errors import ConfigError
from boundedlab.files import workflow_root
from boundedlab.pipeline.config import load_study
from boundedlab.report.exhibit import Evidence
from boundedlab.report.verdicts import read_published
from boundedlab.settings import validate
from boundedlab.studies.heuristic_switching.exhibits import causes, claims, readings
from boundedlab.studies.heuristic_switching.settings import EstimatorSettings

SETTINGS = load_study("heuristic_switching").settings
TABLE_2 = read_published(workflow_root() / "data/published/heuristic_switching/table_2.csv")
NAMES = ["chi", "alpha", "tau", "kappa", "phi_y", "phi_pi", "phi_r", "eta", "iota", "mu", "gamma"]


def scatter(runs=300):
    return norm.ppf((np.arange(runs) + 0.5) / runs)


def evidence(**tasks):
    """Every parameter is near 5, where no published number is, unless `tasks` says otherwise."""
    results = {}
    for task in ("us", "us_checks", "us_readings", "baseline", "memory"):
        section = getattr(SETTINGS, task)
        far = dict.fromkeys(NAMES, 5 + 0.01 * scatter())
        frame = pd.concat(
            pd.DataFrame(far | {"cell": cell} | tasks.get(task, {}))
            for cell in getattr(section, "columns", None) or section.cells
        )
        results[task] = SimpleNamespace(table=lambda name, frame=frame: frame)
    ends = pd.DataFrame(tasks.get("us_intervals"), columns=["cell", "parameter", "low", "high"])
    results["us_intervals"] = SimpleNamespace(table=lambda name: ends)
    return Evidence(
        SETTINGS, "paper", results, dict.fromkeys(results, ()), {}, {"table_2": TABLE_2}
    )


def reading(finding, name):
    return next(one for one in finding.readings if one.name == name)


@pytest.mark.parametrize(
    ("median", "spread", "verdict", "holds"),
    [(0.76, 1, "differs", False), (1.42, 1, "matches", True), (0.76, 6, "matches", None)],
)
def test_the_claim_on_gamma_agrees_with_the_scoreboard(median, spread, verdict, holds):
    run = evidence(us={"gamma": median + spread * scatter()})
    column = readings.compared(
        run, "table_2", "switching_all", readings.ours("table_2", "switching_all")
    )
    assert column["gamma median"].verdict == verdict
    assert reading(claims.us_gamma(run), claims.OURS).holds is holds


@pytest.mark.parametrize(("estimate", "holds"), [(0.7, False), (0.82, None), (1.3, True)])
def test_phi_pi_is_below_one_only_beyond_its_sampling_error(estimate, holds):
    exact = {"phi_pi": estimate, "phi_pi_sandwich_se": 0.1}
    finding = claims.us_taylor_principle(evidence(us_checks=exact))
    assert reading(finding, "Exact likelihood").holds is holds
    assert finding.decided_by(claims.OURS).holds


@pytest.mark.parametrize(("high", "holds"), [(0.1, True), (0.7, None)])
def test_an_estimate_on_a_bound_is_judged_by_its_interval(high, holds):
    exact = {"phi_pi": 0.82, "phi_pi_sandwich_se": 0.1, "phi_y": 0, "phi_y_sandwich_se": np.nan}
    run = evidence(us_checks=exact, us_intervals=[("switching_exact", "phi_y", 0, high)])
    assert reading(claims.us_inflation_comes_first(run), "Exact likelihood").holds is holds


@pytest.mark.parametrize(("factor", "holds"), [(1, False), (2, None), (3, True)])
def test_memory_ruins_an_estimate_if_it_doubles_the_error(factor, holds):
    run = evidence(
        baseline={"mu": 0.5 + 0.1 * scatter()}, memory={"mu": 0.5 + factor * 0.1 * scatter()}
    )
    assert claims.memory_ruins_estimates(run, ["mu"]).holds is holds


@pytest.mark.parametrize(
    ("gamma", "word"),
    [
        (1.49 + scatter(), "Shown"),
        (3 + scatter(), "Unexplained"),
        # This one matches only because its tolerance is wide.
        (4.5 + 30 * scatter(), "Unexplained"),
        (np.r_[1.49 + scatter(5), np.full(295, np.nan)], "Unexplained"),
    ],
)
def test_a_cause_is_shown_only_if_its_reading_closes_the_gap(gamma, word):
    notes = causes.tested(evidence(us_readings={"gamma": gamma}), "table_2")
    assert notes["gamma median", "switching_b"].startswith(f"{word}:")


@pytest.mark.parametrize(("method", "search"), [("moments", "barrier"), ("exact", "evolution")])
def test_a_search_that_does_not_suit_the_method_is_refused(method, search):
    with pytest.raises(ConfigError, match=f"'{method}' cannot use the search '{search}'"):
        validate(EstimatorSettings, {"method": method, "search": search})
