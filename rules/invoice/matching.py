"""Sets the lines of one charge against its expected amounts. It holds no rule, and never loses a line or an amount."""

from collections.abc import Sequence
from decimal import Decimal
from typing import TypeVar

from auditor.core.money import ZERO
from auditor.engine.expectations import Contingent, Expected

from ..common.facts import UnpricedCharge
from .accounts import Account, Reason
from .corrections import Billed
from .entries import (
    Entry,
    at_its_point,
    fits,
    quantities_agree,
    rates_agree,
    reason_for,
    same_figures,
    under_its_schedule,
)

Thing = TypeVar("Thing")
# Past this many partial sums, a subset that adds up is more likely chance than the bill's own grouping.
_MOST_SUMS = 512
# Two reservations or sales can be just alike, so where they are not known, equal lines of one invoice are no repeat.
_BY_THE_SALE = ("firm_transmission", "nonfirm_transmission", "excess_energy")


def match(account: Account) -> list[Entry]:
    matcher = _Matcher(account)
    for lines in _apart_from_copies([each for each in account.billed if not each.credit]):
        matcher.place(lines)
    entries = [*matcher.closed, *matcher.open, *(Entry([item]) for item in matcher.items), *matcher.surplus]
    placed = {item for entry in entries for item in entry.items}
    entries += [Entry([item]) for item in matcher.missing if item.certain and item not in placed]
    # A credit that is just some entry's error goes first, before another can take its place.
    credits = [each for each in account.billed if each.credit]
    for credit in sorted(credits, key=lambda each: all(entry.beyond != -each.line.amount for entry in entries)):
        entries = _credited(account, entries, credit)
    return entries


def _apart_from_copies(lines: list[Billed]) -> tuple[list[Billed], list[Billed]]:
    """A copy has the figures of a line on an earlier invoice, so it is the one to be left over."""
    if not lines or lines[0].line.invoice == lines[-1].line.invoice:
        return lines, []
    first: list[Billed] = []
    copies: list[Billed] = []
    for each in lines:
        originals = (other for other in first if other.line.invoice != each.line.invoice and each.alike(other))
        (copies if any(same_figures(each.line, other.line) for other in originals) else first).append(each)
    return first, copies


class _Matcher:
    """Lines and amounts that are still to be placed. Nothing more can join a `closed` entry."""

    def __init__(self, account: Account) -> None:
        self.account = account
        self.billed: list[Billed] = []
        self.missing = [item for item in account.items if isinstance(item, UnpricedCharge)]
        self.items = [item for item in account.items if not isinstance(item, UnpricedCharge)]
        self.closed: list[Entry] = []
        self.open: list[Entry] = []
        self.surplus: list[Entry] = []

    def place(self, lines: list[Billed]) -> None:
        """The surest matches are made first: equal amounts, then equal sums, then the nearest."""
        self.billed = lines
        exact = (self.unpriced, self.equal, self.split, self.merged, self.equal_however_labelled)
        for step in (*exact, self.unnamed, self.by_quantity, self.nearest, self.leftovers):
            if self.billed:
                step()
        if lines and self.open:
            entries = _netted(self.account, [*self.open, *(Entry([item]) for item in self.items)])
            self.open = [entry for entry in entries if entry.billed]
            self.items = [entry.items[0] for entry in entries if not entry.billed]

    def take(self, into: list[Entry], items: Sequence[Expected], billed: Sequence[Billed]) -> None:
        into.append(Entry(list(items), list(billed)))
        taken = set(map(id, billed))
        self.items = [item for item in self.items if item not in items]
        self.billed = [each for each in self.billed if id(each) not in taken]

    def agree(self, billed: Billed, item: Expected) -> bool:
        return rates_agree(billed, item) and fits(self.account, billed, item)

    def unpriced(self) -> None:
        """Lines that name a schedule which the book lacks."""
        for item in self.missing:
            if named := [each for each in self.billed if item.family in each.families]:
                self.take(self.closed, [item], named)

    def equal(self, *, strict: bool = True) -> None:
        """A line of the very amount. Strictly, it also has the right schedule and rate, and the point if any has."""
        named = {each.point for each in self.billed if each.point}
        for item in self.items:
            lines = [each for each in self.billed if each.line.amount == item.amount.value and at_its_point(each, item)]
            if strict:
                lines = [each for each in lines if under_its_schedule(each, item) and rates_agree(each, item)]
                lines = [each for each in lines if each.point or item.point not in named]
            if lines:
                self.take(self.closed, [item], [min(lines, key=lambda each: (each.point != item.point, each.later))])

    def equal_however_labelled(self) -> None:
        self.equal(strict=False)

    def split(self) -> None:
        """One amount on several lines."""
        for item in self.items:
            lines = [(each, each.line.amount) for each in self.billed if self.agree(each, item)]
            if item.amount.value and (parts := _adding_up(lines, item.amount.value)):
                self.take(self.closed, [item], parts)

    def merged(self) -> None:
        """Several amounts on one line, which may print a rate that is none of theirs."""
        for billed in self.billed:
            for test in (self.agree, lambda line, item: fits(self.account, line, item)):
                items = [(item, item.amount.value) for item in self.items if item.amount.value and test(billed, item)]
                if parts := _adding_up(items, billed.line.amount):
                    self.take(self.closed, parts, [billed])
                    break

    def unnamed(self) -> None:
        """A line that names no schedule could belong to one that the book lacks, alone or with any other."""
        lines = [each for each in self.billed if not each.families]
        if self.missing and lines:
            placed = {item for entry in self.closed for item in entry.items}
            missing = [item for item in self.missing if item not in placed] or self.missing[:1]
            others = [item for item in self.items if any(fits(self.account, each, item) for each in lines)]
            self.take(self.closed, [*missing, *others], lines)

    def by_quantity(self) -> None:
        """A wrong line whose quantity is that of several amounts together."""
        for billed in self.billed:
            items = [item for item in self.items if fits(self.account, billed, item)]
            quantities = [item.quantity.value for item in items if item.quantity and item.quantity.value]
            one_rate = len({item.rate for item in items}) == 1
            if one_rate and len(items) == len(quantities) > 1 and sum(quantities) == billed.line.quantity:
                self.take(self.open, items, [billed])

    def nearest(self) -> None:
        """Each amount takes the line that is most like it."""
        pairs = [(each, item) for item in self.items for each in self.billed if fits(self.account, each, item)]
        for billed, item in sorted(pairs, key=lambda pair: _unlikeness(*pair)):
            if item not in self.items or not any(billed is each for each in self.billed):
                continue
            nothing = item.amount.value == 0
            if nothing and isinstance(reason_for(self.account, billed), Contingent):
                continue
            if not (self.repeated(billed) and (nothing or not rates_agree(billed, item))):
                self.take(self.open, [item], [billed])

    def leftovers(self) -> None:
        """A line joins an open entry that it could be part of. A repeat, or a refused line, must bring it nearer."""
        doubtful = []
        for billed in self.billed:
            refused = not isinstance(reason_for(self.account, billed), Contingent | None) and billed.families
            if refused or self.repeated(billed) or not self.join(billed, must_help=False):
                doubtful.append(billed)
        for billed in doubtful:
            if not self.join(billed, must_help=True):
                self.set_aside(billed)

    def join(self, billed: Billed, *, must_help: bool) -> bool:
        able = [entry for entry in self.open if any(_could_bill(self.account, billed, item) for item in entry.items)]
        best = min(able, key=lambda entry: _worsening(entry, billed), default=None)
        if best is None:
            return False
        # Where the amount is unknown, only a repeat shows that a line is one too many.
        absorbed = best.owed.value is None and not best.with_line(billed).beyond and not self.repeated(billed)
        # A bill by the day or the hour has many equal lines, and they count for as long as it falls short.
        periodic = sum(same_figures(billed.line, line) for line in best.lines) > 1
        needed = periodic and best.beyond * billed.line.amount < 0
        if must_help and _worsening(best, billed) >= 0 and not (absorbed or needed):
            return False
        best.billed.append(billed)
        return True

    def set_aside(self, billed: Billed) -> None:
        """A line that bills no expected amount. Those with one reason and one point stay together."""
        twin, reason = self.repeated(billed), reason_for(self.account, billed)
        if twin and not (billed.families and reason in self.account.shared):
            self.surplus.append(Entry([], [billed], twin))
            return
        reason = reason or self.unrated_contingency(billed)
        alike = (entry for entry in self.surplus if reason and entry.reason is reason)
        if entry := next((entry for entry in alike if entry.billed[0].point == billed.point), None):
            entry.billed.append(billed)
        else:
            self.surplus.append(Entry([], [billed], reason=reason))

    def unrated_contingency(self, billed: Billed) -> Reason | None:
        """A further line that prints no rate could be at one of those that a missing record would explain."""
        own = (r for r in self.account.reasons if isinstance(r, Contingent) and under_its_schedule(billed, r))
        return next(own, None) if billed.line.rate is None else None

    def repeated(self, billed: Billed) -> Entry | None:
        """The entry that holds a line like this one, under the same schedule or one that shares the charge."""
        for entry in (*self.closed, *self.open):
            like = (other for other in entry.billed if same_figures(billed.line, other.line))
            if entry.owed.value is None and self.account.charge in _BY_THE_SALE:
                like = (other for other in like if other.line.invoice != billed.line.invoice)
            if any(billed.alike(other) or self.account.shared for other in like):
                return entry
        return None


def _adding_up(parts: Sequence[tuple[Thing, Decimal]], whole: Decimal) -> list[Thing]:
    """All the parts if they add up to the whole, or else some that do, or else none."""
    if sum((amount for _, amount in parts), ZERO) == whole:
        return [thing for thing, _ in parts]
    sums: dict[Decimal, list[Thing]] = {ZERO: []}
    for thing, amount in parts:
        sums = {partial + amount: [*things, thing] for partial, things in sums.items()} | sums
        if whole in sums or len(sums) > _MOST_SUMS:
            break
    return sums.get(whole, [])


def _unlikeness(billed: Billed, item: Expected) -> tuple[object, ...]:
    return (
        not under_its_schedule(billed, item),
        billed.later,
        billed.point is None or billed.point != item.point,
        not rates_agree(billed, item),
        not quantities_agree(billed, item),
        item.amount.value == 0,
        abs(Entry([item], [billed]).beyond),
    )


def _worsening(entry: Entry, billed: Billed) -> Decimal:
    return abs(entry.with_line(billed).beyond) - abs(entry.beyond)


def _could_bill(account: Account, billed: Billed, item: Expected) -> bool:
    """A rate that is no amount's rate tells nothing of which one the line is for."""
    if item.amount.value == 0 and isinstance(reason_for(account, billed), Contingent):
        return False
    at_its_rate = rates_agree(billed, item) or not any(rates_agree(billed, other) for other in account.items)
    return at_its_rate and fits(account, billed, item)


def _netted(account: Account, entries: list[Entry]) -> list[Entry]:
    """Joins entries where what one is billed too much could be what another is billed too little."""
    for giver in [entry for entry in entries if entry.billed]:
        while giver in entries and (taker := next((e for e in entries if _offsets(account, giver, e)), None)):
            giver.items, giver.billed = [*giver.items, *taker.items], [*giver.billed, *taker.billed]
            entries.remove(taker)
    return entries


def _offsets(account: Account, giver: Entry, taker: Entry) -> bool:
    if taker is giver:
        return False
    both = Entry([*giver.items, *taker.items], [*giver.billed, *taker.billed])
    by_measure = (both.beyond, giver.beyond, taker.beyond), (both.unexplained, giver.unexplained, taker.unexplained)
    sign = giver.amount
    if not any(
        over * sign >= 0 >= under * sign and abs(net) < abs(over) + abs(under) for net, over, under in by_measure
    ):
        return False
    loose = [each for each in giver.billed if not any(quantities_agree(each, item) for item in giver.items)]
    return any(_could_bill(account, each, item) for each in loose for item in taker.items)


def _credited(account: Account, entries: list[Entry], credit: Billed) -> list[Entry]:
    """A credit goes to the entry that it best puts right, or to several if it puts them all right together."""
    able = [e for e in entries if any(map(credit.alike, e.billed)) or any(fits(account, credit, i) for i in e.items)]
    if not able:
        return [*entries, Entry([], [credit], reason=reason_for(account, credit))]
    wrong = [entry for entry in able if entry.beyond and entry.owed.value is not None]
    if len(wrong) > 1 and sum(entry.beyond for entry in wrong) == -credit.line.amount:
        items, billed = [i for e in wrong for i in e.items], [b for e in wrong for b in e.billed]
        return [*(entry for entry in entries if entry not in wrong), Entry(items, [*billed, credit])]
    min(able, key=lambda entry: _worsening(entry, credit)).billed.append(credit)
    return entries
