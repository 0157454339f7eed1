"""A race as one page."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from boundedlab.errors import ConfigError
from boundedlab.experiments.race import plots, tables
from boundedlab.experiments.race.league import League
from boundedlab.experiments.race.winners import winners, winners_note
from boundedlab.report.layout import label, legend_below
from boundedlab.report.single_page import Block, Caption, Caveat, PageSection, single_page
from boundedlab.report.styled_figure import StyledFigure, styled

_INTENSITIES = {plots.SWITCHING: "gamma", "brock_hommes": "beta"}


def cumulative_figure(league: League, horizon: int | None = None) -> Figure:
    horizon = league.horizons[0] if horizon is None else horizon
    if horizon not in league.horizons:
        raise ConfigError(f"The race has the horizons {league.horizons}, and not {horizon!r}.")
    with styled():
        axes = (figure := StyledFigure.page_wide(3.4)).subplots()
        plots.cumulative(axes, league, horizon)
        label(axes, tables.ahead(horizon), y=f"Log score less that of {tables.reference(league)}")
        legend_below(figure, 3)
    return figure


def page(
    league: League, facts: Mapping[str, str], notes: Sequence[str], warnings: Sequence[str]
) -> str:
    alone, first = {"": league}, league.horizons[0]
    with styled():
        fans = StyledFigure.page_wide(0.7 + len(league.variables))
        plots.calibration(fans, league, first)
    running = "Running sums. A line rises while its model forecasts better than the reference."
    parts: dict[str, list[Block]] = {
        "Who won": [
            *winners(league),
            Caption(f"{winners_note(league)} Origins: {facts['Origins']}"),
            *map(Caveat, warnings),
        ],
        "League table": [
            tables.league_table(alone),
            Caption(tables.league_note(league)),
        ],
        "Differences": [tables.differences_table(alone), Caption(tables.DIFFERENCES_NOTE)],
        "Over time": [*(cumulative_figure(league, n) for n in league.horizons), Caption(running)],
        "By series": [tables.scores_table(league), Caption(tables.scores_note(league))],
        f"Calibration, {tables.ahead(first)}": [fans, Caption(plots.CALIBRATION_NOTE)],
        "In sample": [tables.in_sample_table(alone), Caption(tables.IN_SAMPLE_NOTE)],
    }
    for model in _INTENSITIES.keys() & set(league.estimates.get("model", ())):
        with styled():
            axes = (figure := StyledFigure.page_wide(2)).subplots()
            plots.intensity(axes, league, model, _INTENSITIES[model])
            label(axes, model, "Origin", _INTENSITIES[model])
        parts["Intensity of choice"] = [figure, Caption("Its estimate in each window.")]
    parts["Data and design"] = [*(f"{name}: {text}" for name, text in facts.items()), *notes]
    sections = [PageSection(title, blocks) for title, blocks in parts.items()]
    return single_page("A race of forecasts", sections, facts["Sample"])
