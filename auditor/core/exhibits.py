"""The evidence behind an amount, in the shapes that reports chart and tabulate.

Hourly values are whole millionths (see `money.unscaled`); all others are plain Decimals. None is unknown.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from auditor.core.clock import Hour, Month
from auditor.core.figures import Figure
from auditor.core.source import Source


class Peak(NamedTuple):
    """A month's highest hourly demand. `hour` is None where it was stated in the contract or there was none."""

    month: Month
    kw: Figure
    hour: Hour | None = None
    source: Source | None = None


@dataclass(frozen=True)
class Ratchet:
    """Billing demand at a point: the greatest of `peaks` (oldest first), rounded up to a multiple of `step_kw`."""

    point: str
    peaks: Sequence[Peak]
    set_by: Peak | None
    step_kw: Decimal | None
    demand: Figure
    net_of_federal: bool = False


class LowHour(NamedTuple):
    hour: Hour
    kwh: int
    kvarh: int


class MonthlyPenalty(NamedTuple):
    """`peak_kw` × the shortfall in `hour`, to a whole percent, × `per_percent` × `rate`."""

    hour: Hour
    peak_kw: Decimal
    per_percent: Decimal
    rate: Decimal


@dataclass(frozen=True)
class PowerFactorHours:
    """Hours below the `required` lagging power factor. Each costs kWh × (required − PF) × `rate`.

    `rate` is None under a schedule that does not price them by the hour; `monthly` then says how it does.
    """

    point: str
    required: Decimal
    rate: Decimal | None
    hours: Sequence[LowHour]
    each_hour_rounded: bool = False
    monthly: MonthlyPenalty | None = None


class OverrunHour(NamedTuple):
    hour: Hour
    load: int
    resources: int
    entitlement: int
    lmp: int | None = None

    @property
    def kw(self) -> int:
        return self.load - self.resources - self.entitlement


@dataclass(frozen=True)
class OverrunHours:
    """Hours of peaking capacity overrun. Each kW costs `floor`, or LMP ÷ 1000 if `market_linked` and greater."""

    floor: Decimal
    market_linked: bool
    hours: Sequence[OverrunHour]
    each_hour_rounded: bool = False


@dataclass(frozen=True)
class TieredHours:
    """Hours of overrun as (hour, kW). The first `first_kw` of each cost `first_rate`, and the rest `second_rate`.

    With `whole_hour`, all of an hour that passes `first_kw` costs the second rate. `point` is empty for peaking power.
    """

    point: str
    first_kw: Decimal
    first_rate: Decimal
    second_rate: Decimal
    whole_hour: bool
    hours: Sequence[tuple[Hour, int]]
    each_hour_rounded: bool = False


@dataclass(frozen=True)
class EnergyOverrun:
    """Energy beyond one limit. Each kWh costs the greater of `floor` and the mean of `prices` ÷ 1000, less `offset`.

    `prices` are the highest (hour, LMP) of the period, and are empty under a flat rate. For a contract year, `kwh` is
    the overrun to date, and the month bears its cost less the dollars `borne_earlier`.
    """

    period: str
    scheduled_kwh: Decimal
    limit_kwh: Decimal
    kwh: Decimal
    floor: Decimal
    prices: Sequence[tuple[Hour, int]]
    offset: Decimal = Decimal(0)
    borne_earlier: Decimal = Decimal(0)


@dataclass(frozen=True)
class Deviations:
    """A month of load less resources at a point, one entry per hour. Positive is under-scheduled.

    The band is the greater of `band_percent` of load and `band_kw`. In each hour `deviation` is the sum of
    `beyond` (penalised if positive, forfeited if negative) and `banked`.
    """

    point: str
    month: Month
    band_percent: Decimal
    band_kw: Decimal
    load: Sequence[int | None]
    resources: Sequence[int | None]
    band: Sequence[int | None]
    deviation: Sequence[int | None]
    beyond: Sequence[int | None]
    banked: Sequence[int | None]


class Balance(NamedTuple):
    """One hour's inadvertent account in kWh: opening + flow = penalised − forfeited + closing. Positive is owed."""

    days: Literal["weekday", "weekend", "all"]
    hour_of_day: int
    opening: Decimal | None
    flow: Decimal | None
    penalised: Decimal | None
    forfeited: Decimal | None
    closing: Decimal | None


@dataclass(frozen=True)
class InadvertentBalances:
    point: str
    limit_kwh: Decimal
    balances: Sequence[Balance]


@dataclass(frozen=True)
class LossLedger:
    """A month of losses in kind, in kWh: what fell due from `incurred`, what came back, and what this month adds."""

    month: Month
    incurred: Month
    transmitted_then: Decimal | None
    due: Decimal | None
    returned: Decimal | None
    transmitted_now: Decimal | None
    owed_later: Decimal | None


Exhibit: TypeAlias = (
    Ratchet
    | PowerFactorHours
    | OverrunHours
    | TieredHours
    | EnergyOverrun
    | Deviations
    | InadvertentBalances
    | LossLedger
)
