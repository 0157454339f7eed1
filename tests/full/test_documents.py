import os
import re
import shutil
import subprocess

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from boundedlab.files import workflow_root
from boundedlab.pipeline.typeset import typeset

pytestmark = pytest.mark.full

RAW_TEX = r"\\[a-zA-Z]{2,}|\$[^$\s]+\$|[_^]\{"


@pytest.fixture
def page(report):
    """The report in Chromium. The test fails if the page logs an error or asks the network."""
    program = os.environ.get("BOUNDEDLAB_TEST_BROWSER") or shutil.which("chromium")
    if not program:
        pytest.skip("needs chromium on the PATH, or BOUNDEDLAB_TEST_BROWSER")
    problems = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(offline=True)
        page.on("console", lambda m: m.type == "error" and problems.append(m.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or problems.append(r.url))
        page.goto((report / "index.html").as_uri())
        yield page
        browser.close()
    assert problems == []


def test_images_links_and_mathematics_are_whole(page, report):
    broken = page.evaluate(
        """async () => {
          const images = [...document.images];
          images.forEach((image) => (image.loading = "eager"));
          await Promise.allSettled(images.map((image) => image.decode()));
          return images.filter((image) => !image.naturalWidth).map((image) => image.src);
        }"""
    )
    assert broken == []
    links = page.eval_on_selector_all("a", "links => links.map((a) => a.getAttribute('href'))")
    anchors = set(page.eval_on_selector_all("[id]", "all => all.map((one) => '#' + one.id)"))
    assert [to for to in links if to not in anchors and not (report / to).is_file()] == []
    exhibits = pd.read_csv(report / "exhibits.csv")
    assert set("#" + exhibits["study"] + "-" + exhibits["exhibit"]) <= anchors
    assert page.locator("math").count() > 100
    assert re.findall(RAW_TEX, page.inner_text("main")) == []


def test_scoreboard_filters_by_study_and_verdict(page, report):
    scores = pd.read_csv(report / "scoreboard.csv")
    expected = len(scores.query("study == 'heuristic_switching' and verdict == 'matches'"))
    page.select_option("[name=study]", "heuristic_switching")
    page.select_option("[name=verdict]", "matches")
    assert f" of {expected} shown" in page.inner_text("output")
    assert set(page.locator("#scores td:nth-child(7)").all_inner_texts()) == {"matches"}


def test_on_a_laptop_tables_show_all_columns_and_keep_their_headers_in_view(page):
    page.set_viewport_size({"width": 1280, "height": 720})
    cut_off = "boxes => boxes.filter((box) => box.scrollWidth > box.clientWidth).length"
    assert page.eval_on_selector_all(".exhibit .scroll", cut_off) == 0
    table = page.locator("#brock_hommes-table_10 table")
    table.locator("tbody tr").last.scroll_into_view_if_needed()
    assert table.bounding_box()["y"] < -500
    assert table.locator("thead").bounding_box()["y"] == pytest.approx(0, abs=2)


def test_the_first_screen_has_the_picture_and_the_recorded_verdicts_stand_beside_ours(page, report):
    page.set_viewport_size({"width": 1280, "height": 720})
    picture = page.locator(".frontispiece").bounding_box()
    assert picture["y"] + picture["height"] < page.locator(".studies").bounding_box()["y"] < 600
    studies = pd.read_csv(report / "exhibits.csv")["study"].nunique()
    for part in (".studies tbody tr", "h2 + .finding + .key-figure"):
        assert page.locator(part).count() == studies
    recorded = pd.read_csv(workflow_root() / "docs" / "paper-scale" / "claims.csv")
    assert page.locator("td.recorded .outcome").all_inner_texts() == recorded["outcome"].tolist()


def test_page_fits_a_narrow_screen(page):
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_nothing_runs_off_the_pdfs_pages(report, tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    assert typeset(report / "report.tex", tmp_path / "report.pdf") == []


def test_the_pdfs_contents_give_each_exhibits_page(report):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    text = subprocess.check_output(["pdftotext", "-raw", report / "report.pdf", "-"], text=True)
    pages = text.split("\f")
    contents = "\n".join(page for page in pages if page.startswith("Contents"))
    entries = re.findall(r"^((?:Table|Figure|Extra) [A.\d]*\d) .* (\d+)$", contents, re.MULTILINE)
    assert len(entries) > 100
    assert [label for label, page in entries if f"{label}. " not in pages[int(page) - 1]] == []
