"""Billing months and clock hours in Central Prevailing Time."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias
from zoneinfo import ZoneInfo

from auditor.core.text import counted, listed

CENTRAL = ZoneInfo("America/Chicago")
# Wider than any schedule, and well inside what datetime can shift by a few years.
FIRST_YEAR = 1970
LAST_YEAR = 2099

# An hour is named by its start, counted from 1970-01-01T00:00Z, so that clock changes need no special case.
Hour: TypeAlias = int


class Month(NamedTuple):
    """A billing month: a calendar month in Central Prevailing Time. There are few, so what they work out is kept."""

    year: int
    number: int

    @classmethod
    def parse(cls, text: str) -> "Month":
        found = re.fullmatch(r"([0-9]{4})-(0?[1-9]|1[0-2])", text.strip())
        if not found or not FIRST_YEAR <= int(found[1]) <= LAST_YEAR:
            raise ValueError(f"'{text}' is not a month from {FIRST_YEAR} to {LAST_YEAR} written as YYYY-MM")
        return cls(int(found[1]), int(found[2]))

    @classmethod
    def of(cls, day: date) -> "Month":
        return cls(day.year, day.month)

    def __str__(self) -> str:
        return f"{self.year:04d}-{self.number:02d}"

    @cache  # noqa: B019
    def shift(self, months: int) -> "Month":
        return _counted(self.year * 12 + self.number - 1 + months)

    def through(self, last: "Month") -> list["Month"]:
        return list(map(_counted, range(self.year * 12 + self.number - 1, last.year * 12 + last.number)))

    @property
    @cache  # noqa: B019
    def first_day(self) -> date:
        return date(self.year, self.number, 1)

    @property
    @cache  # noqa: B019
    def last_day(self) -> date:
        return self.shift(1).first_day - timedelta(days=1)

    @property
    @cache  # noqa: B019
    def hours(self) -> range:
        return range(first_hour(self.first_day), first_hour(self.shift(1).first_day))


@cache
def _counted(months: int) -> Month:
    year, index = divmod(months, 12)
    return Month(year, index + 1)


def hour_of(moment: datetime) -> Hour:
    """The hour that holds a moment. A time with no offset is Central."""
    aware = moment if moment.tzinfo else moment.replace(tzinfo=CENTRAL)
    return int(aware.timestamp() // 3600)


def first_hour(day: date) -> Hour:
    return hour_of(datetime(day.year, day.month, day.day))


@lru_cache(maxsize=1 << 14)
def local_time(hour: Hour) -> datetime:
    return datetime.fromtimestamp(hour * 3600, UTC).astimezone(CENTRAL)


@lru_cache(maxsize=1 << 14)
def day_of(hour: Hour) -> date:
    return local_time(hour).date()


def month_of(hour: Hour) -> Month:
    return Month.of(local_time(hour))


@lru_cache(maxsize=1 << 16)
def hour_label(hour: Hour) -> str:
    """The hour's start with its offset, such as 2025-11-02T01:00-06:00."""
    return local_time(hour).isoformat(timespec="minutes")


@lru_cache(maxsize=1 << 12)
def hour_name(hour: Hour) -> str:
    """The hour's start for people, such as 2025-11-02 01:00 CST. The zone tells the autumn's two 01:00s apart."""
    moment = local_time(hour)
    return f"{moment.date()} {moment.hour:02d}:00 {moment.tzname()}"


def hours_in_words(hours: Sequence[Hour]) -> str:
    """'the hour beginning …' or '12 hours, from … to …'."""
    if len(hours) == 1:
        return f"the hour beginning {hour_name(hours[0])}"
    return f"{counted(len(hours), 'hour')} from {hour_name(hours[0])} to {hour_name(hours[-1])}"


def month_runs(months: Iterable[Month], most: int = 6) -> str:
    """'2025-01 to 2025-04 and 2025-07', cut short after `most` runs."""
    runs: list[list[Month]] = []
    for month in sorted(set(months)):
        if runs and runs[-1][-1].shift(1) == month:
            runs[-1].append(month)
        else:
            runs.append([month])
    return listed((f"{run[0]} to {run[-1]}" if len(run) > 1 else run[0] for run in runs), most)


@cache
def days_of(month: Month) -> tuple[tuple[date, range], ...]:
    """Each day of a month with its 23, 24 or 25 hours."""
    days = [month.first_day + timedelta(days=n) for n in range(month.last_day.day)]
    return tuple((day, range(first_hour(day), first_hour(day + timedelta(days=1)))) for day in days)
