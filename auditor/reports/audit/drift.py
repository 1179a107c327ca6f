"""What moved since a baseline, for audit.json, the terminal and the reports."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from auditor.audit.document import decimal_text
from auditor.compare.baseline import Altered, Drift, Moved, RecordedFinding
from auditor.core.charges import charge_name
from auditor.core.clock import month_runs
from auditor.core.money import EXACT
from auditor.core.text import counted, listed
from auditor.reports.shared.console import PlainConsole, styled, table
from auditor.reports.shared.formats import dollars, signed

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


def _noted(finding: RecordedFinding | None) -> dict[str, Any] | None:
    if finding is None:
        return None
    return {**dict(finding), "month": str(finding.month), "amount": decimal_text(finding.amount)}


class Changes(NamedTuple):
    """A table of what moved. `figures` are its columns of dollars, and `more` counts the rows left out."""

    headings: tuple[str, ...]
    rows: list[list[str]]
    figures: tuple[str, ...]
    more: int


class DriftInWords(NamedTuple):
    """What every report says of a baseline. `warning` is empty unless the baseline is of another customer."""

    changed: bool
    verdict: str
    warning: str
    causes: list[str]
    tables: list[Changes]


def drift_in_words(drift: Drift) -> DriftInWords:
    causes = []
    for name, found in drift.causes.items():
        state = "not recorded in the baseline" if found is None else "; ".join(found[:_MOST]) or "unchanged"
        causes.append(f"{name.replace('_', ' ').capitalize()}: {state}")
    for words, months in (("New, so not compared", drift.months_added), ("No longer audited", drift.months_dropped)):
        if months:
            causes.append(f"{words}: {month_runs(months)}")
    tables = _amounts("Expected", drift.expected), _amounts("Billed", drift.billed), _findings(drift.findings)
    counts = {
        "expected amount": drift.expected,
        "billed amount": drift.billed,
        "finding": drift.findings,
        "month": drift.months_dropped,
    }
    moved = listed(counted(len(rows), noun) for noun, rows in counts.items() if rows)
    same = f"Nothing moved in {month_runs(drift.months)}." if drift.months else "No month is in both audits."
    warning = "" if drift.other_customer is None else f"The baseline is of another customer: {drift.other_customer}."
    verdict = f"Changed: {moved}." if moved else same
    return DriftInWords(bool(moved), verdict, warning, causes, [each for each in tables if each.rows])


def print_drift(drift: Drift) -> None:
    console = PlainConsole()
    worded = drift_in_words(drift)
    console.print()
    console.print(styled("Since the baseline", "bold"))
    if worded.warning:
        console.print(styled(worded.warning, "bold yellow"))
    for line in worded.causes:
        console.print(line)
    for changes in worded.tables:
        rest = [[f"and {changes.more:,} more: see the JSON"]] if changes.more else []
        console.print()
        console.print(table(changes.headings, [*changes.rows, *rest], figures=changes.figures))
    console.print()
    console.print(styled(worded.verdict, "bold red" if worded.changed else "bold"))


def _amounts(heading: str, rows: Sequence[Moved]) -> Changes:
    def cells(row: Moved) -> list[str]:
        change = "" if row.old is None or row.new is None else signed(EXACT.subtract(row.new, row.old))
        return [f"{row.month} {charge_name(row.charge)}", dollars(row.old), dollars(row.new), change]

    figures = ("Was", "Now", "Change")
    return Changes((heading, *figures), list(map(cells, rows[:_MOST])), figures, len(rows[_MOST:]))


def _findings(rows: Sequence[Altered]) -> Changes:
    def state(finding: RecordedFinding | None) -> str:
        return (
            "none" if finding is None else f"{finding.kind} {signed(finding.amount) if finding.amount else ''}".strip()
        )

    def cells(row: Altered) -> list[str]:
        finding = row.new or row.old
        assert finding
        charge = f"{charge_name(finding.charge)}: " if finding.charge else ""
        return [f"{finding.month} {charge}{finding.title or finding.rule}", *map(state, row)]

    return Changes(("Finding", "Was", "Now"), list(map(cells, rows[:_MOST])), (), len(rows[_MOST:]))
