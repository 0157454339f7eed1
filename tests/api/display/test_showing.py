"""Plots, LaTeX and pages show the fit's own numbers, and users' names as text."""

import base64
import dataclasses
import html
import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from api.display.conftest import AWKWARD, quietly
from matplotlib.figure import Figure

import boundedlab as bl
from boundedlab.api.display import plots
from boundedlab.api.display.one_step import one_step_ahead
from boundedlab.errors import ModelError
from boundedlab.fingerprint import import_closure
from boundedlab.report.styled_figure import to_svg


def labels(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def drawn(axes, number=0):
    return axes.lines[number].get_ydata()


@pytest.fixture(scope="module")
def awkward_fit(own_fit):
    return dataclasses.replace(own_fit, notes=[AWKWARD], warnings=[AWKWARD])


def test_the_usual_plots_draw_the_tables(macro_fit):
    figures = macro_fit.plot()
    kinds = "estimates fit responses variance history states shocks diagnostics forecast"
    assert list(figures) == kinds.split()
    assert all(isinstance(figure, Figure) for figure in figures.values())
    panels = {axes.get_title("left"): axes for axes in figures["responses"].axes}
    table = macro_fit.impulse_responses().query("shock == 'supply' and variable == 'rate'")
    np.testing.assert_allclose(drawn(panels["supply → rate"]), table["mean"], atol=1e-8)
    edge = panels["supply → rate"].collections[0].get_paths()[0].vertices[:, 1]
    assert (edge.min(), edge.max()) == pytest.approx((table["low"].min(), table["high"].max()))
    inflation = macro_fit.data["inflation"].to_numpy()[macro_fit.problem.model.given :]
    np.testing.assert_allclose(drawn(figures["history"].axes[1]), inflation, atol=1e-6)
    tops = [bar.get_y() + bar.get_height() for bar in figures["variance"].axes[2].patches[-5:]]
    np.testing.assert_allclose(tops, 1)
    rate = macro_fit.forecast().query("variable == 'rate'")["mean"]
    last = macro_fit.observations()["rate"].iloc[-1]
    np.testing.assert_allclose(drawn(figures["forecast"].axes[2], 1), [last, *rate])


def test_plots_of_other_policies(macro_fit):
    changed = macro_fit.with_parameters(phi_pi=2.5)
    figure, table = changed.plot("counterfactual"), macro_fit.counterfactual(phi_pi=2.5)
    assert labels(figure) == ["Actual", "With phi_pi = 2.5"]
    rate = table.query("variable == 'rate'")["counterfactual"]
    np.testing.assert_array_equal(drawn(figure.axes[2], 1), rate)
    assert changed.plot("estimates").get_suptitle() == "Estimates, with phi_pi = 2.5"
    assert "nan" not in str(changed).lower()
    assert re.search(r"phi_pi +2.5000 +changed", str(changed))
    with pytest.raises(bl.BoundedLabError, match="no intervals"):
        changed.intervals()
    grid = {"phi_pi": [1.5, 3], "phi_y": [0.1, 1]}
    points = macro_fit.plot("frontier", **grid).axes[0]
    np.testing.assert_array_equal(drawn(points), macro_fit.frontier(**grid)["sd_inflation"])


def test_predictions_are_those_of_the_model(own_fit):
    values, series = own_fit.parameters, own_fit.data.to_numpy()[:, 0]
    mean = values["ρ"] * 4 * np.tanh(np.r_[0, series[:-1]] / 4)
    expected = mean + np.array([[0], [-1.96], [1.96]]) * values["_scale"]
    np.testing.assert_allclose(one_step_ahead(own_fit._fitted, 0.95)[..., 0], expected, atol=1e-3)


def test_bars_are_standard_errors_until_there_are_intervals(own_fit):
    fit = dataclasses.replace(own_fit)
    before, after = fit.plot("estimates"), fit.plot("estimates", intervals=0.9)
    assert (labels(before)[1], labels(after)[1]) == ("± one standard error", "90% interval")
    assert np.ptp(before.axes[0].lines[1].get_xdata()) == pytest.approx(
        2 * fit.standard_errors["ρ"]
    )
    assert list(after.axes[0].lines[1].get_xdata()) == list(fit.intervals(0.9).iloc[0, :2])


def test_a_posterior_is_drawn_with_its_weights(own_model, own_series):
    undated = own_series.reset_index(drop=True)
    fit = quietly(own_model, undated, columns={"y": AWKWARD}, method="smc", particles=50)
    tilted = fit.draws.assign(weight=fit.draws["weight"] * (fit.draws["ρ"] > fit.parameters["ρ"]))
    heights, edges, _ = (
        dataclasses.replace(fit, draws=tilted).plot()["posterior"].axes[0].patches[0].get_data()
    )
    centre = (heights * np.diff(edges)) @ (edges[1:] + edges[:-1]) / 2
    assert centre == pytest.approx(np.average(tilted["ρ"], weights=tilted["weight"]), abs=0.01)


def test_the_users_matplotlib_is_left_alone(own_fit):
    with mpl.rc_context({"text.usetex": True, "font.size": 30, "axes.facecolor": "black"}):
        before = dict(mpl.rcParams.copy())
        figure = own_fit.plot("states")
        assert figure._repr_png_()[0].startswith(b"\x89PNG")
        assert dict(mpl.rcParams.copy()) == before
    assert figure.axes[0].get_xticklabels()[0].get_fontsize() < 10
    assert figure.canvas.manager is None


def test_names_stay_text_in_plots(own_model, own_fit):
    assert labels(own_fit.plot("history"))[0] == "_ε"
    name = r"$\frac{$ 日本"
    odd = dataclasses.replace(own_fit, parameters={name: 1.0}, standard_errors={name: 0.1})
    texts = ElementTree.fromstring(to_svg(odd.plot("estimates"))).itertext()
    assert f"{name} = 1" in texts


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("forcast", {}, "Did you mean 'forecast'"),
        ("forecast", {"period": 3}, "Did you mean 'periods'"),
        ("forecast", {"periods": 0}, "'periods' must be"),
        ("forecast", {"level": "wide"}, "'level' must"),
        ("impulse_responses", {"variables": ["z"]}, "no variable 'z'"),
        ("shocks", {"size": 1}, "Choose from: shocks"),
        ("shocks", {"shocks": "z"}, "no shock .z."),
        ("posterior", {"size": 1}, "It has none"),
        ("posterior", {}, "'smc'"),
        ("counterfactual", {}, "Say what to change"),
        ("estimates", {"intervals": 95}, "like 0.95"),
        (None, {"periods": 3}, "one kind"),
    ],
)
def test_a_wrong_request_is_explained(own_fit, kind, options, message):
    with pytest.raises(bl.BoundedLabError, match=message):
        own_fit.plot(kind, **options)


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_page_is_whole_and_names_stay_text(awkward_fit, tmp_path):
    whole = awkward_fit.to_html(tmp_path / "fit.html")
    assert (tmp_path / "fit.html").read_text("utf-8") == whole
    assert "could not be shown" not in whole
    for page in map(Page, (awkward_fit._repr_html_(), whole)):
        assert not page.tags & {"script", "b"}
        assert awkward_fit.title in page.text
        assert page.text.count(AWKWARD) == 3
        assert f"{awkward_fit.parameters['ρ']:.4f}" in page.text
    assert all(address.startswith(("#", "data:")) for address in page.addresses)
    images = [one.partition("base64,")[2] for one in page.addresses if "svg" in one[:20]]
    assert len([ElementTree.fromstring(base64.b64decode(one)) for one in images]) == 7


def test_a_part_that_fails_leaves_the_rest(own_fit, monkeypatch):
    def failing(error):
        def draw(fit):
            raise error

        return plots.Kind(type(error).__name__, draw)

    kinds = {"responses": failing(ModelError("It <explodes>.")), "shocks": plots.KINDS["shocks"]}
    monkeypatch.setattr(plots, "KINDS", kinds)
    with pytest.warns(bl.EstimateWarning, match="Not drawn: responses. It <explodes>"):
        assert list(own_fit.plot()) == ["shocks"]
    monkeypatch.setattr("boundedlab.api.display.page.KINDS", kinds)
    kinds["fit"] = failing(ZeroDivisionError("ours"))
    page = own_fit.to_html()
    assert html.escape("It <explodes>.") in page
    assert "ZeroDivisionError(" in page
    assert page.count("<img") == 1


def test_without_its_model_a_page_has_the_estimates(own_fit, tmp_path):
    own_fit.save(tmp_path / "fit.zip")
    page = bl.load(tmp_path / "fit.zip").to_html()
    assert (page.count("<img"), page.count("model=...")) == (1, 1)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_fits_the_page(awkward_fit, macro_fit, tmp_path):
    source = awkward_fit.to_latex(tmp_path / "a.tex", intervals=True)
    macro_fit.to_latex(tmp_path / "b.tex")
    assert rf"\_scale & {awkward_fit.parameters['_scale']:.4f} &" in source
    assert r"\input{" not in source
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{a}\input{b}"
        r"\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout


@pytest.mark.parametrize("task", ["own_chapter.fits", "coverage.samples"])
def test_editing_a_plot_or_a_table_reruns_no_fit(task):
    closure = import_closure(f"boundedlab.studies.{task}")
    assert "boundedlab.api.base_estimate" in closure
    shown = (".display", ".saving", ".report.")
    assert not [name for name in closure if any(part in name for part in shown)]
