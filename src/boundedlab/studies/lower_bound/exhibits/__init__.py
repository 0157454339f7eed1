"""The study as the report shows it."""

from pathlib import Path

from boundedlab.report.exhibit import Exhibit, Study
from boundedlab.studies.lower_bound.exhibits import (
    claims,
    estimates,
    numerics,
    policy,
    readings,
    series,
)

STUDY = Study(
    title="The zero lower bound",
    authors="Hirose, Iiboshi, Shintani and Ueda (2022)",
    reference=(
        "Hirose, Y., H. Iiboshi, M. Shintani and K. Ueda (2022). Estimating a Behavioral New "
        "Keynesian Model with the Zero Lower Bound. CARF Working Paper F-535, University of Tokyo."
    ),
    finding=(
        "With the measurement errors as printed, rational expectations fit better than bounded "
        "rationality, against the paper. Bounded rationality weakens forward guidance, as it says."
    ),
    key_figure="figure_5-2",
    account=Path(__file__).parents[1] / "account.md",
    exhibits=[
        Exhibit("table_1", "Priors", estimates.table_1),
        Exhibit("table_2", "Posteriors and marginal likelihoods", estimates.table_2),
        Exhibit("figure_1", "Filtered series", series.figure_1),
        Exhibit("figure_2", "Likelihood increments and filtered rates", series.figure_2),
        Exhibit("figure_3", "Spells at the bound", policy.figure_3),
        Exhibit("figure_4", "Regions of convergence", policy.figure_4),
        Exhibit("figure_5", "Forward guidance", policy.figure_5),
        Exhibit("figure_a1", "The particle filters compared", numerics.figure_a1),
        Exhibit("figure_a2", "Filtered series in the four models", series.figure_a2),
        Exhibit("extra_readings", "The ranking under each reading", readings.extra_readings),
        Exhibit("extra_bayes_path", "When the evidence arises", readings.extra_bayes_path),
        Exhibit("extra_checks", "Other grids and other data", readings.extra_checks),
        Exhibit("extra_accuracy", "Accuracy of the solution", numerics.extra_accuracy),
        Exhibit(
            "extra_filter_choice", "Noise and cost of the filters", numerics.extra_filter_choice
        ),
        Exhibit("extra_stages", "The paper's sampler, stage by stage", estimates.extra_stages),
        Exhibit(
            "extra_failures", "Parameter values without a likelihood", estimates.extra_failures
        ),
    ],
    claims=claims.CLAIMS,
)
