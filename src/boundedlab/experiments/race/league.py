"""From a race's forecasts to its scores, the tests of their differences, and the league table."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import diebold_mariano_test

from boundedlab.arrays import Floats
from boundedlab.experiments.race.equal_losses import FORECASTS_PER_OVERLAP, elimination_p_values
from boundedlab.seeds import stream

ALL_SERIES = "all"
DIEBOLD_MARIANO = (
    "Its variance is Newey and West's, with Bartlett weights, over as many lags as the horizon "
    "less one or the cube root of the number of forecasts, whichever is more."
)
# Log scores that never differ by more are those of one model, reached by two searches.
_SAME = 0.01


def penalised(losses: pd.DataFrame) -> pd.DataFrame:
    """With a loss for each failed forecast, so that no model gains by failing where it is hard.

    That is the worst rival's loss at the origin, plus the most by which the model has trailed the
    worst rival at any other. A model that always fails keeps its gaps.
    """
    losses = losses.dropna(how="all")
    filled = losses.copy()
    for model in losses.columns[losses.isna().any() & losses.notna().any()]:
        worst = losses.drop(columns=model).max(axis=1)
        behind = (losses[model] - worst).max()
        filled[model] = losses[model].fillna(worst + (behind if behind > 0 else 0))
    return filled


def diebold_mariano(losses: Floats, rivals: Floats, horizon: int) -> tuple[float, float]:
    """The statistic, positive if `losses` are larger, and its two-sided p-value.

    It has the small-sample correction of Harvey, Leybourne and Newbold (1997), and the variance
    that `DIEBOLD_MARIANO` describes.
    """
    differences = losses - rivals
    if len(losses) <= horizon or not np.isfinite(differences).all() or not np.ptp(differences):
        return math.nan, math.nan
    found = diebold_mariano_test(
        0 * losses, losses, rivals, criterion=lambda _, loss: loss, harvey_adj=True, horizon=horizon
    )
    return found.statistic, found.pvalue


def _are_same(log_scores: pd.Series, others: pd.Series) -> bool:
    return bool((log_scores - others).abs().max() < _SAME)


def confidence_set(losses: pd.DataFrame, horizon: int, generator: np.random.Generator) -> pd.Series:
    """Each model's p-value (Hansen, Lunde and Nason 2011). The 90% set has those above 0.1.

    `horizon` counts rows. With too few rows for it, every p-value is NaN.
    """
    if len(losses) < FORECASTS_PER_OVERLAP * horizon:
        return pd.Series(math.nan, losses.columns, float)
    known = losses.dropna(axis=1)
    leaders = {
        model: next(one for one in known if _are_same(known[one], known[model])) for model in known
    }
    distinct = known[list(dict.fromkeys(leaders.values()))]
    p_values = pd.Series(1.0, distinct.columns)
    if distinct.shape[1] > 1:
        p_values[:] = elimination_p_values(distinct.to_numpy(float), horizon, generator)
    return pd.Series(
        {model: p_values[str(one)] for model, one in leaders.items()}, losses.columns, float
    )


@dataclass(frozen=True)
class League:
    """The first four are the tables of `Race.tables`."""

    forecasts: pd.DataFrame
    fits: pd.DataFrame
    estimates: pd.DataFrame
    in_sample: pd.DataFrame
    level: float
    seed: int

    @cached_property
    def models(self) -> list[str]:
        return list(self.forecasts["model"].unique())

    @cached_property
    def horizons(self) -> list[int]:
        return sorted(self.forecasts["horizon"].unique().tolist())

    @cached_property
    def variables(self) -> list[str]:
        return list(self.forecasts["variable"].unique())

    def losses(self, measure: str, horizon: int, variable: str | None = None) -> pd.DataFrame:
        """By the date forecast and model: `squared_error`, `crps`, or minus the `log_score`.

        Without a `variable`, the log score is that of all series at once.
        """
        column = measure if variable else "joint_log_score"
        wide = self._wide[column, horizon, variable or self.variables[0]]
        return penalised(pd.DataFrame(-wide if measure == "log_score" else wide)[self.models])

    def difference(self, model: str, rival: str, horizon: int) -> tuple[float, float]:
        """By how much the model's mean joint log score is higher, and the p-value of that."""
        losses = self.losses("log_score", horizon)
        p_value = self._test(losses, model, rival, horizon)[1]
        return float((losses[rival] - losses[model]).mean()), p_value

    @cached_property
    def declined(self) -> dict[int, str]:
        """The horizons that have no confidence set, each with the reason."""
        reasons = {}
        for horizon in self.horizons:
            count = len(self.losses("log_score", horizon))
            if count < (needed := FORECASTS_PER_OVERLAP * self._overlap(horizon)):
                reasons[horizon] = (
                    f"At the horizon {horizon}, the confidence set needs {needed} forecasts and "
                    f"has {count}, so it drops no model, and other p-values are a rough guide."
                )
        return reasons

    def _overlap(self, horizon: int) -> int:
        """The most forecasts that await their outcomes at once: fewer if origins lie apart."""
        spans = self.forecasts[self.forecasts["horizon"] == horizon].drop_duplicates("origin")
        origins, dates = (spans[key].sort_values() for key in ("origin", "date"))
        return int((origins.searchsorted(dates) - np.arange(len(spans))).max())

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each model, in the order of the joint log score at the shortest horizon."""
        columns: dict[str, pd.Series] = {}
        for horizon in self.horizons:
            losses = self.losses("log_score", horizon)
            generator = stream(self.seed, "race", "set", horizon)
            p_values = confidence_set(losses, self._overlap(horizon), generator)
            is_dropped = p_values <= round(1 - self.level, 9)
            columns[f"log_score_{horizon}"] = -losses.mean()
            columns[f"set_p_value_{horizon}"] = p_values
            columns[f"in_set_{horizon}"] = losses.notna().any() & ~is_dropped
        failed = self.forecasts["failure"].ne("").groupby([self.forecasts[key] for key in _WINDOW])
        windows = failed.any().groupby("model")
        stalled = self.fits["log_likelihood"].notna() & ~self.fits["converged"]
        whole = self.in_sample.set_index("model")
        height, count = whole["log_likelihood"], whole["parameters"]
        columns |= {
            "windows": windows.size(),
            "failed": windows.sum(),
            "unconverged": stalled.groupby(self.fits["model"]).sum(),
            "observations": whole["observations"],
            "parameters": count,
            "log_likelihood": height,
            "aic": 2 * count - 2 * height,
            "bic": np.log(whole["observations"]) * count - 2 * height,
            "log_marginal_likelihood": whole["log_marginal_likelihood"],
            "marginal_error": whole["marginal_error"],
        }
        table = pd.DataFrame(columns, pd.Index(self.models, name="model"))
        return table.sort_values(table.columns[0], ascending=False, kind="stable")

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row for each horizon, series and model. A failed forecast misses its fan."""
        parts = []
        for horizon in self.horizons:
            for variable in self.variables:
                columns = {
                    "horizon": horizon,
                    "variable": variable,
                    "forecasts": len(errors := self.losses("squared_error", horizon, variable)),
                    "rmse": errors.mean() ** 0.5,
                    "log_score": -self.losses("log_score", horizon, variable).mean(),
                    "crps": self.losses("crps", horizon, variable).mean(),
                    "coverage": self._wide["covered", horizon, variable].mean(),
                }
                parts.append(pd.DataFrame(columns, self.table.index))
        return pd.concat(parts).reset_index()

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Diebold-Mariano tests of every pair. A negative statistic favours `model`."""
        measures: list[tuple[str, str | None]] = [("log_score", None)]
        measures += [(one, name) for name in self.variables for one in _MEASURES]
        rows = []
        for horizon in self.horizons:
            for measure, variable in measures:
                losses = self.losses(measure, horizon, variable)
                for pair in combinations(self.table.index, 2):
                    test = self._test(losses, pair[0], pair[1], horizon)
                    rows.append((*pair, horizon, variable or ALL_SERIES, measure, *test))
        names = ["model", "rival", "horizon", "variable", "measure", "statistic", "p_value"]
        return pd.DataFrame(rows, columns=names)

    def _test(
        self, losses: pd.DataFrame, model: str, rival: str, horizon: int
    ) -> tuple[float, float]:
        joint = self._wide["joint_log_score", horizon, self.variables[0]]
        if _are_same(joint[model], joint[rival]):
            return math.nan, math.nan
        return diebold_mariano(losses[model].to_numpy(), losses[rival].to_numpy(), horizon)

    @cached_property
    def _wide(self) -> dict[tuple[str, int, str], pd.DataFrame]:
        found = self.forecasts
        covered = found["outcome"].between(found["low"], found["high"]).astype(float)
        found = found.assign(squared_error=(found["outcome"] - found["mean"]) ** 2, covered=covered)
        columns = [*_MEASURES, "joint_log_score", "covered"]
        wide: dict[tuple[str, int, str], pd.DataFrame] = {}
        for _, rows in found.groupby(["horizon", "variable"]):
            table = rows.pivot(index="date", columns="model", values=columns)
            horizon, variable = int(rows["horizon"].iloc[0]), rows["variable"].iloc[0]
            wide |= {(column, horizon, variable): pd.DataFrame(table[column]) for column in columns}
        return wide


_WINDOW, _MEASURES = ("model", "origin"), ("squared_error", "log_score", "crps")
