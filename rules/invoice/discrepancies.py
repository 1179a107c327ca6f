"""From matched lines to the discrepancies that the cause rules explain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from auditor.core.charges import charge_name
from auditor.core.money import ZERO, dollars, number, price
from auditor.core.needs import Need
from auditor.core.text import counted, listed
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Contingent
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Kind, Observation

from ..common.caveats import scheduling_caveat, to_obtain, what_is_missing
from .accounts import Account
from .entries import Entry, family_of, under_its_schedule
from .matching import match

Shape = Literal["differs", "unbilled", "repeated", "not-owed", "extra", "incomplete", "unknown"]
Row = tuple[str | None, str | None]

# Findings that a scheduling table cut short could give.
_REST_ON_SCHEDULING = ("wrong-quantity", "wrong-amount", "left-off")
_MOST_WORKINGS = 12


@dataclass(eq=False)
class Matched(Fact):
    """An account's entries, each with the row (schedule and point) of the result in which it stands."""

    common = True
    account: Account
    rows: dict[Entry, Row]

    def describe(self) -> str:
        return f"The lines for '{charge_name(self.account.charge)}' are set against what is expected."


@dataclass(eq=False)
class Discrepancy(Fact):
    """An entry whose lines are not known to agree with what is owed."""

    common = True
    joins_on = "shape"
    shape: Shape
    account: Account
    entry: Entry
    row: Row

    @property
    def label(self) -> str:
        items, point = self.entry.concerns, self.row[1]
        if len(items) == 1:
            return items[0].label
        return f"{charge_name(self.account.charge)}{f' at {point}' if point else ''}"

    @property
    def as_billed(self) -> str:
        """What the invoice says, as a sentence with no stop."""
        lines, verb = self.entry.lines, "are" if charge_name(self.account.charge).endswith("s") else "is"
        if not lines:
            return f"{self.label} {verb} not on the invoice"
        invoices = sorted({line.invoice for line in lines if line.invoice})
        where = f" on {'invoice' if len(invoices) == 1 else 'invoices'} {listed(invoices)}" if invoices else ""
        how = f" ({counted(len(lines), 'line')})" if len(lines) > 1 else ""
        if len(lines) == 1 and lines[0].quantity is not None and lines[0].rate is not None:
            how = f" ({number(lines[0].quantity)} × {price(lines[0].rate)})"
        return f"{self.label} {verb} billed at {dollars(self.entry.amount)}{how}{where}"

    @property
    def workings(self) -> str:
        items = self.entry.items
        if len(items) == 1:
            return items[0].workings
        told = [f"{item.part or item.point or item.schedule_id}: {item.workings}" for item in items[:_MOST_WORKINGS]]
        rest = [f"and {len(items) - len(told):,} more"] if len(items) > len(told) else []
        return "; ".join([*told, *rest])

    def describe(self) -> str:
        owed = self.entry.owed.value
        right = "the right amount is not known" if owed is None else f"{dollars(owed)} is owed"
        return f"{self.as_billed}, and {right}."


@dataclass(eq=False, kw_only=True)
class Fault(Observation):
    """A finding on an invoice, before later corrections are taken into account."""

    common = True
    provisional = True
    discrepancy: Discrepancy


def direction(amount: Decimal) -> Kind:
    return "overcharge" if amount > 0 else "undercharge"


def fault(given: Given, found: Discrepancy, name: str, kind: Kind, title: str, message: str, **details: Any) -> Fault:
    """A finding on an entry, with the details that every such finding has."""
    entry, (schedule, point) = found.entry, found.row
    months = [month for item in entry.items for month in item.scheduled_in] if name in _REST_ON_SCHEDULING else []
    return Fault(
        name,
        kind,
        title,
        f"{message} {scheduling_caveat(given, months)}".strip(),
        charge=found.account.charge,
        schedule=schedule,
        point=point,
        subject=" ".join(sorted(item.part for item in entry.concerns)),
        lines=entry.lines,
        items=tuple(entry.items),
        discrepancy=found,
        **details,
    )


def unproven(given: Given, found: Discrepancy, amount: Decimal, needs: Sequence[Need]) -> Fault:
    """A difference that is no accusation, since the records in `needs` could explain it."""
    owed, missing, action = dollars(found.entry.owed.value or ZERO), what_is_missing(needs), to_obtain(needs)
    workings = f"{found.workings}. " if found.entry.items else ""
    return fault(
        given,
        found,
        "difference-unproven",
        "undetermined",
        "A difference that a missing record could explain",
        f"{found.as_billed}; the records at hand give {owed}. {missing} {action}",
        cause=missing,
        effect=f"{workings}{dollars(abs(amount))} is in question.",
        action=action,
        amount=amount,
        needs=tuple(needs),
    )


def effect_of(found: Discrepancy, amount: Decimal) -> str:
    bill = "The first bill was" if found.account.superseded else "The bill is"
    return f"{bill} {dollars(abs(amount))} too {'high' if amount > 0 else 'low'}."


def remedy(amount: Decimal) -> str:
    if amount > 0:
        return f"Ask Southwestern for a credit of {dollars(amount)}."
    return f"Report it to Southwestern, and expect to be billed a further {dollars(-amount)}."


@rule(Stage.ACCOUNTS, common=True)
def match_lines(given: Given, account: Account) -> Iterator[Discrepancy | Matched]:
    """Lines are set against expected amounts by schedule, point, rate and amount. A bill may split or merge them."""
    entries = [entry for entry in match(account) if not _taken_as_waived(given, account, entry)]
    matched = Matched(account, {entry: _row(given, account, entry) for entry in entries})
    if not account.superseded:
        yield matched
    for entry, row in matched.rows.items():
        if shape := _shape(account, entry):
            yield Discrepancy(shape, account, entry, row, because=basis_of(account, entry))


def basis_of(account: Account, entry: Entry) -> tuple[Fact, ...]:
    """The facts that say what an entry should have been."""
    if entry.twin:
        # With no schedule named, a repeat may be the second schedule's charge.
        return (*entry.concerns, *(() if entry.billed[0].families else account.shared))
    if entry.items:
        return tuple(entry.items)
    if entry.reason:
        return (entry.reason, *(account.items if entry.reason in account.shared else ()))
    line = entry.billed[0]
    named = [fact for fact in account.eligible if line.families and under_its_schedule(line, fact)]
    return tuple(account.items or named or account.reasons or account.eligible)


def _taken_as_waived(given: Given, account: Account, entry: Entry) -> bool:
    unbilled = account.checked and not entry.billed and entry.owed.high != 0 and all(i.waivable for i in entry.items)
    return unbilled and given.interpretation("unbilled_penalty") == "waived"


def _shape(account: Account, entry: Entry) -> Shape | None:
    owed = entry.owed.value
    if owed is None:
        return "unknown"
    if not account.checked or entry.amount == owed:
        return None
    if account.lacking:
        return "incomplete"
    if entry.items:
        return "differs" if entry.billed else "unbilled"
    if entry.twin:
        return "repeated"
    return "not-owed" if entry.reason and not isinstance(entry.reason, Contingent) else "extra"


def _row(given: Given, account: Account, entry: Entry) -> Row:
    if items := entry.concerns:
        schedules, points = {item.schedule_id for item in items}, {item.point for item in items}
        return (schedules.pop() if len(schedules) == 1 else None, points.pop() if len(points) == 1 else None)
    billed, alike = entry.billed[0], [*filter(None, [entry.reason]), *account.items, *account.eligible]
    families = billed.families or tuple(filter(None, map(family_of, alike[:1])))
    in_force = [given.setting.schedules[family].id for family in families if family in given.setting.schedules]
    return (in_force[0] if in_force else billed.line.schedule, billed.point or billed.line.point)
