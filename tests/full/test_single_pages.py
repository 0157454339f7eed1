"""The pages of a fit and of a race, in Chromium at a phone's width."""

import re
import warnings

import numpy as np
import pytest

import boundedlab as bl
from boundedlab.analysis.stability import EXPLOSIVE

pytestmark = pytest.mark.full

PHONE = {"width": 360, "height": 740}


@pytest.fixture(autouse=True)
def _quiet():
    with warnings.catch_warnings(action="ignore", category=bl.EstimateWarning):
        yield


@pytest.fixture
def opened(page, hinted, tmp_path):
    def open_page(result):
        result.to_html(file := tmp_path / "page.html")
        page.set_viewport_size(PHONE)
        page.goto(file.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert hinted(page) > 0
        assert not re.search(r"\bnan\b|could not be shown", page.inner_text("main"))
        return page

    return open_page


def section(page, title):
    return page.locator(f"section:has(> h2:text-is('{title}'))")


def test_an_explosive_fit_warns_and_keeps_the_digits_of_its_data(opened, data_folder):
    files = [data_folder / "fred" / f"{name}.csv" for name in ("GDPC1", "CPIAUCSL", "FEDFUNDS")]
    fit = bl.estimate("heuristic_switching", files, start="1984Q1", end="2019Q4")
    page = opened(fit)
    titles = ["Estimates", "Impulse responses", "Shares of variance", "Historical decomposition"]
    for title in [*titles, "Forecast"]:
        assert section(page, title).locator(".caveat").first.inner_text().startswith(EXPLOSIVE)
    rows = section(page, "Diagnostics").locator("tr:has(td:text-is('SD'))").all_inner_texts()
    data, highest = ([float(row.split("\t")[n].replace(",", "")) for row in rows] for n in (2, 5))
    assert min(highest) > 100
    sds = fit.data.iloc[fit.problem.model.given :].std(ddof=0)
    np.testing.assert_allclose(data, sds, rtol=0.005)
    assert fit.plot("history").get_suptitle().endswith("(the model is explosive)")


def test_a_fit_of_twenty_series_has_its_whole_page(opened, tmp_path):
    numbers = range(20)
    series, shocks = ([f"{letter}{n}" for n in numbers] for letter in "ye")
    (file := tmp_path / "ring.py").write_text(
        "import boundedlab as bl\n"
        "@bl.model(parameters={'rho': (0, 0.99), 'sigma': (0.1, 5)}, "
        f"variables=dict.fromkeys({series}, 0.0), shocks={shocks}, observed={series})\n"
        "def ring(p, last, shock, now):\n"
        + "".join(
            f"    now.y{n} = p.rho * last.y{(n - 1) % 20} + p.sigma * shock.e{n}\n" for n in numbers
        )
    )
    model = bl.get_model(file)
    fit = bl.estimate(model, model.simulate({"rho": 0.6, "sigma": 1}, 80, seed=1), starts=1)
    page = opened(fit)
    assert page.locator("img").count() == 8
    assert EXPLOSIVE not in page.inner_text("main")
    assert "Not drawn" not in page.inner_text("main")
    assert "the 3 that move it most" in section(page, "Impulse responses").inner_text()

    # In a ring, a series is moved most by its own shock and then by those just before it.
    axes = fit.plot("history", variables=["y7"]).axes[0]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["e7", "e6", "e5", "e4"]
    np.testing.assert_allclose(axes.lines[0].get_ydata(), fit.data["y7"][model.given :], atol=1e-8)
    bars = fit.plot("variance", variables=["y7"], horizons=[1, 4]).axes[0].patches
    np.testing.assert_allclose([bar.get_y() + bar.get_height() for bar in bars[-2:]], 1)
    asked = fit.plot("responses", variables="y7", shocks=["e1", "e7"], periods=4, draws=0)
    assert [axes.get_title("left") for axes in asked.axes] == ["e1 → y7", "e7 → y7"]


def test_a_race_opens_on_who_won_and_states_its_step(opened, levels):
    race = bl.compare(["random_walk", "ar", "bvar"], levels, step=2, horizons=[1, 4], cores=1)
    page = opened(race)
    first = page.locator("section").first
    assert first.bounding_box()["y"] < PHONE["height"] / 2
    for horizon in (1, 4):
        best = race.table[f"log_score_{horizon}"].idxmax()
        assert re.search(
            rf"{horizon} periods? ahead, {best} forecasts best.* luck", first.inner_text()
        )
    assert "step = 2" in first.inner_text()
    league = section(page, "League table").locator("table").inner_text()
    assert "*" not in league
    marks = [row.split("\t")[2].split()[0] for row in league.splitlines()[-3:]]
    assert marks == ["in" if kept else "out" for kept in race.table["in_set_1"]]
