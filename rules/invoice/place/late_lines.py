"""Lines that settle what an earlier month left open, with no word of the month."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice

from auditor.case.readers.spellings.wording import is_correction, says_something
from auditor.core.charges import CREDITS
from auditor.core.clock import Month
from auditor.core.money import ZERO, cents
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.hindsight import Ledger

from ..group.entries import Entry, outside, to_the_dollar
from ..group.products import price_of, total_quantity
from ..group.search import FEW, Index, adding_up, grouped
from ..identify.lines import Billed, Placement, sum_of
from ..kinds import AFTER_THE_FACT
from .books import IN_PARTS, LEFT_OPEN, NEARLY, UNNAMED, Page, books_of, is_movable, moved

# The most lines of one charge and month of which some are tried together, and the most months that they are tried on.
_MOST_TOGETHER = 8
_MOST_MONTHS = 24


@dataclass(eq=False)
class _Gap:
    """What a further line would have to be, to put an entry right. It `corrects` one that has a line already."""

    month: Month
    amount: Decimal
    slack: Decimal
    corrects: bool
    charges: tuple[str, ...]
    points: frozenset[str | None]

    def takes(self, line: Billed) -> bool:
        here = line.point is None or not self.points.isdisjoint((line.point, None))
        return here and not set(line.charges).isdisjoint(self.charges)


def _gaps(page: Page, gone: Mapping[Billed, None]) -> Iterator[_Gap]:
    """What the month leaves open once the lines that are `gone` have left it."""
    proven = grouped((part for part in page.parts if not part.floor), lambda part: part.found.entry)
    for entry in page.entries if page.billed else ():
        if not gone and entry.billed and entry.agrees:
            continue
        left = replace(entry, billed=[each for each in entry.billed if each not in gone]) if gone else entry
        if entry.owed.value is None:
            amount = -sum((part.amount for part in proven.get(entry, ())), ZERO)
            yield from [_gap(page.month, entry, amount)] if amount else ()
        elif not left.billed:
            yield from (_gap(page.month, Entry([item]), item.amount.value) for item in entry.items if item.amount.value)
        elif not left.agrees:
            yield _gap(page.month, left, _owed_at_billed_rate(left) - left.amount)


def _owed_at_billed_rate(entry: Entry) -> Decimal:
    """A true-up of the quantity leaves standing a rate that a missing notice could explain."""
    right = price_of(entry.items, entry.billed)
    rates = {each.rate for each in entry.billed}
    rate = rates.pop() if len(rates) == 1 else None
    quantity = right.known_quantity
    lawful = rate and rate != right.rate and right.rate_bounds and not outside(right.rate_bounds, rate)
    if rate and lawful and quantity and total_quantity(entry.billed) != quantity:
        return cents(quantity * rate)
    return entry.owed.value or ZERO


def _gap(month: Month, entry: Entry, amount: Decimal) -> _Gap:
    points = frozenset(point for item in entry.concerns for point in (item.point, *item.covers)) or frozenset([None])
    # The rest of a reservation is no correction.
    corrects = bool(entry.billed) and not (amount > 0 and all(item.part for item in entry.items) and bool(entry.items))
    return _Gap(month, amount, entry.slack, corrects, entry.charges, points)


def _rounding(lines: Sequence[Billed], gaps: Sequence[_Gap]) -> Decimal:
    return sum((each.rounding for each in lines), ZERO) + sum((gap.slack for gap in gaps), ZERO)


@rule(Stage.PLACEMENT, common=True)
def left_open_earlier(given: Given, ledger: Ledger) -> Iterator[Placement]:
    """A line that is just what an earlier month left open belongs to that month, as do lines that together are."""
    books = books_of(ledger)
    reason = "It is just what that month's bill left open."
    for _, pages in books.differing():
        gaps: dict[_Gap, None] = {}
        index = Index(gaps)
        by_month: list[list[_Gap]] = []
        for page in pages.values():
            gone: dict[Billed, None] = {}
            for lines, settled in _settling(page, index, by_month, gaps, gone) if gaps else ():
                corrects = any(gap.corrects for gap in settled)
                yield from (moved(LEFT_OPEN, x, settled[0].month, x.amount, reason, corrects=corrects) for x in lines)
            by_month.append(list(_gaps(page, gone)))
            for gap in by_month[-1]:
                gaps[gap] = None
                index.add(gap, to_the_dollar(gap.amount))


def _settling(
    page: Page, index: Index[_Gap], by_month: Sequence[list[_Gap]], gaps: dict[_Gap, None], gone: dict[Billed, None]
) -> Iterator[tuple[list[Billed], list[_Gap]]]:
    def take(lines: list[Billed], settled: list[_Gap]) -> bool:
        # A charge that every month bears keeps a line for its own month.
        regular = page.charges.isdisjoint(AFTER_THE_FACT) and page.whole.items and page.whole.owed.value != 0
        could_be_own = sum_of(lines) * 2 > (page.whole.owed.value or 0)
        if not lines or (regular and could_be_own and len(gone) + len(lines) == len(page.lines)):
            return False
        gone.update(dict.fromkeys(lines))
        for gap in settled:
            del gaps[gap]
        return True

    for line in page.loose if page.billed else ():
        dollars = to_the_dollar(line.amount)
        near = [gap for gap in index.find(dollars, dollars - 1, dollars + 1) if gap.takes(line)]
        equal = [gap for gap in near if abs(gap.amount - line.amount) <= _rounding([line], [gap])]
        if equal and take([line], settled := [max(equal, key=lambda gap: gap.month)]):
            yield [line], settled
    for earlier in reversed(by_month[-_MOST_MONTHS:]) if page.billed and page.loose else ():
        still = [gap for gap in earlier if gap in gaps]
        for settled in [still, *([gap] for gap in still if 1 < len(still) <= _MOST_TOGETHER)] if still else ():
            lines = [x for x in page.loose if x not in gone and any(gap.takes(x) for gap in settled[:FEW])]
            if all(gap in gaps for gap in settled) and take(lines := _together(lines, settled), settled):
                yield lines, settled


def _together(lines: Sequence[Billed], gaps: Sequence[_Gap]) -> list[Billed]:
    whole = sum((gap.amount for gap in gaps), ZERO)
    if not lines or not whole:
        return []
    if abs(sum_of(lines) - whole) <= _rounding(lines, gaps):
        return list(lines)
    some = adding_up([(each, each.amount) for each in lines[:_MOST_TOGETHER]], whole, _rounding(lines, gaps))
    return some if abs(sum_of(some) - whole) <= _rounding(some, gaps) else []


def strays(page: Page) -> Iterator[Billed]:
    """The lines that their own month has no use for: it is right without them."""
    for entry in page.entries if page.billed else ():
        loose = [each for each in entry.billed if is_movable(each)]
        if entry.owed.value is None:
            yield from (each for each in loose if each.credit)
        elif not entry.items:
            yield from () if entry.twin else loose
        elif not entry.agrees and len(entry.billed) <= _MOST_TOGETHER:
            extra = adding_up([(each, each.amount) for each in loose], entry.difference or ZERO, entry.slack)
            yield from extra if len(extra) < len(entry.billed) or not entry.owed.value else ()


@rule(Stage.PLACEMENT, common=True)
def settled_in_parts(given: Given, ledger: Ledger) -> Iterator[Placement]:
    """A refund or a catch-up may come in parts, or cover several months. It goes to the oldest first.

    A further charge is placed so only if it calls itself a correction, or if such lines just make up what is open.
    """
    books = books_of(ledger)
    reason = "Its own month does not call for it, and that month's bill left it open."
    for _, pages in books.differing():
        found = {month: dict.fromkeys(strays(page)) for month, page in pages.items()}
        gaps = [gap for month, page in pages.items() for gap in _gaps(page, found[month])]
        lines = [line for own in found.values() for line in own]
        if len(gaps) > FEW * _MOST_MONTHS or len(lines) > FEW * _MOST_MONTHS:
            continue
        for refund in (True, False):
            own = [line for line in lines if (line.amount < 0) == refund]
            for line, gap, amount in _allotted(own, [gap for gap in gaps if (gap.amount < 0) == refund]):
                yield moved(IN_PARTS, line, gap.month, amount, reason, corrects=gap.corrects)


def _allotted(lines: Sequence[Billed], gaps: Sequence[_Gap]) -> Iterator[tuple[Billed, _Gap, Decimal]]:
    left = {gap: gap.amount for gap in gaps}
    allotted = defaultdict[Billed, list[tuple[_Gap, Decimal]]](list)
    for line in lines:
        able = [gap for gap in gaps if gap.month < line.line.month and left[gap] and gap.takes(line)]
        able = adding_up([(gap, left[gap]) for gap in able[-_MOST_TOGETHER:]], line.amount) or able
        rest = line.amount
        if able and abs(rest) <= abs(sum((left[gap] for gap in able), ZERO)) + _rounding([line], able):
            for gap in able:
                share = rest if gap is able[-1] else min(rest, left[gap], key=abs)
                left[gap] -= share
                rest -= share
                allotted[line] += [(gap, share)] if share else []
    for line, shares in allotted.items():
        is_refund = line.amount < 0 and line.charges[0] not in CREDITS
        made_up = all(abs(left[gap]) <= _rounding(lines, [gap]) for gap, _ in shares)
        if is_refund or made_up or is_correction(line.line.wording):
            yield from ((line, gap, share) for gap, share in shares)


@rule(Stage.PLACEMENT, common=True)
def late_line_with_an_error(given: Given, ledger: Ledger) -> Iterator[Placement]:
    """A further line that is nearly what the month before left open belongs to it, so that only its error is found."""
    books = books_of(ledger)
    reason = "It is a further line of about the size that that month's bill left open."
    for _, pages in books.differing():
        taken: set[Month] = set()
        for month, page in pages.items():
            earlier = pages.get(month.shift(-1))
            if not earlier or earlier.month in taken or not 0 < len(page.loose) <= FEW:
                continue
            entries = (entry for entry in page.entries if entry.difference and not entry.twin)
            further = [x for e in entries for x in sorted(e.billed, key=lambda x: -abs(x.amount))[bool(e.items) :]]
            pairs = [(x, gap) for gap in islice(_gaps(earlier, {}), FEW) for x in further if gap.takes(x)]
            near = [(x, gap) for x, gap in pairs if is_movable(x) and abs(x.amount - gap.amount) * 4 < abs(gap.amount)]
            if near:
                line, gap = min(near, key=lambda pair: abs(pair[0].amount - pair[1].amount))
                taken.add(month)
                yield moved(NEARLY, line, gap.month, line.amount, reason, corrects=gap.corrects)


@rule(Stage.PLACEMENT, common=True)
def unnamed_line_left_open(given: Given, ledger: Ledger) -> Iterator[Placement]:
    """A line that names no charge of its own month belongs to an earlier one that left just that amount open.

    It is taken for that charge only if it calls itself no more than a credit or a correction.
    """
    months = grouped((page for pages in books_of(ledger).pages.values() for page in pages.values()), lambda p: p.month)
    pages = sorted(months.values(), key=lambda own: own[0].month)
    lines = [e.billed[0] for own in pages for e in own[0].reconciled.unidentified if is_movable(e.billed[0])]
    left = [[gap for page in own if page.parts for gap in _gaps(page, {})] for own in pages] if lines else []
    for line in lines[: FEW * _MOST_MONTHS]:
        own = next((gaps for gaps in left if gaps and gaps[0].month == line.line.month), [])
        if any(_together([line], way) for way in (own, *([gap] for gap in own[:FEW]))):
            # Its own month lacks just as much.
            continue
        earlier = [gaps for gaps in left if gaps and gaps[0].month < line.line.month][-_MOST_MONTHS:]
        for gaps in reversed(earlier):
            able = [gap for gap in gaps[:FEW] if not line.charges or gap.takes(line)]
            ways = [*([gap] for gap in able), able, [gap for gap in able if gap.amount * line.amount > 0]]
            if settled := next((way for way in ways if way and _together([line], way)), None):
                gaps[:] = [gap for gap in gaps if gap not in settled]
                reason = "It is just what that month's bill left open."
                placement = moved(UNNAMED, line, settled[0].month, line.amount, reason, corrects=settled[0].corrects)
                charges = {gap.charges[0] for gap in settled}
                named = len(charges) == 1 and not says_something(line.line.wording)
                yield replace(placement, charge=charges.pop()) if named else placement
                break
