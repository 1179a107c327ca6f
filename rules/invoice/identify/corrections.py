"""Which lines of a charge stand once reversals, credits and rebills are counted. It holds no rule."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from auditor.core.charges import CREDITS
from auditor.core.money import ZERO

from .lines import Billed

# How many lines of its amount a reversal is compared with.
_MOST_COMPARED = 40


class Corrected(NamedTuple):
    """The lines that stand, the lines as they were first billed, and the reversals that cancelled some of those."""

    standing: list[Billed]
    first: list[Billed]
    reversals: list[Billed]


def after_corrections(
    billed: Sequence[Billed], withdrawn: Sequence[Billed], owed: Sequence[Decimal], rebills: Collection[str]
) -> Corrected:
    """`owed` holds the charge's known amounts, and `rebills` the invoices that replace others."""
    lines = _with_credits_marked(list(billed), sum(owed, ZERO))
    if not withdrawn and not rebills and not any(each.corrects for each in lines):
        return Corrected(lines, lines, [])
    cancelled = _reversed(lines, Counter(owed)) if any(each.credit for each in lines) else {}
    gone = {*cancelled, *cancelled.values()}
    again = {*rebills, *(credit.line.invoice for credit in cancelled)}
    standing = [each for each in lines if each not in gone]
    unchanged = [each for each in standing if not each.corrects and each.line.invoice not in again]
    return Corrected(standing, [*withdrawn, *cancelled.values(), *unchanged], list(cancelled))


def _with_credits_marked(billed: list[Billed], owed: Decimal) -> list[Billed]:
    if len(billed) < 2:
        return billed
    sign = -1 if owed < 0 or (not owed and billed[0].charges[0] in CREDITS) else 1
    if not any(each.amount * sign > 0 for each in billed):
        return billed
    return [replace(each, credit=True) if each.amount * sign < 0 else each for each in billed]


def _reversed(lines: Sequence[Billed], owed: Counter[Decimal]) -> dict[Billed, Billed]:
    """Each credit that cancels a line, with that line. One that is owed as it stands may equal it only by chance."""
    by_amount = defaultdict[Decimal, list[Billed]](list)
    for each in lines:
        by_amount[each.amount].append(each)
    cancelled = {}
    for credit in (each for each in lines if each.credit):
        equal = by_amount[-credit.amount]
        last = range(len(equal) - 1, max(len(equal) - _MOST_COMPARED, 0) - 1, -1)
        alike = [at for at in last if credit.alike(equal[at])]
        if alike and len(equal) - len(last) + len(alike) > owed[-credit.amount]:
            # A line of the credit's own invoice is more likely the rebill than the original.
            at = min(alike, key=lambda at: (equal[at].line.invoice == credit.line.invoice, equal[at].later))
            cancelled[credit] = equal.pop(at)
    return cancelled
