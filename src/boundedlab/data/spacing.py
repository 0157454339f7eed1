"""The calendar that dates follow: which of its periods are absent, and what comes next."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from boundedlab.arrays import Booleans, Integers

_DAY = pd.Timedelta(days=1)
# Exchanges close for the Lunar New Year for up to seven working days.
_MOST_HOLIDAYS = 8
# Of the dates, those that a rule must give. Holidays move the others.
_USUAL_SHARE, _STEADY_SHARE = 0.8, 0.7
_DayOfMonth = Callable[[np.ndarray], np.ndarray]
"""From months to a day in each."""


class Gap(NamedTuple):
    after: pd.Timestamp
    periods: int
    may_be_holidays: bool


class Spacing(ABC):
    """A numbering of the periods that the data could have."""

    is_even = True
    """If not, the dates follow no calendar that is known here."""
    most_holidays = 0
    """The longest run of periods that may be absent without a fault in the data."""

    def __init__(self, dates: pd.DatetimeIndex, numbers: Integers) -> None:
        self._dates, self._numbers = dates, numbers

    @abstractmethod
    def _dated(self, numbers: Integers) -> pd.DatetimeIndex: ...

    def following(self, count: int) -> pd.DatetimeIndex:
        dates = self._dated(self._numbers[-1] + np.arange(1, count + 1))
        return dates.as_unit(self._dates.unit)

    @property
    def gaps(self) -> list[Gap]:
        absent = np.diff(self._numbers) - 1
        return [
            Gap(self._dates[at], int(absent[at]), bool(absent[at] <= self.most_holidays))
            for at in np.flatnonzero(absent > 0).tolist()
        ]


def spacing(dates: pd.DatetimeIndex) -> Spacing:
    """Of distinct dates, oldest first."""
    dates = dates.tz_localize(None)
    steps = pd.Series(dates[1:] - dates[:-1])
    if steps.empty:
        return _Steps(dates, _DAY)
    usual = pd.Timedelta(steps.mode().iloc[0])
    # Four or thirteen weeks are no months, though a short sample may fit both.
    if (steps == usual).all() and (usual < 28 * _DAY or not usual % (7 * _DAY)):
        return _Steps(dates, usual)
    monthly = _by_months(dates) if steps.median() > 8 * _DAY else None
    if monthly and monthly.share == 1:
        return monthly
    if steps.median() < 7 * _DAY and (week := _by_week(dates)):
        return week
    if (steps == usual).mean() >= _STEADY_SHARE and not (monthly and monthly.share > _USUAL_SHARE):
        return _Steps(dates, usual)
    # Like four, four and five weeks.
    for length in range(2, min(len(steps) // 3, 12) + 1):
        if (steps[length:].to_numpy() == steps[:-length].to_numpy()).all():
            return _Cycle(dates, dates[0], dates[length] - dates[0], dates[:length] - dates[0])
    if monthly:
        return monthly
    uneven = _Steps(dates, max(pd.Timedelta(steps.median()).round(_resolution(dates)), steps.min()))
    uneven.is_even = False
    return uneven


def _resolution(dates: pd.DatetimeIndex) -> str:
    return "D" if dates.is_normalized else "s"


class _Steps(Spacing):
    """A fixed length of time, such as a week. A holiday may move a date a little."""

    def __init__(self, dates: pd.DatetimeIndex, step: pd.Timedelta) -> None:
        counts = np.maximum(np.round((dates[1:] - dates[:-1]) / step), 1).astype(int)
        super().__init__(dates, np.cumsum([0, *counts]))
        origins = pd.Series(dates - self._numbers * step)[-5:]
        self._step, self._origin = step, origins[::-1].value_counts().index[0]

    def _dated(self, numbers: Integers) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self._origin + numbers * self._step)


class _Cycle(Spacing):
    """The same `slots` in each stretch of some `length`, such as the working days of a week."""

    def __init__(
        self,
        dates: pd.DatetimeIndex,
        origin: pd.Timestamp,
        length: pd.Timedelta,
        slots: pd.TimedeltaIndex,
    ) -> None:
        self._origin, self._length, self._slots = origin, length, slots
        cycles, within = divmod(dates - origin, length)
        places = slots.searchsorted(within, side="right") - 1
        super().__init__(dates, np.asarray(cycles * len(slots) + places))

    def _dated(self, numbers: Integers) -> pd.DatetimeIndex:
        cycles, places = np.divmod(numbers, len(self._slots))
        return pd.DatetimeIndex(self._origin + self._slots[places] + cycles * self._length)


def _by_week(dates: pd.DatetimeIndex) -> Spacing | None:
    """If the data leave out the same part of each day or week."""
    days = dates.normalize()
    times = pd.TimedeltaIndex(dates - days)
    within = times + dates.day_of_week * _DAY
    weeks, span = (days[-1] - days[0]) / (7 * _DAY), days.nunique()
    if weeks >= 3:
        slots = _common(within)
    elif span > 1:
        # A day of the week is a working day until the data pass over it.
        passed = set(pd.date_range(days[0], days[-1]).day_of_week) - set(dates.day_of_week)
        working = [day for day in range(7) if day not in passed & {4, 5, 6}]
        hours = _common(times) if span > 2 else times.unique().sort_values()
        slots = pd.TimedeltaIndex([day * _DAY + one for day in working for one in hours])
    else:
        return None
    is_round_the_clock = slots.append(slots[:1] + 7 * _DAY).diff().nunique() == 1
    is_repeated = len(dates) > 1.5 * len(slots if weeks >= 3 else times.unique())
    if is_round_the_clock or not is_repeated or within.isin(slots).mean() < _USUAL_SHARE:
        return None
    found = _Cycle(dates, days[0] - days[0].day_of_week * _DAY, 7 * _DAY, slots)
    # Every fifth hour visits all slots and fills few. A long gap may look like a weekend.
    is_guess = weeks < 3 and times.nunique() * (dates[1:] - dates[:-1]).min() >= _DAY
    if len(found.gaps) > (0 if is_guess else (1 - _USUAL_SHARE) * len(dates)):
        return None
    found.most_holidays = int(_MOST_HOLIDAYS * len(slots) / max(slots.days.nunique(), 5))
    return found


def _common(slots: pd.TimedeltaIndex) -> pd.TimedeltaIndex:
    """Without those of a special session."""
    counts = slots.value_counts()
    return pd.TimedeltaIndex(counts.index[counts > counts.max() / 3]).sort_values()


class _Months(Spacing):
    """The same days of the same months. `months` are those of a cycle, counted from 1970."""

    def __init__(self, dates: pd.DatetimeIndex, rules: list[_DayOfMonth]) -> None:
        months = dates.to_numpy().astype("M8[M]")
        self._rules, (self._cycle, self._months) = rules, _cycle(months.astype(int))
        choices = np.stack([rule(months) for rule in rules])
        misses = np.abs(choices - dates.to_numpy().astype("M8[D]")).astype(int)
        cycles, within = np.divmod(months.astype(int), self._cycle)
        places = cycles * len(self._months) + self._months.searchsorted(within)
        super().__init__(dates, places * len(rules) + misses.argmin(axis=0))
        self.share = float((misses.min(axis=0) == 0).mean())
        self.is_sound = bool((np.diff(self._numbers) > 0).all() and len(self.gaps) < len(dates) / 3)

    def _dated(self, numbers: Integers) -> pd.DatetimeIndex:
        places, rule = np.divmod(numbers, len(self._rules))
        cycles, within = np.divmod(places, len(self._months))
        months = (cycles * self._cycle + self._months[within]).astype("M8[M]")
        days = np.choose(rule, [one(months) for one in self._rules])
        return pd.DatetimeIndex(days) + (self._dates[-1] - self._dates[-1].normalize())


def _cycle(months: Integers) -> tuple[int, Integers]:
    """Its length, and its months with data. It takes three years to show a month left out."""
    months = np.unique(months)
    step = int(np.gcd.reduce(np.diff(months))) or 1
    if 12 % step == 0 and months[-1] - months[0] >= 36:
        return 12, np.unique(months % 12)
    return step, months[:1] % step


def _by_months(dates: pd.DatetimeIndex) -> _Months | None:
    """By the rule that gives most of the dates; of equals, the plainest."""
    days = pd.Series(np.where(dates.is_month_end, 31, dates.day)).value_counts()
    usual = sorted(days.index[days > days.max() / 2])
    choices = [[rule] for rule in _single_days(int(days.index[0]), dates)]
    if 1 < len(usual) <= 3:
        choices += [[_on(day, roll) for day in usual] for roll in ("", "forward", "backward")]
    found = [one for rules in choices if (one := _Months(dates, rules)).is_sound]
    return max(found, key=lambda one: one.share, default=None)


def _single_days(commonest: int, dates: pd.DatetimeIndex) -> Iterator[_DayOfMonth]:
    for day in dict.fromkeys([commonest, 1, 31, int(dates.day.min()), int(dates.day.max())]):
        yield from (_on(day, roll) for roll in ("", "forward", "backward"))
    # Like the third Friday, or the last.
    weekday: Booleans = np.arange(7) == pd.Series(dates.day_of_week).mode().iloc[0]
    yield from (_on(day, "forward", weekday) for day in (1, 8, 15, 22))
    yield _on(31, "backward", weekday)
    if len(working := np.unique(dates.day_of_week)) in (5, 6):
        week: Booleans = np.isin(np.arange(7), working)
        yield from (_on(1, "forward", week), _on(31, "backward", week))


def _on(day: int, roll: str, week: Booleans | None = None) -> _DayOfMonth:
    """That day, or the last of a shorter month; rolled to a day of the working `week`."""

    def rule(months: np.ndarray) -> np.ndarray:
        days = np.minimum(months.astype("M8[D]") + (day - 1), (months + 1).astype("M8[D]") - 1)
        mask = "1111100" if week is None else week
        return np.busday_offset(days, 0, roll, mask) if roll else days  # type: ignore[call-overload]

    return rule
