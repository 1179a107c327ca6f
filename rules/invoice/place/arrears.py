"""Charges that the bills carry a month or two late as a habit."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from auditor.core.clock import Month
from auditor.core.money import CENT, ZERO
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.hindsight import Ledger

from ..group.entries import Entry, outside
from ..group.search import adding_up
from ..identify.lines import Billed, Placement, sum_of
from ..kinds import AFTER_THE_FACT
from .books import IN_ARREARS, Books, Charges, Page, books_of, is_movable, moved, runs_that_cancel

LAGS = (1, 2)


class Fit(NamedTuple):
    """How the months come out if each bill's lines are for the month `lag` before it.

    `unknown` holds the months that their lines neither bear out nor contradict. `beyond` counts the lines and the
    amounts whose other half is on no bill on file.
    """

    lag: int
    right: int
    wrong: int
    unknown: list[Page]
    beyond: int


def _late_lines(pages: Mapping[Month, Page], page: Page, lag: int) -> dict[Billed, Decimal]:
    """How much of each line is for the earlier month. A bill that catches up carries its own month's as well."""
    carrier = pages.get(page.month.shift(lag))
    earlier = pages.get(page.month.shift(-lag))
    lines = [each for each in page.lines if is_movable(each)]
    amounts = [(each, each.amount) for each in lines]
    catches_up = page.whole.items and page.loose and not (carrier and carrier.lines)
    if not (earlier and catches_up and is_after_the_fact(page.charges)):
        return dict(amounts)
    own = page.whole.owed.value or ZERO
    owed = earlier.whole.owed.value or ZERO
    staying = adding_up(amounts, own, page.whole.slack) if own else []
    if not staying and owed and (late := adding_up(amounts, owed, page.whole.slack + earlier.whole.slack)):
        return {each: each.amount for each in late}
    if not staying and own and owed and abs(sum_of(lines) - own - owed) < abs(sum_of(lines) - owed):
        return {min(lines, key=lambda each: abs(each.amount - owed)): owed}
    return {each: each.amount for each in page.loose if each not in staying}


def _pieces(amounts: Mapping[Billed, Decimal]) -> list[Billed]:
    return [
        each if amount == each.amount else replace(each, line=replace(each.line, amount=amount))
        for each, amount in amounts.items()
        if amount
    ]


def fit_of(given: Given, pages: Mapping[Month, Page], lag: int, give_up_at: int | None = None) -> Fit:
    """The count stops once `give_up_at` months are wrong."""
    count = dict.fromkeys(("right", "wrong", "beyond"), 0)
    unknown = []
    for month, page in pages.items():
        if give_up_at is not None and count["wrong"] >= give_up_at:
            break
        if not page.billed:
            continue
        late = _late_lines(pages, page, lag)
        earlier = pages.get(month.shift(-lag))
        if late and not (earlier and earlier.billed):
            count["wrong" if given.hourly.service.begins_after(month.shift(-lag)) else "beyond"] += 1
        carrier = pages.get(month.shift(lag))
        lines = _pieces({each: each.amount - late.get(each, ZERO) for each in page.lines})
        if not (carrier and carrier.billed):
            count["beyond"] += bool(page.whole.owed.value and not lines)
            continue
        entry = Entry(page.whole.items, [*lines, *_pieces(_late_lines(pages, carrier, lag))])
        if entry.agrees:
            count["right"] += bool(entry.amount)
        elif outside(page.allowed, entry.amount, entry.slack) or (page.open_parts and not entry.billed):
            count["wrong"] += 1
        elif entry.billed:
            unknown.append(page)
    return Fit(lag, count["right"], count["wrong"], unknown, count["beyond"])


def on_time(pages: Mapping[Month, Page]) -> tuple[int, int]:
    """How many months their own bill gets right, and how many it does not."""
    own = (page for page in pages.values() if any(map(is_movable, page.lines)) and page.whole.amount)
    return sum(page.whole.agrees for page in own), sum(bool(page.open_parts) for page in pages.values())


def is_after_the_fact(charges: Charges) -> bool:
    return charges.issubset(AFTER_THE_FACT)


def habits_of(given: Given, books: Books) -> dict[Charges, int]:
    """The lag with which a charge is first billed, where that is so more often than it is billed on time."""
    habits: dict[Charges, int] = {}
    if not books.has_late_lines:
        return habits
    for charges, pages in books.pages.items():
        lags = Counter[int]()
        for page in (page for page in pages.values() if page.billed and page.lines):
            lag = min(each.months_late for each in page.lines)
            lags[lag] += bool(lag) or page.whole.agrees
        if (lag := max(lags, key=lambda lag: (lags[lag], -lag), default=0)) in LAGS:
            habits[charges] = lag
    for charges, pages in books.pages.items():
        shared = [lag for others, lag in habits.items() if is_after_the_fact(others)]
        if shared and charges not in habits and is_after_the_fact(charges) and not on_time(pages)[0]:
            habits[charges] = min(shared)
    return habits


@rule(Stage.PLACEMENT, common=True)
def billed_in_arrears(given: Given, ledger: Ledger) -> Iterator[Placement]:
    """Where a charge's lines fit the month before theirs better than their own, they all belong to it.

    A penalty or credit that is never right in its own month needs no exact fit, so an error in a late line is found.
    """
    books = books_of(ledger)
    habits = habits_of(given, books)
    for charges, pages in books.differing():
        right, wrong = on_time(pages)
        if right + 1 >= len(pages) and not is_after_the_fact(charges):
            continue
        if all(fit_of(given, pages, lag, wrong).wrong >= wrong for lag in LAGS):
            continue
        fit = min((fit_of(given, pages, lag) for lag in LAGS), key=lambda fit: (-fit.right, fit.wrong + fit.beyond))
        proven = fit.right > right + (not is_after_the_fact(charges)) and fit.wrong < wrong
        # Equal penalties fit either month, and only arrears leave none of them unbilled.
        proven = proven or (is_after_the_fact(charges) and fit.right >= right > 0 and not fit.wrong)
        doubts = len(fit.unknown) + (0 if habits.get(charges) == fit.lag else fit.beyond)
        likely = is_after_the_fact(charges) and not right and not fit.unknown and fit.wrong + doubts < wrong
        # Differences that cancel have an exact explanation, which comes first.
        likely = likely and not any(runs_that_cancel(pages))
        for month, page in pages.items() if proven or likely else ():
            earlier = pages.get(month.shift(-fit.lag))
            if page.billed and earlier and earlier.billed:
                reason = "The bills carry this charge in arrears."
                for line, amount in _late_lines(pages, page, fit.lag).items():
                    yield moved(IN_ARREARS, line, earlier.month, amount, reason, slack=CENT * (amount != line.amount))
