"""Differences that something unknown about the month's bills could explain. Each is undetermined."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from auditor.case.readers.spellings.wording import TRANSMISSION_CHARGES
from auditor.core.charges import PRICED_ANCILLARY
from auditor.core.money import ZERO, number
from auditor.core.needs import RecordKind, merged
from auditor.core.text import listed
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given

from ...common.facts import UnpricedCharge
from ..group.search import FEW, grouped
from .differences import ON_ITS_FACE, Differing, Doubted, Part
from .known_data import implied_quantity

MEANING = RecordKind(
    "line-meaning",
    "The provision behind {subject}.",
    "It may be billed as {subject}, which could not be identified.",
    "If it is one of the charges, map the wording to it under [wording] in inputs.toml.",
    ("inputs.wording",),
)
_WHOLE_COPY = RecordKind(
    "whole-invoice",
    "A whole copy of the invoice for {months}.",
    "The invoice's printed total exceeds its lines by just this amount.",
    keys=("invoices",),
)


@rule(Stage.DOUBTS, common=True)
def may_be_the_unidentified_line(given: Given, differences: Differing) -> Iterator[Doubted]:
    """Lines that could not be identified could make up a difference, if they come to half of it or more."""
    for positive, entries in grouped(differences.reconciled.unidentified, lambda entry: entry.amount > 0).items():
        size = abs(sum((entry.amount for entry in entries), ZERO))
        amounts = {abs(entry.amount) for entry in entries} | {size}
        need = MEANING.need(subject=listed(sorted({f"'{entry.lines[0].wording}'" for entry in entries})))
        for part in differences.parts:
            # A fault in a line's own figures is made up only by a line of just its size.
            could = abs(part.amount) in amounts if part.cause in ON_ITS_FACE else size * 2 >= abs(part.amount)
            if could and (part.amount < 0) == positive:
                yield Doubted(part, (need,))


@rule(Stage.DOUBTS, common=True)
def may_be_under_missing_schedule(given: Given, differences: Differing) -> Iterator[Doubted]:
    """What a charge lacks under a known schedule could stand on its line under a schedule with no text."""
    unpriced = {
        item.charge: item.amount.needs
        for each in differences.discrepancies
        for item in each.entry.items
        if isinstance(item, UnpricedCharge) and each.entry.billed
    }
    for part in differences.resting_on_records if unpriced else ():
        own = any(isinstance(item, UnpricedCharge) for item in part.found.entry.items)
        if part.found.charge in unpriced and part.falls_short and not own:
            yield Doubted(part, unpriced[part.found.charge])


@rule(Stage.DOUBTS, common=True)
def line_may_be_misread(given: Given, differences: Differing) -> Iterator[Doubted]:
    """A line whose amount, month or standing is in doubt proves nothing of its charge, nor that a line is missing."""
    doubts = [(line, doubt) for line in differences.statement.invoiced.lines for doubt in line.doubts]
    of_bill = merged([doubt.need] for _, doubt in doubts if doubt.aspects & {"standing", "month"})
    in_doubt = [(line.charge, doubt.need) for line, doubt in doubts if doubt.aspects - {"quantity", "rate"}]
    of_charge = {charge: merged([need] for _, need in own) for charge, own in grouped(in_doubt, lambda x: x[0]).items()}
    for part in differences.parts if doubts else ():
        entry = part.found.entry
        own = merged([d.need] for line in entry.lines for d in line.doubts if d.aspects - {"quantity", "rate"})
        others = () if part.cause in ("rate", "arithmetic") else of_charge.get(part.found.charge, ())
        if needs := merged([own, others, () if entry.billed else of_bill]):
            yield Doubted(part, needs[:FEW])


@rule(Stage.DOUBTS, common=True)
def first_invoice_missing(given: Given, differences: Differing) -> Iterator[Doubted]:
    """Where only corrections of a month are on file, nothing is called left off or wrong.

    A bill of the month that was set aside may hold what the others lack, or a credit against them.
    """
    if lacking := differences.statement.lacking:
        yield from (Doubted(part, (lacking,)) for part in differences.parts)
    elif needs := tuple(bill.need for bill in given.case.set_aside if given.month in bill.months):
        yield from (Doubted(part, needs) for part in differences.resting_on_records)


@rule(Stage.DOUBTS, common=True)
def line_lost_from_the_copy(given: Given, differences: Differing) -> Iterator[Doubted]:
    """A printed total that exceeds its lines by just what is left off shows that this copy lacks a line."""
    gaps = {each.sum_of_lines - each.printed for each in given.billed.misadded if each.month == given.month}
    for part in differences.parts if gaps else ():
        if not part.found.entry.billed and part.amount in gaps:
            yield Doubted(part, (_WHOLE_COPY.need(given.month),))


@rule(Stage.DOUBTS, common=True)
def figures_may_cancel(given: Given, differences: Differing) -> Iterator[Doubted]:
    """A line with a wrong figure may have the right amount, if the right rate gives that on other lines' quantity."""
    printed = Counter(line.quantity for line in differences.statement.invoiced.lines)
    for part in differences.parts:
        quantity = implied_quantity(part)
        if quantity and printed[quantity] and printed[part.found.compared.quantity] < 2:
            effect = f"Its amount is right for {number(quantity)}, which other lines of the bill print."
            yield Doubted(part, part.found.entry.owed.needs, effect=effect)
        elif quantity := _quantity_that_reverses(part, printed):
            effect = f"On {number(quantity)}, which other lines of the bill print, it is wrong the other way."
            yield Doubted(part, part.found.entry.owed.needs, effect=effect)


def _quantity_that_reverses(part: Part, printed: Counter[Decimal | None]) -> Decimal | None:
    """The demand of a bill's other lines, where a capacity line at a wrong rate alone departs from it."""
    compared = part.found.compared
    rate = compared.right.rate
    alone = compared.quantity and printed[compared.quantity] == 1 and compared.right.known_quantity is None
    if part.cause != "rate" or part.found.charge != "capacity" or not rate or not alone:
        return None
    statement = part.found.statement
    if any(statement.account(charge).billed for charge in TRANSMISSION_CHARGES):
        return None
    lines = (each for charge in PRICED_ANCILLARY for each in statement.account(charge).billed)
    demands = {each.quantity for each in lines}
    demand = demands.pop() if len(demands) == 1 else None
    return demand if demand and (part.found.entry.amount - demand * rate) * part.amount < 0 else None


@rule(Stage.DOUBTS, common=True)
def may_be_within_a_lump_sum(given: Given, differences: Differing) -> Iterator[Doubted]:
    """A charge with no line may be within a bare sum for a whole service whose amount is not known.

    The administrative costs of a sale of excess energy may be billed as a fee.
    """
    entries = (each.entry for each in differences.discrepancies if each.entry.owed.value is None)
    lumps = [each for each in entries if len(each.charges) > 2 and "capacity" in each.charges and each.billed]
    lumps = [each for each in lumps if all(line.quantity is None and line.rate is None for line in each.billed)]
    fees = {each.amount: each.line for each in differences.statement.unnamed if given.billed.is_outside(each.line)}
    for part in (part for part in differences.parts if not part.found.entry.billed):
        if lumps:
            yield Doubted(part, lumps[0].owed.needs)
        elif part.found.charge == "excess_energy" and -part.amount in fees:
            yield Doubted(part, (MEANING.need(subject=f"'{fees[-part.amount].wording}'"),))
