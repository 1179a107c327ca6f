"""Differences that are only rounding. The schedules set no rule for it, so none of these is an error."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from auditor.core.charges import charge_name
from auditor.core.money import ZERO, dollars
from auditor.engine.declare import Stage, rule
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..group.comparison import Comparison
from ..group.entries import Entry
from ..group.matched import Irregular, Reconciled, row_of
from ..group.search import FEW, grouped
from ..identify.lines import HALF_DOLLAR


@dataclass(eq=False)
class Cleared(Fact):
    """Entries whose differences are no error."""

    entries: Sequence[Entry]

    def describe(self) -> str:
        return "The difference is only rounding."


def _differing(reconciled: Reconciled) -> list[Entry]:
    return [entry for entry in reconciled.entries if entry.billed and entry.items and entry.difference]


def _cleared(
    given: Given, reconciled: Reconciled, entries: Sequence[Entry], name: str, title: str, cause: str
) -> Iterator[Cleared | Observation]:
    """The note for a row holds its difference, so that a charge's findings still add up."""
    statement = reconciled.statement
    if entries:
        yield Cleared(entries)
    rows = grouped(entries, lambda entry: (entry.charges[0], row_of(given, statement, entry, entry.charges[0])))
    for own in () if statement.superseded else rows.values():
        charge = own[0].charges[0]
        schedule, point = row_of(given, statement, own[0], charge)
        amount = sum((entry.difference or ZERO for entry in own), ZERO)
        yield Observation(
            name,
            "note",
            title,
            f"{charge_name(charge)} is billed {dollars(abs(amount))} {'above' if amount > 0 else 'below'} the amount"
            " worked out to the cent.",
            cause=cause,
            charge=charge,
            schedule=schedule,
            point=point,
            amount=amount,
            lines=tuple(line for entry in own for line in entry.lines),
            because=tuple(item for entry in own[:FEW] for item in entry.items[:FEW]),
        )


def _in_whole_dollars(entry: Entry) -> bool:
    return any(each.whole_dollars for each in entry.billed)


@rule(Stage.EXPLANATIONS, common=True)
def whole_dollar_bill(given: Given, reconciled: Irregular) -> Iterator[Cleared | Observation]:
    """On a bill that is in whole dollars throughout, half a dollar a line is no difference."""
    entries = [entry for entry in _differing(reconciled) if _in_whole_dollars(entry) and entry.agrees]
    lines = [each for entry in reconciled.entries for each in entry.billed]
    if lines and all(each.whole_dollars for each in lines) and (entries or len(lines) > 1):
        entries += [e for e in reconciled.entries if not e.billed and 0 < abs(e.difference or ZERO) < HALF_DOLLAR]
    cause = "The bill is in whole dollars throughout."
    yield from _cleared(given, reconciled, entries, "whole-dollars", "Rounded to the dollar", cause)


@rule(Stage.EXPLANATIONS, common=True)
def rounded_apart_or_together(given: Given, reconciled: Irregular) -> Iterator[Cleared | Observation]:
    """A bill may round each reservation, point or part by itself, or their sum. The cents this moves are no error."""
    entries = [entry for entry in _differing(reconciled) if not _in_whole_dollars(entry) and entry.agrees]
    cause = "The bill rounds the parts of the charge in another grouping."
    yield from _cleared(given, reconciled, entries, "rounded-in-parts", "Rounded in other parts", cause)


@rule(Stage.EXPLANATIONS, common=True)
def quantity_in_whole_units(given: Given, reconciled: Irregular) -> Iterator[Cleared | Observation]:
    """Where the records hold fractions of a kW or a kWh, a bill may price the nearest whole number."""
    entries = [e for e in _differing(reconciled) if not e.agrees and _is_rounded_quantity(reconciled, e)]
    cause = "The bill prices the quantity to the nearest whole unit."
    yield from _cleared(given, reconciled, entries, "quantity-rounded", "The quantity is rounded", cause)


def _is_rounded_quantity(reconciled: Reconciled, entry: Entry) -> bool:
    fractions = sum(bool(item.quantity and (item.quantity.value or 0) % 1) for item in entry.items)
    if not fractions:
        return False
    compared = Comparison(reconciled.statement, entry)
    rate = compared.right.rate
    right = compared.right.known_quantity
    if not rate or right is None or compared.corrected:
        return False
    billed = compared.quantity if compared.quantity is not None else round(entry.amount / rate)
    priced = abs(billed * rate - entry.amount) <= sum(each.rounding for each in entry.billed)
    return priced and not billed % 1 and abs(billed - right) <= Decimal("0.5") * fractions
