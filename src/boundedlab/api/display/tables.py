"""The table of estimates, for a page, a notebook and LaTeX."""

import re

from markupsafe import Markup

from boundedlab.api.after_fit import AnalysedEstimate
from boundedlab.api.display import printed
from boundedlab.report.estimates import rounded
from boundedlab.report.render import render
from boundedlab.report.table import Number, Table, estimates_table
from boundedlab.report.wording import MINUS

# What fits on a line of a paper beside the numbers.
_LONGEST_MEANING = 45


def number(value: float) -> Number:
    """With the digits of the printed table."""
    return Number(*rounded(value))


def estimates(fit: AnalysedEstimate, level: float | None, meanings: bool = True) -> Table:
    return estimates_table(fit.to_dict(level or False), fit.meanings if meanings else {})


def notes(fit: AnalysedEstimate, level: float | None) -> list[str]:
    return [
        printed.verdict(fit).replace(" -", f" {MINUS}"),
        *fit.notes,
        *printed.interval_notes(fit, level),
    ]


def latex(fit: AnalysedEstimate, level: float | None) -> str:
    facts = printed.facts(fit)
    longest = max(map(len, fit.meanings.values()), default=0)
    words = [fit.description, facts["Data"], f"Sample: {facts['Sample']}."]
    source = render(
        "estimates.tex",
        title=fit.title,
        table=estimates(fit, level, meanings=level is None and longest <= _LONGEST_MEANING),
        notes=[*words, *notes(fit, level), *fit.warnings],
    )
    # People edit this source, and these signs need no braces.
    return re.sub(r"\{(\\[_&%$#])\}", r"\1", source)


def notebook(fit: AnalysedEstimate) -> str:
    """It computes nothing, so it has intervals only once they have been asked for."""
    level = next(reversed(fit.known_intervals), None)
    return render(
        "estimates.html",
        title=fit.title,
        facts=printed.facts(fit),
        table=Markup(render("table.html", table=estimates(fit, level))),
        notes=notes(fit, level),
        warnings=fit.warnings,
    )
