"""The CSV files inside audit.pdf, for the reader whom a short report leaves wanting more."""

from auditor.audit.result import Audit
from auditor.core.checks import CHECKS
from auditor.core.clock import hour_name
from auditor.reports.audit import avoidable, words
from auditor.reports.shared.evidence import csv_bytes
from auditor.reports.shared.formats import how_read
from auditor.summary.causes import MISBILLINGS
from auditor.summary.summary import Summary

_ROW = ("Charge", "Schedule", "Point")


def audit_tables(summary: Summary) -> dict[str, bytes]:
    audit = summary.audit
    inputs = ((file.name, file.table, " ".join(how_read(file)), file.sha256) for file in audit.inputs)
    return {
        "findings.csv": _findings(audit),
        "charges.csv": _charges(audit),
        **({"penalties.csv": _penalties(summary)} if summary.penalties else {}),
        "inputs.csv": csv_bytes(("File", "Table", "How it was read", "SHA-256"), inputs),
    }


def _findings(audit: Audit) -> bytes:
    rows = (
        (
            *(f.id, str(f.month), f.kind, f.charge or "", f.schedule or "", f.point or ""),
            "" if f.amount is None and f.kind not in (*MISBILLINGS, "undetermined") else f.amount,
            *(f.title, f.condition, f.cause, f.effect, f.workings, f.action, "; ".join(map(str, f.citations))),
            " ".join(need.missing for need in f.presumes),
        )
        for f in audit.findings
    )
    elements = ("Title", "Condition", "Cause", "Effect", "Workings", "What to do", "Criteria", "Presumes")
    return csv_bytes(("Id", "Month", "Kind", *_ROW, "Amount", *elements), rows)


def _charges(audit: Audit) -> bytes:
    rows = (
        (
            *(str(m.month), c.charge, c.schedule or "", c.point or "", c.billed, c.expected, c.difference, c.status),
            *(words.RESULTS[c.checks[check]] for check in CHECKS),
        )
        for m in audit.months
        for c in m.charges
    )
    return csv_bytes(("Month", *_ROW, "Billed", "Expected", "Difference", "Status", *words.CHECK_NAMES.values()), rows)


def _penalties(summary: Summary) -> bytes:
    rows = (
        (str(p.month), p.charge, p.point or "", p.amount, avoidable.avoided_by(p), "; ".join(map(hour_name, p.hours)))
        for run in summary.penalties
        for p in run.penalties
    )
    return csv_bytes(("Month", "Charge", "Point", "Amount", "What would have avoided it", "Hours beginning"), rows)
