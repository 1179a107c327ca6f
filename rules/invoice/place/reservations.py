"""A reservation that spans two months is owed once, and may be billed in either, or in parts."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from auditor.case.records import Reservation
from auditor.core.clock import Month, month_of
from auditor.core.figures import Figure
from auditor.core.money import ZERO
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Contingent, NotOwed
from auditor.engine.given import Given
from auditor.engine.hindsight import Ledger
from auditor.measures.memo import remembered
from auditor.measures.reservations import increment_start, increments_in

from ..explain.other_months import Pending
from ..group.accounts import BILL
from ..group.entries import Entry, rates_agree
from ..group.search import FEW, grouped
from ..identify.lines import BilledBefore, Placement
from ..kinds import BY_RESERVATION
from .books import BILLED_BEFORE, DOUBTS, SPANNING, Books, Page, books_of, is_movable, moved, runs_that_cancel

_NEAR = Decimal("0.05")
_REASON = "A reservation spans the two months, and is owed once."
_OTHER_BILL = BILL.because("A reservation runs into or from {months}, and that month's invoice is not on file.")


@remembered
def _spanning(given: Given, month: Month) -> frozenset[str]:
    """The parts, as amounts name them, of the reservations that run on from a month into the next."""
    return frozenset(f"reservation {each.id}" for each in given.case.reservations or () if _runs_on(each, month))


def _runs_on(reservation: Reservation, month: Month) -> bool:
    end = month.hours.stop
    if reservation.start >= end or not increments_in(reservation, month):
        return False
    return bool(increments_in(reservation, month.shift(1))) or increment_start(reservation, reservation.count) > end


def _owed_for(page: Page | None, parts: frozenset[str]) -> Decimal:
    return sum((item.amount.value or ZERO for item in page.whole.items if item.part in parts), ZERO) if page else ZERO


def _with_reservations(given: Given, books: Books) -> Iterator[Mapping[Month, Page]]:
    if given.case.reservations:
        yield from (pages for charges, pages in books.differing() if not charges.isdisjoint(BY_RESERVATION))


def _may_move(given: Given, pages: Mapping[Month, Page], month: Month, amount: Decimal) -> bool:
    """Whether this much of a month can be on the next month's bill, or, if negative, of the next on its own."""
    giver = pages[month if amount > 0 else month.shift(1)]
    slack = pages[month].whole.slack + pages[month.shift(1)].whole.slack
    holder = pages[month.shift(1) if amount > 0 else month]
    return bool(holder.loose) and abs(amount) <= _owed_for(giver, _spanning(given, month)) + slack


def _carried(pages: Mapping[Month, Page], month: Month, amount: Decimal, slack: Decimal) -> Placement:
    holder = pages[month.shift(1) if amount > 0 else month]
    line = max(holder.loose, key=lambda each: (each.amount == abs(amount), each.amount))
    return moved(SPANNING, line, month if amount > 0 else month.shift(1), abs(amount), _REASON, slack=slack)


@rule(Stage.PLACEMENT, common=True)
def reservation_spans_months(given: Given, ledger: Ledger) -> Iterator[Placement]:
    """What one month is billed short for a reservation that spans two, the other's bill may hold."""
    books = books_of(ledger)
    for pages in _with_reservations(given, books):
        done: set[Month] = set()
        for run in runs_that_cancel(pages):
            steps = [(earlier.month, amount, slack) for earlier, _, amount, slack in run]
            adjacent = all(carry.earlier.month.shift(1) == carry.page.month for carry in run)
            if adjacent and all(_may_move(given, pages, month, amount) for month, amount, _ in steps):
                done.update(month.shift(ahead) for month, _, _ in steps for ahead in (0, 1))
                yield from (_carried(pages, *step) for step in steps)
        for month, page in pages.items():
            later = pages.get(month.shift(1))
            if page.billed and later and later.billed and done.isdisjoint((month, later.month)):
                amount = _offsetting(page, later, _spanning(given, month))
                if amount and _may_move(given, pages, month, amount):
                    done.update((month, later.month))
                    yield _carried(pages, month, amount, page.whole.slack + later.whole.slack)


def _offsetting(page: Page, later: Page, parts: frozenset[str]) -> Decimal:
    """The most that can move between two months so that both come nearer. A line for it must be there to move."""
    for sign, short, over in ((1, page, later), (-1, later, page)):
        spanning = (entry for entry in short.entries if any(item.part in parts for item in entry.items))
        lacking = -sum((entry.difference or ZERO for entry in spanning if not entry.agrees), ZERO)
        surplus = sum((max(entry.difference or ZERO, ZERO) for entry in over.entries if not entry.agrees), ZERO)
        if lacking > 0 and surplus > 0:
            return sign * min(lacking, surplus, _owed_for(short, parts))
    return ZERO


@rule(Stage.PLACEMENT, common=True)
def reservation_billed_twice(given: Given, ledger: Ledger) -> Iterator[BilledBefore]:
    """A line just like that of a spanning reservation which the month before billed in full is not owed again.

    This holds even where the record of reservations ends with the month before.
    """
    books = books_of(ledger)
    for pages in books.pages.values() if given.case.reservations else ():
        for month, page in pages.items():
            earlier = pages.get(month.shift(-1))
            unknown = [e for e in page.entries if isinstance(e.reason, Contingent)]
            if not (unknown and earlier and earlier.billed and earlier.whole.agrees):
                continue
            parts = _spanning(given, earlier.month)
            paid = [item for item in earlier.whole.items if item.part in parts][:FEW]
            for line in (each for entry in unknown for each in entry.billed if paid and is_movable(each)):
                item = next((item for item in paid if Entry([item], [line]).agrees and rates_agree(line, item)), None)
                if item:
                    paid.remove(item)
                    reason = f"{item.part} was billed in full for {earlier.month}, and it is owed once"
                    not_owed = NotOwed(item.charge, reason, because=(item,))
                    yield BilledBefore(line.line, not_owed, months=(month,), rank=BILLED_BEFORE)


@rule(Stage.PLACEMENT, common=True)
def other_month_of_reservation(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """A reservation that spans two months is neither left off nor extra while one of the two bills is not on file."""
    books = books_of(ledger)
    for pages in _with_reservations(given, books):
        for month, page in ((month, page) for month, page in pages.items() if page.open_parts):
            for other in (month.shift(-1), month.shift(1)):
                parts = _spanning(given, min(month, other))
                neighbour = pages.get(other)
                if not parts or (neighbour and neighbour.billed):
                    continue
                need = _OTHER_BILL.need(other)
                theirs = _owed_for(neighbour, parts)
                # A later month's increments are billed early only as a whole.
                over = Figure.between(ZERO if other < month else theirs, theirs)
                yield Pending(page.charges, need, over, months=(month,), rank=DOUBTS)
                short = Figure.between(-_owed_for(page, parts), ZERO)
                yield Pending(page.charges, need, short, parts, months=(month,), rank=DOUBTS)
                for amount in _deferrable(given, page, parts):
                    near = Figure(-amount - _NEAR, -amount + _NEAR)
                    yield Pending(page.charges, need, near, months=(month,), rank=DOUBTS)


def _deferrable(given: Given, page: Page, parts: frozenset[str]) -> set[Decimal]:
    """What a line for several amounts lacks if reservations are billed in the other month, whole or by the day."""
    reservations = {f"reservation {each.id}": each for each in given.case.reservations or ()}
    items = grouped((item for item in page.whole.items if item.part in parts), lambda item: item.part)
    whole = [sum((item.amount.value or ZERO for item in own), ZERO) for own in items.values()]
    shares = [_share_after(reservations[own[0].part], page.month) for own in items.values()]
    by_days = [amount * share for amount, share in zip(whole, shares, strict=True)]
    return {amount for each in (whole, by_days) for amount in (*each[:FEW], sum(each, ZERO)) if amount}


def _share_after(reservation: Reservation, month: Month) -> Decimal:
    """How much of the increments that start in a month lies after it."""
    before = sum(increments_in(reservation, each) for each in month_of(reservation.start).through(month.shift(-1)))
    start = increment_start(reservation, before)
    end = increment_start(reservation, before + increments_in(reservation, month))
    return Decimal(max(end - month.hours.stop, 0)) / (end - start)
