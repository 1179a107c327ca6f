"""An entry sets lines against the amounts that they bill. Here too: which line could bill which amount."""

from dataclasses import dataclass, field
from decimal import Decimal

from auditor.case.invoices import InvoiceLine
from auditor.core.figures import Figure, total
from auditor.core.money import ZERO, cents
from auditor.engine.expectations import Contingent, Expected, Ineligible, NotOwed
from auditor.engine.fact import Fact
from auditor.rulebook.schedule import Family

from .accounts import Account, Reason
from .corrections import Billed
from .products import prints_as


@dataclass(eq=False)
class Entry:
    """Lines, and the amounts that they bill. With no amount, they repeat a line of `twin`, or `reason` applies."""

    items: list[Expected]
    billed: list[Billed] = field(default_factory=list)
    twin: "Entry | None" = None
    reason: Reason | None = None

    @property
    def lines(self) -> tuple[InvoiceLine, ...]:
        return tuple(each.line for each in self.billed)

    @property
    def amount(self) -> Decimal:
        return sum((each.line.amount for each in self.billed), ZERO)

    @property
    def owed(self) -> Figure:
        if isinstance(self.reason, Contingent) and self.amount:
            return Figure.unknown(self.reason.need)
        return self.items[0].amount if len(self.items) == 1 else total(item.amount for item in self.items)

    @property
    def beyond(self) -> Decimal:
        """How far the bill lies above (+) or below (−) what may be owed."""
        return outside(self.owed, self.amount)

    @property
    def allowed(self) -> Figure:
        """What may be owed once every presumption is given its tolerance."""
        return total(with_tolerance(item) for item in self.items)

    @property
    def unexplained(self) -> Decimal:
        return outside(self.allowed, self.amount)

    @property
    def concerns(self) -> list[Expected]:
        """Its own amounts, or those of the entry that it repeats."""
        return self.items or (self.twin.items if self.twin else [])

    def with_line(self, billed: Billed) -> "Entry":
        return Entry(self.items, [*self.billed, billed], self.twin, self.reason)


def outside(bounds: Figure, value: Decimal) -> Decimal:
    """How far a value lies above (+) or below (−) its bounds."""
    if bounds.high is not None and value > bounds.high:
        return value - bounds.high
    return value - bounds.low if bounds.low is not None and value < bounds.low else ZERO


def with_tolerance(item: Expected, quantity: Decimal | None = None) -> Figure:
    """The bounds of a presumed amount. A rate in doubt is applied to `quantity`, by default the right one."""
    if item.tolerance is None:
        return item.amount
    if item.tolerance.of == "amount":
        return item.tolerance.bounds
    quantity = quantity or (item.quantity.value if item.quantity else None)
    return item.tolerance.bounds.times(quantity).through(cents) if quantity else item.amount


def family_of(fact: Fact) -> Family | None:
    if isinstance(fact, Expected):
        return fact.family
    return fact.origin.schedule.family if fact.origin.schedule else None


def under_its_schedule(billed: Billed, fact: Fact) -> bool:
    return not billed.families or family_of(fact) in billed.families


def at_its_point(billed: Billed, item: Expected) -> bool:
    return billed.point is None or item.point is None or billed.point in (item.point, *item.covers)


def rates_agree(billed: Billed, item: Expected) -> bool:
    return billed.line.rate is None or item.rate is None or prints_as(item.rate, billed.line.rate)


def quantities_agree(billed: Billed, item: Expected) -> bool:
    """Both are known, and equal."""
    quantity = billed.line.quantity
    return quantity is not None and item.quantity is not None and quantity == item.quantity.value


def same_figures(one: InvoiceLine, other: InvoiceLine) -> bool:
    same = (one.amount, one.quantity, one.rate, one.point) == (other.amount, other.quantity, other.rate, other.point)
    return same and bool(one.amount)


def reason_for(account: Account, billed: Billed) -> Reason | None:
    """Why a line is not owed, or cannot be checked, under the schedule and at the point that it names."""
    own = [reason for reason in account.reasons if under_its_schedule(billed, reason)]
    if not own:
        return None
    if contingent := next((r for r in own if isinstance(r, Contingent) and r.explains(billed.line)), None):
        return contingent
    # A line that names no point or schedule is not refused on the grounds of one, while it could be for another.
    owed = any(item.amount.value != 0 and at_its_point(billed, item) for item in account.items)
    any_point = billed.point is None and not owed
    for reason in own:
        if isinstance(reason, NotOwed) and (any_point or reason.point in (None, billed.point)):
            return reason
    if owed and not billed.families:
        return None
    return next((reason for reason in own if isinstance(reason, Ineligible)), None)


def fits(account: Account, billed: Billed, item: Expected) -> bool:
    """A line may stand for another schedule's amount only where its own has nothing to say against it."""
    if not at_its_point(billed, item):
        return False
    reason = reason_for(account, billed)
    if isinstance(reason, Contingent) and billed.line.rate in reason.rates and billed.line.rate != item.rate:
        return False
    if under_its_schedule(billed, item):
        return True
    if any(under_its_schedule(billed, other) for other in account.items):
        return False
    return not isinstance(reason, Contingent | NotOwed) or reason in account.shared
