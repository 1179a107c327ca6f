"""A case once it has been read: what the rules see, whatever layout the files had."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from auditor.case.contract import ContractHistory
from auditor.case.events import Events
from auditor.case.series import Series
from auditor.core.clock import Hour, Month
from auditor.core.source import Source

FEDERAL = ("peaking", "supplemental", "excess")
TRANSMITTED = ("non_federal", "secondary")
NON_FEDERAL = (*TRANSMITTED, "generation")
PRODUCTS = (*FEDERAL, *NON_FEDERAL, "losses")
MARKETS = ("SPP", "MISO")

Increment = Literal["monthly", "weekly", "daily", "hourly"]
INCREMENTS: tuple[Increment, ...] = ("monthly", "weekly", "daily", "hourly")


@dataclass(frozen=True)
class InvoiceLine:
    """One line of a bill. `month` is the month of service, also on a later correction.

    `charge` is None where the wording maps to no charge. Quantity is in kW or kWh, and rate per kW or kWh.
    """

    month: Month
    charge: str | None
    wording: str
    amount: Decimal
    source: Source
    invoice: str | None = None
    schedule: str | None = None
    point: str | None = None
    quantity: Decimal | None = None
    rate: Decimal | None = None
    paid: date | None = None


@dataclass(frozen=True)
class PrintedTotal:
    """A total that a bill prints, beside the sum of the lines that it covers. `month` is the latest of theirs."""

    month: Month
    invoice: str | None
    printed: Decimal
    sum_of_lines: Decimal
    source: Source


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
    """A point's hourly reads. Positive kVARh is lagging."""

    kwh: Series
    kvarh: Series


@dataclass(frozen=True)
class Scheduling:
    """Scheduled kWh by product and point; the point is None where the rows name none. Rows of zero are kept."""

    energy: Mapping[tuple[str, str | None], Series] = field(default_factory=dict)
    # By point: when each hour's peaking schedule was last submitted, in whole seconds since 1970-01-01T00:00Z.
    submitted: Mapping[str | None, Series] = field(default_factory=dict)


@dataclass(frozen=True)
class InputFile:
    """How one file was read. Fields that do not apply to its kind are left empty."""

    name: str
    table: str
    sha256: str
    layout: str = ""
    zone: str = ""
    hour_convention: str = ""
    units: str = ""
    rows: int = 0
    span: str = ""
    totals: tuple[tuple[str, str], ...] = ()
    gaps: tuple[str, ...] = ()
    overlaps: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class DataNote:
    """Something in the data that the reader of a report should know, such as a flat-lined meter."""

    name: str
    month: Month
    message: str
    sources: tuple[Source, ...] = ()
    point: str | None = None
    hours: tuple[Hour, ...] = ()

    @property
    def title(self) -> str:
        return re.sub(r"(?<!^flat)(?<!^ever)-", " ", self.name).capitalize()


@dataclass(frozen=True)
class Case:
    """One customer, any number of months. `reservations` is None where the case has no such table."""

    contract: ContractHistory
    events: Events
    invoices: Sequence[InvoiceLine] = ()
    printed_totals: Sequence[PrintedTotal] = ()
    meters: Mapping[str, Meter] = field(default_factory=dict)
    scheduling: Scheduling = field(default_factory=Scheduling)
    reservations: Sequence[Reservation] | None = None
    prices: Mapping[str, Series] = field(default_factory=dict)
    inputs: Sequence[InputFile] = ()
    notes: Sequence[DataNote] = ()

    @property
    def customer(self) -> str:
        return self.contract.original.customer

    @property
    def invoiced_months(self) -> list[Month]:
        return sorted({line.month for line in self.invoices})
