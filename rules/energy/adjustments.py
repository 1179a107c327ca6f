"""Where the adjustment of the purchased power adder stood on a day, or could have stood."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from auditor.case.terms.events import AdderNotice
from auditor.core.clock import Month
from auditor.engine.given import Given
from auditor.rulebook.schedule import Schedule

_FISCAL_YEAR_STARTS = 10
_DAY = timedelta(days=1)


class Adjustment(NamedTuple):
    """What is added to the base adder, who says so, and any doubt about it."""

    amount: Decimal
    authority: str
    notice: AdderNotice | None = None
    doubt: str = ""


class Range(NamedTuple):
    low: Decimal
    high: Decimal

    def widened(self, by: Decimal) -> "Range":
        return Range(self.low - by, self.high + by)

    def holds(self, amount: Decimal) -> bool:
        return self.low <= amount <= self.high

    def nearest(self, amount: Decimal) -> Decimal:
        return min(max(amount, self.low), self.high)


class LastKnown(NamedTuple):
    """Where the adjustment stood until `unknown_from`, the first day on which an unseen notice could have moved it."""

    stood: Range
    unknown_from: date


def notice_year(given: Given, day: date) -> int:
    fiscal = given.interpretation("notice_year") == "fiscal" and day.month >= _FISCAL_YEAR_STARTS
    return day.year + 1 if fiscal else day.year


def notices_under(given: Given, schedule: Schedule) -> list[AdderNotice]:
    """The notices issued in a schedule's time, oldest first. One lapses with the schedule that it adjusts."""
    if not given.events.adder_notices:
        return []
    later = [s.start for s in given.book.of_family(schedule.family) if s.start > schedule.start]
    later += [gap.start for gap in given.book.gaps if gap.family == schedule.family and gap.start > schedule.start]
    end = date.max if schedule.proposal else min(later, default=date.max)
    return sorted({n for n in given.events.adder_notices if schedule.start <= n.start < end}, key=lambda n: n.start)


def adjustment_on(given: Given, day: date, schedule: Schedule | None = None) -> Adjustment | None:
    """The latest of the case's notices and the adjustments that the book knows."""
    schedule = schedule or given.schedule
    notices = [each for each in notices_under(given, schedule) if each.start <= day]
    begun = [(each.start, 1, Adjustment(each.adjustment, f"notice from {each.start}", each)) for each in notices]
    # An inference of the book's gives way to any notice on file.
    begun += [
        (known.start, 0, Adjustment(known.adjustment, known.source, None, known.doubt))
        for known in schedule.adder_adjustments
        if known.start <= day <= (known.end or day) and not (known.doubt and notices)
    ]
    return max(begun, key=lambda entry: entry[:2])[2] if begun else None


def last_known(given: Given, day: date, schedule: Schedule | None = None) -> LastKnown:
    """A new schedule may have started again from its base adder, or kept its predecessor's adjustment."""
    schedule = schedule or given.schedule
    standing = adjustment_on(given, day, schedule)
    if standing and not standing.doubt:
        return LastKnown(Range(standing.amount, standing.amount), day + _DAY)
    if ended := [each for each in schedule.adder_adjustments if each.end and each.end < day and not each.doubt]:
        latest = max(ended, key=lambda each: each.start)
        return LastKnown(Range(latest.adjustment, latest.adjustment), (latest.end or day) + _DAY)
    eve = schedule.start - _DAY
    earlier = given.book.in_force(schedule.family, Month.of(eve))
    if not isinstance(earlier, Schedule) or earlier.start >= schedule.start:
        return LastKnown(Range(Decimal(0), Decimal(0)), schedule.start)
    stood, since = last_known(given, eve, earlier)
    return LastKnown(Range(min(stood.low, Decimal(0)), max(stood.high, Decimal(0))), since)


def open_years(given: Given, known: LastKnown, through: int) -> int:
    """The years in which a notice that is not on file could have moved the adjustment."""
    return max(through - notice_year(given, known.unknown_from) + 1, 0)


def standing_before(given: Given, day: date, cap: Decimal) -> Range:
    """Where the adjustment may have stood before a notice, after whatever lawful notices earlier years had."""
    known = last_known(given, day - _DAY)
    if known.unknown_from >= day:
        return known.stood
    return known.stood.widened(cap * open_years(given, known, notice_year(given, day) - 1))
