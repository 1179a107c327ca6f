"""Lines that differ from their expected amount: the cause of each part of the difference."""

from decimal import Decimal
from typing import Annotated

from auditor.core.charges import charge_name
from auditor.core.money import ZERO, cents, dollars, number, price
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given

from ..group.known_rates import implied_rate, rate_origin
from ..kinds import MAIN_CHARGE
from .faults import Fault, Misbilling, accusation


def _first_billed(error: Misbilling) -> Decimal:
    return sum((line.amount for line in error.found.compared.lines), ZERO)


def _misbilling(error: Misbilling, name: str, title: str, cause: str) -> Fault:
    found = error.found
    owed = found.entry.owed.value
    condition = "" if owed is None else f"{found.as_billed}; the right amount is {dollars(owed)}."
    return accusation(error, name, title, cause + _other_faults(error), condition=condition)


def _other_faults(error: Misbilling) -> str:
    """The line's other faults, where they are not reported by themselves."""
    compared = error.found.compared
    right = compared.right
    text = ""
    if error.amount != error.found.entry.difference or error.cause in ("amount", "correction"):
        return text
    if error.cause != "quantity" and compared.quantity and right.known_quantity and compared.quantity_differs:
        text += f" The quantity differs too: {number(compared.quantity)}, not {number(round(right.known_quantity, 6))}."
    if error.cause != "rate" and compared.wrong_rates and right.rate is not None:
        text += f" The rate differs too: {price(compared.wrong_rates[0])}, not {price(right.rate)}."
    return text


@rule(Stage.CAUSES, common=True)
def wrong_rate(given: Given, error: Annotated[Misbilling, "rate"]) -> Fault:
    """The rate is not the schedule's. If it is another schedule's, or another of this one's, the finding says so."""
    compared = error.found.compared
    item = error.found.item
    if compared.wrong_rates:
        opening = "The rate billed is"
        rate = compared.wrong_rates[0]
    else:
        opening = "The amount implies a rate of"
        quantity = compared.quantity or compared.right.known_quantity or Decimal(1)
        implied = item and implied_rate(given, item, quantity, _first_billed(error))
        rate = implied or round(_first_billed(error) / quantity, 6)
    right = compared.right_rate(rate) or compared.right.rate or ZERO
    cause = f"{opening} {price(rate)}, not {price(right)}."
    if len(compared.lawful_rates) > 1 and len(error.found.entry.charges) == 1:
        cause = f"{opening} {price(rate)}, which the schedule does not have. The nearest is {price(right)}."
    if item and item.rate is not None:
        own = rate - right + item.rate if len(error.found.entry.charges) > 1 else rate
        origin = rate_origin(given, item, own)
        within = f" That leaves {price(own)} for {charge_name(item.charge).lower()}." if origin and own != rate else ""
        cause = f"{cause}{within} {origin}".strip()
    return _misbilling(error, "wrong-rate", "Wrong rate", cause)


@rule(Stage.CAUSES, common=True)
def wrong_quantity(given: Given, error: Annotated[Misbilling, "quantity"]) -> Fault:
    """The quantity is not the one that the contract, meters and schedules give."""
    compared = error.found.compared
    unit = compared.items[0].unit
    opening = "The quantity billed is"
    quantity = compared.quantity
    if quantity is None:
        opening = "The amount implies a quantity of"
        quantity = round(_first_billed(error) / (compared.right.rate or 1), 2)
    right = number(round(compared.right.known_quantity or ZERO, 6))
    cause = f"{opening} {number(round(quantity, 6))} {unit}, and the records give {right} {unit}."
    return _misbilling(error, "wrong-quantity", "Wrong quantity", cause)


@rule(Stage.CAUSES, common=True)
def bad_arithmetic(given: Given, error: Annotated[Misbilling, "arithmetic"]) -> Fault:
    """The amount is not the line's own quantity times its own rate."""
    worst = max(error.found.compared.lines, key=lambda line: abs(line.slip))
    rounding = "The amount departs from its figures by more than any rounding explains."
    cause = f"The arithmetic is wrong: {worst.slip_in_words()}" if worst.slip else rounding
    finding = _misbilling(error, "bad-arithmetic", "Arithmetic error", cause)
    if error.amount < 0 and error.found.entry.charges == (MAIN_CHARGE["service_reduction"],):
        finding.action = f"If service was reduced, this may be the credit: record it in events.toml. {finding.action}"
    return finding


@rule(Stage.CAUSES, common=True)
def wrong_amount(given: Given, error: Annotated[Misbilling, "amount"]) -> Fault:
    """The amount is wrong, and the line or the charge has no single quantity and rate that would show why."""
    found = error.found
    compared = found.compared
    rate = compared.right.rate
    billed = _first_billed(error)
    owed = found.entry.owed.value
    cause = "The amount does not follow from the records, and the invoice does not show where it departs from them."
    if not owed:
        cause = "The records show that nothing is owed."
    elif billed == -owed:
        cause = f"The sign is reversed: a {'credit is billed as a charge' if billed > 0 else 'charge is credited'}."
    elif len(found.entry.items) > 1 and found.item and abs(found.item.amount.value or 0) == abs(error.amount):
        twice = (found.item.amount.value or 0) == error.amount
        cause = f"Most likely, the line counts {found.item.label.lower()} {'twice' if twice else 'not at all'}."
    elif rate is None and compared.quantity and compared.quantity == compared.right.known_quantity:
        cause = "The quantity is right, but it is not priced as the schedule sets out."
    elif rate and billed and cents((quantity := round(billed / rate, -2)) * rate) == billed:
        cause += f" At the right rate it would be the charge for {number(quantity)} {compared.items[0].unit}."
    return _misbilling(error, "wrong-amount", "Wrong amount", cause)


@rule(Stage.CAUSES, common=True)
def wrong_correction(given: Given, error: Annotated[Misbilling, "correction"]) -> Fault:
    """A later correction changed an amount that was right, or went too far."""
    entry = error.found.entry
    first = _first_billed(error)
    verdict = (
        "which was right" if abs(first - (entry.owed.value or 0)) <= entry.slack else "which was wrong the other way"
    )
    moved = dollars(entry.amount - first)
    cause = f"It was first billed at {dollars(first)}, {verdict}, and corrections moved it by {moved}."
    return _misbilling(error, "wrong-correction", "Wrong correction", cause)
