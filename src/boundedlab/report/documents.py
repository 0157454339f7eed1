"""The documents of a report, written from its chapters."""

import platform
import shutil
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from boundedlab.files import write_text
from boundedlab.report.chapter import SETTINGS_FILE, Chapter
from boundedlab.report.frontispiece import STEM, draw_frontispiece
from boundedlab.report.page_names import OPENING, PROVENANCE, SCOREBOARD, chapter_page, page_names
from boundedlab.report.recorded import recorded_beside
from boundedlab.report.render import render
from boundedlab.report.table import csv_number, csv_text
from boundedlab.report.tallies import replication, summary_row
from boundedlab.report.text import to_csv_field

LIBRARIES = ["boundedlab", "snakemake", "numba", "numpy", "scipy", "pandas", "statsmodels"]


def document(
    template: str,
    chapters: Sequence[Chapter],
    run: Mapping[str, object],
    root: str,
    frontispiece: str = "",
) -> str:
    """All in one document. `root` leads from it to the folder that holds the studies' folders."""
    return render(template, **_contents(chapters, run, root, frontispiece))


def pages(
    chapters: Sequence[Chapter], run: Mapping[str, object], frontispiece: str = ""
) -> dict[str, str]:
    """The report's HTML, by file name."""
    contents = _contents(chapters, run, "", frontispiece)
    studies = {chapter_page(chapter.name): chapter for chapter in chapters}
    names = page_names([chapter.name for chapter in chapters], bool(contents["papers"]))
    if names == [OPENING]:
        return {OPENING: render("report.html", **contents)}
    # Each anchor starts with the name of its chapter, or is one of these.
    contents["homes"] = {chapter.name: name for name, chapter in studies.items()}
    contents["homes"] |= {"findings": OPENING, "provenance": PROVENANCE}
    if contents["papers"]:
        contents["homes"] |= dict.fromkeys(("scoreboard", "filters", "scores"), SCOREBOARD)
    return {
        name: render("page.html", **contents, page=name, shown=studies.get(name)) for name in names
    }


def _contents(
    chapters: Sequence[Chapter], run: Mapping[str, object], root: str, frontispiece: str
) -> dict[str, Any]:
    chapters = sorted(chapters, key=lambda chapter: (chapter.own, chapter.ours))
    papers = [chapter for chapter in chapters if chapter.is_paper]
    return {
        "title": "Models of bounded rationality, " + ("replicated" if papers else "estimated"),
        "chapters": chapters,
        "papers": papers,
        "has_opening": bool(papers) or len(chapters) > 1,
        "frontispiece": frontispiece,
        "recorded": recorded_beside(papers, run),
        "scope": _scope(run),
        "run": run,
        "root": root,
        "versions": software(),
        "homes": {},
        "settings_file": SETTINGS_FILE,
        "has_pdf": shutil.which("pdflatex") is not None,
    }


def _scope(run: Mapping[str, object]) -> str:
    sentences = [
        "We ran each working paper's experiments again from its equations, and judged its main "
        "claims and every number that it prints. One primary reading decides each claim, and the "
        "others show whether that is robust. We chose the primary readings from the papers' text, "
        "but after we had seen the results. Exhibits keep the papers' numbers; those called Extra "
        "are ours."
    ]
    if run["scale"] == "quick":
        sentences.append("This run is quick: the same experiments, with fewer runs.")
    if run["data"] == "bundled":
        sentences.append(
            "Its data are real series that stand in for the papers', so no empirical number gets "
            "a verdict."
        )
    sentences.append(
        "What is marked recorded was not computed here. It comes with boundedlab, from our run at "
        "paper scale on the reference data."
    )
    return " ".join(sentences)


def software() -> dict[str, str]:
    python = f"{platform.python_version()} on {platform.system()} {platform.machine()}"
    return {"Python": python} | {name: version(name) for name in LIBRARIES}


def write_report(folder: Path, chapters: Sequence[Chapter], run: Mapping[str, object]) -> None:
    papers = [chapter for chapter in chapters if chapter.is_paper]
    write_text(folder / "scoreboard.csv", scoreboard(chapters))
    write_text(folder / "claims.csv", claim_list(chapters))
    write_text(folder / "readings.csv", reading_list(chapters))
    write_text(folder / "summary.csv", summary(papers))
    write_text(folder / "exhibits.csv", exhibit_list(chapters))
    if papers:
        draw_frontispiece(folder, papers, recorded_beside(papers, run))
    picture = STEM if papers else ""
    write_text(folder / "report.tex", document("report.tex", chapters, run, "", picture))
    for name, page in pages(chapters, run, picture).items():
        write_text(folder / name, page)


def scoreboard(chapters: Sequence[Chapter]) -> str:
    header = "study exhibit row column published reproduced tolerance verdict note group weak cause"
    lines = [
        [
            chapter.name,
            exhibit.name,
            to_csv_field(score.row),
            to_csv_field(score.column),
            score.published,
            csv_number(score.reproduced),
            csv_number(score.tolerance),
            score.verdict,
            to_csv_field(score.note),
            score.group,
            score.weakness or "",
            score.cause,
        ]
        for chapter in chapters
        for exhibit in chapter.exhibits
        for score in exhibit.scores
    ]
    return csv_text([header.split(), *lines])


def claim_list(chapters: Sequence[Chapter]) -> str:
    header = "study claim outcome evidence reason source test"
    header += " agree disagree main primary_reading basis post_hoc"
    lines = [
        [
            chapter.name,
            to_csv_field(claim.statement),
            claim.outcome,
            to_csv_field(claim.evidence),
            claim.reason or "",
            to_csv_field(claim.source),
            to_csv_field(claim.test),
            str(claim.agree),
            str(claim.disagree),
            str(claim.main).lower(),
            to_csv_field(claim.primary),
            to_csv_field(claim.basis),
            to_csv_field(claim.post_hoc),
        ]
        for chapter in chapters
        for claim in chapter.claims
    ]
    return csv_text([header.split(), *lines])


def reading_list(chapters: Sequence[Chapter]) -> str:
    header = "study claim reading outcome reason found_by_search evidence role against_text tried"
    lines = [
        [
            chapter.name,
            to_csv_field(claim.statement),
            to_csv_field(reading.name),
            reading.outcome,
            reading.reason or "",
            str(reading.searched).lower(),
            to_csv_field(reading.evidence),
            reading.role,
            str(reading.against_text).lower(),
            str(reading.tried or ""),
        ]
        for chapter in chapters
        for claim in chapter.claims
        for reading in claim.readings
    ]
    return csv_text([header.split(), *lines])


def summary(chapters: Sequence[Chapter]) -> str:
    rows = [
        {"study": chapter.name, **summary_row(chapter), "replication": replication(chapter)}
        for chapter in chapters
    ]
    header = [list(row) for row in rows[:1]]
    return csv_text([*header, *([str(cell) for cell in row.values()] for row in rows)])


def exhibit_list(chapters: Sequence[Chapter]) -> str:
    lines = [
        [
            chapter.name,
            exhibit.name,
            to_csv_field(exhibit.title),
            f"{chapter.name}/{exhibit.parts[0].file}" if exhibit.parts else "",
            exhibit.status,
        ]
        for chapter in chapters
        for exhibit in chapter.exhibits
    ]
    return csv_text([["study", "exhibit", "title", "file", "status"], *lines])
