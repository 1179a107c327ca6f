"""Lines whose printed quantity or rate is not to be taken as it stands."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from auditor.case.invoices import InvoiceLine
from auditor.core.charges import ENERGY
from auditor.core.money import dollars, number
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Expected
from auditor.engine.fact import Fact
from auditor.engine.given import Given

from ..kinds import AFTER_THE_FACT, BY_RESERVATION
from .lines import HALF_CENT, HALF_DOLLAR, Invoiced

DAYS_OF_A_STANDARD_MONTH = 30
_COINS = {"cents": 100, "mills": 1000}
_KILO = 1000


@dataclass(eq=False)
class Restated(Fact):
    """The quantity and rate by which a line is checked."""

    line: InvoiceLine
    quantity: Decimal | None
    rate: Decimal | None
    reason: str
    prorated: bool = False

    def describe(self) -> str:
        return f"The line of {dollars(self.line.amount)} {self.reason}."


def _gives(given: Given, line: InvoiceLine, product: Decimal) -> bool:
    return abs(product - line.amount) <= (HALF_DOLLAR if given.billed.in_whole_dollars(line) else HALF_CENT)


def _short_of_a_factor(given: Given, invoiced: Invoiced) -> Iterator[tuple[InvoiceLine, Decimal, Decimal]]:
    """Each line that its own figures do not give, with its quantity and their product."""
    for line in invoiced.lines:
        if line.quantity and line.rate and not _gives(given, line, line.quantity * line.rate):
            yield line, line.quantity, line.quantity * line.rate


@rule(Stage.IDENTIFICATION, common=True)
def prorated_month(given: Given, invoiced: Annotated[Invoiced, "irregular"]) -> Iterator[Restated]:
    """In a part month, a line may print the whole demand and the monthly rate beside the amount for some days."""
    lines = [each for each in _short_of_a_factor(given, invoiced) if each[0].charge not in (*ENERGY, *AFTER_THE_FACT)]
    if not lines or not may_be_a_part_month(given, len(lines)):
        return
    for line, quantity, product in lines:
        for length in (given.month.last_day.day, DAYS_OF_A_STANDARD_MONTH):
            days = round(line.amount / product * length)
            if 0 < days < length and _gives(given, line, product * days / length):
                yield Restated(
                    line, quantity * days / length, line.rate, f"is for {days} of {length} days", prorated=True
                )
                break


def may_be_a_part_month(given: Given, prorated_lines: int) -> bool:
    """Where the contract does not say, several such lines on the first or the last bill show it."""
    history = given.case.contract
    starts = [given.contract.service_start, *(point.service_start for point in given.contract.points)]
    changes = [*filter(None, starts), *(day for day, _ in history.amended)]
    if any(given.month.first_day < day <= given.month.last_day for day in changes):
        return True
    months = given.billed.by_month
    first = given.month == min(months) and given.contract.service_start is None
    return (first or given.month == max(months)) and (prorated_lines > 1 or not history.on_file)


@rule(Stage.IDENTIFICATION, common=True)
def periods_not_printed(given: Given, invoiced: Annotated[Invoiced, "irregular"]) -> Iterator[Restated]:
    """A reservation's line may print its kW and the rate for one period, and leave out the number of periods."""
    for line, quantity, product in _short_of_a_factor(given, invoiced):
        periods = round(line.amount / product)
        charges = given.billed.charges_of(line)
        possible = 1 < periods <= len(given.month.hours) and not set(charges).isdisjoint(BY_RESERVATION)
        if possible and given.contract.transmission and _gives(given, line, product * periods):
            yield Restated(line, quantity * periods, line.rate, f"is for {periods} periods of {number(quantity)} kW")


@rule(Stage.IDENTIFICATION, common=True)
def other_units(given: Given, invoiced: Annotated[Invoiced, "irregular"], items: list[Expected]) -> Iterator[Restated]:
    """A line may print its rate in cents or mills, or its quantity in MW or MWh beside a rate for each kW or kWh."""
    lawful = {(item.charge, item.rate) for item in items}
    for line, quantity, product in _short_of_a_factor(given, invoiced):
        for unit, size in _COINS.items() if (line.charge, line.rate) not in lawful else ():
            if line.rate and abs(product / size - line.amount) * 100 < abs(line.amount):
                yield Restated(line, quantity, line.rate / size, f"has its rate in {unit}")
        if _gives(given, line, product * _KILO):
            yield Restated(line, quantity * _KILO, line.rate, "has its quantity in MW or MWh")
