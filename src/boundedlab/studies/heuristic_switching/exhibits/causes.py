"""Why a number differs from the paper's, by row and column."""

from boundedlab.report.verdicts import UNTESTED, ComparedNumber, Verdict
from boundedlab.studies.heuristic_switching.exhibits import readings
from boundedlab.studies.heuristic_switching.exhibits.common import Run

# Fewer runs widen a tolerance, so a match alone does not confirm a cause.
MOST_GAP_LEFT = 0.5


def table_1(row: str, column: str) -> str:
    if row.endswith("median"):
        return ""
    return (
        "Suspected: chance. The standard error of a 2.5% quantile of a few hundred runs is itself "
        "noisy, so some of the table's many tail comparisons miss."
    )


def table_2(row: str, column: str) -> str:
    """For the columns that no reading tests."""
    if (row, column) == ("phi_pi 2.5%", "rational_d"):
        return (
            "Suspected: runs that ended without a unique stable solution, which the paper does not "
            "check. With the column's other values, the published end has none."
        )
    return (
        "Suspected: the search. The authors' code fits the rational model by differential "
        "evolution, without a check of determinacy, and gives column All 1,000 draws."
    )


def table_4(row: str, column: str) -> str:
    """For the columns that no reading tests."""
    return (
        "Suspected: another search and simulation length, neither of which the paper states. "
        "The run tests this at 500 quarters only."
    )


def tested(run: Run, exhibit: str) -> dict[tuple[str, str], str]:
    """Notes by row and column, for the columns that were also computed under other readings.

    A reading confirms a cause if the number matches under it, it closes half of the gap, and it
    matches more of the column than ours does.
    """
    notes = {}
    for column, variants in readings.OTHERS.get(exhibit, {}).items():
        ours = readings.compared(run, exhibit, column, readings.ours(exhibit, column))
        others = [(one, readings.compared(run, exhibit, column, one)) for one in variants]
        for row in ours:
            notes[row, column] = _note(row, ours, others)
    return notes


def _note(
    row: str,
    ours: readings.Comparisons,
    others: list[tuple[readings.Variant, readings.Comparisons]],
) -> str:
    failed = ""
    for variant, theirs in others:
        if row not in theirs or theirs[row].verdict == Verdict.NOT_COMPARABLE:
            return UNTESTED
        outcome = (
            f"{variant.cause}. That gives {theirs[row].reproduced:.3f} here, and matches "
            f"{readings.matches(theirs)} of the column's {len(ours)} numbers against our "
            f"{readings.matches(ours)}."
        )
        closer = _gap(theirs[row]) <= MOST_GAP_LEFT * _gap(ours[row])
        better = readings.matches(theirs) > readings.matches(ours)
        if theirs[row].verdict == Verdict.MATCHES and closer and better:
            return f"{'Chosen to match' if variant.chosen else 'Shown'}: {outcome}"
        failed = f"Unexplained: our test did not confirm {outcome}"
    return failed


def _gap(comparison: ComparedNumber) -> float:
    return abs(comparison.reproduced - float(comparison.published.value))
