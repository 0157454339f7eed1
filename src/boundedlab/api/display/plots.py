"""`fit.plot`: the kinds of plot, and which of them suit a fit."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from markupsafe import Markup
from matplotlib.figure import Figure

from boundedlab.analysis.stability import EXPLOSIVE
from boundedlab.api.after_fit import AnalysedEstimate
from boundedlab.api.display import future_plots, parameter_plots, past_plots
from boundedlab.api.display.drawing import Drawing, assignments
from boundedlab.errors import BoundedLabError, ConfigError, EstimateWarning, suggestion
from boundedlab.report.single_page import block_html
from boundedlab.report.styled_figure import styled
from boundedlab.report.text import to_matplotlib


class Kind(NamedTuple):
    title: str
    draw: Callable[..., Drawing]
    computed_by: Callable[..., Any] | None = None
    """The method that takes the options that `draw` passes on."""


KINDS = {
    "estimates": Kind("Estimates", parameter_plots.estimates),
    "posterior": Kind("Posterior", parameter_plots.posterior),
    "counterfactual": Kind("Counterfactual history", past_plots.counterfactual),
    "fit": Kind("Data and fit", past_plots.data_and_fit),
    "responses": Kind(
        "Impulse responses", future_plots.responses, AnalysedEstimate.impulse_responses
    ),
    "variance": Kind(
        "Shares of variance", future_plots.variance, AnalysedEstimate.variance_decomposition
    ),
    "history": Kind("Historical decomposition", past_plots.history),
    "states": Kind("States", past_plots.states),
    "shocks": Kind("Shocks", past_plots.shocks),
    "diagnostics": Kind("Diagnostics", past_plots.diagnostics),
    "forecast": Kind("Forecast", future_plots.forecast, AnalysedEstimate.forecast),
    "frontier": Kind("Policy frontier", future_plots.frontier),
}
# A plot also goes by the name of its method.
_METHODS = {
    "impulse_responses": "responses",
    "variance_decomposition": "variance",
    "historical_decomposition": "history",
}


class Figures(dict[str, Figure]):
    """By kind. A notebook shows them all."""

    def _repr_html_(self) -> str:
        return str(Markup("\n").join(map(block_html, self.values())))


def plot(fit: AnalysedEstimate, kind: str | None, options: Mapping[str, Any]) -> Figure | Figures:
    if kind is not None:
        kind = _METHODS.get(kind := str(kind), kind)
        return _titled(fit, kind, options)
    if options:
        name = next(iter(options))
        raise ConfigError(f"Options go with one kind of plot, as in plot(KIND, {name}=...).")
    figures, failures = Figures(), dict[str, list[str]]()
    for kind in usual_kinds(fit):
        try:
            figures[kind] = _titled(fit, kind, {})
        except past_plots.NothingHidden:
            continue
        except BoundedLabError as error:
            failures.setdefault(str(error), []).append(kind)
    for cause, kinds in failures.items():
        warnings.warn(f"Not drawn: {', '.join(kinds)}. {cause}", EstimateWarning, stacklevel=3)
    return figures


def usual_kinds(fit: AnalysedEstimate) -> list[str]:
    several_shocks = fit.problem is None or len(fit._estimation.problem.model.shocks) > 1
    suits = {
        "posterior": fit.method == "smc" and fit.draws is not None,
        "counterfactual": bool(fit.changes),
        "variance": several_shocks,
        "history": several_shocks,
        "frontier": False,
    }
    return [kind for kind in KINDS if suits.get(kind, True)]


def draw(fit: AnalysedEstimate, kind: str, options: Mapping[str, Any]) -> Drawing:
    if kind not in KINDS:
        raise ConfigError(f"No plot is named '{kind}'. {suggestion(kind, KINDS)}")
    _check_options(kind, options)
    with styled():
        drawing = KINDS[kind].draw(fit, **options)
    drawing.figure.set_label(KINDS[kind].title)
    drawing.figure.notes = drawing.notes
    return drawing


def _check_options(kind: str, options: Mapping[str, Any]) -> None:
    _, *functions = KINDS[kind]
    taken = [list(inspect.signature(one).parameters.values())[1:] for one in functions if one]
    if any(one.kind is one.VAR_KEYWORD for one in taken[-1]):
        return  # They name parameters, which the model checks.
    known = {one.name for some in taken for one in some if one.kind is not one.VAR_KEYWORD}
    for name in options:
        if name not in known:
            hint = suggestion(name, known) if known else "It has none."
            raise ConfigError(f"The plot '{kind}' has no option '{name}'. {hint}")


def _titled(fit: AnalysedEstimate, kind: str, options: Mapping[str, Any]) -> Figure:
    """On a page, the section's heading does this."""
    figure, heading = draw(fit, kind, options).figure, KINDS[kind].title
    if fit.changes and kind != "counterfactual":
        heading += f", with {assignments(fit.changes)}"
    if not fit.converged:
        heading += " (the fit did not converge)"
    if any(note.startswith(EXPLOSIVE) for note in figure.notes):
        heading += " (the model is explosive)"
    with styled():
        figure.suptitle(to_matplotlib(heading), wrap=True)
    return figure
