"""Charges whose right amount is not known, and what the known data proves all the same."""

from decimal import Decimal
from typing import Annotated

from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.outcomes import ServiceMonth
from auditor.money import CENT, cents, dollars, number, price

from .caveats import to_obtain, what_is_missing
from .differences import billed_product, expected_product, rate_leeway, rate_origin
from .discrepancies import Discrepancy, Fault, direction, fault
from .facts import UnpricedCharge
from .matching import Entry
from .stray_lines import WAIVABLE, may_be_unidentified


@rule(Stage.CAUSES, common=True)
def cannot_determine(given: Given, found: Annotated[Discrepancy, "unknown"]) -> Fault | None:
    """A charge that depends on a missing record is undetermined, and the finding says what to obtain."""
    entry = found.entry
    if found.account.superseded or any(isinstance(item, UnpricedCharge) for item in entry.items):
        return None
    needs, low, high = entry.owed.needs, entry.owed.low, entry.owed.high
    bounds = [f"at least {dollars(low)}" if low else "", f"at most {dollars(high)}" if high is not None else ""]
    known = " and ".join(filter(None, bounds))
    state = f"{found.as_billed}, and the right amount" if found.account.checked else found.label
    return fault(
        given,
        found,
        "cannot-determine",
        "undetermined",
        f"{found.label} cannot be determined",
        f"{state} cannot be determined. {what_is_missing(needs)} {to_obtain(needs)}",
        cause=what_is_missing(needs),
        effect=f"What is known makes it {known}: {found.workings}." if known else "",
        action=to_obtain(needs),
        needs=needs,
    )


@rule(Stage.CAUSES, common=True)
def wrong_on_known_data(given: Given, found: Annotated[Discrepancy, "unknown"], service: ServiceMonth) -> Fault | None:
    """A wrong rate, bad arithmetic, or a bill outside what the known data allows is an error of unknown size."""
    entry = found.entry
    if not found.account.checked or not entry.items or any(isinstance(i, UnpricedCharge) for i in entry.items):
        return None
    if proof := _wrong_line(given, entry):
        name, title, cause, size = proof
        effect = f"On the quantity billed, this comes to {dollars(abs(size))}." if entry.lines[0].quantity else ""
        return _proven(given, found, name, title, cause, size, effect)
    beyond = entry.beyond
    if not beyond or any(item.leeway for item in entry.items):
        return None
    if not entry.billed and may_be_unidentified(service, -beyond):
        return None
    cause = (
        f"The data at hand already makes it {'at most' if beyond > 0 else 'at least'} {dollars(entry.amount - beyond)}."
    )
    if entry.billed:
        name, title = "outside-known-bounds", f"Billed {'above' if beyond > 0 else 'below'} what the known data allows"
    else:
        name, title = "left-off", "A charge was left off"
        cause += f" {WAIVABLE}" if any(item.waivable for item in entry.items) else ""
    return _proven(given, found, name, title, cause, beyond, f"{found.workings}.")


def _wrong_line(given: Given, entry: Entry) -> tuple[str, str, str, Decimal] | None:
    right = expected_product(entry.items)
    if len(entry.billed) != 1 or right.rate is None:
        return None
    quantity, rate, amount = billed = billed_product(entry.lines, right)
    if rate is None or not amount:
        return None
    if rate != right.rate and not rate_leeway(entry, billed, right):
        cause = f"The rate billed is {price(rate)}, not {price(right.rate)}. {rate_origin(given, entry.items[0], rate)}"
        return "wrong-rate", "Wrong rate", cause.strip(), (rate - right.rate) * (quantity or amount)
    if quantity is not None and abs(amount - quantity * rate) > CENT:
        cause = f"{number(quantity)} × {price(rate)} is {dollars(quantity * rate)}, not {dollars(amount)}."
        return "bad-arithmetic", "Bad arithmetic", cause, amount - cents(quantity * rate)
    return None


def _proven(given: Given, found: Discrepancy, name: str, title: str, cause: str, size: Decimal, effect: str) -> Fault:
    beyond = found.entry.beyond
    at_least = beyond if beyond * size > 0 and not any(item.leeway for item in found.entry.items) else None
    proven = f" The error is at least {dollars(abs(at_least))}." if at_least else ""
    return fault(
        given,
        found,
        name,
        direction(size),
        title,
        f"{found.as_billed}. {cause}",
        cause=cause,
        effect=f"{effect}{proven} Its full size needs the missing records.".strip(),
        action=f"Raise it with Southwestern. {to_obtain(found.entry.owed.needs)}",
        at_least=at_least,
    )
