import shutil
import subprocess
from decimal import Decimal
from html.parser import HTMLParser

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boundedlab.pipeline.typeset import typeset
from boundedlab.report.render import render
from boundedlab.report.table import Heading, Number, Table, cell_text
from boundedlab.report.text import mathml, tex, to_latex, to_plain
from boundedlab.report.verdicts import Published, judge
from boundedlab.report.wording import tally

COMPARED = judge(Published(row="r", column="c", value=Decimal("-1.25"), kind="data"), -1.5)
cells = st.sampled_from([None, 1.5, "text", COMPARED])


class RowWidths(HTMLParser):
    def __init__(self):
        super().__init__()
        self.widths = []

    def handle_starttag(self, tag, attributes):
        if tag == "tr":
            self.widths.append(0)
        elif tag in ("td", "th"):
            self.widths[-1] += int(dict(attributes).get("colspan", 1))


@given(st.lists(st.just(Heading("panel")) | st.lists(cells, min_size=3, max_size=3)), st.booleans())
def test_every_row_of_a_page_spans_the_same_columns(rows, stacked):
    page = RowWidths()
    table = Table(["a", "b", "c"], rows, ["", "pair", "pair"], stacked=stacked)
    page.feed(render("table.html", table=table))
    assert len(page.widths) == len(rows) + 2
    assert len(set(page.widths)) == 1


@pytest.mark.parametrize("stacked", [False, True])
def test_a_table_too_wide_and_too_long_stays_on_its_pages(stacked, tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    rows = [[f"[row{n}]", *[COMPARED] * 9] for n in range(200)]
    table = Table(["Label", *"ABCDEFGHI"], [Heading("Panel"), *rows], stacked=stacked)
    (tmp_path / "table.tex").write_text(
        r"\documentclass{article}\usepackage[T1]{fontenc}"
        r"\usepackage{lmodern,booktabs,array,longtable,amssymb,xcolor}"
        rf"\begin{{document}}{render('table.tex', table=table)}\end{{document}}"
    )
    assert typeset(tmp_path / "table.tex", tmp_path / "table.pdf") == []
    text = subprocess.check_output(["pdftotext", "-raw", tmp_path / "table.pdf", "-"], text=True)
    assert all(f"[row{n}]" in text for n in range(200))
    assert text.count("Label") == text.count("\f") > 1


def test_exponents_are_typeset():
    assert to_latex(cell_text(Number(-2.4e-7, ".1e"))) == r"$-2.4 \times 10^{-7}$"


def test_fits_that_went_wrong_are_counted():
    fits = pd.DataFrame(
        {
            "objective": [1.0, 2.0, None, None, None],
            "converged": [True, False, False, False, False],
            "diverged": [False, False, True, True, False],
        }
    )
    assert tally([fits]) == (
        "Runs per experiment: 5. Of 5 fits, 2 gave no estimate because the series diverged, "
        "1 failed to give an estimate and 1 stopped before converging (still included)."
    )


def test_a_sign_is_set_apart_from_a_subtraction_and_log_from_its_argument():
    markup = mathml(r"g = -0.4 - \log p")
    assert markup.count('form="prefix"') == 1
    assert markup.count("<mspace") == 1


def test_mathematics_that_was_stored_as_plain_text_is_typeset_again():
    stored = to_plain(tex(r"$\bar m$ & $\phi$"))
    assert to_latex(stored) == r"\ensuremath{\bar{m}} {\&} \ensuremath{\phi}"
