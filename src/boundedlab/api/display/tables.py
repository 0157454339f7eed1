"""The table of estimates, for a page, a notebook and LaTeX."""

import math
import re

from markupsafe import Markup

from boundedlab.api.display import printed
from boundedlab.api.result import Estimate
from boundedlab.report.render import render
from boundedlab.report.table import Cell, Number, Table
from boundedlab.report.wording import MINUS

# What fits on a line of a paper beside the numbers.
_LONGEST_MEANING = 45


def number(value: float) -> Number:
    """With the digits of the printed table."""
    return Number(value, ".4f" if value == 0 or 5e-4 <= abs(value) < 1e5 else ".1e")


def estimates(fit: Estimate, level: float | None, meanings: bool = True) -> Table:
    values = fit.parameters | fit.fixed
    columns: dict[str, list[Cell]] = {"Parameter": list(values)}
    if meanings and any(fit.meanings.get(name) for name in values):
        columns["Meaning"] = [fit.meanings.get(name, "") for name in values]
    labels, is_posterior = len(columns), fit.method == "smc"
    columns["Mean" if is_posterior else "Estimate"] = [number(one) for one in values.values()]
    columns["SD" if is_posterior else "Std. error"] = [
        printed.no_error(fit, name) or number(fit.standard_errors[name]) for name in values
    ]
    if level is not None:
        found = fit.intervals(level)
        for end in ("low", "high"):
            columns[f"{printed.percent(level)} {end}"] = [
                number(found[end].get(name, math.nan)) if name in fit.parameters else None
                for name in values
            ]
        if found["identification"].ne("").any():
            columns["Identification"] = [found["identification"].get(name) for name in values]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), label_columns=labels)


def notes(fit: Estimate, level: float | None) -> list[str]:
    return [
        printed.verdict(fit).replace(" -", f" {MINUS}"),
        *fit.notes,
        *printed.interval_notes(fit, level),
    ]


def latex(fit: Estimate, level: float | None) -> str:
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


def notebook(fit: Estimate) -> str:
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
