"""The study as the report shows it."""

from pathlib import Path

from boundedlab.report.exhibit import Study

STUDY: Study = Study(
    title="Animal spirits",
    authors="Jang and Sacht (2014)",
    reference="",
    account=Path(__file__).parents[1] / "account.md",
    exhibits=[],
    claims=[],
)
