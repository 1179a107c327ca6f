"""The records that bills are checked against: meter reads, schedules and reservations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from auditor.case.series import Series
from auditor.core.clock import Hour, Month
from auditor.core.needs import Need
from auditor.core.source import Source

TABLES = ("invoices", "meters", "scheduling", "reservations", "prices")
FEDERAL = ("peaking", "supplemental", "excess")
TRANSMITTED = ("non_federal", "secondary")
NON_FEDERAL = (*TRANSMITTED, "generation")
PRODUCTS = (*FEDERAL, *NON_FEDERAL, "losses")
MARKETS = ("SPP", "MISO")

Increment = Literal["monthly", "weekly", "daily", "hourly"]
INCREMENTS: tuple[Increment, ...] = ("monthly", "weekly", "daily", "hourly")


class Cover(NamedTuple):
    """Days for which a file holds everything, so that no row means zero.

    A `declared` cover is the user's word, and any other is inferred from the rows. `products` is None unless the file
    is known to be for those products alone.
    """

    file: str
    first: date
    last: date
    declared: bool = False
    products: frozenset[str] | None = None


class MonthlyFigure(NamedTuple):
    """A month's total or peak, as a statement gives it."""

    value: Decimal
    source: Source


class RecordDoubt(NamedTuple):
    """A reason not to rely on a table, in some `months` (all, if empty) and at some `point` (all, if None).

    Values that are `usable` are presumed: they can verify a bill, but prove no error. Any others are unknown.
    """

    table: Literal["meters", "scheduling", "reservations", "prices"]
    need: Need
    months: frozenset[Month] = frozenset()
    point: str | None = None
    usable: bool = True


@dataclass(frozen=True)
class Reservation:
    """A short-term transmission reservation. The two flags override the contract's for this path."""

    id: str
    service: Literal["firm", "non_firm"]
    increment: Increment
    start: Hour
    count: int
    kw: Decimal
    source: Source
    load_in_balancing_area: bool | None = None
    generation_in_balancing_area: bool | None = None


@dataclass(frozen=True)
class Meter:
    """A point's hourly reads, and any monthly figures. Positive kVARh is lagging."""

    kwh: Series
    kvarh: Series
    monthly_peak_kw: Mapping[Month, MonthlyFigure] = field(default_factory=dict)
    monthly_kwh: Mapping[Month, MonthlyFigure] = field(default_factory=dict)


@dataclass(frozen=True)
class Scheduling:
    """Scheduled kWh by product and point; the point is None where the rows name none. Rows of zero are kept."""

    energy: Mapping[tuple[str, str | None], Series] = field(default_factory=dict)
    # By point: when each hour's peaking schedule was last submitted, in whole seconds since 1970-01-01T00:00Z.
    submitted: Mapping[str | None, Series] = field(default_factory=dict)
    # By product and month.
    monthly_kwh: Mapping[tuple[str, Month], MonthlyFigure] = field(default_factory=dict)
    covers: Sequence[Cover] = ()
