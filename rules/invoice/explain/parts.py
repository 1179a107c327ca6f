"""Splits what rounding does not explain into parts, each with one cause."""

from collections.abc import Iterator
from decimal import Decimal

from auditor.core.money import CENT, ZERO
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Contingent, Yardstick
from auditor.engine.given import Given

from ..group.accounts import Statement
from ..group.comparison import Comparison
from ..group.entries import Entry
from ..group.known_rates import implied_rate, rate_origin
from ..group.matched import Reconciled, basis_of, row_of
from ..group.search import FEW
from .differences import Cause, Differences, Discrepancy, Part
from .known_data import on_known_data
from .rounding import Cleared
from .yardsticks import with_yardsticks


@rule(Stage.DOUBTS, common=True)
def split_difference(
    given: Given, reconciled: Reconciled, cleared: list[Cleared], yardsticks: list[Yardstick]
) -> Iterator[Discrepancy | Differences]:
    """A difference is split into the effects of quantity, rate and arithmetic. A correction counts against the main.

    Where the right amount is not known, a line is still held to its rate, its arithmetic and the other lines.
    """
    statement = reconciled.statement
    innocent = {entry for each in cleared for entry in each.entries}
    entries = [e for e in reconciled.entries if e.owed.value is None or (statement.checked and e.difference)]
    found = [_discrepancy(given, statement, entry) for entry in entries if entry not in innocent]
    if not found:
        return
    parts = [part for each in found for part in _parts(given, each) if part.amount] if statement.checked else []
    if statement.checked:
        parts = with_yardsticks(given, reconciled, found, parts, yardsticks)
    yield from found
    yield Differences(reconciled, found, parts)


def _discrepancy(given: Given, statement: Statement, entry: Entry) -> Discrepancy:
    compared = Comparison(statement, entry)
    charge = _likeliest_charge(given, entry, compared) if len(entry.charges) > 1 and entry.items else entry.charges[0]
    row = row_of(given, statement, entry, charge)
    return Discrepancy(statement, entry, compared, charge, row, because=basis_of(statement, entry))


def _likeliest_charge(given: Given, entry: Entry, compared: Comparison) -> str:
    """Of the charges on one line, that in which a difference most likely lies."""
    if compared.wrong_rates and compared.right.rate:
        off = compared.wrong_rates[0] - compared.right.rate
        for item in entry.items[:FEW]:
            if item.rate and (rate_origin(given, item, item.rate + off) or item.rate_bounds):
                return item.charge
    if entry.difference is None:
        return next(item.charge for item in entry.items if item.amount.value is None)
    whole = (item.charge for item in entry.items if abs(item.amount.value or 0) == abs(entry.difference))
    return next(whole, entry.charges[0])


def _parts(given: Given, found: Discrepancy) -> Iterator[Part]:
    entry = found.entry
    difference = entry.difference
    if difference is None:
        yield from on_known_data(found)
    elif entry.items and entry.billed:
        yield from (Part(cause, amount, found) for cause, amount in _causes(given, found, difference).items())
    elif entry.items:
        yield Part("unbilled", difference, found)
    elif entry.twin:
        yield Part("repeated", difference, found)
    else:
        yield Part(
            "not-owed" if entry.reason and not isinstance(entry.reason, Contingent) else "extra", difference, found
        )


def _causes(given: Given, found: Discrepancy, difference: Decimal) -> dict[Cause, Decimal]:
    compared = found.compared
    first = difference - sum((each.amount for each in found.entry.billed if each.corrects and compared.corrected), ZERO)
    causes = _causes_as_first_billed(given, found, first)
    if not compared.corrected:
        return causes
    main = max(causes, key=lambda cause: causes[cause] * difference)
    return {main if causes[main] * difference > 0 else "correction": difference}


def _causes_as_first_billed(given: Given, found: Discrepancy, whole: Decimal) -> dict[Cause, Decimal]:
    """The parts always add up to the whole."""
    compared = found.compared
    lines = compared.lines
    rate = compared.right.rate
    quantity = compared.right.known_quantity
    slip = sum((line.slip for line in lines), ZERO)
    if quantity is not None and rate is not None and compared.quantity is not None:
        of_rate = sum((line.beyond_rate(rate) for line in lines), ZERO)
        causes: dict[Cause, Decimal] = {"arithmetic": slip, "rate": of_rate, "quantity": whole - slip - of_rate}
        return _without_rounding(causes, abs(compared.quantity - quantity), max(found.entry.slack, CENT))
    if slip == whole and (rate or abs(slip) > CENT):
        return {"arithmetic": whole}
    if quantity is None:
        return {"amount": whole}
    if rate is None:
        return {"amount" if compared.quantity in (None, quantity) else "quantity": whole}
    if {line.rate for line in lines} == {rate}:
        return {"quantity": whole}
    implied = found.item and implied_rate(given, found.item, quantity, sum((line.amount for line in lines), ZERO))
    return {"rate" if compared.wrong_rates or implied else "amount": whole}


def _without_rounding(causes: dict[Cause, Decimal], quantity_off: Decimal, slack: Decimal) -> dict[Cause, Decimal]:
    """Rounding, or a quantity printed to the whole unit, is no cause of its own beside a real one."""
    slight: list[Cause] = [cause for cause, amount in causes.items() if abs(amount) <= slack]
    slight += ["quantity"] if quantity_off < 1 and "quantity" not in slight else []
    main = max(causes, key=lambda cause: (cause not in slight, abs(causes[cause])))
    main = "arithmetic" if main == "quantity" and not quantity_off else main
    for cause in slight:
        if cause != main:
            causes[main] += causes.pop(cause)
    return causes
