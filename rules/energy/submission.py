"""The hour by which peaking energy schedules are due, and the notices that move it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import compress

from auditor.case.terms.events import SubmissionTimeNotice
from auditor.case.terms.files import EVENTS
from auditor.core.clock import CENTRAL, Hour, day_of, days_of, hours_in_words
from auditor.core.source import Source
from auditor.core.text import counted, listed
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Eligible
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..common.contract import by_contract, peaking_terms
from .adjustments import notice_year

DEADLINE = term("submission_time", "time", "When a peaking schedule is due, on the day before delivery.")
EARLIEST = term("submission_time_earliest", "time", "The earliest deadline that a notice may set.")
LATEST = term("submission_time_latest", "time", "The latest deadline that a notice may set.")
CHANGES = term("submission_changes_per_year", "count", "How often a year the deadline may be moved.", whole=range(367))
NOTICE_DAYS = term("submission_notice_days", "days", "The notice that a new deadline takes.", whole=range(3661))

_DAY = timedelta(days=1)


@dataclass(eq=False)
class Deadlines(Fact):
    """For each day of delivery, the time on the day before by which its schedule was due."""

    due: dict[date, time]

    @property
    def times(self) -> str:
        return " or ".join(f"{each:%H:%M}" for each in sorted(set(self.due.values())))

    def describe(self) -> str:
        return f"Peaking schedules were due by {self.times} Central Prevailing Time on the day before delivery."


def _faults(given: Given, notice: SubmissionTimeNotice, notices: list[SubmissionTimeNotice]) -> list[str]:
    earliest = given.time(EARLIEST)
    latest = given.time(LATEST)
    days = given.whole(NOTICE_DAYS)
    most = given.whole(CHANGES)
    year = notice_year(given, notice.start)
    count = sum(each.start <= notice.start and notice_year(given, each.start) == year for each in notices)
    tests = {
        f"its time is outside {earliest:%H:%M} to {latest:%H:%M}": not earliest <= notice.time <= latest,
        f"it was given on {notice.notified}, less than {days} days ahead": (notice.start - notice.notified).days < days,
        f"it is change number {count} of its year, and the limit is {most}": count > most,
    }
    return [fault for fault, found in tests.items() if found]


@rule(Stage.DETERMINANTS, terms=[DEADLINE, EARLIEST, LATEST, CHANGES, NOTICE_DAYS], sets=["submission time"])
def submission_time(given: Given, _: Eligible) -> Iterator[Deadlines | Observation]:
    """A notice may move the deadline, within limits of time, frequency and warning.

    Nobody is held to a faulty notice, nor faulted for following one: under it, the later of the two times counts.
    """
    month = given.month
    steps = [(date.min, given.time(DEADLINE))]
    begun = (n for n in given.events.submission_time_notices if given.schedule.start <= n.start <= month.last_day)
    notices = sorted(begun, key=lambda notice: notice.start)
    sources: list[Source] = []
    for notice in notices:
        faults = _faults(given, notice, notices)
        steps.append((notice.start, max(notice.time, steps[-1][1]) if faults else notice.time))
        if any(notice.start < later.start <= month.first_day for later in notices):
            continue
        sources.append(Source(EVENTS, f"submission_time_notices from {notice.start}"))
        if faults:
            yield Observation(
                "submission-notice-invalid",
                "violation",
                "A notice that moves the submission time breaks its limits",
                f"The notice that sets {notice.time:%H:%M} from {notice.start} is faulty: {listed(faults)}.",
                effect="Schedules are held only to the later of that time and the one before it.",
                action="Ask Southwestern for the authority for this change.",
                subject=str(notice.start),
                sources=(sources[-1],),
            )

    def on(day: date) -> time:
        return next(due for start, due in reversed(steps) if start <= day)

    # A notice's first day could mean the day of submission or of delivery, so the later time holds then.
    due = {day: max(on(day), on(day - _DAY)) if steps[1:] else steps[0][1] for day, _ in days_of(month)}
    yield Deadlines(due, sources=tuple(sources))


@lru_cache(maxsize=1 << 12)
def _on_the_day_before(day: date, at: time) -> int:
    """In seconds from 1970."""
    return int(datetime.combine(day - _DAY, at, CENTRAL).timestamp())


@rule(Stage.PENALTIES)
def submission_deadline(given: Given, deadlines: Deadlines) -> Iterator[Observation]:
    """Peaking energy must be scheduled by the deadline. Supplemental energy and Contract Support are exempt."""
    if peaking_terms(given).contract_support:
        return
    scheduling = given.case.scheduling
    late: dict[Hour, Source | None] = {}
    untimed: set[Hour] = set()
    due = {day: _on_the_day_before(day, at) for day, at in deadlines.due.items()}
    for (product, point), series in sorted(scheduling.energy.items(), key=lambda entry: str(entry[0])):
        if product != "peaking":
            continue
        stamps = scheduling.submitted.get(point)
        submitted = dict(zip(*stamps.present(given.month), strict=True)) if stamps else {}
        for hour in compress(*series.present(given.month)):
            if hour not in submitted:
                untimed.add(hour)
            elif stamps and submitted[hour] > due[day_of(hour)]:
                late[hour] = stamps.source(hour)
    if late:
        days = sorted({day_of(hour) for hour in late})
        yield Observation(
            "late-schedule",
            "violation",
            "Peaking energy was scheduled after the deadline",
            f"The peaking schedules for {listed(days)} ({counted(len(late), 'hour')}) were submitted after"
            f" {deadlines.times} Central Prevailing Time on the day before delivery.",
            effect="The schedule sets no price for a late submission.",
            action="Check the submission times against Southwestern's log.",
            hours=tuple(sorted(late)),
            sources=tuple(filter(None, (late[hour] for hour in sorted(late)))),
            doubts=by_contract(given, "peaking.contract_support")["doubts"],
        )
    if untimed:
        yield Observation(
            "submission-time-unknown",
            "note",
            "The submission deadline was not checked",
            f"No submission time is given for the peaking energy of {hours_in_words(sorted(untimed))}.",
            action="To have it checked, add submitted_at to the scheduling table.",
        )
