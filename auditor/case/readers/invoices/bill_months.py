"""The month of service of each line of a table, and the month of the bill that carries it."""

from collections.abc import Mapping
from typing import NamedTuple

from auditor.case.invoices import LineDoubt
from auditor.case.questions import Choice, Question
from auditor.case.readers import asking
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.names import places_in_name
from auditor.case.readers.log import quoted
from auditor.case.readers.spellings.bill_facts import Facts, bare_month, heading_month
from auditor.case.readers.spellings.dates import month_or_none, stamp_or_none
from auditor.case.readers.spellings.wording import CORRECTING, words_of
from auditor.core.clock import Month
from auditor.core.needs import RecordKind

_WHICH_MONTH = RecordKind(
    "month-of-service",
    "Word of the month of service of the lines billed in {subject}.",
    "Lines of several billing months stand under the one period of service, {months}.",
    "{cure}",
    ("inputs.files.columns",),
)


class Dated(NamedTuple):
    month: Month
    billed_in: Month | None = None
    doubts: tuple[LineDoubt, ...] = ()


class BillMonths:
    """A section's heading holds until its subtotal. A bill's month holds until another bill gives one."""

    def __init__(self, grid: Grid, facts: Facts, columns: Mapping[str, Column], day_first: bool) -> None:
        self.grid = grid
        self.log = grid.log
        self.day_first = day_first
        self.column = columns.get("month")
        self.section: Month | None = None
        self.bill = facts.month
        # What the labels of the present bill say, and whether a line has been read since the last of them.
        self.labels = facts
        self.begun = False
        self.labelled = bool(facts.month)
        self.straddles = facts.straddles and not facts.month
        # The headings since the last line, and whether a total stands before them.
        self.above: list[str] = []
        self.closed = False
        if not self.bill and grid.titles:
            self.bill = heading_month(grid.titles[-1])
        # The first billing month under the present labels, where the table has no column of months of service.
        self.first_billed: Month | None = None
        self.only_billing = self.column is not None and self.column is columns.get("billing_month")
        cells = set(self.column.cells) if self.column and self.only_billing else ()
        earliest = min(filter(None, (month_or_none(cell, day_first) for cell in cells)), default=None)
        if earliest and facts.month and earliest < facts.month:
            # No bill precedes its service, so the title's month is that of a report on many bills.
            self.labels = Facts()

    def heading(self, text: str, facts: Facts) -> None:
        if facts.month or facts.straddles:
            # A later page may repeat the billing month alone.
            same_bill = not self.begun or (facts.rank < self.labels.rank and facts.month == self.labels.billing_month)
            self.labels = facts.over(self.labels) if same_bill and facts.month else facts
            self.begun = False
            self.first_billed = None
            if facts.month or not any(map(heading_month, self.above)):
                self.section = None
                self.bill = self.labels.month
                self.labelled = True
                self.straddles = not facts.month
            self.above = [str(self.bill)] if self.bill else []
            return
        month = heading_month(text)
        self.section = month or (self.section if self.above else None)
        if month and words_of(text).isdisjoint(CORRECTING) and (self.closed or not self.labelled):
            self.bill = month
            self.labelled = False
            self.labels = Facts()
        self.above.append(text)

    def header_again(self) -> None:
        """The rows above it are another bill's titles."""
        if not any(map(heading_month, self.above)) and (month := bare_month(self.above)):
            self.log.assume("Its month of service is taken from its title", month, asking.MONTH)
            self.section = None
            self.bill = month
            self.labels = Facts()

    def total(self, closing: bool) -> None:
        self.section = None
        self.above = []
        self.closed = closing

    def of_line(self, cell: str, billing_cell: str, where: str, *, lasting: bool) -> Dated | None:
        """None if there is a fault, which is logged. A `lasting` month holds for the lines beneath too."""
        billing = month_or_none(billing_cell, self.day_first) if billing_cell else None
        own = self._in_cell(cell, where) if cell else None
        if cell and own is None:
            return None
        if own and self.only_billing and (dated := self._under_service_period(own)):
            own = None
        elif month := own or self.section or self.log.settings.month or self.bill or billing or self._of_file(where):
            of_bill = self.bill if self.section and not own and self.labelled else None
            dated = Dated(month, billing or self.labels.billing_month or of_bill)
        else:
            return None
        self.above = []
        self.closed = False
        self.begun = True
        self.bill = own if own and lasting else self.bill
        return dated._replace(billed_in=None) if dated.billed_in and dated.billed_in <= dated.month else dated

    def _under_service_period(self, billed: Month) -> Dated | None:
        """A column of billing months yields to a label that gives the period of service."""
        service = self.labels.month
        if not service or not self.column or billed < service:
            return None
        name = self.column.heading.name
        if self.labels.rank <= ("period" in name.lower()):
            return None
        self.first_billed = self.first_billed or billed
        question = Question(
            f"Is {quoted(name)} the month of service?", (Choice("it is", {"columns": {"month": name}}),)
        )
        if billed != service:
            self.log.remark(
                f"Its period of service is read from its title, and {quoted(name)} as the bill's month", question
            )
        if billed == self.first_billed:
            return Dated(service, billed)
        need = _WHICH_MONTH.need(service, subject=str(billed), cure=self.log.ask(question).cure)
        return Dated(service, billed, (LineDoubt(frozenset({"month"}), need),))

    def _in_cell(self, cell: str, where: str) -> Month | None:
        if (month := month_or_none(cell, self.day_first)) is None:
            message = f"month {quoted(cell)} is not one calendar month"
            self.log.problem("a faulty month", where, message, "Write it as 2025-07.")
        elif (stamp := stamp_or_none(cell, self.day_first)) and month.first_day < stamp.date < month.last_day:
            self.log.assume("Its months are given as days, and each is read as a day of the month of service.")
        return month

    def _of_file(self, where: str) -> Month | None:
        log = self.log
        if self.column:
            log.problem("no month", where, "has no month", "Give the month of service, as 2025-07.")
            return None
        if self.straddles:
            log.refuse("gives a period of service that is not within one calendar month", asking.MONTH)
        for source, texts in (("title", self.grid.titles), *(("name", [place]) for place in places_in_name(log))):
            if month := bare_month(texts):
                log.assume(f"Its month of service is taken from its {source}", question=asking.MONTH)
                return month
        question = asking.MONTH.advising("Add a column 'month'.")
        return log.refuse("does not say which one calendar month of service it is for", question)
