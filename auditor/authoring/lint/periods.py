"""Checks how the schedules of a family follow one another."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise

from auditor.authoring.lint.remark import Remark, fault, note
from auditor.core.errors import Problem
from auditor.core.text import listed
from auditor.rulebook.book import RuleBook, canonical
from auditor.rulebook.schedule import FAMILIES, Schedule

_DAY = timedelta(days=1)


def period_remarks(book: RuleBook) -> Iterator[Remark]:
    for family in FAMILIES:
        for earlier, later in pairwise(book.of_family(family)):
            yield from _succession(book, earlier, later)
    for gap in book.gaps:
        if lacking := book.lacking(gap):
            message = f"the book lacks {listed(lacking)}, of the period from {gap.start} to {gap.end}"
            yield Remark("gap", Problem("gaps.toml", "", message), fails=False)
    for schedule in book.schedules:
        yield from _steps(book, schedule)


def _succession(book: RuleBook, earlier: Schedule, later: Schedule) -> Iterator[Remark]:
    # The user can mend only their own file.
    own = earlier if earlier.from_user and not later.from_user else later
    if earlier.end is None or earlier.end >= later.start:
        if earlier.start < later.start and canonical(earlier.id) not in map(canonical, later.supersedes):
            message = f"{later.id} begins on {later.start}, within the period of {earlier.id} ({earlier.period})"
            if own is later:
                cure = f'Correct the date, add "{earlier.id}" to supersedes, or set proposal = true.'
                yield fault("overlap", later, "from", message, cure)
            else:
                yield fault("overlap", earlier, "to", message, f"End {earlier.id} by {later.start - _DAY}.")
    elif (first := earlier.end + _DAY) < later.start:
        known = any(gap.family == later.family and gap.start <= first <= gap.end for gap in book.gaps)
        if not known:
            message = f"no printed period covers {first} to {later.start - _DAY}, between {earlier.id} and {later.id}"
            yield note("gap", own, "", message, f"Those months are priced under {earlier.id}, with a note.")


def _steps(book: RuleBook, schedule: Schedule) -> Iterator[Remark]:
    """A schedule that outlasts its printed end may have steps until its successor begins."""
    end = schedule.end and max(schedule.end, book.last_day(schedule) or schedule.end)
    for name, term in schedule.terms.items():
        last = term.steps[-1].start
        if last and end and last > end:
            message = f"has a step from {last}, after the schedule ends on {end}"
            yield fault("steps", schedule, f"terms.{name}", message, "Correct one of the two dates.")
