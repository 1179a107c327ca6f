"""Lines with no expected amount, and expected amounts with no line."""

from collections import Counter, defaultdict
from typing import Annotated

from auditor.core.clock import Month
from auditor.core.money import ZERO, dollars
from auditor.core.text import listed
from auditor.engine.declare import RULES, Stage, rule
from auditor.engine.expectations import Ineligible, NotOwed
from auditor.engine.given import Given
from auditor.measures.memo import remembered
from auditor.rulebook.schedule import Schedule

from .faults import Fault, Misbilling, accusation, remedy

_TITLES = {
    "not-applicable": "A charge that does not apply",
    "not-available": "A charge for a service that is not available",
    "already-included": "A charge that another already includes",
    "charged-twice": "Charged under two schedules",
}
_REBILL = "If one invoice replaced the other, record that under [[rebills]] in events.toml."
WAIVABLE = "Southwestern may waive this penalty; no waiver is on file."


@remembered
def _mostly_repeats(given: Given, month: Month, invoice: str | None, other: str | None) -> bool:
    """Whether more than half of an invoice's lines for the month, and more than one, stand on another as well."""
    own = _contents(given, month)[invoice]
    theirs = _contents(given, month)[other]
    return sum(min(count, theirs[line]) for line, count in own.items()) > max(own.total() / 2, 1)


@remembered
def _contents(given: Given, month: Month) -> defaultdict[str | None, Counter[object]]:
    contents = defaultdict[str | None, Counter[object]](Counter)
    for line in given.billed.of(month):
        contents[line.invoice][line.charge, line.point, line.amount] += 1
    return contents


@rule(Stage.CAUSES, common=True)
def duplicate_line(given: Given, error: Annotated[Misbilling, "repeated"]) -> Fault:
    """A line repeats another. Where its whole invoice repeats another, the finding says so."""
    entry = error.found.entry
    assert entry.twin
    own = entry.lines[0].invoice
    first = entry.twin.lines[0].invoice
    if own == first or None in (own, first):
        return accusation(error, "duplicate-line", "Duplicate line", "It is a duplicate of another line.")
    if _mostly_repeats(given, given.month, own, first):
        cause = f"Invoice {own} is a duplicate of invoice {first} for this month."
        action = f"{remedy(error.amount)} {_REBILL}"
        return accusation(error, "duplicate-invoice", "Duplicate invoice", cause, action=action)
    return accusation(
        error, "duplicate-line", "Duplicate line", f"It is a duplicate of another line on invoice {first}."
    )


@rule(Stage.CAUSES, common=True)
def charge_not_owed(given: Given, error: Annotated[Misbilling, "not-owed"]) -> Fault:
    """A charge is billed that does not apply, is not available, is included in another, or is owed only once."""
    reason = error.found.entry.reason
    assert isinstance(reason, NotOwed | Ineligible)
    name = reason.cause if isinstance(reason, NotOwed) else "not-applicable"
    return accusation(error, name, _TITLES[name], f"It is not owed: {reason.reason}.")


@rule(Stage.CAUSES, common=True)
def extra_line(given: Given, error: Annotated[Misbilling, "extra"]) -> Fault:
    """A line bills something for which nothing, or nothing more, is owed."""
    found = error.found
    if found.account.owed_at:
        cause = "Other lines already account for all that the records support under this charge."
        action = f"{remedy(error.amount)} {_REBILL}" if len(found.account.invoices) > 1 else ""
        return accusation(error, "extra-line", "A line beyond what is owed", cause, action=action)
    schedules = [fact.origin.schedule for fact in found.statement.eligible if fact.origin.schedule]
    names = listed(schedule.id for schedule in schedules)
    cause = f"It is not owed: nothing under {names or 'any schedule in force'} gives rise to it this month."
    having = _schedules_with(given, found.charge)
    if schedules and having and not any(schedule in having for schedule in schedules):
        cause = f"It is not owed: {names} {'has' if len(schedules) == 1 else 'have'} no such charge."
        later = [each for each in having if each.start > given.month.first_day and each.family == schedules[0].family]
        cause += f" It begins with {min(later, key=lambda each: each.start).id}." if later else ""
    return accusation(error, "not-applicable", _TITLES["not-applicable"], cause)


@remembered
def _schedules_with(given: Given, charge: str) -> list[Schedule]:
    """Those that list a rule which prices just this charge."""
    names = {name for name, each in RULES.items() if charge in each.sets}
    return [schedule for schedule in given.book.schedules if not names.isdisjoint(schedule.rules)]


@rule(Stage.CAUSES, common=True)
def left_off(given: Given, error: Annotated[Misbilling, "unbilled"]) -> Fault:
    """A charge or credit that is owed is not on the bill. Where it may have been waived, the finding says so."""
    found = error.found
    owed = found.entry.owed.value or ZERO
    condition = f"{found.as_billed}; the right amount is {dollars(owed)}."
    title = f"A {'credit' if owed < 0 else 'charge'} was left off"
    if any(item.waivable for item in found.entry.items):
        action = "Ask Southwestern whether it was waived, and record any waiver in events.toml."
        return accusation(error, "left-off", title, WAIVABLE, condition=condition, action=action)
    action = f"{remedy(error.amount)} If it is on another invoice, add that to the case."
    return accusation(error, "left-off", title, "", condition=condition, action=action)
