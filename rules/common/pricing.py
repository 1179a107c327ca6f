"""The steps that every charge shares: from a formula to an expected amount, sums over hours, and seasonal rates."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal
from typing import TypedDict, Unpack

from auditor.core.clock import Hour, Month
from auditor.core.exhibits import Exhibit
from auditor.core.figures import Figure
from auditor.core.money import cents
from auditor.core.needs import Need
from auditor.core.source import Source
from auditor.core.workings import Expression, Operation, Quantity, SumOverHours
from auditor.engine.declare import term
from auditor.engine.expectations import Expected
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.measures.records.values import CERTAIN, Presumption

Seasonal = tuple[str, str, str]


class Details(TypedDict, total=False):
    """The fields of an expected amount that its formula does not give."""

    point: str | None
    covers: tuple[str, ...]
    part: str
    remark: str
    waivable: bool
    plain_quantity: bool
    sources: tuple[Source, ...]
    exhibits: tuple[Exhibit, ...]
    presumes: tuple[Need, ...]
    because: tuple[Fact, ...]


def owed(given: Given, charge: str, formula: Expression, **details: Unpack[Details]) -> Expected:
    """The formula's value, rounded to the cent. A bill's line can be checked figure by figure against a product."""
    item = Expected(charge, formula, rounded(given, formula.figure), **details)
    if isinstance(formula, Operation) and formula.operator == "×":
        quantity, rate = formula.operands
        if isinstance(quantity, Quantity) and isinstance(rate, Quantity) and rate.unit.startswith("$/"):
            return billed_as(item, quantity, rate)
    return item


def billed_as(item: Expected, quantity: Quantity, rate: Quantity | None = None) -> Expected:
    """Gives an amount the quantity that its line should show, and the rate if one rate prices all of it."""
    item.quantity = quantity.figure
    item.unit = quantity.unit
    if isinstance(item.formula, SumOverHours) and item.formula.count:
        item.remark = f"the hours hold {quantity.in_words()}"
    if rate:
        item.rate = rate.value
        item.rate_term = rate.term
        item.rate_bounds = rate.figure.tolerance
    return item


def undetermined(charge: str, needs: Iterable[Need], **details: Unpack[Details]) -> Expected:
    amount = Figure.unknown(*needs)
    return Expected(charge, Quantity("amount", amount, "$"), amount, **details)


def rounding_mode(given: Given) -> str:
    return ROUND_HALF_EVEN if given.interpretation("rounding") == "half_even" else ROUND_HALF_UP


def rounded(given: Given, amount: Figure) -> Figure:
    mode = rounding_mode(given)
    return amount.through(lambda bound: cents(bound, mode))


def rounds_each_hour(given: Given) -> bool:
    return given.interpretation("rounding") == "each_hour"


def sum_over(
    given: Given,
    hours: Sequence[Hour],
    cost: Expression,
    needs: Iterable[Need] = (),
    presumption: Presumption = CERTAIN,
) -> SumOverHours:
    """A penalty's hours added up. With `needs`, more hours could bear it, or these could cost more."""
    each = cost.by_hour(len(hours))
    if rounds_each_hour(given):
        each = list(map(cents, each))
    return SumOverHours(cost, len(hours), added_up(hours, each, needs, presumption), "$")


def added_up(hours: Iterable[Hour], each: Sequence[Decimal], needs: Iterable[Need], presumption: Presumption) -> Figure:
    """However a presumption turns out, the hours that it does not reach still count."""
    certain = (value for hour, value in zip(hours, each, strict=True) if hour not in presumption.hours)
    least = sum(certain, Decimal(0)) if presumption.may_fall else Decimal(0)
    return presumption.on(Figure.at_least(sum(each, Decimal(0)), needs), least)


def seasonal_terms(name: str, unit: str, about: str) -> Seasonal:
    """Declares a rate that is higher in some months."""
    return (
        term(f"{name}_high_months", "months of the year", f"The high season of the {about}."),
        term(f"{name}_high_rate", unit, f"The {about} in the high season."),
        term(f"{name}_low_rate", unit, f"The {about} in the low season."),
    )


def seasonal_rate(given: Given, terms: Seasonal, month: Month | None = None) -> Quantity:
    months, high, low = terms
    return given.term(high if (month or given.month).number in given.months(months) else low, "season's rate")
