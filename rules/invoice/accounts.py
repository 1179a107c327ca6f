"""Sorts a month's invoice lines by charge, beside all that the rules derived about each charge."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from auditor.case.invoices import InvoiceLine
from auditor.core.charges import charge_name, charge_order
from auditor.core.money import CENT, ZERO, cents, dollars
from auditor.core.needs import Need
from auditor.core.text import counted
from auditor.engine.choice import families_named
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Contingent, Eligible, Expected, Ineligible, NotOwed, ServiceMonth
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..common.facts import UnpricedCharge
from .corrections import Billed, after_corrections, first_bill_lacking, later_invoices, line_order, replaced_invoices

Reason = NotOwed | Contingent | Ineligible

# The schedules state these rates as one "plus" the other, so a bill may show them on one line.
_BUNDLED = {"purchased_power_adder": "peaking_energy", "regulation_adder": "regulation"}


@dataclass(eq=False)
class Account(Fact):
    """One charge of one month.

    A `superseded` account holds the lines as first billed; it is `billed_later` if a later invoice added to them.
    With `lacking`, the case does not hold all that was billed.
    """

    common = True
    charge: str
    billed: list[Billed]
    items: list[Expected]
    reasons: Sequence[Reason]
    eligible: Sequence[Eligible]
    checked: bool = True
    superseded: bool = False
    billed_later: bool = False
    lacking: Need | None = None

    @property
    def shared(self) -> list[Reason]:
        """The facts by which a second schedule carries this charge, though it is owed once."""
        return [reason for reason in self.reasons if isinstance(reason, NotOwed) and reason.cause == "charged-twice"]

    def describe(self) -> str:
        if not self.checked:
            return f"There is no invoice to set against '{charge_name(self.charge)}'."
        first = " as first billed" if self.superseded else ""
        return f"The invoices{first} hold {counted(len(self.billed), 'line')} for '{charge_name(self.charge)}'."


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
) -> Iterator[Account | Observation]:
    """Each charge that is billed or expected has an account. Reversed lines and replaced invoices are left out."""
    items, lines = defaultdict[str, list[Expected]](list), defaultdict[str, list[InvoiceLine]](list)
    for item in (*expected, *unpriced):
        items[item.charge].append(item)
    for line in sorted(service.lines or (), key=line_order):
        if line.charge:
            # A spreadsheet may hold more places than the bill shows and the customer pays.
            paid = cents(line.amount)
            lines[line.charge].append(line if paid == line.amount else replace(line, amount=paid))
    yield from _unbundle(lines, items)
    later, replaced = later_invoices(given, service.lines or ()), replaced_invoices(given)
    lacking = first_bill_lacking(given, service.lines or (), later)
    names = (*(point.id for point in given.contract.points), *(item.point for item in expected))
    points = {name.upper(): name for name in names if name}
    for charge in sorted({*lines, *items}, key=charge_order):
        if not lines[charge] and all(item.amount.value == 0 for item in items[charge]):
            continue
        reasons: list[Reason] = [fact for fact in contingent if fact.charge == charge]
        reasons += [fact for fact in not_owed if fact.charge == charge]
        reasons += [fact for fact in ineligible if charge in fact.charges]
        billed = [_billed(given, line, points, later) for line in lines[charge]]
        owed = [item.amount.value for item in items[charge] if item.amount.value]
        standing, first = after_corrections(billed, owed, replaced)
        yield Account(charge, standing, items[charge], reasons, eligible, service.lines is not None, lacking=lacking)
        if first != standing and not lacking:
            since = any(each.later or each.line.invoice in replaced.values() for each in billed)
            yield Account(charge, first, items[charge], reasons, eligible, superseded=True, billed_later=since)


def _billed(given: Given, line: InvoiceLine, points: Mapping[str, str], later: set[str]) -> Billed:
    families = tuple(families_named(given.book, line.schedule, line.charge)) if line.schedule else ()
    return Billed(line, families, points.get((line.point or "").upper()), later=line.invoice in later)


def _unbundle(lines: dict[str, list[InvoiceLine]], items: dict[str, list[Expected]]) -> Iterator[Observation]:
    """Splits in two each line that holds a charge plus its adder, where the adder has no line of its own."""
    for charge, main in _BUNDLED.items():
        if lines[charge] or not lines[main] or len(items[charge]) != 1:
            continue
        adder, whole = items[charge][0], []
        for at, line in enumerate(lines[main]):
            if parts := _split(line, items[main], adder):
                lines[main][at] = parts[0]
                lines[charge].append(parts[1])
                whole.append(line)
        if whole:
            share = dollars(sum((line.amount for line in lines[charge]), ZERO))
            yield Observation(
                "adder-bundled",
                "note",
                "A charge and its adder are billed together",
                f"{charge_name(main)} is billed with the {charge_name(charge).lower()} in it. Of its amount,"
                f" {share} is checked as the adder.",
                charge=charge,
                lines=tuple(whole),
                because=(adder,),
            )


def _split(line: InvoiceLine, mains: Sequence[Expected], adder: Expected) -> tuple[InvoiceLine, InvoiceLine] | None:
    """The line's two parts, if its amount or its rate is the sum of a charge's and the adder's."""
    rates: list[Decimal | None]
    for main in mains:
        extra, own = adder.amount.value, main.amount.value
        if extra and own and abs(extra) > CENT and abs(abs(line.amount) - own - extra) <= CENT:
            extra *= 1 if line.amount > 0 else -1
            quantity, rates = None, [None, None]
        elif adder.rate and main.rate and line.rate and line.rate == main.rate + adder.rate:
            quantity, rates = line.quantity, [main.rate, adder.rate]
            extra = cents(line.amount * adder.rate / line.rate if quantity is None else quantity * adder.rate)
        else:
            continue
        return (
            replace(line, amount=line.amount - extra, quantity=quantity, rate=rates[0]),
            replace(line, charge=adder.charge, amount=extra, quantity=quantity, rate=rates[1]),
        )
    return None
