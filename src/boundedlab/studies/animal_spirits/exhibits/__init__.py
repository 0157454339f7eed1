"""The study as the report shows it."""

from functools import partial
from pathlib import Path

from boundedlab.report.exhibit import Exhibit, Study
from boundedlab.report.text import tex
from boundedlab.studies.animal_spirits.exhibits import checks, claims, dynamics, estimates, search

STUDY = Study(
    title="Animal spirits",
    authors="Jang and Sacht (2014)",
    reference=(
        "Jang, T.-S. and S. Sacht (2014). Animal Spirits and the Business Cycle: Empirical "
        "Evidence from Moment Matching. Economics Working Paper 2014-06, Kiel University."
    ),
    journal="Metroeconomica 67(1), 76-113, 2016.",
    finding=tex(
        r"As printed, the bounded model passes the paper's lenient $\chi^2$ test, but fits worse "
        "than the rational one. It fits as well with the GDP deflator, which the paper rules out "
        "and we found by search."
    ),
    key_figure="figure_2",
    account=Path(__file__).parents[1] / "account.md",
    exhibits=[
        Exhibit("table_1", "Estimates of the rational and bounded models", estimates.table_1),
        Exhibit(
            "extra_table_1_deflator",
            "Table 1 on the GDP deflator",
            partial(estimates.table_1_under, "deflator"),
        ),
        Exhibit(
            "extra_table_1_targeters",
            "Table 1 without extrapolators of inflation",
            partial(estimates.table_1_under, "targeters"),
        ),
        Exhibit("extra_versions", "Table 1 under each reading, side by side", search.side_by_side),
        Exhibit("extra_search", tex("The search for the published $J$"), search.searched),
        Exhibit("figure_1", "Observed and simulated gaps, and group shares", dynamics.figure_1),
        Exhibit("figure_2", "Covariance profiles", dynamics.figure_2),
        Exhibit("extra_memory", "Estimates of memory", checks.memory),
        Exhibit("extra_us", "Estimates on US data", checks.us),
        Exhibit("extra_j_tests", tex("Bootstrap $J$ tests"), checks.j_tests),
        Exhibit("extra_readings", "Timings and other readings of the model", checks.readings),
        Exhibit("extra_data", "Sensitivity to the data", checks.data_choices),
        Exhibit("extra_recovery", "Which parameters the moments recover", checks.recovery),
    ],
    claims=claims.CLAIMS,
)
