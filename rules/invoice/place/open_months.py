"""Differences that a bill which is not on file, or a month whose amount is not known, could explain."""

from collections.abc import Iterator, Mapping

from auditor.case.readers.spellings.wording import is_correction, is_estimate
from auditor.case.terms.needs import interpretation
from auditor.core.charges import CREDITS, ENERGY
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.money import CENT, ZERO
from auditor.core.needs import Need, RecordKind
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.hindsight import Ledger

from ...common.facts import UnpricedCharge
from ..explain.differences import Cause
from ..explain.other_months import Pending
from ..group.accounts import BILL
from ..group.entries import Entry, outside
from ..group.search import FEW
from ..identify.lines import Billed, sum_of
from ..kinds import AFTER_THE_FACT, MAIN_CHARGE
from .arrears import LAGS, fit_of, habits_of, is_after_the_fact, on_time
from .books import DOUBTS, Page, books_of, is_movable
from .late_lines import strays

_RATE: tuple[Cause, ...] = ("rate",)
_ANY = Figure.unknown()
# How many months back a line with no word of its month is thought to reach, where nothing shows which it is for.
_REACH = 2

_LATE = BILL.because("The bills carry this charge late, and the invoice for {months} is not on file.")
_EARLIER = BILL.because("The line may be for {months}, whose invoice is not on file.")
_REVERSED = RecordKind(
    "what-a-credit-reverses",
    "Word of which month the credit on the invoice for {months} is for.",
    "The invoice for {months} credits just this amount, and does not say for which month.",
    keys=("invoices",),
)
_UNDER_EACH = interpretation(
    "shared_charges",
    "Word of whether Southwestern bills the charge under each schedule.",
    "The bills carry the charge under both schedules, as another interpretation allows.",
)
_MAY_BE_TRUED_UP = RecordKind(
    "word-of-an-estimate",
    "Word of whether the energy billed for {months} was an estimate.",
    "The kWh by which {months} and {later} differ cancel, as those of an estimate and its true-up do.",
    keys=("invoices",),
)
_TRUE_UP = BILL.because("The line is an estimate, and the invoice for {months}, with its true-up, is not on file.")


def _pending(page: Page, need: Need, bounds: Figure = _ANY, also: tuple[Cause, ...] = ()) -> Pending:
    return Pending(page.charges, need, bounds, also=also, months=(page.month,), rank=DOUBTS)


def _on_file(pages: Mapping[Month, Page], month: Month) -> bool:
    return month in pages and pages[month].billed


@rule(Stage.PLACEMENT, common=True)
def late_bill_not_on_file(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """Of a charge that comes late, the last month's is not left off, nor is the first bill's line an extra one."""
    books = books_of(ledger)
    habits = habits_of(given, books)
    for charges, pages in books.differing():
        for month, page in ((month, page) for month, page in pages.items() if page.parts):
            lag = habits.get(charges) or 1
            after = month.shift(lag)
            before = month.shift(-lag)
            set_aside = is_after_the_fact(charges) and any(after in bill.months for bill in given.case.set_aside)
            unplaced = any(map(is_movable, page.lines))
            if charges in habits and unplaced and not _on_file(pages, before):
                if not given.hourly.service.begins_after(before):
                    yield _pending(page, _LATE.need(before), also=_RATE)
            elif (charges in habits or set_aside) and not page.lines and not _on_file(pages, after):
                yield _pending(page, _LATE.need(after))


@rule(Stage.PLACEMENT, common=True)
def month_before_not_known(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """A penalty or credit that is never right in its own month could be for an earlier one that is unknown."""
    books = books_of(ledger)
    for charges, pages in books.differing():
        if not is_after_the_fact(charges) or on_time(pages)[0]:
            continue
        fits = (fit_of(given, pages, lag) for lag in LAGS)
        unknown = next((fit.unknown for fit in fits if fit.unknown and not fit.wrong), [])
        for page in (page for page in pages.values() if page.open_parts and unknown):
            nearest = min(unknown, key=lambda each: abs((each.month.first_day - page.month.first_day).days))
            yield from (_pending(page, need, also=_RATE) for need in nearest.allowed.needs[:1])
        for month, page in pages.items():
            earlier = pages.get(month.shift(-1))
            rates = {item.rate for item in earlier.whole.items} if earlier else set()
            wrong = [part.found.compared for part in page.parts if part.cause == "rate"]
            if earlier and any(each.right.known_quantity is None and set(each.wrong_rates) <= rates for each in wrong):
                yield from (
                    _pending(page, need, also=_RATE) for need in (*earlier.allowed.needs, *page.allowed.needs)[:1]
                )


@rule(Stage.PLACEMENT, common=True)
def may_settle_an_earlier_month(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """A line that its own month does not call for could settle a month whose amount is unknown or bill is missing."""
    books = books_of(ledger)
    for charges, pages in books.differing():
        for month, page in ((month, page) for month, page in pages.items() if page.open_parts):
            before = month.shift(-1)
            extra = [each for each in strays(page) if not _is_under_both_schedules(page, each)]
            yield from _if_unknown(page, [pages.get(month.shift(-back)) for back in range(1, _REACH + 1)], extra)
            if _on_file(pages, before) or given.hourly.service.begins_after(before):
                continue
            earlier = pages.get(before)
            owed = earlier and is_after_the_fact(charges) and Entry(earlier.whole.items, page.loose).agrees
            if (owed and page.loose) or any(is_correction(each.line.wording) for each in extra):
                yield _pending(page, _EARLIER.need(before), also=_RATE if owed else ())


def _is_under_both_schedules(page: Page, line: Billed) -> bool:
    """The same amount under the other schedule is its own month's charge again, and no earlier month's."""
    others = (each for each in page.lines if each.families and each.families != line.families)
    return bool(line.families) and any(each.figures == line.figures for each in others)


@rule(Stage.PLACEMENT, common=True)
def may_be_owed_under_each(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """A charge of unknown size that most bills carry under both schedules follows that option, unless it is pinned."""
    for charges, pages in books_of(ledger).differing():
        if charges.isdisjoint(("transformation", "power_factor")) or "shared_charges" in given.setting.interpretations:
            continue
        billed = [page for page in pages.values() if page.lines]
        twice = [page for page in billed if any(_is_under_both_schedules(page, x) for x in page.lines[:FEW])]
        for page in twice if len(twice) * 2 > len(billed) else ():
            if page.whole.owed.value is None:
                yield _pending(page, _UNDER_EACH.need(), Figure(ZERO, None), ("repeated",))


def _if_unknown(page: Page, earlier: list[Page | None], extra: list[Billed]) -> Iterator[Pending]:
    amount = sum_of(extra)
    for each in filter(None, earlier if amount else ()):
        unsure = each.billed and each.whole.items and not each.whole.agrees
        bounds = each.whole.allowed
        if unsure and bounds.needs and not outside(bounds, each.whole.amount + amount, each.whole.slack):
            late = is_after_the_fact(page.charges)
            yield _pending(
                page, bounds.needs[0], Figure.between(min(amount, ZERO), max(amount, ZERO)), also=_RATE if late else ()
            )
            yield from [_pending(each, bounds.needs[0])] if each.parts else ()


@rule(Stage.PLACEMENT, common=True)
def unknown_amount_billed_later(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """An amount that is not known, and that has no line, may be the next bill's further line or be netted into one."""
    for charges, pages in books_of(ledger).differing():
        credits = [charge for charge in CREDITS if MAIN_CHARGE[charge] in charges]
        for month, page in pages.items():
            earlier = pages.get(month.shift(-1))
            if not (earlier and earlier.billed):
                continue
            # Under a schedule with no text, a charge with no line has no entry.
            needs = earlier.whole.owed.needs or (earlier.allowed.needs if page.whole.owed.needs else ())
            if needs and not earlier.lines and len(page.lines) > 1 and charges.isdisjoint(AFTER_THE_FACT):
                yield _pending(page, needs[0], Figure(ZERO, None), ("repeated",))
                yield _pending(earlier, needs[0])
            credited = {-each.amount for each in page.reconciled.statement.reversals if set(each.charges) <= charges}
            if needs and not page.lines and any(part.amount in credited for part in earlier.parts):
                yield _pending(earlier, _REVERSED.need(month), Figure(ZERO, None), ("repeated",))
            for account in map(earlier.reconciled.statement.account, credits):
                credit = Entry([item for item in account.items if not isinstance(item, UnpricedCharge)]).owed
                if credit.needs and not account.billed:
                    yield _pending(page, credit.needs[0], credit.widest, ("arithmetic",))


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


@rule(Stage.PLACEMENT, common=True)
def trued_up_at_unknown_rates(given: Given, ledger: Ledger) -> Iterator[Pending]:
    """Where the rates are not known, kWh that the next bill just makes good may be an estimate and its true-up."""
    for charges, pages in books_of(ledger).differing():
        for month, page in pages.items() if charges.issubset(ENERGY) else ():
            later = pages.get(month.shift(1))
            pair = (page, later) if later and page.whole.owed.needs else ()
            off = [sum((part.amount for part in each.parts if part.cause == "quantity"), ZERO) for each in pair]
            if off and all(off) and abs(sum(off, ZERO)) <= sum((each.whole.slack for each in pair), 2 * CENT):
                yield from (_pending(each, _MAY_BE_TRUED_UP.need(month, later=month.shift(1))) for each in pair)
