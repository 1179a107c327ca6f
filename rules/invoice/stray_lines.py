"""Lines with no expected amount, and expected amounts with no line."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated

from auditor.case.invoices import InvoiceLine
from auditor.core.money import ZERO, dollars
from auditor.core.needs import Need, worded
from auditor.core.text import listed
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Ineligible, NotOwed, ServiceMonth
from auditor.engine.given import Given

from .differences import amount_tolerance
from .discrepancies import Discrepancy, Fault, direction, effect_of, fault, remedy, unproven
from .entries import same_figures

_TITLES = {
    "not-applicable": "A charge that does not apply",
    "not-available": "A charge for a service that is not available",
    "already-included": "A charge that another already includes",
    "charged-twice": "Charged under two schedules",
}
_REBILL = "If one invoice replaced the other, record that under [[rebills]] in events.toml."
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
        effect=effect_of(found, amount),
        action=f"{remedy(amount)} {advice}".strip(),
        amount=amount,
    )


def _mostly_repeats(lines: Sequence[InvoiceLine], invoice: str | None, other: str | None) -> bool:
    """Whether more than half of an invoice's lines for the month, and more than one, stand on another as well."""
    own, theirs = (Counter((x.charge, x.point, x.amount) for x in lines if x.invoice == i) for i in (invoice, other))
    return (own & theirs).total() > max(own.total() / 2, 1)


@rule(Stage.CAUSES, common=True)
def duplicate_line(given: Given, found: Annotated[Discrepancy, "repeated"], service: ServiceMonth) -> Fault:
    """A line repeats another. Where its whole invoice repeats another, the finding says so."""
    assert found.entry.twin and service.lines
    own = found.entry.lines[0]
    first = next(line.invoice for line in found.entry.twin.lines if same_figures(line, own))
    if own.invoice == first or None in (own.invoice, first):
        return _unowed(given, found, "duplicate-line", "Duplicate line", "It is a duplicate of another line.")
    if _mostly_repeats(service.lines, own.invoice, first):
        cause = f"Invoice {own.invoice} is a duplicate of invoice {first} for this month."
        return _unowed(given, found, "duplicate-invoice", "Duplicate invoice", cause, _REBILL)
    cause = f"It is a duplicate of another line on invoice {first}."
    return _unowed(given, found, "duplicate-line", "Duplicate line", cause)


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
        advice = _REBILL if len({each.line.invoice for each in found.account.billed}) > 1 else ""
        return _unowed(given, found, "extra-line", "A line beyond what is owed", cause, advice)
    schedules = listed(fact.schedule_id for fact in found.account.eligible) or "any schedule in force"
    cause = f"It is not owed: nothing under {schedules} gives rise to it this month."
    return _unowed(given, found, "not-applicable", _TITLES["not-applicable"], cause)


@rule(Stage.CAUSES, common=True)
def first_invoice_missing(given: Given, found: Annotated[Discrepancy, "incomplete"]) -> Fault:
    """Where the case holds only corrections of a month, nothing is called left off or wrong."""
    assert found.account.lacking
    return unproven(given, found, found.entry.beyond, [found.account.lacking])


def may_be_billed_unseen(given: Given, service: ServiceMonth, amount: Decimal) -> tuple[Need, ...]:
    """An amount that seems left off may be in a total, or in unidentified lines that come to half of it or more."""
    for total in given.case.printed_totals:
        if total.month == given.month and total.printed - total.sum_of_lines == amount:
            missing = "The invoice's printed total exceeds its lines by just this amount."
            return (worded(missing, f"A whole copy of the invoice for {given.month}."),)
    lines = [line for line in service.lines or () if line.charge is None and line.amount * amount > 0]
    if abs(sum((line.amount for line in lines), ZERO)) * 2 < abs(amount):
        return ()
    wordings = listed(sorted({f"'{line.wording}'" for line in lines}))
    return (worded(f"It may be billed as {wordings}, which could not be identified.", f"The meaning of {wordings}."),)


@rule(Stage.CAUSES, common=True)
def left_off(given: Given, found: Annotated[Discrepancy, "unbilled"], service: ServiceMonth) -> Fault:
    """A charge or credit that is owed is not on the bill. Where it may have been waived, the finding says so."""
    owed = found.entry.owed.value
    assert owed
    if needs := amount_tolerance(found.entry, ZERO) or may_be_billed_unseen(given, service, owed):
        return unproven(given, found, -owed, needs)
    what, waiver = "credit" if owed < 0 else "charge", ""
    action = f"{remedy(-owed)} If it is on another invoice, add that to the case."
    if any(item.waivable for item in found.entry.items):
        waiver, action = WAIVABLE, "Ask Southwestern whether it was waived, and record any waiver in events.toml."
    return fault(
        given,
        found,
        "left-off",
        direction(-owed),
        f"A {what} was left off",
        f"{found.as_billed}; the right amount is {dollars(owed)}. {waiver}".strip(),
        cause=waiver,
        effect=f"{found.workings}. {effect_of(found, -owed)}",
        action=action,
        amount=-owed,
    )
