"""A month of hourly values, and how far they can be relied on.

A month is at most 745 values, so these are lists of whole millionths: a data frame costs more per call than the
arithmetic does, and Python's integers cannot overflow.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from itertools import compress
from typing import Any, NamedTuple

from auditor.case.records import RecordDoubt
from auditor.core.cached import cached_property
from auditor.core.clock import Hour, Month
from auditor.core.figures import Figure, total
from auditor.core.money import unscaled
from auditor.core.needs import Need, merged
from auditor.core.source import Source


class Presumption(NamedTuple):
    """Why the values of some `hours` could be higher, or lower, than the records give them."""

    may_rise: tuple[Need, ...] = ()
    may_fall: tuple[Need, ...] = ()
    hours: frozenset[Hour] = frozenset()

    def joined(self, other: "Presumption") -> "Presumption":
        """Of the sum of two sets of values."""
        if not other.hours or not self.hours:
            return self if self.hours else other
        rise = merged((self.may_rise, other.may_rise))
        fall = merged((self.may_fall, other.may_fall))
        return Presumption(rise, fall, self.hours if other.hours <= self.hours else self.hours | other.hours)

    def less(self, other: "Presumption") -> "Presumption":
        """Of these values less the others."""
        return self.joined(Presumption(other.may_fall, other.may_rise, other.hours))

    def on(self, figure: Figure, least: Decimal = Decimal(0)) -> Figure:
        """A figure that rises with the values, and that is no less than `least` whatever they are."""
        return figure.could_rise(self.may_rise).could_fall(self.may_fall, least) if self.hours else figure


CERTAIN = Presumption()


@dataclass
class Values:
    """One entry for each hour of a month. An entry is None, and `needs` says why, where it is unknown.

    `monthly` is the month's total where that does not come from the hours. `presumes` holds the records that are taken
    to be complete. They are shared between rules, so they are never changed.
    """

    month: Month
    each: Sequence[int | None]
    needs: tuple[Need, ...] = ()
    sources: tuple[Source, ...] = ()
    presumption: Presumption = CERTAIN
    monthly: Figure | None = None
    presumes: tuple[Need, ...] = ()

    @classmethod
    def unknown(cls, month: Month, *needs: Need) -> "Values":
        return cls(month, [None] * len(month.hours), needs)

    def total(self) -> Figure:
        if self.monthly is not None:
            return self.monthly
        return self._sum

    @cached_property
    def _sum(self) -> Figure:
        return self.presumption.on(Figure.at_least(unscaled(sum(filter(None, self.each))), self.needs))

    def any_above_zero(self) -> bool:
        return any(value > 0 for value in filter(None, self.each))

    def above_zero(self) -> list[tuple[Hour, int]]:
        pairs = zip(compress(self.month.hours, self.each), filter(None, self.each), strict=True)
        return [pair for pair in pairs if pair[1] > 0]

    def under(self, doubts: Sequence[RecordDoubt]) -> "Values":
        """The values as far as a table in doubt gives them."""
        if not doubts:
            return self
        if unusable := [doubt.need for doubt in doubts if not doubt.usable]:
            return replace(Values.unknown(self.month, *unusable), sources=self.sources)
        needs = tuple(doubt.need for doubt in doubts)
        either_way = Presumption(needs, needs, frozenset(self.month.hours))
        monthly = self.monthly and either_way.on(self.monthly)
        return replace(self, presumption=self.presumption.joined(either_way), monthly=monthly)


@cache
def zeros(month: Month) -> Sequence[int]:
    """Most products have no row in a month, and all such share these."""
    return (0,) * len(month.hours)


def summed(month: Month, parts: Sequence[Values]) -> Values:
    """Hour by hour; an hour that is unknown in any part is unknown."""
    if len(parts) == 1:
        return parts[0]
    needs = merged(part.needs for part in parts)
    addends = [part.each for part in parts if part.each is not zeros(month)] or [zeros(month)]
    each: Sequence[Any] = addends[0]
    for addend in addends[1:]:
        if needs:
            each = [None if a is None or b is None else a + b for a, b in zip(each, addend, strict=True)]
        else:
            # Most hours have one product alone, whose value is then shared and not made again.
            each = [a + b if a and b else a or b for a, b in zip(each, addend, strict=True)]
    presumption = CERTAIN
    for part in parts:
        presumption = presumption.joined(part.presumption)
    return Values(
        month,
        each,
        needs,
        tuple(dict.fromkeys(source for part in parts for source in part.sources)),
        presumption,
        total(part.total() for part in parts) if any(part.monthly for part in parts) else None,
        merged(part.presumes for part in parts),
    )


def doubts_on(doubts: Iterable[RecordDoubt], table: str, month: Month, point: str | None = None) -> list[RecordDoubt]:
    """Those that reach a table in a month. With no `point`, a doubt about any point does."""
    return [
        doubt
        for doubt in doubts
        if doubt.table == table
        and month in (doubt.months or (month,))
        and (point is None or doubt.point in (None, point))
    ]


def agree(stated: Decimal, from_hours: Figure) -> bool:
    """Whether the hours could give a monthly figure, which a statement may round to a whole kWh or MWh."""
    slack = Decimal(500) if stated and stated % 1000 == 0 and stated > 100_000 else Decimal("0.5")
    bounds = from_hours.widest
    return (bounds.low or 0) - slack <= stated and (bounds.high is None or stated <= bounds.high + slack)
