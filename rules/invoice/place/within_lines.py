"""Amounts of an earlier month that a later bill folds into a line of its own month."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from auditor.core.charges import CREDITS, ENERGY
from auditor.core.money import ZERO
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.hindsight import Ledger

from ..group.entries import Entry
from ..group.search import FEW
from ..identify.lines import Billed, Placement
from ..kinds import AFTER_THE_FACT, MAIN_CHARGE
from .books import WITHIN_A_LINE, Carry, Page, books_of, is_movable, moved, runs_that_cancel

_CAUGHT_UP = "The line exceeds its own month's amount by just what the bills before it left off."


@rule(Stage.PLACEMENT, common=True)
def credit_netted_on_next_bill(given: Given, ledger: Ledger) -> Iterator[Placement]:
    """A credit that a month's bill left off may be netted into the next bill's line for its main charge."""
    books = books_of(ledger)
    reason = "The line falls short of its own month's amount by just the credit that was left off."
    for charge in CREDITS:
        hosts = books.of(MAIN_CHARGE[charge])
        for month, page in hosts.items():
            account = page.reconciled.statement.account(charge)
            amount = Entry(account.items).owed.value
            host = hosts.get(month.shift(1))
            if amount and page.billed and not account.billed and host and host.billed:
                granted = any(charge in entry.charges and entry.agrees for entry in page.entries)
                if not granted and (line := _holding(host, amount, charge)):
                    yield replace(moved(WITHIN_A_LINE, line, month, amount, reason), charge=charge)


def _holding(page: Page, amount: Decimal, charge: str) -> Billed | None:
    """The line whose entry is right without this amount, whether or not it holds its own month's credit."""
    for entry in page.entries[:FEW]:
        lines = [each for each in entry.billed if is_movable(each)]
        if not lines or not entry.items or entry.agrees:
            continue
        line = max(lines, key=lambda each: abs(each.amount))
        others = Entry([item for item in entry.items if item.charge != charge]).owed.value
        for owed in (entry.owed.value, others, line.product if len(lines) == 1 else None):
            if owed is not None and abs(entry.amount - amount - owed) <= entry.slack:
                return line
    return None


@rule(Stage.PLACEMENT, common=True)
def trued_up_within_a_line(given: Given, ledger: Ledger) -> Iterator[Placement]:
    """What a month was billed too much or too little may be made good within the next month's line.

    Only energy and penalties are estimated or late, so a line for another charge is taken at the figures it prints.
    """
    books = books_of(ledger)
    reason = "The months' differences cancel, as those of an estimate and its true-up do."
    for charges, pages in books.differing():
        for run in runs_that_cancel(pages):
            last = run[-1].page
            if last.loose and not any(carry.earlier.lines for carry in run):
                line = max(last.loose, key=lambda each: abs(each.amount))
                for earlier, _, _, slack in run:
                    owed = -(earlier.difference or ZERO)
                    yield moved(WITHIN_A_LINE, line, earlier.month, owed, _CAUGHT_UP, slack=slack)
            elif _has_room(run, measured=charges.issubset((*ENERGY, *AFTER_THE_FACT))):
                for earlier, page, amount, slack in run:
                    line = max(page.loose, key=lambda each: abs(each.amount))
                    corrects = charges.isdisjoint(AFTER_THE_FACT) and bool(earlier.lines)
                    yield moved(WITHIN_A_LINE, line, earlier.month, amount, reason, corrects=corrects, slack=slack)


def _has_room(run: Sequence[Carry], *, measured: bool) -> bool:
    for page in (carry.page for carry in run):
        by_figures = all(x.product is not None and abs(x.product - x.amount) <= x.rounding for x in page.loose)
        wrong_rate = any(part.cause == "rate" for part in page.parts) and page.charges.isdisjoint(AFTER_THE_FACT)
        if not page.loose or (by_figures and (wrong_rate or not measured)):
            return False
    return True
