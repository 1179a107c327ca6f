"""The summary that `compare` prints."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from rich.console import Group as Lines
from rich.table import Table

from auditor.audit.result import added
from auditor.compare.comparison import Comparison, Tally
from auditor.core.charges import charge_name
from auditor.core.clock import month_runs
from auditor.core.text import counted, listed
from auditor.reports.compare import impact
from auditor.reports.shared.console import STYLES, PlainConsole, styled, table
from auditor.reports.shared.formats import dollars, signed

_MOST = 25


def print_comparison(comparison: Comparison, written: Sequence[Path]) -> None:
    console = PlainConsole()
    tally = comparison.tally
    console.print(styled(impact.subject(comparison), "bold"))
    sides = f"old: {impact.names(comparison.old)}; new: {impact.names(comparison.new)}"
    console.print(f"{month_runs(comparison.months)}; {sides}")
    by_charge = [(charge_name(charge), each) for charge, each in tally.by_charge.items()]
    by_case = [(case.name, case.tally) for case in comparison.cases]
    parts = [
        _totals("Case", by_case, tally) if comparison.of_folder else None,
        _totals("Charge", by_charge, tally) if by_charge else None,
        _provisions(tally),
        table(("Schedule", "Step used", "Months", "Stepped terms"), impact.steps_used(comparison)),
        _left_out(comparison),
        _findings(comparison),
    ]
    for part in parts:
        if part and part.row_count:
            console.print()
            console.print(part)
    console.print()
    if on_invoices := sum(group.findings for group in impact.shifted(comparison, about_invoices=True)):
        console.print(
            f"On the invoices as billed, the sides differ in {counted(on_invoices, 'finding')}: see compare.json."
        )
    for remark in impact.remarks(comparison):
        console.print(remark)
    for name, problems in comparison.unusable.items():
        for problem in problems:
            console.print(styled(f"{name}: {problem}", "red"))
    verdict = impact.verdict(comparison)
    console.print(styled(verdict.headline, "bold"))
    console.print(verdict.detail)
    console.print(f"Wrote {listed(written)}", soft_wrap=True)


def _totals(heading: str, rows: Sequence[tuple[str, Tally]], total: Tally) -> Table:
    def cells(label: str, tally: Tally) -> list[str]:
        effects = (signed(tally.of("rates")), signed(tally.of("rules")))
        return [f"{label}{' *' if tally.left_out else ''}", dollars(tally.old), dollars(tally.new), *effects]

    figures = ("Old", "New", "From rates", "From rules")
    made = table((heading, *figures), (cells(*row) for row in rows), figures=figures)
    made.add_row(*cells("Total", total), style="bold")
    return made


def _provisions(tally: Tally) -> Table:
    made = table(("Effect", "Provision", "Amount"), (), figures=("Amount",))
    made.columns[0].no_wrap = True
    for span, moved in tally.by_provision:
        where = " → ".join(impact.cited(side[:1]) for side in (span.old, span.new) if side)
        made.add_row(
            span.effect, Lines(span.what, *[styled(where, "dim")] * bool(where)), signed(added(moved.values()))
        )
    return made


def _left_out(comparison: Comparison) -> Table:
    rows = impact.left_out(comparison)
    made = table(("* Left out of the totals", "Old", "New"), (), figures=("Old", "New"))
    for row in rows[:_MOST]:
        obtain = (styled(f"Obtain: {record}", "dim") for record in row.obtain[:2])
        made.add_row(Lines(f"{row.label}, {row.months}", *obtain), row.old, row.new)
    return _with_rest(made, rows[_MOST:])


def _findings(comparison: Comparison) -> Table:
    groups = impact.shifted(comparison, about_invoices=False)
    rows = [(f"{g.heading} ({g.months})", styled(g.kind, STYLES[g.kind]), g.way) for g in groups[:_MOST]]
    return _with_rest(table(("Finding", "Kind", "Under the new"), rows), groups[_MOST:])


def _with_rest(made: Table, rest: Iterable[object]) -> Table:
    if count := len(list(rest)):
        made.add_row(f"and {count:,} more: see compare.json")
    return made
