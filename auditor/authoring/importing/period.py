"""A schedule's dates: as its text prints them, and as they fit among the schedules of the book."""

import re
from dataclasses import dataclass, field
from datetime import date, timedelta

from auditor.authoring.importing.terms.figures import PrintedDate, dates, other_readings
from auditor.core.clock import Month
from auditor.rulebook.book import RuleBook, canonical
from auditor.rulebook.schedule import Family, Schedule

_DAY = timedelta(days=1)
_OF_AN_ORDER = re.compile(r"\b(?:issued|dated|signed|approved)\b[^.]{0,80}$|\($")


@dataclass
class Period:
    """`doubt` says why the dates may not be the true ones. `notes` tell the user where they are not as printed."""

    start: date | None = None
    end: date | None = None
    doubt: str = ""
    notes: list[str] = field(default_factory=list)


def printed_period(effective: str, extensions: str, name: str, *, is_scan: bool) -> Period:
    """From the Effective section and any footnote that extends the schedule, both in plain form."""
    printed = [each for each in dates(effective) if not _OF_AN_ORDER.search(effective[: each.start]) or each.is_end]
    first = next((each for each in printed if not each.is_end), None)
    last = [each for each in (*printed, *dates(extensions)) if each.is_end]
    period = Period()
    if first:
        period.start = _first_day(first, name, is_scan=is_scan)
        if period.start != first.value:
            period.doubt = f"The scan prints the first year as {first.year}, which is taken for a misreading."
    ends = [each.value or _mended(each, period.start) for each in last]
    period.end = max(filter(None, ends), default=None)
    if any(each.value is None for each in last):
        period.notes.append(f"The last year is damaged in the text, and is read as {period.end or 'absent'}.")
    return period


def _first_day(printed: PrintedDate, name: str, *, is_scan: bool) -> date | None:
    """A schedule is named for the year of its rate study. Those that were scanned began in that year or the next."""
    studied = re.search(r"-(\d\d)$", name)
    years = [printed.year, *sorted(other_readings(printed.year))] if is_scan else [printed.year]
    days = [day for year in years if (day := printed.in_year(year))]
    fitting = [day for day in days if studied and (day.year - int(studied[1])) % 100 <= 1]
    return next(iter(fitting or days), None)


def _mended(printed: PrintedDate, start: date | None) -> date | None:
    days = (printed.in_year(year) for year in other_readings(printed.year))
    return min((day for day in days if day and (not start or day > start)), default=None)


def begin_when_renamed(period: Period, name: str, book: RuleBook) -> None:
    """A renamed schedule prints the period of the one that it continues. The book may know when it took over."""
    gap = book.gap_of(name)
    began = next((day for each, day in gap.began if canonical(each) == canonical(name)), None) if gap else None
    shipped = book.find(name)
    if gap and began and period.start == gap.start and (not period.end or began < period.end):
        period.start = began
    elif shipped and period.start and _continues(shipped, period.start, book):
        period.start = shipped.start
    else:
        return
    period.notes.append(f"It prints the period of the schedule that it renames, and took effect on {period.start}.")


def _continues(shipped: Schedule, printed_start: date, book: RuleBook) -> bool:
    return not shipped.from_user and any(each.start == printed_start for each in book.predecessors(shipped)[:1])


def begin_with_a_month(period: Period) -> None:
    if period.start and period.start.day != 1:
        within = Month.of(period.start)
        period.notes.append(f"A month has one set of rates, so it prices from the month after {period.start}.")
        period.start = within.shift(1).first_day


def settle_end(period: Period, name: str, family: Family, book: RuleBook) -> None:
    """Where the book knows that the schedule ran on, the user is told. Where a successor cuts it short, it ends."""
    start = period.start
    assert start
    shipped = book.find(name)
    if shipped and not shipped.from_user and shipped.start == start and shipped.end and shipped.end != period.end:
        period.notes.append(f"It is known to have run to {shipped.end}, which is taken as its end.")
        period.end = shipped.end
    if (gap := book.gap_of(name)) and period.end:
        later = [day for each, day in gap.began if day > start and canonical(each) != canonical(name)]
        last = Month.of(min(later) - _DAY).last_day if later else gap.end
        if period.end < last:
            period.notes.append(
                f"It prints an end of {period.end}, but later rate orders kept it in force. To price the months up to"
                f" {last}, import it with --end {last}."
            )
    successor = next((each for each in book.of_family(family) if each.start > start and each is not shipped), None)
    is_superseded = successor and canonical(name) in map(canonical, successor.supersedes)
    if successor and not is_superseded and (not period.end or period.end >= successor.start):
        period.end = successor.start - _DAY
        period.notes.append(f"It ends on {period.end}, since {successor.id} begins the next day.")
