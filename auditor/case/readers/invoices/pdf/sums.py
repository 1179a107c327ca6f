"""Finds by arithmetic which of a bill's amounts are its charges.

The charges are a run of amounts that adds up to a printed total. Every other amount has to be accounted for: as a sum
of charges, a summary or a copy of them, a balance, a payment, or a figure that names no charge. No amount is changed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, chain, combinations, islice, pairwise

from auditor.case.readers.invoices.pdf.entries import Entry, total_of
from auditor.case.readers.invoices.pdf.labels import asks_for_payment, is_carried, speaks_of_a_credit
from auditor.case.readers.invoices.pdf.summaries import Sums, Total, fullness, may_repeat, open_summaries, runs
from auditor.core.money import ZERO

# The search is cut off here, so that a long page of figures is refused quickly.
_STEPS = 200_000
_MOST_APART = 3
_MOST_FEES = 10
_MOST_PARTS = 50


def solved(entries: Sequence[Entry], *, rounded: bool = False) -> Sums | None:
    """With `rounded`, a bill in whole dollars may differ from its total by half a dollar a line."""
    tries = max(_STEPS // (len(entries) * (1 + sum(bool(entry.kind) for entry in entries)) + 1), 2)
    for signed in _signings(entries):
        sorted_out = _with_subtotals_told(signed)
        for apart in islice(_left_apart(sorted_out), tries):
            if sums := _Attempt(sorted_out, apart, rounded=rounded).sums():
                return sums
    return None


def _signings(entries: Sequence[Entry]) -> Iterator[Sequence[Entry]]:
    """A credit may be printed with no sign, and be known only by its wording."""
    yield entries
    credits = [entry for entry in entries if not entry.kind and entry.amount > 0 and speaks_of_a_credit(entry.label)]
    if credits:
        amounts = {entry.amount for entry in credits}
        sums = [e for e in entries if e.kind == "subtotal" and speaks_of_a_credit(e.label) and e.amount in amounts]
        yield [replace(entry, amount=-entry.amount) if entry in (*credits, *sums) else entry for entry in entries]


def _with_subtotals_told(entries: Sequence[Entry]) -> list[Entry]:
    """'Total peaking energy' is a line unless it sums other lines. A sum with no label is a subtotal.

    Where no label is known as a total's, any sum whose label names no charge may be the total.
    """
    plain = [entry for entry in entries if not entry.kind]
    totalled = any(entry.kind == "total" for entry in entries)
    told: list[Entry] = []
    for entry in entries:
        above = [each.amount for each in reversed(told) if not each.kind]
        closes = bool(entry.amount) and entry.amount in islice(accumulate(above), 1, None)
        if entry.kind == "subtotal" and not (closes or is_carried(entry.label) or "sub" in entry.label.lower()):
            entry = entry if any(runs(plain, entry.amount)) else replace(entry, kind=None)
        elif not entry.kind and closes and not (entry.named or entry.has_figures or (entry.label and totalled)):
            entry = replace(entry, kind="subtotal")
        told.append(entry)
    return told


def _left_apart(entries: Sequence[Entry]) -> Iterator[Sequence[Entry]]:
    """Which amounts to keep out of the runs: none, then those that sum their neighbours, then stray figures."""
    yield ()
    plain = [entry for entry in entries if not entry.kind and entry.amount]
    heads = [entry for n, entry in enumerate(plain) if _sums_up(entry, plain[n + 1 : n + _MOST_PARTS])]
    feet = [entry for n, entry in enumerate(plain) if _sums_up(entry, plain[max(n - _MOST_PARTS, 0) : n][::-1])]
    asides = [entry for entry in plain if entry.for_information]
    strays = [entry for entry in plain if not entry.is_a_charge]
    for group in (heads, feet, [*heads, *feet]):
        bare = [entry for entry in group if not entry.has_figures]
        yield from filter(None, (bare, group, [*bare, *asides] if asides else ()))
    suspects = list(dict.fromkeys([*heads, *feet, *asides, *strays]))
    yield from chain.from_iterable(combinations(suspects, count) for count in range(1, _MOST_APART + 1))


def _sums_up(entry: Entry, neighbours: Sequence[Entry]) -> bool:
    counts = (n for n, reached in enumerate(accumulate(e.amount for e in neighbours), 1) if reached == entry.amount)
    return any(may_repeat(entry, neighbours[:count]) for count in counts)


class _Attempt:
    def __init__(self, entries: Sequence[Entry], apart: Sequence[Entry], *, rounded: bool) -> None:
        self.entries = entries
        self.rounded = rounded
        self.plain = [entry for entry in entries if entry.is_plain]
        self.in_runs = [entry for entry in self.plain if entry not in apart]
        self.found = Sums(entries)
        # A slip to send back prints the balance and the payments once more.
        account = list(dict.fromkeys(entry.amount for entry in entries if entry.kind == "account"))
        netted = (balance + payment for balance, payment in pairwise(account) if payment < 0)
        self.carried = list(dict.fromkeys([ZERO, sum(account, ZERO), *netted, *[x for x in account[-1:] if x > 0]]))

    def sums(self) -> Sums | None:
        totals = [entry for entry in self.entries if entry.kind == "total" and not entry.for_information]
        closing = totals or [e for e in self.entries if e.kind == "subtotal" and not is_carried(e.label)]
        matches = [match for entry in closing if (match := self._best_run(entry))]
        if not matches and not totals:
            return None
        if not matches:
            # The lines may come to a subtotal, and the amount due to that and a fee that is printed elsewhere.
            matches = [m for e in self.entries if e.kind == "subtotal" and (m := self._best_run(e))]
        self._choose(matches)
        self._add_fees([entry for entry in totals if entry not in {match.entry for match in matches}])
        if not self.found.lines or not all(map(self._is_explained, totals)):
            return None
        open_summaries(self.found)
        rest = self.found.rest()
        if any(entry.is_a_charge and not entry.for_information for entry in rest):
            return None
        # With no plain total, an amount that is left over may be the total of a bill that lacks a line.
        last = max(entry.at for entry in self.found.lines)
        matched = {match.entry for match in matches}
        if not totals and any(e.at > last and e not in matched for e in (*rest, *closing) if not e.for_information):
            return None
        return self.found

    def _best_run(self, total: Entry) -> Total | None:
        again = [entry.at for entry in self.entries if entry.kind and entry.amount == total.amount]

        def merit(run: list[Entry]) -> tuple[bool, bool, int, int]:
            whole = not any(run[0].at < at < run[-1].at for at in again)
            return not any(entry.for_information for entry in run), whole, fullness(run), -abs(total.at - run[-1].at)

        for carried in self.carried:
            if found := list(runs(self.in_runs, total.amount - carried)):
                return Total(total, total.amount - carried, max(found, key=merit))
        above = [entry for entry in self.in_runs if entry.at < total.at] or self.in_runs
        if self.rounded and above and abs(total.amount - total_of(above)) * 2 <= len(above):
            return Total(total, total.amount, above)
        return None

    def _choose(self, matches: list[Total]) -> None:
        """The amount due comes first, then the widest total. Any other adds its lines if it is of another part."""

        def rank(match: Total) -> tuple[bool, Decimal]:
            return asks_for_payment(match.entry.label), sum((abs(entry.amount) for entry in match.lines), ZERO)

        found = self.found
        due = any(asks_for_payment(match.entry.label) for match in matches)
        for match in sorted(matches, key=rank, reverse=True):
            if not set(match.lines).isdisjoint(found.lines) or any(runs(found.lines, total_of(match.lines))):
                continue
            if not found.lines or not due or asks_for_payment(match.entry.label):
                found.lines += match.lines
                found.totals.append(match)

    def _add_fees(self, totals: Sequence[Entry]) -> None:
        """A late charge may stand away from the table, and still be in the amount due."""
        found = self.found
        for total in totals if found.lines else ():
            rest = [entry for entry in self.found.rest() if entry.amount and not entry.for_information]
            near = sorted(rest, key=lambda entry: abs(entry.at - total.at))[:_MOST_FEES]
            gaps = [total.amount - carried - total_of(found.lines) for carried in self.carried]
            choices = chain.from_iterable(combinations(near, count) for count in range(_MOST_APART + 1))
            if fees := next((each for each in choices if total_of(each) in gaps), None):
                found.lines += fees
                found.totals = [Total(total, total_of(found.lines), list(found.lines))]

    def _is_explained(self, total: Entry) -> bool:
        whole = total_of(self.found.lines)
        if any(total.amount == each.entry.amount for each in self.found.totals) or total.amount - whole in self.carried:
            return True
        # A total of a table of figures that names no charge, such as a penalty's hours, need not be on the bill.
        return self._best_run(total) is not None or (not asks_for_payment(total.label) and self._stands_alone(total))

    def _stands_alone(self, total: Entry) -> bool:
        due = [each.entry.at for each in self.found.totals if each.entry.at > max(line.at for line in each.lines)]
        return bool(due) and total.at > max(due) and not any(max(due) < entry.at < total.at for entry in self.plain)
