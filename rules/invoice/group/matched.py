"""From accounts to entries: first within each charge, and then across charges."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from auditor.core.cached import cached_property
from auditor.core.charges import charge_name
from auditor.core.money import dollars
from auditor.core.text import counted, listed
from auditor.engine.declare import Stage, rule
from auditor.engine.fact import Fact
from auditor.engine.given import Given

from ..kinds import BY_RESERVATION, POINT_TO_POINT
from .accounts import Account, Statement
from .entries import Entry, family_of, under_its_schedule
from .matching import match
from .products import total_quantity
from .search import FEW

Row = tuple[str | None, str | None]


@dataclass(eq=False)
class Matched(Fact):
    """Each charge's entries, and an entry for each line that names no one charge."""

    common = True
    joins_on = "state"
    statement: Statement
    entries: Mapping[str, Sequence[Entry]]
    unnamed: Sequence[Entry]
    _open: dict[str, list[Entry]] = field(default_factory=dict, init=False, repr=False)

    @property
    def state(self) -> Literal["settled", "open"]:
        misplaced = (self.unsettled or "energy_imbalance" in self.entries) and self.unbilled
        return "open" if self.unnamed or misplaced else "settled"

    @cached_property
    def unbilled(self) -> list[Entry]:
        """Amounts with no line."""
        return [e for entries in self.entries.values() for e in entries if not e.billed and e.owed.value != 0]

    @cached_property
    def unsettled(self) -> list[Entry]:
        """Amounts with lines that are not known to agree."""
        return [e for entries in self.entries.values() for e in entries if e.billed and e.items and not e.agrees]

    def open_entries(self, charge: str) -> list[Entry]:
        """All that a further line could be for, even an amount of nothing or one under a schedule with no text."""
        if charge not in self._open:
            entries = self.entries.get(charge, ())
            taken = {item for entry in entries for item in entry.items}
            rest = [Entry([item]) for item in self.statement.account(charge).items if item not in taken]
            own = [entry for entry in entries if entry.items and not (entry.billed and entry.agrees)]
            self._open[charge] = [*own, *rest]
        return self._open[charge]

    def describe(self) -> str:
        return "Each charge's lines are set against its amounts."


@dataclass(eq=False)
class Grouping(Fact):
    """One entry in place of several. Where two groupings overlap, that of the lower `rank` is taken."""

    statement: Statement
    replaces: Sequence[Entry]
    entry: Entry
    rank: int

    def describe(self) -> str:
        charges = listed(charge_name(charge).lower() for charge in self.entry.charges)
        return (
            f"{dollars(self.entry.amount)} on {counted(len(self.entry.billed), 'line')} is taken to be for {charges}."
        )


@dataclass(eq=False)
class Reconciled(Fact):
    """A month's entries. `unidentified` holds the lines that none has, other than those outside the schedules.

    Its `layout` is plain if there is nothing to remark on, so that most months need few rules.
    """

    common = True
    joins_on = "layout"
    statement: Statement
    entries: Sequence[Entry]
    unidentified: Sequence[Entry]
    layout: Literal["plain", "irregular"]

    def describe(self) -> str:
        return "The lines and the amounts that belong together are grouped."


Irregular = Annotated[Reconciled, "irregular"]


@rule(Stage.ACCOUNTS, common=True)
def match_lines(given: Given, statement: Statement) -> Matched:
    """Lines are set against expected amounts by schedule, point, rate and amount. A bill may split or merge them."""
    entries = {
        charge: match(account, in_parts=len(account.billed) > 1 and _may_be_in_parts(given, statement, account))
        for charge, account in statement.accounts.items()
        if account.billed or any(item.amount.value != 0 for item in account.items)
    }
    unnamed = [Entry([], [each]) for each in statement.unnamed if not given.billed.is_outside(each.line)]
    return Matched(statement, entries, unnamed)


def _may_be_in_parts(given: Given, statement: Statement, account: Account) -> bool:
    """Two reservations or sales can be just alike, and so can the days or the halves of one charge."""
    sold = (statement.accounts[charge] for charge in POINT_TO_POINT if charge in statement.accounts)
    reservations = sum(len(each.billed) for each in sold) + len(statement.unnamed)
    by_the_sale = BY_RESERVATION if reservations > 1 and given.contract.transmission else POINT_TO_POINT
    if account.charge in (*by_the_sale, "excess_energy") or given.billed.is_in_equal_parts(given.month, account.charge):
        return True
    billed = total_quantity(account.billed)
    return billed is not None and any(item.quantity and item.quantity.value == billed for item in account.items)


@rule(Stage.EXPLANATIONS, common=True)
def group_entries(given: Given, matched: Matched, groupings: list[Grouping]) -> Reconciled:
    """Lines and amounts that belong together are judged together."""
    replaced: set[Entry] = set()
    entries = []
    for grouping in sorted(groupings, key=lambda each: each.rank):
        if grouping.statement is matched.statement and replaced.isdisjoint(grouping.replaces):
            replaced.update(grouping.replaces)
            entries.append(replace(grouping.entry, grouping=grouping))
    entries += [entry for own in matched.entries.values() for entry in own if entry not in replaced]
    entries = [entry for entry in entries if not _taken_as_waived(given, matched.statement, entry)]
    unidentified = [entry for entry in matched.unnamed if entry not in replaced]
    statement = matched.statement
    odd_bills = statement.lacking or given.case.set_aside or given.billed.misadded
    odd = statement.unnamed or statement.invoiced.placements or odd_bills or not all(e.is_plain for e in entries)
    return Reconciled(statement, entries, unidentified, "irregular" if odd else "plain")


def _taken_as_waived(given: Given, statement: Statement, entry: Entry) -> bool:
    unbilled = statement.checked and not entry.billed and entry.owed.high != 0 and all(i.waivable for i in entry.items)
    return unbilled and given.interpretation("unbilled_penalty") == "waived"


def basis_of(statement: Statement, entry: Entry, charge: str | None = None) -> tuple[Fact, ...]:
    """The facts that say what an entry should have been, or one charge of it, and how its lines were read."""
    read = {fact: None for each in entry.billed for fact in each.basis}
    facts = [item for item in entry.items if charge in (None, item.charge)] or _without_amounts(
        statement, statement.account(charge or entry.charges[0]), entry
    )
    return (*facts, *filter(None, [entry.grouping]), *read)


def _without_amounts(statement: Statement, account: Account, entry: Entry) -> Iterator[Fact]:
    if entry.twin:
        yield from entry.concerns or account.reasons
        # With no schedule named, a repeat may be the second schedule's charge.
        yield from () if entry.billed[0].families else account.shared
    elif entry.reason:
        yield entry.reason
        yield from account.items if entry.reason in account.shared else ()
    else:
        line = entry.billed[0]
        named = [fact for fact in statement.eligible if line.families and under_its_schedule(line, fact)]
        yield from account.items[:FEW] or named or account.reasons or statement.eligible


def row_of(given: Given, statement: Statement, entry: Entry, charge: str) -> Row:
    """The schedule and the point under which one charge of an entry stands in the result."""
    if items := [item for item in entry.concerns if item.charge == charge]:
        schedules = {item.schedule_id for item in items}
        points = {item.point for item in items}
        return schedules.pop() if len(schedules) == 1 else None, points.pop() if len(points) == 1 else None
    billed = entry.billed[0]
    alike = [*filter(None, [entry.reason]), *statement.account(charge).items[:1], *statement.eligible]
    families = billed.families or tuple(filter(None, map(family_of, alike[:1])))
    in_force = [given.setting.schedules[family].id for family in families if family in given.setting.schedules]
    return in_force[0] if in_force else billed.line.schedule, billed.point or billed.line.point
