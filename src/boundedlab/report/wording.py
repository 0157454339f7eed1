"""Labels and sentences that every study's exhibits need."""

from collections.abc import Iterable

import pandas as pd

from boundedlab.report.text import Rich, tex


def greek(parameter: str) -> Rich:
    """The symbol for a name such as `tau`, `phi_y` or `sigma_pi`."""
    letter, _, index = parameter.partition("_")
    subscript = {"": "", "pi": r"_\pi"}.get(index, f"_{{{index}}}")
    return tex(f"$\\{letter}{subscript}$")


def tally(tables: Iterable[pd.DataFrame]) -> str:
    """How many fits there were, and how many went wrong. Each table is one experiment's."""
    tables = list(tables)
    rows = pd.concat(tables)
    runs = " or ".join(f"{count:,}" for count in sorted({len(table) for table in tables}))
    lost = rows["objective"].isna()
    diverged = int(rows["diverged"].sum()) if "diverged" in rows else 0
    stalled = int((~rows["converged"] & ~lost).sum())
    divergence = f"{diverged:,} series diverged, " if "diverged" in rows else ""
    return (
        f"Runs: {runs} each. Of {len(rows):,} in all, {divergence}{lost.sum() - diverged:,} fits "
        f"failed and {stalled:,} stopped before converging; only the last are included."
    )
