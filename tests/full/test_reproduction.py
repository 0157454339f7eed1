import pandas as pd
import pytest

from boundedlab.pipeline.config import our_studies
from boundedlab.replication.check import check

pytestmark = pytest.mark.full

PAPERS_EXHIBITS = {
    "heuristic_switching": 12,
    "brock_hommes": 54,
    "animal_spirits": 3,
    "cognitive_discounting": 11,
    "lower_bound": 9,
}


def test_no_number_drifted(report):
    outcome = check(str(report))
    assert outcome.exit_code == 0, str(outcome)


def test_every_exhibit_of_the_papers_is_listed(report):
    exhibits = pd.read_csv(report / "exhibits.csv")
    theirs = exhibits[~exhibits["exhibit"].str.startswith("extra_")]
    theirs = theirs[~theirs["study"].isin(our_studies())]
    assert theirs["study"].value_counts().to_dict() == PAPERS_EXHIBITS
    assert all((report / file).is_file() for file in exhibits["file"].dropna())


def test_with_the_papers_data_none_is_missing(folder_report):
    assert set(pd.read_csv(folder_report / "exhibits.csv")["status"]) == {"built"}
