"""The study as the report shows it."""

from pathlib import Path

from boundedlab.report.exhibit import Exhibit, Study
from boundedlab.report.text import tex
from boundedlab.studies.heuristic_switching.exhibits import (
    claims,
    extras,
    readings,
    simulations,
    us_estimates,
)

STUDY = Study(
    title="Heuristic switching",
    authors="Kukacka and Sacht (2021)",
    reference=(
        "Kukacka, J. and S. Sacht (2021). Estimation of Heuristic Switching in Behavioral "
        "Macroeconomic Models. Economics Working Paper 2021-01, Kiel University."
    ),
    journal=(
        "Kukacka, J. and S. Sacht (2023). Estimation of heuristic switching in behavioral "
        "macroeconomic models. Journal of Economic Dynamics and Control 146, 104585. "
        "doi:10.1016/j.jedc.2022.104585."
    ),
    finding=tex(
        "The estimator works as the paper says. US switching is significant by the exact "
        r"likelihood, but weaker than published. The bias in $\tau$ comes from the kernel."
    ),
    key_figure="extra_bias_figure",
    account=Path(__file__).parents[1] / "account.md",
    exhibits=[
        Exhibit("table_1", "Monte Carlo estimates by simulated ML", simulations.table_1),
        Exhibit("table_2", "Estimates on US data", us_estimates.table_2),
        Exhibit("extra_us_readings", "Table 2 with the authors' search", readings.us_table),
        Exhibit("table_3", "Alternative sets of forecasting rules", simulations.table_3),
        Exhibit("table_4", "Monte Carlo estimates by simulated moments", simulations.table_4),
        Exhibit("extra_moment_readings", "Table 4 with another search", readings.moments_table),
        Exhibit("figure_1", "Simulated-ML estimates by sample length", simulations.figure_1),
        Exhibit("figure_2", "Profiles of the simulated likelihood", simulations.figure_2),
        Exhibit("figure_3", "The switching model at other parameters", simulations.figure_3),
        Exhibit("figure_4", "The rational model at other parameters", simulations.figure_4),
        Exhibit("figure_5", tex(r"The switching model with $\tau$ fixed"), simulations.figure_5),
        Exhibit("figure_6", "Other forecasting rules", simulations.figure_6),
        Exhibit("figure_7", "The switching model with memory", simulations.figure_7),
        Exhibit("figure_8", "Simulated-moment estimates by sample length", simulations.figure_8),
        Exhibit("extra_bias_table", tex(r"The bias in $\tau$, by estimator"), extras.bias_table),
        Exhibit(
            "extra_bias_figure", tex(r"Where the bias in $\tau$ comes from"), extras.bias_figure
        ),
        Exhibit("extra_memory", "Memory, known and ignored", extras.memory),
        Exhibit("extra_us_exact", "US estimates by the exact likelihood", us_estimates.exact),
        Exhibit(
            "extra_us_steps", "From the exact to the simulated US estimates", us_estimates.steps
        ),
    ],
    claims=claims.CLAIMS,
    monte_carlo=("table_1", "table_4"),
)
