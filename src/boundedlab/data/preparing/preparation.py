"""From a user's columns to complete quarterly series in the units that their roles expect."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from boundedlab.data.preparing import adjustments, gaps, units
from boundedlab.data.preparing.plausibility import check_level
from boundedlab.data.quarterly import to_quarterly
from boundedlab.errors import ConfigError


@dataclass
class Preparation:
    """The steps, in their order, and what each has to tell the user."""

    declared: Mapping[str, str]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _per_quarter: dict[str, int] = field(default_factory=dict)
    _filled: dict[str, pd.PeriodIndex] = field(default_factory=dict)

    def rescaled(
        self, series: Mapping[str, pd.Series], periods: Mapping[str, str]
    ) -> dict[str, pd.Series]:
        """Out of logs and into per cent. `periods` has the period that each rate is taken in."""
        found = dict(series)
        for role, unit in self.declared.items():
            self.notes.append(f"{series[role].name} is declared as '{unit}'.")
            if units.is_level(role):
                found[role] = units.without_logs(series[role], units.form_of(unit))
            else:
                period = periods.get(role, "quarterly")
                found[role] = units.in_per_cent(series[role], unit, period, period)
        return found

    def by_quarter(self, series: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
        listed = gaps.lists_changes(series["rate"])
        quarterly = {}
        for role, one in series.items():
            if not (listed and role == "rate"):
                one, self._filled[role] = gaps.with_months_filled(one)
                quarterly[role] = to_quarterly(one)
                self._per_quarter[role] = max(round(91.3 / np.median(gaps.steps_in_days(one))), 1)
        if listed:
            until = min(one.index[-1] for one in quarterly.values())
            quarterly["rate"] = self._held(series["rate"].dropna(), until)
        return {role: quarterly[role] for role in series}

    def _held(self, rate: pd.Series, until: pd.Period) -> pd.Series:
        last = rate.index[-1]
        self.notes.append(
            f"{rate.name} is listed on {len(rate)} irregular dates, taken as those of its changes. "
            f"Each value is carried forward to the next, the last from {last:%Y-%m-%d}, and "
            "averaged over the days of each quarter."
        )
        if (until.end_time - last).days > max(gaps.steps_in_days(rate).max(), 366):
            self.warnings.append(
                f"{rate.name} is carried forward from {last:%Y-%m-%d} to {until}, longer than it "
                f"ever stood before. If its list stops early, use --end {last.to_period('Q')}."
            )
        return gaps.held_between_changes(rate, until)

    def as_levels(self, used: Mapping[str, pd.Series]) -> dict[str, pd.Series]:
        """Changes chained into levels."""
        found = dict(used)
        for role, one in used.items():
            months = self._filled.get(role, ())
            if inside := [str(month) for month in months if month.asfreq("Q") in one.index]:
                self.notes.append(
                    f"{one.name} is missing for {', '.join(inside)}. The gap is interpolated "
                    "between the months around it, before the quarter's mean is taken."
                )
            unit = units.form_of(self.declared.get(role, ""))
            found[role] = units.chained(one, unit, self._per_quarter.get(role, 1))
        return found

    def remedied(
        self,
        used: Mapping[str, pd.Series],
        left_out: pd.Index,
        splices: Mapping[str, Collection[str]],
        seasonal: Collection[str],
    ) -> dict[str, pd.Series]:
        found = {}
        for role, one in used.items():
            is_level, absent = units.is_level(role), one.index.isin(left_out)
            breaks = adjustments.within(one.index, list(splices.get(role, ())), "splice")
            if breaks.any() and not is_level:
                raise ConfigError(f"Only a level can be spliced, and {role} is none.")
            if is_level and one[~absent].min() <= 0:
                check_level(role, one[~absent])
            if absent.any():
                one = adjustments.bridged(one, absent, is_level)
            if breaks.any():
                self.notes.append(
                    f"{one.name} is spliced at {', '.join(splices[role])}, where it is given the "
                    "growth of the quarters around."
                )
            if role == "prices":
                # Only their growth is used, and it must not depend on the level left out.
                breaks = breaks | absent | np.r_[False, absent[:-1]]
            if breaks.any():
                one = adjustments.spliced(one, breaks, 4 if role in seasonal else 1)
            if role in seasonal:
                one = adjustments.deseasonalised(one, is_level)
                self.notes.append(f"{one.name} is seasonally adjusted by STL.")
            found[role] = one
        if self.declared.get("output", "").startswith("nominal"):
            output = found["output"]
            found["output"] = (output / found["prices"].reindex(output.index)).rename(
                str(output.name)
            )
        return found
