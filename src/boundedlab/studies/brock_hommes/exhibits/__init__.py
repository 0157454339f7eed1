"""The study as the report shows it."""

from pathlib import Path

from boundedlab.report.exhibit import Study
from boundedlab.studies.brock_hommes.settings import Settings

STUDY: Study[Settings] = Study(
    title="Brock-Hommes asset pricing",
    authors="Kukacka and Barunik (2016)",
    reference=(
        "Kukacka, J. and J. Barunik (2016). Simulated ML Estimation of Financial Agent-Based "
        "Models. IES Working Paper 07/2016, Charles University."
    ),
    account=Path(__file__).parents[1] / "account.md",
    exhibits=[],
    claims=[],
)
