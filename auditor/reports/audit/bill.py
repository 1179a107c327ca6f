"""What `bill` prints."""

from rich.table import Table

from auditor.audit.result import Audit, MonthResult, added
from auditor.core.text import listed
from auditor.reports.audit.terminal import findings_table, note_lines, print_heading, print_list, to_obtain
from auditor.reports.shared.console import PlainConsole, table
from auditor.reports.shared.formats import dollars
from auditor.reports.shared.wording import charge_at
from auditor.summary.summary import Summary

_NARROWEST_NAME = 21


def print_bill(audit: Audit) -> None:
    summary = Summary(audit)
    console = PlainConsole()
    print_heading(console, audit)
    for index, month in enumerate(audit.months):
        if index:
            console.print()
        console.print(_bill(month, console.width) if month.charges else _nothing_owed(month))
    for part in (findings_table(summary.errors, priced=False), to_obtain(summary.records, billed=False)):
        if part and part.row_count:
            console.print()
            console.print(part)
    print_list(console, "Notes", note_lines(summary))


def _bill(month: MonthResult, width: int) -> Table:
    made = table((f"{month.month} charge", "Workings", "Amount"), (), figures=("Amount",))
    made.columns[0].max_width = max(_NARROWEST_NAME, width // 4)
    for charge in month.charges:
        for item in charge.items:
            if item.amount.value != 0:
                cited = f" ({item.origin.citations[0]})" if item.origin.citations else ""
                made.add_row(item.label, f"{item.workings}{cited}", dollars(item.amount.value))
        if not charge.items:
            made.add_row(charge_at(charge.charge, charge.point), "", dollars(charge.expected))
    known = f"the known charges come to {dollars(added(charge.expected for charge in month.charges))}"
    made.add_row("Total", known if month.expected is None else "", dollars(month.expected), style="bold")
    return made


def _nothing_owed(month: MonthResult) -> str:
    if month.schedules:
        return f"Nothing is owed for {month.month} under {listed(month.schedules)}."
    return (
        f"Nothing is owed for {month.month}: the case shows no service in that month."
        " Check service_start, [peaking] and [transmission] in contract.toml."
    )
