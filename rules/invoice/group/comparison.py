"""An entry's printed figures beside the right ones. It holds no rule."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations

from auditor.core.cached import cached_property
from auditor.core.money import CENT, ZERO

from ...common.facts import UnpricedCharge
from ..kinds import DERIVED_RATE, IN_WHOLE_KILOWATTS, NO_PRODUCT
from .accounts import Statement
from .entries import Entry, outside
from .products import Price, Product, price_of, prints_as, products_of, total_quantity

_MOST_CHARGES_ON_A_LINE = 8


class Comparison:
    """`lines` are as first billed. A credit or a lump sum that is folded into a line is taken off it first."""

    def __init__(self, statement: Statement, entry: Entry) -> None:
        self.statement = statement
        self.entry = entry
        first = [each for each in entry.billed if not each.corrects] or entry.billed
        self.corrected = len(first) < len(entry.billed)
        self.items = entry.items
        self.folded = ZERO
        if len(entry.charges) > 1:
            self._unfold([each.amount - each.product for each in first if each.product is not None])
        self.right: Price = price_of(self.items, first)
        self.lines: Sequence[Product] = products_of(first, self.right, entry.owed.value)
        if self.folded:
            self.lines = [self.lines[0]._replace(amount=self.lines[0].amount - self.folded)]

    def _unfold(self, slips: Sequence[Decimal]) -> None:
        folded_in = set(self.entry.charges).intersection(NO_PRODUCT) or self.entry.charges[1:]
        lumps = [item for item in self.items if item.charge in folded_in]
        rest = [item for item in self.items if item.charge not in folded_in]
        folded = Entry(lumps).owed.value
        if (
            folded
            and rest
            and len(self.entry.billed) == len(slips) == 1
            and abs(slips[0] - folded) <= self.entry.slack + CENT
        ):
            self.items = rest
            self.folded = folded

    @cached_property
    def quantity(self) -> Decimal | None:
        return total_quantity(self.lines)

    @property
    def quantity_differs(self) -> bool:
        """A bill may print a quantity to the whole unit."""
        right = self.right.known_quantity
        return (
            self.quantity is not None and right is not None and abs(abs(self.quantity) - abs(right)) >= len(self.items)
        )

    @cached_property
    def lawful_rates(self) -> set[Decimal]:
        """Every rate that a line of the entry may print. It is empty where that is not known."""
        rates = {item.rate for item in self.items if item.amount.value != 0 or len(self.items) == 1}
        known = self.entry.owed.value is not None
        if known and self.right.rate is not None:
            return {self.right.rate}
        if len(self.entry.charges) > 1:
            return self._sums_of_rates() if None not in rates else set()
        reasons = self.statement.account(self.entry.charges[0]).contingent
        lawful = {rate for reason in reasons for rate in reason.lawful_rates}
        if None in rates or not rates:
            unpriced = any(isinstance(item, UnpricedCharge) or "rate" in item.in_doubt for item in self.items)
            return set() if unpriced else lawful
        return {rate for rate in rates if rate is not None} | (set() if known else lawful)

    def _sums_of_rates(self) -> set[Decimal]:
        rates = list({(item.charge, item.rate): item.rate or ZERO for item in self.items}.values())
        if len(rates) > _MOST_CHARGES_ON_A_LINE:
            return set()
        return {sum(some, ZERO) for size in range(len(rates)) for some in combinations(rates, size + 1)}

    @cached_property
    def _is_blended(self) -> bool:
        """Whether a line could print the mean of several rates."""
        return len({item.rate for item in self.items}) > 1 or len(self.entry.charges) > 1

    def is_lawful(self, rate: Decimal) -> bool:
        return rate in self.lawful_rates or any(prints_as(lawful, rate) for lawful in self.lawful_rates)

    def right_rate(self, rate: Decimal) -> Decimal | None:
        """The rate that should stand in place of a wrong one: the nearest lawful one. None if it may be right."""
        if not self.lawful_rates or self.is_lawful(rate):
            return None
        blended = self._is_blended
        if self.right.rate is not None and (self.entry.owed.value is not None or rate > self.right.rate) and blended:
            return self.right.rate
        if blended and min(self.lawful_rates) < rate < max(self.lawful_rates):
            return None
        return min(sorted(self.lawful_rates), key=lambda lawful: abs(lawful - rate))

    @cached_property
    def wrong_rates(self) -> list[Decimal]:
        return [
            line.rate for line in self.lines if line.rate and line.amount and self.right_rate(line.rate) is not None
        ]

    @property
    def rates_within_bounds(self) -> bool:
        """Whether a record that the case lacks could make each of the wrong rates right."""
        bounds = self.right.rate_bounds
        return bounds is not None and not any(outside(bounds, rate) for rate in self.wrong_rates)

    @cached_property
    def products(self) -> list[Product]:
        """The lines whose amount should be their quantity times their rate."""
        if any(item.charge in NO_PRODUCT for item in self.items) or self.entry.charges[0] in NO_PRODUCT:
            return []
        return [line for line in self.lines if line.quantity is not None and line.rate is not None]

    @cached_property
    def slips(self) -> list[Product]:
        """Those that it is not, by more than printing the figures to few places could explain."""
        return [line for line in self.products if line.slip and abs(line.slip) > self._allowance(line)]

    def _allowance(self, line: Product) -> Decimal:
        assert line.quantity is not None and line.rate is not None
        derived = len(self.entry.charges) > 1 or self.entry.charges[0] in DERIVED_RATE or len(self.items) > 1
        rounded_rate = derived and len(line.rate.normalize().as_tuple().digits) > 2 and not self.is_lawful(line.rate)
        last_place = Decimal(1).scaleb(int(line.rate.as_tuple().exponent)) if rounded_rate else 0
        if not derived and len(self.lines) == 1 and self.entry.charges[0] in IN_WHOLE_KILOWATTS:
            return ZERO
        return CENT * max(len(self.items), 1) + (abs(line.rate) + abs(line.quantity) * last_place) / 2
