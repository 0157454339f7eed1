import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab.estimators.posterior.inference_data import equal_weights
from boundedlab.pipeline.config import load_study
from boundedlab.report.claims import Reason
from boundedlab.studies.lower_bound import plan
from boundedlab.studies.lower_bound.exhibits.claims import CLAIMS
from boundedlab.studies.lower_bound.exhibits.judging import mostly, posterior_mean, reading
from boundedlab.studies.lower_bound.exhibits.policy_findings import weaker, wider
from boundedlab.studies.lower_bound.exhibits.posteriors import PRINTED, SETUPS


def plane(first, second, cells=100):
    return pd.DataFrame({"a": np.arange(cells) < first, "b": np.arange(cells) < second})


@given(st.integers(5, 100), st.integers(0, 100))
def test_a_region_is_wider_only_by_five_points_or_more(first, second):
    assert wider("", plane(first, second), "a", "b", True).holds is (first - second >= 5)


def test_planes_that_are_hardly_solved_decide_nothing():
    found = wider("", plane(4, 0), "a", "b", True)
    assert (found.holds, found.reason) == (None, Reason.NOT_IDENTIFIED)


@pytest.mark.parametrize(("draws", "holds"), [(100, None), (10_000, True)])
def test_a_gap_over_the_bar_must_also_exceed_its_noise(draws, holds):
    solved = plane(0.58 * draws, 0.5 * draws, draws).assign(draw=range(draws))
    assert wider("", solved, "a", "b", True).holds is holds


def test_the_error_of_a_resampled_mean_covers_the_truth():
    """The posterior is a standard normal, and a cell is solved with a chance that depends on it."""
    generator, covered = np.random.default_rng(0), 0
    for _ in range(400):
        points = generator.normal(1.5, 2, 800)
        rows = np.tile(equal_weights(np.exp((points - 1.5) ** 2 / 8 - points**2 / 2), 600), 4)
        solved = generator.standard_normal(len(rows)) < 2 * points[rows]
        mean, error = posterior_mean(pd.Series(solved), pd.Series(rows))
        covered += abs(mean - 0.5) < 1.96 * error
    assert 0.92 <= covered / 400 <= 0.98


@pytest.mark.parametrize(
    ("events", "draws", "holds"),
    [
        ([True] * 4, range(4), None),
        ([True] * 40, [0] * 40, None),
        ([True] * 35 + [False] * 5, range(40), True),
        ([True] * 25 + [False] * 15, range(40), None),
        ([False] * 40, range(40), False),
    ],
)
def test_a_majority_needs_enough_distinct_draws(events, draws, holds):
    assert mostly(pd.Series(events), pd.Series(draws)) is holds


def test_draws_without_a_solution_are_counted_and_have_no_say():
    ratios = [0.5] * 20 + [np.nan] * 30
    impacts = pd.DataFrame({"output": ratios, "inflation": 0.25, "case": range(50)})

    def judged(impacts):
        impacts = impacts.assign(draw=impacts["case"])
        return weaker("", impacts, lambda one: one[["output", "inflation"]], True)

    assert judged(impacts).holds
    assert judged(impacts).evidence == (
        "medians of 50% and 25%, both smaller at 20 of 20 draws, with no solution at 30 more"
    )
    assert judged(impacts.assign(inflation=1.1)).holds is False
    assert judged(impacts[20:]).reason == Reason.NOT_IDENTIFIED


def test_only_readings_that_the_text_allows_have_a_vote():
    roles = {name: reading(name, (True, ""), True).role(PRINTED) for name in SETUPS}
    assert [name for name in roles if roles[name] != "no vote"] == [
        PRINTED,
        "Prior on the variance",
    ]
    assert all(claim.primary for claim in CLAIMS)
    assert [claim.source for claim in CLAIMS if claim.main] == ["Abstract; section 4.1"]


def test_the_last_run_of_a_posterior_sees_all_the_others():
    settings = load_study("lower_bound", "paper", {"runs": 3}).settings
    tasks = {task.name: task for task in plan.tasks(settings)}
    names = plan.converged_runs(settings, ["bounded_nominal"])
    assert [tasks[name].settings.is_last for name in names] == [False, False, True]
    assert list(tasks[names[2]].after) == ["sample", *names[:2]]
    assert "check_paper_bounded_notional" in tasks["regions"].after
