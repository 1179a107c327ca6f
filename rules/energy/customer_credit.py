"""A customer-specific credit, paid out in monthly segments."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.terms.files import EVENTS
from auditor.case.terms.needs import event
from auditor.core.clock import Month
from auditor.core.figures import NOTHING, Figure, greatest
from auditor.core.money import ZERO, cents, dollars
from auditor.core.needs import RecordKind
from auditor.core.source import Source
from auditor.core.workings import Quantity, lesser
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Expected
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..common.pricing import owed

CHARGE = "customer_credit"
YEAR = term("customer_credit_year", "year", "The year in which the customer credit begins.", whole=range(1, 9999))
MONTH = term("customer_credit_month", "month", "The month in which the customer credit begins.", whole=range(1, 13))
SEGMENTS = term("customer_credit_segments", "count", "The monthly parts of the customer credit.", whole=range(1, 121))

# The schedule sets no bound on "approximately equal". This one leaves room for any usual rounding of a segment.
_ABOUT_EQUAL = Decimal("0.1")

_CREDIT = event(
    "customer_credits",
    "The customer's credit in the list that {subject} prints.",
    "The customer's credit under {subject} is not on file.",
    aside="A total of 0 records that there is none.",
)
_SEGMENTS = RecordKind(
    "credit-segments", "Southwestern's segments of the credit.", "The segments need only be about equal."
)
_BILL = RecordKind(
    "bills",
    "The invoice for {months}.",
    "The charges of {months}, which cap the credit, are not on file.",
    keys=("invoices",),
)


@rule(Stage.CREDITS, terms=[YEAR, MONTH, SEGMENTS], sets=[CHARGE])
def customer_credit(
    given: Given, capacity: Annotated[Expected, "capacity"]
) -> Iterator[Contingent | Expected | Observation]:
    """A listed customer's credit comes in about equal monthly segments. What passes a month's charges is deferred."""
    months = Month(given.whole(YEAR), given.whole(MONTH)).through(given.month)
    count = given.whole(SEGMENTS)
    if not months:
        return
    if not given.events.customer_credits:
        yield from _credit_unknown(given, may_be_due=len(months) <= count)
        return
    whole = cents(given.events.customer_credits[0].total)
    segments = [cents(whole / count)] * (count - 1)
    segments += [whole - sum(segments, ZERO), *[ZERO] * len(months)]
    carried = NOTHING
    for month, earlier in zip(months[:-1], segments, strict=False):
        carried = greatest([carried + Figure.exactly(earlier) - _charges(given, month, capacity), NOTHING])
    basis = f"segment {len(months)} of {count} of {dollars(whole)}" if len(months) <= count else "no segment is left"
    segment = Quantity("segment", _about(given, segments[len(months) - 1], whole, months, count), "$", basis=basis)
    deferred = Quantity("deferred credit", carried, "$")
    charges = Quantity("month's charges", _charges(given, given.month, capacity), "$")
    yield owed(given, CHARGE, -lesser(segment + deferred, charges), sources=(Source(EVENTS, "customer_credits"),))


def _credit_unknown(given: Given, *, may_be_due: bool) -> Iterator[Contingent | Observation]:
    need = _CREDIT.need(subject=given.schedule.id)
    yield Contingent(CHARGE, need)
    if may_be_due:
        title = "A customer-specific credit may be due"
        found = f"{need.missing} If it had one, a part was due in {given.month}."
        yield Observation("no-customer-credit", "note", title, found, charge=CHARGE, needs=(need,))


def _about(given: Given, segment: Decimal, whole: Decimal, months: list[Month], count: int) -> Figure:
    """A segment may differ a little from an even share. The last must make up the whole."""
    slack = max(cents(segment * _ABOUT_EQUAL), Decimal(count)) if segment else ZERO
    ends = [segment - slack, segment + slack]
    if len(months) == count:
        earlier = [given.billed.of(month) for month in months[:-1]]
        rest = whole + sum(line.amount for lines in earlier for line in lines if line.charge == CHARGE)
        others = slack * (count - 1)
        ends = [segment - count, segment + count, rest] if all(earlier) else [segment - others, segment + others]
    return Figure.exactly(segment).presuming(Figure.between(max(min(ends), ZERO), max(ends), [_SEGMENTS.need()]))


def _charges(given: Given, month: Month, capacity: Expected) -> Figure:
    """What a month's other invoice lines come to. With no invoice, it is no less than the capacity charge."""
    if lines := [line.amount for line in given.billed.of(month) if line.charge != CHARGE]:
        return Figure.exactly(max(sum(lines, ZERO), ZERO))
    return Figure.at_least(capacity.amount.low or ZERO, [_BILL.need(month)])
