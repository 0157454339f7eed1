"""What the search for the paper's numbers tried, and how far each reading gets."""

from collections import Counter
from collections.abc import Mapping

from boundedlab.errors import MissingDataError
from boundedlab.report.exhibit import Content
from boundedlab.report.frames import where
from boundedlab.report.statistics import value_of
from boundedlab.report.table import Cell, Heading, Number, Rows, Table
from boundedlab.report.text import Text, tex
from boundedlab.report.verdicts import ComparedNumber, Verdict
from boundedlab.report.wording import greek, outcomes
from boundedlab.studies.animal_spirits.exhibits import causes, common, versions
from boundedlab.studies.animal_spirits.exhibits.common import Run
from boundedlab.studies.animal_spirits.exhibits.versions import Place

J = tex("$J$")
_WORDS = {
    "logit": "As printed",
    "equal": "Equal",
    "swapped": "Swapped",
    "targeters": "No extrapolators",
    "lagged": "t-2",
    "last_forecast": "t-1",
    "fixed_point": "Fixed point",
    "one_path": "One path",
    "samples": "Samples",
}


def searched(run: Run) -> Content:
    results, settings = run["variants"], run.settings
    tables = [
        build(run)
        for name, build in (("data_search", _data_table), ("model_search", _model_table))
        if len(results.table(name))
    ]
    left_out = " ".join(results.value("left_out"))
    if not tables:
        raise MissingDataError(left_out or "The settings ask for no search.")
    caption = (
        f"The search, over {versions.tried(run)}. First, the rational model's "
        + J
        + " at its published estimate, and its fit, on each choice of data. "
    )
    if len(results.table("data_search")):
        caption += outcomes(results.table("data_search")) + " "
    if settings.model_search and len(results.table("model_search")):
        sample = settings.model_search.sample
        caption += (
            "Second, each bounded column's " + J + " at its published estimate, from one long "
            f"simulation, on the data “{sample.label}” filtered from "
            f"{versions.filter_start(sample)}. The versions vary the shares of the two inflation "
            "rules, the forecast that is scored, and whether moments come from the whole path or "
            "are averaged over samples as long as the data. A published estimate is a mean over "
            "seeds, so even the authors' own model need not give exactly their value there. "
        )
    return Content(tables, caption + (f"Some rows are left out. {left_out}" if left_out else ""))


def side_by_side(run: Run) -> Content:
    columns, others = run.settings.columns, versions.of_variants(run).values()
    every = [versions.as_printed(run), *others]
    rows: Rows = []
    for row in ("J", "alpha", "kappa", "sigma_pi", "tau", "beta"):
        spec = ".1f" if row == "J" else ".2f"
        rows += [Heading(J if row == "J" else greek(row))]
        rows.append(["Published", *(_published(run, row, column, spec) for column in columns)])
        for one in every:
            found = (one.numbers.get((row, column)) for column in columns)
            cells = (None if n is None else Number(value_of(n), spec) for n in found)
            rows.append([one.label, *cells])
    groups = ["", *map(common.intensity, columns.values())]
    values = Table(["Reading", *map(common.kind, columns.values())], rows, groups)
    counts: Rows = [[one.label, *_counts(one.verdicts)] for one in every]
    heads: list[Text] = ["Numbers that match", "Estimates", "Interval ends", tex("$J$ and $p$")]
    caption = "The main rows of Table 1 under each reading, and how many of its numbers match. "
    caption += "".join(f"{one.label}: {causes.departures(one.variant)}. " for one in others)
    caption += (
        f"All but the first were found by searching {versions.tried(run)}. A search that starts "
        "at the published estimate and stalls there matches it, which shows only that a local "
        "optimiser can stop at that point."
        if others
        else "The other readings lack their data."
    )
    return Content([values, Table(heads, counts)], caption)


def _counts(verdicts: Mapping[Place, ComparedNumber]) -> list[Cell]:
    judged: Counter[int] = Counter()
    matching: Counter[int] = Counter()
    for (row, _), one in verdicts.items():
        kind = 2 if row in ("J", "p") else int(" " in row)
        judged[kind] += one.verdict != Verdict.NOT_COMPARABLE
        matching[kind] += one.verdict == Verdict.MATCHES
    return [f"{matching[n]} of {judged[n]}" if judged[n] else "no verdicts" for n in range(3)]


def _published(run: Run, row: str, column: str, spec: str) -> Cell:
    found = run.published("table_1").get((row, column))
    return None if found is None else Number(float(found.value), spec)


def _data_table(run: Run) -> Table:
    column = run.settings.rational
    names = run.settings.columns[column].free
    estimates = [_published(run, name, column, ".2f") for name in names]
    published = _published(run, "J", column, ".1f")
    rows: Rows = [["Published", None, published, *estimates, published]]
    for found in run["variants"].table("data_search").to_dict("records"):
        sample = run.settings.data_search[found["sample"]]
        rows.append(
            [
                sample.label or found["sample"],
                versions.filter_start(sample),
                Number(found["at_point"], ".1f"),
                *(Number(found[name], ".2f") for name in names),
                Number(found["objective"], ".1f"),
            ]
        )
    columns: list[Text] = ["Data", "Filter from", J, *map(greek, names), J]
    groups = ["", "", "Published point", *["Estimated afresh"] * (len(names) + 1)]
    return Table(columns, rows, groups, label_columns=2)


def _model_table(run: Run) -> Table:
    table, keys = (
        run["variants"].table("model_search"),
        ["inflation_shares", "timing", "simulation"],
    )
    specs = {name: run.settings.columns[name] for name in table["cell"].unique()}
    rows: Rows = [["Published", None, None, *(_published(run, "J", one, ".0f") for one in specs)]]
    for version in table[keys].drop_duplicates().to_dict("records"):
        found = where(table, **{key: version[key] for key in keys})["at_point"]
        rows.append([*(_WORDS[version[key]] for key in keys), *(Number(j, ",.0f") for j in found)])
    columns = ["Inflation shares", "Scored", "Moments", *map(common.kind, specs.values())]
    return Table(columns, rows, ["", "", "", *map(common.intensity, specs.values())], 3)
