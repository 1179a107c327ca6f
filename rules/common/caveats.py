"""Sentences that say what a finding rests on, and what would settle it."""

from collections.abc import Iterable

from auditor.core.clock import Month, day_of
from auditor.core.needs import Need
from auditor.core.text import listed
from auditor.engine.given import Given


def scheduling_caveat(given: Given, months: Iterable[Month]) -> str:
    """A missing hour of scheduling counts as zero, so a table cut short would look like a misbilling."""
    spans = [span for month in sorted(set(months)) if (span := given.hourly.scheduled_span(month))]
    if not spans:
        return ""
    held = listed(f"{day_of(first)} to {day_of(last)}" for first, last in spans)
    return f"This takes the scheduling table to be complete; its rows run from {held}."


def to_obtain(needs: Iterable[Need]) -> str:
    records = " ".join(dict.fromkeys(need.obtain for need in needs))
    return f"Obtain: {records}" if records else ""


def what_is_missing(needs: Iterable[Need]) -> str:
    return " ".join(dict.fromkeys(need.missing for need in needs))
