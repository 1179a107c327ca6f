"""Charges that the bills carry a month or two late as a habit."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from auditor.case.readers.spellings.wording import is_correction, is_estimate
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.money import CENT, ZERO
from auditor.core.needs import Need
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.hindsight import Ledger

from ..explain.other_months import Pending
from ..group.accounts import BILL
from ..group.entries import Entry, outside
from ..group.search import adding_up
from ..identify.lines import Billed, Placement, sum_of
from ..kinds import AFTER_THE_FACT, MAIN_CHARGE
from .books import DOUBTS, IN_ARREARS, Books, Charges, Page, books_of, is_movable, moved
from .late_lines import strays

_LAGS = (1, 2)
_ANY = Figure.unknown()
# How many months back a line with no word of its month is thought to reach, where nothing shows which it is for.
_REACH = 2

_LATE = BILL.because("The bills carry this charge late, and the invoice for {months} is not on file.")
_EARLIER = BILL.because("The line may be for {months}, whose invoice is not on file.")
_TRUE_UP = BILL.because("The line is an estimate, and the invoice for {months}, with its true-up, is not on file.")


class _Fit(NamedTuple):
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
    if not (earlier and catches_up and _is_after_the_fact(page.charges)):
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
    return [replace(each, line=replace(each.line, amount=amount)) for each, amount in amounts.items() if amount]


def _fit(given: Given, pages: Mapping[Month, Page], lag: int) -> _Fit:
    count = Counter[str]()
    unknown = []
    for month, page in pages.items():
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
    return _Fit(lag, count["right"], count["wrong"], unknown, count["beyond"])


def _on_time(pages: Mapping[Month, Page]) -> tuple[int, int]:
    """How many months their own bill gets right, and how many it does not."""
    own = (page for page in pages.values() if any(map(is_movable, page.lines)) and page.whole.amount)
    return sum(page.whole.agrees for page in own), sum(bool(page.open_parts) for page in pages.values())


def _is_after_the_fact(charges: Charges) -> bool:
    return charges.issubset(AFTER_THE_FACT)


def _habits(given: Given, books: Books) -> dict[Charges, int]:
    """The lag with which a charge is first billed, where that is so more often than it is billed on time."""
    habits = {}
    for charges, pages in books.pages.items():
        lags = Counter[int]()
        for page in (page for page in pages.values() if page.billed and page.lines):
            lag = min(each.months_late for each in page.lines)
            lags[lag] += bool(lag) or page.whole.agrees
        if (lag := max(lags, key=lambda lag: (lags[lag], -lag), default=0)) in _LAGS:
            habits[charges] = lag
    for charges, pages in books.pages.items():
        shared = [lag for others, lag in habits.items() if _is_after_the_fact(others)]
        if shared and charges not in habits and _is_after_the_fact(charges) and not _on_time(pages)[0]:
            habits[charges] = min(shared)
    return habits


@rule(Stage.PLACEMENT, common=True)
def billed_in_arrears(given: Given, ledger: Ledger) -> Iterator[Placement]:
    """Where a charge's lines fit the month before theirs better than their own, they all belong to it.

    A penalty or credit that is never right in its own month needs no exact fit, so an error in a late line is found.
    """
    books = books_of(ledger)
    habits = _habits(given, books)
    for charges, pages in books.differing():
        right, wrong = _on_time(pages)
        fit = min((_fit(given, pages, lag) for lag in _LAGS), key=lambda fit: (-fit.right, fit.wrong + fit.beyond))
        proven = fit.right > right + (not _is_after_the_fact(charges)) and fit.wrong < wrong
        doubts = len(fit.unknown) + (0 if habits.get(charges) == fit.lag else fit.beyond)
        likely = _is_after_the_fact(charges) and not right and not fit.unknown and fit.wrong + doubts < wrong
        for month, page in pages.items() if proven or likely else ():
            earlier = pages.get(month.shift(-fit.lag))
            if page.billed and earlier and earlier.billed:
                reason = "The bills carry this charge in arrears."
                for line, amount in _late_lines(pages, page, fit.lag).items():
                    yield moved(IN_ARREARS, line, earlier.month, amount, reason, slack=CENT * (amount != line.amount))


def _pending(page: Page, need: Need, bounds: Figure = _ANY, *, rates: bool = False) -> Pending:
    return Pending(page.charges, need, bounds, rates=rates, months=(page.month,), rank=DOUBTS)


def _on_file(pages: Mapping[Month, Page], month: Month) -> bool:
    return month in pages and pages[month].billed


@rule(Stage.PLACEMENT, common=True)
def late_bill_not_on_file(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """Of a charge that comes late, the last month's is not left off, nor is the first bill's line an extra one."""
    books = books_of(ledger)
    habits = _habits(given, books)
    for charges, pages in books.differing():
        for month, page in ((month, page) for month, page in pages.items() if page.parts):
            lag = habits.get(charges) or 1
            after = month.shift(lag)
            before = month.shift(-lag)
            set_aside = _is_after_the_fact(charges) and any(after in bill.months for bill in given.case.set_aside)
            unplaced = any(map(is_movable, page.lines))
            if charges in habits and unplaced and not _on_file(pages, before):
                if not given.hourly.service.begins_after(before):
                    yield _pending(page, _LATE.need(before), rates=True)
            elif (charges in habits or set_aside) and not page.lines and not _on_file(pages, after):
                yield _pending(page, _LATE.need(after))


@rule(Stage.PLACEMENT, common=True)
def month_before_not_known(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """A penalty or credit that is never right in its own month could be for an earlier one that is unknown."""
    books = books_of(ledger)
    for charges, pages in books.differing():
        if not _is_after_the_fact(charges) or _on_time(pages)[0]:
            continue
        fits = (_fit(given, pages, lag) for lag in _LAGS)
        unknown = next((fit.unknown for fit in fits if fit.unknown and not fit.wrong), [])
        for page in (page for page in pages.values() if page.open_parts and unknown):
            nearest = min(unknown, key=lambda each: abs((each.month.first_day - page.month.first_day).days))
            yield from (_pending(page, need, rates=True) for need in nearest.allowed.needs[:1])
        for month, page in pages.items():
            earlier = pages.get(month.shift(-1))
            rates = {item.rate for item in earlier.whole.items} if earlier else set()
            wrong = [part.found.compared for part in page.parts if part.cause == "rate"]
            if earlier and any(each.right.known_quantity is None and set(each.wrong_rates) <= rates for each in wrong):
                yield from (
                    _pending(page, need, rates=True) for need in (*earlier.allowed.needs, *page.allowed.needs)[:1]
                )


@rule(Stage.PLACEMENT, common=True)
def may_settle_an_earlier_month(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """A line that its own month does not call for could settle a month whose amount is unknown or bill is missing."""
    books = books_of(ledger)
    for charges, pages in books.differing():
        folded = [
            books.of(charge) for charge, main in MAIN_CHARGE.items() if main in charges and charge in AFTER_THE_FACT
        ]
        for month, page in ((month, page) for month, page in pages.items() if page.open_parts):
            before = month.shift(-1)
            extra = list(strays(page))
            yield from _if_unknown(page, [pages.get(month.shift(-back)) for back in range(1, _REACH + 1)], extra)
            for credit in filter(None, (each.get(before) for each in folded)):
                if credit.whole.items and credit.whole.owed.value is None and not credit.lines:
                    yield _pending(page, credit.allowed.needs[0], credit.whole.allowed, rates=True)
            if _on_file(pages, before) or given.hourly.service.begins_after(before):
                continue
            earlier = pages.get(before)
            owed = earlier and _is_after_the_fact(charges) and Entry(earlier.whole.items, page.loose).agrees
            if (owed and page.loose) or any(is_correction(each.line.wording) for each in extra):
                yield _pending(page, _EARLIER.need(before), rates=bool(owed))


def _if_unknown(page: Page, earlier: list[Page | None], extra: list[Billed]) -> Iterator[Pending]:
    amount = sum_of(extra)
    for each in filter(None, earlier if amount else ()):
        unsure = each.billed and each.whole.items and not each.whole.agrees
        bounds = each.whole.allowed
        if unsure and bounds.needs and not outside(bounds, each.whole.amount + amount, each.whole.slack):
            late = _is_after_the_fact(page.charges)
            yield _pending(page, bounds.needs[0], Figure.between(min(amount, ZERO), max(amount, ZERO)), rates=late)
            yield from [_pending(each, bounds.needs[0])] if each.parts else ()


@rule(Stage.PLACEMENT, common=True)
def estimate_awaits_true_up(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """A line that calls itself an estimate is not wrong until a later bill fails to true it up."""
    books = books_of(ledger)
    for _, pages in books.differing():
        for month, page in pages.items():
            after = month.shift(1)
            later = pages.get(after)
            if page.open_parts and any(is_estimate(each.line.wording) for each in page.lines):
                if not (later and later.billed):
                    yield _pending(page, _TRUE_UP.need(after))
                elif later.whole.owed.value is None:
                    yield _pending(page, later.whole.owed.needs[0])
