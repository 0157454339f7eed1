"""Tests on the whole quick scale. They take minutes, so `make test-full` runs them apart."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """One folder for all runs, so that they share simulations. A kept one saves the wait."""
    kept = os.environ.get("BOUNDEDLAB_TEST_RUNS")
    return Path(kept).resolve() if kept else tmp_path_factory.mktemp("quick")


@pytest.fixture(scope="session")
def bundled_report(home, workflow):
    workflow(home, {"data": "bundled"})
    return home / "reports" / "quick-bundled"


@pytest.fixture(scope="session")
def folder_report(home, workflow, data_folder):
    workflow(home, {"data": str(data_folder), "run": "quick-data"})
    return home / "reports" / "quick-data"


@pytest.fixture(params=["bundled_report", "folder_report"])
def report(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def page():
    """A tab of Chromium. The test fails if a page logs an error or asks the network."""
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
        yield page
        browser.close()
    assert problems == []


@pytest.fixture
def hinted():
    """Counts the boxes that hide something sideways. Those, and no others, must show a hint."""

    def count(page, selector=".scroll"):
        boxes = page.eval_on_selector_all(
            selector,
            """async (boxes) => {
              for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
              return boxes.map((box) => [
                box.scrollWidth - box.clientWidth,
                parseFloat(getComputedStyle(box, "::before").height) > 0,
              ]);
            }""",
        )
        # Widths are rounded, so less than a pixel may count either way.
        assert [box for box in boxes if box[0] != 1 and (box[0] > 0) != box[1]] == [], page.url
        return sum(hidden > 0 for hidden, _ in boxes)

    return count
