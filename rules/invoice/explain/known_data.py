"""What a bill can be held to where the right amount is not known. It holds no rule."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from auditor.case.readers.spellings.wording import is_correction
from auditor.core.money import ZERO, cents
from auditor.engine.expectations import Yardstick
from auditor.engine.given import Given

from ..group.comparison import Comparison
from ..group.entries import Entry, at_presumed_rates, outside
from ..group.matched import Reconciled
from ..group.products import total_quantity
from .differences import Cause, Discrepancy, Part

_MONTHS_OF_CORRECTIONS = 3
_KILO = 1000


def on_known_data(found: Discrepancy) -> Iterator[Part]:
    """What the lines prove of an amount that is not known. Each part is figured on the quantity billed."""
    entry = found.entry
    compared = found.compared
    causes: dict[Cause, Decimal] = {"arithmetic": sum((line.slip for line in compared.slips), ZERO)}
    if compared.wrong_rates and not compared.rates_within_bounds:
        rates = ((line, compared.right_rate(line.rate)) for line in compared.lines if line.rate)
        causes["rate"] = sum((line.beyond_rate(right) for line, right in rates if right is not None), ZERO)
    if causes["arithmetic"] * causes.get("rate", ZERO) < 0:
        net = sum(causes.values(), ZERO)
        causes = {max(causes, key=lambda cause: causes[cause] * net): net} if abs(net) > entry.slack else {}
    if compared.corrected:
        causes = _net_of_credits(causes, entry)
    elif compared.quantity_differs and (rate := unit_rate(compared)):
        causes["quantity"] = cents(((compared.quantity or 0) - (compared.right.known_quantity or 0)) * rate)
    yield from (Part(cause, amount, found) for cause, amount in causes.items())
    rest = entry.amount - sum(causes.values(), ZERO)
    if entry.items and "quantity" not in causes:
        bounds = entry.allowed if entry.billed else at_presumed_rates(entry)
        # A bill may price its quantity to the whole unit.
        slack = entry.slack + sum((abs(item.rate or ZERO) / 2 for item in entry.items if entry.billed), ZERO)
        yield Part("bounds", outside(bounds, rest, slack), found, floor=True)


def _net_of_credits(causes: dict[Cause, Decimal], entry: Entry) -> dict[Cause, Decimal]:
    """A correction counts against a proven error as far as it goes. What it does beyond that cannot be checked."""
    whole = sum(causes.values(), ZERO)
    moved = sum((each.amount for each in entry.billed if each.corrects), ZERO)
    if moved * whole >= 0:
        return causes
    return (
        {max(causes, key=lambda cause: causes[cause] * whole): whole + moved}
        if abs(moved) < abs(whole) - entry.slack
        else {}
    )


def unit_rate(compared: Comparison) -> Decimal | None:
    """The rate at which a wrong quantity is priced: the lawful one, or failing that the bill's own."""
    rates = {line.rate for line in compared.lines}
    rate = rates.pop() if len(rates) == 1 else None
    if rate and (compared.rates_within_bounds or not (right := compared.right_rate(rate))):
        return rate
    if rate or compared.right.rate:
        return right if rate else compared.right.rate
    return sum((line.amount for line in compared.lines), ZERO) / compared.quantity if compared.quantity else None


def implied_quantity(part: Part) -> Decimal | None:
    """For a line at a wrong rate, the quantity on which its amount would be right."""
    compared = part.found.compared
    rate = compared.right.rate
    if part.cause != "rate" or not rate or compared.right.known_quantity is not None:
        return None
    quantity = Decimal(round(part.found.entry.amount / rate))
    return quantity if cents(quantity * rate) == part.found.entry.amount else None


def _may_be_misstated(part: Part, yardstick: Yardstick, quantity: Decimal | None) -> bool:
    """A line measures no other whose quantity its own amount bears out."""
    return quantity is not None and implied_quantity(part) == quantity and part.found.entry.lines[0] in yardstick.lines


def may_be_corrected(given: Given, yardstick: Yardstick) -> bool:
    """A later line that calls itself a correction, and names no month, could be for either side of the comparison."""
    charges = {None, yardstick.charge, *(line.charge for line in yardstick.lines)}
    months = given.month.shift(1).through(given.month.shift(_MONTHS_OF_CORRECTIONS))
    later = (line for month in months for charge in charges for line in given.billed.standing(month, charge))
    return any(is_correction(line.wording) for line in later)


def by_the_bills(
    reconciled: Reconciled, found: Sequence[Discrepancy], parts: Sequence[Part], yardstick: Yardstick
) -> Part | None:
    """Other lines of the bills measure a quantity that the records do not give."""

    def measured(entry: Entry) -> bool:
        points = {None, *(point for item in entry.items for point in (item.point, *item.covers))}
        here = yardstick.point in points or points == {None}
        return yardstick.charge in entry.charges and here and (bool(entry.items) or entry.owed.value is None)

    own = [each for each in found if measured(each.entry) and each.compared.right.known_quantity is None]
    if not own or len(own) < sum(map(measured, reconciled.entries)):
        return None
    if any(len(each.entry.charges) > 1 or each.compared.corrected or each.entry.difference is not None for each in own):
        return None
    main = max(own, key=lambda each: abs(each.entry.amount))
    lines = [line for each in own for line in each.compared.lines]
    rate = (unit_rate(main.compared) if main.compared.right.rate or not yardstick.rate else None) or yardstick.rate
    if not rate:
        return None
    quantity = total_quantity(lines)
    among = set(own)
    proven = [part.amount for part in parts if part.found in among and not part.floor]
    billed = quantity * rate if quantity is not None else sum((line.amount for line in lines), ZERO) - sum(proven, ZERO)
    slack = sum((each.entry.slack for each in own), abs(rate) * len(lines) / 2)
    amount = cents(outside(yardstick.quantity.widest.times(rate), billed, slack))
    # One of the two lines may be in MW or MWh.
    bounds = (yardstick.quantity.low, yardstick.quantity.high)
    if quantity and (quantity / _KILO in bounds or quantity * _KILO in bounds):
        return None
    if any(_may_be_misstated(part, yardstick, quantity) for part in parts):
        return None
    only_least = (not lines and yardstick.quantity.value is None) or (
        main.compared.right.rate is None and yardstick.rate is not None
    )
    if not amount or (only_least and quantity is None and amount > 0):
        return None
    return Part("bills", amount, main, only_least, yardstick)
