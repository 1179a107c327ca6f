"""An entry sets lines against the amounts that they bill. Here too: which line could bill which amount."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

from auditor.case.invoices import InvoiceLine
from auditor.core.cached import cached_property
from auditor.core.figures import Figure, total
from auditor.core.money import CENT, ZERO, cents
from auditor.engine.expectations import Contingent, Expected, Ineligible, NotOwed
from auditor.engine.fact import Fact
from auditor.rulebook.schedule import Family

from ..identify.lines import HALF_CENT, Billed, sum_of
from .accounts import Account, Reason
from .products import prints_as


@dataclass(eq=False)
class Entry:
    """Lines, and the amounts that they bill. With no amount, they repeat a line of `twin`, or `reason` applies.

    An entry is never changed. `grouping` is the fact by which it holds several charges.
    """

    items: Sequence[Expected] = ()
    billed: Sequence[Billed] = ()
    twin: "Entry | None" = None
    reason: Reason | None = None
    grouping: Fact | None = None

    @cached_property
    def charges(self) -> tuple[str, ...]:
        """The main one first."""
        if isinstance(self.reason, NotOwed | Contingent):
            return (self.reason.charge,)
        return tuple(dict.fromkeys(item.charge for item in self.concerns)) or self.billed[0].charges[:1]

    @property
    def concerns(self) -> Sequence[Expected]:
        """Its own amounts, or those of the entry that it repeats."""
        return self.items or (self.twin.items if self.twin else ())

    @cached_property
    def lines(self) -> tuple[InvoiceLine, ...]:
        return tuple(each.line for each in self.billed)

    @cached_property
    def amount(self) -> Decimal:
        return sum_of(self.billed)

    @cached_property
    def owed(self) -> Figure:
        if isinstance(self.reason, Contingent) and self.amount:
            return Figure.unknown(self.reason.need)
        return self.items[0].amount if len(self.items) == 1 else total(item.amount for item in self.items)

    @property
    def difference(self) -> Decimal | None:
        owed = self.owed.value
        return None if owed is None else self.amount - owed

    @property
    def beyond(self) -> Decimal:
        """How far the bill lies above (+) or below (−) what is owed."""
        return outside(self.owed, self.amount)

    @property
    def allowed(self) -> Figure:
        """What may be owed if no presumption holds."""
        return self.owed.widest

    @cached_property
    def slack(self) -> Decimal:
        """The most that rounding the lines and the amounts, apart or together, can set between them."""
        of_lines = sum((each.rounding for each in self.billed), ZERO)
        of_items = HALF_CENT * sum(map(_is_rounded, self.items)) if self.billed else ZERO
        # A half goes up on both sides, so the two cannot each be off by the most.
        return (of_lines + of_items - (HALF_CENT if of_lines and of_items else 0)).quantize(CENT, ROUND_DOWN)

    @cached_property
    def agrees(self) -> bool:
        """Whether the lines come to the amounts, but for rounding."""
        difference = self.difference
        if not difference:
            return difference is not None
        if abs(difference) <= self.slack:
            return True
        dollars = (to_the_dollar(item.amount.value or ZERO) for item in self.items)
        return any(each.whole_dollars for each in self.billed) and self.amount == sum(dollars)

    @cached_property
    def is_plain(self) -> bool:
        """Whether it has no line, or one that is right in every figure that it prints."""
        if len(self.billed) != 1 or len(self.items) != 1:
            return not self.billed
        line = self.billed[0]
        item = self.items[0]
        figures = line.rate in (None, item.rate) and (line.quantity is None or quantities_agree(line, item))
        return line.amount == item.amount.value and figures and under_its_schedule(line, item)

    def with_line(self, billed: Billed) -> "Entry":
        return replace(self, billed=[*self.billed, billed])


def joined(entries: Sequence[Entry]) -> Entry:
    return Entry([item for e in entries for item in e.items], [each for e in entries for each in e.billed])


def to_the_dollar(amount: Decimal) -> Decimal:
    return amount.to_integral_value(ROUND_HALF_UP)


def _is_rounded(item: Expected) -> bool:
    quantity = item.quantity.value if item.quantity else None
    return bool(item.amount.value) and (quantity is None or not item.rate or quantity * item.rate != item.amount.value)


def outside(bounds: Figure, value: Decimal, slack: Decimal = ZERO) -> Decimal:
    """How far a value lies above (+) or below (−) its bounds; nothing if that is within `slack`."""
    if bounds.high is not None and value > bounds.high + slack:
        return value - bounds.high
    return value - bounds.low if bounds.low is not None and value < bounds.low - slack else ZERO


def at_presumed_rates(entry: Entry) -> Figure:
    """What may be owed if only the rates are as presumed."""
    return total(
        item.quantity.widest.times(item.rate).through(cents)
        if item.rate_bounds and item.rate and item.quantity and not item.in_doubt
        else item.amount.widest
        for item in entry.items
    )


def family_of(fact: Fact) -> Family | None:
    if isinstance(fact, Expected):
        return fact.family
    return fact.origin.schedule.family if fact.origin.schedule else None


def under_its_schedule(billed: Billed, fact: Fact) -> bool:
    return not billed.families or family_of(fact) in billed.families


def at_its_point(billed: Billed, item: Expected) -> bool:
    return billed.point is None or item.point is None or billed.point in (item.point, *item.covers)


def rates_agree(billed: Billed, item: Expected) -> bool:
    return billed.rate is None or item.rate is None or prints_as(item.rate, billed.rate)


def quantities_agree(billed: Billed, item: Expected) -> bool:
    """Both are known, and equal."""
    return billed.quantity is not None and item.quantity is not None and billed.quantity == item.quantity.value


def reason_for(account: Account, billed: Billed) -> Reason | None:
    """Why a line is not owed, or cannot be checked, under the schedule and at the point that it names."""
    own = [reason for reason in account.reasons if under_its_schedule(billed, reason)]
    if not own:
        return None
    if contingent := next((r for r in own if isinstance(r, Contingent) and r.explains(billed.line)), None):
        return contingent
    # A line that names no point or schedule is not refused on the grounds of one, while it could be for another.
    owed = bool(account.owed_at & {billed.point, None} if billed.point else account.owed_at)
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
    if isinstance(reason, Contingent) and billed.rate in reason.rates and billed.rate != item.rate:
        return False
    if under_its_schedule(billed, item):
        return True
    if not account.families.isdisjoint(billed.families):
        return False
    return not isinstance(reason, Contingent | NotOwed) or reason in account.shared
