"""Lines with no expected amount, and expected amounts with no line."""

from collections import Counter
from decimal import Decimal
from typing import Annotated

from auditor.case.model import InvoiceLine
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.outcomes import Ineligible, NotOwed, ServiceMonth
from auditor.money import ZERO, dollars
from auditor.text import listed
from auditor.unknown import Need

from .differences import amount_leeway, presumed
from .discrepancies import Discrepancy, Fault, direction, fault, remedy

_TITLES = {
    "not-applicable": "A charge that does not apply",
    "not-available": "A charge for a service that is not available",
    "already-included": "A charge that another already includes",
    "charged-twice": "Charged under two schedules",
}
WAIVABLE = "Southwestern may waive this penalty; no waiver is on file."


def _unowed(given: Given, found: Discrepancy, name: str, title: str, cause: str, advice: str = "") -> Fault:
    amount = found.entry.amount
    return fault(
        given,
        found,
        name,
        direction(amount),
        title,
        f"{found.as_billed}. {cause}",
        cause=cause,
        effect=f"None of the {dollars(abs(amount))} is {'owed' if amount > 0 else 'due to the customer'}.",
        action=f"{remedy(amount)} {advice}".strip(),
        amount=amount,
    )


def _content(lines: tuple[InvoiceLine, ...], invoice: str | None) -> Counter[tuple[object, ...]]:
    return Counter((line.charge, line.point, line.amount) for line in lines if line.invoice == invoice)


@rule(Stage.CAUSES, common=True)
def duplicate_line(given: Given, found: Annotated[Discrepancy, "repeated"], service: ServiceMonth) -> Fault:
    """A line repeats another. Where a whole invoice repeats another, the finding says so."""
    assert found.entry.twin and service.lines
    own, other = found.entry.lines[0], found.entry.twin.lines[0]
    content = _content(service.lines, own.invoice)
    if own.invoice != other.invoice and content.total() > 1 and content <= _content(service.lines, other.invoice):
        cause = f"Invoice {own.invoice} is a duplicate of invoice {other.invoice} for this month."
        advice = "If one replaced the other, record that under [[rebills]] in events.toml."
        return _unowed(given, found, "duplicate-invoice", "Duplicate invoice", cause, advice)
    where = f" on invoice {other.invoice}" if other.invoice and other.invoice != own.invoice else ""
    return _unowed(given, found, "duplicate-line", "Duplicate line", f"It is a duplicate of another line{where}.")


@rule(Stage.CAUSES, common=True)
def charge_not_owed(given: Given, found: Annotated[Discrepancy, "not-owed"]) -> Fault:
    """A charge is billed that does not apply, is not available, is included in another, or is owed only once."""
    reason = found.entry.reason
    assert isinstance(reason, NotOwed | Ineligible)
    name = reason.cause if isinstance(reason, NotOwed) else "not-applicable"
    return _unowed(given, found, name, _TITLES[name], f"It is not owed: {reason.reason}.")


@rule(Stage.CAUSES, common=True)
def extra_line(given: Given, found: Annotated[Discrepancy, "extra"]) -> Fault:
    """A line bills something for which nothing, or nothing more, is owed."""
    if any(item.amount.value != 0 for item in found.account.items):
        cause = "Other lines already account for all that the records support under this charge."
        advice = "If this invoice replaced another, record that under [[rebills]] in events.toml."
        return _unowed(given, found, "extra-line", "A line beyond what is owed", cause, advice)
    schedules = listed(fact.schedule_id for fact in found.account.eligible) or "any schedule in force"
    cause = f"It is not owed: nothing under {schedules} gives rise to it this month."
    return _unowed(given, found, "not-applicable", _TITLES["not-applicable"], cause)


def may_be_unidentified(service: ServiceMonth, amount: Decimal) -> tuple[Need, ...]:
    """Lines that we cannot identify may hold an amount that seems left off, if they come to half of it or more."""
    lines = [line for line in service.lines or () if line.charge is None and line.amount * amount > 0]
    if abs(sum((line.amount for line in lines), ZERO)) * 2 < abs(amount):
        return ()
    wordings = listed(sorted({f"'{line.wording}'" for line in lines}))
    return (Need(f"It may be billed as {wordings}, which we cannot identify.", f"The meaning of {wordings}."),)


@rule(Stage.CAUSES, common=True)
def left_off(given: Given, found: Annotated[Discrepancy, "unbilled"], service: ServiceMonth) -> Fault:
    """A charge or credit that is owed is not on the bill. Where it may have been waived, the finding says so."""
    owed = found.entry.owed.value
    assert owed
    if needs := amount_leeway(found.entry, ZERO) or may_be_unidentified(service, owed):
        return presumed(given, found, -owed, needs)
    waivable = any(item.waivable for item in found.entry.items)
    cause = f"The {'credit' if owed < 0 else 'charge'} was left off. {WAIVABLE if waivable else ''}".strip()
    return fault(
        given,
        found,
        "left-off",
        direction(-owed),
        f"A {'credit' if owed < 0 else 'charge'} was left off",
        f"{found.as_billed}; it should be {dollars(owed)}. {WAIVABLE if waivable else ''}".strip(),
        cause=cause,
        effect=f"{found.workings}.",
        action="Ask Southwestern whether it was waived, and record any waiver in events.toml."
        if waivable
        else remedy(-owed),
        amount=-owed,
    )
