"""A bill may print an amount both whole and in parts, or print its whole table twice. Each charge is read once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from auditor.case.readers.invoices.pdf.entries import Entry, total_of
from auditor.core.money import ZERO

_PENALTIES = ("capacity_overrun", "energy_overrun", "power_factor", "service_reduction", "losses", "energy_imbalance")
_MOST_STARTS = 3


class Total(NamedTuple):
    """A printed total, and what it leaves for its lines once balances and payments are taken out."""

    entry: Entry
    printed: Decimal
    lines: list[Entry]


@dataclass
class Sums:
    """`heads` gives, for a line that is a part of a larger amount, the row of that amount."""

    entries: Sequence[Entry]
    lines: list[Entry] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)
    heads: dict[Entry, Entry] = field(default_factory=dict)
    repeats: list[Entry] = field(default_factory=list)

    def rest(self) -> list[Entry]:
        """The amounts that are not yet accounted for."""
        settled = {*self.lines, *self.repeats}
        return [entry for entry in self.entries if entry.is_plain and entry not in settled]


def runs(entries: Sequence[Entry], amount: Decimal) -> Iterator[list[Entry]]:
    """Each run of neighbours that adds up to an amount."""
    starts = defaultdict[Decimal, list[int]](list)
    for end, reached in enumerate(accumulate((entry.amount for entry in entries), initial=ZERO)):
        yield from (list(entries[start:end]) for start in starts.get(reached - amount, ())[:_MOST_STARTS])
        starts[reached].append(end)


def may_repeat(whole: Entry, parts: Sequence[Entry]) -> bool:
    """Two charges can be of one amount, and a line can be billed twice. Neither is a summary."""
    if len(parts) > 1:
        return True
    (part,) = parts
    if whole.charge and part.charge:
        return whole.charge == part.charge and (whole.has_figures, whole.has_point) != (
            part.has_figures,
            part.has_point,
        )
    return whole.label != part.label


def fullness(entries: Sequence[Entry]) -> int:
    return sum(entry.named + bool(entry.charge) + entry.has_figures + entry.has_point for entry in entries)


def _tell_more(parts: Sequence[Entry], whole: Entry) -> bool:
    """Whether the parts of an amount are better lines than the amount itself. The hours of a penalty are not."""
    if not whole.charge:
        return fullness(parts) > fullness([whole]) or (not whole.named and len(parts) > 1)
    if len(parts) > 1 and any(part.charge not in (None, whole.charge) for part in parts):
        return True
    if all(part.has_point for part in parts) and not whole.has_point and (parts[1:] or parts[0].charge):
        return len(parts) > 1 or not whole.has_figures
    priced = all(part.has_figures for part in parts) and not whole.has_figures
    return priced and (len(parts) == 1 or whole.charge not in _PENALTIES)


def open_summaries(found: Sums) -> None:
    """Where an amount is printed both whole and in parts, the form that tells more stands."""
    found.lines.sort(key=lambda entry: entry.at)
    for total in found.totals:
        while copy := next(runs(found.rest(), total_of(total.lines)), None):
            if fullness(copy) > fullness(total.lines) or not _is_copy(found, copy, total.lines):
                break
            found.repeats += copy
    waiting = list(found.lines)
    while waiting:
        whole = waiting.pop(0)
        choices = (run for run in runs(found.rest(), whole.amount) if whole.amount and may_repeat(whole, run))
        if parts := min(choices, key=lambda run: (-fullness(run), abs(run[0].at - whole.at)), default=None):
            if _tell_more(parts, whole):
                _swap(found, [whole], parts)
                found.heads |= dict.fromkeys(parts, whole)
                waiting += parts
            else:
                found.repeats += parts
                waiting.append(whole)
    for whole in found.rest():
        choices = (run for run in runs(found.lines, whole.amount) if whole.amount and may_repeat(whole, run))
        if parts := min(choices, key=lambda run: abs(run[0].at - whole.at), default=None):
            if _tell_more(parts, whole):
                found.repeats.append(whole)
            else:
                _swap(found, parts, [whole])
    found.lines.sort(key=lambda entry: entry.at)
    for whole in sorted(found.repeats, key=lambda entry: entry.at):
        below = [entry for entry in found.lines if entry.at > whole.at]
        if (parts := next(runs(below, whole.amount), None)) and parts[0] is below[0]:
            found.heads |= dict.fromkeys(parts, whole)


def _is_copy(found: Sums, run: Sequence[Entry], lines: Sequence[Entry]) -> bool:
    """A whole second table is a summary or a copy. One line that stands beside its twin is neither."""
    if any(run[0].at < line.at < run[-1].at for line in lines):
        return False
    first, last = sorted((run[0].at, lines[0].at))
    parted = any(first < entry.at < last for entry in found.entries if entry.kind)
    return len(run) > 1 or parted or may_repeat(run[0], lines)


def _swap(found: Sums, old: Sequence[Entry], new: Sequence[Entry]) -> None:
    for lines in (found.lines, *(total.lines for total in found.totals)):
        if old[0] in lines:
            at = lines.index(old[0])
            lines[:] = [*lines[:at], *new, *(entry for entry in lines[at:] if entry not in old)]
    found.repeats += old
