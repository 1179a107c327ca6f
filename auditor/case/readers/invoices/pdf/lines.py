"""Makes invoice lines of the rows that are a bill's charges, with what the headings above them say."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from auditor.case.invoices import Aspect, InvoiceLine, LineDoubt
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.named_points import BY_POINT
from auditor.case.readers.invoices.pdf.entries import Entry
from auditor.case.readers.invoices.pdf.figures import Figures, figures_of
from auditor.case.readers.invoices.pdf.labels import is_carried, printed_kind
from auditor.case.readers.invoices.pdf.rows import SCHEDULE, Row
from auditor.case.readers.invoices.pdf.summaries import Sums
from auditor.case.readers.invoices.sections import Section
from auditor.case.readers.layout.numbers import is_blank
from auditor.case.readers.log import FileLog
from auditor.case.readers.spellings.bill_facts import Facts, heading_month, labelled_facts
from auditor.case.readers.spellings.dates import dates_in, month_or_none, months_in
from auditor.case.readers.spellings.wording import charges_in
from auditor.core.clock import Month
from auditor.core.needs import RecordKind
from auditor.core.source import Source

UNCLEAR_FIGURES = RecordKind(
    "figures-of-a-line",
    "The quantity and the rate on which the line {subject} is billed.",
    "The line prints several figures, and no two of them make its amount.",
    "Type the bill's lines into a CSV file, and set skip = true for {file} in inputs.toml.",
    ("invoices",),
)
_SAYS_SCHEDULE = re.compile(r"(?i)schedule|rate|power|transmission|energy|service")
_CURRENT = re.compile(r"\b(?:current|this month)\b", re.IGNORECASE)
# The most rows of text between a heading and the first line beneath it.
_REACH = 4


def _is_furniture(row: Row) -> bool:
    """The number of a page or of the bill is printed again on each page, and heads nothing."""
    text = row.line.text
    return len(text) > 100 or bool(re.search(r"(?i)continued|\bpage [0-9]", text) or labelled_facts([text]).invoice)


def _service_month(text: str) -> Month | None:
    """A label such as 'Billing month', printed again atop a page, does not move the lines beneath it."""
    facts = labelled_facts([text])
    return facts.month if facts.rank else None


def month_in_row(row: Row, *, billed: bool = True) -> Month | None:
    """The month that a row gives in a column of its own, or as a period within its wording.

    A column such as 'Billing month' counts only with `billed`.
    """
    own = row.cells.get("month") or (row.cells.get("billing_month", "") if billed else "")
    cells = (own, *(text for text in row.other_cells if not text.isdigit()))
    months = (month_or_none(text) for text in cells if len(dates_in(text)) != 1 or text == cells[0])
    period = dates_in(" ".join((row.wording, *row.other_cells)))
    return next(filter(None, months), None) or (month_or_none(" to ".join(period)) if len(period) == 2 else None)


def month_of_wordings(rows: Sequence[Row], sums: Sums) -> Month | None:
    """With no month in its head, a bill is for the month that most of its lines name."""
    named = [month_in_row(rows[e.at]) or next((m for m, _ in months_in(e.label)), None) for e in sums.lines]
    months = [month for month in named if month]
    return max(months, key=months.count) if len(months) * 2 > len(named) else None


class Lines:
    """A heading holds until the next one, or until a sum. `month` and `invoice` are the bill's own."""

    def __init__(self, log: FileLog, bills: Bills, month: Month, invoice: str | None, mark: str) -> None:
        self.log = log
        self.bills = bills
        self.month = month
        self.invoice = invoice
        self.mark = mark
        self.section = Section(bills)
        self.section_month: Month | None = None
        self.point: str | None = None
        self.schedule: str | None = None
        self.point_margin = 0.0
        self.scheduled = False
        self.says_service = False
        self.billed_in: Month | None = None
        self.figures: dict[Entry, Figures] = {}

    def read(self, rows: Sequence[Row], sums: Sums, facts: Facts) -> Iterator[tuple[Entry, InvoiceLine]]:
        entries = {entry.at: entry for entry in sums.lines}
        self.billed_in = facts.billing_month if facts.billing_month != self.month else None
        self.says_service = bool(facts.month) and facts.month != facts.billing_month
        unit = self.log.settings.unit or ""
        self.figures = {entry: figures_of(rows[entry.at], entry.amount, self.mark, unit) for entry in sums.lines}
        # A schedule that the bill's head names holds for every line only if no other is named anywhere.
        lone = len({found for row in rows for found in SCHEDULE.findall(row.line.text)} - {self.invoice}) == 1
        above: list[Row] = []
        for at, row in enumerate(rows):
            if entry := entries.get(at):
                self._take_headings(above[-_REACH:], first=entry is sums.lines[0])
                above = []
                if row.cells.get("category") == "-":
                    self._end_section()
                line = self._line(row, entry, sums.heads.get(entry))
                yield entry, replace(line, schedule=line.schedule or (facts.schedule if lone else None))
            elif row.amount is not None and printed_kind(row.wording) and not is_carried(row.wording):
                above = []
                self._end_section()
            elif row.amount is None and not row.is_header and not _is_furniture(row):
                above.append(row)

    def _end_section(self) -> None:
        self.section.end()
        self.section_month = self.point = self.schedule = None

    def _take_headings(self, rows: Sequence[Row], *, first: bool) -> None:
        """What stands above the first line, or atop a page, is mostly the bill's own head."""
        texts = [row.line.text for row in rows if row.in_table or not first]
        services = [row.line.text for row in rows if self._is_of_a_service(row)]
        months = (heading_month(text) or _service_month(text) for text in texts)
        if month := next(filter(None, months), None):
            self.section_month = month
        elif services or any(_CURRENT.search(text) for text in texts):
            self.section_month = None
        named = self.bills.named
        points = {named.in_heading(row.line.text) or (row.in_table and named.within(row.line.text)) for row in rows}
        if points := {point for point in points if point}:
            self.point = points.pop() if len(points) == 1 else None
            self.point_margin = min(row.line.phrases[0][0].left for row in rows)
        elif any(row.in_table and row.line.phrases[0][0].left < self.point_margin + 1 for row in rows):
            # A heading that is not indented beneath the point's begins another section.
            self.point = None
        if services:
            schedules = {found for text in services for found in SCHEDULE.findall(text)} - {self.invoice}
            # Unless the first line has one above it too, a schedule may be the end of the wording before.
            self.scheduled = self.scheduled or (first and bool(schedules))
            self.schedule = schedules.pop() if len(schedules) == 1 and self.scheduled else None
        if headings := services or [
            row.line.text for row in rows if row.in_table and not named.in_heading(row.line.text)
        ]:
            self.section.heading = headings[-1]

    def _is_of_a_service(self, row: Row) -> bool:
        """Outside the table, 'Rate schedule: P-23' is a fact of the whole bill, and may not hold for each line."""
        text = row.line.text
        scheduled = set(SCHEDULE.findall(text)) - {self.invoice} and _SAYS_SCHEDULE.search(text) and row.in_table
        return bool(charges_in(text) or scheduled)

    def _line(self, row: Row, entry: Entry, head: Entry | None) -> InvoiceLine:
        bills = self.bills
        if row.cells.get("category"):
            self.section.heading = row.cells["category"]
        wording = entry.label or (head.label if head else "a line with no name")
        charge = entry.charge or bills.charge(wording)
        point = None if is_blank(row.cells.get("point", "")) else row.cells["point"]
        if head and wording != head.label and charge in (None, "capacity"):
            whole = f"{head.label} - {wording}"
            if named := bills.charge(whole) or (None if charge else head.charge):
                charge = named
                wording = whole
        figures = self.figures[entry]
        month = month_in_row(row, billed=not self.says_service) or self.section_month or self.month
        schedule = SCHEDULE.search(row.cells.get("schedule", ""))
        line = InvoiceLine(
            month,
            charge,
            wording,
            entry.amount,
            Source(self.log.name, row.line.place),
            invoice=self.invoice,
            schedule=schedule[0]
            if schedule
            else None
            if set(SCHEDULE.findall(wording)) - {self.schedule}
            else self.schedule,
            point=point,
            quantity=figures.quantity,
            rate=figures.rate,
            doubts=self._doubts(entry, month),
            billed_in=self.billed_in or (self.month if month < self.month else None),
        )
        line = self.section.completed(self.log, line)
        if line.charge in BY_POINT and not line.point and not bills.named.in_wording(line.wording):
            beside = (*row.other_cells, *([head.label] if head else ()))
            line = replace(line, point=next(filter(None, map(bills.named.in_heading, beside)), self.point))
        return bills.completed(self.log, line)

    def _doubts(self, entry: Entry, month: Month) -> tuple[LineDoubt, ...]:
        """A figure that was not used may be a factor, unless other lines with as many add up without theirs."""
        own = self.figures[entry]
        alike = any(other.confirmed and other.spare == own.spare for other in self.figures.values())
        if own.confirmed or not own.spare or alike or None in (own.quantity, own.rate):
            return ()
        aspects: frozenset[Aspect] = frozenset(("quantity", "rate"))
        return (LineDoubt(aspects, UNCLEAR_FIGURES.need(month, subject=f"'{entry.label}'", file=self.log.name)),)
