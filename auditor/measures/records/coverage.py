"""What the scheduling and reservations files cover. They list only what happened, so silence alone proves nothing."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from auditor.case.model import Case
from auditor.case.records import NON_FEDERAL, Cover
from auditor.core.clock import Month, days_of
from auditor.core.needs import Need, RecordKind
from auditor.core.text import listed
from auditor.measures.records.values import doubts_on

_DECLARE = "If the files already hold everything, say so with covers in inputs.toml."

SCHEDULES = RecordKind(
    "schedules",
    "The hourly energy schedules for {months}.",
    "No energy schedule is on file for {months}.",
    "Monthly kWh by product settle all but the hourly penalties. If nothing was scheduled, one row of 0 kWh says so.",
    ("scheduling",),
)
UNCOVERED_DAYS = RecordKind(
    "schedules-for-days",
    "The energy schedules for the rest of {months}, or word that there were none.",
    "The scheduling records do not cover {days}, for which nothing is presumed to have been scheduled.",
    _DECLARE,
    ("scheduling",),
)
UNCOVERED_PRODUCT = RecordKind(
    "schedules-for-product",
    "The schedules of {subject} for {months}, or word that there were none.",
    "The scheduling records have no row of {subject}, so none is presumed to have been scheduled.",
    _DECLARE,
    ("scheduling",),
)
COMPLETE_SCHEDULES = RecordKind(
    "complete-schedules",
    "Word that the energy schedules on file are complete for {months}.",
    "This takes the scheduling records to be complete for {months}.",
    keys=("scheduling",),
    holder="customer",
)
RESERVATIONS = RecordKind(
    "reservations",
    "The transmission reservations that SPP approved for {months}, or word that there were none.",
    "No record of reservations covers {months}.",
    _DECLARE,
    ("reservations",),
    "customer",
)
_NO_TABLE = RESERVATIONS.because("There is no reservations table for {months}.")
COMPLETE_RESERVATIONS = RecordKind(
    "complete-reservations",
    "Word that the reservations on file are complete for {months}.",
    "This takes the record of reservations to be complete for {months}.",
    keys=("reservations",),
    holder="customer",
)


def product_group(product: str) -> tuple[str, ...]:
    """The products of which one row shows that a file was meant to hold them all."""
    return NON_FEDERAL if product in NON_FEDERAL else (product,)


def product_name(product: str) -> str:
    return (
        "non-Federal energy"
        if product in NON_FEDERAL
        else "returned losses"
        if product == "losses"
        else f"{product} energy"
    )


def uncovered_days(covers: Iterable[Cover], month: Month) -> list[date]:
    near = [cover for cover in covers if cover.first <= month.last_day and month.first_day <= cover.last]
    if any(cover.first <= month.first_day and month.last_day <= cover.last for cover in near):
        return []
    return [day for day, _ in days_of(month) if not any(cover.first <= day <= cover.last for cover in near)]


def day_runs(days: Sequence[date]) -> str:
    """'2025-07-02 to 2025-07-09 and 2025-07-31'."""
    present = set(days)
    firsts = [day for day in days if day - timedelta(days=1) not in present]
    lasts = [day for day in days if day + timedelta(days=1) not in present]
    return listed(first if first == last else f"{first} to {last}" for first, last in zip(firsts, lasts, strict=True))


def reservations_needed(case: Case, month: Month) -> tuple[Need, ...]:
    """Empty where the reservations on file are known to be all those of the month."""
    doubts = tuple(doubt.need for doubt in doubts_on(case.doubts, "reservations", month))
    if case.reservations is None:
        return (*doubts, _NO_TABLE.need(month))
    if uncovered_days(case.reservation_covers, month):
        return (*doubts, RESERVATIONS.need(month))
    return doubts
