"""Sorts a month's invoice lines by charge, beside all that the rules derived about each charge."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from auditor.case.model import InvoiceLine
from auditor.charges import charge_name, charge_order
from auditor.clock import Month
from auditor.engine.declare import Stage, rule
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Contingent, Eligible, Expected, Ineligible, NotOwed, ServiceMonth
from auditor.money import CENT, ZERO
from auditor.rulebook.choice import families_named
from auditor.rulebook.schedule import Family
from auditor.text import counted

from .facts import UnpricedCharge

_CREDITS = ("service_reduction", "customer_credit")
# The schedules state these rates as one "plus" the other, so a bill may show them on one line.
_BUNDLED = {"purchased_power_adder": "peaking_energy", "regulation_adder": "regulation"}


class Billed(NamedTuple):
    """A line, with the families that its schedule could be of, and its point if the case knows that name.

    A `credit` runs against the other lines of its charge. A `later` line came on the invoice of a later month.
    """

    line: InvoiceLine
    families: tuple[Family, ...]
    point: str | None
    credit: bool = False
    later: bool = False


@dataclass(eq=False)
class Account(Fact):
    """One charge of one month. With `superseded`, the lines are those first billed, before any correction."""

    common = True
    charge: str
    billed: list[Billed]
    items: list[Expected]
    reasons: list[NotOwed | Contingent | Ineligible] = field(default_factory=list)
    eligible: Sequence[Eligible] = ()
    checked: bool = True
    superseded: bool = False
    billed_later: bool = False

    def says(self) -> str:
        if not self.checked:
            return f"There is no invoice to set against '{charge_name(self.charge)}'."
        first = " as first billed" if self.superseded else ""
        return f"The invoices{first} hold {counted(len(self.billed), 'line')} for '{charge_name(self.charge)}'."


def line_order(line: InvoiceLine) -> tuple[object, ...]:
    """By content, so that the order of rows and files never decides a match."""
    figures = line.amount, line.quantity or 0, line.rate or 0
    return (line.invoice or "", line.schedule or "", line.point or "", *figures, line.wording, line.source)


def replaced_invoices(given: Given) -> dict[str, str]:
    """Each invoice that a rebill in the case replaces, with its replacement."""
    held = given.hourly.kept("invoices", lambda: {line.invoice for line in given.case.invoices})
    return {rebill.replaces: rebill.invoice for rebill in given.events.rebills if rebill.invoice in held}


@rule(Stage.ACCOUNTS, common=True)
def open_accounts(
    given: Given,
    service: ServiceMonth,
    expected: list[Expected],
    unpriced: list[UnpricedCharge],
    not_owed: list[NotOwed],
    contingent: list[Contingent],
    ineligible: list[Ineligible],
    eligible: list[Eligible],
) -> Iterator[Account]:
    """Each charge that is billed or expected has an account. A reversed line, or a replaced invoice, is left out of it."""
    items, lines = defaultdict[str, list[Expected]](list), defaultdict[str, list[InvoiceLine]](list)
    for item in (*expected, *unpriced):
        items[item.charge].append(item)
    for line in sorted(service.lines or (), key=line_order):
        if line.charge:
            lines[line.charge].append(line)
    _unbundle(lines, items)
    later, replaced, points = _later_invoices(given, service), replaced_invoices(given), _known_points(given, expected)
    for charge in sorted({*lines, *items}, key=charge_order):
        if not lines[charge] and all(item.amount.value == 0 for item in items[charge]):
            continue
        billed = [_billed(given, line, points, later) for line in lines[charge]]
        reasons: list[NotOwed | Contingent | Ineligible] = [fact for fact in contingent if fact.charge == charge]
        reasons += [fact for fact in not_owed if fact.charge == charge]
        reasons += [fact for fact in ineligible if charge in fact.charges]
        standing, first = _after_corrections(billed, items[charge], replaced)
        yield Account(charge, standing, items[charge], reasons, eligible, checked=service.lines is not None)
        if first != standing:
            since = any(each.later or each.line.invoice in replaced.values() for each in billed)
            yield Account(charge, first, items[charge], reasons, eligible, superseded=True, billed_later=since)


def _billed(given: Given, line: InvoiceLine, points: set[str | None], later: set[str]) -> Billed:
    families = tuple(families_named(given.book, line.schedule, line.charge)) if line.schedule else ()
    return Billed(line, families, line.point if line.point in points else None, later=line.invoice in later)


def _known_points(given: Given, expected: list[Expected]) -> set[str | None]:
    return {*(point.id for point in given.contract.points), *(item.point for item in expected)}


def _later_invoices(given: Given, service: ServiceMonth) -> set[str]:
    """Invoices that are mainly for a later month, where the month also has an invoice of its own."""

    def lines_by_invoice() -> dict[str | None, Counter[Month]]:
        found = defaultdict[str | None, Counter[Month]](Counter)
        for line in given.case.invoices:
            found[line.invoice][line.month] += 1
        return found

    invoices = {line.invoice for line in service.lines or ()}
    if len(invoices) < 2:
        return set()
    counts = given.hourly.kept("lines by invoice", lines_by_invoice)
    later = {name for name in invoices if name and counts[name][max(counts[name])] > counts[name][given.month]}
    return later if later != invoices else set()


def _unbundle(lines: dict[str, list[InvoiceLine]], items: dict[str, list[Expected]]) -> None:
    """Splits a line that is exactly a charge plus its adder, where the adder has no line of its own."""
    for adder, main in _BUNDLED.items():
        if lines[adder] or len(items[adder]) != 1 or not (extra := items[adder][0].amount.value):
            continue
        wholes = [item.amount.value + extra for item in items[main] if item.amount.value]
        for at, line in enumerate(lines[main]):
            if any(abs(line.amount - whole) <= CENT for whole in wholes) and abs(extra) > CENT:
                lines[main][at] = replace(line, amount=line.amount - extra, rate=None)
                lines[adder] = [replace(line, charge=adder, amount=extra, quantity=None, rate=None)]
                break


def _after_corrections(
    billed: list[Billed], items: list[Expected], replaced: dict[str, str]
) -> tuple[list[Billed], list[Billed]]:
    """The lines that stand, and the lines as they were first billed."""
    withdrawn = [each for each in billed if each.line.invoice in replaced]
    standing = [each for each in billed if each.line.invoice not in replaced]
    rebills: set[str | None] = set(replaced.values())
    if len(standing) > 1:
        owed = sum((item.amount.value or ZERO for item in items), ZERO)
        sign = -1 if owed < 0 or (not owed and billed[0].line.charge in _CREDITS) else 1
        if any(each.line.amount * sign > 0 for each in standing):
            standing = [each._replace(credit=each.line.amount * sign < 0) for each in standing]
    for credit in [each for each in standing if each.credit]:
        if original := next((each for each in reversed(standing) if _reverses(credit, each)), None):
            standing = [each for each in standing if each is not credit and each is not original]
            withdrawn.append(original)
            rebills.add(credit.line.invoice)
    unchanged = [each for each in standing if not (each.credit or each.later or each.line.invoice in rebills)]
    return standing, sorted([*withdrawn, *unchanged], key=lambda each: line_order(each.line))


def _reverses(credit: Billed, other: Billed) -> bool:
    same_place = None in (credit.point, other.point) or credit.point == other.point
    same_schedule = not credit.families or not other.families or credit.families == other.families
    return credit.line.amount == -other.line.amount and same_place and same_schedule
