"""The study as the report shows it."""

from functools import partial
from pathlib import Path

from boundedlab.report.exhibit import Exhibit, Study
from boundedlab.studies.cognitive_discounting.exhibits import (
    chart,
    claims,
    curves,
    readings,
    system,
    theory,
)

# The paper's table, figure, curve and design, in its order.
_CURVES = [
    (3, 2, "is", "95", "The IS curve at 95%"),
    (4, 3, "phillips", "95", "The Phillips curve at 95%"),
    (5, 4, "is", "90_short", "The IS curve at 90%"),
    (6, 5, "phillips", "90_short", "The Phillips curve at 90%"),
]

STUDY = Study(
    title="Cognitive discounting",
    authors="Andrade, Cordeiro and Lambais (2022)",
    reference=(
        "Andrade, J., P. Cordeiro and G. Lambais (2022). Estimating a Behavioral New Keynesian "
        "Model. Working paper, arXiv:1912.07601, version of 13 January 2022."
    ),
    finding=(
        "The results on identification replicate, but none of those on US data does on our "
        "baseline. The paper defines neither its data nor its bounds, and the estimate of the "
        "discount turns on both."
    ),
    key_figure="extra_profiles",
    account=Path(__file__).parents[1] / "account.md",
    exhibits=[
        Exhibit("table_1", "Maximum-likelihood estimates of the system", system.table_1),
        Exhibit("table_2", "Robust LM intervals for the system", system.table_2),
        *(
            Exhibit(f"table_{n}", f"{title}: sets", partial(curves.table, curve=c, design=d))
            for n, _, c, d, title in _CURVES
        ),
        Exhibit("figure_1", "The two-step procedure", theory.figure_1),
        *(
            Exhibit(
                f"figure_{n}", f"{title}: joint sets", partial(curves.figure, curve=c, design=d)
            )
            for _, n, c, d, title in _CURVES
        ),
        Exhibit(
            "extra_specification_chart", "The choice of data and bounds", chart.specification_chart
        ),
        Exhibit("extra_profiles", "Profile likelihoods", readings.profiles),
        Exhibit("extra_closed_form", "The closed form against the solver", theory.closed_form),
        Exhibit("extra_rank", "What the autocovariances identify", theory.rank),
        Exhibit("extra_size", "The size of the Wald and LM tests", theory.size),
        Exhibit("extra_coverage", "Coverage under weak instruments", theory.coverage),
    ],
    claims=claims.CLAIMS,
    monte_carlo=("table_2",),
)
