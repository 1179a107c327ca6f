"""What an earlier peak has cost, by keeping a billing demand above the month's own."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal, localcontext

from auditor.audit.result import Audit, MonthResult, added, exhibits_behind, known_sum
from auditor.core.clock import Month
from auditor.core.exhibits import Peak, Ratchet
from auditor.core.money import EXACT, ZERO, cents
from auditor.engine.expectations import Expected
from auditor.summary.ledgers import last_month_held
from auditor.summary.penalties import owed_and_billed


@dataclass(frozen=True)
class HeldDemand:
    """The later `months` in which an earlier `peak` kept the billing demand above the month's own.

    `cost` is what that added to the `charges`, where it is known. `until` is the last month that the peak can set.
    """

    point: str
    net_of_federal: bool
    peak: Peak
    until: Month
    months: tuple[Month, ...]
    charges: tuple[str, ...]
    cost: Decimal | None


def demand_held_by_ratchets(audit: Audit) -> list[HeldDemand]:
    """The costliest first. Gross and net peaks of one point are ratchets of their own."""
    runs: dict[tuple[str, bool, Month], list[tuple[Month, Ratchet, str, Decimal | None]]] = defaultdict(list)
    with localcontext(EXACT):
        for month in audit.months:
            for ratchet, charge, cost in _held_in(month):
                assert ratchet.set_by
                key = ratchet.point, ratchet.net_of_federal, ratchet.set_by.month
                runs[key].append((month.month, ratchet, charge, cost))
    held = []
    for (point, net, _), rows in runs.items():
        months, ratchets, charges, costs = zip(*rows, strict=True)
        until = last_month_held(ratchets[-1])
        assert until
        each_once = tuple(dict.fromkeys(months)), tuple(dict.fromkeys(charges))
        held.append(HeldDemand(point, net, ratchets[-1].set_by, until, *each_once, known_sum(costs)))
    return sorted(held, key=lambda each: each.cost or ZERO, reverse=True)


def _held_in(month: MonthResult) -> Iterator[tuple[Ratchet, str, Decimal | None]]:
    """Without the ratchet a reservation might set firm service, so what the ratchet added to it is not known."""
    firm = {id(e) for row in month.charges if row.charge == "firm_transmission" for e in row.exhibits}
    for row in month.charges:
        for item in row.items if owed_and_billed(row) == row.expected else ():
            for ratchet in _ratchets_that_set(item):
                if above := _above_own_peak(ratchet):
                    yield (
                        ratchet,
                        row.charge,
                        cents(above * item.rate) if item.rate and id(ratchet) not in firm else None,
                    )


def _ratchets_that_set(item: Expected) -> list[Ratchet]:
    """Those whose demands add up to the quantity priced. A cap or a reservation can set it in their place."""
    ratchets = [each for each in exhibits_behind([item]) if isinstance(each, Ratchet)]
    demands = [ratchet.demand.value for ratchet in ratchets]
    return ratchets if item.quantity and None not in demands and added(demands) == item.quantity.value else []


def _above_own_peak(ratchet: Ratchet) -> Decimal | None:
    own = ratchet.peaks[-1].kw.value
    if own is None or ratchet.demand.value is None or not ratchet.set_by:
        return None
    if ratchet.step_kw:
        own = (own / ratchet.step_kw).to_integral_value(ROUND_CEILING) * ratchet.step_kw
    return ratchet.demand.value - own
