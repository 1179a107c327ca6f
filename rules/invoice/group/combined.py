"""Lines that hold several charges. Each rule here proposes a grouping, and the surest is taken where two overlap."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations
from typing import Annotated

from auditor.core.charges import PRICED_ANCILLARY, RESERVES
from auditor.core.money import ZERO
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Expected, Ineligible, NotOwed
from auditor.engine.given import Given

from ..identify.lines import Billed
from ..kinds import AFTER_THE_FACT, MAIN_CHARGE, NO_PRODUCT, OTHER_ENERGY
from .entries import Entry, at_its_point, joined, outside, under_its_schedule
from .matched import Grouping, Matched
from .products import total_quantity
from .search import FEW, adding_up, grouped

_BY_WORDING = 0
_BY_FIGURES = 1
_BY_KINSHIP = 2
_BY_CUSTOM = 3
# The most charges that a line is thought to hold on the evidence of its rate alone.
_MOST_RATES = 5


def _grouping(matched: Matched, entries: Sequence[Entry], rank: int) -> Grouping:
    return Grouping(matched.statement, entries, joined(entries), rank)


def _known(entries: Sequence[Entry]) -> list[tuple[Entry, Decimal]]:
    return [(entry, entry.owed.value) for entry in entries if entry.owed.value]


@rule(Stage.ACCOUNTS, common=True)
def collective_line(given: Given, matched: Annotated[Matched, "open"]) -> Iterator[Grouping]:
    """A line such as 'Ancillary Services' is set against all of its charges that have no line of their own."""
    collective = [entry for entry in matched.unnamed if entry.billed[0].charges]
    alike = grouped(collective, lambda e: (e.billed[0].charges, e.billed[0].families, e.billed[0].point))
    waiting = sorted(
        alike.values(), key=lambda lines: (not lines[0].billed[0].families, len(lines[0].billed[0].charges))
    )
    used: set[Entry] = set()
    inexact = []
    for lines in waiting:
        members = [entry for entry in _members(matched, lines) if entry not in used]
        others = any(_overlap(lines, other) for other in waiting[:FEW] if other is not lines)
        if found := list(_exactly(matched, lines, members, shared=others)):
            used.update(entry for grouping in found for entry in grouping.replaces)
            yield from found
        else:
            inexact.append(lines)
    while inexact:
        first = inexact.pop(0)
        pooled = [first, *(lines for lines in inexact if _overlap(first, lines))]
        inexact = [lines for lines in inexact if not _overlap(first, lines)]
        members = list(dict.fromkeys(e for lines in pooled for e in _members(matched, lines) if e not in used))
        for grouping in _at_net_size(given, matched, [entry for lines in pooled for entry in lines], members):
            used.update(grouping.replaces)
            yield grouping


def _overlap(one: Sequence[Entry], other: Sequence[Entry]) -> bool:
    first = one[0].billed[0]
    second = other[0].billed[0]
    return first.alike(second) and not set(first.charges).isdisjoint(second.charges)


def _members(matched: Matched, lines: Sequence[Entry]) -> list[Entry]:
    """The entries of the line's charges that their own lines do not settle."""
    line = lines[0].billed[0]
    entries = [entry for charge in line.charges for entry in matched.open_entries(charge)]
    entries = [entry for entry in entries if at_its_point(line, entry.items[0])]
    return [entry for entry in entries if under_its_schedule(line, entry.items[0])] or entries


def _exactly(matched: Matched, lines: Sequence[Entry], members: Sequence[Entry], *, shared: bool) -> Iterator[Grouping]:
    """The members that the lines just come to. A line that falls short by several charges is one difference."""
    unbilled = _known([entry for entry in members if not entry.billed])
    originals, repeats = _apart_from_repeats(lines)
    for own in (lines, originals) if repeats else (lines,):
        for chosen in ([entry for entry, _ in unbilled], [entry for entry, _ in _known(members)]):
            if chosen and joined([*chosen, *own]).agrees:
                yield _grouping(matched, [*chosen, *own], _BY_WORDING)
                yield from _repeats(matched, chosen, repeats) if own is originals else ()
                return
    whole = joined(lines)
    # A wording may name only the chief of the charges that its line holds.
    everything = [entry for entry, _ in _known(matched.unbilled)] if not shared else []
    if len(everything) > len(unbilled) and joined([*everything, *lines]).agrees:
        yield _grouping(matched, [*everything, *lines], _BY_WORDING)
        return
    chosen = _some_of(unbilled, whole.amount, joined([*lines, *members]).slack)
    left = [entry for entry, _ in unbilled if entry.charges[0] not in AFTER_THE_FACT]
    if chosen and joined([*chosen, *lines]).agrees and (shared or len(set(left) - set(chosen)) <= 1):
        yield _grouping(matched, [*chosen, *lines], _BY_WORDING)


def _some_of(entries: Sequence[tuple[Entry, Decimal]], whole: Decimal, slack: Decimal) -> list[Entry]:
    """Whole charges are tried first, then whole schedules, and then single amounts."""
    for key in (lambda e: e[0].charges, lambda e: e[0].items[0].schedule_id, lambda e: e[0]):
        sets = [(own, sum((amount for _, amount in own), ZERO)) for own in grouped(entries, key).values()]
        if chosen := adding_up(sets, whole) or adding_up(sets, whole, slack):
            return [entry for own in chosen for entry, _ in own]
    return []


def _apart_from_repeats(lines: Sequence[Entry]) -> tuple[list[Entry], list[tuple[Entry, Entry]]]:
    """The first line of each kind, and each repeat with its original."""
    alike = grouped(lines, lambda entry: (entry.billed[0].figures, entry.lines[0].wording)).values()
    return [same[0] for same in alike], [(repeat, same[0]) for same in alike for repeat in same[1:]]


def _repeats(matched: Matched, members: Sequence[Entry], repeats: Sequence[tuple[Entry, Entry]]) -> Iterator[Grouping]:
    items = joined(members[:FEW]).items
    for repeat, original in repeats:
        yield Grouping(matched.statement, [repeat], replace(repeat, twin=Entry(items, original.billed)), _BY_WORDING)


def _at_net_size(given: Given, matched: Matched, lines: list[Entry], members: list[Entry]) -> Iterator[Grouping]:
    unbilled = [entry for entry in members if entry.amount <= 0 and entry.allowed.value != 0]
    chosen = unbilled or [entry for entry in members if entry.billed] or members
    accounts = [matched.statement.account(charge) for charge in lines[0].billed[0].charges]
    if chosen:
        originals, repeats = _apart_from_repeats(lines)
        alike = any(entry.owed.value is None for entry in chosen) and not given.contract.transmission
        # Equal lines at the rate of one service may each be for another.
        alike = (
            alike and len(repeats) == 1 and repeats[0][0].billed[0].rate not in {e.items[0].rate for e in chosen[1:]}
        )
        # The two reserves have had one rate under every schedule, so where that is unknown, equal lines may be theirs.
        unrated = {item.charge for entry in chosen for item in entry.items if item.rate is None}
        alike = alike and lines[0].billed[0].charges != RESERVES and not unrated.issuperset(RESERVES)
        yield _grouping(matched, [*chosen, *(originals if alike else lines)], _BY_WORDING)
        yield from _repeats(matched, chosen, repeats) if alike else ()
    elif all(not account.items and not account.contingent for account in accounts):
        reasons = [reason for account in accounts for reason in account.reasons]
        included = (reason for reason in reasons if isinstance(reason, NotOwed))
        barred = (reason for reason in reasons if isinstance(reason, Ineligible) and not reason.doubts)
        if reason := next(included, None) or next(barred, None):
            yield Grouping(matched.statement, lines, replace(joined(lines), reason=reason), _BY_WORDING)


@rule(Stage.ACCOUNTS, common=True)
def other_charges_within(given: Given, matched: Annotated[Matched, "open"]) -> Iterator[Grouping]:
    """A line holds charges that have no line of their own, if its amount, rate or quantity is just the sum."""
    if not matched.unsettled or not matched.unbilled:
        return
    guests = list(matched.unbilled)
    for charge, entries in grouped(matched.unsettled, lambda entry: entry.charges[0]).items():
        for hosts in [entries, *([entry] for entry in entries if 1 < len(entries) <= FEW)]:
            others = [guest for guest in guests if guest.charges[0] != charge]
            if found := _by_amount(hosts, others) or _by_figures(joined(hosts), others):
                taken = set(found)
                guests = [guest for guest in guests if guest not in taken]
                yield _grouping(matched, [*hosts, *found], _BY_FIGURES)
                if hosts is entries:
                    break


def _by_amount(hosts: Sequence[Entry], guests: Sequence[Entry]) -> list[Entry]:
    host = joined(hosts)
    if not host.difference or not host.owed.value:
        return []
    found = _some_of(_known(guests), host.difference, joined([host, *guests]).slack)
    return found if found and joined([host, *found]).agrees else []


def _by_figures(host: Entry, guests: Sequence[Entry]) -> list[Entry]:
    if len(host.items) != 1 or not (item := host.items[0]).rate or not item.quantity:
        return []
    rates = {each.rate for each in host.billed}
    quantity = item.quantity.value
    priced = [guest for guest in guests[:FEW] if guest.items[0].rate and guest.items[0].quantity]
    same = [g for g in priced if g.items[0].unit == item.unit and g.charges[0] not in (*OTHER_ENERGY, *AFTER_THE_FACT)]
    same = [g for g in same if g.items[0].quantity and g.items[0].quantity.value == quantity]
    for size in () if item.charge in OTHER_ENERGY else range(1, _MOST_RATES):
        for some in combinations(same[: _MOST_RATES + 2], size):
            if rates == {item.rate + sum(guest.items[0].rate or 0 for guest in some)}:
                return list(some)
    billed = total_quantity(host.billed)
    sizes = [(g, g.items[0].quantity.value) for g in priced if g.items[0].rate == item.rate and g.items[0].quantity]
    known = [(guest, size) for guest, size in sizes if size]
    return adding_up(known, billed - quantity) if known and billed and quantity and billed > quantity else []


@rule(Stage.ACCOUNTS, common=True)
def folded_into_main_charge(given: Given, matched: Annotated[Matched, "open"]) -> Iterator[Grouping]:
    """An adder or a credit with no line of its own is taken to be in its main charge, where that leans its way."""
    for main, hosts in grouped(matched.unsettled, lambda entry: entry.charges[0]).items():
        guests = [guest for guest in matched.unbilled if MAIN_CHARGE.get(guest.charges[0]) == main]
        host = joined(hosts) if guests else None
        if host and (folded := [guest for guest in guests if _leans_toward(host, guest)]):
            yield _grouping(matched, [*hosts, *folded], _BY_CUSTOM)


@rule(Stage.ACCOUNTS, common=True)
def ancillaries_under_one_name(given: Given, matched: Annotated[Matched, "open"]) -> Iterator[Grouping]:
    """A line for one ancillary service that is too high by about those that have no line is taken to hold them."""
    guests = [entry for entry in matched.unbilled if entry.charges[0] in (*PRICED_ANCILLARY, "regulation_adder")]
    for main, hosts in grouped(matched.unsettled, lambda entry: entry.charges[0]).items():
        host = joined(hosts)
        if main not in PRICED_ANCILLARY or not (others := [guest for guest in guests if guest.charges[0] != main]):
            continue
        rate = host.items[0].rate
        if all(each.rate == rate and _slip(each) == 0 for each in host.billed):
            others = [guest for guest in others if guest.items[0].rate == rate]
        least = sum((guest.owed.low or ZERO for guest in others), ZERO)
        room = host.amount - (host.owed.low or ZERO)
        open_ended = joined([host, *others]).owed.value is None and total_quantity(host.billed) is None
        too_high = host.difference and outside(host.allowed, host.amount) > 0 and room < least * 2
        if least and room * 2 > least and (open_ended or too_high):
            yield _grouping(matched, [*hosts, *others], _BY_KINSHIP)


def _leans_toward(host: Entry, guest: Entry) -> bool:
    """A line that its own figures give holds more only if one of them is raised by most of the other charge."""
    item = guest.items[0]
    rate = host.items[0].rate
    sign = -1 if item.charge in AFTER_THE_FACT or (item.amount.value or 0) < 0 else 1
    slips = [_slip(each) for each in host.billed]
    # A sum of any size may be a lump that was figured wrongly, but energy is there only if most of it is.
    size = item.amount.value or (total_quantity(host.billed) or ZERO) * (item.rate or rate or ZERO)
    least = ZERO if item.charge in NO_PRODUCT else abs(size) / 2
    if None in slips:
        if host.owed.value is None and not any(each.rate or each.quantity for each in host.billed):
            return bool(guest.beyond or host.beyond * sign > 0)
        return (host.beyond or _beyond_presumed_rate(host, rate)) * sign > least
    if any(slips):
        return sum(filter(None, slips), ZERO) * sign > least or _is_raised(host, item, sign)
    if item.charge in OTHER_ENERGY:
        at_the_rate = all(each.rate == rate for each in host.billed)
        return at_the_rate and host.beyond > 0 and host.beyond * 2 > (item.amount.value or 0)
    return _is_raised(host, item, sign)


def _is_raised(host: Entry, item: Expected, sign: int) -> bool:
    """Whether the printed rate is nearer to the two charges' than to its own."""
    rate = host.items[0].rate
    if item.charge in OTHER_ENERGY:
        return False
    quantity = total_quantity(host.billed) or ZERO
    raised = (sum((each.product or ZERO for each in host.billed), ZERO) - quantity * rate) * sign if rate else ZERO
    size = quantity * item.rate if item.rate and item.unit == host.items[0].unit else item.amount.value or ZERO
    return raised > host.slack and raised * 2 > abs(size)


def _slip(billed: Billed) -> Decimal | None:
    """None where the line does not print both figures."""
    if billed.product is None:
        return None
    slip = billed.amount - billed.product
    return slip if abs(slip) > billed.rounding else ZERO


def _beyond_presumed_rate(host: Entry, rate: Decimal | None) -> Decimal:
    """For a line of unknown amount that prints only one figure."""
    if rate is None:
        return ZERO
    if (quantity := total_quantity(host.billed)) is not None:
        return host.amount - quantity * rate
    return max((each.rate - rate for each in host.billed if each.rate), default=ZERO)
