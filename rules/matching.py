"""Sets the lines of one charge against its expected amounts. It holds no rule, and never loses a line or an amount."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from auditor.case.model import InvoiceLine
from auditor.engine.fact import Fact
from auditor.engine.outcomes import Contingent, Expected, Ineligible, NotOwed
from auditor.money import ZERO
from auditor.rulebook.schedule import Family
from auditor.unknown import Figure, total

from .accounts import Account, Billed
from .facts import UnpricedCharge

Reason = NotOwed | Contingent | Ineligible


@dataclass(eq=False)
class Entry:
    """Lines, and the amounts that they bill. With no amount, `twin` is the entry that they repeat, or `reason` applies."""

    items: list[Expected]
    billed: list[Billed] = field(default_factory=list)
    twin: "Entry | None" = None
    reason: Reason | None = None

    @property
    def lines(self) -> tuple[InvoiceLine, ...]:
        return tuple(each.line for each in self.billed)

    @property
    def amount(self) -> Decimal:
        return sum((each.line.amount for each in self.billed), ZERO)

    @property
    def owed(self) -> Figure:
        if isinstance(self.reason, Contingent) and self.amount:
            return Figure.unknown(self.reason.need)
        return self.items[0].amount if len(self.items) == 1 else total(item.amount for item in self.items)

    @property
    def beyond(self) -> Decimal:
        """How far the bill lies above (+) or below (−) what may be owed."""
        owed, amount = self.owed, self.amount
        if owed.high is not None and amount > owed.high:
            return amount - owed.high
        return amount - owed.low if owed.low is not None and amount < owed.low else ZERO

    def joined(self, items: Sequence[Expected] = (), billed: Sequence[Billed] = ()) -> "Entry":
        return Entry([*self.items, *items], [*self.billed, *billed], self.twin, self.reason)


def family_of(fact: Fact) -> Family | None:
    return fact.family if isinstance(fact, Expected) else fact.origin.schedule and fact.origin.schedule.family


def under_its_schedule(billed: Billed, fact: Fact) -> bool:
    return not billed.families or family_of(fact) in billed.families


def _at_its_point(billed: Billed, item: Expected) -> bool:
    return billed.point is None or item.point is None or billed.point in (item.point, *item.covers)


def _rates_agree(billed: Billed, item: Expected) -> bool:
    return billed.line.rate is None or item.rate is None or billed.line.rate == item.rate


def repeats(first: Billed, second: Billed) -> bool:
    one, other = first.line, second.line
    same = (one.amount, one.quantity, one.rate, one.point) == (other.amount, other.quantity, other.rate, other.point)
    return same and first.families == second.families and bool(one.amount)


def match(account: Account) -> list[Entry]:
    """The surest matches are made first: exact amounts, then sums, then the nearest."""
    matcher = _Matcher(account)
    for step in (matcher.unpriced, matcher.exact, matcher.sums, matcher.unnamed, matcher.nearest, matcher.leftovers):
        if matcher.billed or (matcher.items and matcher.open):
            step()
    matcher.surplus()
    entries = [*matcher.closed, *matcher.open, *(Entry([item]) for item in matcher.items)]
    placed = {item for entry in entries for item in entry.items}
    entries += [Entry([item]) for item in matcher.missing if item.certain and item not in placed]
    return _with_credits(entries, [each for each in account.billed if each.credit], matcher)


class _Matcher:
    def __init__(self, account: Account) -> None:
        self.account = account
        self.billed = [each for each in account.billed if not each.credit]
        self.missing = [item for item in account.items if isinstance(item, UnpricedCharge)]
        self.items = [item for item in account.items if not isinstance(item, UnpricedCharge)]
        # Entries that nothing more can join, and those that a leftover still may.
        self.closed: list[Entry] = []
        self.open: list[Entry] = []

    def take(self, into: list[Entry], items: Sequence[Expected], billed: Sequence[Billed]) -> None:
        into.append(Entry(list(items), list(billed)))
        self.drop(items, billed)

    def drop(self, items: Sequence[Expected], billed: Sequence[Billed]) -> None:
        self.items = [item for item in self.items if item not in items]
        self.billed = [each for each in self.billed if not any(each is other for other in billed)]

    def reason_for(self, billed: Billed) -> Reason | None:
        """Why a line is not owed, or cannot be checked, under the schedule and at the point that it names."""
        own = [reason for reason in self.account.reasons if under_its_schedule(billed, reason)]
        for reason in own:
            if isinstance(reason, Contingent) and reason.explains(billed.line):
                return reason
        owed_elsewhere = any(item.amount.value != 0 and _at_its_point(billed, item) for item in self.account.items)
        for reason in own:
            if isinstance(reason, NotOwed) and reason.point in (
                None,
                billed.point or (not owed_elsewhere and reason.point),
            ):
                return reason
        if not billed.families and owed_elsewhere:
            return None
        return next((reason for reason in own if isinstance(reason, Ineligible)), None)

    def fits(self, billed: Billed, item: Expected) -> bool:
        """A line may stand for another schedule's amount only where its own has nothing to say against it."""
        if not _at_its_point(billed, item):
            return False
        reason = self.reason_for(billed)
        if isinstance(reason, Contingent) and billed.line.rate in reason.rates and billed.line.rate != item.rate:
            return False
        if under_its_schedule(billed, item):
            return True
        if any(under_its_schedule(billed, other) for other in self.account.items):
            return False
        return not isinstance(reason, Contingent | NotOwed) or getattr(reason, "cause", "") == "charged-twice"

    def unpriced(self) -> None:
        for item in self.missing:
            if named := [each for each in self.billed if item.family in each.families]:
                self.take(self.closed, [item], named)

    def exact(self) -> None:
        for strict in (True, False):
            for item in [item for item in self.items if item.amount.value is not None]:
                equal = [e for e in self.billed if e.line.amount == item.amount.value and _at_its_point(e, item)]
                equal = [each for each in equal if not strict or under_its_schedule(each, item)]
                if equal:
                    best = min(equal, key=lambda each: (each.point != item.point, not _rates_agree(each, item)))
                    self.take(self.closed, [item], [best])

    def sums(self) -> None:
        """One amount billed on several lines, or several amounts on one."""
        for item in list(self.items):
            fitting = [each for each in self.billed if self.fits(each, item)]
            for lines in ([each for each in fitting if _rates_agree(each, item)], fitting):
                if lines and Entry([], lines).amount == item.amount.value:
                    self.take(self.closed, [item], lines)
                    break
        for billed in list(self.billed):
            parts = [item for item in self.items if self.fits(billed, item)]
            for items in ([item for item in parts if _rates_agree(billed, item)], parts):
                if items and Entry(items).owed.value == billed.line.amount:
                    self.take(self.closed, items, [billed])
                    break

    def unnamed(self) -> None:
        """A line that names no schedule could belong to one that the book lacks, alone or with any other."""
        lines = [each for each in self.billed if not each.families]
        placed = {item for entry in self.closed for item in entry.items}
        if self.missing and lines:
            others = [item for item in self.items if any(self.fits(each, item) for each in lines)]
            self.take(
                self.closed, [*([m for m in self.missing if m not in placed] or self.missing[:1]), *others], lines
            )

    def _repeated(self, billed: Billed) -> Entry | None:
        entries = (entry for entry in (*self.closed, *self.open) if entry.items)
        return next((entry for entry in entries if any(repeats(billed, other) for other in entry.billed)), None)

    def nearest(self) -> None:
        pairs = [(each, item) for item in self.items for each in self.billed if self.fits(each, item)]
        for billed, item in sorted(pairs, key=lambda pair: _unlikeness(*pair)):
            if item not in self.items or not any(billed is each for each in self.billed):
                continue
            repeated = self._repeated(billed) and (item.amount.value == 0 or not _rates_agree(billed, item))
            if not repeated and not (item.amount.value == 0 and isinstance(self.reason_for(billed), Contingent)):
                self.take(self.open, [item], [billed])

    def leftovers(self) -> None:
        """What is left joins an entry that it brings nearer to agreeing, or whose amount is unknown anyway."""
        for item in list(self.items):
            able = [e for e in self.open if all(self.fits(b, item) and _rates_agree(b, item) for b in e.billed)]
            self._join(able, [item], [], into_unknown=True)
        for billed in list(self.billed):
            able = [entry for entry in self.open if any(self.fits(billed, item) for item in entry.items)]
            self._join(able, [], [billed], into_unknown=not self._repeated(billed))

    def _join(self, able: list[Entry], items: list[Expected], billed: list[Billed], *, into_unknown: bool) -> None:
        for entry in sorted(able, key=lambda entry: abs(entry.joined(items, billed).beyond)):
            joined = entry.joined(items, billed)
            if abs(joined.beyond) < abs(entry.beyond) or (
                into_unknown and entry.owed.value is None and not joined.beyond
            ):
                entry.items, entry.billed = joined.items, joined.billed
                self.drop(items, billed)
                return

    def surplus(self) -> None:
        """Lines that bill no expected amount. Those with one reason and one point stay together."""
        extra: list[Entry] = []
        for billed in self.billed:
            twin = self._repeated(billed)
            reason = None if twin else self.reason_for(billed)
            alike = [e for e in extra if reason and e.reason is reason and e.billed[0].point == billed.point]
            if alike:
                alike[0].billed.append(billed)
            else:
                extra.append(Entry([], [billed], twin, reason))
        self.open += extra


def _unlikeness(billed: Billed, item: Expected) -> tuple[object, ...]:
    line, quantity = billed.line, item.quantity.value if item.quantity else None
    return (
        not under_its_schedule(billed, item),
        billed.later,
        billed.point is None or billed.point != item.point,
        not _rates_agree(billed, item),
        quantity is None or line.quantity != quantity,
        item.amount.value == 0,
        abs(Entry([item], [billed]).beyond),
    )


def _with_credits(entries: list[Entry], credits: list[Billed], matcher: _Matcher) -> list[Entry]:
    """Each credit goes to the entry that it best puts right, or to several if it puts them all right together."""
    for credit in credits:
        able = [entry for entry in entries if _could_correct(credit, entry, matcher)]
        wrong = [entry for entry in able if entry.beyond and entry.owed.value is not None]
        if len(wrong) > 1 and sum(entry.beyond for entry in wrong) == -credit.line.amount:
            items, billed = [i for e in wrong for i in e.items], [b for e in wrong for b in e.billed]
            entries = [*(entry for entry in entries if entry not in wrong), Entry(items, [*billed, credit])]
        elif able:
            min(able, key=lambda e: abs(e.joined(billed=[credit]).beyond) - abs(e.beyond)).billed.append(credit)
        else:
            entries.append(Entry([], [credit], reason=matcher.reason_for(credit)))
    return entries


def _could_correct(credit: Billed, entry: Entry, matcher: _Matcher) -> bool:
    def alike(other: Billed) -> bool:
        same_place = None in (credit.point, other.point) or credit.point == other.point
        return same_place and (not credit.families or not other.families or credit.families == other.families)

    return any(map(alike, entry.billed)) or any(matcher.fits(credit, item) for item in entry.items)
