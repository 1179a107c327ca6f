"""Penalties that were rightly billed, which are money that the customer could have kept."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal, localcontext
from typing import Literal, NamedTuple

from auditor.audit.result import Audit, ChargeResult, added, exhibits_behind
from auditor.core import exhibits
from auditor.core.clock import Hour, Month
from auditor.core.exhibits import Exhibit
from auditor.core.money import EXACT, ZERO, unscaled
from auditor.summary.ledgers import balances_total, loss_shortfall

_PENALTIES = ("capacity_overrun", "energy_overrun", "power_factor")

# What was lacking: kVAR of correction, kW of resources, or kWh of schedules, of restraint or of losses returned.
Lack = Literal["correction", "resources", "balance", "limit", "losses"]


class Shortfall(NamedTuple):
    """What would have avoided a penalty. For kVAR and kW, `size` is that of the worst of its `hours`."""

    lack: Lack
    size: Decimal
    hours: tuple[Hour, ...] = ()
    period: str = ""


class Penalty(NamedTuple):
    """`amount` is the part of what was billed that was owed."""

    month: Month
    charge: str
    point: str | None
    amount: Decimal
    shortfalls: tuple[Shortfall, ...]

    @property
    def hours(self) -> list[Hour]:
        return sorted({hour for shortfall in self.shortfalls for hour in shortfall.hours})


@dataclass(frozen=True)
class PenaltyRun:
    """One penalty at one point, in every month that bore it."""

    charge: str
    point: str | None
    penalties: Sequence[Penalty]

    @property
    def months(self) -> list[Month]:
        return [penalty.month for penalty in self.penalties]

    @property
    def amount(self) -> Decimal:
        return added(penalty.amount for penalty in self.penalties)

    @property
    def hours(self) -> list[Hour]:
        return sorted({hour for penalty in self.penalties for hour in penalty.hours})

    @property
    def shortfalls(self) -> list[Shortfall]:
        """What would have avoided them all: the most of any hour, or the sum of the energy."""
        alike: dict[tuple[Lack, str], list[Shortfall]] = defaultdict(list)
        for shortfall in (each for penalty in self.penalties for each in penalty.shortfalls):
            alike[shortfall.lack, shortfall.period].append(shortfall)
        return [_together(each) for each in alike.values()]


def _together(alike: Sequence[Shortfall]) -> Shortfall:
    hours = tuple(sorted({hour for each in alike for hour in each.hours}))
    sizes = [each.size for each in alike]
    return alike[0]._replace(size=max(sizes) if hours else added(sizes), hours=hours)


def penalties_rightly_billed(audit: Audit) -> list[PenaltyRun]:
    """The costliest first."""
    runs: dict[tuple[str, str | None], list[Penalty]] = defaultdict(list)
    with localcontext(EXACT):
        for month in audit.months:
            for row in month.charges:
                if penalty := _penalty(month.month, row):
                    runs[row.charge, row.point].append(penalty)
    return sorted((PenaltyRun(*key, each) for key, each in runs.items()), key=lambda run: run.amount, reverse=True)


def owed_and_billed(row: ChargeResult) -> Decimal:
    if row.status == "undetermined" or row.billed is None or row.expected is None:
        return ZERO
    return max(min(row.billed, row.expected), ZERO)


def _penalty(month: Month, row: ChargeResult) -> Penalty | None:
    """Losses are a penalty only where they were due in kind and not returned."""
    if row.charge not in (*_PENALTIES, "losses") or not (amount := owed_and_billed(row)):
        return None
    behind = exhibits_behind(item for item in row.items if item.amount.value)
    shortfalls = tuple(each for exhibit in behind for each in _shortfalls(row.charge, exhibit) if each.size > 0)
    return Penalty(month, row.charge, row.point, amount, shortfalls) if shortfalls or row.charge in _PENALTIES else None


def _shortfalls(charge: str, exhibit: Exhibit) -> Iterator[Shortfall]:
    match charge, exhibit:
        case "power_factor", exhibits.PowerFactorHours() as low:
            # At the required power factor, each kWh allows this many kVARh.
            allowed = (1 - low.required**2).sqrt() / low.required
            yield _hourly("correction", [(each.hour, each.kvarh - each.kwh * allowed) for each in low.hours])
        case "capacity_overrun", exhibits.OverrunHours(hours=over):
            yield _hourly("resources", [(each.hour, each.kw) for each in over])
        case "capacity_overrun", exhibits.TieredHours(hours=tiered):
            yield _hourly("resources", tiered)
        case "capacity_overrun", exhibits.Deviations() as table:
            hours = zip(table.month.hours, table.beyond, strict=True)
            yield _hourly("resources", [(hour, kw) for hour, kw in hours if kw and kw > 0])
        case "capacity_overrun", exhibits.InadvertentBalances() as accounts:
            yield Shortfall("balance", balances_total(accounts, "penalised") or ZERO)
        case "energy_overrun", exhibits.EnergyOverrun() as overrun:
            yield Shortfall("limit", overrun.kwh, period=overrun.period)
        case "losses", exhibits.LossLedger() as ledger:
            yield Shortfall("losses", loss_shortfall(ledger) or ZERO)


def _hourly(lack: Lack, millionths: Sequence[tuple[Hour, int | Decimal]]) -> Shortfall:
    """Rounded up to a whole kW or kVAR, so that it would have been enough."""
    most = max((value for _, value in millionths), default=0) * unscaled(1)
    return Shortfall(lack, most.to_integral_value(ROUND_CEILING), tuple(hour for hour, _ in millionths))
