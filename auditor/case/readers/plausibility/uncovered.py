"""Asks whether a file of schedules or reservations is complete, where a billed month turns on it."""

from collections.abc import Sequence

from auditor.case.model import Case
from auditor.case.questions import Choice, Question
from auditor.case.readers.log import Journal
from auditor.case.records import FEDERAL, Cover
from auditor.core.clock import Month, days_of


def ask_about_covers(case: Case, journal: Journal) -> None:
    unrecorded = _billed_with_no_rows(case)
    for log in journal.logs.values():
        if log.settings.covers or log.failed:
            continue
        if log.table == "reservations" and log.account.total:
            months = {month for month in journal.invoiced if _has_gap(case.reservation_covers, month)}
        elif log.table == "scheduling":
            # Monthly totals have no covers of their own, and lack no day.
            hourly = journal.invoiced & log.months if log.covers else set()
            months = {month for month in hourly if _has_gap(case.scheduling.covers, month)}
            if not any(cover.products for cover in log.covers):
                months |= unrecorded & log.months
        else:
            continue
        if months:
            first = min(months | log.months).first_day
            last = max(months | log.months).last_day
            choice = Choice("it does, so no row means none", {"covers": [first, last]})
            log.ask(Question(f"Does it hold everything from {first} to {last}?", (choice,)))


def _has_gap(covers: Sequence[Cover], month: Month) -> bool:
    near = [cover for cover in covers if cover.first <= month.last_day and month.first_day <= cover.last]
    if any(cover.first <= month.first_day and month.last_day <= cover.last for cover in near):
        return False
    return not all(any(cover.first <= day <= cover.last for cover in near) for day, _ in days_of(month))


def _billed_with_no_rows(case: Case) -> set[Month]:
    """The months in which a product is billed of which the case has no row at all."""
    on_file = {product for product, _ in (*case.scheduling.energy, *case.scheduling.monthly_kwh)}
    charges = {f"{product}_energy" for product in FEDERAL if product not in on_file}
    return {line.month for line in case.invoices if line.charge in charges}
