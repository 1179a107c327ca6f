"""The steps that every charge shares: quantity times rate, rounding, and seasonal rates."""

from collections.abc import Iterable
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal
from typing import Any

from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.money import cents, dollars, price
from auditor.core.needs import Need
from auditor.engine.declare import term
from auditor.engine.expectations import Expected, Tolerance
from auditor.engine.given import Given

from .facts import Capacity

Seasonal = tuple[str, str, str]


def rounding_mode(given: Given) -> str:
    return ROUND_HALF_EVEN if given.interpretation("rounding") == "half_even" else ROUND_HALF_UP


def rounded(given: Given, amount: Figure) -> Figure:
    mode = rounding_mode(given)
    return amount.through(lambda bound: cents(bound, mode))


def hourly_sum(given: Given, amounts: Iterable[Decimal]) -> Decimal:
    """A penalty's hours added up, still to be rounded."""
    return sum(map(cents, amounts) if given.interpretation("rounding") == "each_hour" else amounts, Decimal(0))


def priced(
    given: Given, charge: str, quantity: Figure, unit: str, rate: str | Decimal, *, basis: str = "", **details: Any
) -> Expected:
    """Quantity times a rate, which is a term's name or a figure. `details` are further fields of the result."""
    value = given.number(rate) if isinstance(rate, str) else rate
    amount = rounded(given, quantity.times(value))
    workings = f"{quantity.in_words(unit)} × {price(value)}{equals(amount)}{f'; {basis}' if basis else ''}"
    details.setdefault("rate_term", rate if isinstance(rate, str) else None)
    return Expected(charge, amount, workings, quantity, unit, value, **details)


def on_capacity(given: Given, charge: str, capacity: Capacity, rate: str | Decimal) -> Expected:
    """A charge on a billing determinant, with whatever tolerance that has."""
    item = priced(given, charge, capacity.quantity, capacity.unit, rate, basis=capacity.basis, part=capacity.part)
    return with_tolerance(given, item, capacity.tolerance)


def with_tolerance(given: Given, item: Expected, quantity: Figure | None) -> Expected:
    """Marks an amount as presumed, where its quantity could be anything within these bounds."""
    if quantity is not None and quantity.needs and quantity != item.quantity and item.rate is not None:
        item.tolerance = Tolerance(rounded(given, quantity.times(item.rate)))
    return item


def undetermined(charge: str, needs: Iterable[Need], **details: Any) -> Expected:
    missing = tuple(needs)
    return Expected(charge, Figure.unknown(*missing), "a record is missing", **details)


def equals(amount: Figure) -> str:
    return "" if amount.value is None else f" = {dollars(amount.value)}"


def seasonal_terms(name: str, unit: str, about: str) -> Seasonal:
    """Declares a rate that is higher in some months."""
    return (
        term(f"{name}_high_months", "months of the year", f"The high season of the {about}."),
        term(f"{name}_high_rate", unit, f"The {about} in the high season."),
        term(f"{name}_low_rate", unit, f"The {about} in the low season."),
    )


def seasonal_term(given: Given, terms: Seasonal, month: Month | None = None) -> str:
    """The name of the rate for a month's season."""
    months, high, low = terms
    return high if (month or given.month).number in given.months(months) else low
