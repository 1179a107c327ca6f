"""The days for which a file of schedules or reservations is taken to hold everything."""

from collections.abc import Collection, Sequence
from datetime import timedelta
from operator import sub

from auditor.case.readers.log import FileLog
from auditor.case.readers.spellings.zones import HOUR
from auditor.case.records import Cover
from auditor.core.clock import Hour, Month, day_of, first_hour, month_of


def schedule_covers(log: FileLog, starts: Sequence[Sequence[int]], products: frozenset[str] | None) -> list[Cover]:
    """The whole days from the first row to the last. `starts` are runs of the rows' times, in seconds from 1970.

    The rest of the first month, and of the last, is covered too if it is no longer than the longest gap between rows.
    """
    starts = [run for run in starts if run]
    if log.settings.covers or not starts:
        return _declared(log, products)
    ends = [(run[0], run[-1]) if isinstance(run, range) else run for run in starts]
    first = day_of(min(map(min, ends)) // HOUR)
    last = day_of(max(map(max, ends)) // HOUR)
    if first.day == 1 and last == Month.of(last).last_day:
        return [Cover(log.name, first, last, products=products)]
    hours = sorted({start // HOUR for run in starts for start in run})
    longest_gap = max(map(sub, hours[1:], hours), default=1) - 1
    if first_hour(first) - Month.of(first).hours.start <= longest_gap:
        first = Month.of(first).first_day
    if Month.of(last).hours.stop - first_hour(last + timedelta(days=1)) <= longest_gap:
        last = Month.of(last).last_day
    return [Cover(log.name, first, last, products=products)]


def reservation_covers(log: FileLog, starts: Collection[Hour]) -> list[Cover]:
    """The whole months from the first row to the last."""
    if log.settings.covers or not starts:
        return _declared(log, None)
    return [Cover(log.name, month_of(min(starts)).first_day, month_of(max(starts)).last_day)]


def _declared(log: FileLog, products: frozenset[str] | None) -> list[Cover]:
    return [Cover(log.name, first, last, True, products) for first, last in log.settings.covers]
