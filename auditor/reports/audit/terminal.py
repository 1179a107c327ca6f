"""The summary that `check` prints."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from rich.console import Group as Lines
from rich.table import Table

from auditor.audit.result import Audit, MonthResult
from auditor.core.clock import month_runs
from auditor.core.text import counted, listed
from auditor.reports.audit import avoidable, words
from auditor.reports.shared.console import STYLES, PlainConsole, styled, table
from auditor.reports.shared.formats import dollars, month_span
from auditor.reports.shared.wording import charge_at, heading, record_title, where_to_enter, why_wanted, worth
from auditor.summary import totals
from auditor.summary.causes import Cause, billed_in, members
from auditor.summary.records import WantedRecord
from auditor.summary.summary import Summary

_MOST_MONTHS = 24
_MOST_CAUSES = 15
_MOST_RECORDS = 5
_MOST_PARTS = 3
_MOST_NOTES = 8
_WIDE = 80
_TONES = {"proven": "verified", "right_so_far": "undetermined", "wrong": "overcharge", "not_checked": "undetermined"}


def print_audit(summary: Summary, written: Sequence[Path]) -> None:
    """The verdict comes last, where the eye is when the command ends."""
    months = summary.audit.months
    console = PlainConsole()
    print_heading(console, summary.audit)
    console.print(_charges(summary, months[0]) if len(months) == 1 else _periods(summary, console.width))
    for part in (_errors(summary), _questions(summary.questions), _penalties(summary), to_obtain(summary.records)):
        if part:
            console.print()
            console.print(part)
    print_list(console, "Notes", [*words.cautions(summary), *note_lines(summary), words.untested(summary)])
    console.print()
    console.print(_split(summary))
    verdict = words.verdict(summary)
    console.print()
    console.print(styled(verdict.headline, f"bold {STYLES[verdict.tone]}"))
    console.print(verdict.detail)
    if written:
        # Not wrapped, so that a path can be copied.
        console.print(f"Wrote {listed(written)}", soft_wrap=True)


def print_heading(console: PlainConsole, audit: Audit) -> None:
    names = dict.fromkeys(name for month in audit.months for name in month.schedules)
    console.print(styled(audit.customer, "bold"))
    console.print(f"{month_runs(month.month for month in audit.months)}{f', under {listed(names)}' if names else ''}")
    if audit.note:
        console.print(styled(audit.note, "italic"))
    if own := [schedule.id for schedule in audit.schedules if schedule.from_user]:
        console.print(f"From your own schedule files: {listed(own)}")
    console.print()


def _charges(summary: Summary, month: MonthResult) -> Table:
    """A charge that was not billed, and may not be owed, is left to the records that would settle it."""
    rows = [row for row in month.charges if totals.is_billed(row) or row.status != "undetermined"]
    names = Counter(charge_at(row.charge, row.point) for row in rows)
    made = table(("Charge", "Billed", "Expected", "Result"), (), figures=("Billed", "Expected"))
    made.columns[-1].no_wrap = True
    for row in rows:
        name = charge_at(row.charge, row.point)
        name += f" ({row.schedule})" if names[name] > 1 and row.schedule else ""
        made.add_row(name, dollars(row.billed), dollars(row.expected), styled(words.result(row), STYLES[row.status]))
    made.add_row("Total", words.billed_for(summary, month), dollars(month.expected), style="bold")
    return made


def _periods(summary: Summary, width: int) -> Table:
    so_far = bool(summary.total.split.right_so_far) and width >= _WIDE

    def cells(row: totals.Totals) -> list[str]:
        amounts = [row.split.proven, *[row.split.right_so_far] * so_far]
        return [str(row.key), words.billed(row), *map(dollars, amounts), words.errors_in(row) or "none"]

    figures = ("Billed", "Proven right", *["Right so far"] * so_far, "Errors found")
    made = table(("Period", *figures), map(cells, totals.by_period(summary.audit, _MOST_MONTHS)), figures=figures)
    made.add_row(*cells(summary.total), style="bold")
    return made


def _described(cause: Cause, last: bool) -> Lines:
    lead = cause.lead
    count = len(cause.findings)
    where = f"{count:,} findings in {month_span(cause.months)}, such as {lead.id}" if count > 1 else lead.id
    return Lines(
        styled(heading(cause.findings), "bold"),
        styled(" ".join(filter(None, (lead.condition, lead.cause)))),
        styled("; ".join([where, *map(str, lead.citations[:2])]), "dim"),
        *([] if last else [styled("")]),
    )


def _errors(summary: Summary) -> Table | None:
    made = findings_table(summary.errors, priced=bool(summary.total.findings))
    if summary.minor:
        made.add_row("", words.minor_differences(summary), worth(summary.minor))
    return made if made.row_count else None


def findings_table(causes: Sequence[Cause], *, priced: bool) -> Table:
    made = table(("Kind", "Finding", *["Amount"] * priced), (), figures=("Amount",))
    made.columns[0].no_wrap = True
    for cause in causes[:_MOST_CAUSES]:
        kind = styled(cause.kind, STYLES[cause.kind])
        made.add_row(kind, _described(cause, cause is causes[-1]), *[worth(cause.findings)] * priced)
    if rest := members(causes[_MOST_CAUSES:]):
        made.add_row("", f"{counted(len(rest), 'more finding')}: see audit.json", *[worth(rest)] * priced)
    return made


def _questions(causes: Sequence[Cause]) -> Table | None:
    made = table(("Open question (undetermined)", "Billed"), (), figures=("Billed",))
    for cause in causes[:_MOST_CAUSES]:
        made.add_row(_described(cause, cause is causes[-1]), dollars(cause.billed) if cause.billed else "")
    if rest := members(causes[_MOST_CAUSES:]):
        made.add_row(f"{counted(len(rest), 'more finding')}: see audit.json", dollars(billed_in(rest)))
    return made if causes else None


def _penalties(summary: Summary) -> Table | None:
    made = table(("Penalty rightly billed", "What would have avoided it", "Amount"), (), figures=("Amount",))
    for run in summary.penalties[:_MOST_CAUSES]:
        hours = f", {counted(len(run.hours), 'hour')}" if run.hours else ""
        made.add_row(charge_at(run.charge, run.point) + hours, avoidable.avoided_by(run), dollars(run.amount))
    if summary.penalties[1:]:
        made.add_row(f"All {len(summary.penalties):,}", "", dollars(summary.penalties_total), style="bold")
    return made if summary.penalties else None


def to_obtain(records: Sequence[WantedRecord], *, billed: bool = True) -> Table | None:
    """The terminal's reader runs the audit, so each record also says where it goes."""
    made = table(("To obtain", *["Would settle up to"] * billed), (), figures=("Would settle up to",))
    for record in records[:_MOST_RECORDS]:
        lines = [styled(title, "bold")] if (title := record_title(record)) else []
        lines += [styled(need.record) for need in record.needs[:_MOST_PARTS]]
        if rest := record.needs[_MOST_PARTS:]:
            lines.append(styled(f"and {len(rest):,} more"))
        if advice := f"{why_wanted(record, 1)} {where_to_enter(record.needs[:_MOST_PARTS])}".strip():
            lines.append(styled(advice, "dim"))
        made.add_row(Lines(*lines), *[dollars(record.waiting) if record.waiting else ""] * billed)
    if others := records[_MOST_RECORDS:]:
        made.add_row(f"{counted(len(others), 'more record')}: see the JSON")
    return made if records else None


def note_lines(summary: Summary) -> list[str]:
    lines = [f"{heading(cause.findings)} ({month_span(cause.months)})" for cause in summary.notes]
    rest = lines[_MOST_NOTES:]
    return [*lines[:_MOST_NOTES], f"and {len(rest):,} more" if rest else ""]


def print_list(console: PlainConsole, title: str, lines: Sequence[str]) -> None:
    bullets = Table.grid("", "", padding=(0, 1))
    bullets.columns[1].overflow = "fold"
    for line in filter(None, lines):
        bullets.add_row("-", line)
    if bullets.row_count:
        console.print()
        console.print(styled(title, "bold"))
        console.print(bullets)


def _split(summary: Summary) -> Table:
    rows = [
        (styled(share.label, STYLES[_TONES[share.assurance]]), dollars(share.amount), share.percent)
        for share in words.shares(summary)
    ]
    total = dollars(summary.total.billed)
    return table((words.billed_label(summary), total, ""), rows, figures=(total, ""))
