"""Charges whose right amount is not known, and what the known data proves all the same."""

from decimal import Decimal
from typing import Annotated, NamedTuple

from auditor.core.money import CENT, cents, dollars, price
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import ServiceMonth
from auditor.engine.given import Given

from ..common.caveats import to_obtain, what_is_missing
from ..common.facts import UnpricedCharge
from .differences import rate_tolerance
from .discrepancies import Discrepancy, Fault, direction, fault
from .entries import Entry
from .products import billed_product, expected_product, prints_as, rate_origin
from .stray_lines import WAIVABLE, may_be_billed_unseen


class _Proof(NamedTuple):
    """What the known data shows to be wrong. `size` has the sign of the error, and `floor` is the least that it is."""

    name: str
    title: str
    cause: str
    size: Decimal
    effect: str
    floor: Decimal | None = None


@rule(Stage.CAUSES, common=True)
def cannot_determine(given: Given, found: Annotated[Discrepancy, "unknown"]) -> Fault | None:
    """A charge that depends on a missing record is undetermined, and the finding says what to obtain."""
    entry = found.entry
    if found.account.superseded or any(isinstance(item, UnpricedCharge) for item in entry.items):
        return None
    needs, low, high = entry.owed.needs, entry.owed.low, entry.owed.high
    bounds = [f"at least {dollars(low)}" if low else "", f"at most {dollars(high)}" if high is not None else ""]
    known = " and ".join(filter(None, bounds))
    state = found.label
    if found.account.checked:
        state = f"{found.as_billed}, and {'the right amount' if entry.billed else 'whether any is owed'}"
    if found.account.checked and not entry.billed and entry.beyond:
        state = f"{found.as_billed}, and the amount owed"
    return fault(
        given,
        found,
        "cannot-determine",
        "undetermined",
        "The right amount cannot be determined",
        f"{state} cannot be determined. {what_is_missing(needs)} {to_obtain(needs)}",
        cause=what_is_missing(needs),
        effect=f"What is known makes it {known}: {found.workings}." if known else "",
        action=to_obtain(needs),
        needs=needs,
    )


@rule(Stage.CAUSES, common=True)
def wrong_on_known_data(given: Given, found: Annotated[Discrepancy, "unknown"], service: ServiceMonth) -> Fault | None:
    """A wrong rate, bad arithmetic, or a bill outside what the known data allows is an error of unknown size."""
    entry, account = found.entry, found.account
    if not account.checked or account.lacking or any(isinstance(item, UnpricedCharge) for item in entry.items):
        return None
    beyond = Decimal(0) if any(item.tolerance for item in entry.items) else entry.beyond
    if not entry.billed and beyond and may_be_billed_unseen(given, service, -beyond):
        return None
    proof = _wrong_line(given, entry) or (_out_of_bounds(found) if beyond else None)
    if proof is None:
        return None
    at_least = beyond if beyond * proof.size > 0 else proof.floor
    proven = f" The error is at least {dollars(abs(at_least))}." if at_least else ""
    return fault(
        given,
        found,
        proof.name,
        direction(proof.size),
        proof.title,
        f"{found.as_billed}. {proof.cause}",
        cause=proof.cause,
        effect=f"{proof.effect}{proven} Its full size depends on the missing records.".strip(),
        action=f"Raise it with Southwestern. {to_obtain(entry.owed.needs)}",
        at_least=at_least,
        needs=entry.owed.needs,
    )


def _wrong_line(given: Given, entry: Entry) -> _Proof | None:
    """A correction may have put any line right, so an entry that holds one proves nothing."""
    right = expected_product(entry.items)
    if right.rate is None or any(each.corrects for each in entry.billed):
        return None
    for line in (billed_product(each, right) for each in entry.lines):
        if line.rate is None or not line.amount:
            continue
        if not prints_as(right.rate, line.rate) and not rate_tolerance(entry, [line.rate]):
            origin = rate_origin(given, entry.items[0], line.rate)
            cause = f"The rate billed is {price(line.rate)}, not {price(right.rate)}. {origin}".strip()
            size = (line.rate - right.rate) * (line.quantity or line.amount)
            effect = f"On the quantity billed, this comes to {dollars(abs(size))}." if line.quantity else ""
            known = sum((item.quantity.low or 0 for item in entry.items if item.quantity), Decimal(0))
            floor = cents((line.rate - right.rate) * max(min(known, line.quantity or Decimal(0)), Decimal(0)))
            return _Proof("wrong-rate", "Wrong rate", cause, size, effect, floor or None)
        # A bill may print the quantity rounded to a whole unit.
        if abs(line.slip) > CENT + abs(line.rate) / 2:
            cause = f"The arithmetic is wrong: {line.slip_in_words()}"
            effect = f"On the quantity billed, this comes to {dollars(abs(line.slip))}."
            return _Proof("bad-arithmetic", "Arithmetic error", cause, line.slip, effect)
    return None


def _out_of_bounds(found: Discrepancy) -> _Proof:
    entry, effect = found.entry, f"What is known: {found.workings}."
    bound, side = ("at most", "above") if entry.beyond > 0 else ("at least", "below")
    cause = f"The data at hand already shows the right amount to be {bound} {dollars(entry.amount - entry.beyond)}."
    if entry.billed:
        return _Proof("outside-known-bounds", f"Billed {side} what the known data allows", cause, entry.beyond, effect)
    cause += f" {WAIVABLE}" if any(item.waivable for item in entry.items) else ""
    return _Proof(
        "left-off", f"A {'credit' if entry.beyond > 0 else 'charge'} was left off", cause, entry.beyond, effect
    )
