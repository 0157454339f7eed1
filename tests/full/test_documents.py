import hashlib
import re
import shutil
import subprocess
from urllib.parse import urlsplit

import pandas as pd
import pytest
import yaml

from boundedlab.files import workflow_root
from boundedlab.pipeline.config import shipped_sources
from boundedlab.pipeline.typeset import typeset
from boundedlab.report.cell_notes import GONE_AT_PAPER_SCALE

pytestmark = pytest.mark.full

RAW_TEX = r"\\[a-zA-Z]{2,}|\$[^$\s]+\$|[_^]\{"
NO_NUMBER = r".{0,40}\b(?:nan|inf)\b.{0,20}"
LAPTOP, PHONE = {"width": 1280, "height": 720}, {"width": 360, "height": 740}
CELL = ["study", "exhibit", "row", "column"]


def listed(file):
    return pd.read_csv(file, keep_default_na=False, dtype=str)


def recorded(name):
    return listed(workflow_root() / "docs" / "paper-scale" / name)


def both_runs(report):
    scores = listed(report / "scoreboard.csv")
    return scores.merge(recorded("scoreboard.csv"), on=CELL, suffixes=("", "_then"))


def studies(report):
    return listed(report / "exhibits.csv")["study"].unique().tolist()


def all_pages(report):
    return sorted([*report.glob("*.html"), *report.glob("*/index.html")])


def attributes(page, selector, name):
    return page.eval_on_selector_all(
        selector, "(all, name) => all.map((one) => one.getAttribute(name))", name
    )


def shown(page):
    return int(re.search(r"of (\d+) shown", page.inner_text("output"))[1])


def test_every_page_is_whole_and_on_a_phone_hints_at_what_it_hides(page, report, hinted):
    anchors, links, formulas, hints = {}, set(), 0, 0
    page.set_viewport_size(PHONE)
    for file in all_pages(report):
        page.goto(file.as_uri())
        broken = page.evaluate(
            """async () => {
              document.querySelectorAll("details").forEach((one) => (one.open = true));
              const images = [...document.images];
              images.forEach((image) => (image.loading = "eager"));
              await Promise.allSettled(images.map((image) => image.decode()));
              return images.filter((image) => !image.naturalWidth).map((image) => image.src);
            }"""
        )
        assert broken == [], file
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], file
        hints += hinted(page)
        anchors[file] = {"", "top", *attributes(page, "[id]", "id")}
        for to in map(urlsplit, attributes(page, "a", "href")):
            if not to.scheme:
                links.add(((file.parent / to.path).resolve() if to.path else file, to.fragment))
        formulas += page.locator("math").count()
        text = page.inner_text("main")
        assert re.findall(RAW_TEX, text) == [], file
        assert re.findall(NO_NUMBER, "\n".join([text, *attributes(page, "[title]", "title")])) == []
    assert [to for to, at in links if not to.is_file() or at not in anchors.get(to, {""})] == []
    assert formulas > 100
    assert hints > 50


def test_the_opening_page_is_short_and_leads_with_contents_and_verdicts(page, report):
    page.set_viewport_size(PHONE)
    page.goto((report / "index.html").as_uri())
    assert page.evaluate("document.documentElement.scrollHeight") < 6 * PHONE["height"]
    places = [page.locator(one).bounding_box()["y"] for one in ("nav", ".studies", ".frontispiece")]
    assert places[0] == 0 < places[1] < PHONE["height"] < places[2]
    chapters = [f"chapter-{study}.html" for study in studies(report)]
    assert set(attributes(page, "nav a", "href")) > set(chapters)
    assert sorted(attributes(page, ".studies a", "href")) == sorted(chapters)
    sentences = filter(None, recorded("summary.csv")["replication"])
    assert page.locator(".studies .replication strong").all_inner_texts() == list(sentences)
    files = {file.name for file in report.glob("*.csv")} | {"report.tex"}
    assert set(attributes(page, ".files a", "href")) >= files


def test_each_chapter_answers_the_two_questions_from_the_record_beside_this_run(
    page, bundled_report
):
    for study, claims in recorded("claims.csv").groupby("study"):
        page.goto((bundled_report / f"chapter-{study}.html").as_uri())
        assert page.locator("td.recorded .outcome").all_inner_texts() == claims["outcome"].tolist()
        ours = listed(bundled_report / "claims.csv").query("study == @study")["outcome"].tolist()
        assert page.locator("[data-label='In this run'] .outcome").all_inner_texts() == ours
        assert "Is that robust?" in page.inner_text(".questions thead")
        assert page.locator(".questions ~ .key-figure").count() == 1


def test_links_to_the_anchors_of_index_html_lead_to_their_pages(page, bundled_report):
    homes = {"scoreboard": "scoreboard", "provenance": "provenance", "findings": "index"}
    for anchor in ("lower_bound", "animal_spirits-table_1", "cognitive_discounting-claim-2"):
        homes[anchor] = f"chapter-{anchor.partition('-')[0]}"
    for anchor, home in homes.items():
        page.goto(f"{(bundled_report / 'index.html').as_uri()}#{anchor}", wait_until="commit")
        page.wait_for_url(f"**/{home}.html#{anchor}")
        assert 0 <= page.locator(f"#{anchor}").bounding_box()["y"] + 1 < 100
    for one in listed(bundled_report / "exhibits.csv").itertuples():
        for file in (f"chapter-{one.study}.html", f"{one.study}/index.html"):
            assert f'id="{one.study}-{one.exhibit}"' in (bundled_report / file).read_text()


def test_the_filters_find_each_runs_verdicts_and_causes(page, report):
    scores = both_runs(report)
    page.goto((report / "scoreboard.html").as_uri())
    page.select_option("[name=recorded]", "differs")
    differing = scores[scores["verdict_then"] == "differs"]
    assert shown(page) == len(differing)
    for cause, rows in differing.groupby("cause_then"):
        page.select_option("[name=cause]", cause)
        assert shown(page) == len(rows)
        assert page.inner_text("#scores td:last-child").startswith(
            "Recorded: " + cause[:1].upper() + cause[1:]
        )
    page.select_option("[name=cause]", "")
    page.select_option("[name=recorded]", "matches")
    page.select_option("[name=verdict]", "differs")
    gone = scores.query("verdict == 'differs' and verdict_then == 'matches'")
    assert shown(page) == len(gone) > 0
    page.fill("[name=text]", GONE_AT_PAPER_SCALE)
    assert shown(page) == len(gone)
    page.fill("[name=text]", "Suspected:")
    assert shown(page) == 0


@pytest.mark.parametrize("file", ["scoreboard.html", "heuristic_switching/index.html"])
def test_filters_and_their_rows_are_as_they_were_after_back(page, bundled_report, file):
    def state():
        values = page.eval_on_selector_all("select, input", "all => all.map((one) => one.value)")
        return values, page.inner_text("output"), page.inner_text("#scores tbody")

    page.goto((bundled_report / file).as_uri())
    page.select_option("[name=study]", "heuristic_switching")
    page.select_option("[name=exhibit]", "table_1")
    page.select_option("[name=recorded]", "matches")
    page.fill("[name=text]", "switching_")
    page.click("#more")
    before = state()
    rows = both_runs(bundled_report).query(
        "study == 'heuristic_switching' and exhibit == 'table_1'"
    )
    wanted = rows["column"].str.contains("switching_") & rows["verdict_then"].eq("matches")
    assert shown(page) == wanted.sum() > 25
    page.locator("#scores a").first.click()
    page.wait_for_url("**#heuristic_switching-table_1")
    page.go_back()
    assert state() == before
    page.reload()
    assert state() == before


def test_each_cell_gives_its_own_cause(page, report):
    page.set_viewport_size(PHONE)
    for study, scores in both_runs(report).groupby("study"):
        page.goto((report / f"chapter-{study}.html").as_uri())
        cells = page.eval_on_selector_all(
            "td[data-row]",
            """all => all.map((one) => [
              one.closest(".exhibit").id, one.dataset.row, one.dataset.column, one.title,
              one.matches(".differed"),
            ])""",
        )
        found = {tuple(cell[:3]): cell[3:] for cell in cells}
        clicked = False
        for one in scores.itertuples():
            key = f"{study}-{one.exhibit}", one.row.lstrip("'"), one.column.lstrip("'")
            if key not in found:  # It is drawn in a figure, or lacks data.
                continue
            title, underlined = found[key]
            gone = (one.verdict, one.verdict_then) == ("differs", "matches")
            now, then = title.split("\nRecorded at paper scale: ")
            assert (GONE_AT_PAPER_SCALE if gone else one.note) in now
            assert one.note_then in then
            assert underlined == (one.verdict_then == "differs")
            if underlined and not clicked:
                page.locator(
                    f'#{key[0]} [data-row="{key[1]}"][data-column="{key[2]}"]'
                ).first.click()
                assert one.note_then in page.inner_text("#cell-note")
                page.keyboard.press("Escape")
                assert page.is_hidden("#cell-note")
                clicked = True
        assert clicked, study


def test_a_table_leads_to_the_causes_of_its_recorded_differences(page, bundled_report):
    page.goto((bundled_report / "chapter-animal_spirits.html").as_uri())
    page.click("#animal_spirits-table_1 >> text=Their causes")
    page.wait_for_url("**/scoreboard.html*")
    scores = recorded("scoreboard.csv").query("study == 'animal_spirits' and exhibit == 'table_1'")
    assert shown(page) == scores["verdict"].eq("differs").sum()


def test_on_a_laptop_tables_show_all_columns_and_keep_their_headers_in_view(page, report, hinted):
    page.set_viewport_size(LAPTOP)
    for study in sorted(studies(report), key=lambda study: study == "brock_hommes"):
        page.goto((report / f"chapter-{study}.html").as_uri())
        assert hinted(page, ".exhibit .scroll") == 0
    table = page.locator("#brock_hommes-table_10 table")
    table.locator("tbody tr").last.scroll_into_view_if_needed()
    assert table.bounding_box()["y"] < -500
    assert table.locator("thead").bounding_box()["y"] == pytest.approx(0, abs=2)


def test_provenance_on_real_data_lets_a_reader_find_and_check_each_file(
    page, folder_report, data_folder
):
    page.goto((folder_report / "provenance.html").as_uri())
    inputs = page.eval_on_selector_all(
        ".input",
        """all => all.map((list) => Object.fromEntries(
          [...list.querySelectorAll("dt")].map((term) =>
            [term.innerText, term.nextElementSibling.innerText.trim()])))""",
    )
    series = [one for one in inputs if "Series" in one]
    assert len(series) > 20
    sources = {source["title"]: source for source in shipped_sources().values()}
    vintages = listed(workflow_root() / "data" / "reference" / "vintages.csv").set_index("file")
    for one in series:
        source = sources[one["Series"]]
        file = data_folder / source["file"]
        checksum = hashlib.sha256(file.read_bytes()).hexdigest()
        assert one["SHA-256"] == f"{checksum}\nof the whole file {file.name}"
        assert one["Address"] == source["page"]
        assert one["Vintage"] == vintages["vintage"][source["file"]]
    settings = [yaml.safe_load(text) for text in page.locator(".settings pre").all_text_contents()]
    assert sorted(one["studies"][0] for one in settings) == sorted(studies(folder_report))
    assert {one["scale"] for one in settings} == {"quick"}
    assert not any(str(data_folder) in file.read_text() for file in all_pages(folder_report))


def test_nothing_runs_off_the_pdfs_pages(report, tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    assert typeset(report / "report.tex", tmp_path / "report.pdf") == []
    assert "(U+" not in (report / "report.tex").read_text()


def test_the_pdfs_contents_give_each_exhibits_page(report):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    text = subprocess.check_output(["pdftotext", "-raw", report / "report.pdf", "-"], text=True)
    pages = text.split("\f")
    contents = "\n".join(page for page in pages if page.startswith("Contents"))
    entries = re.findall(r"^((?:Table|Figure|Extra) [A.\d]*\d) .* (\d+)$", contents, re.MULTILINE)
    assert len(entries) > 100
    assert [label for label, page in entries if f"{label}. " not in pages[int(page) - 1]] == []
