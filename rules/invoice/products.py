"""Quantity times rate, as billed and as expected, and the part of a difference that lies in each. It holds no rule."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from auditor.case.invoices import InvoiceLine
from auditor.core.clock import Month
from auditor.core.figures import total
from auditor.core.money import CENT, ZERO, cents, dollars, number, price
from auditor.engine.declare import TERMS
from auditor.engine.expectations import Expected
from auditor.engine.given import Given
from auditor.rulebook.schedule import Schedule

Cause = Literal["rate", "quantity", "arithmetic", "amount", "correction", "presumed"]

_THOUSAND = 1000
# No schedule prints a rate to more places; a longer one comes of a division.
_PRINTED_PLACES = 8


class Product(NamedTuple):
    """Quantity and rate may be unstated."""

    quantity: Decimal | None
    rate: Decimal | None
    amount: Decimal

    @property
    def slip(self) -> Decimal:
        """How far the amount lies from its own quantity times its own rate."""
        if self.quantity is None or self.rate is None:
            return ZERO
        return self.amount - cents(self.quantity * self.rate)

    def slip_in_words(self) -> str:
        assert self.quantity is not None and self.rate is not None
        product = f"{number(self.quantity)} × {price(self.rate)}"
        return f"{product} is {dollars(self.amount - self.slip)}, not {dollars(self.amount)}."


def prints_as(rate: Decimal, printed: Decimal) -> bool:
    """Whether a bill's figure is this rate, or a rounding of it where its digits never end."""
    if rate == printed or rate == round(rate, _PRINTED_PLACES):
        return rate == printed
    return len(printed.as_tuple().digits) > 2 and rate.quantize(printed) == printed


def total_quantity(quantities: Sequence[Decimal | None]) -> Decimal | None:
    return None if None in quantities else sum(filter(None, quantities), Decimal(0))


def expected_product(items: Sequence[Expected]) -> Product:
    """Quantities at different rates do not add up."""
    rates = {item.rate for item in items}
    rate = rates.pop() if len(rates) == 1 else None
    quantity = total_quantity([item.quantity.value if item.quantity else None for item in items])
    return Product(quantity if len(items) == 1 or rate else None, rate, total(i.amount for i in items).value or ZERO)


def billed_product(line: InvoiceLine, right: Product) -> Product:
    """A line in the schedule's units, with a credit's sign on its quantity."""
    quantity, rate, amount = line.quantity, line.rate, line.amount
    if rate and right.rate and rate * right.rate < 0 and amount * right.amount > 0:
        quantity, rate = quantity and -quantity, -rate
    if quantity and (rate or right.rate or 1) * quantity * amount < 0 and amount < 0 and right.amount <= 0:
        quantity = -quantity
    if rate and right.rate and _THOUSAND / 10 < rate / right.rate < _THOUSAND * 10:
        # In mills beside a quantity in kWh, or per MWh beside one in MWh; the line's own amount tells which.
        if quantity and abs(quantity * rate / _THOUSAND - amount) < abs(quantity * rate - amount):
            rate /= _THOUSAND
        elif not quantity or not right.quantity or abs(quantity) * 10 < abs(right.quantity):
            quantity, rate = quantity and quantity * _THOUSAND, rate / _THOUSAND
    product = Product(quantity, rate, amount)
    if rate and right.rate and product.slip and prints_as(right.rate, rate):
        return product._replace(rate=right.rate)
    return product


def causes_of(given: Given, lines: Sequence[Product], right: Product, item: Expected) -> dict[Cause, Decimal]:
    """The difference between the lines and the right amount, by cause. The parts always add up to the whole."""
    whole = sum((line.amount for line in lines), ZERO) - right.amount
    slip = sum((line.slip for line in lines), ZERO)
    quantity, rates = total_quantity([line.quantity for line in lines]), {line.rate for line in lines}
    if right.quantity is not None and right.rate is not None and quantity is not None:
        rate = sum((line.amount - line.slip - cents((line.quantity or 0) * right.rate) for line in lines), ZERO)
        return _without_rounding(whole, slip, rate, abs(quantity - right.quantity))
    if slip == whole and (right.rate or abs(slip) > CENT):
        return {"arithmetic": whole}
    if right.quantity is None:
        return {"amount": whole}
    if right.rate is None:
        return {"amount" if quantity in (None, right.quantity) else "quantity": whole}
    if rates == {right.rate}:
        return {"quantity": whole}
    stated = rates - {None, right.rate}
    return {"rate" if stated or implied_rate(given, item, right.quantity, right.amount + whole) else "amount": whole}


def _without_rounding(whole: Decimal, slip: Decimal, rate: Decimal, quantity_off: Decimal) -> dict[Cause, Decimal]:
    """A cent of rounding, or a quantity printed to the whole unit, is no cause of its own beside a real one."""
    causes: dict[Cause, Decimal] = {"arithmetic": slip, "rate": rate, "quantity": whole - slip - rate}
    slight: list[Cause] = [cause for cause, amount in causes.items() if abs(amount) <= CENT]
    slight += ["quantity"] if quantity_off < 1 and "quantity" not in slight else []
    main = max(causes, key=lambda cause: (cause not in slight, abs(causes[cause])))
    main = "arithmetic" if main == "quantity" and not quantity_off else main
    for cause in slight:
        if cause != main:
            causes[main] += causes.pop(cause)
    return causes


def implied_rate(given: Given, item: Expected, quantity: Decimal, amount: Decimal) -> Decimal | None:
    """A known rate that gives the amount of a line that prints none."""
    return next((rate for rate, _ in _known_rates(given, item) if cents(rate * quantity) == amount), None)


def rate_origin(given: Given, item: Expected, rate: Decimal) -> str:
    """Where a wrong rate may have come from, as a sentence; empty if it is no known rate."""
    return next((about for known, about in _known_rates(given, item) if known == rate), "")


def _known_rates(given: Given, item: Expected) -> Iterator[tuple[Decimal, str]]:
    """Rates that could be taken for the right one, likeliest first, each with what it is."""
    schedule, name = item.origin.schedule, item.rate_term
    if schedule is None or name is None:
        return
    others = [other for other in given.book.of_family(schedule.family) if other is not schedule]
    earlier = given.book.predecessors(schedule)
    # The book may lack the schedule that came just before.
    previous = given.book.in_force(schedule.family, Month.of(schedule.start).shift(-1))
    if isinstance(previous, Schedule):
        yield from _rates(previous, name, f"This is the previous schedule's rate, that of {previous.id}.")
    if len(schedule.terms[name].steps) > 1:
        yield from _rates(schedule, name, f"This is the rate of {schedule.id} for another period.")
    elif item.charge == "purchased_power_adder":
        yield from _rates(schedule, name, f"This is the rate of {schedule.id} without its adjustment.")
    else:
        floors = _rates(schedule, name, f"This is only the least rate that {schedule.id} sets.")
        yield from ((rate, about) for rate, about in floors if item.rate and rate < item.rate)
    for sibling in schedule.terms:
        if sibling != name and sibling.split("_")[0] == name.split("_")[0] and TERMS[sibling].unit.startswith("$/"):
            yield from _rates(schedule, sibling, _sibling_in_words(schedule, name, sibling))
    for other in earlier:
        yield from _rates(other, name, f"This is an earlier schedule's rate, that of {other.id}.")
    for other in others[len(earlier) :]:
        yield from _rates(other, name, f"This is the rate of {other.id}, which began only on {other.start}.")


def _sibling_in_words(schedule: Schedule, name: str, sibling: str) -> str:
    if name.replace("_high_", "_low_") == sibling.replace("_high_", "_low_"):
        return f"This is the rate of {schedule.id} for the other season."
    about = TERMS[sibling].about
    return f"This is another rate of {schedule.id}: {about[0].lower()}{about[1:]}"


def _rates(schedule: Schedule, term: str, about: str) -> Iterator[tuple[Decimal, str]]:
    steps = schedule.terms[term].steps if term in schedule.terms else ()
    return ((step.value, about) for step in steps if isinstance(step.value, Decimal))
