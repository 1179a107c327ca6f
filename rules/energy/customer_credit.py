"""A customer-specific credit, paid out in monthly segments."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.terms import EVENTS
from auditor.core.clock import Month
from auditor.core.figures import NOTHING, Figure, greatest, least
from auditor.core.money import ZERO, cents, dollars
from auditor.core.needs import worded
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Expected, Tolerance
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..common.pricing import equals

CHARGE = "customer_credit"
YEAR = term("customer_credit_year", "year", "The year in which the customer credit begins.", whole=range(1, 9999))
MONTH = term("customer_credit_month", "month", "The month in which the customer credit begins.", whole=range(1, 13))
SEGMENTS = term("customer_credit_segments", "count", "The monthly parts of the customer credit.", whole=range(1, 121))


@rule(Stage.CREDITS, terms=[YEAR, MONTH, SEGMENTS], sets=[CHARGE])
def customer_credit(
    given: Given, capacity: Annotated[Expected, "capacity"]
) -> Iterator[Contingent | Expected | Observation]:
    """A listed customer's credit comes in about equal monthly segments. What passes a month's charges is deferred."""
    first, count = Month(given.whole(YEAR), given.whole(MONTH)), given.whole(SEGMENTS)
    months = first.through(given.month)
    if not months:
        return
    if not given.events.customer_credits:
        need = worded(
            f"The customer's credit under {given.schedule.id} is not on file.",
            "Its total from the schedule's list, as [[customer_credits]] in events.toml; total = 0 records none.",
        )
        yield Contingent(CHARGE, need)
        if len(months) <= count:
            message = f"{need.missing} If it had one, a part was due in {given.month}."
            title = "A customer-specific credit may be due"
            yield Observation(
                "no-customer-credit", "note", title, message, action=f"Obtain: {need.obtain}", charge=CHARGE
            )
        return
    whole = cents(given.events.customer_credits[0].total)
    segments = [cents(whole / count)] * (count - 1)
    segments += [whole - sum(segments, ZERO), *[ZERO] * len(months)]
    due = applied = deferred = NOTHING
    for month, segment in zip(months, segments, strict=False):
        due, charges = deferred + Figure.exactly(segment), _charges(given, month, capacity)
        applied, deferred = least([due, charges]), greatest([due - charges, NOTHING])
    amount, segment = applied.times(Decimal(-1)), segments[len(months) - 1]
    workings = f"segment {len(months)} of {count} of {dollars(whole)}" if segment else f"the rest of {dollars(whole)}"
    workings += " and what was deferred" if segment and due.value != segment else ""
    workings += ", held to the month's charges" if deferred != NOTHING else ""
    item = Expected(CHARGE, amount, workings + equals(amount), sources=(Source(EVENTS, "customer_credits"),))
    if amount.value and whole > count:
        # Segments cut to whole dollars leave at most a dollar each to the last.
        need = worded("The segments need only be about equal.", "Southwestern's segments of the credit.")
        item.tolerance = Tolerance(Figure.between(amount.value - count, amount.value + count, [need]))
    yield item


def _charges(given: Given, month: Month, capacity: Expected) -> Figure:
    """What a month's other invoice lines come to. With no invoice, it is no less than the capacity charge."""
    lines = [line.amount for line in given.case.invoices if line.month == month and line.charge != CHARGE]
    if lines:
        return Figure.exactly(max(sum(lines, ZERO), ZERO))
    need = worded(f"The charges of {month}, which cap the credit, are not on file.", f"The invoice for {month}.")
    return Figure.at_least(capacity.amount.low or ZERO, [need])
