"""Quantity times rate, as billed and as expected. It holds no rule."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.core.figures import Figure, total
from auditor.core.money import ZERO, cents, dollars, number, price
from auditor.engine.expectations import Expected

from ..identify.lines import HALF_DOLLAR, Billed
from ..kinds import OTHER_ENERGY
from .search import grouped

_THOUSAND = 1000
# No schedule prints a rate to more places; a longer one comes of a division.
_PRINTED_PLACES = 8
# Below this, a rate that is printed to the cent keeps only one figure.
_ONE_FIGURE_RATE = Decimal("0.1")


class Product(NamedTuple):
    """A line in the schedule's units. Its quantity and rate may be unstated."""

    quantity: Decimal | None
    rate: Decimal | None
    amount: Decimal
    whole_dollars: bool = False

    @property
    def slip(self) -> Decimal:
        """How far the amount lies from its own quantity times its own rate."""
        if self.quantity is None or self.rate is None:
            return ZERO
        slip = self.amount - cents(self.quantity * self.rate)
        return ZERO if self.whole_dollars and abs(slip) <= HALF_DOLLAR else slip

    def beyond_rate(self, right: Decimal) -> Decimal:
        """The dollars that are due to its rate not being the right one."""
        if self.rate == right or not (self.quantity or self.rate):
            return ZERO
        quantity = self.quantity if self.quantity is not None else self.amount / (self.rate or 1)
        return self.amount - self.slip - cents(quantity * right)

    def slip_in_words(self) -> str:
        assert self.quantity is not None and self.rate is not None
        product = f"{number(round(self.quantity, 6))} × {price(self.rate)}"
        return f"{product} is {dollars(self.amount - self.slip)}, not {dollars(self.amount)}."


class Price(NamedTuple):
    """The quantity and the rate that a line for some amounts should print, as far as there are such figures."""

    quantity: Figure | None = None
    rate: Decimal | None = None
    rate_bounds: Figure | None = None

    @property
    def known_quantity(self) -> Decimal | None:
        return self.quantity.value if self.quantity else None


def prints_as(rate: Decimal, printed: Decimal) -> bool:
    """Whether a bill's figure is this rate, or a rounding of it where its digits never end."""
    if rate == printed or rate == round(rate, _PRINTED_PLACES):
        return rate == printed
    return len(printed.as_tuple().digits) > 2 and rate.quantize(printed) == printed


def total_quantity(lines: Iterable[Product | Billed]) -> Decimal | None:
    quantities = [line.quantity for line in lines]
    return None if None in quantities or not quantities else sum(filter(None, quantities), Decimal(0))


def price_of(items: Sequence[Expected], lines: Sequence[Billed]) -> Price:
    """Several charges share a line by adding their rates or their quantities. The line shows which."""
    if len(items) == 1:
        return Price(items[0].quantity, items[0].rate, items[0].rate_bounds)
    charges = grouped([item for item in items if item.amount.value != 0] or items, lambda item: item.charge)
    if len(charges) < 2:
        return _at_one_rate(next(iter(charges.values()), []))
    prices = {charge: price_of(own, lines) for charge, own in charges.items()}
    # Energy of unknown size need not be on the line at all.
    stacked = [each for charge, each in prices.items() if charge not in OTHER_ENERGY or each.known_quantity]
    ways = [_on_one_quantity(stacked), _at_one_rate([item for own in charges.values() for item in own])]
    return min((way for way in ways if way.rate), key=lambda way: _distance(way, lines), default=_unpriced(prices))


def _unpriced(prices: Mapping[Hashable, Price]) -> Price:
    """Energy and its adder are on the same kWh, even where their rates are not known."""
    energy = prices.get("peaking_energy", Price())
    return Price(energy.quantity) if prices.keys() == {"peaking_energy", "purchased_power_adder"} else Price()


def _at_one_rate(items: Sequence[Expected]) -> Price:
    if len({item.rate for item in items}) != 1 or not items[0].rate or not all(item.quantity for item in items):
        return Price()
    return Price(total(item.quantity for item in items if item.quantity), items[0].rate, items[0].rate_bounds)


def _on_one_quantity(prices: Sequence[Price]) -> Price:
    rates = [each.rate for each in prices if each.rate is not None]
    if not prices or len(rates) < len(prices) or len({each.known_quantity for each in prices}) > 1:
        return Price()
    bounds = total(each.rate_bounds or Figure.exactly(rate) for each, rate in zip(prices, rates, strict=True))
    return Price(prices[0].quantity, sum(rates, Decimal(0)), bounds if bounds.needs else None)


def _distance(way: Price, lines: Sequence[Billed]) -> Decimal:
    if lines and lines[0].rate and way.rate:
        return abs(lines[0].rate - way.rate)
    return abs((total_quantity(lines) or 0) - (way.known_quantity or Decimal(0)))


def products_of(lines: Sequence[Billed], right: Price, owed: Decimal | None) -> list[Product]:
    """Lines that put the parts of one rate on one quantity count as one."""
    products = [_product(each, right, owed or ZERO) for each in lines]
    rates = [each.rate for each in products if each.rate]
    quantities = {each.quantity for each in products}
    if len(set(rates)) < max(len(products), 2) or len(quantities) > 1:
        return products
    if right.rate is None and right.known_quantity is None:
        return products
    rate = sum(rates, Decimal(0))
    bounds = right.rate_bounds or Figure(right.rate, right.rate)
    lawful = (bounds.low is None or bounds.low <= rate) and (bounds.high is None or rate <= bounds.high)
    if not lawful or any(each.slip for each in products) or total_quantity(products) == right.known_quantity:
        return products
    amount = sum((each.amount for each in products), ZERO)
    return [products[0]._replace(rate=rate, amount=amount)]


def _is_in_thousands(quantity: Decimal, amount: Decimal, right: Decimal | None) -> bool:
    """With no rate to go by, a line is in MW or MWh if it is that far below the records, and a unit costs dollars."""
    return bool(right) and abs(quantity) * _THOUSAND / 10 < (right or 0) and abs(amount) > abs(quantity)


def _product(billed: Billed, right: Price, owed: Decimal) -> Product:
    """A credit's sign goes on its quantity."""
    quantity = billed.quantity
    rate = billed.rate
    amount = billed.amount
    if rate and right.rate and rate * right.rate < 0 and amount * owed > 0:
        quantity = quantity and -quantity
        rate = -rate
    if quantity and (rate or right.rate or 1) * quantity * amount < 0 and amount < 0 and owed <= 0:
        quantity = -quantity
    if rate and right.rate and _THOUSAND / 10 < rate / right.rate < _THOUSAND * 10:
        # In mills beside a quantity in kWh, or per MWh beside one in MWh; the line's own amount tells which.
        if quantity and abs(quantity * rate / _THOUSAND - amount) < abs(quantity * rate - amount):
            rate /= _THOUSAND
        elif not quantity or not right.known_quantity or abs(quantity) * 10 < abs(right.known_quantity):
            quantity = quantity and quantity * _THOUSAND
            rate /= _THOUSAND
    elif right.rate is None and quantity and _is_in_thousands(quantity, amount, right.known_quantity):
        quantity *= _THOUSAND
        rate = rate and rate / _THOUSAND
    product = Product(quantity, rate, amount, billed.whole_dollars)
    if not (rate and quantity and product.slip):
        return product
    if right.rate and prints_as(right.rate, rate):
        return product._replace(rate=right.rate)
    # A column too narrow for the rate shows it rounded, beside an amount that the whole rate gives.
    one_digit = len(rate.normalize().as_tuple().digits) == 1 and rate < _ONE_FIGURE_RATE
    whole = product._replace(rate=right.rate or (round(amount / quantity, 4) if one_digit else rate))
    shortened = whole.rate and whole.rate.quantize(rate) == rate and len(rate.as_tuple().digits) < _PRINTED_PLACES
    return whole if shortened and not whole.slip else product
