"""The six off-peak holidays of the North American Electric Reliability Corporation."""

from calendar import MONDAY, SATURDAY, SUNDAY, THURSDAY
from datetime import date, timedelta
from functools import cache


def _first(weekday: int, on_or_after: date) -> date:
    return on_or_after + timedelta(days=(weekday - on_or_after.weekday()) % 7)


@cache
def nerc_holidays(year: int) -> frozenset[date]:
    """One that falls on a Sunday is kept on the Monday; one on a Saturday is not moved."""
    fixed = [date(year, 1, 1), date(year, 7, 4), date(year, 12, 25)]
    observed = [day + timedelta(days=1) if day.weekday() == SUNDAY else day for day in fixed]
    memorial, labor = _first(MONDAY, date(year, 5, 25)), _first(MONDAY, date(year, 9, 1))
    return frozenset([*observed, memorial, labor, _first(THURSDAY, date(year, 11, 22))])


def is_weekend_or_holiday(day: date) -> bool:
    return day.weekday() >= SATURDAY or day in nerc_holidays(day.year)
