"""A race's tables and their captions, for the chapter, the page and the terminal."""

import math

import pandas as pd

from boundedlab.experiments.race.league import DIEBOLD_MARIANO, League
from boundedlab.experiments.race.names import TWINS
from boundedlab.report.table import Cell, Heading, Number, Rows, Table

IN_SAMPLE_NOTE = (
    "Fits to the whole sample, over the same observations. The count for bvar is its effective "
    "number of parameters. Marginal likelihoods depend on the priors: uniform on the bounds unless "
    "a model gives its own, and Minnesota for the benchmarks. Ten times the range of one parameter "
    "costs up to 2.3. One in brackets comes from a sampler that did not converge, and has no error."
)
REVISED = "The data are one revised vintage, not what forecasters saw at the time."


def league_note(league: League) -> str:
    return (
        "The mean log score is that of all series at once; higher is better. In or out says "
        f"whether a model is in the {league.level:.0%} model confidence set, which holds those "
        "that could be the best, and p is its p-value there. A horizon with too few forecasts has "
        "neither. A window has failed if it gave no forecast, which then scores no better than "
        "the worst rival's. An unconverged fit forecasts from where its search stopped."
    )


def scores_note(league: League) -> str:
    return (
        "Lower is better for the RMSE and the CRPS, which are in the series' units, and higher for "
        f"the log score. In fan is the share of outcomes within the central {league.level:.0%}."
    )


def ahead(horizon: int) -> str:
    return f"{horizon} ahead"


def score_cells(row: pd.Series, horizon: int, spec: str = ".2f") -> list[Cell]:
    """A row's log score and its place in the confidence set. The word goes first, to align p."""
    place = "in {}" if row[f"in_set_{horizon}"] else "out {}"
    p_value = Number(row[f"set_p_value_{horizon}"], ".2f", place)
    return [Number(row[f"log_score_{horizon}"], spec), p_value]


def league_rows(league: League) -> Rows:
    rows: Rows = []
    for model, one in league.table.iterrows():
        cells: list[Cell] = [str(model)]
        for horizon in league.horizons:
            cells += score_cells(one, horizon)
        rows.append([*cells, *(int(one[key]) for key in ("windows", "failed", "unconverged"))])
    return rows


def league_table(leagues: dict[str, League]) -> Table:
    """Each key heads a panel, unless it is empty."""
    horizons = next(iter(leagues.values())).horizons
    groups = ["", *(ahead(one) for one in horizons for _ in range(2)), *["Windows"] * 3]
    columns = ["Model", *["Log score", "p"] * len(horizons), "All", "Failed", "Unconverged"]
    rows = _panels({title: league_rows(league) for title, league in leagues.items()})
    return Table(columns, rows, groups)


def in_sample_table(leagues: dict[str, League]) -> Table:
    def row(model: object, one: pd.Series) -> list[Cell]:
        error = one["marginal_error"]
        return [
            str(model),
            Number(one["parameters"], ".3g"),
            *(Number(one[key], ".1f") for key in ("log_likelihood", "aic", "bic")),
            Number(one["log_marginal_likelihood"], ".1f", "({})" if math.isnan(error) else "{}"),
            Number(error, ".2f") if error else "exact",
        ]

    panels: dict[str, Rows] = {
        title: [row(*one) for one in league.table.sort_values("bic").iterrows()]
        for title, league in leagues.items()
    }
    columns = ["Model", "Parameters", "Log likelihood", "AIC", "BIC", "Log", "Error"]
    return Table(columns, _panels(panels), [""] * 5 + ["Marginal likelihood"] * 2)


def scores_table(league: League, heading: str = "") -> Table:
    scores = league.scores.set_index(["horizon", "model", "variable"]).to_dict("index")
    formats = {"rmse": ".3f", "crps": ".3f", "log_score": ".2f", "coverage": ".0%"}
    panels: dict[str, Rows] = {}
    for horizon in league.horizons:
        rows = panels[heading + ahead(horizon)] = []
        for model in league.table.index:
            each = [scores[horizon, model, name] for name in league.variables]
            cells = [Number(one[key], spec) for one in each for key, spec in formats.items()]
            rows.append([model, *cells])
    columns = ["Model", *["RMSE", "CRPS", "Log score", "In fan"] * len(league.variables)]
    groups = ["", *(name for name in league.variables for _ in formats)]
    return Table(columns, _panels(panels), groups)


def reference(league: League) -> str:
    """The model to measure the others against. It does not depend on the scores."""
    usual = [name for name in ("bvar", "ar", "random_walk") if name in league.models]
    return [*usual, league.models[-1]][0]


def pairs(league: League) -> list[tuple[str, str]]:
    """Each bounded model against its twin, and then every model against the reference."""
    twins = [pair for pair in TWINS.items() if set(pair) <= set(league.models)]
    rival = reference(league)
    others = [(model, rival) for model in league.models if model != rival]
    return list(dict.fromkeys([*twins, *others]))


DIFFERENCES_NOTE = (
    "The gain is the model's mean log score less its rival's. p is that of a two-sided "
    "Diebold-Mariano test with the correction of Harvey, Leybourne and Newbold (1997). "
    f"{DIEBOLD_MARIANO} Unlike the confidence set, it does not allow for the number of "
    "comparisons. Models that forecast alike have no test."
)


def differences_table(leagues: dict[str, League], only_twins: bool = False) -> Table:
    def row(league: League, model: str, rival: str) -> list[Cell]:
        found = [league.difference(model, rival, horizon) for horizon in league.horizons]
        cells = [cell for gain, p in found for cell in (Number(gain, "+.2f"), Number(p, ".3f"))]
        return [model, "its rational twin" if TWINS.get(model) == rival else rival, *cells]

    panels: dict[str, Rows] = {
        title: [row(one, *pair) for pair in pairs(one) if pair[0] in TWINS or not only_twins]
        for title, one in leagues.items()
    }
    horizons = next(iter(leagues.values())).horizons
    groups = ["", "", *(ahead(one) for one in horizons for _ in range(2))]
    columns = ["Model", "Rival", *["Gain", "p"] * len(horizons)]
    return Table(columns, _panels(panels), groups, label_columns=2)


def failures(league: League) -> list[str]:
    """A sentence for each model that has any, with the commonest cause."""
    failed = league.forecasts.query("failure != ''").drop_duplicates(["model", "origin"])
    sentences = [
        f"{model} gave no forecast in {len(rows)} of {league.table['windows'][str(model)]} windows,"
        f" first from {str(rows['origin'].min()).removesuffix(' 00:00:00')}: "
        f"{rows['failure'].mode()[0].removesuffix('.')}."
        for model, rows in failed.groupby("model")
    ]
    for _, one in league.in_sample[~league.in_sample["converged"]].iterrows():
        state = "failed" if math.isnan(one["log_likelihood"]) else "did not converge"
        cause = one["message"].removesuffix(".")
        sentences.append(f"The fit of {one['model']} to the whole sample {state}: {cause}.")
    return sentences


def _panels(panels: dict[str, Rows]) -> Rows:
    return [row for title, rows in panels.items() for row in [Heading(title)][: bool(title)] + rows]
