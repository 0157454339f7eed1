"""Estimates and posteriors, which need no model."""

import math
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from boundedlab.api.after_fit import AnalysedEstimate
from boundedlab.api.display import printed
from boundedlab.api.display.drawing import BAND, Drawing, label, legend, panels, title
from boundedlab.errors import ConfigError
from boundedlab.interface.priors import law_of
from boundedlab.report.figures import BLUE, INK, ORANGE
from boundedlab.report.wording import MINUS


def estimates(fit: AnalysedEstimate, intervals: bool | float | None = None) -> Drawing:
    """By default with the intervals computed last, and without any with standard errors."""
    level = (
        next(reversed(fit.known_intervals), None) if intervals is None else fit._level(intervals)
    )
    found = None if level is None else fit.intervals(level)
    spread = "SD" if fit.method == "smc" else "standard error"
    bar = f"± one {spread}" if level is None else f"{printed.percent(level)} interval"
    figure, grid = panels(len(fit.parameters), 3, 0.68)
    entries = {}
    for axes, (name, value) in zip(grid, fit.parameters.items(), strict=True):
        error = fit.standard_errors[name]
        ends, remarks = [value - error, value + error], [printed.no_error(fit, name)]
        if remarks == ["none"]:
            remarks = [f"no {spread}" * (found is None and not fit.changes)]
        if found is not None:
            ends = [found["low"][name], found["high"][name]]
            remarks.append(found["identification"][name])
        dot = axes.plot(value, 0, "o", color=INK, markersize=4.5, zorder=3)[0]
        entries["Posterior mean" if fit.method == "smc" else "Estimate"] = dot
        if all(map(math.isfinite, ends)):
            entries[bar] = axes.plot(ends, [0, 0], "-", color=BLUE, lw=3, solid_capstyle="butt")[0]
        # From zero, so that a bar's length shows its precision.
        axes.update_datalim([(0, 0)])
        axes.autoscale_view()
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.set(yticks=[], ylim=(-1, 1))
        axes.spines["left"].set_visible(False)
        said = ", ".join(filter(None, remarks))
        title(
            axes, f"{name} = {value:.3g}".replace("= -", f"= {MINUS}") + f" ({said})" * bool(said)
        )
    legend(figure, entries)
    notes = ["Each parameter has its own scale, which includes zero."]
    if level is None and not fit.changes:
        notes.append("For intervals, use --intervals or the option intervals=True.")
    return Drawing(figure, notes)


def posterior(fit: AnalysedEstimate) -> Drawing:
    if fit.method != "smc" or fit.draws is None:
        raise ConfigError("Only the method 'smc' gives a posterior.")
    weights = fit.draws.iloc[:, -1].to_numpy()
    # Draws from Markov chains have equal weights, but are not independent.
    effective = fit.statistics.get("effective_size") or weights.sum() ** 2 / (weights**2).sum()
    figure, grid = panels(len(fit.parameters), 3, 1.25)
    model, entries = fit.problem.problem.model if fit.problem else None, dict[str, Any]()
    for place, (axes, (name, mean)) in enumerate(zip(grid, fit.parameters.items(), strict=True)):
        draws = fit.draws.iloc[:, place].to_numpy()
        ends = np.quantile(draws, [0.001, 0.999], weights=weights, method="inverted_cdf")
        # A histogram, since a kernel would spill over a bound.
        bins = int(np.clip(2 * effective ** (1 / 3), 8, 40))
        heights, edges = np.histogram(draws, bins, tuple(ends), density=True, weights=weights)
        entries |= {
            "Posterior": axes.stairs(heights, edges, fill=True, color=BAND),
            "Mean": axes.axvline(mean, color=ORANGE, linestyle="-"),
        }
        axes.stairs(heights, edges, color=BLUE, linewidth=0.6, linestyle="-")
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
        if model and name in model.priors:
            prior = law_of(model.priors[name])
            # As much of the prior as leaves the posterior a good share of the panel.
            shown = prior.ppf([0.02, 0.98]).clip(*(ends + np.ptp(ends) * np.array([-2, 2])))
            span = np.clip([*ends, *shown], *model.bounds[name])
            x = np.linspace(span.min(), span.max(), 300)[1:-1]
            entries["Prior"] = axes.plot(x, prior.pdf(x), "--", color=INK, linewidth=0.8)[0]
            axes.set_ylim(0, 1.15 * heights.max())
        title(axes, label(fit, name))
    legend(figure, entries)
    note = (
        f"Histograms of {len(weights):,} weighted draws, whose effective number is {effective:.0f}."
    )
    return Drawing(figure, [note])
