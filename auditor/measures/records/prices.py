"""Day-ahead prices for the hours that a penalty reaches."""

from collections.abc import Sequence
from typing import NamedTuple

from auditor.case.model import Case
from auditor.case.records import MARKETS
from auditor.case.series import Series
from auditor.case.terms.needs import contract_term
from auditor.core.clock import Hour, month_of
from auditor.core.needs import Need, RecordKind
from auditor.core.source import Source
from auditor.measures.records.values import doubts_on

_MARKET = contract_term(
    "market",
    "The market in which Federal power is scheduled.",
    "It is not on file where Federal power is scheduled.",
)
_PRICES = RecordKind(
    "prices",
    "{subject} day-ahead prices at the SPA location for {months}.",
    "There is no {subject} price for {hours:hours}.",
    keys=("prices",),
    holder="public",
)


class Prices(NamedTuple):
    """Millionths of a dollar per MWh, one for each hour asked for; None where `needs` says why."""

    each: list[int | None]
    needs: tuple[Need, ...] = ()
    sources: tuple[Source, ...] = ()


def day_ahead_prices(case: Case, market: str | None, hours: Sequence[Hour]) -> Prices:
    """For the market 'none', each hour has the greater of the two markets' prices."""
    if not hours:
        return Prices([])
    if market is None:
        return Prices([None] * len(hours), (_MARKET.need(),))
    months = sorted(set(map(month_of, hours)))
    if doubts := [doubt.need for month in months for doubt in doubts_on(case.doubts, "prices", month)]:
        return Prices([None] * len(hours), tuple(dict.fromkeys(doubts)))
    columns = []
    needs = []
    sources: list[Source] = []
    for name in sorted(MARKETS) if market == "none" else (market,):
        series = case.prices.get(name, Series())
        columns.append([series.at(hour) for hour in hours])
        sources += (source for month in months for source in series.sources(month))
        if missing := tuple(hour for hour, lmp in zip(hours, columns[-1], strict=True) if lmp is None):
            needs.append(_PRICES.need(*sorted(set(map(month_of, missing))), subject=name, hours=missing))
    each = [None if None in row else max(row) for row in zip(*columns, strict=True)]
    return Prices(each, tuple(needs), tuple(sources))
