"""What the headings within a bill say of the lines beneath them."""

import re
from dataclasses import replace

from auditor.case.invoices import InvoiceLine
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.named_points import BY_POINT
from auditor.case.readers.invoices.totals import Mark
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.wording import is_bare_capacity, says_something

_CREDIT_NOTE = re.compile(
    r"credit (?:memo(?:randum)?|note)(?: ?(?:no\b\.?|number|#))?:?(?: ?\S*[0-9]\S*)?(?: ;.*| (?:date|for)\b.*)?",
    re.IGNORECASE,
)


def is_credit_note(text: str) -> bool:
    return bool(_CREDIT_NOTE.fullmatch(text))


class Section:
    """A heading holds until the next one, or a total."""

    def __init__(self, bills: Bills) -> None:
        self.bills = bills
        self.heading = ""
        self.point: str | None = None
        self.last: InvoiceLine | None = None

    def begin(self, heading: str) -> None:
        self.heading = heading
        self.point = self.bills.points.only_one_in([heading]) or self.point

    def end(self) -> None:
        self.heading = ""
        self.point = None

    def completed(self, log: FileLog, line: InvoiceLine) -> InvoiceLine:
        """'Energy' or 'Monthly Capacity Charge' takes its meaning from the service that heads it."""
        last = self.last
        self.last = line
        if line.charge and not self.heading and not self.point:
            return line
        own = self.bills.points.mentioned(line.wording)
        vague = (
            is_bare_capacity(self.bills.without_names(line.wording))
            if line.charge
            else own or says_something(line.wording)
        )
        whole = f"{self.heading} - {line.wording}"
        if self.heading and vague and (charge := self.bills.charge(whole)) and charge != line.charge:
            if line.charge:
                log.assume(f"{quoted(line.wording)} is read as that of the heading {quoted(self.heading)}.", line.month)
            line = replace(line, charge=charge, wording=whole)
        elif not line.charge and own and last and self._goes_on(last, line):
            line = replace(line, charge=last.charge)
        self.last = line
        if self.point and line.charge in BY_POINT and not line.point and not own:
            line = replace(line, point=self.point)
        return line

    def _goes_on(self, last: InvoiceLine, line: InvoiceLine) -> bool:
        """Beneath 'Transformation NORTH', a point alone goes on with that charge."""
        points = self.bills.points
        return bool(last.charge in BY_POINT and points.mentioned(last.wording) and points.named(line.wording))


def as_credits(log: FileLog, rows: list[InvoiceLine | Mark]) -> list[InvoiceLine | Mark]:
    """A credit note may print what it gives back as positive: its lines, or its total alone."""
    positive = sum(row.amount for row in rows if isinstance(row, InvoiceLine)) > 0
    if positive:
        log.assume("It holds a credit note whose amounts are positive; they are read as credits.")
    return [
        replace(row, amount=-abs(row.amount))
        if isinstance(row, Mark)
        else replace(row, amount=-row.amount, quantity=row.quantity and -row.quantity)
        if positive
        else row
        for row in rows
    ]
