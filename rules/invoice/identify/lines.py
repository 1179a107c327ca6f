"""The lines of a month, once each has been placed in its month of service."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from operator import attrgetter
from typing import Literal

from auditor.case.invoices import InvoiceLine
from auditor.case.terms.files import EVENTS
from auditor.core.cached import cached_property
from auditor.core.clock import Month
from auditor.core.money import CENT, ZERO, cents, dollars
from auditor.core.source import Source
from auditor.core.text import counted
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Eligible, Ineligible, NotOwed, ServiceMonth
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.hindsight import Hindsight
from auditor.engine.outcomes import Observation
from auditor.measures.records.billed import line_order
from auditor.rulebook.book import Citation
from auditor.rulebook.schedule import Family

from ...common.facts import Unpriced

HALF_CENT = CENT / 2
HALF_DOLLAR = Decimal("0.50")
_AMOUNT = attrgetter("amount")


@dataclass(eq=False)
class Placement(Hindsight):
    """`amount` of a line belongs to the month `to`, and to `charge` if that is given.

    It `corrects` that month's bill, or else bills something for the first time. Where the amount is worked out from
    rounded lines, `slack` is how far it may be off.
    """

    final = False
    line: InvoiceLine
    to: Month
    amount: Decimal
    corrects: bool
    reason: str
    slack: Decimal = ZERO
    charge: str | None = None

    @cached_property
    def arriving(self) -> InvoiceLine:
        line = self.line
        moved = replace(line, month=self.to, billed_in=line.billed_in or line.month, charge=self.charge or line.charge)
        return _piece(moved, self.amount)

    def describe(self) -> str:
        line = self.line
        where = f"the bill for {line.month}{f' (invoice {line.invoice})' if line.invoice else ''}"
        return f"{dollars(self.amount)} on {where} is counted in {self.to}."


@dataclass(eq=False)
class BilledBefore(Hindsight):
    """A line bills what an earlier month's bill has already charged in full."""

    final = False
    line: InvoiceLine
    reason: NotOwed

    def describe(self) -> str:
        return self.reason.describe()


def _piece(line: InvoiceLine, amount: Decimal) -> InvoiceLine:
    """Part of a line. It keeps the printed quantity and rate only if they are its own."""
    own = line.quantity and line.rate and abs(line.quantity * line.rate - amount) <= HALF_DOLLAR
    if own or amount == line.amount:
        return replace(line, amount=amount)
    return replace(line, amount=amount, quantity=None, rate=None)


@dataclass(eq=False, slots=True)
class Billed:
    """A line as it is checked. `charges` are those that it may hold, and `families` those of the schedule it names.

    `point` is set if the case knows the name. `quantity` and `rate` are the printed ones, unless a rule restated
    them. A `credit` runs against the other lines of its charge, and a `later` line corrects them from a later bill.
    `months_late` is how long after its month's own bill it came. One that is `refused` was billed in full before.
    """

    line: InvoiceLine
    charges: tuple[str, ...]
    families: tuple[Family, ...]
    point: str | None
    quantity: Decimal | None
    rate: Decimal | None
    whole_dollars: bool = False
    later: bool = False
    months_late: int = 0
    credit: bool = False
    refused: NotOwed | None = None
    inherited_rounding: Decimal = ZERO
    basis: tuple[Fact, ...] = ()

    @property
    def amount(self) -> Decimal:
        return self.line.amount

    @property
    def corrects(self) -> bool:
        return self.credit or self.later

    @property
    def product(self) -> Decimal | None:
        return None if self.quantity is None or self.rate is None else self.quantity * self.rate

    @property
    def rounding(self) -> Decimal:
        """The most that rounding can have moved its amount."""
        if self.product == self.line.amount:
            return ZERO
        return (HALF_DOLLAR if self.whole_dollars else HALF_CENT) + self.inherited_rounding

    @property
    def figures(self) -> tuple[object, ...]:
        """What a repeat of this line would share with it."""
        return self.line.amount, self.line.quantity, self.line.rate, self.line.point

    def alike(self, other: "Billed") -> bool:
        """Neither names a point or a schedule that the other contradicts."""
        same_place = None in (self.point, other.point) or self.point == other.point
        return same_place and (not self.families or not other.families or self.families == other.families)


def _is_irregular(line: InvoiceLine) -> bool:
    return bool(line.quantity and line.rate and abs(line.quantity * line.rate - line.amount) > HALF_CENT)


def sum_of(lines: Sequence[Billed] | Sequence[InvoiceLine]) -> Decimal:
    return sum(map(_AMOUNT, lines), ZERO)


@dataclass(eq=False)
class Invoiced(Fact):
    """The month's lines that stand, and those `withdrawn` by a rebill.

    A finding on the bill as a whole rests on `basis`, and `cites` the schedules that the book lacks.
    """

    common = True
    joins_on = "figures"
    checked: bool
    lines: list[InvoiceLine]
    withdrawn: list[InvoiceLine]
    placements: Sequence[Placement]
    basis: tuple[Fact, ...]
    cites: tuple[Citation, ...]

    @property
    def figures(self) -> Literal["plain", "irregular"]:
        """Whether each line is its quantity times its rate."""
        return "irregular" if any(map(_is_irregular, self.lines)) else "plain"

    def describe(self) -> str:
        return f"The month's invoices hold {counted(len(self.lines), 'line')}."


@rule(Stage.IDENTIFICATION, common=True)
def lines_that_stand(
    given: Given,
    service: ServiceMonth,
    placements: list[Placement],
    eligible: list[Eligible],
    ineligible: list[Ineligible],
    unpriced: list[Unpriced],
) -> Iterator[Invoiced | Observation]:
    """A line counts in its month of service, unless a recorded rebill replaces its invoice."""
    replaced = given.billed.replaced
    # A spreadsheet may hold more places than the bill shows and the customer pays.
    paid = [x if cents(x.amount) == x.amount else replace(x, amount=cents(x.amount)) for x in service.lines or ()]
    lines = sorted(_placed(paid, placements, given.month) if placements else paid, key=line_order)
    cites = () if eligible else tuple(citation for missing in unpriced for citation in missing.cites)
    basis: tuple[Fact, ...] = tuple(eligible) or (() if cites else tuple(ineligible))
    withdrawn = [line for line in lines if line.invoice in replaced]
    standing = [line for line in lines if line.invoice not in replaced]
    yield Invoiced(service.lines is not None, standing, withdrawn, placements, basis, cites)
    for old in sorted({line.invoice for line in withdrawn if line.invoice}):
        amount = dollars(sum_of([line for line in withdrawn if line.invoice == old]))
        yield Observation(
            "invoice-replaced",
            "note",
            "An invoice was replaced",
            f"Invoice {replaced[old]} replaces invoice {old}, whose {amount} for this month is not counted.",
            subject=old,
            cites=cites,
            sources=(Source(EVENTS, f"rebills of {old}"),),
            because=basis,
        )


def _placed(lines: list[InvoiceLine], placements: Sequence[Placement], month: Month) -> list[InvoiceLine]:
    """Several placements may each take a piece of one line, and a later one a piece of what those left."""
    held = Counter(lines)
    arrived = []
    rest: dict[InvoiceLine, InvoiceLine] = {}
    for placement in placements:
        if placement.to == month:
            arrived.append(placement.arriving)
            continue
        line = placement.line if held[placement.line] else rest[placement.line]
        held[line] -= 1
        if left := line.amount - placement.amount:
            rest[placement.line] = _piece(line, left)
            held[rest[placement.line]] += 1
    return [*held.elements(), *arrived]
