"""Sets the lines of one charge against its expected amounts. It holds no rule, and never loses a line or an amount."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice

from auditor.core.money import ZERO
from auditor.engine.expectations import Contingent, Expected

from ...common.facts import UnpricedCharge
from ..identify.lines import Billed
from .accounts import Account, Reason
from .entries import (
    Entry,
    at_its_point,
    fits,
    quantities_agree,
    rates_agree,
    reason_for,
    to_the_dollar,
    under_its_schedule,
)
from .netting import could_bill, netted, with_credits, within_rounding, worsening
from .search import FEW, Index, adding_up, grouped


def match(account: Account, *, in_parts: bool) -> list[Entry]:
    """With `in_parts`, equal lines of one invoice are no repeats unless the amount is known."""
    if not account.billed:
        return [Entry([item]) for item in account.items if not isinstance(item, UnpricedCharge) or item.certain]
    only = Entry(account.items, account.billed)
    if len(only.billed) == len(only.items) == 1 and only.agrees and at_its_point(only.billed[0], only.items[0]):
        return [only]
    matcher = _Matcher(account, in_parts)
    for lines in _apart_from_copies([each for each in account.billed if not each.credit and not each.refused]):
        matcher.place(lines)
    refused = [Entry([], [each], reason=each.refused) for each in account.billed if each.refused]
    credits = [each for each in account.billed if each.credit]
    return within_rounding(with_credits(account, [*matcher.entries(), *refused], credits))


def _apart_from_copies(lines: list[Billed]) -> tuple[list[Billed], list[Billed]]:
    """A copy has the figures of a line on an earlier invoice, so it is the one to be left over."""
    first: list[Billed] = []
    copies: list[Billed] = []
    originals: dict[object, Billed] = {}
    for each in lines:
        original = originals.setdefault(each.figures, each)
        copied = each.amount and original.line.invoice != each.line.invoice and each.alike(original)
        (copies if copied else first).append(each)
    return first, copies


class _Matcher:
    """Lines and amounts that are still to be placed. Nothing more can join a `closed` entry."""

    def __init__(self, account: Account, in_parts: bool) -> None:
        self.account = account
        self.billed: dict[Billed, None] = {}
        self.missing = [item for item in account.items if isinstance(item, UnpricedCharge)]
        self.items = dict.fromkeys(item for item in account.items if not isinstance(item, UnpricedCharge))
        self.closed: list[Entry] = []
        self.open: list[Entry] = []
        self.surplus: list[Entry] = []
        self.unpriced_reason: Contingent | None = None
        self.refused = defaultdict[tuple[Reason, str | None], list[Billed]](list)
        self.placed = defaultdict[object, list[tuple[Billed, Entry]]](list)
        self.in_parts = in_parts

    def entries(self) -> list[Entry]:
        entries = [*self.closed, *self.open, *(Entry([item]) for item in self.items), *self.surplus]
        entries += [Entry([], lines, reason=reason) for (reason, _), lines in self.refused.items()]
        taken = {item for entry in entries for item in entry.items}
        return entries + [Entry([item]) for item in self.missing if item.certain and item not in taken]

    def place(self, lines: list[Billed]) -> None:
        """The surest matches are made first: equal amounts, then equal sums, then the nearest."""
        self.billed = dict.fromkeys(lines)
        exact = (self.unpriced, self.equal, self.in_bulk, self.split, self.merged, self.equal_however_labelled)
        for step in (*exact, self.unnamed, self.by_quantity, self.nearest, self.leftovers):
            if self.billed:
                step()
        if lines and self.open and len(self.items) <= FEW:
            entries = netted(self.account, [*self.open, *(Entry([item]) for item in self.items)])
            self.open = [entry for entry in entries if entry.billed]
            self.items = dict.fromkeys(entry.items[0] for entry in entries if not entry.billed)

    def take(self, into: list[Entry], items: Iterable[Expected], billed: Iterable[Billed]) -> None:
        entry = Entry(list(items), list(billed))
        into.append(entry)
        for item in entry.items:
            self.items.pop(item, None)
        for each in entry.billed:
            del self.billed[each]
            self.placed[each.figures].append((each, entry))

    def agree(self, billed: Billed, item: Expected) -> bool:
        return rates_agree(billed, item) and fits(self.account, billed, item)

    def unpriced(self) -> None:
        """Lines that name a schedule which the book lacks."""
        for item in self.missing:
            self.take_but_repeats([item], [each for each in self.billed if item.family in each.families])

    def take_but_repeats(self, items: Sequence[Expected], lines: Sequence[Billed]) -> None:
        """For amounts that are not known, where only a repeat shows that a line is one too many."""
        first: dict[object, Billed] = {}
        repeats = {x for x in lines if self.repeats(x, first.setdefault(x.figures, x), known=False)}
        if lines := [each for each in lines if each not in repeats and not self.repeated(each)]:
            self.take(self.closed, items, lines)
        for each in [each for each in self.billed if each in repeats]:
            self.set_aside(each)

    def equal(self, *, strict: bool = True) -> None:
        """A line of the very amount. Strictly, it also has the right schedule and rate, and the point if any has."""
        named = {each.point for each in self.billed if each.point}
        index = Index(self.billed)
        for each in sorted(self.billed, key=lambda each: each.later):
            index.add(each, (each.amount, each.point), each.amount)
        for item in [item for item in self.items if item.amount.value is not None]:
            amounts = dict.fromkeys((item.amount.value, to_the_dollar(item.amount.value or ZERO)))
            lines = index.find(*((amount, item.point) for amount in amounts), *amounts)
            lines = (each for each in lines if at_its_point(each, item) and Entry([item], [each]).agrees)
            if strict:
                lines = (each for each in lines if under_its_schedule(each, item) and rates_agree(each, item))
                lines = (each for each in lines if each.point or item.point not in named)
            if found := next(lines, None):
                self.take(self.closed, [item], [found])

    def equal_however_labelled(self) -> None:
        self.equal(strict=False)

    def in_bulk(self) -> None:
        """Too many to compare each with each are matched by rate, then by quantity, and the rest as one sum."""
        for step in (self.by_rate, self.pair_by_quantity, self.as_one_sum):
            if self.items and max(len(self.billed), len(self.items)) > FEW:
                step()

    def by_rate(self) -> None:
        lines = grouped(self.billed, lambda each: each.rate)
        for rate, items in grouped(self.items, lambda item: item.rate).items():
            if rate in lines and Entry(items, lines[rate]).agrees:
                self.take(self.closed, items, lines[rate])

    def pair_by_quantity(self) -> None:
        rates = {item.rate for item in self.items}
        lines = grouped(self.billed, lambda each: each.quantity)
        for quantity, items in grouped(self.items, lambda item: item.quantity and item.quantity.value).items():
            if quantity and len(items) == len(lines.get(quantity, ())):
                items.sort(key=lambda item: item.rate or 0)
                for item, each in zip(items, sorted(lines[quantity], key=lambda each: each.rate or 0), strict=True):
                    if (each.rate not in rates or each.rate == item.rate) and fits(self.account, each, item):
                        self.take(self.closed, [item], [each])

    def as_one_sum(self) -> None:
        some = list(islice(self.items, FEW))
        if lines := [each for each in self.billed if any(fits(self.account, each, item) for item in some)]:
            self.take(self.closed, self.items, lines)

    @property
    def few(self) -> bool:
        return max(len(self.billed), len(self.items)) <= FEW

    def split(self) -> None:
        """One amount on several lines."""
        for item in [item for item in self.items if item.amount.value and self.few]:
            lines = [each for each in self.billed if self.agree(each, item)]
            if not Entry([item], lines).agrees:
                lines = adding_up([(each, each.amount) for each in lines], item.amount.value or ZERO)
            if lines:
                self.take(self.closed, [item], lines)

    def merged(self) -> None:
        """Several amounts on one line, which may print a rate that is none of theirs."""
        for billed in list(self.billed) if self.few else ():
            for test in (self.agree, lambda line, item: fits(self.account, line, item)):
                items = [item for item in self.items if item.amount.value and test(billed, item)]
                if not Entry(items, [billed]).agrees:
                    items = adding_up([(item, item.amount.value or ZERO) for item in items], billed.amount)
                if items:
                    self.take(self.closed, items, [billed])
                    break

    def unnamed(self) -> None:
        """A line that names no schedule could belong to one that the book lacks, alone or with any other."""
        lines = [each for each in self.billed if not each.families]
        if self.missing and lines:
            taken = {item for entry in self.closed for item in entry.items}
            missing = [item for item in self.missing if item not in taken] or self.missing[:1]
            others = [item for item in self.items if any(fits(self.account, each, item) for each in lines[:FEW])]
            self.take_but_repeats([*missing, *others], lines)

    def by_quantity(self) -> None:
        """A wrong line whose quantity is that of several amounts together."""
        for billed in list(self.billed) if self.few else ():
            items = [item for item in self.items if fits(self.account, billed, item)]
            quantities = [item.quantity.value for item in items if item.quantity and item.quantity.value]
            one_rate = len({item.rate for item in items}) == 1
            if one_rate and len(items) == len(quantities) > 1 and sum(quantities) == billed.quantity:
                self.take(self.open, items, [billed])

    def nearest(self) -> None:
        """Each amount takes the line that is most like it."""
        pairs = [(each, item) for item in self.items for each in self.billed] if self.few else []
        for billed, item in sorted((pair for pair in pairs if fits(self.account, *pair)), key=_unlikeness):
            if item not in self.items or billed not in self.billed:
                continue
            nothing = item.amount.value == 0
            if nothing and isinstance(reason_for(self.account, billed), Contingent):
                continue
            if not (self.repeated(billed) and (nothing or not rates_agree(billed, item))):
                self.take(self.open, [item], [billed])

    def leftovers(self) -> None:
        """A line joins an open entry that it could be part of. A repeat, or a refused line, must bring it nearer."""
        few = len(self.billed) <= FEW
        doubtful = []
        for billed in list(self.billed):
            refused = not isinstance(reason_for(self.account, billed), Contingent | None) and billed.families
            if not few or refused or self.repeated(billed) or not self.join(billed, must_help=False):
                doubtful.append(billed)
        for billed in doubtful:
            if not (few and self.join(billed, must_help=True)):
                self.set_aside(billed)

    def join(self, billed: Billed, *, must_help: bool) -> bool:
        able = [entry for entry in self.open if any(could_bill(self.account, billed, item) for item in entry.items)]
        best = min(able, key=lambda entry: worsening(entry, billed), default=None)
        if best is None:
            return False
        absorbed = best.owed.value is None and not best.with_line(billed).beyond and not self.repeated(billed)
        # A bill by the day or the hour has many equal lines, and they count for as long as it falls short.
        periodic = sum(billed.figures == each.figures for each in best.billed) > 1
        needed = periodic and best.beyond * billed.amount < 0
        if must_help and worsening(best, billed) >= 0 and not (absorbed or needed):
            return False
        self.open[self.open.index(best)] = entry = best.with_line(billed)
        self.placed[billed.figures].append((billed, entry))
        del self.billed[billed]
        return True

    def set_aside(self, billed: Billed) -> None:
        """A line that bills no expected amount. Those with one reason and one point stay together."""
        del self.billed[billed]
        twin = self.repeated(billed)
        reason = reason_for(self.account, billed)
        if twin and not (billed.families and reason in self.account.shared):
            self.surplus.append(Entry([], [billed], twin))
        elif reason := reason or self.unrated_contingency(billed) or self.left_to_missing_schedule(billed):
            self.refused[reason, billed.point].append(billed)
        else:
            self.surplus.append(Entry([], [billed]))

    def unrated_contingency(self, billed: Billed) -> Reason | None:
        """A further line that prints no rate could be at one of those that a missing record would explain.

        On a bill that shows reservations, so could one at a wrong rate, and only its rate is then an error.
        """
        own = (reason for reason in self.account.contingent if under_its_schedule(billed, reason))
        return next((r for r in own if billed.rate is None or (r.lawful_rates and not r.only_at_rates)), None)

    def left_to_missing_schedule(self, billed: Billed) -> Reason | None:
        """A known schedule does not price a shared charge that one with no text may carry."""
        own = any(family in self.account.families for family in billed.families)
        if self.missing and not own and not self.unpriced_reason:
            item = self.missing[0]
            self.unpriced_reason = Contingent(item.charge, item.amount.needs[0], because=(item,))
        return None if own else self.unpriced_reason

    def repeated(self, billed: Billed) -> Entry | None:
        """The line that this one repeats, with the amounts that it bills."""
        for other, entry in self.placed.get(billed.figures, [])[:FEW]:
            if self.repeats(billed, other, known=entry.owed.value is not None):
                return Entry(entry.items[:FEW], [other])
        return None

    def repeats(self, billed: Billed, other: Billed, *, known: bool) -> bool:
        """Where the amount is not `known`, equal lines may be two sales, or two parts that the wording tells apart."""
        if billed is other or not billed.amount or not (billed.alike(other) or self.account.shared):
            return False
        if known or billed.line.invoice != other.line.invoice:
            return True
        return not self.in_parts and billed.line.wording == other.line.wording


def _unlikeness(pair: tuple[Billed, Expected]) -> tuple[bool | Decimal, ...]:
    billed, item = pair
    return (
        not under_its_schedule(billed, item),
        billed.later,
        billed.point is None or billed.point != item.point,
        not rates_agree(billed, item),
        not quantities_agree(billed, item),
        item.amount.value == 0,
        abs(Entry([item], [billed]).beyond),
    )
