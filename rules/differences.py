"""A line that differs from its expected amount: how much is due to its rate, its quantity and its arithmetic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from auditor.case.model import InvoiceLine
from auditor.engine.declare import TERMS, Stage, rule
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Expected
from auditor.money import CENT, ZERO, cents, dollars, number, price
from auditor.rulebook.schedule import Schedule
from auditor.unknown import Figure, Need, total

from .caveats import to_obtain, what_is_missing
from .discrepancies import Discrepancy, Fault, direction, fault, remedy
from .matching import Entry

Cause = Literal["rate", "quantity", "arithmetic", "amount", "correction", "presumed"]

_THOUSAND = 1000


class Product(NamedTuple):
    """Quantity times rate, as billed or as expected. Either may be unstated."""

    quantity: Decimal | None
    rate: Decimal | None
    amount: Decimal


@dataclass(eq=False)
class Part(Fact):
    """The dollars of a difference that are due to one cause. `needs` are what would settle one that is `presumed`."""

    common = True
    joins_on = "cause"
    cause: Cause
    amount: Decimal
    found: Discrepancy
    billed: Product
    right: Product
    needs: tuple[Need, ...] = ()

    def says(self) -> str:
        why = "rests on a presumption" if self.cause == "presumed" else f"lies in the {self.cause}"
        return f"Of the difference, {dollars(self.amount)} {why}."


def _one(values: Sequence[Decimal | None]) -> Decimal | None:
    return values[0] if len(set(values)) == 1 else None


def _added(values: Sequence[Decimal | None]) -> Decimal | None:
    return None if None in values else sum(filter(None, values), Decimal(0))


def expected_product(items: Sequence[Expected]) -> Product:
    rate = _one([item.rate for item in items])
    quantity = _added([item.quantity.value if item.quantity else None for item in items])
    return Product(quantity if len(items) == 1 or rate else None, rate, total(i.amount for i in items).value or ZERO)


def billed_product(lines: Sequence[InvoiceLine], right: Product) -> Product:
    """The lines as one, in the schedule's units and with a credit's sign on its quantity."""
    amount, rate = sum((line.amount for line in lines), ZERO), _one([line.rate for line in lines])
    quantity = _added([line.quantity for line in lines]) if len({line.rate for line in lines}) == 1 else None
    if rate and right.rate and rate * right.rate < 0 and quantity and right.quantity and quantity * right.quantity < 0:
        quantity, rate = -quantity, -rate
    if quantity and (rate or right.rate or 1) * quantity * amount < 0 and (right.quantity or 0) * quantity < 0:
        quantity = -quantity
    if rate and right.rate and _THOUSAND / 10 < rate / right.rate < _THOUSAND * 10:
        # Per MWh beside a quantity in MWh, or in mills beside one in kWh; the line's own amount tells which.
        if quantity and abs(quantity * rate / _THOUSAND - amount) < abs(quantity * rate - amount):
            rate /= _THOUSAND
        elif not quantity or not right.quantity or abs(quantity) * 10 < abs(right.quantity):
            quantity, rate = quantity and quantity * _THOUSAND, rate / _THOUSAND
    return Product(quantity, rate, amount)


def _causes(
    billed: Product, right: Product, lines: int, items: Sequence[Expected], given: Given
) -> dict[Cause, Decimal]:
    """The difference by cause. The parts always add up to the whole."""
    whole = billed.amount - right.amount
    if right.quantity is None or (right.rate is None and billed.quantity in (None, right.quantity)):
        return {"amount": whole}
    if right.rate is None or (billed.quantity is None and billed.rate == right.rate):
        return {"quantity": whole}
    if billed.quantity is None:
        implied = billed.rate is not None or implied_rate(given, items[0], billed, right.quantity) is not None
        return {"rate" if implied else "amount": whole}
    at_right_rate = right.amount if billed.quantity == right.quantity else cents(billed.quantity * right.rate)
    if billed.rate is None:
        return {"quantity": at_right_rate - right.amount, "rate": billed.amount - at_right_rate}
    product = at_right_rate if billed.rate == right.rate else cents(billed.quantity * billed.rate)
    if abs(billed.amount - product) <= CENT * (lines - 1) and product != right.amount:
        # Each line is rounded by itself.
        at_right_rate, product = billed.amount if billed.rate == right.rate else at_right_rate, billed.amount
    return {
        "quantity": at_right_rate - right.amount,
        "rate": product - at_right_rate,
        "arithmetic": billed.amount - product,
    }


def _within(bounds: Figure, value: Decimal) -> bool:
    return (bounds.low is None or bounds.low <= value) and (bounds.high is None or value <= bounds.high)


def amount_leeway(entry: Entry, amount: Decimal) -> tuple[Need, ...]:
    """What would settle an amount that lies within what is only presumed; nothing if it lies outside."""
    bounds = total(i.leeway.bounds if i.leeway and i.leeway.of == "amount" else i.amount for i in entry.items)
    return bounds.needs if _within(bounds, amount) else ()


def rate_leeway(entry: Entry, billed: Product, right: Product) -> tuple[Need, ...]:
    quantity = billed.quantity or right.quantity
    rate = billed.rate if billed.rate is not None else billed.amount / quantity if quantity else None
    leeways = [item.leeway.bounds for item in entry.items if item.leeway and item.leeway.of == "rate"]
    return leeways[0].needs if leeways and rate is not None and _within(leeways[0], rate) else ()


@rule(Stage.CAUSES, common=True)
def split_difference(given: Given, found: Annotated[Discrepancy, "differs"]) -> Iterator[Part]:
    """A difference is split into the effects of quantity, rate and arithmetic, unless they pull against each other.

    An effect that a missing record could explain is only presumed. A correction counts against the main cause.
    """
    entry, right = found.entry, expected_product(found.entry.items)
    first = [each.line for each in entry.billed if not each.credit and not each.later] or list(entry.lines)
    billed, whole = billed_product(first, right), entry.amount - right.amount
    causes = {
        cause: amount for cause, amount in _causes(billed, right, len(first), entry.items, given).items() if amount
    }
    main = max(causes, key=lambda cause: causes[cause] * whole, default=None)
    if billed.amount != entry.amount:
        causes = {main if main and causes[main] * whole > 0 else "correction": whole}
        billed = billed if "correction" not in causes else Product(None, None, entry.amount)
    doubts = {cause: _doubt(entry, cause, amount, billed, right) for cause, amount in causes.items()}
    sure = {cause: amount for cause, amount in causes.items() if not doubts[cause]}
    if len({amount > 0 for amount in sure.values()}) > 1:
        net = sum(sure.values(), ZERO)
        sure = {max(sure, key=lambda cause: sure[cause] * net): net} if net else {}
    for cause, amount in sure.items():
        yield Part(cause, amount, found, billed, right)
    for cause in filter(doubts.get, causes):
        yield Part("presumed", causes[cause], found, billed, right, doubts[cause])


def _doubt(entry: Entry, cause: Cause, amount: Decimal, billed: Product, right: Product) -> tuple[Need, ...]:
    if cause == "arithmetic":
        return ()
    if cause == "quantity":
        return amount_leeway(entry, right.amount + amount)
    if cause == "rate" and billed.rate is not None:
        return rate_leeway(entry, billed, right)
    return rate_leeway(entry, billed._replace(amount=entry.amount), right) or amount_leeway(entry, entry.amount)


def _known_rates(given: Given, item: Expected) -> Iterator[tuple[Decimal, str]]:
    """Rates that could be taken for the right one, each with what it is."""
    schedule, name = item.origin.schedule, item.rate_term
    if schedule is None or name is None:
        return

    def values(owner: Schedule, term: str) -> list[Decimal]:
        steps = owner.terms[term].steps if term in owner.terms else ()
        return [step.value for step in steps if isinstance(step.value, Decimal)]

    for at, earlier in enumerate(given.book.predecessors(schedule)):
        which = "an earlier schedule's rate" if at else "the previous schedule's rate"
        yield from ((value, f"This is {which}, that of {earlier.id}.") for value in values(earlier, name))
    other = "without its adjustment" if len(values(schedule, name)) == 1 else "for another period"
    yield from ((value, f"This is the rate of {schedule.id} {other}.") for value in values(schedule, name))
    for sibling in schedule.terms:
        if sibling != name and sibling.split("_")[0] == name.split("_")[0] and TERMS[sibling].unit.startswith("$/"):
            about = (
                f"This is another rate of {schedule.id}: {TERMS[sibling].about[0].lower()}{TERMS[sibling].about[1:]}"
            )
            yield from ((value, about) for value in values(schedule, sibling))


def implied_rate(given: Given, item: Expected, billed: Product, quantity: Decimal) -> Decimal | None:
    """A known rate that gives the amount of a line that prints none."""
    return next((rate for rate, _ in _known_rates(given, item) if cents(rate * quantity) == billed.amount), None)


def rate_origin(given: Given, item: Expected, rate: Decimal | None) -> str:
    return next((about for known, about in _known_rates(given, item) if known == rate), "")


def _misbilling(given: Given, part: Part, name: str, title: str, cause: str) -> Fault:
    found, whole = part.found, part.found.entry.amount - part.right.amount
    share = "" if part.amount == whole else f" This cause accounts for {dollars(abs(part.amount))} of it."
    return fault(
        given,
        found,
        name,
        direction(part.amount),
        title,
        f"{found.as_billed}; it should be {dollars(part.right.amount)}. {cause}",
        cause=cause,
        effect=f"{found.workings}. The bill is {dollars(abs(whole))} too {'high' if whole > 0 else 'low'}.{share}",
        action=remedy(part.amount),
        amount=part.amount,
    )


def _also(part: Part, cause: Cause) -> str:
    """A second fault of the line, where it is not reported by itself."""
    billed, right = part.billed, part.right
    mine, theirs = (billed.rate, right.rate) if cause == "rate" else (billed.quantity, right.quantity)
    whole = part.found.entry.amount - right.amount == part.amount
    if mine is None or theirs is None or mine == theirs or not whole:
        return ""
    told = price if cause == "rate" else number
    return f" The {cause} differs too: {told(mine)} for {told(theirs)}."


@rule(Stage.CAUSES, common=True)
def wrong_rate(given: Given, part: Annotated[Part, "rate"]) -> Fault:
    """The rate is not the schedule's. If it is an earlier schedule's, or another of this one's, the finding says so."""
    billed, right, item = part.billed, part.right, part.found.entry.items[0]
    assert right.rate is not None
    rate, quantity = billed.rate, billed.quantity or right.quantity
    if rate is None and quantity:
        rate = implied_rate(given, item, billed, quantity) or round(billed.amount / quantity, 6)
    said = "The rate billed is" if billed.rate is not None else "The amount implies a rate of"
    cause = f"{said} {price(rate or ZERO)}, not {price(right.rate)}. {rate_origin(given, item, rate)}".strip()
    return _misbilling(given, part, "wrong-rate", "Wrong rate", cause + _also(part, "quantity"))


@rule(Stage.CAUSES, common=True)
def wrong_quantity(given: Given, part: Annotated[Part, "quantity"]) -> Fault:
    """The quantity is not the one that the contract, meters and schedules give."""
    billed, right, unit = part.billed, part.right, part.found.entry.items[0].unit
    assert right.quantity is not None
    said = "not stated" if billed.quantity is None else f"{number(billed.quantity)} {unit}"
    cause = f"The quantity billed is {said}, and the records give {number(round(right.quantity, 6))} {unit}."
    return _misbilling(given, part, "wrong-quantity", "Wrong quantity", cause + _also(part, "rate"))


@rule(Stage.CAUSES, common=True)
def bad_arithmetic(given: Given, part: Annotated[Part, "arithmetic"]) -> Fault:
    """The amount is not the line's own quantity times its own rate."""
    quantity, rate, amount = part.billed
    assert quantity is not None and rate is not None
    cause = f"{number(quantity)} × {price(rate)} is {dollars(quantity * rate)}, not {dollars(amount)}."
    if cents(quantity * rate) == amount:
        cause = "The line is rounded in another way than once per schedule and per point or reservation."
    return _misbilling(
        given, part, "bad-arithmetic", "Bad arithmetic", cause + _also(part, "quantity") + _also(part, "rate")
    )


@rule(Stage.CAUSES, common=True)
def wrong_amount(given: Given, part: Annotated[Part, "amount"]) -> Fault:
    """The amount is wrong, and the line or the charge has no single quantity and rate that would show why."""
    cause = "The amount does not follow from the records, and the line does not show where it departs from them."
    if not part.right.amount:
        cause = "The records show nothing to be owed."
    return _misbilling(given, part, "wrong-amount", "Wrong amount", cause)


@rule(Stage.CAUSES, common=True)
def wrong_correction(given: Given, part: Annotated[Part, "correction"]) -> Fault:
    """A later correction changed an amount that was right, or went too far."""
    cause = f"The line was first billed at {dollars(part.found.entry.lines[0].amount)}, and a correction moved it."
    return _misbilling(given, part, "wrong-correction", "Wrong correction", cause)


@rule(Stage.CAUSES, common=True)
def within_leeway(given: Given, part: Annotated[Part, "presumed"]) -> Fault:
    """A difference that a record which the case lacks could explain is undetermined, not wrong."""
    return presumed(given, part.found, part.amount, part.needs)


def presumed(given: Given, found: Discrepancy, amount: Decimal, needs: Sequence[Need]) -> Fault:
    owed = dollars(found.entry.owed.value or ZERO)
    return fault(
        given,
        found,
        "difference-unproven",
        "undetermined",
        "A difference that a missing record could explain",
        f"{found.as_billed}; on the records at hand it would be {owed}. {what_is_missing(needs)} {to_obtain(needs)}",
        cause=what_is_missing(needs),
        effect=f"{found.workings}. {dollars(abs(amount))} is in question.",
        action=to_obtain(needs),
        amount=amount,
        needs=tuple(needs),
    )
