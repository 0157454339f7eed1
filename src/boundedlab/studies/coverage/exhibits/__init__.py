"""The chapter on coverage."""

from pathlib import Path

from boundedlab.report.exhibit import Exhibit, Study
from boundedlab.studies.coverage.exhibits import shares

STUDY = Study(
    title="Do the intervals cover the truth?",
    authors="boundedlab",
    reference="",
    account=Path(__file__).parents[1] / "account.md",
    exhibits=[
        Exhibit("figure_1", "Coverage of every parameter", shares.picture),
        Exhibit("table_1", "Coverage by model, point and parameter", shares.table),
    ],
    claims=[],
    finding=shares.finding,
    key_figure="figure_1",
)
