"""audit.json. Keys may be added within a format; none is ever removed or changes its meaning."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from auditor.audit.fingerprint import program_digest, schedule_digest
from auditor.audit.result import Audit, ChargeResult, Finding, Practice
from auditor.case.inputs import InputFile
from auditor.case.invoices import InvoiceLine
from auditor.core.clock import hour_label
from auditor.core.version import VERSION
from auditor.engine.expectations import Expected
from auditor.rulebook.book import Citation
from auditor.system.collector import collector_paused

FORMAT = 1


def decimal_text(value: Decimal | None) -> str | None:
    return None if value is None else f"{value:f}"


def json_bytes(document: Mapping[str, Any]) -> bytes:
    """A line for each top-level key and each entry of a list: easy to diff, and as quick as compact JSON."""
    encode = json.JSONEncoder(check_circular=False).encode

    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        return encode(value)

    return (
        "{\n" + ",\n".join(f" {json.dumps(key)}: {laid_out(value)}" for key, value in document.items()) + "\n}\n"
    ).encode()


@collector_paused()
def audit_document(audit: Audit) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "customer": audit.customer,
        "summary": {
            "billed": decimal_text(audit.billed if audit.checked else None),
            "billed_undetermined": decimal_text(audit.billed_undetermined if audit.checked else None),
            "billed_split": _split(audit) if audit.checked else None,
            "overcharges": decimal_text(audit.overcharges),
            "undercharges": decimal_text(audit.undercharges),
            "net": decimal_text(audit.net),
            "violations": len(audit.of_kind("violation")),
            "undetermined": len(audit.of_kind("undetermined")),
            "exit_status": audit.exit_status,
        },
        "months": [
            {"month": str(m.month), "schedules": list(m.schedules), "charges": [_charge(c) for c in m.charges]}
            for m in audit.months
        ],
        "findings": [finding_document(finding) for finding in audit.findings],
        "readings": [
            {
                "name": each.interpretation.name,
                "option": each.option,
                "meaning": each.interpretation.options[each.option],
            }
            for each in audit.interpretations
        ],
        "readings_followed": [_practice(practice) for practice in audit.followed],
        "outside_schedules": [_line(line) for line in audit.outside],
        "rule_book": [
            {"schedule": s.id, "file": s.file, "sha256": s.sha256, "digest": schedule_digest(s), "user": s.from_user}
            for s in audit.schedules
        ],
        "inputs": [_input(file) for file in audit.inputs],
        "program": {"version": VERSION, "digest": program_digest()},
    }


def _split(audit: Audit) -> dict[str, str | None]:
    return {part: decimal_text(amount) for part, amount in audit.split._asdict().items()}


def _practice(practice: Practice) -> dict[str, Any]:
    return {
        "name": practice.interpretation.name,
        "option": practice.option,
        "months": list(map(str, practice.months)),
        "charges": list(practice.charges),
        "billed": decimal_text(practice.billed),
        "otherwise": decimal_text(practice.otherwise),
    }


def _line(line: InvoiceLine) -> dict[str, Any]:
    return {
        "month": str(line.billed_in or line.month),
        "invoice": line.invoice,
        "wording": line.wording,
        "amount": decimal_text(line.amount),
        "source": str(line.source),
    }


def _input(file: InputFile) -> dict[str, Any]:
    return {
        "file": file.name,
        "table": file.table,
        "layout": file.layout,
        "sha256": file.sha256,
        "zone": file.zone,
        "hour_convention": file.hour_convention,
        "units": file.units,
        "rows": file.rows,
        "span": file.span,
        "totals": dict(file.totals),
        "gaps": list(file.gaps),
        "overlaps": list(file.overlaps),
        "remarks": list(file.remarks),
    }


def _charge(charge: ChargeResult) -> dict[str, Any]:
    return {
        "charge": charge.charge,
        "schedule": charge.schedule,
        "point": charge.point,
        "billed": decimal_text(charge.billed),
        "expected": decimal_text(charge.expected),
        "status": charge.status,
        "checks": dict(charge.checks),
        "items": [_item(item) for item in charge.items],
    }


def _item(item: Expected) -> dict[str, Any]:
    return {
        "label": item.label,
        "quantity": decimal_text(item.quantity.value if item.quantity else None),
        "unit": item.unit or None,
        "rate": decimal_text(item.rate),
        "amount": decimal_text(item.amount.value),
        "workings": item.workings,
    }


def citation_document(citation: Citation) -> dict[str, Any]:
    return {
        "schedule": citation.schedule,
        "section": citation.section,
        "provision": citation.provision,
        "quote": citation.quote,
    }


def finding_document(finding: Finding) -> dict[str, Any]:
    return {
        "id": finding.id,
        "rule": finding.rule,
        "made_by": finding.made_by,
        "kind": finding.kind,
        "month": str(finding.month),
        "charge": finding.charge,
        "schedule": finding.schedule,
        "point": finding.point,
        "amount": decimal_text(finding.amount),
        "at_least": decimal_text(finding.at_least),
        "credited": decimal_text(finding.credited),
        "title": finding.title,
        "message": finding.message,
        "condition": finding.condition,
        "cause": finding.cause,
        "effect": finding.effect,
        "workings": finding.workings,
        "action": finding.action,
        "invoices": finding.invoices,
        "citations": [citation_document(citation) for citation in finding.citations],
        "obtain": [need.obtain for need in finding.needs],
        "presumes": [need.missing for need in finding.presumes],
        "corrections": [_line(line) for line in finding.corrections],
        "hours": list(map(hour_label, finding.hours)),
        "sources": [str(source) for source in finding.sources],
        "readings": list(finding.interpretations),
    }
