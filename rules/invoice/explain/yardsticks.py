"""Measures a line by the other lines of the bills, where the records do not give its quantity. It holds no rule."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from auditor.case.readers.spellings.wording import is_correction
from auditor.core.charges import PRICED_ANCILLARY
from auditor.core.money import CENT, ZERO, cents
from auditor.engine.expectations import Yardstick
from auditor.engine.given import Given

from ..group.entries import Entry, outside
from ..group.matched import Reconciled
from ..group.products import total_quantity
from ..kinds import POINT_TO_POINT
from .differences import Discrepancy, Part
from .known_data import implied_quantity, unit_rate

_MONTHS_OF_CORRECTIONS = 3
_KILO = 1000


def with_yardsticks(
    given: Given, reconciled: Reconciled, found: Sequence[Discrepancy], parts: list[Part], every: Sequence[Yardstick]
) -> list[Part]:
    """What a yardstick proves takes the place of a mere floor, and comes off a difference that is only presumed."""
    for yardstick in (each for each in every if not _may_be_corrected(given, each)):
        own, settled = _measured(reconciled, found, yardstick, every)
        measured = _by_the_bills(own, settled, parts, yardstick) if own else None
        if measured is None:
            continue
        parts = [part for part in parts if not (part.floor and part.found in own)]
        presumed = next((part for part in parts if part.found is measured.found and part.cause == "quantity"), None)
        if presumed:
            rest = replace(presumed, amount=presumed.amount - measured.amount)
            parts = [*(part for part in parts if part is not presumed), *([rest] if rest.amount else [])]
        if presumed or measured.found.entry.difference is None:
            parts.append(measured)
    return parts


def _may_be_corrected(given: Given, yardstick: Yardstick) -> bool:
    """A later line that calls itself a correction, and names no month, could be for either side of the comparison.

    So could a later credit, or a further line, of the charge that gives the yardstick.
    """
    billed = given.billed
    charges = {None, yardstick.charge, *(line.charge for line in yardstick.lines)}
    months = given.month.shift(1).through(given.month.shift(_MONTHS_OF_CORRECTIONS))
    for charge in charges - {None, yardstick.charge}:
        own = billed.standing(given.month, charge)
        for lines in (billed.standing(month, charge) for month in months):
            further = charge not in POINT_TO_POINT and len(lines) > len(own)
            if further or any(line.amount < 0 for line in lines):
                return True
    later = (line for month in months for charge in charges for line in billed.standing(month, charge))
    return any(is_correction(line.wording) and not billed.is_outside(line) for line in later)


def _measured(
    reconciled: Reconciled, found: Sequence[Discrepancy], yardstick: Yardstick, every: Sequence[Yardstick]
) -> tuple[list[Discrepancy], list[Entry]]:
    """All that the yardstick speaks of, or nothing if some of it is corrected or mixed with other charges.

    A yardstick in dollars may also speak of entries that the records bear out, and those come second.
    """

    def concerns(entry: Entry) -> bool:
        points = {None, *(point for item in entry.items for point in (item.point, *item.covers))}
        here = yardstick.point in points or points == {None}
        return yardstick.charge in entry.charges and here and (bool(entry.items) or entry.owed.value is None)

    own = [each for each in found if concerns(each.entry) and not _is_settled(each)]
    unsettled = {each.entry for each in own}
    settled = [entry for entry in reconciled.entries if concerns(entry) and entry not in unsettled]
    if not all(yardstick.unit == "$" and entry.agrees and len(entry.charges) == 1 for entry in settled):
        return [], []
    alone = all(len(each.entry.charges) == 1 or _is_stacked(each, yardstick, every) for each in own)
    return (own, settled) if alone and not any(each.compared.corrected for each in own) else ([], [])


def _is_settled(found: Discrepancy) -> bool:
    quantity = found.compared.right.quantity
    return (quantity.widest if quantity else found.entry.owed).value is not None


def _is_stacked(found: Discrepancy, yardstick: Yardstick, every: Sequence[Yardstick]) -> bool:
    """Whether a line adds up the rates of ancillary services that have one yardstick. The first service measures it."""
    lines = found.compared.lines
    services = [charge for charge in found.entry.charges if charge in PRICED_ANCILLARY]
    alike = {each.charge for each in every if each.quantity.high == yardstick.quantity.high}
    figures = len(lines) == 1 and lines[0].quantity and lines[0].rate and found.compared.is_lawful(lines[0].rate)
    return bool(figures) and services[:1] == [yardstick.charge] and alike.issuperset(services)


def _by_the_bills(
    own: Sequence[Discrepancy], settled: Sequence[Entry], parts: Sequence[Part], yardstick: Yardstick
) -> Part | None:
    main = max(own, key=lambda each: abs(each.entry.amount))
    lines = [line for each in own for line in each.compared.lines]
    among = set(own)
    proven = [part.amount for part in parts if part.found in among and part.cause in ("rate", "arithmetic")]
    billed = sum((line.amount for line in lines), ZERO) - sum(proven, ZERO)
    slack = sum((each.entry.slack for each in own), ZERO)
    if yardstick.unit == "$":
        lines_of_yardstick = set(yardstick.lines)
        wrong = (part for part in parts if part.cause in ("quantity", "bills", "bounds"))
        if any(not lines_of_yardstick.isdisjoint(part.found.entry.lines) for part in wrong):
            return None
        billed += sum((entry.amount for entry in settled), ZERO)
        slack += sum((entry.slack for entry in settled), CENT * len(yardstick.lines))
        amount = cents(outside(yardstick.quantity, billed, slack))
        return Part("bills", amount, main, yardstick=yardstick) if amount else None
    at_least_rate = main.compared.right.rate is None and yardstick.rate is not None
    rate = yardstick.rate if at_least_rate else unit_rate(main.compared) or yardstick.rate
    quantity = total_quantity(lines)
    if not rate or (quantity and _may_agree(own, parts, yardstick, quantity)):
        return None
    if quantity is not None:
        billed = min(billed, quantity * rate) if at_least_rate else cents(quantity * rate)
    owed = yardstick.quantity.widest.times(rate).through(cents)
    amount = cents(outside(owed, billed, slack + abs(rate) * len(lines) / 2))
    only_least = at_least_rate or (not lines and yardstick.quantity.value is None)
    if not amount or (only_least and quantity is None and amount > 0):
        return None
    return Part("bills", amount, main, only_least, yardstick)


def _may_agree(own: Sequence[Discrepancy], parts: Sequence[Part], yardstick: Yardstick, quantity: Decimal) -> bool:
    """Either line may be in MW or MWh, or prorated, or the yardstick's own amount may bear the other out."""
    bounds = (yardstick.quantity.low, yardstick.quantity.high)
    printed = sum((line.quantity or ZERO for each in own for line in each.entry.lines), ZERO)
    if quantity / _KILO in bounds or quantity * _KILO in bounds or printed == yardstick.quantity.value:
        return True
    of_yardstick = (part for part in parts if part.found.entry.lines and part.found.entry.lines[0] in yardstick.lines)
    return any(quantity == implied_quantity(part) for part in of_yardstick)
