"""What a report shows first, and the recorded verdicts beside a quick run's."""

import importlib
import re

import pandas as pd
import pytest

from boundedlab.errors import MissingDataError
from boundedlab.pipeline.config import known_studies, paper_studies
from boundedlab.report import recorded
from boundedlab.report.build import build_opening
from boundedlab.report.cell_notes import GONE_AT_PAPER_SCALE, cell_notes, packed_scores
from boundedlab.report.chapter import Chapter, Opening, Score, StoredExhibit, StoredPart
from boundedlab.report.documents import document, pages, scoreboard, write_report
from boundedlab.report.exhibit import Study
from boundedlab.report.page_names import page_names
from boundedlab.report.tallies import by_group, replication
from boundedlab.report.text import to_csv_field

QUICK = {"name": "test", "scale": "quick", "data": "bundled", "seed": 0}
PAPER = QUICK | {"scale": "paper", "data": "folder"}


def exhibit(name, stems=(), scores=()):
    parts = [StoredPart(kind="figure", stem=stem) for stem in stems]
    texts = dict.fromkeys(("name", "label", "title", "caption", "program"), name)
    return StoredExhibit(**texts, status="built", parts=parts, caveats=[], tasks=[], scores=scores)


def chapter(name="study", outcome=None, verdict="matches", ours_is=1.5, **more):
    score = Score(
        row="=a",
        column="b",
        published="1.4",
        reproduced=ours_is,
        tolerance=1,
        verdict=verdict,
        note="",
    )
    fields = {
        "claims": [{"statement": "-It <b>is</b>.", "outcome": outcome, "evidence": ""}]
        * bool(outcome),
        "exhibits": [exhibit("figure_1", ["figure_1"], [score])],
        "opening": Opening(finding=f"Found in {name}.", key_figure="figure_1"),
    }
    names = dict.fromkeys(("name", "title", "authors", "reference"), name)
    return Chapter(**names, account=[], inputs={}, seconds={}, **fields | more)


def shipped(name):
    return importlib.import_module(f"boundedlab.studies.{name}.exhibits").STUDY


@pytest.fixture
def past(tmp_path, monkeypatch):
    """A record that is written as a real one is, and in which the claim fails."""
    write_report(tmp_path / "past", [chapter("study", "does not hold", "differs", 9.25)], PAPER)
    monkeypatch.setattr(recorded, "FOLDER", tmp_path / "past")


def test_the_record_stands_beside_a_quick_run_and_enters_none_of_its_lists(past, tmp_path):
    chapters = [chapter("study", "holds"), chapter("unrecorded", "holds")]
    write_report(tmp_path, chapters, QUICK)
    page = (tmp_path / "chapter-study.html").read_text()
    assert re.search(r'"label recorded"><span[^>]*>does not hold<.*\n.*\n.*>holds<', page)
    assert "<em>Recorded at paper scale:</em> 1 differ." in page
    packed = packed_scores(chapters, recorded.read_recorded(recorded.FOLDER))
    assert [[run[0:3:2] for run in one[4][0][3:]] for one in packed["exhibits"]] == [
        [["1.5", "matches"], ["9.25", "differs"]],
        [["1.5", "matches"]],
    ]
    source = (tmp_path / "report.tex").read_text()
    assert re.search(r"& \\doesnotholdclaim & .* & \\holdsclaim", source)
    assert set(pd.read_csv(tmp_path / "claims.csv")["outcome"]) == {"holds"}
    assert (tmp_path / "scoreboard.csv").read_text() == scoreboard(chapters)
    assert (tmp_path / "frontispiece.svg").stat().st_size > 1000


def test_a_run_at_paper_scale_stands_alone(past):
    page = document("report.html", [chapter("study", "holds")], PAPER, "")
    assert "Recorded at" not in page.partition("</main>")[0]


def test_the_shipped_record_is_read_to_the_counts_of_its_own_summary():
    studies = recorded.read_recorded(recorded.FOLDER)
    summary = pd.read_csv(recorded.FOLDER / "summary.csv", index_col="study")
    assert set(studies) == set(summary.index) == set(paper_studies())
    for name, study in studies.items():
        counts = [*study.outcomes.values()]
        counts += [count for tally in by_group(study).values() for count in vars(tally).values()]
        assert counts == summary.loc[name].tolist()[: len(counts)]
        assert set(study.claims) == {to_csv_field(one.statement) for one in shipped(name).claims}


@pytest.mark.parametrize("name", known_studies())
def test_every_study_has_a_finding_and_a_key_figure(name):
    assert shipped(name).finding
    assert shipped(name).key_figure


def test_papers_come_first_and_each_chapter_opens_on_its_finding():
    chapters = [chapter("mine", own=True), chapter("race", ours=True), chapter("paper", "holds")]
    page = document("report.html", chapters, PAPER, "")
    assert re.findall(r'<th scope="row"><a href="#(\w+)"', page) == ["paper", "race", "mine"]
    assert re.findall(r'<h2 id="(\w+)">.*\n.*\n<p class="finding">', page) == [
        "paper",
        "race",
        "mine",
    ]
    assert page.count('class="key-figure"') == 3
    assert page.count("We replicate:") == page.count("replicates no paper") == 1


@pytest.mark.parametrize(
    ("named", "shown"), [("b", "b"), ("b-2", "b-2"), ("b-3", "b"), ("no_data", "a"), ("", None)]
)
def test_a_key_figure_that_lacks_data_gives_way_to_another(named, shown):
    exhibits = [exhibit("no_data"), exhibit("a", ["a"]), exhibit("b", ["b", "b-2"])]
    one = chapter(exhibits=exhibits, opening=Opening(key_figure=named))
    assert (one.key_figure and one.key_figure.stem) == shown
    assert (one.key_exhibit and one.key_exhibit.name) == (shown and shown[0])


def test_only_a_finding_that_the_run_did_not_compute_is_marked_recorded():
    def opening(**declared):
        return build_opening(Study("t", "a", "r", None, [], [], **declared), "this run")

    def lacking(_):
        raise MissingDataError("Needs a file.")

    assert opening(finding="Text.") == Opening(finding="Text.", recorded=True)
    assert opening(finding=lambda run: f"From {run}.") == Opening(finding="From this run.")
    assert opening(finding=lacking) == Opening(finding="Needs a file.")
    with pytest.raises(ValueError, match="no exhibit 'figure_9'"):
        opening(key_figure="figure_9")


def main_result(outcome, **more):
    claim = {"statement": "Prices are <sticky>.", "outcome": outcome, "evidence": "", "main": True}
    return chapter(claims=[claim | {"primary": "printed"} | more])


def test_the_opening_and_the_chapter_lead_with_whether_the_paper_replicated():
    chapters = [main_result("does not hold", agree=2, disagree=1), chapter("index", own=True)]
    written = pages(chapters, PAPER)
    assert list(written) == page_names(["study", "index"], has_papers=True)
    assert len(written) == 5
    source = document("report.tex", chapters, PAPER, "")
    opening, rest = source.split(r"\section{study}")
    for text in (written["index.html"], written["chapter-study.html"], opening, rest):
        said = text.index("The main result is not reproduced from the paper")
        assert text.index("Did it replicate?") < said < text.index("The main claim: Prices are")
        assert "<sticky>" not in text
    for text in (written["chapter-study.html"], rest):
        parts = ["come out as printed?", "Is that robust?", "2 agree, 1 disagrees", "Primary read"]
        assert sorted(parts, key=text.index) == parts


def test_a_quick_run_leads_with_the_recorded_verdict_and_says_so(tmp_path, monkeypatch):
    write_report(tmp_path, [main_result("holds")], PAPER)
    monkeypatch.setattr(recorded, "FOLDER", tmp_path)
    chapters = [main_result("cannot tell", reason="stand-in data"), chapter("race", ours=True)]
    written = pages(chapters, QUICK)
    assert "<em>Recorded:</em> <strong>The main result replicates." in written["index.html"]
    assert "Did it replicate? As recorded at paper scale" in written["chapter-study.html"]
    source = document("report.tex", chapters, QUICK, "")
    assert "As recorded at paper scale: The main result replicates." in source


def test_a_report_of_one_chapter_is_one_page():
    assert list(pages([chapter()], PAPER)) == ["index.html"]


def test_a_note_names_its_cells_and_blames_no_paper_for_a_gap_that_the_full_run_lacks():
    def score(row, verdict, note=""):
        return chapter().scores[0].model_copy(update={"row": row, "verdict": verdict, "note": note})

    guess = "Suspected: the paper's search."
    table = exhibit("table_1", scores=[score(row, "differs", guess) for row in "xyz"])
    then = [score("x", "matches"), score("y", "differs"), score("z", "differs")]
    past = recorded.Recorded(numbers={"table_1": {(one.row, "b"): one for one in then}})
    assert cell_notes(table, past) == [
        ("differs", "x: b", GONE_AT_PAPER_SCALE),
        ("differs", "y: b; z: b", guess),
    ]
    assert cell_notes(table, None) == [("differs", "x: b; y: b; z: b", guess)]


@pytest.mark.parametrize("name", paper_studies())
def test_the_docs_quote_the_sentence_that_the_recorded_claims_give(name):
    sentence = replication(recorded.read_recorded(recorded.FOLDER)[name])
    for page in ("README.md", f"docs/studies/{name}.md"):
        assert sentence in " ".join((recorded.FOLDER.parents[1] / page).read_text().split())
