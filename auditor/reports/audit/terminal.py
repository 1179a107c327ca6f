"""The summary that `check` and `bill` print."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from rich.console import Group as Lines
from rich.table import Table
from rich.text import Text

from auditor.audit.result import Audit, ChargeResult, MonthResult, added
from auditor.core.charges import CHARGES, charge_name
from auditor.core.clock import month_runs
from auditor.core.text import counted, listed
from auditor.reports.audit import ledgers
from auditor.reports.shared import digest
from auditor.reports.shared.console import STYLES, PlainConsole, styled, table
from auditor.reports.shared.digest import Group
from auditor.reports.shared.formats import dollars, signed
from auditor.reports.shared.records import billed_in, records

_MOST_MONTHS, _MOST_CAUSES, _MOST_RECORDS = 24, 15, 8
_NARROWEST_NAME = 21


def print_audit(audit: Audit, written: Sequence[Path]) -> None:
    """The verdict comes last, where the eye is when the command ends."""
    console, groups = PlainConsole(), digest.grouped(audit.findings)
    _print_heading(console, audit)
    console.print(_charges(audit.months[0]) if len(audit.months) == 1 else _periods(audit))
    for kinds, tabulate in (((*digest.PRICED, "violation"), _findings), (("undetermined",), _undetermined)):
        if chosen := [group for group in groups if group.kind in kinds]:
            console.print()
            console.print(tabulate(chosen))
    _print_records_and_notes(console, audit)
    verdict = digest.verdict(audit)
    console.print()
    console.print(styled(verdict.headline, f"bold {STYLES[verdict.tone]}"))
    console.print(verdict.detail)
    if written:
        # Not wrapped, so that a path can be copied.
        console.print(f"Wrote {listed(written)}", soft_wrap=True)


def print_bill(audit: Audit) -> None:
    console = PlainConsole()
    _print_heading(console, audit)
    for index, month in enumerate(audit.months):
        if index:
            console.print()
        console.print(_bill(month, console.width) if month.charges else _nothing_owed(month))
    if broken := digest.grouped(audit.of_kind("violation")):
        console.print()
        console.print(_findings(broken))
    _print_records_and_notes(console, audit)


def _print_heading(console: PlainConsole, audit: Audit) -> None:
    names = dict.fromkeys(name for month in audit.months for name in month.schedules)
    console.print(styled(audit.customer, "bold"))
    console.print(f"{month_runs(month.month for month in audit.months)}{f', under {listed(names)}' if names else ''}")
    if audit.note:
        console.print(styled(audit.note, "italic"))
    if own := [schedule.id for schedule in audit.schedules if schedule.from_user]:
        console.print(f"From your own schedule files: {listed(own)}")
    console.print()


def _name(charge: ChargeResult) -> str:
    return f"{charge_name(charge.charge)}{f' at {charge.point}' if charge.point else ''}"


def _charges(month: MonthResult) -> Table:
    names = Counter(map(_name, month.charges))
    rows = [
        (
            f"{_name(c)} ({c.schedule})" if names[_name(c)] > 1 and c.schedule else _name(c),
            *(dollars(c.billed), dollars(c.expected), styled(c.status, STYLES[c.status])),
        )
        for c in month.charges
    ]
    made = table(("Charge", "Billed", "Expected", "Result"), rows, figures=("Billed", "Expected"))
    made.columns[-1].no_wrap = True
    made.add_row("Total", dollars(month.billed), dollars(month.expected), style="bold")
    return made


def _periods(audit: Audit) -> Table:
    total = ledgers.grand_total(audit)
    gaps = total.unchecked is not None

    def cells(row: ledgers.Totals) -> list[str]:
        unchecked = "" if row.unchecked is None else dollars(row.unchecked) if row.unchecked else "not billed"
        return [row.label, dollars(row.billed), *[unchecked] * gaps, dollars(row.expected), signed(row.difference)]

    figures = ("Billed", *["Not checked"] * gaps, "Rest expected" if gaps else "Expected", "Difference")
    made = table(("Period", *figures), map(cells, ledgers.by_period(audit, _MOST_MONTHS)), figures=figures)
    made.add_row(*cells(total), style="bold")
    return made


def _findings(groups: Sequence[Group]) -> Table:
    priced = any(group.kind in digest.PRICED for group in groups)
    made = table(("Kind", "Finding", *["Amount"] * priced), (), figures=("Amount",))
    made.columns[0].no_wrap = True
    for group in groups[:_MOST_CAUSES]:
        lead, count = group.lead, len(group.findings)
        where = [f"{count:,} findings in {group.months}, such as {lead.id}" if count > 1 else lead.id]
        lines = Lines(
            styled(digest.heading(group.findings), "bold"),
            styled(lead.message.removesuffix(f" {lead.action}") if lead.needs else lead.message),
            styled("; ".join([*where, *map(str, lead.citations[:2])]), "dim"),
            *[styled("")] * (group is not groups[-1]),
        )
        made.add_row(styled(group.kind, STYLES[group.kind]), lines, *[digest.worth(group.findings)] * priced)
    if rest := digest.members(groups[_MOST_CAUSES:]):
        made.add_row("", f"{counted(len(rest), 'more finding')}: see audit.json", *[digest.worth(rest)] * priced)
    return made


def _undetermined(groups: Sequence[Group]) -> Table:
    """A line each, since many share one missing record, and the records are listed next."""
    made = table(("Undetermined", "Months", "Billed"), (), figures=("Billed",))
    for group in groups[:_MOST_CAUSES]:
        name = styled(digest.heading(group.findings).removesuffix(" cannot be determined"), STYLES[group.kind])
        said = (
            name
            if group.lead.needs and group.lead.charge in CHARGES
            else Lines(name, styled(digest.condition(group.lead)))
        )
        made.add_row(said, group.months, dollars(group.billed) if group.billed else "nothing")
    if rest := digest.members(groups[_MOST_CAUSES:]):
        made.add_row(f"{counted(len(rest), 'more finding')}: see audit.json", "", dollars(billed_in(rest)))
    return made


def _bill(month: MonthResult, width: int) -> Table:
    made = table((f"{month.month} charge", "Workings", "Amount"), (), figures=("Amount",))
    made.columns[0].max_width = max(_NARROWEST_NAME, width // 4)
    for charge in month.charges:
        for item in charge.items:
            if item.amount.value != 0:
                cited = f" ({item.origin.citations[0]})" if item.origin.citations else ""
                made.add_row(item.label, f"{item.workings}{cited}", dollars(item.amount.value))
        if not charge.items:
            made.add_row(_name(charge), "", dollars(charge.expected))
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


def _print_records_and_notes(console: PlainConsole, audit: Audit) -> None:
    unknown = (need for m in audit.months for c in m.charges for item in c.items for need in item.amount.needs)
    wanted = records(
        (f for f in audit.findings if f.kind != "note"), () if audit.checked else (n.obtain for n in unknown)
    )
    notes = [f"{digest.heading(group.findings)} ({group.months})" for group in digest.grouped(audit.of_kind("note"))]
    for heading, lines in (("To obtain", [record.text for record in wanted]), ("Notes", notes)):
        if lines:
            bullets = Table.grid("", "", padding=(0, 1))
            bullets.columns[1].overflow = "fold"
            rest = [f"and {len(lines) - _MOST_RECORDS:,} more"] if len(lines) > _MOST_RECORDS else []
            for line in [*lines[:_MOST_RECORDS], *rest]:
                bullets.add_row("-", line)
            console.print()
            console.print(Text(heading, "bold"))
            console.print(bullets)
