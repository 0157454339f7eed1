"""The study as the report shows it."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from boundedlab.errors import MissingDataError
from boundedlab.experiments.race import plots, tables
from boundedlab.experiments.race.league import League
from boundedlab.experiments.race.names import BOUNDED, TWINS
from boundedlab.experiments.race.race import TABLES
from boundedlab.experiments.race.winners import winner
from boundedlab.report.exhibit import Content, Evidence, Exhibit, Study
from boundedlab.report.figures import BLUE, INK, PALE
from boundedlab.report.layout import label, legend_below, new_figure, panels
from boundedlab.report.table import Heading, Number, Rows, Table
from boundedlab.report.text import tex
from boundedlab.studies.forecast_race.races import ALL_YEARS, CALM_YEARS
from boundedlab.studies.forecast_race.settings import EconomySettings, Settings

Found = Evidence[Settings]


class Heat(NamedTuple):
    economy: EconomySettings
    years: str
    league: League

    @property
    def title(self) -> str:
        origins = self.league.forecasts["origin"]
        return f"{self.economy.label}, {self.years}: origins {origins.min()} to {origins.max()}"


# Kept from one exhibit to the next, since a confidence set takes a while.
_LEAGUES: dict[tuple[Path, str], League] = {}


def _league(evidence: Found, task: str, race: str, level: float) -> League:
    results = evidence[task]
    if (key := (results.file("seed.json"), race)) not in _LEAGUES:
        whole = {name: results.table(name) for name in TABLES}
        own = {name: table[table["race"] == race] for name, table in whole.items()}
        _LEAGUES[key] = League(**own, level=level, seed=results.value("seed"))
    return _LEAGUES[key]


def _heats(evidence: Found, *years: str) -> list[Heat]:
    economies, level = evidence.settings.economies, evidence.settings.macro.design.level
    if not economies:
        raise MissingDataError("The config names no economy.")
    # Opening a task that lacks data says what it needs.
    at_hand = [name for name in economies if evidence.has(name)] or list(economies)
    return [
        Heat(economies[name], kind, _league(evidence, name, kind, level))
        for name in at_hand
        for kind in years or (ALL_YEARS, CALM_YEARS)
    ]


def _indices(evidence: Found) -> dict[str, League]:
    settings = evidence.settings.prices
    if not (at_hand := evidence["prices"].value("indices")):
        raise MissingDataError(f"Needs the prices of any of {', '.join(settings.indices)}.")
    level = settings.design.level
    return {settings.indices[name]: _league(evidence, "prices", name, level) for name in at_hand}


def _by_title(heats: list[Heat]) -> dict[str, League]:
    return {heat.title: heat.league for heat in heats}


def _shortfalls(evidence: Found, leagues: dict[str, League]) -> str:
    """Failed fits, sets that were declined, and the economies that lack data."""
    sentences = [
        f"{title.partition(':')[0]}: {one}"
        for title, league in leagues.items()
        for one in [*tables.failures(league), *league.declined.values()]
    ]
    sentences += [
        f"{economy.label}: not run. {evidence.missing[name][0]}"
        for name, economy in evidence.settings.economies.items()
        if name in evidence.missing
    ]
    return "".join(f" {one}" for one in sentences)


def league(evidence: Found) -> Content:
    heats, design = _heats(evidence), evidence.settings.macro.design
    effort = " Every quarter is an origin (step = 1)."
    if design.step * design.refit_every > 1:
        effort = (
            f" This run forecasts from one quarter in {design.step} (step = {design.step}), and "
            f"fits at one origin in {design.refit_every}; its p-values are a rough guide."
        )
    won = "".join(
        f"{one.economy.label}, {one.years}: {winner(one.league, one.league.horizons[0])} "
        for one in heats
    )
    caption = f"{won}Horizons are in quarters. {tables.league_note(heats[0].league)}{effort}"
    leagues = _by_title(heats)
    return Content(tables.league_table(leagues), caption + _shortfalls(evidence, leagues))


def over_time(evidence: Found) -> Content:
    heats = _heats(evidence, CALM_YEARS)
    return _over_time(heats, "The shaded years are neither fitted nor forecast.")


def over_all_years(evidence: Found) -> Content:
    return _over_time(_heats(evidence, ALL_YEARS), "The shaded years count like any other.")


def _over_time(heats: list[Heat], words: str) -> Content:
    figure, grid = panels(1, len(heats), 2.8)
    rival, horizon = tables.reference(heats[0].league), heats[0].league.horizons[0]
    for axes, heat in zip(grid.flat, heats, strict=True):
        plots.cumulative(axes, heat.league, horizon)
        limits = axes.get_xlim()
        for span in heat.economy.turbulent:
            ends = plots.in_years(pd.PeriodIndex([span.start, span.end], freq="Q"))
            axes.axvspan(*ends, color=PALE, alpha=0.5, linewidth=0, linestyle="-", zorder=0)
        axes.set_xlim(limits)
        label(axes, heat.economy.label)
    label(grid[0, 0], heats[0].economy.label, y=f"Log score less that of {rival}")
    legend_below(figure, 4)
    caption = (
        f"Running sums of the joint log score, {tables.ahead(horizon)}. A line rises while its "
        f"model forecasts better than {rival}. Rational twins are dashed. {words}"
    )
    return Content(figure, caption)


def differences(evidence: Found) -> Content:
    table = tables.differences_table(_by_title(_heats(evidence)), only_twins=True)
    return Content(table, tables.DIFFERENCES_NOTE)


def by_series(evidence: Found) -> Content:
    heats = _heats(evidence)
    each = [
        tables.scores_table(heat.league, f"{heat.economy.label}, {heat.years}, ") for heat in heats
    ]
    table = Table(each[0].columns, [row for one in each for row in one.rows], each[0].groups)
    units = "The gap is in per cent, and inflation and the rate in per cent a quarter."
    return Content(table, f"{tables.scores_note(heats[0].league)} {units}")


def calibration(evidence: Found) -> Content:
    figures, heats = [], _heats(evidence, CALM_YEARS)
    horizon = heats[0].league.horizons[0]
    for heat in heats:
        figures.append(figure := new_figure(3.2))
        plots.calibration(figure, heat.league, horizon)
        label(figure.axes[0], f"{heat.economy.label}, {heat.years}", y=heat.league.variables[0])
    return Content(figures, f"Forecasts {tables.ahead(horizon)}. {plots.CALIBRATION_NOTE}")


def intensity(evidence: Found) -> Content:
    heats = _heats(evidence)
    if plots.SWITCHING not in evidence.settings.macro.models:
        raise MissingDataError(f"Needs {plots.SWITCHING} among the models.")
    figure, grid = panels(1, len(heats) // 2, 2.1, sharey=True)
    for n, heat in enumerate(heats):
        axes, line = (
            grid[0, n // 2],
            {"color": (INK, BLUE)[n % 2], "label": heat.years.capitalize()},
        )
        plots.intensity(axes, heat.league, plots.SWITCHING, "gamma", **line)
        label(axes, heat.economy.label, "Origin", "" if n > 1 else tex(r"$\gamma$"))
        axes.set_ylim(-0.4, 10.4)
    legend_below(figure)
    caption = (
        "The estimate of heuristic switching in each window, within the paper's bounds of 0 and "
        "10. The model of animal spirits holds its intensity at 1."
    )
    return Content(figure, caption)


def in_sample(evidence: Found) -> Content:
    leagues = {
        f"{heat.economy.label}, {heat.years}: {heat.league.table['observations'].max()} quarters": (
            heat.league
        )
        for heat in _heats(evidence)
    }
    skipped = " This run leaves out those that need a sampler."
    is_skipped = not evidence.settings.macro.design.evidence_draws
    return Content(tables.in_sample_table(leagues), tables.IN_SAMPLE_NOTE + skipped * is_skipped)


def prices(evidence: Found) -> Content:
    rows: Rows = []
    for title, league in (leagues := _indices(evidence)).items():
        dates, scores = league.forecasts["date"], league.scores.set_index("model").to_dict("index")
        span = f"{dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}"
        rows.append(Heading(f"{title}: {dates.nunique():,} days, {span}"))
        for model, one in league.table.iterrows():
            own = scores[model]
            gain, p_value = league.difference(str(model), tables.reference(league), 1)
            rows.append(
                [
                    str(model),
                    *tables.score_cells(one, 1, ".3f"),
                    Number(gain, "+.3f") if gain else None,
                    Number(p_value) if gain else None,
                    *(Number(own[key]) for key in ("rmse", "crps")),
                    Number(own["coverage"], ".0%"),
                    *(Number(one[key], ",.0f") for key in ("bic", "failed", "unconverged")),
                ]
            )
    columns = ["Model", "Log score", "p", "Gain", "p", "RMSE", "CRPS", "In fan", "BIC"]
    groups = ["", "", "", *[f"Against {tables.reference(league)}"] * 2, "", "", "", ""]
    design = evidence.settings.prices.design
    caption = (
        f"Returns in per cent, one day ahead, from a fit at one origin in {design.refit_every}. "
        f"In, out and the first p are of the {design.level:.0%} model confidence set; the second "
        f"is of a Diebold-Mariano test. In fan is the share of days within the central "
        f"{design.level:.0%}. The BIC is of a fit to all days."
    )
    table = Table([*columns, "Failed", "Unconverged"], rows, [*groups, "Windows", "Windows"])
    failed = [f" {name}: {one}" for name, each in leagues.items() for one in tables.failures(each)]
    return Content(table, caption + "".join(failed))


def prices_over_time(evidence: Found) -> Content:
    leagues = _indices(evidence)
    columns = min(len(leagues), 3)
    figure, grid = panels(-(-len(leagues) // columns), columns, 1.8)
    for axes, (title, league) in zip(grid.flat, leagues.items(), strict=False):
        plots.cumulative(axes, league, 1)
        label(axes, title)
    for axes in grid.flat[len(leagues) :]:
        axes.remove()
    legend_below(figure)
    return Content(
        figure, f"Running sums of the log score, less that of {tables.reference(league)}."
    )


def finding(evidence: Found) -> str:
    heats = _heats(evidence)
    horizon, level = heats[0].league.horizons[0], heats[0].league.level
    leaders = Counter(heat.league.table.index[0] for heat in heats)
    led = " and ".join(f"{name} leads {count}" for name, count in leaders.most_common())
    kept = sum(
        heat.league.table[f"in_set_{horizon}"].reindex(BOUNDED, fill_value=False).any()
        for heat in heats
        if horizon not in heat.league.declined
    )
    gains = [
        heat.league.difference(model, twin, horizon)
        for heat in heats
        for model, twin in TWINS.items()
        if {model, twin} <= set(heat.league.models)
    ]
    wins, losses = (sum(side * gain > 0 and p < 0.05 for gain, p in gains) for side in (1, -1))
    return (
        f"Of {len(heats)} races {horizon} quarter{'s' * (horizon > 1)} ahead, {led}. A bounded "
        f"model is in the {level:.0%} confidence set in {kept or 'none'}. Against their rational "
        f"twins, bounded models win {wins} and lose {losses} of {len(gains)} tests at 5%."
    )


STUDY = Study(
    title="A race of forecasts",
    authors="boundedlab",
    reference="",
    account=Path(__file__).with_name("account.md"),
    exhibits=[
        Exhibit("table_1", "The league table", league),
        Exhibit("figure_1", "Log scores over time, in calm years", over_time),
        Exhibit("figure_2", "Log scores over time, in all years", over_all_years),
        Exhibit("table_2", "Bounded models against their rivals", differences),
        Exhibit("figure_3", "The intensity of choice across windows", intensity),
        Exhibit("figure_4", "Calibration of the fans", calibration),
        Exhibit("table_3", "Scores by series", by_series),
        Exhibit("table_4", "Fit in sample", in_sample),
        Exhibit("table_5", "Stock indices, one day ahead", prices),
        Exhibit("figure_5", "Stock indices: log scores over time", prices_over_time),
    ],
    claims=[],
    finding=finding,
    key_figure="figure_1",
)
