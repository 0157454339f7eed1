"""The study as the report shows it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from boundedlab.report.exhibit import Content, Exhibit, Study
from boundedlab.report.text import Text, tex
from boundedlab.studies.brock_hommes.exhibits import (
    index_figures,
    index_tables,
    optimisers,
    shape_figures,
    simulation_figures,
    simulation_tables,
)
from boundedlab.studies.brock_hommes.exhibits.claims import CLAIMS
from boundedlab.studies.brock_hommes.exhibits.common import PAPER_INDICES, Run
from boundedlab.studies.brock_hommes.settings import Settings

BETA_ALONE = tex(r"Estimates of $\beta$ from one random start, with the other parameters known. ")
DRAWN = BETA_ALONE + "Each run draws the chartists' trends and biases anew."
TOGETHER = tex(r"Joint estimates of $\beta$ and the beliefs, from one random start, ")
SIGNED = " Each belief is bounded by zero on one side."
GRIDS: dict[int, tuple[Text, Text]] = {
    4: ("Fixed beliefs", BETA_ALONE + "The beliefs are drawn once, and serve all runs."),
    5: ("Noise of the wrong scale", DRAWN),
    10: ("Normal noise", DRAWN),
    11: ("Normal noise and a higher interest rate", DRAWN),
    12: ("Normal noise and off-centre bounds", DRAWN),
    13: ("Uniform noise over the normal's range", DRAWN),
    14: ("Uniform noise with the normal's variance", DRAWN),
    15: ("The spread of beliefs, with moderate noise", DRAWN),
    16: ("The spread of beliefs, with large noise", DRAWN),
    17: ("The spread of beliefs, with the least noise", DRAWN),
    18: ("The spread of beliefs, with very little noise", DRAWN),
    19: ("Noise of the wrong law", DRAWN),
    20: ("Two types, with moderate noise", TOGETHER + "in a market of two types."),
    21: ("Two types, with large noise", TOGETHER + "in a market of two types."),
    22: ("Three types, with moderate noise", TOGETHER + "in a market of three types." + SIGNED),
    23: ("Three types, with large noise", TOGETHER + "in a market of three types." + SIGNED),
}


def _tables() -> list[Exhibit[Settings]]:
    grid, estimates = simulation_tables.grid_table, index_tables.estimates_table
    every, brief = ("median", "mean", "sd"), ("median", "sd")
    excerpt = partial(grid, "table_10", DRAWN + " These are two panels of Table 10.", panels="hi")
    two = "Simulated-ML estimates with fundamentalists and one type of chartist."
    three = "Simulated-ML estimates with fundamentalists, trend followers and contrarians."
    fixed = "Simulated-ML estimates with a fixed fraction of fundamentalists, and no switching."
    return [
        Exhibit("table_3", "Normal noise: the two main cases", excerpt),
        *(
            Exhibit(f"table_{number}", title, partial(grid, f"table_{number}", introduction))
            for number, (title, introduction) in GRIDS.items()
        ),
        Exhibit("table_6", "The deviations of six stock indices", index_tables.table_6),
        Exhibit("table_7", "Two types on the data", partial(estimates, "switching_", every, two)),
        Exhibit(
            "table_8", "Three types on the data", partial(estimates, "three_types_", brief, three)
        ),
        Exhibit(
            "table_24", "Fixed fractions on the data", partial(estimates, "fraction_", every, fixed)
        ),
    ]


def _figures() -> list[Exhibit[Settings]]:
    lengths, shares = simulation_figures.by_length, simulation_figures.SHARES_OF_RUNS
    simulated, observed = shape_figures.simulated_profiles, shape_figures.observed_profiles
    spread = index_figures.rolling_spread
    builders: dict[int, tuple[str, Callable[[Run], Content]]] = {
        1: ("A first search without bounds", simulation_figures.figure_1),
        2: ("Estimates by the length of the series", partial(lengths, ["0.5", "10"], [1.0])),
        3: ("The likelihood with five types", partial(simulated, "figure_3", ["beta"], ["all"])),
        4: (
            "The likelihood with two types: switching",
            partial(simulated, "figure_4", ["beta"], ["0.5", "3", "10"]),
        ),
        5: ("The likelihood of the two-type model on the data", partial(observed, "switching_")),
        6: ("The rolling SD of the trend: S&P 500", partial(spread, ["sp500"])),
        7: ("Runs, periods and draws: weak switching", partial(lengths, ["0", "0.5"], shares)),
        8: ("Runs, periods and draws: strong switching", partial(lengths, ["3", "10"], shares)),
        9: ("Estimates by the size of the noise", simulation_figures.figure_9),
        10: (
            "The likelihood with two types: beliefs",
            partial(simulated, "figure_4", ["g2", "b2"], ["0.5"]),
        ),
        11: ("Likelihood surfaces with two types", shape_figures.figure_11),
        24: ("Likelihood surfaces on the data", shape_figures.figure_24),
        25: ("The contrarians' trend", index_figures.figure_25),
        26: ("The likelihood of the fraction model on the data", partial(observed, "fraction_")),
        33: (
            "The rolling SD of the trend: Europe and Asia",
            partial(spread, ["dax", "ftse", "hsi", "nikkei"]),
        ),
    }
    for n, (index, name) in enumerate(PAPER_INDICES.items()):
        builders[27 + n] = f"Rolling estimates: {name}", partial(index_figures.rolling, index)
        for offset, window in enumerate((61, 241)):
            data = partial(index_figures.data, index, f"switching_{window}")
            builders[12 + 2 * n + offset] = f"{name} and its {window}-day mean", data
    return [Exhibit(f"figure_{number}", *builders[number]) for number in sorted(builders)]


STUDY = Study(
    title="Brock-Hommes asset pricing",
    authors="Kukacka and Barunik (2016)",
    reference=(
        "Kukacka, J. and J. Barunik (2016). Simulated ML Estimation of Financial Agent-Based "
        "Models. IES Working Paper 07/2016, Charles University."
    ),
    finding=(
        "The estimator works. Switching is insignificant by the usual tests, but not by the "
        "paper's own once the search converges. The share of fundamentalists is not identified."
    ),
    key_figure="extra_ridge",
    account=Path(__file__).parents[1] / "account.md",
    exhibits=[
        *sorted(_tables(), key=lambda table: int(table.name.removeprefix("table_"))),
        *_figures(),
        Exhibit("extra_outcomes", "Why runs are lost", simulation_tables.extra_outcomes),
        Exhibit("extra_optimiser", "What an early stop does", optimisers.extra_optimiser),
        Exhibit("extra_exact", "Exact maximum likelihood", index_tables.extra_exact),
        Exhibit("extra_ridge", "The fraction is not identified", index_figures.extra_ridge),
        Exhibit("extra_trailing", "Estimates with a trailing mean", index_tables.extra_trailing),
        Exhibit("extra_indices", "Rolling estimates side by side", index_figures.extra_indices),
        Exhibit("extra_simplex", "What a rough likelihood does", optimisers.extra_simplex),
    ],
    claims=CLAIMS,
    journal=(
        "Kukacka, J. and J. Barunik (2017). Estimation of financial agent-based models with "
        "simulated maximum likelihood. Journal of Economic Dynamics and Control 85, 21-45."
    ),
    monte_carlo=[f"table_{number}" for number in (3, 4, 5, *range(10, 24))],
)
