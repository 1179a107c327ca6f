"""A bill that cannot be read is set aside by name, so that it does not stop the audit of the others."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from auditor.case.invoices import InvoiceLine, SetAsideBill
from auditor.case.readers.layout.names import places_in_name
from auditor.case.readers.log import FileLog
from auditor.case.readers.spellings.bill_facts import bare_month
from auditor.core.clock import Month
from auditor.core.needs import RecordKind

LEGIBLE_BILL = RecordKind(
    "legible-bill",
    "A copy of the bill{months_of_bill}, with each line and its total.",
    "{subject} {fault}.",
    "{cure}",
    ("invoices",),
)


class Failed(NamedTuple):
    """What could be read of a bill that was refused."""

    month: Month | None = None
    invoice: str | None = None


class SetAside:
    """Only a whole bill from another's hand is set aside. A fault in a table is for its user to correct."""

    def __init__(self) -> None:
        self._failed = defaultdict[FileLog, list[Failed]](list)
        self.bills: list[SetAsideBill] = []
        self._never: set[FileLog] = set()

    def may_be(self, log: FileLog) -> None:
        self._failed.setdefault(log, [])

    def failed(self, log: FileLog, bill: Failed) -> None:
        self._failed[log].append(bill)

    def never(self, log: FileLog) -> None:
        """The file is none of Southwestern's, and has to leave the case."""
        self._never.add(log)

    def settle(self, lines: Sequence[InvoiceLine]) -> None:
        """Takes back the refusals. With no line from any bill they stand, as there is nothing to audit."""
        logs = [log for log in self._failed if log.failed and log not in self._never] if lines else []
        self.bills = [bill for log in logs for bill in self._set_aside(log, lines)]

    def _set_aside(self, log: FileLog, lines: Sequence[InvoiceLine]) -> list[SetAsideBill]:
        problems = log.withdraw_problems()
        named = log.settings.month or next(filter(None, (bare_month([name]) for name in places_in_name(log))), None)
        bills = []
        for n, failed in enumerate(self._failed[log] or [Failed()]):
            problem = problems[min(n, len(problems) - 1)]
            fault = problem.message + f" ({problem.where})" * bool(problem.where)
            month = failed.month or (None if log.lines else named)
            held = (
                line
                for line in lines
                if failed.invoice and line.invoice == failed.invoice and month in (None, line.month)
            )
            if other := next((line.source.file for line in held if line.source.file != log.name), None):
                log.remark(f"It {fault}. Invoice {failed.invoice} is read from {other} instead.")
                continue
            log.remark(f"It is set aside: it {fault}.", advice=problem.cure)
            months = (month,) if month else ()
            details = {"fault": fault, "cure": problem.cure, "months_of_bill": f" for {month}" if month else ""}
            bills.append(
                SetAsideBill(log.name, months, LEGIBLE_BILL.need(*months, point=None, subject=log.name, **details))
            )
        if bills and not log.lines:
            log.layout = ", ".join(filter(None, (log.layout, "set aside")))
        return bills
