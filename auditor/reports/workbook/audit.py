"""audit.xlsx: billed against expected, in live formulas that reach down to the hours.

Each amount stands beside the audit's own, so a reader can check the one against the other without this program.
"""

from decimal import localcontext

from auditor.audit.result import Audit, ChargeResult, Finding, added
from auditor.core.charges import charge_name
from auditor.core.clock import Month, month_runs
from auditor.core.money import EXACT
from auditor.core.version import VERSION
from auditor.reports.shared.formats import how_read
from auditor.reports.workbook.layouts import AGREES, ROW, money, sheet_of
from auditor.reports.workbook.spreadsheet import Book, Cell, Column, Formula
from auditor.reports.workbook.workings import WorkingsSheet, agreement

_MOST_REMARKS = 10


def audit_workbook(audit: Audit) -> bytes:
    with localcontext(EXACT):
        book = Book(f"Audit of {audit.customer}")
        sheets = _AuditSheets(book, audit)
        for month in audit.months:
            for exhibit in month.exhibits:
                sheets.workings.exhibits.links(month.month, exhibit)
            for charge in month.charges:
                sheets.add_charge(month.month, charge)
        sheets.findings.add_all(map(_finding_row, audit.findings))
        sheets.add_totals()
        sheets.add_basis()
        return book.close()


class _AuditSheets:
    def __init__(self, book: Book, audit: Audit) -> None:
        self.book = book
        self.audit = audit
        self.summary = sheet_of(book, "Summary")
        self.charges = book.sheet(
            "Charges",
            "Billed against expected. A positive difference was billed too much. Status is the audit's.",
            [*ROW, *money("Billed", "Expected", "Difference"), Column("Status"), *AGREES],
        )
        self.findings = book.sheet(
            "Findings",
            "As the audit found them. An amount is billed less expected.",
            [
                *(Column("Id", width=16), *ROW, Column("Kind"), *money("Amount")),
                *(Column(heading, "prose", 55) for heading in ("Condition", "Cause", "Effect", "What to do")),
                Column("Provisions", "prose", 30),
            ],
        )
        self.invoices = book.sheet(
            "Invoices",
            "The invoice lines, as they were read.",
            [
                *(*ROW, Column("Invoice", width=18), Column("Wording", width=34)),
                *(Column("Quantity", "number"), Column("Rate", "number"), *money("Amount"), Column("Source", width=30)),
            ],
        )
        self.workings = WorkingsSheet(book, audit)

    def add_charge(self, month: Month, charge: ChargeResult) -> None:
        row = str(month), charge_name(charge.charge), charge.schedule or "", charge.point or ""
        lines = self.invoices.add_all(
            (
                *(*row[:2], line.schedule or "", line.point or "", line.invoice or "", line.wording),
                *("" if figure is None else figure for figure in (line.quantity, line.rate)),
                *(line.amount, str(line.source)),
            )
            for line in charge.lines
        )
        billed: Cell = "" if charge.billed is None else charge.billed
        if lines and charge.billed == added(line.amount for line in charge.lines):
            billed = Formula(self.invoices.sum_of("Amount", lines), charge.billed)
        worked = self.workings.total(month, charge.items)
        expected = worked if worked and worked.value == charge.expected else charge.expected
        difference = None if charge.difference is None else Formula("ROUND([Billed]-[Expected],2)", charge.difference)
        self.charges.add(*row, billed, expected, difference, charge.status, *agreement("Expected", charge.expected))

    def add_totals(self) -> None:
        audit = self.audit
        add = self.summary.add
        span = self.charges.span
        rows = [charge for month in audit.months for charge in month.charges]
        add("Customer", "", audit.customer)
        add("Months", "", month_runs((month.month for month in audit.months), most=99))
        if audit.note:
            add("Note", "", audit.note)
        add("Billed", Formula(f"SUM({span('Billed')})", audit.billed))
        undetermined = f'SUMIF({span("Status")},"undetermined",{span("Billed")})'
        add("Billed but undetermined", Formula(undetermined, audit.billed_undetermined))
        known = "Of the charges whose expected amount is known."
        sums = {"Expected": [row.expected for row in rows], "Difference": [row.difference for row in rows]}
        for heading, amounts in sums.items():
            any_known = any(amount is not None for amount in amounts)
            add(heading, Formula(f"SUM({span(heading)})", added(amounts)) if any_known else None, known)
        for kind, sign, total in (("overcharge", "", audit.overcharges), ("undercharge", "-", audit.undercharges)):
            text = f'{sign}SUMIF({self.findings.span("Kind")},"{kind}",{self.findings.span("Amount")})'
            unpriced = sum(finding.amount is None for finding in audit.findings if finding.kind == kind)
            remark = f" The amount is unknown, and left out, for {unpriced} of them." if unpriced else ""
            add(f"{kind.capitalize()}s", Formula(text, total), f"The sum of the findings.{remark}")
        differing = "+".join(f'COUNTIF({sheet.span("Agrees")},"NO")' for sheet in (self.charges, self.workings.sheet))
        add("Every formula gives the audit's amount", Formula(f'IF({differing}=0,"yes","NO")', "yes"))

    def add_basis(self) -> None:
        add = self.summary.add
        add()
        for sheet in list(self.book.sheets.values())[1:]:
            add(f"Sheet {sheet.name}", "", sheet.about)
        if months := self.workings.exhibits.left_out:
            add("Left out for size", "", f"The hourly deviations of {month_runs(months)}. Ask for fewer with --month.")
        add()
        for chosen in self.audit.interpretations:
            asked = chosen.interpretation
            add(f"Interpretation {asked.name}", "", f"{asked.question} {asked.options[chosen.option]}")
        for s in self.audit.schedules:
            add(f"Schedule {s.id}{', from the user' if s.from_user else ''}", "", f"{s.file}, SHA-256 {s.sha256}")
        for file in self.audit.inputs:
            add(f"Input {file.name}", "", " ".join([*how_read(file, _MOST_REMARKS), f"SHA-256 {file.sha256}"]))
        add("Made by", "", f"swpa-audit {VERSION}")


def _finding_row(f: Finding) -> list[Cell]:
    return [
        *(f.id, str(f.month), charge_name(f.charge) if f.charge else "", f.schedule or "", f.point or "", f.kind),
        "" if f.amount is None and f.kind in ("violation", "note") else f.amount,
        *(f"{f.title}. {f.condition}", f.cause, f.effect, f.action, ", ".join(map(str, f.citations))),
    ]
