"""Verdicts on claims across readings, and how a report counts them."""

import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab.report import OTHER_SETTINGS
from boundedlab.report.build import assess_claim, build_exhibit
from boundedlab.report.chapter import Chapter
from boundedlab.report.claims import Finding, Primary, Reading, Reason
from boundedlab.report.documents import claim_list, document, reading_list, scoreboard, summary
from boundedlab.report.exhibit import Claim, Content, Evidence, Exhibit
from boundedlab.report.recorded import read_recorded
from boundedlab.report.table import Table
from boundedlab.report.tallies import replication
from boundedlab.report.verdicts import Published

FLAT, NOISY, FEW = Reason.NOT_IDENTIFIED, Reason.NUMERICAL_ERROR, Reason.TOO_FEW_RUNS
RUN = {"name": "test", "scale": "paper", "data": "folder", "seed": 0}


def across(*results):
    readings = [
        Reading(f"r{n}", one) if isinstance(one, bool) else Reading(f"r{n}", None, reason=one)
        for n, one in enumerate(results)
    ]
    return Finding.across(readings, "")


def evidence(caveats=(), missing=None, published=()):
    numbers = {"table_1": {(one.row, one.column): one for one in published}}
    return Evidence(None, "paper", {"t": None}, {"t": caveats}, missing or {}, numbers, "table_1")


def chapter(claims=(), exhibits=()):
    names = dict.fromkeys(("name", "title", "authors", "reference"), "study")
    return Chapter(**names, account=[], claims=claims, exhibits=exhibits, inputs={}, seconds={})


def read(text):
    return pd.read_csv(io.StringIO(text), keep_default_na=False)


@pytest.mark.parametrize(
    ("results", "holds", "reason"),
    [
        ((True, True), True, None),
        ((False, False), False, None),
        ((True, False), None, Reason.READING),
        ((True, NOISY), None, NOISY),
        ((True, FLAT), None, Reason.READING),
        ((True, False, NOISY), None, Reason.READING),
        ((False, FLAT), None, FLAT),
        ((NOISY, NOISY), None, NOISY),
        ((True, FEW), None, FEW),
        ((True, False, FEW), None, Reason.READING),
    ],
)
def test_without_a_primary_reading_all_must_agree(results, holds, reason):
    finding = across(*results)
    assert (finding.holds, finding.reason) == (holds, reason)


def judged(finding, statement="c", **more):
    claim = Claim(statement, lambda run: finding, primary=Primary("r0", "Section 1."), **more)
    return assess_claim(claim, evidence())


@given(st.lists(st.booleans() | st.sampled_from(Reason), min_size=1, max_size=5))
def test_the_primary_reading_decides_and_the_others_are_counted(results):
    (first, *others), claim = results, judged(across(*results))
    assert claim.outcome == {True: "holds", False: "does not hold"}.get(first, "cannot tell")
    if isinstance(first, bool):
        assert (claim.agree, claim.disagree) == (others.count(first), others.count(not first))
    else:
        assert (claim.reason, claim.agree, claim.disagree) == (first, 0, 0)


def test_readings_found_by_search_or_against_the_text_have_no_vote():
    readings = [
        Reading("r0", False),
        Reading("found", True, searched=True, tried=72),
        Reading("amended", True, against_text=True),
        Reading("flat", None, reason=FLAT),
        Reading("fair", True),
    ]
    chapters = [chapter([judged(Finding.across(readings, "e"), post_hoc="The bar came later.")])]
    row = read(claim_list(chapters)).loc[0]
    assert row[["outcome", "agree", "disagree"]].tolist() == ["does not hold", 0, 1]
    roles = read(reading_list(chapters))["role"].tolist()
    assert roles == ["primary", "no vote", "no vote", "abstains", "votes"]
    for template in ("report.html", "report.tex"):
        page = document(template, chapters, RUN, "")
        assert "found by search among at least 72" in page
        assert "1 disagrees; post hoc test" in page
    for name in ("found", "amended", "absent"):
        with pytest.raises(ValueError, match="not among those with a vote"):
            Finding.across(readings, "").decided_by(name)


@pytest.mark.parametrize(
    ("main", "start"),
    [
        ((True, True), "The main result replicates;"),
        ((True, True, False), "The main result replicates, though it fails under 1 of 2 other"),
        ((False, FLAT), "The main result is not reproduced from the paper's description;"),
        (
            (FLAT, True),
            "We cannot tell whether the main result replicates (not identified), though",
        ),
        ((FEW,), "This run cannot tell"),
    ],
)
def test_a_papers_sentence_follows_its_outcomes_and_survives_recording(main, start, tmp_path):
    others = [judged(across(one), f"c{n}") for n, one in enumerate((True, True, False, FLAT))]
    study = chapter([*others, judged(across(*main), main=True)])
    assert replication(study).startswith(start)
    assert replication(study).endswith(
        "4 other claims, 2 hold, 1 does not hold and 1 is undecided."
    )
    (tmp_path / "claims.csv").write_text(claim_list([study]))
    (tmp_path / "readings.csv").write_text(reading_list([study]))
    assert replication(read_recorded(tmp_path)["study"]) == replication(study)


def test_a_finding_needs_readings_and_an_open_one_its_reason():
    with pytest.raises(ValueError, match="needs readings"):
        across()
    with pytest.raises(ValueError, match="gives no reason"):
        Reading("r", None)


@pytest.mark.parametrize(
    ("found", "reason"),
    [
        (evidence(["Stand-in data: x."]), "stand-in data"),
        (evidence([OTHER_SETTINGS]), "other settings"),
        (evidence(missing={"t": ["Needs x.csv."]}), "stand-in data"),
    ],
)
def test_other_data_or_settings_refute_nothing(found, reason):
    claim = assess_claim(Claim("c", lambda run: run["t"] or across(False, False)), found)
    assert read(claim_list([chapter([claim])])).loc[0, ["outcome", "reason"]].tolist() == [
        "cannot tell",
        reason,
    ]
    assert all(one.outcome == "cannot tell" for one in claim.readings)


def test_each_reading_is_listed_and_drawn_as_text():
    readings = [Reading("printed", False), Reading("=<b>50%_", True, searched=True)]
    claim = assess_claim(Claim("c", lambda run: Finding.across(readings, "e")), evidence())
    chapters = [chapter([claim])]
    listed = read(reading_list(chapters))[["reading", "outcome", "found_by_search"]]
    assert listed.to_numpy().tolist() == [
        ["printed", "does not hold", False],
        ["'=<b>50%_", "holds", True],
    ]
    page = document("report.html", chapters, RUN, "")
    assert "=&lt;b&gt;50%_ †" in page
    assert page.count('class="reading holds"') == page.count('class="reading does-not-hold"') == 1
    assert r"50{\%}{\_}" in document("report.tex", chapters, RUN, "")


def test_weak_matches_groups_and_causes_are_counted_apart(tmp_path):
    cells = {
        "real": ({"value": "1.40", "kind": "interval", "sd": 0.3}, 1.0, {}),
        "wide": ({"value": "1.40", "kind": "interval", "sd": 0.35}, 0.76, {}),
        "zero": ({"value": "0.00", "kind": "data"}, 0.001, {}),
        "early": ({"value": "5.0", "kind": "relative"}, 5.0, {"converged": False}),
        "shown": ({"value": "5.0", "kind": "relative"}, 9.0, {"cause": "Shown: x."}),
        "late": ({"value": "5.0", "kind": "relative"}, 9.0, {"cause": "Post hoc: x."}),
        "found": ({"value": "5.0", "kind": "relative"}, 9.0, {"cause": "Chosen to match: x."}),
        "open": ({"value": "0.0", "kind": "data"}, 9.0, {"converged": False}),
    }
    published = [Published(row=row, column="c", **cell[0]) for row, cell in cells.items()]

    def table(run):
        rows = [[run.compare(row, "c", ours, **more)] for row, (_, ours, more) in cells.items()]
        return Content(Table(["c"], rows), "")

    exhibits = [
        build_exhibit(
            Exhibit("table_1", "", table), "", evidence(published=published), tmp_path, mc
        )
        for mc in (False, True)
    ]
    scores = read(scoreboard([chapter(exhibits=exhibits[:1])]))
    assert scores["verdict"].tolist() == ["matches"] * 4 + ["differs"] * 4
    assert scores["weak"].tolist() == ["", "wide tolerance", "zero", "unconverged", *[""] * 4]
    assert scores["cause"].tolist() == [""] * 4 + [
        "shown",
        "post hoc",
        "chosen to match",
        "unexplained",
    ]
    counts = read(summary([chapter(exhibits=exhibits)])).set_index("study").loc["study"]
    counts = counts.drop("replication")
    assert counts[counts > 0].to_dict() == {
        "empirical_estimate_matches": 1,
        "empirical_estimate_weak_matches": 2,
        "empirical_estimate_differs": 3,
        "data_statistic_weak_matches": 1,
        "data_statistic_differs": 1,
        "monte_carlo_matches": 1,
        "monte_carlo_weak_matches": 3,
        "monte_carlo_differs": 4,
        "cause_shown": 2,
        "cause_unexplained": 2,
        "cause_chosen_to_match": 2,
        "cause_post_hoc": 2,
    }
