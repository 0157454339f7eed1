"""Why a number of Table 1 differs, as far as the run's other readings can show it."""

from collections.abc import Sequence

from boundedlab.report.verdicts import Verdict
from boundedlab.report.wording import listed
from boundedlab.studies.animal_spirits.exhibits import versions
from boundedlab.studies.animal_spirits.exhibits.common import Run
from boundedlab.studies.animal_spirits.exhibits.versions import Version
from boundedlab.studies.animal_spirits.settings import PARAMETERS, ReadingVariant

UNTESTED = (
    "Suspected: the prices, the extrapolators of inflation or the search. This run lacks the data, "
    "the settings or the seeds to test them."
)
_SHARES = {
    "equal": "equal shares of the inflation rules",
    "swapped": "the shares of the inflation rules swapped",
    "targeters": "no extrapolators of inflation",
}
_SEARCHES = {
    "from_initial": "one local search from a textbook calibration",
    "from_published": "one local search from the published estimate",
}


def witnesses(run: Run) -> list[Version]:
    """The readings that may explain a difference, from the nearest to the printed paper."""
    if run.caveats("variants"):
        return []
    return [*versions.of_variants(run).values(), *versions.of_data_search(run)]


def cause(
    row: str, column: str, printed: Version, readings: Sequence[Version], bounded: bool
) -> str:
    judged = [
        one
        for one in readings
        if (row, column) in one.verdicts
        and one.verdicts[row, column].verdict != Verdict.NOT_COMPARABLE
        and not (one.at_point and row in PARAMETERS)
    ]
    if not judged:
        return UNTESTED
    estimate = row.partition(" ")[0]
    for one in judged:
        # Any reading hits some numbers by chance. It must do better on the column as a whole,
        # and give an interval's estimate along with its end.
        better = one.matches_in(column) > printed.matches_in(column)
        if better and one.matches(row, column) and one.matches(estimate, column):
            ours = one.verdicts[row, column].reproduced
            place = ", when computed at the published estimate" if one.at_point else ""
            return (
                f"Chosen to match: it is {ours:.3f} with {departures(one.variant, bounded)}"
                f"{place}. We found that reading by search."
            )
    values = [one.verdicts[row, column].reproduced for one in judged]
    unexplained = (
        "Unexplained: no reading that improves this column gives it"
        f"{' together with its estimate' if row != estimate else ''}. "
        f"All our readings give {min(values):.3f} to {max(values):.3f}."
    )
    return (bounded and _search_cause(row, column, judged)) or unexplained


def departures(variant: ReadingVariant, bounded: bool = True) -> str:
    sample = variant.sample
    parts = [f"the data “{sample.label}” filtered from {versions.filter_start(sample)}"]
    if bounded:
        averaged = "moments averaged over short samples" if variant.simulation == "samples" else ""
        parts += [_SHARES.get(variant.inflation_shares, ""), averaged]
        parts.append(_SEARCHES.get(variant.search, ""))
    return listed(filter(None, parts))


def _search_cause(row: str, column: str, judged: Sequence[Version]) -> str:
    """Compare the readings that differ in nothing but the search, which the paper leaves open."""

    def problem(one: Version) -> object:
        return one.variant.sample, one.variant.inflation_shares, one.variant.simulation

    local = [one for one in judged if one.variant.search != "full"]
    peers = [one for one in judged if local and problem(one) == problem(local[0])]
    if len(peers) < 2:
        return ""
    found = [one.verdicts[row, column] for one in peers]
    low, high = min(one.reproduced for one in found), max(one.reproduced for one in found)
    if high - low <= max(one.tolerance for one in found):
        return ""
    moves = (
        f"the search, which the paper does not describe. Under “{peers[0].label}”, "
        f"{len(peers)} searches give {low:.3f} to {high:.3f}, which is more than the tolerance"
    )
    if low <= float(found[0].published.value) <= high:
        return f"Chosen to match: it turns on {moves} and includes the published value."
    return f"Suspected: {moves} but does not reach the published value."
