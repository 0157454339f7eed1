"""Labels and sentences that every study's exhibits need."""

from collections.abc import Iterable

import pandas as pd

from boundedlab.report.text import Rich, tex

MINUS = "\N{MINUS SIGN}"


def greek(parameter: str) -> Rich:
    """The symbol for a name such as `tau`, `phi_y` or `sigma_pi`."""
    letter, _, index = parameter.partition("_")
    subscript = {"": "", "pi": r"_\pi"}.get(index, f"_{{{index}}}")
    return tex(f"$\\{letter}{subscript}$")


def signed(value: float, decimals: int = 1) -> str:
    return f"{value:.{decimals}f}".replace("-", MINUS)


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves "SD" and "GDP" alone."""
    return text[:1].upper() + text[1:]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    *first, last = words
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def fit_counts(fits: int, failed: int, stalled: int, diverged: int = 0) -> str:
    """How many fits went wrong, and what became of them."""
    problems = {
        "gave no estimate because the series diverged": diverged,
        "failed to give an estimate": failed,
        "stopped before converging (still included)": stalled,
    }
    found = [f"{count:,} {problem}" for problem, count in problems.items() if count]
    if not found:
        return f"All {fits:,} fits converged." if fits > 1 else "The fit converged."
    return f"Of {counted(fits, 'fit')}, {listed(found)}."


def outcomes(fits: pd.DataFrame) -> str:
    """`fit_counts` for a table with a row for each fit."""
    lost = fits["objective"].isna()
    diverged = int(fits["diverged"].sum()) if "diverged" in fits else 0
    stalled = int((~fits["converged"] & ~lost).sum())
    return fit_counts(len(fits), int(lost.sum()) - diverged, stalled, diverged)


def tally(tables: Iterable[pd.DataFrame]) -> str:
    """The runs of each experiment, one table each, and their `outcomes`."""
    tables = list(tables)
    runs = listed((f"{count:,}" for count in sorted({len(table) for table in tables})), "or")
    return f"Runs per experiment: {runs}. {outcomes(pd.concat(tables))}"
