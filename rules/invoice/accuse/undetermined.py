"""Charges whose right amount is not known, and what the known data and the other lines prove all the same."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

from auditor.core.figures import total
from auditor.core.money import dollars, number
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given

from ...common.facts import UnpricedCharge
from ..explain.differences import Differences, Discrepancy
from ..group.matched import row_of
from .faults import Fault, Misbilling, accusation, fault, what_is_missing
from .stray_lines import WAIVABLE


@rule(Stage.CAUSES, common=True)
def cannot_determine(given: Given, differences: Differences) -> Iterator[Fault]:
    """A charge that depends on a missing record is undetermined, and the finding says what to obtain."""
    statement = differences.statement
    if statement.superseded or (statement.lacking and not statement.checked):
        return
    for found in differences.discrepancies:
        entry = found.entry
        if entry.owed.value is not None:
            continue
        # A schedule with no text has one finding for all its charges.
        unpriced = {item.charge for item in entry.items if isinstance(item, UnpricedCharge)}
        unknown = dict.fromkeys(item.charge for item in entry.items if item.amount.value is None) or entry.charges
        for charge in (charge for charge in unknown if charge not in unpriced):
            yield _undetermined(found, replace(found, charge=charge, row=row_of(given, statement, entry, charge)))


def _undetermined(whole: Discrepancy, found: Discrepancy) -> Fault:
    entry = found.entry
    owed = entry.owed
    needs = total(item.amount for item in entry.items if item.charge == found.charge).needs or owed.needs
    bounds = [f"at least {dollars(owed.low)}"] if owed.low else []
    bounds += [] if owed.high is None else [f"at most {dollars(owed.high)}"]
    subject = found.label
    if found.statement.checked:
        what = "the right amount" if entry.billed else "the amount owed" if entry.beyond else "whether any is owed"
        subject = f"{found.as_billed}, and {what}"
    return fault(
        found,
        "cannot-determine",
        "undetermined",
        "The right amount cannot be determined",
        f"{subject} cannot be determined.",
        cause=what_is_missing(needs),
        effect=f"What is known makes it {' and '.join(bounds)}." if bounds else "",
        needs=needs,
        because=(whole,),
    )


@rule(Stage.CAUSES, common=True)
def wrong_on_known_data(given: Given, error: Annotated[Misbilling, "bounds"]) -> Fault:
    """A bill outside what the known data allows is an error of unknown size."""
    entry = error.found.entry
    above = error.amount > 0
    bound = (entry.allowed.high if above else entry.allowed.low) if entry.billed else -error.amount
    cause = f"The data at hand already shows the right amount to be {'at most' if above else 'at least'}"
    cause += f" {dollars(bound or -error.amount)}." if bound != 0 else " nothing."
    if bound and bound < 0:
        cause = f"The data at hand already shows the credit to be {'at least' if above else 'at most'}"
        cause += f" {dollars(-bound)}."
    if entry.billed:
        title = f"Billed {'above' if above else 'below'} what the known data allows"
        return accusation(error, "outside-known-bounds", title, cause)
    cause += f" {WAIVABLE}" if any(item.waivable for item in entry.items) else ""
    return accusation(error, "left-off", f"A {'credit' if above else 'charge'} was left off", cause)


@rule(Stage.CAUSES, common=True)
def contradicts_the_bills(given: Given, error: Annotated[Misbilling, "bills"]) -> Fault:
    """A quantity that the records do not give is wrong if other lines of the bills rule it out."""
    yardstick = error.yardstick
    assert yardstick
    quantity = None if yardstick.unit == "$" else error.found.compared.quantity
    billed = "" if quantity is None else f"The quantity billed is {number(round(quantity, 6))} {yardstick.unit}. "
    return accusation(error, yardstick.name, yardstick.title, f"{billed}{yardstick.describe()}")
