"""What moved since a baseline, for audit.json and for the terminal."""

from collections.abc import Sequence
from typing import Any

from rich.table import Table

from auditor.charges import charge_name
from auditor.money import EXACT
from auditor.regression.baseline import Altered, Drift, Moved, Noted
from auditor.reports.audit_json import decimal_text
from auditor.reports.console import PlainConsole, styled, table
from auditor.reports.formats import dollars, month_runs, signed
from auditor.text import counted, listed

_MOST = 30


def drift_document(drift: Drift) -> dict[str, Any]:
    """The keys that --baseline adds to audit.json."""
    return {
        "changes": list(map(_moved, drift.expected)),
        "baseline": {
            "changed": drift.changed,
            **{f"{name}_changed": None if found is None else bool(found) for name, found in drift.causes.items()},
            "causes": dict(drift.causes),
            "other_customer": drift.other_customer,
            "months_compared": list(map(str, drift.months)),
            "months_added": list(map(str, drift.months_added)),
            "months_dropped": list(map(str, drift.months_dropped)),
            "billed": list(map(_moved, drift.billed)),
            "findings": [{"old": _noted(each.old), "new": _noted(each.new)} for each in drift.findings],
        },
    }


def _moved(row: Moved) -> dict[str, Any]:
    return {"month": str(row.month), "charge": row.charge, "old": decimal_text(row.old), "new": decimal_text(row.new)}


def _noted(finding: Noted | None) -> dict[str, Any] | None:
    if finding is None:
        return None
    return {**dict(finding), "month": str(finding.month), "amount": decimal_text(finding.amount)}


def print_drift(drift: Drift) -> None:
    console = PlainConsole()
    console.print()
    console.print(styled("Since the baseline", "bold"))
    if drift.other_customer is not None:
        console.print(styled(f"The baseline is of another customer: {drift.other_customer}.", "bold yellow"))
    for name, found in drift.causes.items():
        state = "not recorded in the baseline" if found is None else "; ".join(found[:_MOST]) or "unchanged"
        console.print(f"{name.replace('_', ' ').capitalize()}: {state}")
    for words, months in (("New, so not compared", drift.months_added), ("No longer audited", drift.months_dropped)):
        if months:
            console.print(f"{words}: {month_runs(months)}")
    for made in (_amounts("Expected", drift.expected), _amounts("Billed", drift.billed), _findings(drift.findings)):
        if made.row_count:
            console.print()
            console.print(made)
    counts = {
        "expected amount": drift.expected,
        "billed amount": drift.billed,
        "finding": drift.findings,
        "month": drift.months_dropped,
    }
    moved = listed(counted(len(rows), noun) for noun, rows in counts.items() if rows)
    same = f"Nothing moved in {month_runs(drift.months)}." if drift.months else "No month is in both audits."
    console.print()
    console.print(styled(f"Changed: {moved}.", "bold red") if moved else styled(same, "bold"))


def _amounts(heading: str, rows: Sequence[Moved]) -> Table:
    def cells(row: Moved) -> list[str]:
        change = "" if row.old is None or row.new is None else signed(EXACT.subtract(row.new, row.old))
        return [f"{row.month} {charge_name(row.charge)}", dollars(row.old), dollars(row.new), change]

    figures = ("Was", "Now", "Change")
    return _cut(table((heading, *figures), map(cells, rows[:_MOST]), figures=figures), len(rows))


def _findings(rows: Sequence[Altered]) -> Table:
    def state(finding: Noted | None) -> str:
        return (
            "none" if finding is None else f"{finding.kind} {signed(finding.amount) if finding.amount else ''}".strip()
        )

    def cells(row: Altered) -> list[str]:
        finding = row.new or row.old
        assert finding
        title, charge = finding.title or finding.rule, charge_name(finding.charge) if finding.charge else ""
        return [f"{finding.month} {title if title.startswith(charge) else f'{charge}: {title}'}", *map(state, row)]

    return _cut(table(("Finding", "Was", "Now"), map(cells, rows[:_MOST])), len(rows))


def _cut(made: Table, count: int) -> Table:
    if count > _MOST:
        made.add_row(f"and {count - _MOST:,} more: see the JSON")
    return made
