"""The holidays that count with weekends."""

from calendar import MONDAY, SATURDAY, SUNDAY, THURSDAY
from datetime import date, timedelta
from functools import cache


def _first(weekday: int, on_or_after: date) -> date:
    return on_or_after + timedelta(days=(weekday - on_or_after.weekday()) % 7)


@cache
def nerc_holidays(year: int) -> frozenset[date]:
    """NERC's six. One that falls on a Sunday is kept on the Monday; one on a Saturday is not moved."""
    fixed = [date(year, 1, 1), date(year, 7, 4), date(year, 12, 25)]
    observed = [day + timedelta(days=1) if day.weekday() == SUNDAY else day for day in fixed]
    memorial = _first(MONDAY, date(year, 5, 25))
    labor = _first(MONDAY, date(year, 9, 1))
    return frozenset([*observed, memorial, labor, _first(THURSDAY, date(year, 11, 22))])


@cache
def federal_holidays(year: int) -> frozenset[date]:
    """The ten of the years before Juneteenth, each kept on the nearest weekday."""
    fixed = [date(year, 1, 1), date(year, 7, 4), date(year, 11, 11), date(year, 12, 25), date(year + 1, 1, 1)]
    observed = [day + timedelta(days={SATURDAY: -1, SUNDAY: 1}.get(day.weekday(), 0)) for day in fixed]
    mondays = [_first(MONDAY, day) for day in (date(year, 1, 15), date(year, 2, 15), date(year, 10, 8))]
    return nerc_holidays(year).union(observed, mondays)


def is_weekend_or_holiday(day: date, *, federal: bool = False) -> bool:
    return day.weekday() >= SATURDAY or day in (federal_holidays if federal else nerc_holidays)(day.year)
