"""What an `Estimate` can do next. The work is in `analysis`, which is loaded at first use.

Each table says in `attrs["notes"]`, a list of sentences, what it holds and what was left out.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self, cast
from unicodedata import normalize

import pandas as pd

from boundedlab.analysis.fitted import Fitted, explained
from boundedlab.api.base_estimate import BaseEstimate
from boundedlab.data.preparing.restoring import Restoring
from boundedlab.errors import ConfigError

Units = Literal["data", "model"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AnalysedEstimate(BaseEstimate):
    """Series are in the model's units, those of `data`, unless a method says otherwise."""

    _memo: dict[Any, Any] = field(default_factory=dict, init=False)

    def simulate(self, periods: int = 1000, seed: int = 0) -> pd.DataFrame:
        """A column for each variable, from the model's state of rest."""
        with self._for("The model cannot be simulated") as fitted:
            return fitted.model.simulate(fitted.values, periods, seed)

    def impulse_responses(
        self,
        periods: int = 20,
        *,
        date: object = None,
        size: float = 1.0,
        level: float = 0.95,
        draws: int | None = None,
    ) -> pd.DataFrame:
        """Columns: shock, variable, period, mean, low, high. Period 0 is the impact.

        `mean` is the effect of `size` more SDs of the shock, at the estimates. In a nonlinear model
        it is averaged over all shocks from then on, and the shock strikes at `date`, or else at
        each of the sample's dates in turn. `low` and `high` hold the central `level` of that mean
        over `draws` of the parameters, and always `mean`; they are NaN if `draws` is 0.
        """
        from boundedlab.analysis import responses

        with self._for("There are no impulse responses") as fitted:
            return responses.impulse_responses(fitted, periods, date, size, level, draws)

    def variance_decomposition(
        self, horizons: int | Sequence[int] = (1, 4, 8, 20, 40)
    ) -> pd.DataFrame:
        """Columns: variable, horizon, shock, share. Horizon 1 is the impact.

        Shares in the variance of the forecast error add up to 1, or are NaN where it has none. In a
        nonlinear model they are the shares of the squared responses, path by path.
        """
        from boundedlab.analysis import responses

        with self._for("There is no variance decomposition") as fitted:
            return responses.variance_decomposition(fitted, horizons)

    def historical_decomposition(self) -> pd.DataFrame:
        """Columns: variable, date, shock, contribution. The contributions add up to the series.

        Beside the model's shocks, `shock` has "initial conditions" (the path without any), and
        where they apply "excluded periods" and "measurement error". In a nonlinear model a
        contribution is a Shapley value, which splits each interaction evenly.
        """
        from boundedlab.analysis import past

        with self._for("There is no historical decomposition") as fitted:
            return past.historical_decomposition(fitted)

    def forecast(
        self,
        periods: int = 8,
        level: float | Sequence[float] = 0.95,
        *,
        units: Units = "data",
        draws: int | None = None,
    ) -> pd.DataFrame:
        """Columns: variable, period, date, mean, low, high. Period 1 follows the sample.

        `mean` is at the estimates. `low` and `high` hold the central `level` of the outcomes, over
        the shocks to come and `draws` of the parameters (0: the shocks alone). For a fan, give
        several levels: the rows are then repeated for each, with a further column `level`.

        With `units="data"`, means and trends are put back, rates are in the user's units, and the
        variables `output`, `prices` or `price` are added where the user gave those levels.
        `attrs["units"]` describes each variable so restored. `observations` has their past.
        """
        from boundedlab.analysis import forecasts

        with self._for("There is no forecast") as fitted:
            restoring = self._restoring(units)
            table = forecasts.forecast(fitted, periods, level, draws, restoring)
        table.attrs["notes"] += restoring.notes
        table.attrs["units"] = {name: way.unit for name, way in restoring.ways.items()}
        return table

    def observations(self, units: Units = "data") -> pd.DataFrame:
        """The sample by date, with the names and units of `forecast`. Excluded periods are NaN."""
        fitted, ways = self._fitted, self._restoring(units).ways
        table = pd.DataFrame(fitted.data, fitted.dates.rename("date"), fitted.model.observed)
        past = {name: way.past[-len(table) :] for name, way in ways.items() if way.past}
        table = table.assign(**past)
        table.loc[~fitted.seen] = math.nan
        return table

    def states(self) -> pd.DataFrame:
        """By date, a column for each thing that the model infers; NaN where it cannot.

        These are the shares that follow each rule, like `inflation_share_trend`, expectations, the
        notional rate, or a step function's variables. `attrs["shares"]` maps each variable that
        agents forecast to {column: rule}; those columns add up to 1.
        """
        from boundedlab.analysis import past

        with self._for("There are no states") as fitted:
            return past.states(fitted)

    def state_bands(self, level: float = 0.9, *, draws: int | None = None) -> pd.DataFrame:
        """Columns: variable, date, mean, low, high. `mean` is that of `states`.

        The band holds the central `level` over `draws` of the parameters, each with a history that
        is drawn given the whole sample. With `draws=0` the parameters are the estimates.
        """
        from boundedlab.analysis import past

        with self._for("There are no states") as fitted:
            return past.state_bands(fitted, level, draws)

    def shocks(self) -> pd.DataFrame:
        """By date, a column for each shock, in SDs.

        The periods that the model takes as given have no row, and excluded ones are NaN. For a
        filtered model these are means given the whole sample, which vary less than the shocks.
        """
        from boundedlab.analysis import past

        with self._for("There are no shocks") as fitted:
            return past.shocks(fitted)

    def diagnostics(self) -> pd.DataFrame:
        """Columns: kind, name, check, value, model, low, high, p_value, flagged, detail.

        Rows of the kind "shock" test its autocorrelation, volatility clustering, normality and
        outliers: `value` is the statistic, and `detail` lists the outliers' dates. Rows of the kind
        "moment" set the data's `value` beside the median (`model`) and the central 95% (`low`,
        `high`) in simulated samples. `flagged` marks a p-value below 0.05.
        """
        from boundedlab.analysis import diagnostics

        with self._for("There are no diagnostics") as fitted:
            return diagnostics.diagnostics(fitted)

    def with_parameters(self, /, **values: float) -> Self:
        """The same fit under another policy. It has no objective and no standard errors.

        The past is still read with the estimates, so `shocks` stay. `counterfactual`, `states` and
        `historical_decomposition` replay those shocks under the new values. Forecasts and responses
        start from the actual states, with the new values from then on. So do the simulated moments
        of `diagnostics`.
        """
        first = cast(Self, self.original or self)
        changes = {**self.changes, **self._as_declared(values)}
        complete = first._fitted.model.complete({**first._fitted.estimates, **changes})
        if not (changes := {name: complete[name] for name in changes}):
            return self
        listed = ", ".join(f"{name} = {value:g}" for name, value in changes.items())
        return replace(
            first,
            original=first,
            changes=changes,
            parameters={name: complete[name] for name in first.parameters},
            fixed={name: complete[name] for name in first.fixed},
            standard_errors=dict.fromkeys(first.parameters, math.nan),
            on_bound=[name for name in first.on_bound if name not in changes],
            objective=math.nan,
            statistics={},
            draws=None,
            description=f"Not an estimate: the fit was changed to {listed}.",
            notes=[],
        )

    def counterfactual(self, /, **values: float) -> pd.DataFrame:
        """Columns: variable, date, actual, counterfactual: the sample's shocks under other values.

        These are `values`, and those of an earlier `with_parameters`. They hold from the start of
        the sample.
        """
        from boundedlab.analysis import past

        if not (changed := self.with_parameters(**values) if values else self).changes:
            raise ConfigError("Say what to change, as in counterfactual(phi_pi=2.0).")
        with changed._for("There is no counterfactual") as fitted:
            return past.counterfactual(fitted)

    def frontier(
        self, /, between: Sequence[str] | None = None, **grid: Sequence[float]
    ) -> pd.DataFrame:
        """A row for each policy rule on a grid, like `phi_pi=[1.5, 2, 3]`, and one for this fit's.

        Columns: the grid's parameters, `sd_<variable>`, status ("stable", or why there are no SDs),
        efficient and current. A rule is efficient if none has lower SDs of both variables of
        `between`, by default the first two. The default grid has nine values each of the responses
        to inflation and output. `attrs` has the lists "parameters" and "between".
        """
        from boundedlab.analysis import frontier

        return frontier.frontier(self._fitted, self._as_declared(grid), between)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_memo": {}}

    def _as_declared(self, keywords: dict[str, Any]) -> dict[str, Any]:
        """Python changes the variants of a letter in a keyword, but not in a declared name."""
        declared = {normalize("NFKC", name): name for name in [*self.parameters, *self.fixed]}
        return {declared.get(name, name): value for name, value in keywords.items()}

    @contextmanager
    def _for(self, failure: str) -> Iterator[Fitted]:
        with explained(failure):
            yield self._fitted

    @property
    def _fitted(self) -> Fitted:
        if "fitted" not in self._memo:
            problem, sample = self._estimation.problem, self._estimation.sample
            first = self.original or self
            model, values = problem.model, first.fixed | first.parameters
            if lacking := self._estimation.left_out:
                raise ConfigError(
                    f"The method '{first.method}' gives no value for {', '.join(lacking)}, but "
                    "this needs the whole model. Use the method 'exact'."
                )
            data, dates = model.as_array(problem.series), sample.table.index
            self._memo["fitted"] = Fitted(
                model,
                values,
                data,
                dates,
                first.seed,
                sample.unobserved,
                self.changes,
                first._draws,
            )
        return cast(Fitted, self._memo["fitted"])

    def _draws(self, count: int) -> list[dict[str, float]]:
        if count not in self._memo:
            found = self._estimation
            self._memo[count] = found.estimator.draws(found.problem, self._fit, count)
        return cast(list[dict[str, float]], self._memo[count])

    def _restoring(self, units: Units) -> Restoring:
        if units not in ("data", "model"):
            raise ConfigError(f"'units' must be 'data' or 'model', but is {units!r}.")
        sample = self._estimation.sample
        return Restoring(sample.restore if units == "data" else {}, sample.table)
