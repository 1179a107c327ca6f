"""From matched lines to the discrepancies that the cause rules explain."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from auditor.charges import charge_name
from auditor.engine.declare import Stage, rule
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Contingent, Found, Kind, NotOwed
from auditor.money import dollars, number, price
from auditor.text import counted, listed

from .accounts import Account
from .caveats import scheduling_caveat
from .matching import Entry, family_of, match

Shape = Literal["differs", "unbilled", "repeated", "not-owed", "extra", "unknown"]
Row = tuple[str | None, str | None]


@dataclass(eq=False)
class Matched(Fact):
    """An account's entries, each with the row (schedule and point) of the result in which it stands."""

    common = True
    account: Account
    rows: dict[Entry, Row]

    def says(self) -> str:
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
        items, point = self.entry.items, self.row[1]
        return (
            items[0].label
            if len(items) == 1
            else f"{charge_name(self.account.charge)}{f' at {point}' if point else ''}"
        )

    @property
    def as_billed(self) -> str:
        """What the invoice says, as a sentence with no stop."""
        lines = self.entry.lines
        if not lines:
            return f"{self.label} is not on the invoice"
        invoices = sorted({line.invoice for line in lines if line.invoice})
        where = f" on {'invoice' if len(invoices) == 1 else 'invoices'} {listed(invoices)}" if invoices else ""
        how = f" ({counted(len(lines), 'line')})" if len(lines) > 1 else ""
        if len(lines) == 1 and lines[0].quantity is not None and lines[0].rate is not None:
            how = f" ({number(lines[0].quantity)} × {price(lines[0].rate)})"
        return f"{self.label} is billed at {dollars(self.entry.amount)}{how}{where}"

    @property
    def workings(self) -> str:
        items = self.entry.items
        return items[0].workings if len(items) == 1 else "; ".join(f"{item.label}: {item.workings}" for item in items)

    def says(self) -> str:
        owed = self.entry.owed.value
        return (
            f"{self.as_billed}, and {'the right amount is not known' if owed is None else f'{dollars(owed)} is owed'}."
        )


@dataclass(eq=False, kw_only=True)
class Fault(Found):
    """A finding on an invoice, before later corrections are taken into account."""

    common = True
    provisional = True
    discrepancy: Discrepancy


def direction(amount: Decimal) -> Kind:
    return "overcharge" if amount > 0 else "undercharge"


def fault(given: Given, found: Discrepancy, name: str, kind: Kind, title: str, message: str, **details: Any) -> Fault:
    """A finding on an entry, with the details that every such finding has."""
    entry, (schedule, point) = found.entry, found.row
    items = entry.items or (entry.twin.items if entry.twin else [])
    rests_on_schedules = kind != "undetermined" and name in ("wrong-quantity", "wrong-amount", "left-off")
    months = [month for item in items for month in item.scheduled_in] if rests_on_schedules else []
    return Fault(
        name,
        kind,
        title,
        f"{message} {scheduling_caveat(given, months)}".strip(),
        charge=found.account.charge,
        schedule=schedule,
        point=point,
        subject=" ".join(item.part for item in items),
        lines=entry.lines,
        items=tuple(entry.items),
        discrepancy=found,
        **details,
    )


def remedy(amount: Decimal) -> str:
    if amount > 0:
        return f"Ask Southwestern for a credit of {dollars(amount)}."
    return f"Tell Southwestern, and expect a corrected bill for {dollars(-amount)} more."


@rule(Stage.ACCOUNTS, common=True)
def match_lines(given: Given, account: Account) -> Iterator[Fact]:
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
    if entry.items or entry.twin:
        return tuple(entry.items or (entry.twin.items if entry.twin else ()))
    twice = isinstance(entry.reason, NotOwed) and entry.reason.cause == "charged-twice"
    if entry.reason:
        return (entry.reason, *(account.items if twice else ()))
    return tuple(account.items or account.reasons or account.eligible)


def _taken_as_waived(given: Given, account: Account, entry: Entry) -> bool:
    unbilled = account.checked and not entry.billed and entry.owed.high != 0 and all(i.waivable for i in entry.items)
    return unbilled and given.reading("unbilled_penalty") == "waived"


def _shape(account: Account, entry: Entry) -> Shape | None:
    owed = entry.owed.value
    if owed is None:
        return "unknown"
    if not account.checked or entry.amount == owed:
        return None
    if entry.items:
        return "differs" if entry.billed else "unbilled"
    if entry.twin:
        return "repeated"
    return "not-owed" if entry.reason and not isinstance(entry.reason, Contingent) else "extra"


def _row(given: Given, account: Account, entry: Entry) -> Row:
    if items := entry.items or (entry.twin.items if entry.twin else []):
        schedules, points = {item.schedule_id for item in items}, {item.point for item in items}
        return (schedules.pop() if len(schedules) == 1 else None, points.pop() if len(points) == 1 else None)
    billed, alike = entry.billed[0], [*filter(None, [entry.reason]), *account.items, *account.eligible]
    families = billed.families or tuple(filter(None, map(family_of, alike[:1])))
    in_force = [given.setting.schedules[family].id for family in families if family in given.setting.schedules]
    return (in_force[0] if in_force else billed.line.schedule, billed.line.point)
