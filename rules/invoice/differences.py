"""Lines that differ from their expected amount, and the cause of each part of the difference."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from auditor.core.figures import Figure, total
from auditor.core.money import ZERO, cents, dollars, number, price
from auditor.core.needs import Need, merged
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Contingent
from auditor.engine.fact import Fact
from auditor.engine.given import Given

from .discrepancies import Discrepancy, Fault, direction, effect_of, fault, remedy, unproven
from .entries import Entry, outside, under_its_schedule, with_tolerance
from .products import (
    Cause,
    Product,
    billed_product,
    causes_of,
    expected_product,
    implied_rate,
    rate_origin,
    total_quantity,
)


@dataclass(eq=False)
class Part(Fact):
    """The dollars of a difference that are due to one cause. `needs` are what would settle one that is `presumed`.

    `lines` are as first billed, before any correction.
    """

    common = True
    joins_on = "cause"
    cause: Cause
    amount: Decimal
    found: Discrepancy
    lines: Sequence[Product]
    right: Product
    needs: tuple[Need, ...] = ()

    @property
    def quantity(self) -> Decimal | None:
        return total_quantity([line.quantity for line in self.lines])

    @property
    def first_billed(self) -> Decimal:
        return sum((line.amount for line in self.lines), ZERO)

    @property
    def wrong_rates(self) -> list[Decimal]:
        return [line.rate for line in self.lines if line.rate is not None and line.rate != self.right.rate]

    @property
    def whole(self) -> Decimal:
        """The entry's difference, of which this is a part."""
        return self.found.entry.amount - self.right.amount

    def describe(self) -> str:
        why = "rests on a presumption" if self.cause == "presumed" else f"lies in the {self.cause}"
        return f"Of the difference, {dollars(self.amount)} {why}."


def _settled_by(bounds: Figure, value: Decimal) -> tuple[Need, ...]:
    return () if outside(bounds, value) else bounds.needs


def amount_tolerance(entry: Entry, amount: Decimal) -> tuple[Need, ...]:
    """What would settle an amount that lies within what is only presumed; nothing if it lies outside."""
    bounds = total(i.tolerance.bounds if i.tolerance and i.tolerance.of == "amount" else i.amount for i in entry.items)
    return _settled_by(bounds, amount)


def rate_tolerance(entry: Entry, rates: Sequence[Decimal]) -> tuple[Need, ...]:
    """The same for rates, all of which must lie within it."""
    leeways = (item.tolerance.bounds for item in entry.items if item.tolerance and item.tolerance.of == "rate")
    return next((bounds.needs for bounds in leeways if rates and not any(outside(bounds, rate) for rate in rates)), ())


@rule(Stage.CAUSES, common=True)
def split_difference(given: Given, found: Annotated[Discrepancy, "differs"]) -> Iterator[Part]:
    """A difference is split into the effects of quantity, rate and arithmetic, unless they pull against each other.

    An effect that a missing record could explain is only presumed. A correction counts against the main cause.
    """
    entry, right = found.entry, expected_product(found.entry.items)
    first = [each.line for each in entry.billed if not each.corrects] or entry.lines
    lines = [billed_product(line, right) for line in first]
    causes = causes_of(given, lines, right, entry.items[0])
    if len(first) < len(entry.billed):
        whole = entry.amount - right.amount
        main = max(causes, key=lambda cause: causes[cause] * whole)
        causes = {main if causes[main] * whole > 0 else "correction": whole}
    parts = [Part(cause, amount, found, lines, right) for cause, amount in causes.items() if amount]
    for part in parts:
        part.needs = _doubt(part)
        part.cause = "presumed" if part.needs else part.cause
    sure = [part for part in parts if not part.needs]
    if len({part.amount > 0 for part in sure}) > 1:
        net = sum((part.amount for part in sure), ZERO)
        sure = [Part(max(sure, key=lambda part: part.amount * net).cause, net, found, lines, right)] if net else []
    yield from sure
    if doubted := [part for part in parts if part.needs]:
        amount, needs = sum((part.amount for part in doubted), ZERO), merged(part.needs for part in doubted)
        yield Part("presumed", amount, found, lines, right, needs)


def _doubt(part: Part) -> tuple[Need, ...]:
    """The records that could explain a part."""
    entry = part.found.entry
    if part.first_billed != entry.amount:
        # Corrections state no rate or quantity of the whole, so only the sum can be judged.
        return _settled_by(entry.allowed, entry.amount) or _may_hold_more(part)
    if part.cause == "arithmetic":
        return ()
    if part.cause == "quantity":
        return amount_tolerance(entry, part.right.amount + part.amount) or _may_hold_more(part)
    if part.cause == "rate" and part.wrong_rates:
        return rate_tolerance(entry, part.wrong_rates)
    allowed = with_tolerance(entry.items[0], part.quantity) if len(entry.items) == 1 else entry.allowed
    return _settled_by(allowed, entry.amount) or _may_hold_more(part)


def _may_hold_more(part: Part) -> tuple[Need, ...]:
    """A line that is too large could also hold an amount that rests on a record which the case lacks."""
    entry = part.found.entry
    if part.amount * entry.amount <= 0:
        return ()
    reasons = [reason for reason in part.found.account.reasons if isinstance(reason, Contingent)]
    # One that speaks only for lines at its rates would have a line of its own.
    reasons = [reason for reason in reasons if len(part.lines) > 1 or not reason.only_at_rates]
    return tuple(
        reason.need
        for reason in reasons
        if any(under_its_schedule(each, reason) and reason.explains(each.line) for each in entry.billed)
    )


def _misbilling(given: Given, part: Part, name: str, title: str, cause: str) -> Fault:
    found, whole = part.found, part.whole
    share = "" if part.amount == whole else f" This cause accounts for {dollars(part.amount)} of the difference."
    return fault(
        given,
        found,
        name,
        direction(part.amount),
        title,
        f"{found.as_billed}; the right amount is {dollars(part.right.amount)}. {cause}",
        cause=cause,
        effect=f"{found.workings}. {effect_of(found, whole)}{share}",
        action=remedy(part.amount),
        amount=part.amount,
    )


def _also(part: Part) -> str:
    """The line's other faults, where they are not reported by themselves."""
    right, told = part.right, ""
    if part.amount != part.whole:
        return told
    if part.cause != "quantity" and part.quantity and right.quantity and abs(part.quantity - right.quantity) >= 1:
        told += f" The quantity differs too: {number(part.quantity)}, not {number(round(right.quantity, 6))}."
    if part.cause != "rate" and part.wrong_rates and right.rate is not None:
        told += f" The rate differs too: {price(part.wrong_rates[0])}, not {price(right.rate)}."
    return told


@rule(Stage.CAUSES, common=True)
def wrong_rate(given: Given, part: Annotated[Part, "rate"]) -> Fault:
    """The rate is not the schedule's. If it is another schedule's, or another of this one's, the finding says so."""
    right, item = part.right, part.found.entry.items[0]
    assert right.rate is not None
    if part.wrong_rates:
        said, rate = "The rate billed is", part.wrong_rates[0]
    else:
        said, quantity = "The amount implies a rate of", part.quantity or right.quantity or Decimal(1)
        rate = implied_rate(given, item, quantity, part.first_billed) or round(part.first_billed / quantity, 6)
    cause = f"{said} {price(rate)}, not {price(right.rate)}. {rate_origin(given, item, rate)}".strip()
    return _misbilling(given, part, "wrong-rate", "Wrong rate", cause + _also(part))


@rule(Stage.CAUSES, common=True)
def wrong_quantity(given: Given, part: Annotated[Part, "quantity"]) -> Fault:
    """The quantity is not the one that the contract, meters and schedules give."""
    right, unit = part.right, part.found.entry.items[0].unit
    assert right.quantity is not None
    said, quantity = "The quantity billed is", part.quantity
    if quantity is None:
        said, quantity = "The amount implies a quantity of", round(part.first_billed / (right.rate or 1), 2)
    cause = f"{said} {number(quantity)} {unit}, and the records give {number(round(right.quantity, 6))} {unit}."
    return _misbilling(given, part, "wrong-quantity", "Wrong quantity", cause + _also(part))


@rule(Stage.CAUSES, common=True)
def bad_arithmetic(given: Given, part: Annotated[Part, "arithmetic"]) -> Fault:
    """The amount is not the line's own quantity times its own rate."""
    worst = max(part.lines, key=lambda line: abs(line.slip))
    rounding = "The bill does not round the charge once per schedule and per point or reservation."
    cause = f"The arithmetic is wrong: {worst.slip_in_words()}" if worst.slip else rounding
    return _misbilling(given, part, "bad-arithmetic", "Arithmetic error", cause + _also(part))


@rule(Stage.CAUSES, common=True)
def wrong_amount(given: Given, part: Annotated[Part, "amount"]) -> Fault:
    """The amount is wrong, and the line or the charge has no single quantity and rate that would show why."""
    right, billed = part.right, part.first_billed
    cause = "The amount does not follow from the records, and the invoice does not show where it departs from them."
    if not right.amount:
        cause = "The records show that nothing is owed."
    elif billed == -right.amount:
        cause = f"The sign is reversed: a {'credit is billed as a charge' if billed > 0 else 'charge is credited'}."
    elif right.rate is None and part.quantity and part.quantity == right.quantity:
        cause = "The quantity is right, but it is not priced as the schedule sets out."
    elif right.rate and billed and cents((quantity := round(billed / right.rate, -2)) * right.rate) == billed:
        cause += f" At the right rate it would be the charge for {number(quantity)} {part.found.entry.items[0].unit}."
    return _misbilling(given, part, "wrong-amount", "Wrong amount", cause)


@rule(Stage.CAUSES, common=True)
def wrong_correction(given: Given, part: Annotated[Part, "correction"]) -> Fault:
    """A later correction changed an amount that was right, or went too far."""
    first, moved = part.first_billed, part.found.entry.amount - part.first_billed
    verdict = "which was right" if first == part.right.amount else "which was wrong the other way"
    cause = f"It was first billed at {dollars(first)}, {verdict}, and corrections moved it by {dollars(moved)}."
    return _misbilling(given, part, "wrong-correction", "Wrong correction", cause)


@rule(Stage.CAUSES, common=True)
def within_leeway(given: Given, part: Annotated[Part, "presumed"]) -> Fault:
    """A difference that a record which the case lacks could explain is undetermined, not wrong."""
    return unproven(given, part.found, part.amount, part.needs)
