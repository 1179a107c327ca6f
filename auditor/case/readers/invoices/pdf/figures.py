"""Which of a row's figures are its quantity and its rate. The amount is the test, and the headings are the guide."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice, permutations
from typing import NamedTuple

from auditor.case.readers.invoices.line_figures import figure, in_kilowatts, shifted
from auditor.case.readers.invoices.pdf.rows import OTHER, Row
from auditor.case.readers.spellings.units import units_in
from auditor.core.money import CENT, EXACT

_PERIODS = re.compile(r"\b(?:hours?|hrs?|days?|weeks?|months?|increments?|periods?|count)\b", re.IGNORECASE)
_PRICED = re.compile(r"[$¢/]|\b(?:rate|price|mills?|cents|per)\b", re.IGNORECASE)
_FACTOR = re.compile(
    r"(?<![0-9/.,])(?:(?P<part>[0-9]{1,3})(?:/| of )(?P<whole>[0-9]{1,3})(?![0-9/])"
    r"|(?P<percent>[0-9]{1,3}(?:\.[0-9]+)?) ?%"
    r"|(?P<count>[0-9]{1,4})[ -]?(?P<period>hours?|hrs?|days?|weeks?|months?)\b)",
    re.IGNORECASE,
)
_SHORT_TERM = re.compile(r"hourly|daily|weekly|non.?firm|reservation|short.term", re.IGNORECASE)
_MOST = 7


class Figures(NamedTuple):
    """They are `confirmed` if their product is the amount. `spare` counts the figures of the row that were not used."""

    quantity: Decimal | None = None
    rate: Decimal | None = None
    confirmed: bool = False
    spare: int = 0


class _Printed(NamedTuple):
    role: str
    value: Decimal
    text: str
    suffix: str
    heading: str

    @property
    def is_price(self) -> bool:
        return self.role == "rate" or (self.role != "quantity" and bool(_PRICED.search(f"{self.text} {self.heading}")))

    @property
    def may_be_price(self) -> bool:
        return self.is_price or (self.role != "quantity" and self.value.as_tuple().exponent != 0)

    @property
    def may_be_quantity(self) -> bool:
        return not self.is_price and not self.is_count

    @property
    def is_count(self) -> bool:
        """Of hours or days, as a reservation has."""
        text = f"{self.suffix} {self.heading}"
        return self.role != "quantity" and not self.is_price and bool(_PERIODS.search(text)) and not units_in(text)


def figures_of(row: Row, amount: Decimal, mark: str, unit: str = "") -> Figures:
    """`unit` is that of a quantity which states none."""
    printed = list(_printed(row, mark))[:_MOST]
    pairs = [(q, r) for q, r in permutations(printed, 2) if q.may_be_quantity and r.may_be_price]
    pairs.sort(
        key=lambda pair: (
            pair[0].role != "quantity",
            pair[1].role != "rate",
            not pair[1].is_price,
            not pair[0].suffix,
            abs(pair[0].value) < abs(pair[1].value),
        )
    )
    for quantity, rate in pairs:
        figures = _converted(row, quantity, rate, amount, unit)
        if figures.confirmed or figures == Figures():
            return figures._replace(spare=len(printed) - 2)
    factors = [*printed, *islice(_in_wording(row), _MOST)]
    for quantity, rate in pairs:
        if factored := _with_another_factor(row, quantity, rate, factors, amount, unit):
            return factored
    quantities = [each for each in printed if each.role == "quantity"]
    rates = [each for each in printed if each.role == "rate"]
    if not quantities and not rates and len(printed) == 2 and pairs:
        quantities = [pairs[0][0]]
        rates = [pairs[0][1]]
    quantities = quantities or [each for each in printed if each.may_be_quantity and units_in(each.suffix)]
    rates = rates or [each for each in printed if each.is_price and (quantities or "/" in each.suffix)]
    only = [each[0] if len(each) == 1 else None for each in (quantities, rates)]
    figures = _converted(row, only[0], only[1], amount, unit)
    return _increments(row, figures, amount) or figures._replace(spare=len(factors) - sum(map(bool, only)))


def _printed(row: Row, mark: str) -> Iterator[_Printed]:
    for role, text in row.cells.items():
        if role in ("quantity", "rate") or role.startswith(OTHER):
            with suppress(ValueError):
                period = re.fullmatch(r"(?i)([0-9,.]+) ?((?:hour|hr|day|week)s?)", text)
                value, suffix = (figure(period[1], mark)[0], period[2]) if period else figure(text, mark)
                if value is not None and not re.search("[2-9]|[0-9]{5}", suffix):
                    yield _Printed(OTHER if period else role, value, text, suffix, row.names.get(role, ""))


def _in_wording(row: Row) -> Iterator[_Printed]:
    """A factor may stand in the wording, as '9 hours', '15/30' or '50%'."""
    for found in _FACTOR.finditer(" ".join((row.wording, *row.other_cells))):
        if found["count"]:
            yield _Printed(OTHER, Decimal(found["count"]), found[0], found["period"], "")
        elif int(found["whole"] or 100):
            share = EXACT.divide(Decimal(found["part"] or found["percent"]), Decimal(found["whole"] or 100))
            yield _Printed(OTHER, share, "", "", "")


def _increments(row: Row, figures: Figures, amount: Decimal) -> Figures | None:
    """A short-term reservation may give its dates, and leave its count of hours or days to be worked out."""
    if not figures.quantity or not figures.rate or not _SHORT_TERM.search(row.wording):
        return None
    quantity = figures.quantity * round(EXACT.divide(amount, figures.quantity * figures.rate))
    return Figures(None, figures.rate) if quantity and makes(quantity, figures.rate, amount) else None


def _one_unit(heading: str) -> str:
    """A heading such as 'MW or MWh' gives the scale of its column, whichever a line has."""
    units = units_in(heading)
    return units[0].name if len(units) > 1 and len({unit.shift for unit in units}) == 1 else heading


def _converted(row: Row, quantity: _Printed | None, rate: _Printed | None, amount: Decimal, unit: str) -> Figures:
    of_quantity = [quantity.suffix, row.cells.get("unit", ""), unit, _one_unit(quantity.heading)] if quantity else []
    of_rate = [rate.suffix, _one_unit(rate.heading)] if rate else []
    count, price = in_kilowatts(quantity and quantity.value, rate and rate.value, amount, of_quantity, of_rate)
    if count is None or price is None:
        return Figures(count, price)
    if amount < 0 < count and price > 0:
        # A credit's figures are often printed with no sign.
        count = -count
    if rate and not rate.suffix:
        # A rate with no unit of its own may be in cents, in mills or for each MWh.
        scaled = (shifted(price, -places) for places in (0, 2, 3))
        price = next((each for each in scaled if makes(count, each, amount)), price)
    if quantity and not quantity.suffix and not row.cells.get("unit") and makes(count * 1000, price, amount):
        # The column is in thousands.
        count *= 1000
    return Figures(count, price, makes(count, price, amount))


def makes(quantity: Decimal, rate: Decimal, amount: Decimal) -> bool:
    whole_dollars = amount == amount.to_integral_value()
    return abs(abs(EXACT.multiply(quantity, rate)) - abs(amount)) <= (Decimal("0.5") if whole_dollars else CENT / 2)


def _with_another_factor(
    row: Row, quantity: _Printed, rate: _Printed, printed: list[_Printed], amount: Decimal, unit: str
) -> Figures | None:
    """A reservation's kW are billed for so many hours or days. After any other factor, only the rate is known."""
    for factor in (each for each in printed if each not in (quantity, rate) and not each.is_price):
        times = quantity._replace(value=EXACT.multiply(quantity.value, factor.value))
        if (figures := _converted(row, times, rate, amount, unit)).confirmed:
            counted = factor.value == factor.value.to_integral_value()
            return figures if counted else figures._replace(quantity=None)
    return None
