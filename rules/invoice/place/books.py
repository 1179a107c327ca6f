"""All the months side by side: what each was billed, what it owes, and what it left open. It holds no rule."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

from auditor.core.cached import cached_property
from auditor.core.clock import Month
from auditor.core.figures import Figure, total
from auditor.core.money import CENT, ZERO
from auditor.engine.hindsight import Ledger, OtherInterpretation

from ..explain.differences import ON_ITS_FACE, Differences, Part
from ..group.entries import Entry
from ..group.matched import Reconciled
from ..group.search import grouped
from ..identify.lines import Billed, Placement

Charges = frozenset[str]
_LONGEST_RUN = 36
_LONGEST_PAUSE = 3

# The order in which lines are placed, surest first. Doubts come last, when no line is left to move.
IN_ARREARS, LEFT_OPEN, UNNAMED, IN_PARTS, SPANNING, WITHIN_A_LINE, NEARLY, BILLED_BEFORE, DOUBTS = range(9)


def is_movable(billed: Billed) -> bool:
    """A line that names its month, or has been placed once, stays where it is."""
    return not billed.months_late and bool(billed.amount)


def moved(
    rank: int, billed: Billed, to: Month, amount: Decimal, reason: str, *, corrects: bool = False, slack: Decimal = ZERO
) -> Placement:
    return Placement(billed.line, to, amount, corrects, reason, slack, months=(billed.line.month, to), rank=rank)


@dataclass(eq=False)
class Page:
    """One month of some charges that share lines. `billed` is false where the month's bill is not on file."""

    month: Month
    charges: Charges
    billed: bool
    entries: Sequence[Entry]
    parts: Sequence[Part]
    reconciled: Reconciled

    @cached_property
    def lines(self) -> list[Billed]:
        return [each for entry in self.entries for each in entry.billed]

    @cached_property
    def whole(self) -> Entry:
        if len(self.entries) == 1 and self.entries[0].items and not self.entries[0].reason:
            return self.entries[0]
        return Entry([item for entry in self.entries for item in entry.items], self.lines)

    @cached_property
    def allowed(self) -> Figure:
        """All that could be owed, whatever the missing records say. An event that is not on file is not supposed."""
        accounts = [self.reconciled.statement.account(charge) for charge in sorted(self.charges)]
        needs = [reason.need for account in accounts for reason in account.contingent]
        needs = [need for need in needs if not any(key.startswith("events.") for key in need.kind.keys)]
        taken = set(self.whole.items)
        others = (item.amount.widest for account in accounts for item in account.items if item not in taken)
        return Figure.unknown(*needs) if needs else total([self.whole.allowed, *others])

    @cached_property
    def open_parts(self) -> list[Part]:
        """The parts that a line in the wrong month could cause."""
        return [part for part in self.parts if part.cause not in ON_ITS_FACE or part.cause == "repeated"]

    @cached_property
    def difference(self) -> Decimal | None:
        return ZERO if self.whole.agrees else self.whole.difference

    @cached_property
    def is_rounded(self) -> bool:
        return any(each.rounding for each in self.lines)

    @cached_property
    def loose(self) -> list[Billed]:
        """The lines that could move: those that their own month does not bear out."""
        return [each for entry in self.entries if not entry.agrees for each in entry.billed if is_movable(each)]


@dataclass(eq=False)
class Books:
    """For each set of charges that share lines, its page of each month in order."""

    pages: Mapping[Charges, Mapping[Month, Page]]

    @cached_property
    def has_late_lines(self) -> bool:
        entries = (entry for pages in self.pages.values() for page in pages.values() for entry in page.entries)
        return any(each.months_late for entry in entries for each in entry.billed)

    def differing(self) -> Iterator[tuple[Charges, Mapping[Month, Page]]]:
        return ((charges, pages) for charges, pages in self.pages.items() if any(page.parts for page in pages.values()))

    def of(self, charge: str) -> Mapping[Month, Page]:
        return next((pages for charges, pages in self.pages.items() if charge in charges), {})


_OPENED: WeakKeyDictionary[Ledger, Books] = WeakKeyDictionary()


def books_of(ledger: Ledger) -> Books:
    if ledger not in _OPENED:
        _OPENED[ledger] = _opened(ledger)
    return _OPENED[ledger]


def _opened(ledger: Ledger) -> Books:
    """Charges that share a collective line in any month are followed together."""
    months: dict[Month, Reconciled] = {}
    parts: dict[Month, Sequence[Part]] = {}
    explained: set[str] = set()
    for month, facts in sorted(ledger.months.items()):
        for fact in facts:
            if isinstance(fact, Reconciled) and not fact.statement.superseded:
                months[month] = fact
            elif isinstance(fact, Differences) and not fact.statement.superseded:
                parts[month] = fact.parts
            elif isinstance(fact, OtherInterpretation):
                explained.update(fact.shifts)
    entries = [entry for each in months.values() for entry in each.entries]
    sets = _sharing({*(entry.charges[:1] for entry in entries), *(x.charges for e in entries for x in e.billed)})
    pages: dict[Charges, dict[Month, Page]] = {charges: {} for charges in sorted(set(sets.values()), key=sorted)}
    for month, reconciled in months.items():
        own = grouped(reconciled.entries, lambda entry: sets[entry.charges[0]])
        wrong = grouped(parts.get(month, ()), lambda part: sets[part.found.entry.charges[0]])
        billed = reconciled.statement.checked and not reconciled.statement.lacking
        for charges, of_charges in pages.items():
            found = wrong.get(charges, []) if billed and explained.isdisjoint(charges) else []
            of_charges[month] = Page(month, charges, billed, own.get(charges, []), found, reconciled)
    return Books(pages)


def _sharing(named: Iterable[tuple[str, ...]]) -> dict[str, Charges]:
    sets: dict[str, Charges] = {}
    for charges in named:
        union = frozenset(charges).union(*(sets.get(charge, ()) for charge in charges))
        sets.update(dict.fromkeys(union, union))
    return sets


class Carry(NamedTuple):
    """What a page holds of an `earlier` one, and how far the rounding of earlier bills can have moved that."""

    earlier: Page
    page: Page
    amount: Decimal
    slack: Decimal


def runs_that_cancel(pages: Mapping[Month, Page]) -> Iterator[list[Carry]]:
    """Runs of differing months, none long after the last, whose differences add up to nothing."""
    run: list[Page] = []
    for month, page in pages.items():
        if not page.billed or not page.difference:
            continue
        run = [*run[-_LONGEST_RUN:], page] if run and run[-1].month >= month.shift(-_LONGEST_PAUSE) else [page]
        net = page.difference
        slack = page.whole.slack
        for start in reversed(range(len(run) - 1)):
            net += run[start].difference or ZERO
            slack += run[start].whole.slack
            if abs(net) <= slack + (CENT if slack or page.is_rounded else ZERO):
                differences = [each.difference or ZERO for each in run[start:]]
                slacks = [each.whole.slack for each in run[start:]]
                pairs = enumerate(pairwise(run[start:]), 1)
                yield [Carry(*pair, -sum(differences[:at], ZERO), sum(slacks[:at], CENT)) for at, pair in pairs]
                run = []
                break
