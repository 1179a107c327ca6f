"""Sentences that say what would settle a finding."""

from collections.abc import Iterable

from auditor.core.clock import Month
from auditor.core.needs import Need
from auditor.engine.given import Given
from auditor.measures.coverage import COMPLETE_SCHEDULES


def scheduling_caveat(given: Given, months: Iterable[Month]) -> str:
    on_file = sorted({month for month in months if given.schedules.on_file(month)})
    return COMPLETE_SCHEDULES.need(*on_file).missing if on_file else ""


def to_obtain(needs: Iterable[Need]) -> str:
    records = " ".join(dict.fromkeys(need.obtain for need in needs))
    return f"Obtain: {records}" if records else ""


def what_is_missing(needs: Iterable[Need]) -> str:
    return " ".join(dict.fromkeys(need.missing for need in needs))
