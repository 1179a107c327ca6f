"""A case once it has been read: what the rules see, whatever layout the files had."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from auditor.case.inputs import DataNote, InputFile
from auditor.case.invoices import InvoiceLine, PrintedTotal, SetAsideBill
from auditor.case.records import Cover, Meter, RecordDoubt, Reservation, Scheduling
from auditor.case.series import Series
from auditor.case.terms.contract import ContractHistory
from auditor.case.terms.events import Events
from auditor.core.clock import Month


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
    reservation_covers: Sequence[Cover] = ()
    doubts: Sequence[RecordDoubt] = ()
    set_aside: Sequence[SetAsideBill] = ()
    account_lines: Sequence[InvoiceLine] = ()

    @property
    def customer(self) -> str:
        return self.contract.original.customer

    @property
    def invoiced_months(self) -> list[Month]:
        return sorted({line.month for line in self.invoices})
