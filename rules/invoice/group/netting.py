"""Joins the entries of one charge where a credit or an offset runs between them. It holds no rule."""

from collections.abc import Sequence
from decimal import Decimal

from auditor.engine.expectations import Contingent, Expected

from ..identify.lines import Billed
from .accounts import Account
from .entries import Entry, fits, joined, outside, quantities_agree, rates_agree, reason_for
from .search import FEW, Index


def worsening(entry: Entry, billed: Billed) -> Decimal:
    """How much further from what is owed a line would take an entry."""
    return abs(outside(entry.owed, entry.amount + billed.amount)) - abs(entry.beyond)


def could_bill(account: Account, billed: Billed, item: Expected) -> bool:
    """A rate that is no amount's rate tells nothing of which one the line is for."""
    if item.amount.value == 0 and isinstance(reason_for(account, billed), Contingent):
        return False
    at_its_rate = rates_agree(billed, item) or not any(rates_agree(billed, other) for other in account.one_of_each_rate)
    return at_its_rate and fits(account, billed, item)


def netted(account: Account, entries: list[Entry]) -> list[Entry]:
    """Joins entries where what one is billed too much could be what another is billed too little."""
    for giver in [entry for entry in entries if entry.billed]:
        while giver in entries and (taker := next((e for e in entries if _offsets(account, giver, e)), None)):
            both = joined([giver, taker])
            entries = [both if entry is giver else entry for entry in entries if entry is not taker]
            giver = both
    return entries


def _offsets(account: Account, giver: Entry, taker: Entry) -> bool:
    if taker is giver:
        return False
    trio = (joined([giver, taker]), giver, taker)
    by_measure = [[entry.beyond for entry in trio], [outside(entry.allowed, entry.amount) for entry in trio]]
    sign = giver.amount
    if not any(
        over * sign >= 0 >= under * sign and abs(net) < abs(over) + abs(under) for net, over, under in by_measure
    ):
        return False
    loose = [each for each in giver.billed if not any(quantities_agree(each, item) for item in giver.items)]
    return any(could_bill(account, each, item) for each in loose for item in taker.items)


def within_rounding(entries: list[Entry]) -> list[Entry]:
    """Rounding can make a small line look like another's. Where it covers all that is left, the entries are one."""
    left = [abs(entry.difference) for entry in entries if entry.difference and not entry.agrees]
    if not left or any(entry.reason for entry in entries):
        return entries
    whole = joined(entries)
    return [whole] if sum(left) <= whole.slack * 2 and whole.agrees else entries


def with_credits(account: Account, entries: list[Entry], credits: Sequence[Billed]) -> list[Entry]:
    """A credit that is just some entry's error goes to it first, before another can take its place."""
    if not credits:
        return entries
    unused = set(range(len(entries)))
    index = Index(unused)
    for at, entry in enumerate(entries):
        index.add(at, -entry.beyond)
    rest = []
    for credit in credits:
        exact = next((at for at in index.find(credit.amount) if _takes(account, entries[at], credit)), None)
        if exact is None:
            rest.append(credit)
        else:
            unused.remove(exact)
            entries[exact] = entries[exact].with_line(credit)
    if len(rest) > FEW:
        wrong = dict.fromkeys(entry for entry in entries if entry.items and not entry.agrees)
        return [*(entry for entry in entries if entry not in wrong), joined([*wrong, Entry([], rest)])]
    for credit in rest:
        entries = _credited(account, entries, credit)
    return entries


def _takes(account: Account, entry: Entry, credit: Billed) -> bool:
    return any(map(credit.alike, entry.billed)) or any(fits(account, credit, item) for item in entry.items)


def _credited(account: Account, entries: list[Entry], credit: Billed) -> list[Entry]:
    """A credit goes to the entry that it best puts right, or to several if it puts them all right together."""
    able = [entry for entry in entries if _takes(account, entry, credit)]
    if not able:
        return [*entries, Entry([], [credit], reason=reason_for(account, credit))]
    wrong = dict.fromkeys(entry for entry in able if entry.difference and not entry.agrees)
    if len(wrong) > 1 and (together := joined(list(wrong)).with_line(credit)).agrees:
        return [*(entry for entry in entries if entry not in wrong), together]
    best = min(able, key=lambda entry: worsening(entry, credit))
    return [best.with_line(credit) if entry is best else entry for entry in entries]
