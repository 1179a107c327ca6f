"""A line's quantity and rate, brought to kW or kWh and to dollars for each."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from auditor.case.readers.layout.numbers import is_blank, parse_number
from auditor.case.readers.spellings.units import Unit, unit_in
from auditor.core.money import EXACT

_SUFFIX = re.compile(r"(?<=[0-9).])\s*((?:/|¢|(?!e[-+]?[0-9]|cr\b|dr\b|usd\b)[a-z%]).*)$", re.IGNORECASE)
_COUNTED = re.compile(r"ea(?:ch)?|ls|lots?|lump sum|items?|units?|mo(?:nths?)?|days?|%|c62|h87|mon", re.IGNORECASE)
_FRACTIONS = ((r"\bmills?\b", -3), (r"¢|\bcents?\b", -2))

_KILO = r"[km]wh?(?:[-/](?:mo(?:nth)?|week|day|hour|hr)s?)?\b"
_TIMES = r"(?:[x×*]|for) (?P<{}>[0-9]{{1,4}}) (?:hour|hr|day|week|month)s?\b"
_DETAIL = re.compile(
    rf"\(?(?:(?:quantity|qty|usage|billing demand):? )?(?<![\w.,$-])(?P<quantity>-?[0-9][0-9,]*(?:\.[0-9]+)?)"
    rf" ?(?P<unit>{_KILO})?(?: {_TIMES.format('before')})?[,;]? ?(?P<sign>[@x×*]|at|rate:?|price:?) ?"
    rf"(?P<rate>-?\$? ?[0-9]*\.?[0-9]+(?![0-9,]|\.[0-9])(?: ?(?:mills|cents|¢))?(?: ?(?:/|per) ?{_KILO})?)"
    rf"(?: {_TIMES.format('after')})?\)?(?: =)?",
    re.IGNORECASE,
)


class Detail(NamedTuple):
    start: int
    end: int
    quantity: str
    rate: str


def detail_in(text: str) -> Detail | None:
    """As in '26,200 kW @ $5.30', or '3,000 kW x 9 hours x $0.00261'. With any other factor beside it, none."""
    found = list(_DETAIL.finditer(text[:300]))
    if len(found) != 1 or not (found[0]["unit"] or "$" in found[0]["rate"]):
        return None
    (detail,) = found
    priced = detail["sign"] == "@" or re.search("[$/¢a-z]|[.][0-9]", detail["rate"])
    beside = re.search(r"(?:^| )[x×*] ?$", text[: detail.start()]) or re.match(
        r" ?(?:[x×*] |[%:])", text[detail.end() :]
    )
    if beside or not priced:
        return None
    quantity = EXACT.multiply(
        Decimal(detail["quantity"].replace(",", "")), int(detail["before"] or detail["after"] or 1)
    )
    return Detail(*detail.span(), f"{quantity:f} {detail['unit'] or ''}".strip(), detail["rate"])


def figure(cell: str, mark: str) -> tuple[Decimal | None, str]:
    """A number and the words after it, as in '26,200 kW' or '$12.80/MWh'. Raises ValueError."""
    if cell[-1:].isdigit() and cell[0].isdigit() and "/" not in cell:
        return parse_number(cell, mark), ""
    text = cell.strip().lstrip("@x× ")
    if is_blank(text.strip("$ ")) or text.lower() in ("various", "varies", "formula"):
        return None, ""
    suffix = _SUFFIX.search(text[:200])
    if suffix and not (
        unit_in(suffix[1]) or re.search(r"¢|mill|cent|^/|^per\b", suffix[1]) or _COUNTED.fullmatch(suffix[1])
    ):
        suffix = None
    return parse_number(text[: suffix.start()] if suffix else text, mark), suffix[1] if suffix else ""


def shifted(value: Decimal, places: int) -> Decimal:
    if not places:
        return value
    return Decimal(f"{value.scaleb(places, EXACT).normalize(EXACT):f}")


def in_kilowatts(
    quantity: Decimal | None, rate: Decimal | None, amount: Decimal, of_quantity: list[str], of_rate: list[str]
) -> tuple[Decimal | None, Decimal | None]:
    """The texts are those that may name each figure's unit, the nearest first. A lump sum has neither figure."""
    unit, per, counted, fraction = _units(tuple(of_quantity), tuple(of_rate))
    if counted:
        return None, None
    if unit is None and quantity is not None and abs(quantity) == 1 and (rate is None or abs(rate) == abs(amount)):
        return None, None
    rate = rate and shifted(rate, fraction)
    own = unit.shift if unit else None
    priced = per.shift if per else None
    if own is None or priced is None:
        stated = own or priced or 0
        # One figure's unit is the other's too, unless only kW or kWh makes the line add up.
        mixed = (stated, 0) if priced is None else (0, stated)
        product = EXACT.multiply(quantity, rate) if quantity and rate and stated else None
        apart = product is not None and abs(shifted(product, mixed[0] - mixed[1]) - amount) < abs(product - amount)
        own, priced = mixed if apart and abs(amount) > 0 else (stated, stated)
    return quantity and shifted(quantity, own), rate and shifted(rate, -priced)


@lru_cache(maxsize=256)
def _units(of_quantity: tuple[str, ...], of_rate: tuple[str, ...]) -> tuple[Unit | None, Unit | None, bool, int]:
    """Each figure's unit; whether the quantity only counts things; and the power of ten from the rate to dollars."""
    unit, own, per = (
        next(filter(None, map(unit_in, texts)), None) for texts in (of_quantity, of_quantity[:2], of_rate)
    )
    counted = not own and any(_COUNTED.fullmatch(text.strip()) for text in of_quantity[:2])
    fractions = (places for pattern, places in _FRACTIONS if re.search(pattern, " ".join(of_rate).lower()))
    thousand = any(re.search(r"(?:/|per) ?1,?000", text) for text in of_rate)
    return unit, per, counted, next(fractions, 0) - 3 * thousand
